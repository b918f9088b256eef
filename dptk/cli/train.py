import time
from pathlib import Path

import click

from dptk.cli.options import Invocation, with_shared_options
from dptk.runtime.errors import ConfigError


@click.command()
@click.argument("base_config", metavar="CONFIG")
@click.option("--train", "train_files", multiple=True, metavar="FILE", help="Training treebank; may be repeated.")
@click.option("--dev", "dev_files", multiple=True, metavar="FILE", help="Treebank that picks the best epoch.")
@click.option("-o", "--output", metavar="MODEL", help="Where to write the model.")
@click.option("--force", is_flag=True, help="Replace MODEL if it exists.")
@with_shared_options
def train(
    run: Invocation, train_files: tuple[str, ...], dev_files: tuple[str, ...], output: str | None, force: bool
) -> None:
    """Train a model. CONFIG is a YAML file or a preset (`dptk info` lists them)."""
    from dptk.config.settings import Settings
    from dptk.runtime.atomic import require_writable
    from dptk.runtime.console import log
    from dptk.systems.model_file import save_model
    from dptk.systems.protocol import TrainingJob
    from dptk.systems.registry import model_class, system_config

    started = time.perf_counter()
    seed = Settings() if run.seed is None else Settings.of("seed", run.seed, "--seed")
    config = system_config(run.defaults | run.overrides | seed)
    if not train_files:
        raise ConfigError("no training data; give --train FILE")
    if not output:
        raise ConfigError("no model file; give -o MODEL")
    if Path(output).is_file() and not force:
        raise ConfigError("the file exists; add --force to replace it", output)
    require_writable(output)
    job = TrainingJob(train_files, dev_files, run.reader(), run.threads)
    model = model_class(config.system).train(config, job)
    save_model(model, output)
    megabytes, seconds = Path(output).stat().st_size / 1e6, time.perf_counter() - started
    log.info(f"wrote {output} ({megabytes:.1f} MB) in {seconds:.1f} s")
