"""This module says where two systems differ. It sorts items, which are words or brackets, into rows."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.columns import satisfying
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.crossing import crossed_arcs
from dptk.corpus.trees import NONE, head_words
from dptk.runtime.arrays import Flags, Ints, Longs
from dptk.scoring.arc_breakdowns import arc_length_bins
from dptk.scoring.arcs import Arcs
from dptk.scoring.brackets import BracketComparison
from dptk.scoring.measures import range_names
from dptk.scoring.report import SENTENCE_LENGTHS
from dptk.scoring.significance import holm

_DEPTHS, _SPAN_LENGTHS = (1, 2, 3, 4, 5, 7), (1, 2, 3, 6, 11, 21)
_MOST_FOR_EXACT_TEST = 2000


class Items(NamedTuple):
    """Each item lies in a sentence, and each of the systems A and B has it right or wrong."""

    sentences: Ints | Longs
    in_a: Flags
    in_b: Flags

    def only(self, marked: Flags | Longs) -> "Items":
        return Items(self.sentences[marked], self.in_a[marked], self.in_b[marked])


class Difference(NamedTuple):
    both: int
    only_a: int
    only_b: int
    neither: int
    p: float
    sentences: Sequence[int]  # in which the systems differ on these items, the largest difference first

    @property
    def gain(self) -> int:
        return self.only_b - self.only_a


def sign_flip_p(gains: Longs) -> float:
    """Return how often the sentences' gains would add up to as much if each had a random sign."""
    sizes, total = np.abs(gains[gains != 0]), abs(int(gains.sum()))
    if sizes.sum() > _MOST_FOR_EXACT_TEST:
        return math.erfc(max(total - 1, 0) / math.sqrt(2 * np.square(sizes).sum()))
    chances = np.zeros(sizes.sum() + 1)  # of each sum of the sizes that get a plus
    chances[0] = 1
    for size in sizes.tolist():
        chances = (chances + np.roll(chances, size)) / 2
    return min(float(chances[np.abs(2 * np.arange(len(chances)) - sizes.sum()) >= total].sum()), 1.0)


def difference(items: Items) -> Difference:
    neither, only_b, only_a, both = np.bincount(2 * items.in_a + items.in_b, minlength=4).tolist()
    differing = items.only(items.in_a != items.in_b)
    sentences, owners = np.unique(differing.sentences, return_inverse=True)
    gains = np.bincount(owners, 2 * differing.in_b - 1).astype(np.int64)
    order = np.argsort(gains * (-1 if only_b >= only_a else 1), kind="stable")
    return Difference(both, only_a, only_b, neither, sign_flip_p(gains), sentences[order].tolist())


def _rows(items: Items, groups: Categories) -> dict[str, Difference]:
    """Return the difference in each group, the largest first, with its p corrected for the number of groups."""
    rows = {groups.names[k]: difference(items.only(groups.ids == k)) for k in np.unique(groups.ids).tolist()}
    corrected = zip(rows.items(), holm([row.p for row in rows.values()]), strict=True)
    return dict(
        sorted(((name, row._replace(p=p)) for (name, row), p in corrected), key=lambda pair: -abs(pair[1].gain))
    )


def _binned(values: Ints | Longs, bounds: Sequence[int]) -> Categories:
    return Categories(range_names(bounds), np.digitize(values, bounds[1:]).astype(np.int32))


def _named(names: Sequence[str]) -> Categories:
    distinct, ids = np.unique(np.array(names, object), return_inverse=True)
    return Categories(distinct.tolist(), ids.astype(np.int32))


def _depths(gold: Corpus) -> Longs:
    parents, depths = head_words(gold, gold.heads), np.ones(gold.word_count, np.int64)
    above = parents
    for _ in range(_DEPTHS[-1]):
        depths, above = depths + (above != NONE), np.where(above == NONE, NONE, parents[above])
    return depths


