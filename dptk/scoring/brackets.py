"""This module scores constituency trees by the rules of the EVALB program (Sekine and Collins).

A bracket is a phrase's label together with the span of words that it covers.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from dptk.corpus.constituents import Tree
from dptk.runtime.arrays import Ints
from dptk.scoring.evalb_parameters import DEFAULT_PARAMETERS, Parameters
from dptk.scoring.measures import Measure, Numbers, Row, retrieval, values

NO_BRACKET = "()"  # labels a node that only holds a sentence's pieces together. No file can spell it
SHORT = "short_"  # starts the name of each measure on the sentences up to the cutoff length
_QUOTES = frozenset("'\"/")
_DECORATION = re.compile("[-=].*")


class Status(IntEnum):
    VALID = 0
    ERROR = 1  # the words differ
    SKIPPED = 2  # the system gave no parse


class Bracket(NamedTuple):
    label: str
    start: int
    end: int


class _Counts(NamedTuple):
    status: Status
    length: int
    gold: int = 0
    system: int = 0
    matched: int = 0
    crossing: int = 0
    words: int = 0
    tagged: int = 0


@dataclass(eq=False)
class _Quote:
    leaf: Tree
    place: int  # the number of kept words before it


def _quotes(leaves: Sequence[Tree], parameters: Parameters) -> list[_Quote]:
    places = accumulate((leaf.label not in parameters.deleted for leaf in leaves), initial=0)
    pairs = zip(leaves, places, strict=False)
    return [
        _Quote(leaf, place) for leaf, place in pairs if leaf.label in parameters.quote_tags and leaf.word in _QUOTES
    ]


def _kept_leaves(gold: Tree, system: Tree, parameters: Parameters) -> list[list[Tree]]:
    """Return the gold and the system leaves that remain once those with deleted tags are removed.

    If their numbers differ, a deleted quotation mark is restored where the other side has kept one after as many words.
    """
    leaves = gold.leaves(), system.leaves()
    kept = [[leaf for leaf in side if leaf.label not in parameters.deleted] for side in leaves]
    if len(kept[0]) == len(kept[1]) or not parameters.quote_tags:
        return kept
    keep = {id(leaf) for side in kept for leaf in side}
    gold_quotes, system_quotes = (_quotes(side, parameters) for side in leaves)
    for theirs in system_quotes:
        for ours in gold_quotes:
            is_deleted = [quote.leaf.label in parameters.deleted for quote in (ours, theirs)]
            if ours.place == theirs.place and is_deleted[0] != is_deleted[1]:
                lost, side = (ours, gold_quotes) if is_deleted[0] else (theirs, system_quotes)
                keep.add(id(lost.leaf))
                for later in side[side.index(lost) :]:
                    later.place += 1
    return [[leaf for leaf in side if id(leaf) in keep] for side in leaves]


def _brackets(tree: Tree, leaves: Sequence[Tree], parameters: Parameters) -> list[Bracket]:
    """Return the brackets that are scored, outer before inner, with spans counted over the kept `leaves`."""
    brackets, position = [], 0

    def width(node: Tree, widths: list[int]) -> int:
        nonlocal position
        if position < len(leaves) and node is leaves[position]:
            position += 1
            return 1
        if any(widths) and node.label != NO_BRACKET:
            brackets.append(Bracket(_DECORATION.sub("", node.label), position - sum(widths), position))
        return sum(widths)

    tree.fold(width)
    labels = {bracket.label for bracket in brackets}
    deleted = {label for label in labels if any(parameters.same_label(label, d) for d in parameters.deleted)}
    return [bracket for bracket in reversed(brackets) if bracket.label not in deleted]


def _matches(gold: Sequence[Bracket], system: Sequence[Bracket], parameters: Parameters) -> list[Bracket]:
    """Return the gold brackets that are matched. Each takes the first unused system bracket that equals it."""
    free = defaultdict(list)
    for label, start, end in system:
        free[start, end].append(label)
    matched = []
    for bracket in gold:
        labels = free[bracket.start, bracket.end]
        for k, label in enumerate(labels):
            if not parameters.labelled or parameters.same_label(bracket.label, label):
                matched.append(bracket)
                del labels[k]
                break
    return matched


def _crossing(gold: Sequence[Bracket], system: Sequence[Bracket], length: int) -> int:
    """Count the system brackets that cross a gold bracket.

    A bracket crosses if it reaches outside the innermost gold bracket that is open at either of its ends.
    """
    around = [(0, length)] * (length + 1)
    for _, start, end in gold:
        around[start + 1 : end] = [(start, end)] * (end - start - 1)
    return sum(around[start][1] < end or around[end][0] > start for _, start, end in system)


class BracketComparison:
    """This class compares constituency trees with gold ones, in pairs.

    A system tree without words is a failed parse.
    """

    def __init__(
        self, gold: Sequence[Tree], system: Sequence[Tree], parameters: Parameters = DEFAULT_PARAMETERS
    ) -> None:
        self.parameters, self.gold, self.system = parameters, gold, system
        # For each valid sentence: its gold brackets, those of them that are matched, and the system's.
        self.brackets: list[tuple[list[Bracket], list[Bracket], list[Bracket]] | None] = []
        self._labels: list[Counter[str]] = [Counter(), Counter(), Counter()]  # matched, gold, system
        rows = [self._compare(*pair) for pair in zip(gold, system, strict=True)]
        self._counts = np.array(rows, np.int64).reshape(-1, len(_Counts._fields)).T
        self.statuses: Numbers = self._counts[0]
        self.lengths: Ints = self._counts[1].astype(np.int32)

    def _compare(self, gold_tree: Tree, system_tree: Tree) -> _Counts:
        parameters = self.parameters
        self.brackets.append(None)
        length = sum(leaf.label not in parameters.uncounted for leaf in gold_tree.leaves())
        gold_leaves, system_leaves = _kept_leaves(gold_tree, system_tree, parameters)
        if not system_leaves:
            return _Counts(Status.SKIPPED, length)
        pairs = list(zip(gold_leaves, system_leaves, strict=False))
        has_words = all(parameters.same_word(g.word or "", s.word or "") for g, s in pairs)
        if len(gold_leaves) != len(system_leaves) or not has_words:
            return _Counts(Status.ERROR, length)
        gold, system = (
            _brackets(gold_tree, gold_leaves, parameters),
            _brackets(system_tree, system_leaves, parameters),
        )
        matched = _matches(gold, system, parameters)
        self.brackets[-1] = gold, matched, system
        for labels, brackets in zip(self._labels, (matched, gold, system), strict=True):
            labels.update(bracket.label for bracket in brackets)
        crossing = _crossing(gold, system, len(pairs))
        tagged = sum(parameters.same_label(g.label, s.label) for g, s in pairs)
        return _Counts(Status.VALID, length, len(gold), len(system), len(matched), crossing, len(pairs), tagged)

    def unmatched(self, sentence: int) -> Counter[Bracket]:
        """Return the system's brackets that match no gold one."""
        gold, _, system = self.brackets[sentence] or ([], [], [])
        return Counter(system) - Counter(_matches(system, gold, self.parameters))

    @cached_property
    def measures(self) -> Mapping[str, Measure]:
        status, length, gold, system, matched, crossing, words, tagged = self._counts
        valid = status == Status.VALID

        def share(part: Numbers, whole: Numbers) -> Measure:
            return Measure(100 * part, whole, scale=1)  # multiplied first, to round as EVALB does

        measures = {
            "sentences": Measure(np.ones_like(status)),
            "error_sentences": Measure(status == Status.ERROR),
            "skipped_sentences": Measure(status == Status.SKIPPED),
            "valid_sentences": Measure(valid),
            "recall": share(matched, gold),
            "precision": share(matched, system),
            "f1": share(2 * matched, gold + system),
            "complete": share(valid & (matched == gold) & (matched == system), valid),
            "average_crossing": Measure(crossing, valid, scale=1),
            "no_crossing": share(valid & (crossing == 0), valid),
            "two_or_less_crossing": share(valid & (crossing <= 2), valid),
            "tagging_accuracy": share(tagged, words),
            "matched_brackets": Measure(matched),
            "gold_brackets": Measure(gold),
            "system_brackets": Measure(system),
            "crossing_brackets": Measure(crossing),
            "no_crossing_sentences": Measure(valid & (crossing == 0)),
            "tokens": Measure(words),
            "correct_tags": Measure(tagged),
        }
        is_short = length <= self.parameters.cutoff_length
        return measures | {SHORT + name: measure.only(is_short) for name, measure in measures.items()}

    @property
    def merits(self) -> Sequence[Numbers]:
        return self.statuses == Status.VALID, self.measures["f1"].by_sentence()

    @property
    def breakdowns(self) -> Mapping[str, Callable[[], list[Row]]]:
        return {"label": self._by_label}

    def _by_label(self) -> list[Row]:
        """Return the recall and precision of each label. Labels that count as equal share a row."""
        row_of = {second: first for first, second in sorted(self.parameters.equal_labels)}
        matched, gold, system = (Counter(row_of.get(x, x) for x in labels.elements()) for labels in self._labels)
        names = sorted({*gold, *system}, key=lambda name: (-gold[name], name))
        return [{"label": name, **retrieval(matched[name], gold[name], system[name])} for name in names]


def bracket_scores(
    gold: Sequence[Tree], system: Sequence[Tree], parameters: Parameters = DEFAULT_PARAMETERS
) -> dict[str, float]:
    return values(BracketComparison(gold, system, parameters).measures)
