"""This module keeps a loaded weight table in 16 bits, as its file has it.

Parsing mostly waits for weights to come from memory, and half the bytes come sooner. Stored weights are whole multiples
of one step, so sums of those integers give exactly the same scores.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from dptk.features.weights import Packed, Tensors
from dptk.runtime.arrays import Floats, Shorts
from dptk.runtime.jit import inline

EXACT_ROWS = 512  # a float32 holds the sum of so many integers exactly


class Quantised(NamedTuple):
    """Each weight is its value times the step."""

    values: Shorts  # empty if a kernel is to read floats
    step: float


NOT_QUANTISED = Quantised(np.zeros(0, np.int16), 1.0)
_NO_FLOATS = np.zeros(0, np.float32)


class LoadedTable:
    """A loaded table has its integers at once, and its floats only if something asks for them."""

    def __init__(self, name: str, tensors: Tensors, width: int) -> None:
        packed = Packed(name, tensors, width)
        self.quantised = Quantised(packed.integers(), packed.step)

    def __len__(self) -> int:
        return len(self.quantised.values)

    @cached_property
    def floats(self) -> Floats:
        return self.quantised.values * np.float32(self.quantised.step)


Table = Floats | LoadedTable  # a table that is still in training, or has just been trained, is plain floats


def floats_of(table: Table) -> Floats:
    return table.floats if isinstance(table, LoadedTable) else table


def floats_or_quantised(table: Table, most_rows: int = 0) -> tuple[Floats, Quantised]:
    """Return the table in both forms, with the one that a kernel should not read left empty.

    `most_rows` says how many rows the kernel may add up as whole numbers.
    """
    if isinstance(table, LoadedTable) and most_rows <= EXACT_ROWS:
        return _NO_FLOATS, table.quantised
    return floats_of(table), NOT_QUANTISED


def in_use(floats: Floats, quantised: Quantised) -> Floats | Shorts:
    """Return the form of a table that a kernel reads."""
    return quantised.values if len(quantised.values) else floats


@inline
def table_length(floats: Floats, quantised: Quantised) -> int:
    return max(len(floats), len(quantised.values))