def _confusions(a: Arcs, b: Arcs) -> dict[str, Difference]:
    """A system has the item of a word and a wrong label right if it does not give the word that label."""
    gold, *found = (np.array(own.names, object)[own.ids] for own in (a.gold_labels, a.system_labels, b.system_labels))
    confused = {(word, own[word]) for own in found for word in np.flatnonzero(a.scored & (own != gold)).tolist()}
    words, labels = np.array([word for word, _ in confused], np.int64), np.array([own for _, own in confused], object)
    items = Items(a.gold.sentence_of_word[words], found[0][words] != labels, found[1][words] != labels)
    return _rows(items, _named([f"{gold[word]} taken for {label}" for word, label in confused]))


Breakdowns = dict[str, dict[str, Difference]]


def of_words(a: Arcs, b: Arcs, known: Collection[str] | None) -> tuple[dict[str, Difference], Breakdowns]:
    """Compare parses of the gold words. In the breakdowns, a word is right if its head and its label are."""
    gold = a.gold
    words, heads = (
        Items(gold.sentence_of_word, a.is_right, b.is_right),
        Items(gold.sentence_of_word, a.has_head, b.has_head),
    )
    groups = {
        "relation": a.gold_labels,
        "arc_length": arc_length_bins(gold),
        "depth": _binned(_depths(gold), _DEPTHS),
        "sentence_length": _binned(gold.lengths[gold.sentence_of_word], SENTENCE_LENGTHS),
        "crossing": Categories(["not crossing", "crossing"], crossed_arcs(gold).astype(np.int32)),
    }
    if known is not None:
        is_known = satisfying(gold.categories(Column.FORM), known.__contains__)
        groups["unknown_words"] = Categories(["unknown", "known"], is_known.astype(np.int32))
    rows = {name: _rows(words.only(a.scored), own._replace(ids=own.ids[a.scored])) for name, own in groups.items()}
    totals = {"las": difference(words.only(a.scored)), "uas": difference(heads.only(a.scored))}
    return totals, {"relation": rows.pop("relation"), "confusion": _confusions(a, b), **rows}


def _brackets(a: BracketComparison, b: BracketComparison) -> Iterator[tuple[int, bool, bool, bool, str, int]]:
    """Yield each bracket's sentence, whether gold, A and B have it, its label and its length."""
    for sentence, (first, second) in enumerate(zip(a.brackets, b.brackets, strict=True)):
        if first and second:  # EVALB leaves out failed parses
            gold, (own_a, own_b) = Counter(first[0]), (Counter(own[1]) for own in (first, second))
            extra_a, extra_b = (own.unmatched(sentence) for own in (a, b))
            for is_gold, every, in_a, in_b in (
                (True, gold, own_a, own_b),
                (False, extra_a | extra_b, extra_a, extra_b),
            ):
                for bracket, count in every.items():
                    for copy in range(count):
                        has_a, has_b = copy < in_a[bracket], copy < in_b[bracket]
                        yield sentence, is_gold, has_a, has_b, bracket.label, bracket.end - bracket.start


def of_brackets(a: BracketComparison, b: BracketComparison) -> tuple[dict[str, Difference], Breakdowns]:
    """Compare phrase trees. A system is right to have a gold bracket, and right to lack a wrong one."""
    found = list(_brackets(a, b))
    sentences, is_gold, has_a, has_b, lengths = (np.array([own[k] for own in found], np.int64) for k in (0, 1, 2, 3, 5))
    items = Items(sentences, has_a == is_gold, has_b == is_gold)
    totals = {
        "gold_brackets": difference(items.only(is_gold == 1)),
        "wrong_brackets": difference(items.only(is_gold == 0)),
    }
    groups = {"label": _named([own[4] for own in found]), "span_length": _binned(lengths, _SPAN_LENGTHS)}
    return totals, {name: _rows(items, own) for name, own in groups.items()}
