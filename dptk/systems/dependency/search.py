"""This module reads k-best lists, confidences and forests from a parser's search of one batch."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.forest.batch import Forests
from dptk.forest.confidence import Calibration
from dptk.forest.queries import Ranking, arc_probabilities, best_trees, rank_trees
from dptk.runtime.arrays import Doubles, Ints, Longs, ranges
from dptk.runtime.console import log
from dptk.systems.dependency.parser import Parse
from dptk.systems.predictions import Dependencies, Extras, Ranks

FOREST_EXTRAS = "kbest", "confidence", "forest"
_CONFIDENCE_TREES = 16  # for a search that can only list its best trees
_OVERSAMPLING = 8  # derivations listed for each tree wanted, where a tree can have several


class Search(ABC):
    """A search knows the trees that a parser considers for one batch. Its heads are those before arcs are lowered."""

    def __init__(self, corpus: Corpus, calibration: Calibration) -> None:
        self.corpus, self.calibration = corpus, calibration

    @abstractmethod
    def best_heads(self) -> Ints: ...

    @abstractmethod
    def label(self, trees: Corpus, words: Longs, heads: Ints) -> Parse:
        """Label the heads of `trees`, which are sentences of the batch whose words have these numbers in it."""

    def label_the_rest(self, trees: Corpus, words: Longs, heads: Ints) -> Parse:
        """Do as `label` does, but move none of the arcs that `trees` has, and take its labels into account."""
        return self.label(trees, words, heads)

    @abstractmethod
    def forests(self) -> Forests:
        """Return compact forests, for a file or a reranker."""

    @abstractmethod
    def space(self, k: int) -> Forests:
        """Return forests whose best trees are the parses, with at least k trees if the search finds so many."""

    def marginals(self, words: Longs, heads: Ints, scales: Sequence[float]) -> Doubles:
        """Return the probability that each of these words has the given head, with a row for each scale of scores."""
        return arc_probabilities(self.space(_CONFIDENCE_TREES), self.corpus, heads, scales, words)

    def best_with_marginals(self, scales: Sequence[float]) -> tuple[Ints, Doubles]:
        heads = self.best_heads()
        return heads, self.marginals(np.arange(self.corpus.word_count), heads, scales)

    def best_with_forests(self) -> tuple[Ints, Forests]:
        return self.best_heads(), self.forests()

    def _labelled(self, heads: Ints, confidence: bool, sentences: Longs | None = None) -> Dependencies:
        trees, words = self.corpus, np.arange(self.corpus.word_count)
        if sentences is not None:
            trees, words = trees.select(sentences), ranges(trees.bounds[sentences], trees.lengths[sentences])
        calibration = self.calibration
        confidences = calibration(self.marginals(words, heads, [calibration.scale])[0]) if confidence else None
        return Dependencies(trees, *self.label(trees, words, heads), confidences)

    def _distinct_trees(self, k: int) -> Ranking:
        forests = self.space(k)
        ranking = rank_trees(forests, self.corpus, k)
        if not ranking.first_occurrences(self.corpus).all():
            ranking = rank_trees(forests, self.corpus, _OVERSAMPLING * k)
        return ranking.distinct(self.corpus, k)

    def _kbest(self, k: int, confidence: bool) -> Dependencies:
        ranking = self._distinct_trees(k)
        parses, counts = self._labelled(ranking.heads, confidence, ranking.sentence_of_tree), ranking.counts
        ranks = Ranks(ranges(np.ones_like(counts), counts), ranking.totals)
        return parses._replace(ranks=ranks).distinct()  # lowering lifted arcs can make two trees one

    def _with_forests(self) -> Dependencies:
        heads, forests = self.best_with_forests()
        parses, best = self._labelled(heads, False), best_trees(forests, self.corpus)
        return parses._replace(
            forests=(forests, parses if np.array_equal(best, heads) else self._labelled(best, False))
        )

    def predict(self, extras: Extras) -> Dependencies:
        if extras.forest and not (extras.kbest or extras.confidence):
            return self._with_forests()
        if extras.kbest:
            parses = self._kbest(extras.kbest, extras.confidence)
        elif extras.confidence:
            heads, marginals = self.best_with_marginals([self.calibration.scale])
            parses = self._labelled(heads, False)._replace(confidences=self.calibration(marginals[0]))
        else:
            parses = self._labelled(self.best_heads(), False)
        if not extras.forest:
            return parses
        forests = self.forests()
        return parses._replace(forests=(forests, self._labelled(best_trees(forests, self.corpus), extras.confidence)))


def warn_if_uncalibrated(extras: Extras, calibration: Calibration | None) -> None:
    if extras.confidence and calibration is None:
        log.warning("these confidences are not calibrated; train the model with --dev to make them so")
