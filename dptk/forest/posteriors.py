"""This module computes posteriors by the inside-outside algorithm, and prunes hypergraphs by them.

A derivation's probability is proportional to exp(scale * score). The posterior of an edge or node is the total
probability of the derivations that use it.
"""

import math

import numpy as np

from dptk.corpus.trees import NONE
from dptk.forest.hypergraph import UNIT, Hypergraph, add_edge, close_node, finish, new_builder, node_count
from dptk.forest.viterbi import chosen_edges, viterbi
from dptk.runtime.arrays import Doubles, Flags
from dptk.runtime.jit import allocating, wide


@allocating
def inside_outside(graph: Hypergraph, scale: float) -> tuple[Doubles, Doubles, float]:
    """Return the posterior of each edge, the posterior of each node, and the log partition function."""
    inside, node_mass = np.zeros(node_count(graph)), np.zeros(node_count(graph))
    shares = np.empty(len(graph.edges))  # first of the edge within its node, then of the whole
    for node in range(1, node_count(graph)):
        first = graph.starts[node]
        last = graph.starts[node + 1]
        best = -np.inf
        total = 0.0
        for index in range(first, last):
            edge = graph.edges[index]
            shares[index] = inside[edge["left"]] + inside[edge["right"]] + scale * edge["weight"]
            best = max(best, shares[index])
        for index in range(first, last):
            shares[index] = math.exp(shares[index] - best) if shares[index] < best else 1.0
            total += shares[index]
        for index in range(first, last):
            shares[index] /= total
        inside[node] = best + math.log(total) if total > 1 else best
    node_mass[-1] = 1
    for node in range(node_count(graph) - 1, UNIT, -1):
        for index in range(graph.starts[node], graph.starts[node + 1]):
            shares[index] *= node_mass[node]
            node_mass[graph.edges[index]["left"]] += shares[index]
            node_mass[graph.edges[index]["right"]] += shares[index]
    return shares, node_mass, inside[-1]


@allocating
def restrict(graph: Hypergraph, kept: Flags) -> Hypergraph:
    """Return the graph of the derivations that use only `kept` edges, with no unused node or edge.

    The edges that are dropped are also cleared in `kept`.
    """
    derivable, needed = np.zeros(node_count(graph), np.bool_), np.zeros(node_count(graph), np.bool_)
    derivable[UNIT] = needed[-1] = True
    for node in range(1, node_count(graph)):
        for index in range(graph.starts[node], graph.starts[node + 1]):
            edge = graph.edges[index]
            kept[index] = kept[index] and derivable[edge["left"]] and derivable[edge["right"]]
            derivable[node] |= kept[index]
    count = 0
    for node in range(node_count(graph) - 1, UNIT, -1):
        for index in range(graph.starts[node], graph.starts[node + 1]):
            kept[index] &= needed[node]
            if kept[index]:
                needed[graph.edges[index]["left"]] = needed[graph.edges[index]["right"]] = True
                count += 1
    builder, renamed = new_builder(count, True), np.full(node_count(graph), NONE, np.int32)
    renamed[UNIT] = UNIT
    for node in range(1, node_count(graph)):
        for index in range(graph.starts[node], graph.starts[node + 1]):
            edge = graph.edges[index]
            if kept[index]:
                add_edge(builder, renamed[edge["left"]], renamed[edge["right"]], edge["weight"], edge["label"])
        renamed[node] = close_node(builder)
    return finish(builder, wide(renamed[-1]))


@allocating
def probable_edges(graph: Hypergraph, scale: float, threshold: float, max_incoming: int) -> Flags:
    """Mark the edges that pruning keeps.

    They are those of the best derivation, and those whose posterior reaches `threshold` and is among the `max_incoming`
    highest of their node.
    """
    posteriors, kept = inside_outside(graph, scale)[0], np.zeros(len(graph.edges), np.bool_)
    for node in range(1, node_count(graph)):
        for index in range(graph.starts[node], graph.starts[node + 1]):
            if posteriors[index] >= threshold:
                rank = 0
                for other in range(graph.starts[node], graph.starts[node + 1]):
                    rank += (posteriors[other], index) > (posteriors[index], other)
                kept[index] = rank < max_incoming
    for index in chosen_edges(graph, viterbi(graph)[1]):
        kept[index] = True
    return kept


@allocating
def prune(graph: Hypergraph, scale: float, threshold: float, max_incoming: int) -> Hypergraph:
    return restrict(graph, probable_edges(graph, scale, threshold, max_incoming))
