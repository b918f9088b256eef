"""The agenda is a binary max-heap of candidate moves. The caller keeps track of its size.

The processor cannot guess how far an entry will move, so both operations walk a whole path of the heap and never branch
on a score. The hole stops where the entry belongs, and is overwritten until then.
"""

from typing import NamedTuple

import numpy as np

from dptk.runtime.arrays import Doubles, Rows
from dptk.runtime.jit import inline, natural


class Agenda(NamedTuple):
    scores: Doubles
    candidates: Rows  # the caller's number for each

    @staticmethod
    def allocate(capacity: int) -> "Agenda":
        return Agenda(np.empty(capacity), np.empty(capacity, np.uint32))


@inline
def push(agenda: Agenda, size: int, score: float, candidate: int) -> int:
    """Add a candidate to the heap, and return the new size."""
    scores, candidates = agenda.scores, agenda.candidates
    hole = above = natural(size)
    while above:
        above = natural(above - 1) >> 1
        scores[hole], candidates[hole] = scores[above], candidates[above]
        hole = natural(hole + (above - hole) * (scores[above] < score))
    scores[hole], candidates[hole] = score, candidate
    return size + 1


@inline
def discard_best(agenda: Agenda, size: int) -> int:
    """Remove the best candidate, which is the first, and return the new size."""
    scores = agenda.scores
    candidates = agenda.candidates
    size = natural(size - 1)
    hole = below = 0
    score, candidate = scores[size], candidates[size]
    while 2 * below + 1 < size:
        below = natural(2 * below + 1)
        below += scores[below + 1] > scores[below]  # at worst the entry being placed
        scores[hole], candidates[hole] = scores[below], candidates[below]
        hole = natural(hole + (below - hole) * (scores[below] > score))
    scores[hole], candidates[hole] = score, candidate
    return size
