"""From data sets × systems × grids × seeds to runs, and to the tasks that give each run's figures."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product, repeat
from pathlib import Path
from statistics import mean
from typing import Any

import yaml

from dptk.config.schema import SystemConfig
from dptk.experiment import configs
from dptk.experiment.configs import Assignment
from dptk.experiment.datasets import Data, resolve_datasets
from dptk.experiment.loading import ExperimentFile
from dptk.experiment.schema import Report, Split, System
from dptk.experiment.tasks import JOIN, Argument, Input, Own, Task, TaskGraph
from dptk.runtime.errors import ConfigError, suggest
from dptk.scoring.names import LOWER_IS_BETTER
from dptk.systems.registry import fold_count

SPEED_FIGURES = "words_per_second", "ms_per_sentence"
MODEL_PREFIX = "model."
_MODEL, _OUTPUT, _FIGURES = "model.dptk", "output", "figures.json"


def describe(values: Mapping[str, Any]) -> list[str]:
    return [f"{key}={spelt(value)}" for key, value in values.items()]


def spelt(value: Any) -> str:
    if isinstance(value, str):
        return value
    return yaml.safe_dump([value], default_flow_style=True, width=10**6, allow_unicode=True).strip()[1:-1]


def printed_by(task: Task) -> dict[str, Any]:
    """Return the figures that a finished task printed. Those of a baseline come first, and are left out."""
    printed = json.loads(task.output.read_bytes()) if task.output else {}
    return printed[-1] if isinstance(printed, list) else printed


@dataclass
class Run:
    """One seed of one row of the tables."""

    data: Data
    system: str
    split: Split
    seed: int
    point: dict[str, Any] = field(default_factory=dict)
    config: SystemConfig | None = None
    model: Task | None = None
    output: Task | None = None  # an oracle has none
    parse_flags: Sequence[str] = ()
    has_candidates: bool = False  # k-best lists or forests
    derivations: int | None = None  # for the oracle of its forests
    is_selected: bool = False  # whether its point was the best on dev
    baselines: Sequence["Run"] = ()  # one for each seed of the row that it is tested against
    measures: dict[str, Task] = field(default_factory=dict)  # "scores", and "model" and "speed" if a report wants them

    @property
    def row(self) -> tuple[str, str, str, dict[str, Any]]:
        return self.data.name, self.system, self.split, self.point

    @property
    def title(self) -> str:
        return " ".join([self.data.name, self.system, *describe(self.point), f"seed={self.seed}", self.split])


class Plan:
    def __init__(self, file: ExperimentFile, reports: Sequence[Report], folder: Path) -> None:
        self.file, self.graph, self._reports = file, TaskGraph(folder.absolute() / "tasks"), reports
        systems = file.experiment.systems
        self._bases = {name: configs.base_settings(file, name) for name, system in systems.items() if system.config}
        self._choosing: list[Task] = []  # the scores on dev by which points are selected
        self.undecided: set[tuple[str, str]] = set()  # the data sets and systems that wait for such scores
        self._all_runs = [run for data in resolve_datasets(file, self.graph) for run in self._runs_on(data)]
        self.runs = []
        for run in self._all_runs:
            system = systems[run.system]
            waits = any((run.data.name, peer) in self.undecided for peer in (system.baseline, *system.oracle))
            showing = [report for report in reports if report.covers(run.data.name, run.system, run.split)]
            if showing and not waits:
                self._measure(run, showing)
                self.runs.append(run)

    @property
    def goals(self) -> list[Task]:
        shown = [task for run in self.runs for task in (run.model, run.output, *run.measures.values()) if task]
        return shown + self._choosing

    def _add(self, kind: str, title: str, arguments: Sequence[Argument], output: str) -> Task:
        return self.graph.add(self.graph.draft(kind, title, arguments, output))

    def _split(self, data: Data, split: Split, system: str) -> list[Input | Task]:
        if split not in data.splits:
            cause = f"the data set {data.name} has no '{split}', which the system {system} needs; add it"
            raise self.file.error(cause, "datasets", data.name)
        return data.splits[split]

    def _sides(self, run: Run) -> tuple[list[Input | Task], Input | Task]:
        """What to parse, and what to score against. They differ only for a pair of files of parallel text."""
        *sources, gold = self._split(run.data, run.split, run.system)
        return sources or [gold], gold

    def _runs_on(self, data: Data) -> Iterator[Run]:
        shared = configs.dataset_assignments(data.assignments, self._bases)
        for name, system in self.file.experiment.systems.items():
            if system.datasets is not None and data.name not in system.datasets:
                continue
            seeds = dict.fromkeys(system.seeds or self.file.experiment.seeds)
            if system.oracle:
                yield from (Run(data, name, split, seed) for split, seed in product(system.splits, seeds))
                continue
            for split in dict.fromkeys(system.splits):
                if data.folds and split != "test":
                    cause = f"the folds of {data.name} take the place of test, and {split} is not scored; leave it out"
                    raise self.file.error(cause, "systems", name, "splits")
                runs: Iterator[Run] = map(
                    self._joined,
                    repeat(data),
                    *(self._grid(own, name, split, shared[name]) for own in data.folds or [data]),
                )
                if system.select and split == "test":
                    point = self._best_point(data, name, system.select, shared[name])
                    runs = (replace(run, is_selected=True) for run in runs if run.point == point)
                yield from runs

    def _grid(self, data: Data, name: str, split: Split, shared: Sequence[Assignment]) -> Iterator[Run]:
        system = self.file.experiment.systems[name]
        seeds = dict.fromkeys(system.seeds or self.file.experiment.seeds)
        for point, seed in product(configs.grid_points(self.file, system, "systems", name), seeds):
            config = configs.training_config(self._bases[name], [*shared, *point.assignments], seed)
            model = self._train(
                data, name, config, " ".join([data.name, name, *describe(point.values), f"seed={seed}"])
            )
            yield from self._parses(Run(data, name, split, seed, point.values, config, model), system)

    def _joined(self, data: Data, *folds: Run) -> Run:
        """Return one run with the outputs of all folds, and the first fold's model."""
        if not data.folds:
            return folds[0]
        outputs = [fold.output for fold in folds if fold.output]
        return replace(folds[0], data=data, output=self._add(JOIN, folds[0].title, outputs, _OUTPUT))

    def _best_point(self, data: Data, name: str, score: str, shared: Sequence[Assignment]) -> dict[str, Any] | None:
        """Return the point with the best mean score on dev, the first of equals, or None while a score is missing."""
        if not any(report.covers(data.name, name, "test") for report in self._reports) and not self._has_followers(
            name
        ):
            return None
        points: dict[str, tuple[dict[str, Any], list[Task]]] = {}
        for run in (run for own in data.folds or [data] for run in self._grid(own, name, "dev", shared)):
            points.setdefault(spelt(run.point), (run.point, []))[1].append(task := self._scores(run, [run], ()))
            self._choosing.append(task)
        if not all(task.receipt() for _, tasks in points.values() for task in tasks):
            self.undecided.add((data.name, name))
            return None

        def merit(task: Task) -> float:
            if score not in (scores := printed_by(task)):
                raise self.file.error(
                    f"{data.name} has no '{score}'; {suggest(score, scores)}", "systems", name, "select"
                )
            return -scores[score] if score in LOWER_IS_BETTER else scores[score]

        return max(points.values(), key=lambda point: mean(map(merit, point[1])))[0]

    def _has_followers(self, name: str) -> bool:
        return any(name in (other.baseline, *other.oracle) for other in self.file.experiment.systems.values())

    def _train(self, data: Data, name: str, config: SystemConfig, title: str) -> Task:
        dev = self.file.experiment.systems[name].dev
        sources = [("--train", source) for source in self._split(data, "train", name)]
        if dev and (dev in data.splits or dev != "dev"):
            sources += [("--dev", source) for source in self._split(data, dev, name)]
        arguments: list[Argument] = ["train", Own("config.yaml"), *(part for pair in sources for part in pair)]
        arguments += [*data.reading, "-o", Own(_MODEL), "--resume", "--force"]
        text = yaml.safe_dump(config.model_dump(mode="json"), sort_keys=False, allow_unicode=True)
        named = [self.graph.input(file) for file in configs.files_named(config)]
        task = self.graph.draft("train", title, arguments, _MODEL, {"config.yaml": text}, named)
        # A fold goes into the training's checkpoint, where the training finds it.
        folds = [
            replace(
                task,
                kind="fold",
                title=f"{title} fold={fold}",
                folder=task.folder.with_name(f"{task.key}-fold{fold}"),
                arguments=(*task.arguments, f"--fold={fold}"),
                output=None,
            )
            for fold in range(1, fold_count(config) + 1)
        ]
        return self.graph.add(replace(task, needs=(*task.needs, *(self.graph.add(fold).key for fold in folds))))

    def _parses(self, trained: Run, system: System) -> Iterator[Run]:
        assert trained.config and trained.model
        parsing = configs.grid_points(self.file, system.parse, "systems", trained.system, "parse")
        reranking = configs.grid_points(self.file, system.rerank, "systems", trained.system, "rerank")
        for first, second in product(parsing, reranking):
            run = replace(trained, point={**trained.point, **first.values, **second.values}, measures={})
            kbest, assignments = _without_option("kbest", first.assignments)
            run.derivations, assignments = _without_option("derivations", assignments)
            kbest = kbest or system.parse.kbest
            flags = configs.parse_flags(trained.config, assignments)
            flags += ["--retag"] * system.parse.retag + [f"--kbest={kbest}"] * bool(kbest)
            forests = system.parse.forest or system.rerank is not None
            own = [*flags, *["--forest=-"] * forests, *["--enhance"] * system.parse.enhance]
            run.output = self._parse(run, own, system.parse.shards)
            run.parse_flags = flags + ["--forest"] * system.parse.forest
            run.has_candidates = bool(kbest) or system.parse.forest
            if system.rerank:
                second_flags = configs.parse_flags(trained.config, second.assignments)
                arguments: list[Argument] = ["rerank", trained.model, run.output, *second_flags, "-o", Own(_OUTPUT)]
                run.output, run.parse_flags = self._add("rerank", run.title, arguments, _OUTPUT), flags + second_flags
            yield run

    def _parse(self, run: Run, flags: Sequence[str], shards: int) -> Task:
        assert run.model
        arguments: list[Argument] = ["parse", run.model, *self._sides(run)[0]]
        arguments += [*run.data.reading, *flags]
        whole = self.graph.draft("parse", run.title, arguments, _OUTPUT)
        if shards == 1:
            return self.graph.add(whole)
        parts = [
            self._add("parse", f"{run.title} shard={k}/{shards}", [*arguments, f"--shard={k}/{shards}"], _OUTPUT)
            for k in range(1, shards + 1)
        ]
        # The joined shards equal the whole, so they take its key.
        joined = {"arguments": tuple(str(part.output) for part in parts), "needs": tuple(part.key for part in parts)}
        return self.graph.add(replace(whole, kind=JOIN, **joined))  # type: ignore[arg-type]

    def _peers(self, run: Run, name: str, key: str) -> list[Run]:
        """Another system's runs on the same data: with the same seed if it has that one, and else with its first."""
        runs = [r for r in self._all_runs if (r.data.name, r.system, r.split) == (run.data.name, name, run.split)]
        if not runs:
            cause = f"{name} does not parse {run.data.name} {run.split}; give the two the same data sets and splits"
            raise self.file.error(cause, "systems", run.system, key)
        seed = run.seed if any(other.seed == run.seed for other in runs) else runs[0].seed
        return [other for other in runs if other.seed == seed]

    def _baseline(self, run: Run, name: str) -> Run:
        peers = self._peers(run, name, "baseline")
        agreeing = [p for p in peers if all(run.point.get(key, value) == value for key, value in p.point.items())]
        matches = peers if len(peers) == 1 else agreeing
        if len(matches) != 1 or matches[0].has_candidates:
            cause = f"{name} has no single parse to compare with {run.title}; give it one row, or the same grid"
            raise self.file.error(cause, "systems", run.system, "baseline")
        return matches[0]

    def _scores(self, run: Run, compared: Sequence[Run], breakdowns: Sequence[str]) -> Task:
        kind = "oracle" if run.output is None or run.has_candidates else "eval"
        arguments: list[Argument] = [kind, self.gold_of(run), *(peer.output for peer in compared if peer.output)]
        arguments += [*run.data.reading, *run.data.scoring, *(breakdowns if kind == "eval" else ()), "--json"]
        arguments += [f"--derivations={run.derivations}"] * bool(run.derivations)
        return self._add(kind, run.title, arguments, _FIGURES)

    def gold_of(self, run: Run) -> Input | Task:
        return self._sides(run)[1]

    def _measure(self, run: Run, reports: Sequence[Report]) -> None:
        system, data = self.file.experiment.systems[run.system], run.data
        sources = self._sides(run)[0]
        compared = [peer for name in system.oracle for peer in self._peers(run, name, "oracle")] or [run]
        if system.baseline:
            compared.insert(0, first := self._baseline(run, system.baseline))
            run.baselines = [other for other in self._all_runs if other.row == first.row]
        # Of all reports and not only the chosen ones, so that --only makes no new tasks.
        declared = *self.file.experiment.tables.values(), *self.file.experiment.plots.values()
        broken_down = [report for report in declared if report.by and report.covers(data.name, run.system, run.split)]
        run.measures["scores"] = self._scores(run, compared, sorted({f"--by={report.by}" for report in broken_down}))
        if run.model and any(figure.startswith(MODEL_PREFIX) for report in reports for figure in report.figures):
            run.measures["model"] = self._add("info", run.title, ["info", run.model, "--json"], _FIGURES)
        if run.model and any(map(_shows_speed, reports)):
            arguments = ["speed", run.model, *sources, *data.reading, *run.parse_flags, "--json"]
            arguments += ["--by-length"] * any(
                report.by == "sentence-length" for report in filter(_shows_speed, broken_down)
            )
            run.measures["speed"] = self._add("speed", run.title, arguments, _FIGURES)


def _shows_speed(report: Report) -> bool:
    return any(figure in SPEED_FIGURES for figure in report.figures)


def _without_option(name: str, assignments: Sequence[Assignment]) -> tuple[int | None, list[Assignment]]:
    """Take out a count that may vary in a grid, but is an option of a command and not a key of the model."""
    count = None
    for key, value, where in assignments:
        if key == name and (type(count := value) is not int or value < 1):
            raise ConfigError(f"'{name}' is {value!r}; it should be a whole number above 0", where)
    return count, [assignment for assignment in assignments if assignment[0] != name]
