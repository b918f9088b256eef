"""This module fills the CKY chart with the best log probability of each symbol over each span.

    best(A, i, j) = max over A → B C and m of  best(B, i, m) + log P(A → B C) + best(C, m, j)

As in Earley's algorithm, a symbol is built from i only if it is *predicted* there, which means that it can follow the
words before i and can start with the next one. The cells that start at i have a *slot* for each of those symbols alone,
so that a *column*, which holds the cells that end at one position, fits the processor's cache.
"""

from typing import NamedTuple

import numpy as np

from dptk.forest.batch import with_room
from dptk.runtime.arrays import Doubles, Flags, Ints, Longs, Records, Rows
from dptk.runtime.jit import allocating, helper, inline, kernel, natural, wide

NONE = -1
# `parent` is a slot in a UNARY or BINARY rule. A WAITING rule has found its first child, and its parent is an index
# into a column.
RULE = np.dtype([("score", "f8"), ("parent", "u4"), ("second", "u4")], align=True)
UNARY, BINARY, WAITING = range(3)


class RuleIndex(NamedTuple):
    """An index groups rules by one child. Those of symbol s run from `starts[s]` to `starts[s + 1]`."""

    starts: Ints
    parents: Ints
    seconds: Ints
    weights: Doubles


class Rules(NamedTuple):
    binary: RuleIndex  # by the first child
    unary: RuleIndex  # by the child that is not empty
    corner_starts: Ints  # [symbol + 1]: where the symbols that can be its first nonempty child start in `corners`
    corners: Ints


class Layout(NamedTuple):
    """A layout says where a sentence's scores and rules lie. Slot 0 serves every symbol that is not predicted."""

    tag_scores: Doubles  # [position, tag]
    can_start: Flags  # [position, symbol]: whether it can start with the word there
    slots: Ints  # [position, symbol]
    cell_starts: Longs  # [start], within a column
    column_starts: Longs  # [end]
    groups: Longs  # [kind, `_first_group` + slot]: where the rules start that have this child, or wait for it
    ruled: Rows  # [kind, `_first_group` + k]: how many slots have such rules, and then those slots
    symbols: Rows  # [slot], for the latest position
    waiting: Longs  # [symbol]: how many rules wait for it at the latest position
    agenda: Rows  # scratch
    is_queued: Flags  # scratch

    @staticmethod
    def of(tag_scores: Doubles, can_start: Flags) -> "Layout":
        length, count = can_start.shape
        return Layout(
            tag_scores,
            can_start,
            slots=np.zeros((length, count), np.int32),
            cell_starts=np.zeros(length + 1, np.int64),
            column_starts=np.zeros(length + 2, np.int64),
            groups=np.empty((3, length * (count + 2)), np.int64),
            ruled=np.empty((3, length * (count + 2)), np.uint32),
            symbols=np.empty(count + 2, np.uint32),
            waiting=np.zeros(count, np.int64),
            agenda=np.empty(count + 2, np.uint32),
            is_queued=np.zeros(count + 1, np.bool_),
        )


class Chart(NamedTuple):
    layout: Layout
    scores: Doubles
    empty: Doubles  # [symbol]: its score over no words


@inline
def score_of(chart: Chart, symbol: int, start: int, end: int) -> float:
    layout = chart.layout
    if start == end:
        return chart.empty[symbol]
    return chart.scores[layout.column_starts[end] + layout.cell_starts[start] + layout.slots[start, symbol]]


@inline
def _first_group(layout: Layout, position: int) -> int:
    return layout.cell_starts[position] + position


@helper
def _list_useful(layout: Layout, kind: int, start: int, cell: Doubles) -> int:
    """Put the slots that have a score and a rule of this kind on the agenda, and count them.

    A branch here would often be mispredicted.
    """
    ruled, count = layout.ruled[kind, _first_group(layout, start) :], wide(0)
    for k in range(np.uint64(1), np.uint64(ruled[0] + 1)):
        layout.agenda[natural(count)] = slot = ruled[k]
        count += cell[slot] > -np.inf
    return count


