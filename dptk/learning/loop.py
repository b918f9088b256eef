"""The training loop runs shuffled epochs, logs each one, and keeps the one that scores best on dev."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from dptk.features.weights import Tensors
from dptk.learning.checkpoint import State
from dptk.learning.steps import Progress, run_step
from dptk.runtime.arrays import Floats, Ints
from dptk.runtime.console import log, progress
from dptk.runtime.threads import ordered_map, stop_if_abandoned

CHUNK_WORDS = 10_000  # a kernel call is short enough for Ctrl-C


class Learner(Protocol):
    """A learner improves the parameters of one part of a model, a batch of sentences at a time."""

    def learn(self, sentences: Ints) -> int:
        """Update on these sentences, in order, and return how many of them caused an update."""

    def state(self) -> Tensors:
        """Return the arrays that learning changes, not copies. Resuming from a checkpoint overwrites them."""

    def snapshot(self) -> Floats:
        """Return a copy of the parameters to predict with if training ended now."""


Evaluation = Callable[[Sequence[Floats]], Mapping[str, float]]
Turn = Callable[[], tuple[Sequence[Learner], Ints]]  # makes learners of other sentences, and gives their lengths


class Outcome(NamedTuple):
    weights: Sequence[Floats]  # a snapshot of each learner
    epoch: int
    dev_scores: Mapping[str, float]

    def state(self) -> State:
        tables = {f"averaged-{k}": table for k, table in enumerate(self.weights)}
        return {**tables, "best-epoch": self.epoch, "dev": dict(self.dev_scores)}

    @staticmethod
    def of(state: State, learners: Sequence[Learner]) -> "Outcome":
        tables = [state[f"averaged-{k}"] for k in range(len(learners))]
        for table, own in zip(tables, (learner.state().get("weights") for learner in learners), strict=True):
            if own is not None and (table.shape, table.dtype) != (own.shape, own.dtype):
                raise ValueError("its weights have the wrong size")
        return Outcome(tables, state["best-epoch"], state["dev"])


class _Training:
    """This class holds the state of a training run, which together with the seed decides the rest of the run."""

    def __init__(self, learners: Sequence[Learner]) -> None:
        self.learners = learners
        self.epoch, self.seen, self.updates = 1, 0, 0  # the last two count sentences of this epoch
        self.best: Outcome | None = None

    def _arrays(self) -> dict[str, Any]:
        return {
            f"{name}-{k}": array for k, learner in enumerate(self.learners) for name, array in learner.state().items()
        }

    def hand_over(self, learners: Sequence[Learner]) -> None:
        """Let these learners go on from where the present ones are."""
        old, self.learners = self._arrays(), learners
        for name, array in self._arrays().items():
            array[:] = old[name]

    def state(self) -> State:
        best = self.best.state() if self.best else {}
        return {**self._arrays(), **best, "epoch": self.epoch, "seen": self.seen, "updates": self.updates}

    def restore(self, state: State, epochs: int) -> None:
        for name, array in self._arrays().items():
            array[:] = state[name]  # in place: the learners' kernels hold these arrays
            if not np.isfinite(array).all():
                raise ValueError("its weights are not all numbers")
        self.epoch, self.seen, self.updates = state["epoch"], state["seen"], state["updates"]
        if not (1 <= self.epoch <= epochs and self.seen >= 0):
            raise ValueError("its place in the training is out of range")
        self.best = Outcome.of(state, self.learners) if "best-epoch" in state else None

    def learn(self, batch: Ints, threads: int) -> None:
        stop_if_abandoned()
        first, *_ = ordered_map(lambda learner: learner.learn(batch), self.learners, threads)
        self.seen, self.updates = self.seen + len(batch), self.updates + int(first)

    def judge(self, evaluate: Evaluation | None) -> Mapping[str, float]:
        weights = [learner.snapshot() for learner in self.learners]
        scores = evaluate(weights) if evaluate else {}
        if self.best is None or sum(scores.values()) > sum(self.best.dev_scores.values()):
            self.best = Outcome(weights, self.epoch, scores)
        return scores


def _batches(order: Ints, lengths: Ints, seen: int, words: int) -> list[Ints]:
    """Return the rest of an epoch's batches, which are the same whether or not the run was stopped."""
    batches = np.array_split(np.arange(len(order)), int(lengths.sum()) // words + 1)
    return [order[places[places >= seen]] for places in batches if len(places) and places[-1] >= seen]


def run_epochs(
    learners: Sequence[Learner],
    lengths: Ints,
    evaluate: Evaluation | None,
    *,
    epochs: int,
    seed: int,
    threads: int,
    step: str | None = "",
    chunk_words: int = CHUNK_WORDS,
    turns: Sequence[Turn] = (),
) -> Outcome:
    """Train independent learners in parallel, on sentences of the given lengths.

    The epoch kept is the first whose scores from `evaluate` have the highest sum, or the last if there is no
    `evaluate`. `step` names the run in messages and in the checkpoint. Pass None for a run inside a step that
    saves its own result: the run is then silent, and only its progress is saved.

    Data that is too large for memory comes in portions, which take turns, an epoch each: first that of `learners`, and
    then those of `turns`. There are at least enough epochs for each to have one.
    """
    epochs = max(epochs, len(turns) + 1)

    def train() -> State:
        training, saved = _Training(learners), Progress()
        if state := saved.load():
            training.restore(state, epochs)
            del state
        shuffler = np.random.RandomState(np.random.MT19937(seed))  # its streams never change with numpy
        for epoch in range(1, epochs + 1):
            started, order = time.perf_counter(), shuffler.permutation(len(lengths)).astype(np.int32)
            if epoch < training.epoch:
                continue
            own = lengths
            if turn := (epoch - 1) % (len(turns) + 1):
                others, own = turns[turn - 1]()
                order = np.random.RandomState(np.random.MT19937([seed, epoch])).permutation(len(own)).astype(np.int32)
                training.hand_over(others)
                del others
            title = f"{step} epoch {epoch:>{len(str(epochs))}}/{epochs}".lstrip()
            with progress(title, "sentences", len(order), shown=step is not None) as advance:
                advance(training.seen)
                for batch in _batches(order, own, training.seen, chunk_words):
                    training.learn(batch, threads)
                    advance(len(batch))
                    saved.save_if_due(training.state)
            if turn:
                training.hand_over(learners)
            scores = training.judge(evaluate) if evaluate or epoch == epochs else {}
            report = [title, f"updates {100 * training.updates / len(order):5.1f}%"]
            report += [f"dev {name.upper()} {score:.2f}" for name, score in scores.items()]
            if step is not None:
                log.info("  ".join([*report, f"{time.perf_counter() - started:.1f} s"]))
            training.epoch = epoch + 1
            training.seen = 0
            training.updates = 0
        assert training.best is not None
        return training.best.state()

    return Outcome.of(train() if step is None else run_step(step or "main", train), learners)
