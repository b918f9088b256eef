"""This module formats the results that `eval` and `oracle` print, as JSON or as tables."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from dptk.runtime.arrays import Flags, Ints, Longs
from dptk.runtime.console import counted
from dptk.runtime.errors import ConfigError
from dptk.scoring.brackets import SHORT
from dptk.scoring.candidates import SIZES
from dptk.scoring.evaluation import Evaluation
from dptk.scoring.measures import Comparison, Row, range_names, values
from dptk.scoring.names import BREAKDOWNS
from dptk.scoring.oracle import oracle_measures
from dptk.scoring.significance import CONFIDENCE, confidence_intervals, paired_p_values
from dptk.scoring.tables import Cell, Probability, Table, render

SENTENCE_LENGTHS = (1, 11, 21, 31, 41, 51)
_SHOWN_FOR_ARCS = ("uas", "las", "complete", "root", "label_accuracy", "mean_uas", "mean_las", "clas", "mlas", "blex")
_SHOWN_FOR_BRACKETS = ("recall", "precision", "f1", "complete", "tagging_accuracy")
_SHOWN_FOR_TRANSLATIONS = ("bleu", "ribes", "per", "complete", "length_ratio")
_SHOWN = {"evalb": _SHOWN_FOR_BRACKETS, "mt": _SHOWN_FOR_TRANSLATIONS}
_SEGMENTATION = {"tokens_f1": "Tokens", "sentences_f1": "Sentences", "words_f1": "Words"}
_TITLES = {
    **_SEGMENTATION,
    **{
        name: name.upper()
        for name in ("uas", "las", "clas", "mlas", "blex", "elas", "eulas", "f1", "bleu", "ribes", "per")
    },
    **{"label_accuracy": "LA", "mean_uas": "mean-UAS", "mean_las": "mean-LAS", "tokens": "words"},
}
_CAPTIONS = {
    "label": "by label",
    "confusion": "confusions of labels",
    "tag": "by gold tag",
    "arc-length": "heads by arc length",
    "sentence-length": "by sentence length",
    "crossing": "heads of non-projective and of crossing arcs",
    "coordination": "coordination",
    "root-grandchild": "arcs from the root word",
    "sentence": "by sentence",
}


@dataclass
class Result:
    name: str
    scores: dict[str, float]
    breakdowns: dict[str, list[Row]] = field(default_factory=dict)


def _title(key: str) -> str:
    return _TITLES.get(key, key.replace("_", " "))


def length_bins(lengths: Ints | Longs) -> list[tuple[str, Flags]]:
    """Return the name of each range of lengths that has sentences, with a mask that selects those sentences."""
    bins = np.digitize(lengths, SENTENCE_LENGTHS[1:])
    return [(name, bins == k) for k, name in enumerate(range_names(SENTENCE_LENGTHS)) if np.any(bins == k)]


def _by_sentence_length(comparison: Comparison, headline: Sequence[str]) -> list[Row]:
    keys = ["sentences", "tokens", *headline, "complete"]
    return [
        {"sentence_length": name, **{key: comparison.measures[key].value(chosen) for key in keys}}
        for name, chosen in length_bins(comparison.lengths)
    ]


def _by_sentence(comparison: Comparison, headline: Sequence[str]) -> list[Row]:
    columns = {key: comparison.measures[key].by_sentence().tolist() for key in ("tokens", *headline)}
    return [
        {"sentence": k + 1, "length": length, **{key: column[k] for key, column in columns.items()}}
        for k, length in enumerate(comparison.lengths.tolist())
    ]


def _breakdowns(evaluation: Evaluation, comparison: Comparison, wanted: Sequence[str]) -> dict[str, list[Row]]:
    offered: Mapping[str, Callable[[], list[Row]]] = {
        **comparison.breakdowns,
        "sentence-length": partial(_by_sentence_length, comparison, evaluation.headline),
        "sentence": partial(_by_sentence, comparison, evaluation.headline),
    }
    summaries = [name for name in BREAKDOWNS if name in offered and name != "sentence"]
    names = dict.fromkeys(name for choice in wanted for name in (summaries if choice == "all" else [choice]))
    if lacking := [name for name in names if name not in offered]:
        cause = f"the convention {evaluation.convention} has no breakdown by {lacking[0]} for these files"
        raise ConfigError(f"{cause}; choose from {', '.join(offered)}")
    return {name: offered[name]() for name in names}


class Report:
    def __init__(self, evaluation: Evaluation, breakdowns: Sequence[str] = ()) -> None:
        self.evaluation = evaluation
        self.samples = 0
        self.results = [
            Result(name, values(comparison.measures), _breakdowns(evaluation, comparison, breakdowns))
            for name, comparison in zip(evaluation.names, evaluation.comparisons, strict=True)
        ]

    def add_significance(self, samples: int, seed: int) -> None:
        """Add a confidence interval for each headline score, and a p-value for each system against the first."""
        self.samples, headline = samples, self.evaluation.headline
        systems = [[comparison.measures[key] for key in headline] for comparison in self.evaluation.comparisons]
        for result, measures in zip(self.results, systems, strict=True):
            for key, (low, high) in zip(headline, confidence_intervals(measures, samples, seed).tolist(), strict=True):
                result.scores |= {f"{key}_low": low, f"{key}_high": high}
            if result is not self.results[0]:
                p_values = paired_p_values(systems[0], measures, samples, seed).tolist()
                result.scores |= {f"{key}_p": Probability(p) for key, p in zip(headline, p_values, strict=True)}

    def add_oracle(self, choices: Longs) -> None:
        scores, sizes = values(oracle_measures(self.evaluation.comparisons, choices)), self.evaluation.sizes
        self.results.append(Result("oracle", {**scores, **(sizes[0] if len(sizes) == 1 else {})}))

    def as_json(self, results: Sequence[Result]) -> str:
        """Return one result as a JSON object, or several as a list of objects that each name their system."""
        objects = []
        for result in results:
            data: dict[str, Any] = {"system": result.name} if len(results) > 1 else {}
            data |= {**result.scores, "convention": self.evaluation.convention, **self.evaluation.settings}
            objects.append(data | {f"by_{k.replace('-', '_')}": rows for k, rows in result.breakdowns.items()})
        return json.dumps(objects if len(objects) > 1 else objects[0], indent=2) + "\n"

    def as_tables(self, style: str) -> str:
        tables = [self._scores()]
        tables += [self._evalb_summary()] if self.evaluation.convention == "evalb" else []
        tables += [self._sizes()] if any(self.evaluation.sizes) else []
        tables += [self._significance()] if self.samples else []
        return render([*tables, *map(self._breakdown, self.results[0].breakdowns)], style)

    def _table(self, caption: str, titles: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Table:
        return Table(caption, self.evaluation.convention, titles, rows)

    def _scores(self) -> Table:
        first = self.results[0].scores
        keys = [key for key in _SHOWN.get(self.evaluation.convention, _SHOWN_FOR_ARCS) if key in first]
        if (
            any(result.scores.get(key, 100) < 100 for result in self.results for key in _SEGMENTATION)
            and first["tokens"]
        ):
            keys = [*_SEGMENTATION, *keys]
        keys += ["elas", "eulas"] * any(result.scores.get("eulas", 0) > 0 for result in self.results)
        return self._table(
            f"{counted(int(first['tokens']), 'word')}, {counted(int(first['sentences']), 'sentence')}",
            ["system", *map(_title, keys)],
            [[result.name, *(result.scores[key] for key in keys)] for result in self.results],
        )

    def _sizes(self) -> Table:
        rows = zip(self.evaluation.names, self.evaluation.sizes, strict=True)
        return self._table(
            "forests and k-best lists, for each sentence",
            ["system", *map(_title, SIZES)],
            [[name, *(sizes[key] for key in SIZES)] for name, sizes in rows if sizes],
        )

    def _evalb_summary(self) -> Table:
        keys = [key.removeprefix(SHORT) for key in self.results[0].scores if key.startswith(SHORT)]
        short = f"len<={self.evaluation.settings['cutoff_length']}"
        prefixes = [f"{result.name} " if len(self.results) > 1 else "" for result in self.results]
        return self._table(
            "summary",
            ["measure", *(prefix + subset for prefix in prefixes for subset in ("all", short))],
            [[_title(key), *(r.scores[subset + key] for r in self.results for subset in ("", SHORT))] for key in keys],
        )

    def _significance(self) -> Table:
        first, width = self.results[0], 7 if len(self.results) > 1 else 5
        rows = []
        for key in self.evaluation.headline:
            for result in self.results:
                scores = [result.scores.get(key + ending) for ending in ("", "_low", "_high", "_p")]
                gain = None if result is first else result.scores[key] - first.scores[key]
                rows.append([_title(key), result.name, *scores[:3], gain, scores[3]][:width])
        test = ", and a paired randomisation test against the first system" if len(self.results) > 1 else ""
        caption = f"{CONFIDENCE}% bootstrap intervals{test} ({counted(self.samples, 'sample')})"
        return self._table(caption, ["measure", "system", "score", "low", "high", "gain", "p"][:width], rows)

    def _breakdown(self, name: str) -> Table:
        """Return the table of one breakdown, with all systems' rows for the same label, tag or length together."""
        groups: dict[tuple[Cell, ...], list[Row]] = {}
        for result in self.results:
            for row in result.breakdowns.get(name, ()):
                group = tuple(cell for key, cell in row.items() if isinstance(cell, str) or key == "sentence")
                groups.setdefault(group, []).append({"system": result.name, **row} if len(self.results) > 1 else row)
        rows = [row for group in groups.values() for row in group]
        return self._table(
            _CAPTIONS[name], list(map(_title, rows[0] if rows else ["none"])), [list(r.values()) for r in rows]
        )
