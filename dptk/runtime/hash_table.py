"""Open addressing on 64-bit keys, for kernels. Values live in arrays beside the keys."""

import numpy as np

from dptk.runtime.arrays import Hashes
from dptk.runtime.jit import inline, wide

EMPTY = np.uint64(0)  # never a key
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


@inline
def home_slot(keys: Hashes, key: np.uint64) -> int:
    return wide((key * _GOLDEN >> _HALF) * np.uint64(len(keys)) >> _HALF)


@inline
def find_slot(keys: Hashes, key: np.uint64) -> int:
    """Where the key is, or else the EMPTY slot where it belongs. The table must never be full."""
    slot = home_slot(keys, key)
    while keys[slot] != key and keys[slot] != EMPTY:
        slot = slot + 1 if slot + 1 < len(keys) else 0
    return slot
