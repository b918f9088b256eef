"""This module searches for a good word order as a linear ordering problem (Tromble and Eisner 2009).

An order scores the sum of `pairs[a, b]` over all words a placed anywhere before b.
"""

import numpy as np

from dptk.runtime.arrays import Doubles, Ints
from dptk.runtime.jit import allocating, inline, kernel, wide

_LEAST_GAIN = 1e-9  # a smaller gain may be a rounding error


@allocating
def running_sums(pairs: Doubles, order: Ints) -> Doubles:
    """Return a table in which `sums[i, j]` adds up `pairs[a, b]` for a in `order[:i]` and b in `order[:j]`."""
    sums = np.empty((len(order) + 1, len(order) + 1), np.float64)
    for j in range(len(order) + 1):
        sums[0, j] = sums[j, 0] = 0
    for i in range(len(order)):
        row = 0.0
        for j in range(len(order)):
            row += pairs[order[i], order[j]]
            sums[i + 1, j + 1] = sums[i, j + 1] + row
    return sums


@inline
def block_score(sums: Doubles, before: tuple[int, int], after: tuple[int, int]) -> float:
    """Return the score for placing one span before another, whatever the order within each."""
    return sums[before[1], after[1]] - sums[before[0], after[1]] - sums[before[1], after[0]] + sums[before[0], after[0]]


@allocating
def _step(pairs: Doubles, order: Ints) -> bool:
    """Move to the best order that nested swaps of adjacent blocks can reach, and return whether it is a new one.

    gain[i, k] = max over j of gain[i, j] + gain[j, k] + max(0, what swapping i..j with j..k gains)
    """
    length, sums = len(order), running_sums(pairs, order)
    gains, splits = np.empty_like(sums), np.empty((length + 1, length + 1), np.int32)  # negative for a swap
    for k in range(1, length + 1):
        gains[k - 1, k] = 0
        for i in range(k - 2, -1, -1):
            gains[i, k] = -np.inf
            for j in range(i + 1, k):
                swap = block_score(sums, (j, k), (i, j)) - block_score(sums, (i, j), (j, k))
                gain = gains[i, j] + gains[j, k] + (swap if swap > _LEAST_GAIN else 0.0)
                if gain > gains[i, k]:
                    gains[i, k], splits[i, k] = gain, -j if swap > _LEAST_GAIN else j
    moved = np.empty_like(order)
    for word in range(length):  # follow each word down the tree; a swap shifts it by the other block's width
        i = 0
        k = length
        place = word
        while k - i > 1:
            j = abs(splits[i, k])
            if splits[i, k] < 0:
                place += k - j if word < j else i - j
            i, k = (i, j) if word < j else (j, k)
        moved[place] = order[word]
    for place in range(length):
        order[place] = moved[place]
    return gains[0, length] > 0


@allocating
def local_search(pairs: Doubles, steps: int) -> Ints:
    """Return the order reached from the source order in at most `steps` improving steps. `pairs` must not be empty."""
    order = np.empty(len(pairs), np.int32)
    for word in range(len(pairs)):
        order[word] = word
    while steps > 0 and _step(pairs, order):
        steps -= 1
    return order


@kernel
def best_neighbour(pairs: Doubles) -> Ints:
    """Return the best order that one step of the local search reaches from the source order."""
    return local_search(pairs, wide(1))
