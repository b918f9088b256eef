"""This module finds the best derivation of a hypergraph by the Viterbi algorithm."""

import numpy as np

from dptk.forest.hypergraph import NO_LABEL, UNIT, Hypergraph, label_arc, node_count
from dptk.runtime.arrays import Doubles, Ints
from dptk.runtime.jit import allocating


@allocating
def viterbi(graph: Hypergraph) -> tuple[Doubles, Ints]:
    """Return each node's best score, and the first of its edges that reaches that score."""
    scores, choices = np.empty(node_count(graph), np.float64), np.empty(node_count(graph), np.int32)
    scores[UNIT] = choices[UNIT] = 0
    for node in range(1, node_count(graph)):
        best, choice = -np.inf, graph.starts[node]
        for index in range(graph.starts[node], graph.starts[node + 1]):
            edge = graph.edges[index]
            score = scores[edge["left"]] + scores[edge["right"]] + edge["weight"]
            if score > best:
                best, choice = score, index
        scores[node], choices[node] = best, choice
    return scores, choices


@allocating
def chosen_edges(graph: Hypergraph, choices: Ints) -> Ints:
    """Return the edges that derive the goal when each node takes its edge in `choices`, parents before their tails."""
    found = np.empty(node_count(graph), np.int32)
    found[0] = choices[-1]
    count = 1
    taken = 0
    while taken < count:
        edge = graph.edges[found[taken]]
        taken += 1
        for tail in (edge["left"], edge["right"]):
            if tail != UNIT:
                found[count] = choices[tail]
                count += 1
    return found[:count]


@allocating
def best_tree(graph: Hypergraph, heads: Ints) -> float:
    """Write the heads of the best tree of a graph whose labels are arcs, and return its score."""
    scores, choices = viterbi(graph)
    for index in chosen_edges(graph, choices):
        if graph.edges[index]["label"] != NO_LABEL:
            head, dependent = label_arc(graph.edges[index]["label"])
            heads[dependent - 1] = head
    return scores[-1]
