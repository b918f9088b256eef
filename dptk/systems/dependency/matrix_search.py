"""This module searches among arcs that a scorer has scored, with the algorithms of the graph-based parsers."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.trees import NONE
from dptk.forest.batch import Forests
from dptk.forest.confidence import Calibration
from dptk.forest.queries import tree_forests
from dptk.graph.dense import best_heads_of_batch, forest_of, head_probabilities
from dptk.graph.forests import WHOLE, Trimming
from dptk.graph.pieces import join_pieces
from dptk.graph.scores import Scores, arc_matrices
from dptk.graph.search import TreeClass
from dptk.labelling.clashes import Clashes
from dptk.labelling.inventory import Inventory
from dptk.runtime.arrays import Doubles, Ints, Longs
from dptk.systems.dependency.parser import Parse
from dptk.systems.dependency.search import Search


class Decoding(NamedTuple):
    """These settings say which trees a search considers, and how it labels them."""

    trees: TreeClass
    trimming: Trimming
    inventory: Inventory
    clashes: Clashes
    calibration: Calibration


class MatrixSearch(Search):
    """The scores are those of the `pieces`, which are the sentences with the overlong ones cut up."""

    def __init__(self, corpus: Corpus, pieces: Corpus, scores: Scores, decoding: Decoding) -> None:
        super().__init__(corpus, decoding.calibration)
        self._pieces, self._scores = pieces, scores
        self._decoding, self._trees = decoding, decoding.trees

    @cached_property
    def _arcs(self) -> list[Doubles]:
        return arc_matrices(self._pieces, self._scores.arcs)

    def best_heads(self) -> Ints:
        heads = best_heads_of_batch(self._pieces, self._scores.arcs, self._trees)
        return join_pieces(self.corpus, self._pieces, heads, self._trees.single_root)

    def _label(self, trees: Corpus, words: Longs, heads: Ints, given: Ints) -> Parse:
        is_root, inventory = heads == 0, self._decoding.inventory
        scores = self._scores.labels(words, np.where(is_root, NONE, words - trees.positions + heads))
        scores = np.where(inventory.allowed[is_root.astype(int)], scores, np.float32(-np.inf))
        best = np.where(given != NONE, given, scores.argmax(1)).astype(np.int32)
        settled = self._decoding.clashes.settle(trees, heads, best, given != NONE, scores.__getitem__)
        return heads, Categories(inventory.labels, settled)

    def label(self, trees: Corpus, words: Longs, heads: Ints) -> Parse:
        return self._label(trees, words, heads, np.full(len(heads), NONE))

    def label_the_rest(self, trees: Corpus, words: Longs, heads: Ints) -> Parse:
        given = trees.categories(Column.DEPREL).ids_in(self._decoding.inventory.labels)
        return self._label(trees, words, heads, np.where(trees.filled(Column.DEPREL), given, NONE))

    def _forests(self, trimming: Trimming) -> Forests:
        """Return the forests, in which a sentence that was cut up has just its one tree."""
        firsts = np.searchsorted(self._pieces.bounds, self.corpus.bounds)
        is_whole = np.diff(firsts) == 1
        single = [] if is_whole.all() else tree_forests(self.corpus, self.best_heads()).graphs()
        return Forests.of(
            [
                forest_of(self._arcs[firsts[k]], self._trees, trimming) if is_whole[k] else single[k]
                for k in range(len(self.corpus))
            ]
        )

    def forests(self) -> Forests:
        forests = self._forests(self._decoding.trimming)
        return forests.reweighted(forests.edges["weight"].astype(np.float32))

    def space(self, k: int) -> Forests:
        return self._forests(WHOLE)

    def marginals(self, words: Longs, heads: Ints, scales: Sequence[float]) -> Doubles:
        """Sum over all trees, and not only those in a forest. An arc between two pieces has no probability."""
        pieces = self._pieces
        owners, dependents = pieces.sentence_of_word[words], pieces.positions[words]
        sizes = pieces.lengths[owners].astype(np.int64) + 1
        inner = np.where(heads == 0, 0, heads - self.corpus.positions[words] + dependents)
        is_inside = (heads == 0) | ((inner > 0) & (inner < sizes))
        starts = np.cumsum([0, *(scores.size for scores in self._arcs)])
        cells = starts[owners] + np.where(is_inside, inner, 0) * sizes + dependents
        tables = (
            [head_probabilities(scale * scores, self._trees).ravel() for scores in self._arcs] for scale in scales
        )
        return np.array([np.concatenate(table)[cells] * is_inside for table in tables])
