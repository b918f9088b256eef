"""This module reads trees and probabilities from the forests of a batch of sentences."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.corpus.trees import NONE, Family
from dptk.forest.batch import Forests, append_graph, graph_of, new_forests, with_room
from dptk.forest.hypergraph import NO_LABEL, label_arc
from dptk.forest.kbest import derivation_edges, kbest
from dptk.forest.posteriors import inside_outside
from dptk.forest.trees import list_graph, tree_graph
from dptk.forest.viterbi import best_tree
from dptk.runtime.arrays import Doubles, Flags, Ints, Longs, offsets_of, ranges
from dptk.runtime.jit import kernel, wide


class Ranking(NamedTuple):
    """A ranking holds several trees for each sentence, best first."""

    counts: Ints  # [sentence]
    heads: Ints  # all the trees, end to end
    totals: Doubles  # [tree]: its score, or a vector of its features

    @property
    def sentence_of_tree(self) -> Longs:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def tree_bounds(self, corpus: Corpus) -> Ints:
        return offsets_of(corpus.lengths[self.sentence_of_tree])

    def matches(self, corpus: Corpus, heads: Ints) -> Longs:
        """Return how many of the given heads each tree has."""
        owners = self.sentence_of_tree
        agreeing = self.heads == heads[ranges(corpus.bounds[owners], corpus.lengths[owners])]
        return np.diff(np.append(0, np.cumsum(agreeing))[self.tree_bounds(corpus)])

    def first_occurrences(self, corpus: Corpus) -> Flags:
        """Mark the trees that do not repeat a better tree of their sentence."""
        bounds, firsts = self.tree_bounds(corpus).tolist(), np.zeros(len(self.totals), np.bool_)
        data, seen = self.heads.astype(np.int16).tobytes(), dict[tuple[int, bytes], int]()
        for tree, sentence in enumerate(self.sentence_of_tree.tolist()):
            seen.setdefault((sentence, data[2 * bounds[tree] : 2 * bounds[tree + 1]]), tree)
        firsts[list(seen.values())] = True
        return firsts

    def distinct(self, corpus: Corpus, k: int) -> "Ranking":
        """Return a ranking of the first k different trees of each sentence."""
        trees = np.flatnonzero(self.first_occurrences(corpus))
        counts = np.bincount(self.sentence_of_tree[trees], minlength=len(self.counts))
        trees, bounds = trees[ranges(np.zeros_like(counts), counts) < k], self.tree_bounds(corpus)
        heads = self.heads[ranges(bounds[trees], np.diff(bounds)[trees])]
        return Ranking(np.minimum(counts, k).astype(np.int32), heads, self.totals[trees])


@kernel
def _best_trees(forests: Forests, bounds: Ints, heads: Ints) -> None:
    for sentence in range(len(bounds) - 1):
        best_tree(graph_of(forests, sentence), heads[bounds[sentence] : bounds[sentence + 1]])


@kernel
def _rank(forests: Forests, bounds: Ints, k: int, features: Doubles) -> tuple[Ints, Ints, Doubles]:
    counts = np.zeros(len(bounds) - 1, np.int32)
    heads = np.empty(0, np.int32)
    totals = np.empty(0, np.float64)
    words = wide(0)
    sums = wide(0)
    width = features.shape[1]
    for sentence in range(len(counts)):
        graph, length = graph_of(forests, sentence), bounds[sentence + 1] - bounds[sentence]
        found, ranked = kbest(graph, k)
        counts[sentence] = len(ranked)
        heads, totals = (
            with_room(heads, words, words + len(ranked) * length),
            with_room(totals, sums, sums + len(ranked) * width),
        )
        for derivation in ranked:
            for column in range(width):
                totals[sums + column] = 0
            for edge in found.stack[: derivation_edges(found, wide(derivation), found.stack)]:
                for column in range(width):
                    totals[sums + column] += features[forests.edge_bounds[sentence] + edge, column]
                if graph.edges[edge]["label"] != NO_LABEL:
                    head, dependent = label_arc(graph.edges[edge]["label"])
                    heads[words + dependent - 1] = head
            words, sums = words + length, sums + width
    return counts, heads[:words], totals[:sums]


@kernel
def _edge_posteriors(forests: Forests, scale: float, posteriors: Doubles) -> None:
    for sentence in range(len(forests.edge_bounds) - 1):
        for index, posterior in enumerate(inside_outside(graph_of(forests, sentence), scale)[0]):
            posteriors[forests.edge_bounds[sentence] + index] = posterior


@kernel
def _tree_forests(heads: Ints, bounds: Ints, family: Family) -> Forests:
    forests = new_forests(len(bounds) - 1)
    for sentence in range(len(bounds) - 1):
        forests = append_graph(forests, sentence, tree_graph(heads[bounds[sentence] : bounds[sentence + 1]], family))
    return forests


@kernel
def _list_forests(ranking: Ranking, bounds: Ints) -> Forests:
    forests = new_forests(len(bounds) - 1)
    word = 0
    tree = 0
    for sentence in range(len(bounds) - 1):
        count, length = ranking.counts[sentence], bounds[sentence + 1] - bounds[sentence]
        trees = ranking.heads[word : word + count * length].reshape(count, length)
        forests = append_graph(forests, sentence, list_graph(trees, ranking.totals[tree : tree + count]))
        word, tree = word + count * length, tree + count
    return forests


def best_trees(forests: Forests, corpus: Corpus) -> Ints:
    heads = np.empty(corpus.word_count, np.int32)
    _best_trees(forests, corpus.bounds, heads)
    return heads


def oracle_trees(forests: Forests, corpus: Corpus, gold: Ints) -> Ints:
    """Return the tree of each forest that has the most gold arcs (Huang 2008)."""
    return best_trees(forests.reweighted(forests.agreement(corpus, gold)), corpus)


def rank_trees(forests: Forests, corpus: Corpus, k: int, features: Doubles | None = None) -> Ranking:
    """Return each forest's k best derivations, with their scores or, if given, the sums of their edges' `features`."""
    columns = forests.edges["weight"][:, None] if features is None else features
    counts, heads, totals = _rank(forests, corpus.bounds, k, np.ascontiguousarray(columns, np.float64))
    return Ranking(counts, heads, totals if features is None else totals.reshape(-1, columns.shape[1]))


def edge_posteriors(forests: Forests, scale: float) -> Doubles:
    posteriors = np.empty(len(forests.edges))
    _edge_posteriors(forests, float(scale), posteriors)
    return posteriors


def arc_probabilities(
    forests: Forests, corpus: Corpus, heads: Ints, scales: Sequence[float], words: Longs | None = None
) -> Doubles:
    """Return the marginal probability of each word's given head, with a row for each scale.

    If `words` is given, the heads are those of these words of the corpus, which may repeat.
    """
    edge_heads, edge_words = forests.arcs(corpus)
    if words is None or np.array_equal(words, np.arange(corpus.word_count)):
        edges = np.flatnonzero((edge_words != NONE) & (heads[edge_words] == edge_heads))
        arcs = edge_words[edges]
        count = corpus.word_count
        places = np.arange(corpus.word_count)
    else:
        wanted, places = np.unique(words.astype(np.int64) << 16 | heads, return_inverse=True)
        keys = edge_words.astype(np.int64) << 16 | edge_heads
        edges = np.flatnonzero((edge_words != NONE) & np.isin(keys, wanted))
        arcs, count = np.searchsorted(wanted, keys[edges]), len(wanted)
    return np.array([np.bincount(arcs, edge_posteriors(forests, s)[edges], count)[places] for s in scales])


def with_expected_accuracy(forests: Forests, corpus: Corpus, scale: float) -> Forests:
    """Weight each edge by its arc's marginal, so that the best tree has the most expected right heads.

    Choosing that tree is called minimum Bayes risk decoding.
    """
    heads, words = forests.arcs(corpus)
    _, arcs = np.unique(words << 16 | heads, return_inverse=True)
    return forests.reweighted(np.bincount(arcs, edge_posteriors(forests, scale) * (words != NONE)).astype(float)[arcs])


def tree_forests(corpus: Corpus, heads: Ints) -> Forests:
    """Return forests in spine form (see `forest.batch`) that each hold one given tree."""
    return _tree_forests(heads, corpus.bounds, Family.for_length(corpus.longest))


def list_forests(ranking: Ranking, corpus: Corpus) -> Forests:
    """Return forests that hold just the trees of the ranking, with their scores."""
    return _list_forests(ranking._replace(totals=np.ascontiguousarray(ranking.totals)), corpus.bounds)
