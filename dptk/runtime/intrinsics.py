"""This module declares operations that numba lacks. They take contiguous arrays.

The bodies here are portable. A back end may replace them with the processor's own instructions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dptk.runtime.arrays import Bytes, Flags, Floats, Hashes, Ints, Rows, Shorts
from dptk.runtime.declarations import inline

CACHE_LINE = 64  # bytes
MARKED_BYTES = 63
OVERREAD = 16  # `first_largest` reads this many items at a time


@inline
def prefetch(weights: NDArray[Any], index: int) -> None:
    """Start loading `weights[index]` into the cache, without waiting for it."""


@inline
def _sum_columns(weights: Floats | Shorts, rows: Rows, count: int, total: Floats, columns: int) -> None:
    for column in range(np.uint64(columns)):
        total[column] = 0
    for k in range(np.uint64(count)):
        row = np.uint64(rows[k])
        for column in range(np.uint64(columns)):
            total[column] += np.float32(weights[row + column])


@inline
def sum_4_columns(weights: Floats | Shorts, rows: Rows, count: int, total: Floats) -> None:
    """Set `total[j]` to the sum of `weights[rows[k] + j]` over k < count, for j < 4."""
    _sum_columns(weights, rows, count, total, 4)


@inline
def sum_16_columns(weights: Floats | Shorts, rows: Rows, count: int, total: Floats) -> None:
    """Set `total[j]` to the sum of `weights[rows[k] + j]` over k < count, for j < 16."""
    _sum_columns(weights, rows, count, total, 16)


@inline
def sum_64_columns(weights: Floats | Shorts, rows: Rows, count: int, total: Floats) -> None:
    """Set `total[j]` to the sum of `weights[rows[k] + j]` over k < count, for j < 64."""
    _sum_columns(weights, rows, count, total, 64)


@inline
def first_largest(scores: Floats, start: int, end: int, allowed: Flags) -> int:
    """Return the first index from `start` up to `end` with the largest score of those allowed, or `start` if none is.

    Both arrays must reach `OVERREAD` items past `end`.
    """
    best, best_score = start, -np.inf
    for index in range(start, end):
        if allowed[index] and scores[index] > best_score:
            best, best_score = index, scores[index]
    return best


@inline
def move_items(source: Bytes | Ints, start: int, count: int, target: Bytes | Ints, at: int) -> None:
    """Copy `count` items, which is not negative, from `source[start:]` to another part of memory, `target[at:]`."""
    for offset in range(count):
        target[at + offset] = source[start + offset]


@inline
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


@inline
def mark_bytes(data: Bytes, start: int, end: int, low: int, high: int) -> int:
    """Return a number whose bit k is set if `low <= data[start + k] <= high`, for MARKED_BYTES bytes or up to `end`."""
    return mark_one_by_one(data, start, end, low, high)


@inline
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


@inline
def can_call(address: int) -> bool:
    """Tell whether `call_unrolled` can run the machine code at this address. Portable code never can."""
    return False


@inline
def call_unrolled(address: int, tokens: Hashes, state: Ints, weights: Floats | Shorts, rows: Rows) -> np.uint64:
    """Call a function that a back end's `unroll` made, if `can_call` allows it."""
    return np.uint64(0)
