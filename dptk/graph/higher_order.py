"""This module builds Eisner's chart over the candidate arcs as a hypergraph, for first-, second- and third-order parts.

Take the arc a = h -> d, its sibling arc s, and a context c for h: the arc into h in the third order, and in lower
orders h alone. C is a head with one side complete as far as e, and I an arc with all that lies between.

    S[s, a]  = max over r of  C[s, r] + C[a, r + 1]          C[a, next to h] if a is the first child
    C[c, e]  = max over a of  I[c, a] + C[a, e]

    up to Model 1   I[c, a]  = max over s of  I[c, s] + S[s, a] + all the parts of (c, s, a)
    Model 2         T[s, a]  = max over t of  T[t, s] + S[s, a] + arc, sibling and tri-sibling parts
                    I[c, a]  = max over s of  T[s, a] + grandchild and grand-sibling parts

Unpruned, that is O(n³) in the second order (McDonald and Pereira 2006) and O(n⁴) in the third (Koo and Collins 2010).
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
    new_builder,
)
from dptk.graph.parts import (
    DEPENDENT,
    GRANDCHILD,
    HEAD,
    MODEL_1,
    MODEL_2,
    SECOND_ORDER,
    SIBLING,
    Parts,
    grand_sibling_part,
    grandparent,
    grandparent_choices,
    run_of,
    tri_sibling_part,
)
from dptk.runtime.arrays import Doubles, Ints
from dptk.runtime.jit import allocating, helper, inline, wide

_UNKNOWN = -2


class Cells(NamedTuple):
    """These arrays give the node of each chart item, or NONE if the item has no derivation."""

    complete: Ints  # [context, end]
    by_part: Ints  # I at the arc's part or, in the third order, at its grandchild part; T at the sibling part
    between: Ints  # [sibling word, dependent]: S, which below the third order does not depend on the head
    joins: Ints  # [sibling choice]: S for the arc in hand


@inline
def _context_below(parts: Parts, arc: int) -> int:
    """Return the context that an arc gives its dependent. Context 0 is the root's."""
    return arc + 1 if parts.factorisation >= MODEL_1 else parts.table[arc, DEPENDENT]


@inline
def _context(parts: Parts, head: int, grand: int) -> int:
    if parts.factorisation >= MODEL_1 and head:
        return parts.incoming[parts.incoming_starts[head] + grand] + 1
    return head


@inline
def _incomplete_cell(parts: Parts, arc: int, grand: int) -> int:
    return parts.offsets[GRANDCHILD, arc] + grand if parts.factorisation >= MODEL_1 else arc


@inline
def _join_siblings(parts: Parts, cells: Cells, builder: Builder, sibling_arc: int, arc: int) -> int:
    inner, outer = parts.table[sibling_arc, DEPENDENT], parts.table[arc, DEPENDENT]
    if parts.factorisation >= MODEL_1 or cells.between[inner, outer] == _UNKNOWN:
        first, second = (cells.complete[_context_below(parts, sibling_arc)], cells.complete[_context_below(parts, arc)])
        step = 1 if inner < outer else -1
        for r in range(inner, outer, step):
            add_edge(builder, first[r], second[r + step], 0.0, NO_LABEL)
        cells.between[inner, outer] = close_node(builder)
    return cells.between[inner, outer]


