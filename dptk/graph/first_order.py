"""This module finds the best projective tree and the arc marginals by Eisner's first-order algorithm.

Its input is a dense matrix `scores[head, dependent]`. An arc's marginal is the probability that a tree has it.

complete[h, e] is h with all its descendants on one side, as far as e. incomplete[h, d] is the arc h -> d with
all that lies between. For i < j, with (+) the maximum or the log of the sum of exponentials:

    between[i, j]    = (+) over i <= r < j   of  complete[i, r] + complete[j, r + 1]
    incomplete[h, d] = between[min, max] + scores[h, d]
    complete[h, e]   = (+) over d in (h, e]  of  incomplete[h, d] + complete[d, e]

With a single root, between[0, j] has only r = 0. `by_end` is `complete` transposed, so all loops are contiguous.
"""

import math
from typing import NamedTuple

import numpy as np

from dptk.runtime.arrays import Doubles, Ints
from dptk.runtime.jit import allocating, helper, inline

EXACT = 40.0  # a term this far below the largest cannot change a float64 sum
_MAXIMUM = 0.0  # a window of nothing turns the sum into a maximum


class _Chart(NamedTuple):
    complete: Doubles
    by_end: Doubles
    incomplete: Doubles
    between: Doubles


@allocating
def _new_chart(size: int) -> _Chart:
    tables = np.zeros((4, size, size), np.float64)
    return _Chart(tables[0], tables[1], tables[2], tables[3])


@inline
def _combine(first: Doubles, second: Doubles, window: float) -> float:
    """Return the log-sum-exp of `first + second`, over the terms within `window` of the largest."""
    best = -np.inf
    for r in range(len(first)):
        best = max(best, first[r] + second[r])
    if window == _MAXIMUM or best == -np.inf:
        return best
    total = 0.0
    for r in range(len(first)):
        gap = first[r] + second[r] - best
        if gap > -window:
            total += math.exp(gap) if gap else 1.0
    return best + math.log(total) if total > 1 else best


@inline
def _split_end(i: int, j: int, single_root: bool) -> int:
    return 1 if i == 0 and single_root else j


@helper
def _inside(scores: Doubles, single_root: bool, window: float, chart: _Chart) -> float:
    complete, by_end, incomplete, between = chart
    for width in range(1, len(scores)):
        for i in range(len(scores) - width):
            j = i + width
            end = _split_end(i, j, single_root)
            between[i, j] = inner = _combine(complete[i, i:end], complete[j, i + 1 : end + 1], window)
            incomplete[i, j], incomplete[j, i] = inner + scores[i, j], inner + scores[j, i] if i else -np.inf
            complete[i, j] = by_end[j, i] = _combine(incomplete[i, i + 1 : j + 1], by_end[j, i + 1 : j + 1], window)
            complete[j, i] = by_end[i, j] = _combine(incomplete[j, i:j], by_end[i, i:j], window)
    return complete[0, len(scores) - 1]


@inline
def _best_split(first: Doubles, second: Doubles) -> int:
    best = 0
    for r in range(1, len(first)):
        if first[r] + second[r] > first[best] + second[best]:
            best = r
    return best


@allocating
def best_projective_tree(scores: Doubles, single_root: bool, heads: Ints) -> float:
    """Write the best tree's heads and return its score. If there is none, write nothing and return minus infinity."""
    chart = _new_chart(len(scores))
    total = _inside(scores, single_root, float(_MAXIMUM), chart)
    complete, by_end, incomplete, _ = chart
    spans = np.empty((2 * len(scores) + 1, 2), np.int64)  # a stack of complete spans
    spans[0, 0] = 0
    spans[0, 1] = len(scores) - 1
    depth = int(total > -np.inf)
    while depth:
        depth -= 1
        head, end = spans[depth, 0], spans[depth, 1]
        if head == end:
            continue
        low, high = (head + 1, end + 1) if head < end else (end, head)
        dependent = low + _best_split(incomplete[head, low:high], by_end[end, low:high])
        heads[dependent - 1] = head
        i, j = min(head, dependent), max(head, dependent)
        stop = _split_end(i, j, single_root)
        r = i + _best_split(complete[i, i:stop], complete[j, i + 1 : stop + 1])
        for top, edge in ((dependent, end), (i, r), (j, r + 1)):
            spans[depth, 0], spans[depth, 1] = top, edge
            depth += 1
    return total


@inline
def _share(
    mass: float, total: float, first: Doubles, second: Doubles, window: float, to: tuple[Doubles, Doubles]
) -> None:
    """Divide a cell's probability among the pairs of cells that it was summed from."""
    for r in range(len(first)):
        gap = first[r] + second[r] - total
        if gap > -window:
            part = mass * math.exp(gap)
            to[0][r] += part
            to[1][r] += part


@allocating
def projective_arc_marginals(scores: Doubles, single_root: bool, window: float) -> tuple[Doubles, float]:
    """Return each arc's probability and the log partition function, neglecting shares below exp(-window)."""
    size, negligible = len(scores), math.exp(-window)
    chart, mass = _new_chart(size), _new_chart(size)
    total = _inside(scores, single_root, window, chart)
    complete, by_end, incomplete, between = chart
    mass.complete[0, size - 1] = total > -np.inf
    for width in range(size - 1, 0, -1):
        for i in range(size - width):
            j = i + width
            for head, end, low, high in ((i, j, i + 1, j + 1), (j, i, i, j)):
                cell = mass.complete[head, end] + mass.by_end[end, head]
                if cell > negligible:
                    to = mass.incomplete[head, low:high], mass.by_end[end, low:high]
                    _share(cell, complete[head, end], incomplete[head, low:high], by_end[end, low:high], window, to)
            cell, end = mass.incomplete[i, j] + mass.incomplete[j, i], _split_end(i, j, single_root)
            if cell > negligible:
                to = mass.complete[i, i:end], mass.complete[j, i + 1 : end + 1]
                _share(cell, between[i, j], complete[i, i:end], complete[j, i + 1 : end + 1], window, to)
    return mass.incomplete, total
