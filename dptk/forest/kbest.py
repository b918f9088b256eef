"""This module finds the k best derivations lazily, by Algorithm 3 of Huang and Chiang (2005) without recursion.

A node's derivations form a list, best first, that is extended on demand. Derivation v is the best of node v.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.forest.hypergraph import NO_LABEL, UNIT, Hypergraph, label_arc, node_count
from dptk.forest.viterbi import viterbi
from dptk.runtime.arrays import Doubles, Ints, Longs, Records
from dptk.runtime.jit import allocating, helper, wide

_UNKNOWN = -2
_DERIVATION = np.dtype(
    [
        ("score", np.float64),
        ("node", np.int32),
        ("edge", np.int32),
        ("left", np.int32),  # derivations of the edge's tails
        ("right", np.int32),
        ("next", np.int32),  # the node's next best; while this is a candidate, its next candidate
    ],
    align=True,
)


class Derivations(NamedTuple):
    pool: Records
    used: Longs  # one element
    candidates: Ints  # [node]: the first of a list of possible next derivations
    stack: Ints  # scratch


@helper
def _add_candidate(graph: Hypergraph, found: Derivations, node: int, edge: int, left: int, right: int) -> None:
    if left != NONE and right != NONE:
        new = found.pool[found.used[0]]
        new["score"] = found.pool[left]["score"] + found.pool[right]["score"] + graph.edges[edge]["weight"]
        new["node"], new["edge"], new["left"], new["right"] = node, edge, left, right
        new["next"], found.candidates[node] = found.candidates[node], found.used[0]
        found.used[0] += 1


@helper
def _take_best_candidate(found: Derivations, node: int) -> int:
    pool = found.pool
    best = wide(found.candidates[node])
    before_best = NONE
    before = best
    while before != NONE and pool[before]["next"] != NONE:
        if pool[pool[before]["next"]]["score"] > pool[best]["score"]:
            best, before_best = pool[before]["next"], before
        before = pool[before]["next"]
    if best != NONE:
        if before_best == NONE:
            found.candidates[node] = pool[best]["next"]
        else:
            pool[before_best]["next"] = pool[best]["next"]
        pool[best]["next"] = _UNKNOWN
    return best


@helper
def _find_next(graph: Hypergraph, found: Derivations, derivation: int) -> bool:
    """Find the next best derivation of the same node, and link it to this one.

    Return False if the pool is full. The call can then be repeated with a larger pool.
    """
    pool, depth = found.pool, 1
    found.stack[0] = derivation
    while depth:
        index = found.stack[depth - 1]
        last = pool[index]
        node, edge, left, right = (wide(last["node"]), wide(last["edge"]), wide(last["left"]), wide(last["right"]))
        # The left tail advances only while the right is at its best, so no pair is proposed twice.
        moves_left = right < node_count(graph)
        if pool[right]["next"] == _UNKNOWN or (moves_left and pool[left]["next"] == _UNKNOWN):
            found.stack[depth] = right if pool[right]["next"] == _UNKNOWN else left
            depth += 1
            continue
        if found.used[0] + graph.starts[node + 1] - graph.starts[node] + 2 > len(pool):
            return False
        if index == node:
            for other in range(graph.starts[node], graph.starts[node + 1]):
                if other != edge:
                    tails = graph.edges[other]
                    _add_candidate(graph, found, node, wide(other), wide(tails["left"]), wide(tails["right"]))
        _add_candidate(graph, found, node, edge, left, wide(pool[right]["next"]))
        if moves_left:
            _add_candidate(graph, found, node, edge, wide(pool[left]["next"]), right)
        last["next"] = _take_best_candidate(found, node)
        depth -= 1
    return True


@allocating
def kbest(graph: Hypergraph, k: int) -> tuple[Derivations, Ints]:
    """Return the pool of derivations, and the ids in it of the goal's k best, or of all if there are fewer."""
    nodes = node_count(graph)
    scores, choices = viterbi(graph)
    pool = np.empty(2 * nodes + 64, _DERIVATION)
    used = np.empty(1, np.int64)
    candidates = np.empty_like(choices)
    pool[UNIT]["score"] = 0
    pool[UNIT]["next"] = NONE
    used[0] = nodes
    for node in range(1, nodes):
        first, edge = pool[node], graph.edges[choices[node]]
        first["score"] = scores[node]
        first["node"] = node
        first["edge"] = choices[node]
        first["next"] = _UNKNOWN
        first["left"] = edge["left"]
        first["right"] = edge["right"]
        candidates[node] = NONE
    found, ranked = Derivations(pool, used, candidates, np.empty_like(choices)), np.empty(k, np.int32)
    ranked[0], count = nodes - 1, 1
    while count < k:
        if not _find_next(graph, found, wide(ranked[count - 1])):
            pool = np.empty(2 * len(found.pool) + len(graph.edges), _DERIVATION)
            for index in range(used[0]):
                pool[index] = found.pool[index]
            found = Derivations(pool, used, candidates, found.stack)
        elif pool[ranked[count - 1]]["next"] == NONE:
            break
        else:
            ranked[count] = pool[ranked[count - 1]]["next"]
            count += 1
    return found, ranked[:count]


@helper
def derivation_edges(found: Derivations, derivation: int, edges: Ints) -> int:
    """Write the edges of a derivation, parents before their tails, and return how many there are."""
    edges[0] = derivation
    count = 1
    taken = 0
    while taken < count:
        step = found.pool[edges[taken]]
        edges[taken] = step["edge"]
        taken += 1
        for tail in (step["left"], step["right"]):
            if tail != UNIT:
                edges[count] = tail
                count += 1
    return count


@allocating
def kbest_trees(graph: Hypergraph, length: int, k: int) -> tuple[Ints, Doubles]:
    """Return the heads and scores of the k best derivations of a graph whose labels are arcs."""
    found, ranked = kbest(graph, k)
    trees, scores = np.empty((len(ranked), length), np.int32), np.empty(len(ranked), np.float64)
    for rank in range(len(ranked)):
        scores[rank] = found.pool[ranked[rank]]["score"]
        for step in range(derivation_edges(found, wide(ranked[rank]), found.stack)):
            label = graph.edges[found.stack[step]]["label"]
            if label != NO_LABEL:
                head, dependent = label_arc(label)
                trees[rank, dependent - 1] = head
    return trees, scores
