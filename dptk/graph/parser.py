"""This module wraps the kernels of the graph-based parsers in Python classes that check their arguments."""

from collections.abc import Collection

import numpy as np
from pydantic import Field

from dptk.config.schema import Section
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.partial_trees import projective_part
from dptk.features.quantised import Quantised, Table, floats_or_quantised, table_length
from dptk.features.weights import table_size
from dptk.forest.batch import Forests
from dptk.forest.queries import tree_forests
from dptk.graph import parts as layout
from dptk.graph.candidates import Candidates, candidate_matrix
from dptk.graph.dense import best_heads, with_heads_fixed
from dptk.graph.forests import WHOLE, Trimming, build_forests
from dptk.graph.parts import list_parts
from dptk.graph.pieces import cut_into_pieces, join_pieces
from dptk.graph.pruning import Pruner
from dptk.graph.scoring import score_quantised, sentence_factors
from dptk.graph.search import TreeClass, decode
from dptk.graph.templates import PartFeatures, PartTemplates
from dptk.graph.training import Batch, PartTrainConfig, Rule, learn_trees
from dptk.learning.perceptron import PerceptronLearner
from dptk.learning.warm_start import new_perceptron
from dptk.runtime.arrays import Floats, Ints
from dptk.runtime.jit import kernel

PART_KINDS = {
    layout.FIRST_ORDER: [layout.ARC],
    layout.SECOND_ORDER: [layout.ARC, layout.SIBLING],
    layout.MODEL_1: [layout.ARC, layout.SIBLING, layout.GRANDCHILD, layout.GRAND_SIBLING],
    layout.MODEL_2: [layout.ARC, layout.SIBLING, layout.GRANDCHILD, layout.GRAND_SIBLING, layout.TRI_SIBLING],
}


class LengthConfig(Section):
    max_length: int = Field(
        250,
        ge=2,
        le=10_000,
        description="A sentence with more words than this is parsed in pieces, whose trees are then joined.",
    )


@kernel
def _parse(batch: Batch, weights: Floats, quantised: Quantised, heads: Ints) -> None:
    bounds = batch.words.bounds
    for sentence in range(len(bounds) - 1):
        factors = sentence_factors(batch.program, batch.words, sentence, table_length(weights, quantised))
        parts = list_parts(candidate_matrix(batch.candidates, bounds, sentence), batch.factorisation)
        scores = score_quantised(factors, parts, weights, quantised)
        decode(parts, scores, batch.trees, heads[bounds[sentence] : bounds[sentence + 1]])


class GraphParser:
    """A graph parser finds heads by scoring parts of trees. Weights are passed in, so one parser serves every epoch."""

    keeps_heads = False  # whether it searches only the trees that have the heads in its input
    is_narrowed = False  # whether it does so already in pruning, which then has far fewer arcs to score

    def __init__(
        self,
        factorisation: int,
        trees: TreeClass,
        features: PartFeatures,
        filled: Collection[Column],
        max_length: int,
        pruner: Pruner | None,
        trimming: Trimming = WHOLE,
    ) -> None:
        self.factorisation, self.trees, self.features = factorisation, trees, features
        self.max_length, self.pruner, self.trimming = max_length, pruner, trimming
        self.templates = PartTemplates(features, filled, PART_KINDS[factorisation])
        self.columns = self.templates.columns | (pruner.templates.columns if pruner else set())

    def candidates(self, corpus: Corpus) -> Candidates:
        among = Candidates.around if self.is_narrowed else Candidates.everything
        candidates = self.pruner.candidates(corpus, among) if self.pruner else among(corpus)
        if self.keeps_heads:
            # A search of a higher order starts from a projective tree.
            trees = self.trees._replace(projective=self.trees.projective or self.factorisation != layout.FIRST_ORDER)
            given = projective_part(corpus) if trees.projective else corpus.heads
            for start, heads in zip(candidates.starts, np.split(given, corpus.bounds[1:-1]), strict=False):
                allowed = candidates.allowed[start:][: (len(heads) + 1) ** 2].reshape(len(heads) + 1, -1)
                scores = with_heads_fixed(np.where(allowed, 0.0, -1.0), heads)
                allowed &= scores > -np.inf
                # Pruning may have left no tree with these heads, so the tree with the fewest pruned arcs is let in.
                allowed[best_heads(scores, trees), np.arange(1, len(allowed))] = True
        return candidates

    def batch(self, corpus: Corpus, candidates: Candidates) -> Batch:
        return Batch(self.templates.program, self.templates.words(corpus), candidates, self.factorisation, self.trees)

    def pieces(self, corpus: Corpus) -> Corpus:
        """Return the corpus with its overlong sentences cut into pieces."""
        return cut_into_pieces(corpus, self.max_length) if corpus.longest > self.max_length else corpus

    def parse(self, corpus: Corpus, weights: Table) -> Ints:
        pieces, heads = self.pieces(corpus), np.zeros(corpus.word_count, np.int32)
        _parse(self.batch(pieces, self.candidates(pieces)), *floats_or_quantised(weights), heads)
        return heads if pieces is corpus else join_pieces(corpus, pieces, heads, self.trees.single_root)

    def _forests(self, corpus: Corpus, weights: Floats, trimming: Trimming) -> Forests:
        if corpus.longest <= self.max_length:
            return build_forests(self.batch(corpus, self.candidates(corpus)), weights, trimming)
        is_long = corpus.lengths > self.max_length  # such a forest is the one tree made from pieces
        short, long = corpus.select(np.flatnonzero(~is_long)), corpus.select(np.flatnonzero(is_long))
        shorts = iter(self._forests(short, weights, trimming).graphs())
        longs = iter(tree_forests(long, self.parse(long, weights)).graphs())
        return Forests.of([next(longs if flag else shorts) for flag in is_long])

    def forests(self, corpus: Corpus, weights: Floats) -> Forests:
        return self._forests(corpus, weights, self.trimming)

    def search_space(self, corpus: Corpus, weights: Floats) -> Forests:
        """Return forests of all the trees that the search considers, without trimming them."""
        return self._forests(corpus, weights, WHOLE)


class GraphLearner(PerceptronLearner):
    """This learner trains a `GraphParser`'s weights. It searches the candidate arcs, to which it adds the gold ones."""

    def __init__(
        self,
        parser: GraphParser,
        corpus: Corpus,
        heads: Ints,
        candidates: Candidates,
        train: PartTrainConfig,
        seed: int,
        start: Floats | None = None,
    ) -> None:
        size = table_size(parser.features.bits, 2 * corpus.word_count * parser.templates.count, 0)
        candidates.allowed[candidates.cells(corpus, heads)] = True
        self.perceptron = new_perceptron(size, start)
        self._batch, self._heads = parser.batch(corpus, candidates), heads
        self._rule = Rule.of(train, seed, len(self.perceptron.weights))

    def learn(self, sentences: Ints) -> int:
        return learn_trees(self._batch, self._heads, sentences, self._rule, self.perceptron)
