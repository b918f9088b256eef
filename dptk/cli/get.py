import json
import math

import click

from dptk.cli.options import Invocation, with_shared_options
from dptk.runtime.errors import ConfigError


@click.command()
@click.argument("wanted", metavar="[LANGUAGE|ud/CODE|URL]", required=False)
@click.option("--preset", metavar="NAME|FILE", help="What to train. Default: balanced.")
@click.option("--name", metavar="NAME", help="Store the model under this name.")
@click.option("--mirror", metavar="URL", help="Download from here, in place of GitHub or the Hugging Face Hub.")
@click.option("--list", "as_list", is_flag=True, help="List the stored models, and get nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@with_shared_options
def get(
    run: Invocation,
    wanted: str | None,
    preset: str | None,
    name: str | None,
    mirror: str | None,
    as_list: bool,
    as_json: bool,
) -> None:
    """Get a model for a language, such as en, by training it on a UD treebank. Or download one from a URL."""
    import yaml

    from dptk.config.settings import Settings
    from dptk.files.sink import write_text
    from dptk.runtime.console import log
    from dptk.workflows.getting import Recipe, download_and_store, stored_models, train_and_store

    if as_list == bool(wanted) or (as_list and name):
        raise ConfigError("give either a language's code, as in `dptk get en`, or --list alone")
    if wanted is None:
        run.check_unused_settings()
        models = list(stored_models())
        rows = (
            [own["name"], own.get("source"), own.get("preset"), own.get("scores", {}).get("las"), own["path"]]
            for own in models
        )
        lines = "".join("\t".join(str(cell or "-") for cell in row) + "\n" for row in rows)
        write_text(None, json.dumps(models, indent=2) + "\n" if as_json else lines)
        return
    if "://" in wanted:
        if preset:
            raise ConfigError("a published model is already trained; leave out --preset")
        run.check_unused_settings()
        facts = download_and_store(wanted, name, mirror)
    else:
        overrides = run.overrides | (Settings() if run.seed is None else Settings.of("seed", run.seed, "--seed"))
        facts = train_and_store(
            wanted, name, mirror, Recipe(preset or "balanced", run.defaults, overrides, run.threads)
        )
    as_yaml = yaml.safe_dump(
        facts,
        sort_keys=False,
        allow_unicode=True,
        width=math.inf,
        default_flow_style=None if "scores" in facts else False,
    )
    write_text(None, json.dumps(facts, indent=2) + "\n" if as_json else as_yaml)
    log.info(f"try it: dptk parse {facts['name']} FILE --from prose")
