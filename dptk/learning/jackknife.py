"""Jackknifing gives predictions on the training data that are as inaccurate as those on new data.

The data is split into parts, called folds, and each fold is predicted by a model trained on the others.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from dptk.learning.checkpoint import State
from dptk.learning.steps import run_step, side_by_side
from dptk.runtime.arrays import Longs
from dptk.runtime.console import log

Fold = Callable[[Longs, Longs], State]  # (the other sentences, the fold's) -> the fold's output


def held_out(count: int, folds: int) -> list[Longs]:
    """Return the sentence indices of each fold.

    Folds are consecutive, so that a document's own sentences do not help to predict it.
    """
    return np.array_split(np.arange(count), min(folds, count))


def _output(count: int, run: Fold, fold: Longs, must_save: bool = False) -> State:
    return run_step("output", lambda: run(np.delete(np.arange(count), fold), fold), must_save=must_save)


def jackknife(name: str, count: int, folds: int, run: Fold, threads: int) -> list[State]:
    """Run the folds in parallel, each as a step of the checkpoint, and return their outputs in order."""
    parts, outputs = held_out(count, folds), []
    for output in side_by_side(name, partial(_output, count, run), parts, threads):
        outputs.append(output)
        log.info(f"fold {len(outputs)}/{len(parts)} done")
    return outputs


def save_fold(name: str, count: int, folds: int, run: Fold, number: int) -> None:
    """Compute one fold, counted from 1, and save it in the checkpoint, where `jackknife` will find it."""

    def save_if_chosen(numbered: tuple[int, Longs]) -> None:
        if numbered[0] == number:
            _output(count, run, numbered[1], must_save=True)

    list(side_by_side(name, save_if_chosen, list(enumerate(held_out(count, folds), 1)), threads=1))
