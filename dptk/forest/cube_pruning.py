"""Cube pruning (Huang and Chiang 2007) keeps roughly the k best derivations of each node under non-local scores.

A score is non-local if it depends on more of a derivation than one edge, so that exact search is too costly.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.forest.hypergraph import UNIT, Hypergraph, node_count
from dptk.runtime.arrays import Ints, Longs, Records
from dptk.runtime.jit import allocating, helper, method, wide

Scorer = tuple[object, ...]
_ITEM = np.dtype(
    [
        ("score", np.float64),  # scale * base + the non-local scores
        ("base", np.float64),  # the sum of its edges' weights
        ("edge", np.int32),
        ("left", np.int32),  # items of the edge's tails
        ("right", np.int32),
        ("next", np.int32),  # the node's next best item
    ],
    align=True,
)


class Items(NamedTuple):
    """An item is one derivation of a node. Item UNIT is the derivation of the node UNIT, and its state is all zeros."""

    pool: Records
    states: Ints  # [item]: whatever the scorer needs to remember of it
    firsts: Ints  # [node]: its best item
    frontier: Ints  # scratch
    counts: Longs  # of the pool and of the frontier


@method
def non_local_score(scorer: Scorer, graph: Hypergraph, items: Items, item: int) -> float:
    """Return what a new item scores beyond its edge and the items of its tails, and write the item's state."""
    raise NotImplementedError


@helper
def _propose(scorer: Scorer, graph: Hypergraph, scale: float, items: Items, edge: int, tails: tuple[int, int]) -> None:
    left, right = tails
    if left == NONE or right == NONE:
        return
    index = items.counts[0]
    pool = items.pool
    weight = graph.edges[edge]["weight"]
    item = pool[index]
    item["edge"], item["left"], item["right"] = edge, left, right
    item["base"] = pool[left]["base"] + pool[right]["base"] + weight
    item["score"] = pool[left]["score"] + pool[right]["score"] + scale * weight
    item["score"] += non_local_score(scorer, graph, items, index)
    items.frontier[items.counts[1]] = index
    items.counts[0] += 1
    items.counts[1] += 1


@helper
def _accept_best(items: Items, node: int) -> int:
    """Move the frontier's best item to its place in the node's list. Non-local scores can put it first."""
    pool = items.pool
    frontier = items.frontier
    place = 0
    for other in range(1, items.counts[1]):
        place = other if pool[frontier[other]]["score"] > pool[frontier[place]]["score"] else place
    items.counts[1] -= 1
    best, frontier[place] = frontier[place], frontier[items.counts[1]]
    before, after = NONE, items.firsts[node]
    while after != NONE and pool[after]["score"] >= pool[best]["score"]:
        before, after = after, pool[after]["next"]
    pool[best]["next"] = after
    if before == NONE:
        items.firsts[node] = best
    else:
        pool[before]["next"] = best
    return best


@allocating
def cube_prune(scorer: Scorer, graph: Hypergraph, scale: float, k: int, state_size: int) -> Items:
    """Return up to k items for each node, ranked by `scale` times their edge weights plus their non-local scores."""
    capacity = len(graph.edges) + 2 * k * node_count(graph)
    pool, firsts = np.empty(capacity, _ITEM), np.full(node_count(graph), NONE, np.int32)
    frontier, counts = np.empty(len(graph.edges) + k, np.int32), np.ones(2, np.int64)
    items = Items(pool, np.zeros((capacity, state_size), np.int32), firsts, frontier, counts)
    pool[UNIT]["score"], pool[UNIT]["base"], pool[UNIT]["next"], firsts[UNIT] = 0, 0, NONE, UNIT
    for node in range(1, node_count(graph)):
        counts[1] = 0
        for index in range(graph.starts[node], graph.starts[node + 1]):
            tails = wide(firsts[graph.edges[index]["left"]]), wide(firsts[graph.edges[index]["right"]])
            _propose(scorer, graph, scale, items, wide(index), tails)
        for taken in range(1, k + 1):
            best = pool[_accept_best(items, node)]
            edge, left, right = wide(best["edge"]), wide(best["left"]), wide(best["right"])
            if taken < k:
                _propose(scorer, graph, scale, items, edge, (left, wide(pool[right]["next"])))
                if right == firsts[graph.edges[edge]["right"]]:  # so that no pair is proposed twice
                    _propose(scorer, graph, scale, items, edge, (wide(pool[left]["next"]), right))
            if counts[1] == 0:
                break
    return items
