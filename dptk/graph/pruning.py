"""This module prunes arcs before the main search: a small first-order model keeps each word's probable heads.

The model is log-linear and trained for likelihood, so its arc marginals are probabilities. It prunes its own
training sentences, so it is kept too weak to memorise them: few lexical templates, and few epochs.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field

from dptk.corpus.corpus import Column, Corpus
from dptk.features.quantised import Quantised, Table, floats_of, floats_or_quantised, table_length
from dptk.features.weights import table_size
from dptk.graph.candidates import Candidates, candidate_matrix
from dptk.graph.first_order import best_projective_tree
from dptk.graph.parts import ARC, DEPENDENT, FIRST_ORDER, HEAD, arc_matrix, list_parts
from dptk.graph.scoring import listed_part_rows, max_part_rows, score_parts, score_quantised, sentence_factors
from dptk.graph.search import TreeClass, arc_marginals
from dptk.graph.templates import PartFeatures, PartProgram, PartTemplates, Words
from dptk.learning.perceptron import Perceptron, PerceptronLearner, update
from dptk.runtime.arrays import Doubles, Flags, Floats, Ints, Longs
from dptk.runtime.jit import helper, kernel, wide

_TRAINING_WINDOW = 8.0  # marginals within about exp(-8) are precise enough for a gradient
_NEGLIGIBLE_GRADIENT = 2e-3


class PruningConfig(PartFeatures):
    enabled: bool = Field(
        True,
        description="If true, a small first-order model removes unlikely arcs before the search. If false, every arc "
        "is a candidate.",
    )
    threshold: float = Field(
        1e-4,
        gt=0,
        le=1,
        description="The pruner keeps a head if its probability is at least this share of that of the word's best "
        "head.",
    )
    max_heads: int = Field(
        12,
        ge=1,
        description="The pruner keeps at most this many heads for a word, plus its head in the pruner's best "
        "projective tree.",
    )
    crossing: bool = Field(
        False,
        description="If true, the pruner learns trees with crossing arcs even for a projective parser. Members of an "
        "ensemble then learn the same pruner, which runs only once.",
    )
    epochs: int = Field(3, ge=1, description="The pruner is trained for this many passes over the training data.")
    learning_rate: float = Field(
        0.05, gt=0, description="The pruner is trained by averaged stochastic gradient descent with this step size."
    )


class _Batch(NamedTuple):
    program: PartProgram
    words: Words
    trees: TreeClass
    weights: Floats


@helper
def _keep_probable(marginals: Doubles, threshold: float, max_heads: int, allowed: Flags) -> None:
    for dependent in range(len(allowed)):
        column, floor = marginals[:, dependent], 0.0
        for head in range(len(allowed)):
            allowed[head, dependent] = False
        for _ in range(max_heads):
            best = 0
            for head in range(1, len(allowed)):
                best = head if column[head] > column[best] else best
            if column[best] <= 0 or column[best] < floor:
                break
            floor = max(floor, threshold * column[best])
            allowed[best, dependent], column[best] = True, 0


@kernel
def _prune(batch: _Batch, quantised: Quantised, threshold: float, max_heads: int, candidates: Candidates) -> None:
    for sentence in range(len(batch.words.bounds) - 1):
        allowed = candidate_matrix(candidates, batch.words.bounds, sentence)
        factors = sentence_factors(batch.program, batch.words, sentence, table_length(batch.weights, quantised))
        parts = list_parts(allowed, wide(FIRST_ORDER))
        matrix = arc_matrix(parts, score_quantised(factors, parts, batch.weights, quantised))
        _keep_probable(arc_marginals(matrix, batch.trees, 2 - np.log(threshold))[0], threshold, max_heads, allowed)
        # The best projective tree is always kept, so that every decoder has one to find.
        heads = np.empty(len(allowed) - 1, np.int32)
        best_projective_tree(matrix, batch.trees.single_root, heads)
        for word in range(len(heads)):
            allowed[heads[word], word + 1] = True


@kernel
def _learn(batch: _Batch, gold: Ints, rate: float, order: Ints, perceptron: Perceptron) -> int:
    """Step along each sentence's gradient of the log likelihood, which is its gold features minus the expected ones."""
    bounds = batch.words.bounds
    for sentence in order:
        heads = gold[bounds[sentence] : bounds[sentence + 1]]
        factors = sentence_factors(batch.program, batch.words, wide(sentence), len(batch.weights))
        parts = list_parts(np.ones((len(heads) + 1, len(heads) + 1), np.bool_), wide(FIRST_ORDER))
        matrix = arc_matrix(parts, score_parts(factors, parts, batch.weights))
        marginals, _ = arc_marginals(matrix, batch.trees, _TRAINING_WINDOW)
        rows = np.empty(max_part_rows(factors), np.uint32)
        for arc in range(len(parts.table)):
            head, dependent = parts.table[arc, HEAD], parts.table[arc, DEPENDENT]
            gradient = (heads[dependent - 1] == head) - marginals[head, dependent]
            if abs(gradient) > _NEGLIGIBLE_GRADIENT:
                update(perceptron, rows, listed_part_rows(factors, parts, arc, rows, wide(0)), wide(0), rate * gradient)
        perceptron.clock[0] += 1
    return len(order)


