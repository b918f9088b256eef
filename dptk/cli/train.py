import time
from pathlib import Path

import click

from dptk.cli.options import Invocation, with_shared_options
from dptk.formats.registry import FORMATS
from dptk.runtime.errors import ConfigError


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Let `--unlabelled` take every file name that follows it, so that a shell pattern works."""
        spelt_out: list[str] = []
        for argument in args:
            is_another = (
                spelt_out[-2:-1] == ["--unlabelled"] and not argument.startswith("-") and Path(argument).exists()
            )
            spelt_out += ["--unlabelled", argument] if is_another else [argument]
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
@click.option("--lexicon", metavar="FILE", help="Keep this list of forms and their analyses in the model.")
@click.option("--force", is_flag=True, help="Replace MODEL if it exists, and a checkpoint that is not resumed.")
@click.option("--resume", is_flag=True, help="Go on from MODEL.checkpoint, if any; do nothing if MODEL is finished.")
@click.option("--fold", type=click.IntRange(1), metavar="I", help="Only compute jackknife fold I into the checkpoint.")
@click.option(
    "--checkpoint-interval",
    type=click.FloatRange(0),
    metavar="SECONDS",
    help="Least time between saves within a stage. Default: 10.",
)
@with_shared_options
def train(
    run: Invocation,
    *,
    train_files: tuple[str, ...],
    dev_files: tuple[str, ...],
    output: str | None,
    init: str | None,
    teacher: str | None,
    unlabelled: tuple[str, ...],
    unlabelled_from: str | None,
    teacher_output: str | None,
    lexicon: str | None,
    force: bool,
    resume: bool,
    fold: int | None,
    checkpoint_interval: float | None,
) -> None:
    """Train a model. CONFIG is a YAML file or a preset (`dptk info` lists them)."""
    from dptk.config.settings import Settings
    from dptk.runtime.console import log
    from dptk.runtime.forecast import compile_ahead
    from dptk.systems.model_file import ModelFile
    from dptk.systems.protocol import TrainingJob
    from dptk.systems.registry import system_config
    from dptk.workflows.materials import Materials
    from dptk.workflows.teaching import Teaching
    from dptk.workflows.training import Destination, train_fold, train_to_file

    started = time.perf_counter()
    seed = Settings() if run.seed is None else Settings.of("seed", run.seed, "--seed")
    has_config = click.get_current_context().params["base_config"] is not None
    if has_config and init:
        raise ConfigError("with --init the config is the model's; leave out CONFIG, and change keys with --set")
    if not (has_config or init or run.defaults.values):
        raise ConfigError("no config; give a preset such as balanced, a YAML file, or --init MODEL")
    if bool(teacher) != bool(unlabelled):
        raise ConfigError("--teacher and --unlabelled go together; give both or neither")
    start, overrides = ModelFile.read(init) if init else None, run.overrides | seed
    config = start.further_config(run.defaults, overrides) if start else system_config(run.defaults | overrides)
    teaching = Teaching(teacher, unlabelled, unlabelled_from, teacher_output) if teacher else None
    materials = Materials(start, teaching, lexicon)
    if not train_files:
        raise ConfigError("no training data; give --train FILE")
    if not output:
        raise ConfigError("no model file; give -o MODEL")
    job = TrainingJob(train_files, dev_files, run.reader(), run.threads)
    to = Destination(output, resume, force, settings=Settings() if start else run.defaults | overrides)
    if checkpoint_interval is not None:
        to = to._replace(interval=checkpoint_interval)
    compile_ahead(f"train {config.system}", run.threads)
    if fold is not None:
        written = f"fold {fold} to {train_fold(config, job, to, fold, materials)}"
    elif train_to_file(config, job, to, materials):
        written = output if to.is_stream else f"{output} ({Path(output).stat().st_size / 1e6:.1f} MB)"
    else:
        log.info(f"{output} is already trained from this config and data")
        return
    log.info(f"wrote {written} in {time.perf_counter() - started:.1f} s")
