"""This module finds the maximum spanning tree by the Chu-Liu-Edmonds algorithm, in O(n²) and without recursion.

Each node takes its best incoming arc, and a cycle is contracted into a new node that chooses again. For a single
root, a node takes an arc from the root only when it has no other, which acts as an infinite penalty on them.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.runtime.arrays import Doubles, Ints, Longs
from dptk.runtime.jit import allocating, helper, inline


class _Graph(NamedTuple):
    """These arrays hold the contracted graph. A cycle takes over the row and column of the member that closed it."""

    weights: Doubles
    arcs: Longs  # [row, column]: the original arc, as head * size + dependent
    sources: Longs  # [column]: the row that it chose
    nodes: Longs  # [column]: its node in the forest of contractions
    parents: Longs  # [node]: the cycle that it was contracted into


@inline
def _choose(weights: Doubles, column: int, single_root: bool) -> int:
    source, best = 0, -np.inf if single_root else weights[0, column]
    for row in range(1, len(weights)):
        if row != column and weights[row, column] > best:
            source, best = row, weights[row, column]
    return source


@helper
def _contract(graph: _Graph, closer: int, cycle: int) -> None:
    weights = graph.weights
    arcs = graph.arcs
    member = closer
    while True:  # entering the cycle at a member costs the arc that it had chosen
        chosen = weights[graph.sources[member], member]
        for row in range(len(weights)):
            weights[row, member] -= chosen
        graph.parents[graph.nodes[member]] = cycle
        member = graph.sources[member]
        if member == closer:
            break
    member = graph.sources[closer]
    while member != closer:
        following = graph.sources[member]
        for other in range(len(weights)):
            if weights[other, member] > weights[other, closer]:
                weights[other, closer], arcs[other, closer] = weights[other, member], arcs[other, member]
            if weights[member, other] > weights[closer, other]:
                weights[closer, other], arcs[closer, other] = weights[member, other], arcs[member, other]
            weights[member, other] = -np.inf
        member = following
    for other in range(1, len(weights)):
        if graph.sources[other] > 0 and graph.parents[graph.nodes[graph.sources[other]]] == cycle:
            graph.sources[other] = closer
    graph.nodes[closer] = cycle


@allocating
def best_spanning_tree(scores: Doubles, single_root: bool, heads: Ints) -> float:
    """Write the best tree's heads and return its score, which is minus infinity if there is no tree."""
    size = len(scores)
    sources, parents, entering = np.full(size, NONE), np.full(2 * size, NONE), np.full(2 * size, NONE)
    graph = _Graph(scores.copy(), np.arange(size * size).reshape(size, size), sources, np.arange(size), parents)
    node_total, column = size, 1
    while column < size:
        source = sources[column] = _choose(graph.weights, column, single_root)
        if graph.weights[source, column] == -np.inf:
            return -np.inf
        entering[graph.nodes[column]] = graph.arcs[source, column]
        while source > 0 and source != column:
            source = sources[source]
        if source == column:
            _contract(graph, column, node_total)
            node_total += 1
        else:
            column += 1
    total, roots = 0.0, 0
    for node in range(node_total - 1, 0, -1):  # an arc into a cycle replaces those chosen on its way down
        if entering[node] != NONE:
            head, dependent = divmod(entering[node], size)
            heads[dependent - 1] = head
            total = total + scores[head, dependent]
            roots = roots + (head == 0)
            while dependent != node:
                entering[dependent], dependent = NONE, parents[dependent]
    return -np.inf if single_root and roots > 1 else total