@kernel
def _weigh_heads(batch: _Batch, heads: Ints, best: Ints, probabilities: Doubles) -> None:
    for sentence in range(len(batch.words.bounds) - 1):
        first, length = batch.words.bounds[sentence], batch.words.bounds[sentence + 1] - batch.words.bounds[sentence]
        factors = sentence_factors(batch.program, batch.words, sentence, len(batch.weights))
        parts = list_parts(np.ones((length + 1, length + 1), np.bool_), wide(FIRST_ORDER))
        marginals, _ = arc_marginals(arc_matrix(parts, score_parts(factors, parts, batch.weights)), batch.trees, 40.0)
        for word in range(first, first + length):
            column, best[word] = marginals[:, word - first + 1], 0
            for head in range(length + 1):
                best[word] = head if column[head] > column[best[word]] else best[word]
            probabilities[0, word], probabilities[1, word] = column[heads[word]], column[best[word]]


# The members of an ensemble parse the same batch in turn, so its latest candidates are kept as long as it is.
_LATEST: "WeakKeyDictionary[Corpus, tuple[Pruner, Table, Candidates]]" = WeakKeyDictionary()


def select_with_candidates(corpus: Corpus, sentences: Longs) -> Corpus:
    """Return some of the sentences, which keep any candidates that a pruner has found for them."""
    selected = corpus.select(sentences)
    if corpus in _LATEST:
        pruner, weights, (starts, allowed) = _LATEST[corpus]
        kept = np.concatenate([allowed[starts[sentence] : starts[sentence + 1]] for sentence in sentences])
        _LATEST[selected] = pruner, weights, Candidates.everything(selected)._replace(allowed=kept)
    return selected


class Pruner:
    def __init__(self, config: PruningConfig, filled: Collection[Column], trees: TreeClass) -> None:
        self.config, self.trees = config, trees._replace(projective=trees.projective and not config.crossing)
        self.templates = PartTemplates(config, filled, [ARC])
        self.weights: Table = np.zeros(1, np.float32)
        self._settings = config.model_dump(exclude={"crossing"}), self.trees, self.templates.tokens.attributes

    def batch(self, corpus: Corpus, weights: Floats) -> _Batch:
        return _Batch(self.templates.program, self.templates.words(corpus), self.trees, weights)

    def weigh_heads(self, corpus: Corpus, weights: Floats) -> tuple[Ints, Doubles]:
        """Return each word's likeliest head, and two rows of probabilities: of the corpus's heads, and of those."""
        best, probabilities = np.empty_like(corpus.heads), np.empty((2, corpus.word_count))
        _weigh_heads(self.batch(corpus, weights), np.maximum(corpus.heads, 0), best, probabilities)
        return best, probabilities

    def _shared(self, corpus: Corpus) -> Candidates | None:
        """Return the candidates that this pruner, or an equal one, has just found for the batch."""
        if corpus not in _LATEST:
            return None
        other, weights, candidates = _LATEST[corpus]
        if other._settings != self._settings:
            return None
        if weights is not self.weights and not np.array_equal(floats_of(weights), floats_of(self.weights)):
            return None
        self.weights = weights  # so that they are compared only once
        return candidates

    def candidates(self, corpus: Corpus, among: Callable[[Corpus], Candidates] = Candidates.everything) -> Candidates:
        """Return the probable arcs among those that `among` gives, which must be the same for all who share a batch."""
        if (found := self._shared(corpus)) is None:
            found, (floats, quantised) = among(corpus), floats_or_quantised(self.weights)
            _prune(self.batch(corpus, floats), quantised, float(self.config.threshold), self.config.max_heads, found)
            _LATEST[corpus] = self, self.weights, found
        return found._replace(allowed=found.allowed.copy())


class PrunerLearner(PerceptronLearner):
    def __init__(self, pruner: Pruner, corpus: Corpus, heads: Ints) -> None:
        size = table_size(pruner.config.bits, 2 * corpus.word_count * pruner.templates.count, 0)
        self.perceptron = Perceptron.zeros(size)
        self._batch, self._heads = pruner.batch(corpus, self.perceptron.weights), heads
        self._rate = float(pruner.config.learning_rate)

    def learn(self, sentences: Ints) -> int:
        return _learn(self._batch, self._heads, self._rate, sentences, self.perceptron)