@helper
def _build_arc(parts: Parts, scores: Doubles, single_root: bool, cells: Cells, builder: Builder, arc: int) -> None:
    head = wide(parts.table[arc, HEAD])
    dependent = wide(parts.table[arc, DEPENDENT])
    order = parts.factorisation
    label, before_run = arc_label(head, dependent), arc - parts.ranks[arc] - 1
    siblings = 1 if single_root and head == 0 else parts.ranks[arc] + 1
    cells.joins[0] = cells.complete[_context_below(parts, arc), head + (1 if head < dependent else -1)]
    for sibling in range(1, siblings):
        cells.joins[sibling] = _join_siblings(parts, cells, builder, before_run + sibling, arc)

    for sibling in range(siblings if order == MODEL_2 else 0):
        part = parts.offsets[SIBLING, arc] + sibling
        if sibling == 0:
            add_edge(builder, UNIT, cells.joins[0], scores[arc] + scores[part], label)
        for tri in range(sibling):
            weight = scores[arc] + scores[part] + scores[tri_sibling_part(parts, arc, sibling, tri)]
            inner = cells.by_part[parts.offsets[SIBLING, before_run + sibling] + tri]
            add_edge(builder, inner, cells.joins[sibling], weight, label)
        cells.by_part[part] = close_node(builder)

    for grand in range(grandparent_choices(parts, head)):
        if min(head, dependent) <= grandparent(parts, head, grand) <= max(head, dependent):
            continue
        cell = _incomplete_cell(parts, arc, grand)
        for sibling in range(siblings):
            weight = scores[cell] + scores[grand_sibling_part(parts, arc, grand, sibling)] if order >= MODEL_1 else 0.0
            if order == MODEL_2:
                add_edge(builder, cells.by_part[parts.offsets[SIBLING, arc] + sibling], UNIT, weight, NO_LABEL)
                continue
            weight += scores[arc] + (scores[parts.offsets[SIBLING, arc] + sibling] if order >= SECOND_ORDER else 0)
            inner = cells.by_part[_incomplete_cell(parts, before_run + sibling, grand)] if sibling else UNIT
            add_edge(builder, inner, cells.joins[sibling], weight, label)
        cells.by_part[cell] = close_node(builder)


@inline
def _build_complete(parts: Parts, cells: Cells, builder: Builder, head: int, end: int) -> None:
    first, last = run_of(parts, head, end > head)
    for grand in range(grandparent_choices(parts, head) if first < last else 0):
        if min(head, end) <= grandparent(parts, head, grand) <= max(head, end):
            continue
        for arc in range(first, last):
            if abs(parts.table[arc, DEPENDENT] - head) > abs(end - head):
                break
            inner = cells.by_part[_incomplete_cell(parts, arc, grand)]
            add_edge(builder, inner, cells.complete[_context_below(parts, arc), end], 0.0, NO_LABEL)
        cells.complete[_context(parts, head, grand), end] = close_node(builder)


@helper
def _build(parts: Parts, scores: Doubles, single_root: bool, cells: Cells, builder: Builder) -> None:
    size = len(parts.arcs)
    for head in range(size):
        for grand in range(grandparent_choices(parts, head)):
            cells.complete[_context(parts, head, grand), head] = UNIT
    for width in range(1, size):
        for left in range(size - width):
            for head, end in ((left, left + width), (left + width, left)):
                if end:
                    if parts.arcs[head, end] != NONE:
                        _build_arc(parts, scores, single_root, cells, builder, wide(parts.arcs[head, end]))
                    _build_complete(parts, cells, builder, head, end)


@allocating
def build_chart(parts: Parts, scores: Doubles, single_root: bool, keep_all: bool) -> tuple[Hypergraph, Cells]:
    """Return a hypergraph that derives each projective tree of the candidate arcs once, and the nodes of its items.

    Without `keep_all`, each node keeps only its best edge.
    """
    size = len(parts.arcs)
    contexts = len(parts.ranks) + 1 if parts.factorisation >= MODEL_1 else size
    capacity = (contexts * size + len(scores)) * (4 if keep_all else 1)
    while True:
        cells = Cells(
            np.full((contexts, size), NONE, np.int32),
            np.full(len(scores), NONE, np.int32),
            np.full((size, size), _UNKNOWN, np.int32),
            np.empty(size, np.int32),
        )
        builder = new_builder(capacity, keep_all)
        _build(parts, scores, single_root, cells, builder)
        if not has_overflowed(builder):
            return finish(builder, wide(cells.complete[0, size - 1])), cells
        capacity *= 4