@helper
def _close(layout: Layout, rules: Records, start: int, cell: Doubles) -> None:
    """Apply unary rules until nothing improves. A cycle has a probability below one, so this ends."""
    agenda, is_queued, starts = layout.agenda, layout.is_queued, layout.groups[UNARY, _first_group(layout, start) :]
    size = _list_useful(layout, wide(UNARY), start, cell)
    for slot in agenda[:size]:
        is_queued[slot] = True
    while size:
        size -= 1
        child = agenda[natural(size)]
        is_queued[child] = False
        for k in range(np.uint64(starts[child]), np.uint64(starts[child + 1])):
            parent, score = rules[k]["parent"], cell[child] + rules[k]["score"]
            if score > cell[parent]:
                cell[parent] = score
                if starts[parent] < starts[parent + 1] and not is_queued[parent]:
                    agenda[size] = parent
                    is_queued[parent] = True
                    size = size + 1


@helper
def _complete(layout: Layout, rules: Records, start: int, cell: Doubles, column: Doubles) -> None:
    """Give each symbol of a finished cell to the rules that wait for it."""
    starts = layout.groups[WAITING, _first_group(layout, start) :]
    for slot in layout.agenda[: _list_useful(layout, wide(WAITING), start, cell)]:
        second = cell[slot]
        for k in range(np.uint64(starts[slot]), np.uint64(starts[slot + 1])):
            parent, score = rules[k]["parent"], rules[k]["score"] + second
            column[parent] = score if score > column[parent] else column[parent]


@helper
def _begin_rules(layout: Layout, column: Doubles, start: int, end: int, rules: Records, begun: Records) -> int:
    """Write the rules whose first child covers the span and whose second can follow it, and return their number."""
    starts, offset = layout.groups[BINARY, _first_group(layout, start) :], layout.cell_starts[start]
    can_start = layout.can_start[end]
    cell, count = column[offset : layout.cell_starts[start + 1]], wide(0)
    for slot in layout.agenda[: _list_useful(layout, wide(BINARY), start, cell)]:
        first = cell[slot]
        for k in range(np.uint64(starts[slot]), np.uint64(starts[slot + 1])):
            rule, new, second = rules[k], begun[np.uint64(count)], rules[k]["second"]
            new["score"] = first + rule["score"]
            new["parent"] = offset + rule["parent"]
            new["second"] = second
            count += can_start[second]
    return count


@helper
def _predict(grammar: Rules, layout: Layout, position: int, goal: int, begun: Records) -> int:
    """Give slots to the goal, the symbols that are waited for, and all that can be first in those. Count the slots."""
    slots = layout.slots[position]
    symbols = layout.symbols
    waiting = layout.waiting
    count = wide(1)
    if position == 0:
        slots[goal] = count
        symbols[count] = goal
        count = count + 1
    for k in range(len(begun)):
        second = begun[k]["second"]
        waiting[second] += 1
        if not slots[second]:
            slots[second] = count
            symbols[count] = second
            count = count + 1
    done = 1
    while done < count:
        parent, done = symbols[done], done + 1
        for child in grammar.corners[grammar.corner_starts[parent] : grammar.corner_starts[parent + 1]]:
            is_new = layout.can_start[position, natural(child)] & (slots[natural(child)] == 0)
            slots[natural(child)] += count * is_new
            symbols[natural(count)], count = child, count + is_new
    return count


@helper
def _keep_predicted(index: RuleIndex, symbols: Rows, slots: Ints, starts: Longs, rules: Records, used: int) -> int:
    """Copy the rules whose parent is predicted, grouped by the slot of their child, and return where they end."""
    starts[0] = starts[1] = used
    for slot in range(1, len(symbols)):
        for k in range(np.uint32(index.starts[symbols[slot]]), np.uint32(index.starts[symbols[slot] + 1])):
            rule, parent = rules[np.uint64(used)], slots[np.uint32(index.parents[k])]
            rule["score"] = index.weights[k]
            rule["parent"] = parent
            rule["second"] = index.seconds[k]
            used += parent > 0
        starts[slot + 1] = used
    return used


