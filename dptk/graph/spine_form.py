"""This module rebuilds the probable part of a second-order Eisner chart in spine form (see `forest.batch`).

Eisner's chart builds a head's two sides apart, as half spans. In spine form they meet in one node.

The forest holds every tree whose sibling parts and half spans all have a high enough posterior in the chart.
Its nodes are, for the arc a = h -> d with sibling arc s, and the word m:

    side[a, e]      h with one side's dependents as far as d, whose subtree ends at e
                    = side[s, r] + whole[d, r + 1, e]          or UNIT + whole[d, next to h, e]
    whole[m, i, j]  = side[a, i] + side[b, j]                  for the outermost arcs a and b of m
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.forest.hypergraph import (
    NO_LABEL,
    UNIT,
    Builder,
    Hypergraph,
    add_edge,
    arc_label,
    close_node,
    finish,
    has_overflowed,
    label_arc,
    new_builder,
    node_count,
)
from dptk.forest.posteriors import inside_outside
from dptk.forest.viterbi import chosen_edges, viterbi
from dptk.graph.higher_order import Cells
from dptk.graph.parts import DEPENDENT, HEAD, SIBLING, Parts, run_of
from dptk.runtime.arrays import Doubles, Flags, Hashes, Ints
from dptk.runtime.hash_table import EMPTY, find_slot
from dptk.runtime.jit import allocating, helper, inline, wide


class _Plan(NamedTuple):
    weights: Doubles  # [sibling part]: its score with its arc's; minus infinity if it is dropped
    halves: Flags  # [head, end]: whether the half span is kept
    sides: Ints  # [arc, end]: the node
    whole_keys: Hashes
    wholes: Ints


@inline
def _side_node(plan: _Plan, arc: int, first: int, word: int, end: int) -> int:
    """Return the node for one side of `word` as far as `end`, with this outermost arc. Arc `first - 1` means no arc."""
    return plan.sides[arc, end] if arc >= first else UNIT if end == word else NONE


@helper
def _whole(parts: Parts, plan: _Plan, builder: Builder, word: int, ends: tuple[int, int]) -> int:
    left, right = min(ends), max(ends)
    if left == right:
        return UNIT
    key = np.uint64(word << 32 | left << 16 | right)
    slot = find_slot(plan.whole_keys, key)
    if plan.whole_keys[slot] == EMPTY:
        (first_left, last_left), (first_right, last_right) = run_of(parts, word, False), run_of(parts, word, True)
        for left_arc in range(first_left - 1, last_left):
            left_node = _side_node(plan, left_arc, first_left, word, left)
            for right_arc in range(first_right - 1, last_right if left_node != NONE else -1):
                add_edge(builder, left_node, _side_node(plan, right_arc, first_right, word, right), 0.0, NO_LABEL)
        node = close_node(builder)
        if node == NONE:
            return NONE
        plan.whole_keys[slot], plan.wholes[slot] = key, node
    return plan.wholes[slot]


@helper
def _build_side(parts: Parts, plan: _Plan, builder: Builder, arc: int, end: int, wholes: Ints) -> None:
    head = wide(parts.table[arc, HEAD])
    dependent = wide(parts.table[arc, DEPENDENT])
    first = arc - parts.ranks[arc]
    step, label = 1 if dependent > head else -1, arc_label(head, dependent)
    for adding in range(2):  # the dependent's nodes must be closed before this one is begun
        for r in range(head, dependent, step):
            for sibling in range(parts.ranks[arc] + 1 if plan.halves[dependent, r + step] else 0):
                weight = plan.weights[parts.offsets[SIBLING, arc] + sibling]
                inner = _side_node(plan, first + sibling - 1, first, head, r)
                if weight == -np.inf or inner == NONE:
                    continue
                if adding:
                    add_edge(builder, inner, wholes[r], weight, label)
                else:
                    wholes[r] = _whole(parts, plan, builder, dependent, (r + step, end))
    plan.sides[arc, end] = close_node(builder)


@allocating
def _probable_pieces(
    parts: Parts, chart: Hypergraph, cells: Cells, scale: float, threshold: float
) -> tuple[Doubles, Flags]:
    edge_mass, node_mass, _ = inside_outside(chart, scale)
    node_mass[UNIT] = 1
    for index in chosen_edges(chart, viterbi(chart)[1]):
        edge_mass[index] = node_mass[chart.edges[index]["left"]] = node_mass[chart.edges[index]["right"]] = 1
    weights, halves = np.full(len(parts.table), -np.inf), np.zeros(parts.arcs.shape, np.bool_)
    for index in range(len(chart.edges)):
        edge = chart.edges[index]
        if edge["label"] != NO_LABEL and edge_mass[index] >= threshold:
            sibling = 0
            if edge["left"] != UNIT:
                sibling = parts.ranks[parts.arcs[label_arc(chart.edges[chart.starts[edge["left"]]]["label"])]] + 1
            weights[parts.offsets[SIBLING, parts.arcs[label_arc(edge["label"])]] + sibling] = edge["weight"]
    for head in range(len(halves)):
        for end in range(len(halves)):
            node = cells.complete[head, end]
            halves[head, end] = UNIT <= node < node_count(chart) and node_mass[node] >= threshold
    return weights, halves


@allocating
def spine_forest(
    parts: Parts, chart: Hypergraph, cells: Cells, scale: float, threshold: float, limit: int
) -> Hypergraph:
    """Return the forest, or one with no edge if it needs more than about `limit` edges. A limit of 0 is none."""
    weights, halves = _probable_pieces(parts, chart, cells, scale, threshold)
    size, capacity = len(halves), 64 * len(halves)
    while True:
        sides, keys = np.full((len(parts.ranks), size), NONE, np.int32), np.zeros(2 * capacity, np.uint64)
        plan, builder = _Plan(weights, halves, sides, keys, np.empty(len(keys), np.int32)), new_builder(capacity, True)
        wholes = np.empty(size, np.int32)
        for width in range(1, size):
            for arc in range(0 if has_overflowed(builder) else len(parts.ranks)):
                head, dependent = parts.table[arc, HEAD], parts.table[arc, DEPENDENT]
                end = head + width if dependent > head else head - width
                if abs(dependent - head) <= width and 0 < end < size and halves[dependent, end]:
                    _build_side(parts, plan, builder, arc, end, wholes)
        goal = _whole(parts, plan, builder, wide(0), (wide(0), size - 1))
        if not has_overflowed(builder):
            return finish(builder, goal)
        if 0 < limit <= capacity:
            return finish(builder, wide(NONE))
        capacity *= 4
