"""The order of the epochs, the choice of the best one, and jackknifing."""

import numpy as np
import pytest

from dptk.learning.jackknife import jackknife
from dptk.learning.loop import run_epochs


class Recorder:
    """A learner whose only weight is the number of sentences that it has seen."""

    def __init__(self):
        self.seen = []

    def learn(self, sentences):
        self.seen += sentences.tolist()
        return 0

    def state(self):
        return {}

    def snapshot(self):
        return np.float32([len(self.seen)])


def train(evaluate, epochs):
    learner = Recorder()
    return learner, run_epochs([learner], np.ones(10, np.int32), evaluate, epochs=epochs, seed=1, threads=1, step=None)


@pytest.mark.parametrize(
    ("scores", "best"),
    [([(80, 70), (90, 50), (85, 75), (70, 76)], 3), ([(80, 70), (85, 75), (85, 75), (80, 70)], 2)],
    ids=["the highest sum", "the first of equals"],
)
def test_the_best_epoch_is_kept_with_its_weights_and_scores(scores, best):
    by_epoch = [{"uas": uas, "las": las} for uas, las in scores]
    _, outcome = train(lambda weights: by_epoch[int(weights[0][0]) // 10 - 1], len(scores))
    assert (outcome.epoch, outcome.weights[0][0], outcome.dev_scores) == (best, 10 * best, by_epoch[best - 1])


def test_each_epoch_sees_every_sentence_once_in_a_new_order():
    learner, outcome = train(None, 3)
    orders = {tuple(learner.seen[start : start + 10]) for start in (0, 10, 20)}
    assert [sorted(order) for order in orders] == [list(range(10))] * 3
    assert (outcome.epoch, outcome.weights[0][0]) == (3, 30)


def test_a_fold_is_predicted_from_all_other_sentences_and_none_of_its_own():
    outputs = jackknife("folds", 7, 3, lambda others, fold: {"others": others, "fold": fold}, threads=1)
    assert [(output["fold"].tolist(), output["others"].tolist()) for output in outputs] == [
        ([0, 1, 2], [3, 4, 5, 6]),
        ([3, 4], [0, 1, 2, 5, 6]),
        ([5, 6], [0, 1, 2, 3, 4]),
    ]
