"""This module computes arc marginals (probabilities) over non-projective trees by the matrix-tree theorem.

The partition function is the determinant of the graph's Laplacian. Inverting that matrix loses all precision
when scores are far apart, so the words are eliminated one by one instead, which needs no subtraction:

    pivot(k) = sum of w[h, k] over the remaining h        w[h, d] += w[h, k] * w[k, d] / pivot(k)

The determinant is the product of the pivots, and the marginals are its derivatives, found by running the
eliminations backwards. For a single root, the root's weights are taken as infinitesimal, so they count only
in the last pivot. All weights are logarithms.
"""

import math

import numpy as np

from dptk.runtime.arrays import Doubles, Longs
from dptk.runtime.jit import allocating, helper, inline, wide


@inline
def log_add(first: float, second: float, window: float) -> float:
    high, low = max(first, second), min(first, second)
    return high + math.log(1 + math.exp(low - high)) if low > high - window else high


@helper
def _swap(weights: Doubles, words: Longs, first: int, second: int) -> None:
    words[first], words[second] = words[second], words[first]
    for k in range(len(weights)):
        weights[first, k], weights[second, k] = weights[second, k], weights[first, k]
    for k in range(len(weights)):
        weights[k, first], weights[k, second] = weights[k, second], weights[k, first]


@inline
def _pivot(weights: Doubles, k: int, first_head: int, window: float) -> float:
    pivot = -np.inf
    for head in range(first_head, k):
        pivot = log_add(pivot, weights[head, k], window)
    return pivot


@allocating
def non_projective_arc_marginals(scores: Doubles, single_root: bool, window: float) -> tuple[Doubles, float]:
    """Return each arc's probability and the log partition function, neglecting shares below exp(-window)."""
    size = len(scores)
    weights = scores.copy()
    mass = np.zeros((size, size))
    marginals = np.zeros((size, size))
    words = np.arange(size)
    pivots = np.empty(size)
    total = 0.0
    for k in range(size - 1, 0, -1):
        first_head = int(single_root and k > 1)
        pivots[k] = _pivot(weights, k, first_head, window)
        if pivots[k] == -np.inf and first_head:  # only the root can head this word, so it goes last
            _swap(weights, words, k, wide(1))
            pivots[k] = _pivot(weights, k, first_head, window)
        if pivots[k] == -np.inf:
            return marginals, -np.inf
        total += pivots[k]
        for head in range(k):
            through = weights[head, k] - pivots[k]
            for dependent in range(1, k):
                weights[head, dependent] = log_add(weights[head, dependent], through + weights[k, dependent], window)
    for k in range(1, size):
        rerouted = 0.0
        for head in range(k):
            through = weights[head, k] - pivots[k]
            for dependent in range(1, k):
                gap = through + weights[k, dependent] - weights[head, dependent]
                if dependent != head and gap > -window:
                    part = mass[head, dependent] * math.exp(gap)
                    mass[head, k] += part
                    mass[k, dependent] += part
                    rerouted += part
        for head in range(int(single_root and k > 1), k):
            mass[head, k] += (1 - rerouted) * math.exp(weights[head, k] - pivots[k])
    for head in range(size):
        for dependent in range(1, size):
            gap = scores[words[head], words[dependent]] - weights[head, dependent]
            if dependent != head and gap > -window:
                marginals[words[head], words[dependent]] = max(mass[head, dependent] * math.exp(gap), 0.0)
    return marginals, total
