"""Names for the array types that kernels take. One dtype for each role keeps a kernel to one signature."""

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Hashes = NDArray[np.uint64]
Rows = NDArray[np.uint32]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Records = NDArray[np.void]


def byte_array(data: bytes) -> Bytes:
    """A writable copy: to numba, a read-only array is another type."""
    return np.frombuffer(bytearray(data), np.uint8)


def offsets_of(lengths: NDArray[np.integer]) -> Ints:
    """Where each of a row of runs begins, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def ranges(starts: NDArray[np.integer], lengths: NDArray[np.integer]) -> Longs:
    """The concatenation of `range(start, start + length)` for each pair."""
    offsets = offsets_of(lengths)
    return np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1], dtype=np.int64)
