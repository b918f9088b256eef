"""This module trains the reordering perceptron to put source words in the order of their translations."""

from collections.abc import Sequence

import numpy as np

from dptk.features.weights import table_size
from dptk.learning.loop import run_epochs
from dptk.learning.perceptron import Perceptron, PerceptronLearner, update
from dptk.reorder.hiero.bitext import Bitext, Tokens
from dptk.reorder.hiero.linear_ordering import local_search
from dptk.reorder.hiero.permutation import target_order
from dptk.reorder.hiero.reordering import PairFeatures, PairScorer, ReorderingModel, find_features, score_pairs
from dptk.runtime.arrays import Hashes, Ints
from dptk.runtime.jit import kernel, wide

_MAX_STEPS = 10  # of the local search, which nearly always stops sooner
_SCALE_SAMPLE = 1000


@kernel
def _learn(
    perceptron: Perceptron, scorer: PairScorer, tokens: Hashes, bounds: Ints, places: Ints, attach: bool, batch: Ints
) -> int:
    updates = 0
    for sentence in batch:
        start, end = bounds[sentence], bounds[sentence + 1]
        table, length = tokens[start + 2 * sentence : end + 2 * sentence + 2], wide(end - start)
        found = local_search(score_pairs(scorer, table), wide(_MAX_STEPS))
        gold = np.empty_like(found)
        ranks = np.empty_like(found)
        is_wrong = False
        target_order(places[start:end], length, attach, gold)
        for rank in range(length):
            ranks[gold[rank]] = rank
        for i in range(length):
            for j in range(i + 1, length):
                early, late = wide(found[i]), wide(found[j])
                if ranks[early] > ranks[late]:
                    is_wrong = True
                    for before, after, amount in ((late, early, 1.0), (early, late, -1.0)):
                        update(perceptron, scorer.rows, find_features(scorer, table, before, after), wide(0), amount)
        updates += is_wrong
        perceptron.clock[0] += 1
    return updates


class _Learner(PerceptronLearner):
    def __init__(
        self, features: PairFeatures, sources: Sequence[Tokens], text: Bitext, attach: bool, bits: int
    ) -> None:
        pairs = sum(len(tokens) ** 2 for tokens in sources)
        self.perceptron = Perceptron.zeros(table_size(bits, pairs * len(features.program.outputs), 1))
        self._scorer = PairScorer.of(features.program, self.perceptron.weights)
        self._data = np.concatenate(list(features.tables(sources))), text.source.bounds, text.reach(0)[:, 0].copy()
        self._attach = attach

    def learn(self, sentences: Ints) -> int:
        return _learn(self.perceptron, self._scorer, *self._data, self._attach, sentences)


def train_reordering(
    features: PairFeatures, sources: Sequence[Tokens], text: Bitext, *, attach: bool, bits: int, epochs: int, seed: int
) -> ReorderingModel:
    """Train a reordering model, and scale it so that swapping two words changes the score by 1 on average."""
    learner, lengths = _Learner(features, sources, text, attach, bits), np.diff(text.source.bounds)
    (weights,) = run_epochs([learner], lengths, None, epochs=epochs, seed=seed, threads=1, step="reordering").weights
    model, sample = ReorderingModel(features, weights, 1.0), sources[:: len(sources) // _SCALE_SAMPLE + 1]
    change = sum(float(np.abs(pairs - pairs.T).sum()) for pairs in model.pair_scores(sample))
    return model._replace(scale=sum(len(tokens) * (len(tokens) - 1) for tokens in sample) / change if change else 1.0)
