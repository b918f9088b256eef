from dataclasses import replace
from pathlib import Path

import click

from dptk.cli.options import Invocation, with_shared_options
from dptk.formats.names import DEFAULT_HEAD_RULES


@click.command("run")
@click.argument("experiment", metavar="EXPERIMENT")
@click.option("-o", "--output", metavar="DIR", help="Default: results/ and the experiment's name.")
@click.option("--var", "variables", multiple=True, metavar="NAME=VALUE", help="Give one of its variables a value.")
@click.option("--only", multiple=True, metavar="REPORT", help="Make only this table or plot; may be repeated.")
@click.option("-j", "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Tasks at once. Default: --threads.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the tasks on this Dask cluster.")
@click.option("--dry-run", is_flag=True, help="Show the tasks, and run none.")
@with_shared_options
def run_experiment(
    run: Invocation,
    experiment: str,
    output: str | None,
    variables: tuple[str, ...],
    only: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    dry_run: bool,
) -> None:
    """Train and score data sets × systems × grids × seeds, and write the tables.

    EXPERIMENT is a YAML file, or the name of one that comes with dptk. Finished tasks are not run again.
    """
    from dptk.config.settings import Settings
    from dptk.experiment.loading import load_experiment
    from dptk.experiment.running import Runner
    from dptk.experiment.schema import Experiment

    own = [key for key, _ in run.defaults.leaves() if key[0] in Experiment.model_fields]
    others = run.defaults.keeping([key for key, _ in run.defaults.leaves() if key not in own])
    replace(run, defaults=others, overrides=Settings()).check_unused_settings()
    seeds = Settings() if run.seed is None else Settings.of("seeds", [run.seed], "--seed")
    rules = None if run.head_rules == DEFAULT_HEAD_RULES else run.head_rules
    reading = {"encoding": run.encoding, "from": run.source_format, "head_rules": rules}
    file = load_experiment(experiment, run.defaults.keeping(own) | run.overrides | seeds, variables, reading)
    runner = Runner(file, only, Path(output or Path("results", Path(experiment).stem)))
    if dry_run:
        runner.show_plan(scheduler)
    else:
        runner.run(scheduler, jobs, run.threads)
