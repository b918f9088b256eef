"""This module gathers the figures of each run, such as scores and speeds, into rows that span the seeds."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from dptk.config.settings import Settings, dotted
from dptk.experiment.comparing import Comparer
from dptk.experiment.plan import MODEL_PREFIX, Plan, Run, printed_by, spelt
from dptk.experiment.schema import Report
from dptk.experiment.tasks import Task
from dptk.scoring.names import MAIN_SCORES
from dptk.scoring.significance import holm

MEAN = "mean"  # stands in place of a data set
_OF_ONE_TEST = "_p", "_low", "_high"


@dataclass
class Row:
    identity: dict[str, Any]  # data set, system, split, grid values, and a breakdown's row
    seeds: dict[int, dict[str, float]] = field(default_factory=dict)  # the figures of each seed that has any
    convention: str = ""
    runs: list[Run] = field(default_factory=list)  # those that are scored
    pooled: dict[str, float] = field(default_factory=dict)  # the figures that come from all seeds at once

    def values(self, figure: str) -> list[float]:
        if figure in self.pooled:
            return [self.pooled[figure]]
        return [figures[figure] for figures in self.seeds.values() if figure in figures]

    def mean(self, figure: str) -> float | None:
        return statistics.mean(values) if (values := self.values(figure)) else None

    def spread(self, figure: str) -> float | None:
        return statistics.stdev(values) if len(values := self.values(figure)) > 1 else None


def _numbers(values: dict[str, Any], prefix: str = "") -> dict[str, float]:
    leaves = Settings(values).leaves()
    return {
        prefix + dotted(key): value for key, value in leaves if type(value) in (int, float) and math.isfinite(value)
    }


class Results:
    def __init__(self, plan: Plan) -> None:
        self.plan, self._comparer = plan, Comparer(plan)
        self.tasks = plan.graph.reached(plan.goals)
        self.receipts = {task.key: receipt for task in self.tasks if (receipt := task.receipt())}

    def _printed(self, task: Task | None) -> dict[str, Any]:
        return printed_by(task) if task and task.key in self.receipts else {}

    def _seconds(self, model: Task | None) -> dict[str, float]:
        if not (model and model.key in self.receipts):
            return {}
        keys = [model.key, *(key for key in model.needs if self.plan.graph.tasks[key].kind == "fold")]
        seconds: list[Any] = [self.receipts.get(key, {}).get("cpu_seconds") for key in keys]
        of_folds = {"jackknife_seconds": sum(seconds[1:])} if seconds[1:] and None not in seconds else {}
        return {} if None in seconds else {"train_seconds": sum(seconds), **of_folds}

    def _figures(self, run: Run, by: str | None) -> Iterator[tuple[dict[str, Any], dict[str, float]]]:
        """Yield the names and the figures of each row in the run's breakdown `by`, or of its only row without one."""
        scores, model, speed = (self._printed(run.measures.get(name)) for name in ("scores", "model", "speed"))
        shared = _numbers(model, MODEL_PREFIX) | self._seconds(run.model)
        if by is None:
            yield {}, _numbers(speed) | _numbers(scores) | shared
            return
        key = f"by_{by.replace('-', '_')}"
        for row in (*speed.get(key, ()), *scores.get(key, ())):
            names = {name: cell for name, cell in row.items() if isinstance(cell, str) or name == "sentence"}
            yield names, _numbers({name: cell for name, cell in row.items() if name not in names}) | shared

    def rows(self, report: Report) -> list[Row]:
        rows: dict[str, Row] = {}
        kept = report.rows and set(map(str, report.rows))
        runs = [run for run in self.plan.runs if report.covers(run.data.name, run.system, run.split)]
        if systems := report.systems:
            datasets = list(self.plan.file.experiment.datasets)
            runs.sort(key=lambda run: (datasets.index(run.data.name), systems.index(run.system)))
        for run in runs:
            convention = self._printed(run.measures["scores"]).get("convention", "")
            for names, figures in self._figures(run, report.by):
                if kept and kept.isdisjoint(map(str, names.values())):
                    continue
                identity = {"dataset": run.data.name, "system": run.system, "split": run.split, **run.point, **names}
                row = rows.setdefault(spelt(identity), Row(identity))
                if convention:  # a seed counts once it is scored
                    row.convention = convention
                    row.seeds.setdefault(run.seed, {}).update(figures)
                    row.runs.append(run)
        if report.by is None:
            self._test(list(rows.values()))
        return list(rows.values())

    def _test(self, rows: list[Row]) -> None:
        """Test each row against its baseline, and correct the tests of the rows that share one."""
        families = defaultdict(list)
        for row in rows:
            if row.runs and row.runs[0].baselines:
                baselines = [run for run in row.runs[0].baselines if run.output and run.output.key in self.receipts]
                row.pooled = self._comparer.figures(baselines, row.runs)
                if len(baselines) == len(row.runs) == 1:  # the randomisation test of `eval` needs no approximation
                    row.pooled |= {name: p for name, p in row.seeds[row.runs[0].seed].items() if name.endswith("_p")}
                families[spelt(list(baselines[0].row))].append(row)
        for family in families.values():
            for name in [name for name in family[0].pooled if name.endswith("_p")]:
                for row, corrected in zip(family, holm([row.pooled[name] for row in family]), strict=True):
                    row.pooled[f"{name}_holm"] = corrected


def means_over_datasets(rows: list[Row]) -> list[Row]:
    """Return a row for each system that is scored on every data set. Each seed has the mean of its own figures."""
    groups, datasets = defaultdict(list), {row.identity["dataset"] for row in rows}
    for row in rows:
        chosen = row.runs[0].point if row.runs and row.runs[0].is_selected else {}
        identity = {key: value for key, value in row.identity.items() if key not in chosen} | {"dataset": MEAN}
        groups[spelt(identity)].append((identity, row.seeds))
    means = []
    for group in (group for group in groups.values() if len(group) == len(datasets)):
        means.append(row := Row(group[0][0]))
        for seed in (seed for seed in group[0][1] if all(seed in seeds for _, seeds in group)):
            own = [seeds[seed] for _, seeds in group]
            names = [name for name in own[0] if all(name in other for other in own) and not name.endswith(_OF_ONE_TEST)]
            row.seeds[seed] = {name: statistics.mean(other[name] for other in own) for name in names}
    return means


def available_figures(rows: list[Row]) -> list[str]:
    return list(
        dict.fromkeys(name for row in rows for figures in (*row.seeds.values(), row.pooled) for name in figures)
    )


def main_figures(rows: list[Row], report: Report) -> list[str]:
    """Return the figures that a report shows when it names none."""
    available = [
        name for name in available_figures(rows) if not name.startswith(MODEL_PREFIX) and not name.endswith("_seconds")
    ]
    if report.by:
        return available
    is_corrected = any(row.pooled.get(f"{name}_holm", p) != p for row in rows for name, p in row.pooled.items())
    endings = "", "_p", *["_p_holm"] * is_corrected
    return [score + ending for score in MAIN_SCORES for ending in endings if score + ending in available]
