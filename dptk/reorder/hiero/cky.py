"""This module parses the source sentence by CKY.

Extracted rules translate spans up to a length limit, and glue rules join those translations from left to right.
"""

import numpy as np

from dptk.forest.hypergraph import UNIT
from dptk.reorder.hiero.boundaries import Boundaries
from dptk.reorder.hiero.chart import CUBES, Cell, Forest, Search, new_chart
from dptk.reorder.hiero.cubes import add_cube, fill_cell
from dptk.reorder.hiero.grammar import BEGIN, COPY, FINISH, GLUE
from dptk.reorder.hiero.symbols import Side, Span, cut, side_key
from dptk.runtime.arrays import Doubles, Ints, Longs
from dptk.runtime.hash_table import find_slot
from dptk.runtime.jit import allocating, helper, inline, wide


@inline
def _nodes(found: Longs, span: Span) -> Span:
    return (UNIT, UNIT + 1) if span[0] < 0 else (found[span[0], span[1], 0], found[span[0], span[1], 1])


@helper
def _try(search: Search, cell: Cell, edges: Boundaries, sentence: tuple[Ints, Doubles, Longs], side: Side) -> None:
    (words, sums, found), grammar = sentence, search.grammar
    lefts, rights = _nodes(found, side[1]), _nodes(found, side[2])
    if lefts[0] < lefts[1] and rights[0] < rights[1]:
        group = grammar.groups[find_slot(grammar.keys, side_key(words, side))]
        gaps = (side[1][0] >= 0) + (side[2][0] >= 0)
        if group >= 0 and grammar.shapes[group, 0] == gaps and grammar.shapes[group, 1] >> cut(side, cell.bounds) & 1:
            rules = wide(grammar.firsts[group]), wide(grammar.firsts[group + 1])
            add_cube(search, cell, edges, sums, side, rules, (lefts, rights))


@helper
def _match(search: Search, cell: Cell, edges: Boundaries, sentence: tuple[Ints, Doubles, Longs], span: Span) -> None:
    """Look up each source side that could cover the span. Sides are short, so there are few, and no trie is needed."""
    (start, end) = span
    symbols = search.grammar.orders.shape[1]
    missing = (wide(-1), wide(-1))
    if end - start <= symbols:
        _try(search, cell, edges, sentence, (span, missing, missing))
    for leading in range(min(symbols, end - start)):
        for trailing in range(min(symbols, end - start) - leading):
            low, high = start + leading, end - trailing
            if leading + trailing:
                _try(search, cell, edges, sentence, (span, (low, high), missing))
            for between in range(1, symbols - leading - trailing - 1):
                for middle in range(low + 1, high - between):
                    _try(search, cell, edges, sentence, (span, (low, middle), (middle + between, high)))


@helper
def _add_own(
    search: Search, cell: Cell, edges: Boundaries, sentence: tuple[Ints, Doubles, Longs], side: Side, rule: int
) -> None:
    _, sums, found = sentence
    lefts, rights = _nodes(found, side[1]), _nodes(found, side[2])
    if rights[0] < rights[1]:
        add_cube(search, cell, edges, sums, side, (rule, rule + 1), (lefts, rights))


@allocating
def build_forest(search: Search, words: Ints, sums: Doubles) -> tuple[Forest, int]:
    """Return the forest of a sentence's translations, and its goal node.

    `words` runs from START to END. `sums` holds the `running_sums` of the reordering model's scores for word pairs.
    """
    length = len(words)
    missing = (wide(-1), wide(-1))
    zero = wide(0)
    forest, cell, edges = new_chart(search, length)
    found = np.empty((length, length + 1, 2), np.int64)  # the nodes of each span: S if it starts at 0, else X
    sentence = words, sums, found
    for end in range(1, length + 1):
        lowest = max(1, end - search.max_span) if end < length else end
        for start in range(end - 1, lowest - 1, -1):
            _match(search, cell, edges, sentence, (start, end))
            if start == end - 1 and not cell.counts[CUBES]:
                _add_own(search, cell, edges, sentence, ((start, end), missing, missing), wide(COPY))
            found[start, end, 0], found[start, end, 1] = fill_cell(search, forest, cell, edges, (start, end))
        for start in range(lowest, end):
            _add_own(search, cell, edges, sentence, ((zero, end), (zero, start), (start, end)), wide(GLUE))
        if end == 1:
            _add_own(search, cell, edges, sentence, ((zero, end), missing, missing), wide(BEGIN))
        if end == length:
            _add_own(search, cell, edges, sentence, ((zero, end), (zero, end - 1), missing), wide(FINISH))
        found[0, end, 0], found[0, end, 1] = fill_cell(search, forest, cell, edges, (zero, end))
    return forest, found[0, length, 0]
