"""This module gives kernels a hash table with open addressing and 64-bit keys.

The values are kept in arrays parallel to the keys.
"""

import numpy as np

from dptk.runtime.arrays import Hashes, Ints
from dptk.runtime.jit import inline, kernel, wide
from dptk.runtime.mixing import GOLDEN, HALF

EMPTY = np.uint64(0)  # never a key


@inline
def home_slot(keys: Hashes, key: np.uint64) -> int:
    """Return the slot at which the search for a key starts."""
    return wide((key * GOLDEN >> HALF) * np.uint64(len(keys)) >> HALF)


@inline
def find_slot(keys: Hashes, key: np.uint64) -> int:
    """Return the slot that holds the key, or else the EMPTY slot where it belongs. The table must never be full."""
    slot = home_slot(keys, key)
    while keys[slot] != key and keys[slot] != EMPTY:
        slot = slot + 1 if slot + 1 < len(keys) else 0
    return slot


@kernel
def _insert(table: tuple[Hashes, Ints], keys: Hashes, values: Ints) -> None:
    for index in range(len(keys)):
        slot = find_slot(table[0], keys[index])
        table[0][slot], table[1][slot] = keys[index], values[index]


@kernel
def _look_up(table: tuple[Hashes, Ints], keys: Hashes, values: Ints) -> None:
    for index in range(len(keys)):
        values[index] = table[1][find_slot(table[0], keys[index])]


def new_table(keys: Hashes, values: Ints, missing: int = -1) -> tuple[Hashes, Ints]:
    if keys.shape != values.shape or keys.ndim != 1:
        raise ValueError("a table needs a value for each key")
    table = np.zeros(2 * len(keys) + 1, np.uint64), np.full(2 * len(keys) + 1, missing, np.int32)
    _insert(table, keys, values)
    return table


def look_up(table: tuple[Hashes, Ints], keys: Hashes) -> Ints:
    values = np.empty(len(keys), np.int32)
    _look_up(table, keys, values)
    return values
