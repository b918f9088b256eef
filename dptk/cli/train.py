from pathlib import Path
from typing import Any

import click

from dptk.cli.options import Invocation, with_shared_options
from dptk.formats.registry import FORMATS
from dptk.runtime.errors import ConfigError


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Let `--unlabelled` and `--taught` take every file name that follows, so that a shell pattern works."""
        spelt_out: list[str] = []
        for argument in args:
            flag = spelt_out[-2] if len(spelt_out) > 1 else ""
            is_another = (
                flag in ("--unlabelled", "--taught") and not argument.startswith("-") and Path(argument).exists()
            )
            spelt_out += [flag, argument] if is_another else [argument]
        return super().parse_args(ctx, spelt_out)


@click.command(cls=_Command)
@click.argument("base_config", metavar="[CONFIG]", required=False)
@click.option("--train", "train_files", multiple=True, metavar="FILE", help="Training treebank; may be repeated.")
@click.option("--dev", "dev_files", multiple=True, metavar="FILE", help="Treebank that picks the best epoch.")
@click.option("-o", "--output", metavar="MODEL", help="Where to write the model.")
@click.option("--init", metavar="MODEL", help="Train this model further, in place of a CONFIG.")
@click.option("--teacher", metavar="MODEL", help="Also learn from this model's analysis of the --unlabelled text.")
@click.option("--unlabelled", multiple=True, metavar="FILE...", help="Text for the teacher to annotate.")
@click.option("--unlabelled-from", type=click.Choice(list(FORMATS)), help="Format of that text. Default: detected.")
@click.option("--teacher-output", metavar="FOLDER", help="Where the teacher's output is kept. Default: dptk's cache.")
@click.option("--taught", multiple=True, metavar="FILE...", help="Also learn from trees that a teacher has parsed.")
@click.option("--lexicon", metavar="FILE", help="Keep this list of forms and their analyses in the model.")
@click.option("--force", is_flag=True, help="Replace MODEL if it exists, and a checkpoint that is not resumed.")
@click.option("--resume", is_flag=True, help="Go on from MODEL.checkpoint, if any; do nothing if MODEL is finished.")
@click.option("--fold", type=click.IntRange(1), metavar="I", help="Only compute jackknife fold I into the checkpoint.")
@click.option(
    "--checkpoint-interval",
    type=click.FloatRange(0),
    metavar="SECONDS",
    help="Least time between saves within a step. Default: 10.",
)
@with_shared_options
def train(run: Invocation, train_files: tuple[str, ...], dev_files: tuple[str, ...], **options: Any) -> None:
    """Train a model. CONFIG is a YAML file or a preset (`dptk info` lists them)."""
    from dptk.config.settings import Settings
    from dptk.runtime.forecast import compile_ahead
    from dptk.workflows.training import Training, TrainRequest

    has_config = click.get_current_context().params["base_config"] is not None
    if has_config and options["init"]:
        raise ConfigError("with --init the config is the model's; leave out CONFIG, and change keys with --set")
    if not (has_config or options["init"] or run.defaults.values):
        raise ConfigError("no config; give a preset such as balanced, a YAML file, or --init MODEL")
    overrides = run.overrides | (Settings() if run.seed is None else Settings.of("seed", run.seed, "--seed"))
    request = TrainRequest(run.defaults, overrides, run.reader(), run.threads, train_files, dev_files, **options)
    training = Training(request)
    compile_ahead(f"train {training.config.system}", run.threads)
    training.to_file()