@helper
def _group_waiting(layout: Layout, symbols: Rows, starts: Longs, begun: Records, rules: Records, used: int) -> None:
    """Copy the rules that were begun, grouped by the slot of the symbol that they wait for."""
    waiting = layout.waiting
    starts[0] = starts[1] = used
    for slot in range(1, len(symbols)):
        starts[slot + 1], waiting[symbols[slot]] = starts[slot] + waiting[symbols[slot]], starts[slot]
    for k in range(len(begun)):
        second = begun[k]["second"]
        rule = rules[np.uint64(waiting[second])]
        rule["score"], rule["parent"] = begun[k]["score"], begun[k]["parent"]
        waiting[second] += 1
    for symbol in symbols[1:]:
        waiting[symbol] = 0


@helper
def _list_ruled(starts: Longs, slot_count: int, ruled: Rows) -> None:
    count = wide(0)
    for slot in range(slot_count):
        ruled[natural(count + 1)] = slot
        count += starts[slot] < starts[slot + 1]
    ruled[0] = count


@allocating
def _open_position(
    grammar: Rules, layout: Layout, position: int, goal: int, scores: Doubles, rules: Records
) -> Records:
    """Lay out the cells that start at the position, and add the rules that apply to them."""
    column = scores[layout.column_starts[position] :]
    groups = layout.groups
    cell_starts = layout.cell_starts
    used = room = count = wide(0)
    for start in range(position):
        first, last = _first_group(layout, start), _first_group(layout, start + 1) - 1
        used, room = groups[WAITING, last], room + groups[BINARY, last] - groups[BINARY, first]
    begun = np.empty(room + 1, rules.dtype)
    for start in range(position):
        count += _begin_rules(layout, column, start, position, rules, begun[count:])
    symbols, slots = layout.symbols[: _predict(grammar, layout, position, goal, begun[:count])], layout.slots[position]
    cell_starts[position + 1] = cell_starts[position] + len(symbols)
    rules = with_room(rules, used, used + len(grammar.unary.parents) + len(grammar.binary.parents) + count + 1)
    first = _first_group(layout, position)
    used = _keep_predicted(grammar.unary, symbols, slots, groups[UNARY, first:], rules, used)
    used = _keep_predicted(grammar.binary, symbols, slots, groups[BINARY, first:], rules, used)
    _group_waiting(layout, symbols, groups[WAITING, first:], begun[:count], rules, used)
    for kind in range(len(groups)):
        _list_ruled(groups[kind, first:], len(symbols), layout.ruled[kind, first:])
    return rules


@kernel
def fill_columns(
    grammar: Rules, layout: Layout, first: int, last: int, goal: int, scores: Doubles, rules: Records
) -> tuple[Doubles, Records]:
    """Fill the columns that end after `first` and up to `last`, and return the scores and rules, which have grown."""
    cell_starts = layout.cell_starts
    for position in range(first, last):
        rules = _open_position(grammar, layout, position, goal, scores, rules)
        begin = layout.column_starts[position + 1]
        layout.column_starts[position + 2] = stop = begin + cell_starts[position + 1]
        scores = with_room(scores, begin, stop)
        column = scores[begin:stop]
        for k in range(len(column)):
            column[k] = -np.inf
        for tag in range(layout.tag_scores.shape[1]):
            if layout.slots[position, tag]:
                column[cell_starts[position] + layout.slots[position, tag]] = layout.tag_scores[position, tag]
        for start in range(position, -1, -1):
            cell = column[cell_starts[start] : cell_starts[start + 1]]
            _close(layout, rules, start, cell)
            _complete(layout, rules, start, cell, column)
    return scores, rules
