"""This module declares operations that numba lacks. They take contiguous arrays.

The bodies here say what they do, and serve when bounds are checked. Otherwise `dptk.runtime.instructions` replaces them
with vector instructions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dptk.runtime.arrays import Bytes, Flags, Floats, Hashes, Ints, Rows, Shorts
from dptk.runtime.jit import inline

MARKED_BYTES = 63
OVERREAD = 16  # `first_largest` reads this many items at a time


def prefetch(weights: NDArray[Any], index: int) -> None:
    """Start loading `weights[index]` into the cache, without waiting for it."""


@inline
def _sum_columns(weights: Floats | Shorts, rows: Rows, count: int, total: Floats, columns: int) -> None:
    for column in range(columns):
        total[column] = 0
        for k in range(count):
            total[column] += weights[rows[k] + column]


def sum_4_columns(weights: Floats | Shorts, rows: Rows, count: int, total: Floats) -> None:
    """Set `total[j]` to the sum of `weights[rows[k] + j]` over k < count, for j < 4."""
    _sum_columns(weights, rows, count, total, 4)


def sum_16_columns(weights: Floats | Shorts, rows: Rows, count: int, total: Floats) -> None:
    """Set `total[j]` to the sum of `weights[rows[k] + j]` over k < count, for j < 16."""
    _sum_columns(weights, rows, count, total, 16)


def sum_64_columns(weights: Floats | Shorts, rows: Rows, count: int, total: Floats) -> None:
    """Set `total[j]` to the sum of `weights[rows[k] + j]` over k < count, for j < 64."""
    _sum_columns(weights, rows, count, total, 64)


def first_largest(scores: Floats, start: int, end: int, allowed: Flags) -> int:
    """Return the first index from `start` up to `end` with the largest score of those allowed, or `start` if none is.

    Both arrays must reach `OVERREAD` items past `end`.
    """
    best, best_score = start, -np.inf
    for index in range(start, end):
        if allowed[index] and scores[index] > best_score:
            best, best_score = index, scores[index]
    return best


def move_items(source: Bytes | Ints, start: int, count: int, target: Bytes | Ints, at: int) -> None:
    """Copy `count` items, which is not negative, from `source[start:]` to another part of memory, `target[at:]`."""
    for offset in range(count):
        target[at + offset] = source[start + offset]


def find_byte(data: Bytes, start: int, byte: int) -> int:
    """Return where the byte first stands from `start` on, or the length of the data. `start` is at most that length."""
    while start < len(data) and data[start] != byte:
        start += 1
    return start


@inline
def mark_one_by_one(data: Bytes, start: int, end: int, low: int, high: int) -> int:
    marks = 0
    for k in range(min(end - start, MARKED_BYTES)):
        marks |= int(low <= data[start + k] <= high) << k
    return marks


def mark_bytes(data: Bytes, start: int, end: int, low: int, high: int) -> int:
    """Return a number whose bit k is set if `low <= data[start + k] <= high`, for MARKED_BYTES bytes or up to `end`."""
    return mark_one_by_one(data, start, end, low, high)


def count_bits(number: int) -> int:
    """Return how many bits are set in a number that is not negative."""
    total = 0
    while number:
        total, number = total + 1, number & number - 1
    return total


@inline
def lowest_bit(number: int) -> int:
    """Return the place of the lowest bit that is set in a positive number."""
    return count_bits(~number & number - 1)


def call_unrolled(address: int, tokens: Hashes, state: Ints, weights: Floats | Shorts, rows: Rows) -> np.uint64:
    """Call a function that `dptk.features.unrolling` made. Only compiled code without bounds checks can."""
    raise NotImplementedError
