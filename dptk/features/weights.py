"""This module handles hashed weight tables, and packs them compactly for a model file.

A table is one flat array. A feature's row is the `width` weights from its hashed index on, one for each
class; rows overlap, so no space is wasted whatever the width.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dptk.runtime.arrays import Bytes, Floats, Rows, Shorts
from dptk.runtime.intrinsics import sum_16_columns, sum_64_columns
from dptk.runtime.jit import helper, kernel

Tensors = Mapping[str, NDArray[Any]]
_MAX_LEVEL = 2**15 - 1


def table_size(max_bits: int, expected_features: int, width: int) -> int:
    """Return the length of a weight table. Small treebanks get small ones, which train, save and load faster."""
    return 2 ** min(max_bits, max(12, math.ceil(math.log2(max(expected_features, 1))))) + width


def quantum(weights: Floats) -> float:
    """Return the smallest power of two that, as a unit, lets every weight be rounded to a 16-bit integer."""
    largest = max(float(weights.max()), -float(weights.min()), 1e-20)
    return 2.0 ** math.ceil(math.log2(largest / _MAX_LEVEL))


def quantise(weights: Floats) -> Floats:
    """Round the weights in place to what `pack` stores exactly, so that a saved model parses as it did on dev."""
    step = quantum(weights)
    weights /= step
    np.rint(weights, out=weights)
    weights *= step
    return weights


def pack(name: str, weights: Floats) -> Tensors:
    """Return arrays that store one bit for each weight, and 16 more for each weight that is not zero."""
    step, used = quantum(weights), weights != 0
    return {
        f"{name}.used": np.packbits(used, bitorder="little"),
        f"{name}.levels": np.rint(weights[used] / step).astype(np.int16),
        f"{name}.scale": np.array([step], np.float64),
        f"{name}.size": np.array([len(weights)], np.int64),
    }


def with_prefix(prefix: str, tensors: Tensors) -> Tensors:
    """Prefix the names of one component's arrays, so that they can be stored with those of the whole model."""
    return {prefix + name: array for name, array in tensors.items()}


def under_prefix(prefix: str, tensors: Tensors) -> Tensors:
    """Return the arrays whose names have the prefix, with the prefix removed. This undoes `with_prefix`."""
    return {name.removeprefix(prefix): array for name, array in tensors.items() if name.startswith(prefix)}


@helper
def sum_weights(weights: Floats, rows: Rows, count: int) -> float:
    total = np.float32(0)
    for k in range(count):
        total += weights[rows[k]]
    return float(total)


@helper
def sum_rows(weights: Floats | Shorts, rows: Rows, count: int, scores: Floats) -> None:
    """Write each class's score to `scores`, by summing the first `count` rows, which are as wide as `scores`."""
    width = len(scores)
    if width >= 16:
        for column in range(0, width - 63, 64):
            sum_64_columns(weights[column:], rows, count, scores[column:])
        for column in range(width & ~63, width, 16):
            start = min(column, width - 16)  # the last block overlaps the one before it
            sum_16_columns(weights[start:], rows, count, scores[start:])
        return
    for column in range(width):
        scores[column] = 0
        for k in range(count):
            scores[column] += weights[rows[k] + column]


@kernel
def _expand(used: Bytes, stored: Shorts, integers: Shorts) -> None:
    """Write the level of every weight. `stored` has one more than `used` has bits set."""
    taken = 0
    for index in range(len(integers)):
        bit = used[index >> 3] >> (index & 7) & 1
        integers[index] = stored[np.uint64(taken)] * bit
        taken += bit


class Packed:
    """This object holds what `pack` stored, and raises ValueError at once if its sizes do not fit together."""

    def __init__(self, name: str, tensors: Tensors, width: int) -> None:
        self._used, self._size = np.array(tensors[f"{name}.used"], np.uint8), int(tensors[f"{name}.size"][0])
        self._stored, self.step = tensors[f"{name}.levels"], float(tensors[f"{name}.scale"][0])
        used, size = self._used, self._size
        if not (width < size <= 8 * len(used) and size < 2**32 and used.ndim == 1 and 0 < self.step < 2**64):
            raise ValueError(f"'{name}' has the wrong size")
        if self._stored.shape != (int.from_bytes(used.tobytes(), "little").bit_count(),):
            raise ValueError(f"'{name}' has the wrong number of weights")

    def integers(self) -> Shorts:
        """Return each weight as a multiple of `step`."""
        integers = np.empty(self._size, np.int16)
        _expand(self._used, np.append(self._stored.astype(np.int16), np.int16(0)), integers)
        return integers

    def unpack(self) -> Floats:
        return self.integers() * np.float32(self.step)


def unpack(name: str, tensors: Tensors, width: int) -> Floats:
    """Rebuild the weight table that `pack` stored."""
    return Packed(name, tensors, width).unpack()
