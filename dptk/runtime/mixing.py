"""This module mixes the bits of 64-bit hashes."""

import numpy as np

from dptk.runtime.declarations import inline

# Models depend on the constants below: changing one changes the model format.
GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio; multiplying by it spreads a key's bits
HALF = np.uint64(32)
SCRAMBLE_SHIFTS = _FIRST_SHIFT, _SECOND_SHIFT, _LAST_SHIFT = tuple(map(np.uint64, (30, 27, 31)))
SCRAMBLE_FACTORS = _FIRST_FACTOR, _SECOND_FACTOR = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@inline
def scramble(value: np.uint64) -> np.uint64:
    """Mix the bits with the SplitMix64 finaliser, so that each input bit affects every output bit."""
    value = (value ^ (value >> _FIRST_SHIFT)) * _FIRST_FACTOR
    value = (value ^ (value >> _SECOND_SHIFT)) * _SECOND_FACTOR
    return value ^ (value >> _LAST_SHIFT)
