"""This module keeps a loaded weight table in 16 bits, as its file has it.

Parsing mostly waits for weights to come from memory, and half the bytes come sooner. Stored weights are whole multiples
of one step, called their levels, so sums of levels give exactly the same scores.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from dptk.features.weights import Packed, Tensors
from dptk.runtime.arrays import Floats, Shorts
from dptk.runtime.jit import inline

EXACT_ROWS = 512  # a float32 holds the sum of so many levels exactly


class Levels(NamedTuple):
    values: Shorts  # empty if a kernel is to read floats
    step: float


NO_LEVELS = Levels(np.zeros(0, np.int16), 1.0)
_NO_FLOATS = np.zeros(0, np.float32)


class LoadedTable:
    """A loaded table has its levels at once, and its floats only if something asks for them."""

    def __init__(self, name: str, tensors: Tensors, width: int) -> None:
        packed = Packed(name, tensors, width)
        self.levels = Levels(packed.levels(), packed.step)

    def __len__(self) -> int:
        return len(self.levels.values)

    @cached_property
    def floats(self) -> Floats:
        return self.levels.values * np.float32(self.levels.step)


Table = Floats | LoadedTable  # a table that is still in training, or has just been trained, is plain floats


def floats_of(table: Table) -> Floats:
    return table.floats if isinstance(table, LoadedTable) else table


def floats_or_levels(table: Table, most_rows: int = 0) -> tuple[Floats, Levels]:
    """Return the table in both forms, with the one that a kernel should not read left empty.

    `most_rows` says how many rows the kernel may add up as whole numbers.
    """
    if isinstance(table, LoadedTable) and most_rows <= EXACT_ROWS:
        return _NO_FLOATS, table.levels
    return floats_of(table), NO_LEVELS


def in_use(floats: Floats, levels: Levels) -> Floats | Shorts:
    """Return the form of a table that a kernel reads."""
    return levels.values if len(levels.values) else floats


@inline
def table_length(floats: Floats, levels: Levels) -> int:
    return max(len(floats), len(levels.values))
