"""This module does the work of `dptk run`: it plans the tasks, executes them and publishes the results."""

import shlex
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from pathlib import Path

from dptk.experiment.executors import default_jobs, execute, local_executor
from dptk.experiment.loading import MAIN_REPORT, ExperimentFile
from dptk.experiment.locking import turn_in
from dptk.experiment.plan import Plan
from dptk.experiment.publishing import write_plots, write_runs_and_record, write_tables
from dptk.experiment.results import Results
from dptk.experiment.tasks import JOIN, Task
from dptk.files.sink import write_text
from dptk.runtime.atomic import require_writable
from dptk.runtime.console import counted, log
from dptk.runtime.errors import ConfigError, DataError, suggest


def _command_line(task: Task) -> str:
    command = shlex.join(["cat" if task.kind == JOIN else "dptk", *task.arguments])
    return command + (f" > {shlex.quote(str(task.output))}" if task.prints_output else "")


class Runner:
    def __init__(self, file: ExperimentFile, only: Sequence[str], folder: Path) -> None:
        experiment = file.experiment
        for name in only:
            if name not in (known := {*experiment.tables, *experiment.plots}):
                raise ConfigError(f"the experiment has no table or plot '{name}'; {suggest(name, known)}", "--only")
        self.tables = {name: report for name, report in experiment.tables.items() if name in only or not only}
        self.plots = {name: report for name, report in experiment.plots.items() if name in only or not only}
        self.file, self.folder = file, folder.absolute()
        self._make_plan()
        if not (self.plan.runs or self.plan.undecided):
            raise file.error("the tables and plots have no rows; check their data sets, systems and splits")

    def _make_plan(self) -> None:
        self.plan = Plan(self.file, [*self.tables.values(), *self.plots.values()], self.folder)
        self.tasks = self.plan.graph.reached(self.plan.goals)
        self.pending = self.plan.graph.reached(self.plan.goals, unfinished_only=True)
        self.summary = f"{counted(len(self.tasks), 'task')}, {len(self.pending):,} to run"
        self.summary += ", and more once points are selected on dev" * bool(self.plan.undecided)

    def show_plan(self, scheduler: str | None) -> None:
        pending, lines = {task.key for task in self.pending}, []
        for task in self.tasks:
            lines.append(f"{'run ' if task.key in pending else 'skip'}  {task.kind} {task.title}\n")
            lines.append(f"      {_command_line(task)}\n" if task.key in pending else "")
        if (batch := self.file.experiment.cluster) and not scheduler:
            from dptk.experiment.cluster import job_script

            script = job_script(batch, self.file.where("cluster"))
            lines.append(f"\nup to {counted(batch.jobs, 'batch job')}, each with this script:\n{script}")
        write_text(None, "".join(lines))
        log.info(self.summary)

    def _executor(self, scheduler: str | None, jobs: int, threads: int) -> tuple[AbstractContextManager[Executor], int]:
        """Return the executor and the number of threads for each task, which on Dask is one."""
        batch = self.file.experiment.cluster
        if self.pending and (scheduler or batch):
            from dptk.experiment import cluster

            if scheduler:
                return cluster.running_cluster(scheduler), 1
            if batch:
                return cluster.batch_jobs(batch, self.folder, self.file.where("cluster")), 1
        return local_executor(jobs), max(threads // jobs, 1)

    def run(self, scheduler: str | None, jobs: int | None, threads: int) -> None:
        require_writable(self.folder / "record.json")
        self.plan.graph.root.mkdir(parents=True, exist_ok=True)
        log.info(self.summary)
        place, task_threads = self._executor(scheduler, jobs or default_jobs(self.pending, threads), threads)
        with place as executor:
            failures = execute(self.pending, executor, task_threads)
            if self.plan.undecided:
                tried = {task.key for task in self.pending}
                self._make_plan()
                lost = {task.key for task in self.pending} & tried  # they failed, or need one that did
                failures |= execute(self.pending, executor, task_threads, lost)
        results = Results(self.plan)
        with turn_in(self.plan.graph.root):  # the files of one run, not a mixture of two
            tables = write_tables(results, self.tables, self.folder)
            write_runs_and_record(results, failures, self.folder)
            write_plots(results, self.plots, self.folder)
        shown = [table for name, table in tables.items() if name != MAIN_REPORT or len(tables) == 1]
        write_text(None, "\n".join(table.as_text("text") for table in shown))
        log.info(f"wrote {self.folder}")
        if failures:
            unstarted = sum(task.key not in results.receipts for task in self.pending) - len(failures)
            first = self.plan.graph.tasks[next(iter(failures))]
            cause = f"{counted(len(failures), 'task')} failed, and {unstarted:,} could not start; mend it and run again"
            raise DataError(cause, str(first.log_path if first.log_path.exists() else self.folder))
