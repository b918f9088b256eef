"""Outputs on the training data that look like outputs on new data: each fold from a model that never saw it."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from dptk.runtime.arrays import Longs
from dptk.runtime.console import log
from dptk.runtime.threads import ordered_map

Output = TypeVar("Output")


def jackknife(count: int, folds: int, run: Callable[[Longs, Longs], Output], threads: int) -> list[Output]:
    """Call `run(the other sentences, the fold's)` for each fold, in parallel.

    Folds are consecutive runs, so that a document's own sentences do not help to predict it.
    """
    everything = np.arange(count)
    held_out = np.array_split(everything, min(folds, count))
    outputs = []
    for output in ordered_map(lambda fold: run(np.delete(everything, fold), fold), held_out, threads):
        outputs.append(output)
        log.info(f"fold {len(outputs)}/{len(held_out)} done")
    return outputs
