import json
import math
from pathlib import Path
from typing import Any

import click

from dptk.cli.options import Invocation, system_settings, with_shared_options
from dptk.runtime.errors import DataError


def _describe(run: Invocation, subject: str | None) -> dict[str, Any]:
    from dptk.config.presets import preset_names
    from dptk.config.settings import Settings

    if subject is None:
        return {name: Settings.load(name).values["description"] for name in preset_names()}
    from dptk.files.folders import split_selection
    from dptk.runtime.container import looks_like_container
    from dptk.systems.registry import system_config
    from dptk.systems.store import stored_path
    from dptk.workflows.describing import describe_config, describe_model
    from dptk.workflows.statistics import describe_treebank

    if subject not in preset_names() and not Path(subject).exists():
        subject = str(stored_path(subject) or subject)
    is_name = subject != "-" and not Path(split_selection(subject)[0]).exists() and Path(subject).stem == subject
    if is_name or subject in preset_names() or subject.lower().endswith((".yaml", ".yml")):
        return describe_config(system_config(system_settings(Settings.load(subject)) | run.defaults | run.overrides))
    run.check_unused_settings()
    if looks_like_container(subject):
        return describe_model(subject)
    return describe_treebank(subject, run.reader())


@click.command()
@click.argument("subject", metavar="[MODEL|TREEBANK|PRESET]", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of YAML.")
@with_shared_options
def info(run: Invocation, subject: str | None, as_json: bool) -> None:
    """Describe a model, a treebank, or a preset or config file. With no argument, list the presets."""
    import yaml

    from dptk.files.sink import write_text

    facts = _describe(run, subject)
    if as_json:
        write_text(None, json.dumps(facts, indent=2, ensure_ascii=False) + "\n")
    else:
        shown = facts["config"] if facts.get("kind") == "config" else facts  # which `train` accepts back
        write_text(None, yaml.safe_dump(shown, sort_keys=False, allow_unicode=True, width=math.inf))
    if problems := facts.get("problems"):
        raise DataError(problems[0] + (f" (and {len(problems) - 1:,} more)" if len(problems) > 1 else ""))
