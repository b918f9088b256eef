"""This module tests a row of a table against its baseline, over all their sentences and seeds at once."""

import math
from collections.abc import Sequence

from dptk.experiment.plan import Plan, Run
from dptk.experiment.tasks import Argument, Input, Task
from dptk.formats.names import DEFAULT_HEAD_RULES
from dptk.formats.reading import Reader
from dptk.runtime.arrays import Doubles
from dptk.runtime.console import silence
from dptk.scoring.evaluation import evaluate_files
from dptk.scoring.seeds import gain_over_seeds
from dptk.scoring.significance import pseudo_values


def _path(argument: Argument | None) -> str:
    return str(
        argument.output
        if isinstance(argument, Task)
        else argument.argument
        if isinstance(argument, Input)
        else argument
    )


class Comparer:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._known = plan, dict[tuple[str, str], dict[str, Doubles]]()

    def _values(self, run: Run) -> dict[str, Doubles]:
        """Return each sentence's value under each main score, scoring the output as its task did."""
        data, output = run.data, _path(run.output)
        if (data.name, output) not in self._known:
            dataset = self._plan.file.experiment.datasets[data.name]
            reader = Reader(head_rules=_path(data.reading[-1]) if data.reading else DEFAULT_HEAD_RULES)
            parameters = _path(data.scoring[-1]) if dataset.param else None
            with silence():
                found = evaluate_files(reader, _path(self._plan.gold_of(run)), [output], dataset.convention, parameters)
            measures = found.comparisons[0].measures
            self._known[data.name, output] = {name: pseudo_values(measures[name]) for name in found.headline}
        return self._known[data.name, output]

    def figures(self, baselines: Sequence[Run], runs: Sequence[Run]) -> dict[str, float]:
        figures: dict[str, float] = {}
        for name in self._values(runs[0]).keys() & self._values(baselines[0]).keys():
            gain = gain_over_seeds(*({run.seed: self._values(run)[name] for run in own} for own in (baselines, runs)))
            figures |= dict(zip((f"{name}_{own}" for own in ("gain", "gain_low", "gain_high", "p")), gain, strict=True))
        return {name: value for name, value in sorted(figures.items()) if math.isfinite(value)}
