"""This module names the array types that kernels take.

With one dtype for each role, a kernel has one signature and is compiled only once.
"""

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Shorts = NDArray[np.int16]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Hashes = NDArray[np.uint64]
Rows = NDArray[np.uint32]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Records = NDArray[np.void]


def byte_array(data: bytes) -> Bytes:
    """Copy bytes into a writable array, because numba treats a read-only array as a different type."""
    return np.frombuffer(bytearray(data), np.uint8)


def offsets_of(lengths: NDArray[np.integer]) -> Ints:
    """Return where each of several consecutive runs of these lengths begins, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int32)
    np.add.accumulate(lengths, dtype=np.int32, out=offsets[1:])
    return offsets


def ranges(starts: NDArray[np.integer], lengths: NDArray[np.integer]) -> Longs:
    """Return the concatenation of `range(start, start + length)` for each start and length."""
    offsets = offsets_of(lengths)
    return (starts - offsets[:-1]).repeat(lengths) + np.arange(offsets[-1], dtype=np.int64)


def require_within(values: NDArray[np.integer], low: int, high: int, name: str) -> None:
    """Raise ValueError unless all the values, which come from a file, lie in `range(low, high)`."""
    if values.size and not low <= values.min() <= values.max() < high:
        raise ValueError(f"its {name} are out of range")


def keep_freed_memory() -> None:
    """Make glibc reuse the memory of one batch for the next, instead of getting it from the system again.

    It keeps up to twice the size of the largest block that it has freed, if that block is under 32 MB.
    """
    np.empty(30 << 20, np.uint8)


def matching_pairs(first: NDArray[np.integer], second: NDArray[np.integer]) -> tuple[Longs, Longs]:
    """Return the places in two arrays of every pair of equal values."""
    candidates = np.flatnonzero(np.isin(second, first))
    order = candidates[np.argsort(second[candidates], kind="stable")]
    starts, ends = np.searchsorted(second[order], first), np.searchsorted(second[order], first, side="right")
    return np.repeat(np.arange(len(first)), ends - starts), order[ranges(starts, ends - starts)]
