from collections.abc import Callable

import click

from dptk.cli.options import Invocation, with_shared_options
from dptk.runtime.errors import ConfigError
from dptk.scoring.names import CONVENTIONS


def report_options(function: Callable[..., None]) -> Callable[..., None]:
    output = click.option("-o", "--output", metavar="FILE", help="OUT.html for a page with the trees. Default: stdout.")
    return output(click.option("--json", "as_json", is_flag=True, help="Write JSON instead of tables.")(function))


def report_style(output: str | None, as_json: bool) -> str:
    """Return `text`, `json` or `page`."""
    from dptk.formats.writing import suffix_of

    style = {".html": "page", ".htm": "page", ".json": "json"}.get(suffix_of(output).lower(), "text")
    if as_json and style == "page":
        raise ConfigError("a page is not JSON; leave out --json, or name another output", output)
    return "json" if as_json else style


@click.command()
@click.argument("gold_path", metavar="GOLD")
@click.argument("system_paths", metavar="A B", nargs=2)
@click.option(
    "--convention",
    type=click.Choice([name for name in CONVENTIONS if name != "mt"]),
    help="Default: evalb for bracketed trees, else ud.",
)
@click.option("--train", "train_files", multiple=True, metavar="FILE", help="Words that this lacks count as unknown.")
@report_options
@with_shared_options
def diff(
    run: Invocation,
    gold_path: str,
    system_paths: tuple[str, str],
    convention: str | None,
    train_files: tuple[str, ...],
    output: str | None,
    as_json: bool,
) -> None:
    """Show where two parsers' outputs differ in what they get right."""
    from dptk.files.sink import write_text
    from dptk.workflows.comparing import Diff

    run.check_unused_settings()
    write = {"text": Diff.as_text, "json": Diff.as_json, "page": Diff.as_page}[report_style(output, as_json)]
    write_text(output, write(Diff.of(run.reader(), gold_path, system_paths, convention, train_files)))
