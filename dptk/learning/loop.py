"""The one training loop: shuffled epochs, a line for each, and the best of them on dev."""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np
from pydantic import Field

from dptk.config.schema import Section
from dptk.learning.perceptron import Perceptron
from dptk.runtime.arrays import Floats, Ints
from dptk.runtime.console import log, progress
from dptk.runtime.threads import ordered_map, stop_if_abandoned

_BATCH_WORDS = 10_000  # a kernel call is short enough for Ctrl-C


class TrainConfig(Section):
    epochs: int = Field(10, ge=1, description="Passes over the training data.")


class Learner(Protocol):
    perceptron: Perceptron

    def learn(self, sentences: Ints) -> int:
        """Update on these sentences, in order, and return how many of them caused an update."""


Evaluation = Callable[[Sequence[Floats]], Mapping[str, float]]


class Outcome(NamedTuple):
    weights: Sequence[Floats]  # averaged, one table for each learner
    epoch: int
    dev_scores: Mapping[str, float]


def _learn(batch: Ints, learner: Learner) -> int:
    return learner.learn(batch)


def run_epochs(
    learners: Sequence[Learner],
    lengths: Ints,
    evaluate: Evaluation | None,
    *,
    epochs: int,
    seed: int,
    threads: int,
    stage: str | None = "",
) -> Outcome:
    """Train independent learners, side by side, on sentences of the given lengths.

    The epoch kept is the first whose scores from `evaluate` have the highest sum; without it, the last.
    `stage` names the training in its messages; None keeps it silent.
    """
    shuffler = np.random.RandomState(np.random.MT19937(seed))  # its streams never change with numpy
    batch_count = int(lengths.sum()) // _BATCH_WORDS + 1
    best: Outcome | None = None
    for epoch in range(1, epochs + 1):
        started, updates = time.perf_counter(), 0
        title = f"{stage} epoch {epoch:>{len(str(epochs))}}/{epochs}".lstrip()
        order = shuffler.permutation(len(lengths)).astype(np.int32)
        with progress(title, "sentences", len(order), shown=stage is not None) as advance:
            for batch in np.array_split(order, batch_count):
                stop_if_abandoned()
                first, *_ = ordered_map(partial(_learn, batch), learners, threads)
                updates += first
                advance(len(batch))
        scores: Mapping[str, float] = {}
        if evaluate or epoch == epochs:
            weights = [learner.perceptron.averaged() for learner in learners]
            scores = evaluate(weights) if evaluate else {}
            if best is None or sum(scores.values()) > sum(best.dev_scores.values()):
                best = Outcome(weights, epoch, scores)
        report = [title, f"updates {100 * updates / len(order):5.1f}%"]
        report += [f"dev {name.upper()} {score:.2f}" for name, score in scores.items()]
        if stage is not None:
            log.info("  ".join([*report, f"{time.perf_counter() - started:.1f} s"]))
    assert best is not None
    return best
