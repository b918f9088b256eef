"""This module splits a forest's nodes until each edge determines the third-order events that it generates.

An event is one decision of a generative model: the next dependent of a head on one side, or the end of that side.

This is Algorithm 1 of Hayashi et al. (2011) on a binary forest. A node is split by the grandparent, and by the
last two dependents on each side. The result has the same trees, so plain Viterbi on it is the exact search, and
its edge posteriors are the expected counts of Algorithm 2.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.corpus.trees import NONE
from dptk.features.language import Slots
from dptk.forest.batch import Forests, append_graph, graph_of, new_forests, with_room
from dptk.forest.hypergraph import (
    NO_LABEL,
    UNIT,
    Builder,
    Hypergraph,
    add_edge,
    close_node,
    edge_count,
    finish,
    has_overflowed,
    label_arc,
    new_builder,
    node_count,
)
from dptk.runtime.arrays import Flags, Ints, Longs, Records
from dptk.runtime.jit import allocating, helper, inline, kernel, wide

SLOTS = Slots(words=("h", "d", "s", "s2", "g"), numbers=("dir", "dist", "g.dir"))
H, D, S, S2, G, DIR, DIST, G_DIR = range(len(SLOTS))
# A history packs four positions of 16 bits, 0 for none: from the lowest, the last dependent on the left, the one
# before it, and the same on the right.
_CONTEXT = np.dtype([("history", np.int64), ("head", np.int32), ("grandparent", np.int32)], align=True)
_WAY = np.dtype([("history", np.int64), ("edge", np.int32), ("left", np.int32), ("right", np.int32)], align=True)
_NO_EVENT, _TAKEN = -1, -1


class _Outline(NamedTuple):
    heads: Ints  # [node]
    is_finished: Flags  # [node]: whether it serves as a dependent
    is_leaf: Flags  # [word]: whether it does so bare
    parent_starts: Ints  # [word]: where its possible heads start in `parents`
    parents: Ints
    copies: Longs  # [node]: its first copy; it has one for each possible head of its head


class _Splitting(NamedTuple):
    builder: Builder
    contexts: Records  # [new edge]
    histories: Longs  # [new node]
    ranges: Ints  # [copy]: its first new node, the end of its new nodes, and the node for it finished
    leaves: Ints  # [index in `parents`]: the node for the bare word, finished
    ways: Records  # scratch


@allocating
def _outline(graph: Hypergraph, length: int) -> _Outline:
    heads, is_finished = np.zeros(node_count(graph), np.int32), np.zeros(node_count(graph), np.bool_)
    is_leaf = np.zeros(length + 1, np.bool_)
    last_edge, earlier = np.full(length + 1, NONE, np.int32), np.empty(len(graph.edges), np.int32)
    for node in range(1, node_count(graph)):
        for index in range(graph.starts[node], graph.starts[node + 1]):
            edge = graph.edges[index]
            head, dependent = label_arc(edge["label"])
            heads[node] = head if dependent else max(heads[edge["left"]], heads[edge["right"]])
            is_finished[edge["right"]] |= dependent > 0
            is_leaf[dependent] |= edge["right"] == UNIT
            earlier[index], last_edge[dependent] = last_edge[dependent], index
    is_finished[-1] = True
    starts, parents = np.zeros(length + 2, np.int32), np.empty(len(graph.edges) + 1, np.int32)
    parents[0] = NONE
    starts[1] = 1
    seen_for = np.zeros(length + 1, np.int32)
    for word in range(1, length + 1):
        index, count = last_edge[word], starts[word]
        while index != NONE:
            head = label_arc(graph.edges[index]["label"])[0]
            if seen_for[head] != word:
                seen_for[head] = word
                parents[count] = head
                count = count + 1
            index = earlier[index]
        starts[word + 1] = count
    copies = np.zeros(node_count(graph) + 1, np.int64)
    for node in range(node_count(graph)):
        copies[node + 1] = copies[node] + starts[heads[node] + 1] - starts[heads[node]]
    return _Outline(heads, is_finished, is_leaf, starts, parents, copies)


@inline
def _add(new: _Splitting, tails: tuple[int, int], weight: float, label: int, context: tuple[int, int, int]) -> None:
    if edge_count(new.builder) < len(new.contexts):
        record = new.contexts[edge_count(new.builder)]
        record["history"], record["head"], record["grandparent"] = context
    add_edge(new.builder, tails[0], tails[1], weight, label)


@inline
def _versions(outline: _Outline, new: _Splitting, node: int, choice: int) -> tuple[int, int]:
    """Return the range of new nodes that an old node was split into, for one choice of grandparent."""
    copy = outline.copies[node] + choice
    return (wide(UNIT), wide(UNIT + 1)) if node == UNIT else (wide(new.ranges[copy, 0]), wide(new.ranges[copy, 1]))


@helper
def _list_ways(graph: Hypergraph, outline: _Outline, new: _Splitting, node: int, choice: int) -> int:
    """Write every way to derive a copy of the node from new nodes, with its history, and return how many there are."""
    count = 0
    for index in range(graph.starts[node], graph.starts[node + 1]):
        edge = graph.edges[index]
        head, dependent = label_arc(edge["label"])
        if dependent:
            below = 0
            while outline.parents[outline.parent_starts[dependent] + below] != head:
                below += 1
            leaf, copy = outline.parent_starts[dependent] + below, outline.copies[edge["right"]] + below
            finished = wide(new.leaves[leaf] if edge["right"] == UNIT else new.ranges[copy, 2])
            rights = finished, finished + 1
        else:
            rights = _versions(outline, new, edge["right"], choice)
        lefts, shift = _versions(outline, new, edge["left"], choice), 32 if dependent > head else 0
        for left in range(lefts[0], lefts[1]):
            for right in range(rights[0], rights[1]):
                history = new.histories[left]
                if dependent:
                    side = (history >> shift & 0xFFFF) << 16 | dependent
                    history = history & ~(0xFFFFFFFF << shift) | side << shift
                way = new.ways[min(count, len(new.ways) - 1)]
                way["history"] = history if dependent else history | new.histories[right]
                way["edge"], way["left"], way["right"] = index, left, right
                count += 1
    return count


@helper
def _split(graph: Hypergraph, outline: _Outline, new: _Splitting) -> int:
    """Build the split forest and return its goal, or NONE if there was too little room."""
    builder = new.builder
    ways = new.ways
    last = wide(UNIT)
    for word in range(1, len(outline.parent_starts) - 1):
        for leaf in range(outline.parent_starts[word], outline.parent_starts[word + 1] * outline.is_leaf[word]):
            _add(new, (wide(UNIT), wide(UNIT)), 0.0, NO_LABEL, (wide(0), word, wide(outline.parents[leaf])))
            new.leaves[leaf] = last = close_node(builder)
    for node in range(1, node_count(graph)):
        head = wide(outline.heads[node])
        for choice in range(outline.parent_starts[head + 1] - outline.parent_starts[head]):
            count, copy = _list_ways(graph, outline, new, node, choice), outline.copies[node] + choice
            if has_overflowed(builder) or edge_count(builder) + 2 * count > len(ways):
                return NONE
            grandparent, new.ranges[copy, 0] = wide(outline.parents[outline.parent_starts[head] + choice]), last + 1
            for first in range(count):
                history = ways[first]["history"]
                for way in ways[first : count if history != _TAKEN else first]:
                    if way["history"] == history:
                        edge, way["history"] = graph.edges[way["edge"]], _TAKEN
                        context = new.histories[way["left"]], head if edge["label"] else _NO_EVENT, grandparent
                        _add(new, (wide(way["left"]), wide(way["right"])), edge["weight"], edge["label"], context)
                if history != _TAKEN:
                    last = close_node(builder)
                    new.histories[last] = history
            new.ranges[copy, 1] = last + 1
            if outline.is_finished[node]:
                for version in range(new.ranges[copy, 0], new.ranges[copy, 1]):
                    _add(new, (wide(version), wide(UNIT)), 0.0, NO_LABEL, (new.histories[version], head, grandparent))
                new.ranges[copy, 2] = last = close_node(builder)
    return last


@kernel
def _split_all(forests: Forests, bounds: Ints) -> tuple[Forests, Records]:
    split, contexts = new_forests(len(bounds) - 1), np.empty(0, _CONTEXT)
    for sentence in range(len(bounds) - 1):
        graph = graph_of(forests, sentence)
        outline, capacity = _outline(graph, bounds[sentence + 1] - bounds[sentence]), 8 * len(graph.edges)
        while True:
            ranges, leaves = np.empty((outline.copies[-1], 3), np.int32), np.empty_like(outline.parents)
            records, histories = np.empty(capacity, _CONTEXT), np.zeros(capacity + 2, np.int64)
            new = _Splitting(new_builder(capacity, True), records, histories, ranges, leaves, np.empty(capacity, _WAY))
            goal = _split(graph, outline, new)
            if goal != NONE:
                break
            capacity *= 4
        split = append_graph(split, sentence, finish(new.builder, goal))
        first, last = split.edge_bounds[sentence], split.edge_bounds[sentence + 1]
        contexts = with_room(contexts, first, last)
        for index in range(last - first):
            contexts[first + index] = records[index]
    return split, contexts[: split.edge_bounds[-1]]


class Events(NamedTuple):
    """These arrays list the events of split forests. Each generates a dependent `d`, or ends a side if `d` is NONE."""

    forests: Forests
    edges: Longs  # [event]: the edge that has it
    sentences: Longs  # [event]
    slots: Ints  # [event, slot]


def find_events(forests: Forests, corpus: Corpus) -> Events:
    """Split the forests and return their events. The forests must be in spine form (see `forest.batch`)."""
    split, contexts = _split_all(forests, corpus.bounds)
    dependents, heads = split.edges["label"] & 0xFFFF, contexts["head"]
    arcs, endings = np.flatnonzero(dependents), np.flatnonzero((dependents == 0) & (heads != _NO_EVENT))
    edges = np.concatenate([arcs, endings, endings])
    sides = np.concatenate([dependents[arcs] > heads[arcs], np.zeros_like(endings), np.ones_like(endings)])
    side_history = contexts["history"][edges] >> 32 * sides
    slots = np.empty((len(edges), len(SLOTS)), np.int32)
    slots[:, H] = heads[edges]
    slots[:, G] = contexts["grandparent"][edges]
    slots[:, DIR] = sides
    for slot, words in ((D, dependents[edges]), (S, side_history & 0xFFFF), (S2, side_history >> 16 & 0xFFFF)):
        slots[:, slot] = np.where(words, words, NONE)
    slots[:, DIST] = np.where(slots[:, D] == NONE, 0, np.digitize(abs(slots[:, D] - slots[:, H]), (1, 2, 3, 7)))
    slots[:, G_DIR] = slots[:, H] > slots[:, G]
    return Events(split, edges, split.sentence_of_edge[edges], slots)
