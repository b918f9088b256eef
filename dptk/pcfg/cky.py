"""This module finds the exact k best derivations under any grammar by the CKY algorithm."""

import heapq
from collections.abc import Iterator
from itertools import count, islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from dptk.forest.batch import with_room
from dptk.pcfg.binary_form import TAIL, BinaryForm, first_tags
from dptk.pcfg.chart import NONE, RULE, Chart, Layout, fill_columns, score_of
from dptk.pcfg.decoding import Result, SearchConfig
from dptk.pcfg.grammar import Derivation, Grammar, checked_emissions
from dptk.runtime.arrays import Bytes, Doubles, Ints
from dptk.runtime.jit import kernel, wide

_Item = tuple[int, int, int]  # a symbol, its start and its end
_Linked = tuple[Any, Any] | None  # a list that shares its tail
_FIRST_COLUMNS = 40  # are filled in one call; each later one has its own, so that Ctrl-C takes effect quickly


def cell_of(start: Any, end: Any) -> Any:
    return end * (end + 1) // 2 + start


def _spread(chart: Chart, dense: Doubles) -> Doubles:
    """Write the score of every symbol over every span, empty ones too, as `dense[cell, symbol]`."""
    layout = chart.layout
    places = layout.cell_starts[:-1, None] + layout.slots
    for end in range(len(places) + 1):
        dense[cell_of(0, end) : cell_of(end, end)] = chart.scores[layout.column_starts[end] + places[:end]]
        dense[cell_of(end, end)] = chart.empty
    return dense


class _Way(NamedTuple):
    score: float  # of the best derivation that expands an item so
    rule: int
    middle: int


class _Derivations:
    """This class reads derivations from a full chart top down, so it needs no back-pointers or care for unary cycles.

    An item is a symbol over a span, and a way to expand it is a rule with a split point. A derivation takes the best
    way for each item in turn. At each item it puts on an agenda the derivation that is the same so far but takes the
    next best way there, whose exact score the chart gives.
    """

    def __init__(self, form: BinaryForm, chart: Doubles, k: int) -> None:
        self.form, self.chart, self.k = form, chart, k
        self.known: dict[_Item, list[_Way]] = {}

    def ways(self, item: _Item) -> list[_Way]:
        """Return the k best ways to expand the item, best first."""
        if item not in self.known:
            form, (symbol, start, end) = self.form, item
            first, last = form.starts.item(symbol), form.starts.item(symbol + 1)
            middles: Any = np.arange(start, end + 1)[:, None]
            scores = self.chart[cell_of(start, middles), form.firsts[first:last]] + form.weights[first:last]
            scores += self.chart[cell_of(start, end) : cell_of(end, end) + 1, form.seconds[first:last]]
            best = (-scores).argsort(None, "stable")[: self.k].tolist()
            ways = (_Way(scores.item(n), first + n % (last - first), start + n // (last - first)) for n in best)
            self.known[item] = [way for way in ways if way.score > -np.inf]
        return self.known[item]

    def of(self, goal: _Item) -> Iterator[Derivation]:
        form, tickets = self.form, count()
        best = self.chart.item(cell_of(*goal[1:]), goal[0])
        # The cost, a tie-breaker, the rules so far, the items to come, and which way the first of them takes.
        agenda: list[tuple[float, int, _Linked, _Linked, int]] = [(-best, next(tickets), None, (goal, None), 0)]
        while agenda and best > -np.inf:
            cost, _, used, items, rank = heapq.heappop(agenda)
            while items:
                (_, start, end), ways = items[0], self.ways(items[0])
                if rank + 1 < len(ways):
                    loss = ways[rank].score - ways[rank + 1].score
                    heapq.heappush(agenda, (cost + loss, next(tickets), used, items, rank + 1))
                _, rule, middle = ways[rank]
                used = (form.origins.item(rule), used)
                items = items[1]
                rank = 0
                for child in ((form.seconds.item(rule), middle, end), (form.firsts.item(rule), start, middle)):
                    if form.starts[child[0]] < form.starts[child[0] + 1]:  # not a tag or the padding
                        items = child, items
            rules = []
            while used:
                rule, used = used
                rules += [] if rule == TAIL else [rule]
            yield Derivation(rules[::-1], -cost)


@kernel
def _best_rules(form: BinaryForm, chart: Chart, goal: int, length: int) -> Ints:
    """Return the rules of the first derivation that `_Derivations` would give, in the order in which they apply."""
    rules = np.empty(0, np.int32)
    count = wide(0)
    stack = np.empty(3, np.int32)
    depth = wide(3)
    stack[0] = goal
    stack[1] = 0
    stack[2] = length
    while depth:
        depth -= 3
        symbol, start, end = wide(stack[depth]), wide(stack[depth + 1]), wide(stack[depth + 2])
        best = -np.inf
        chosen = wide(NONE)
        split = start
        for middle in range(start, end + 1):
            for rule in range(wide(form.starts[symbol]), form.starts[symbol + 1]):
                score = score_of(chart, form.firsts[rule], start, middle) + form.weights[rule]
                score += score_of(chart, form.seconds[rule], middle, end)
                if score > best:
                    best, chosen, split = score, rule, middle
        if chosen != NONE:  # a tag or the padding has no rule
            rules, stack = with_room(rules, count, count + 1), with_room(stack, depth, depth + 6)
            rules[count], count = form.origins[chosen], count + (form.origins[chosen] != TAIL)
            stack[depth] = form.seconds[chosen]
            stack[depth + 1] = split
            stack[depth + 2] = end
            stack[depth + 3] = form.firsts[chosen]
            stack[depth + 4] = start
            stack[depth + 5] = split
            depth += 6
    return rules[:count]


class ChartParser:
    def __init__(self, grammar: Grammar, config: SearchConfig) -> None:
        self.grammar, self.config = grammar, config
        self.form = BinaryForm.of(grammar)
        self.empty = self.form.empty_scores()
        self.rules = self.form.indexed(self.empty)
        self.first_tags = first_tags(self.rules, len(grammar.tags))

    def decode(self, emissions: Doubles, k: int, memory: Bytes) -> Result:
        length = len(emissions)
        shape = cell_of(length, length) + 1, self.form.symbol_count
        if length > self.config.max_length or 8 * shape[0] * shape[1] > len(memory):
            return Result([], is_too_large=True)
        spare = memory if k == 1 else memory[:0]  # a k-best list needs the memory for its dense chart
        chart, top = self._fill(checked_emissions(self.grammar, emissions), spare), self.grammar.top
        score = float(score_of(chart, top, 0, length))
        if score == -np.inf:
            return Result([])
        if k == 1:
            return Result([Derivation(_best_rules(self.form, chart, top, length).tolist(), score)])
        dense = _spread(chart, np.ndarray(shape, np.float64, memory.data))
        return Result(list(islice(_Derivations(self.form, dense, k).of((top, 0, length)), k)))

    def _fill(self, emissions: Doubles, spare: Bytes) -> Chart:
        length, half = len(emissions), len(spare) // (2 * RULE.itemsize) * RULE.itemsize
        scores, rules = spare[:half].view(np.float64), spare[half : 2 * half].view(RULE)
        is_possible = emissions > 0
        can_start = self.first_tags[is_possible.argmax(axis=1)]
        for word in np.flatnonzero(is_possible.sum(axis=1) != 1):
            can_start[word] = self.first_tags[is_possible[word]].any(axis=0)
        with np.errstate(divide="ignore"):
            layout = Layout.of(np.log(emissions), can_start)
        for first, last in pairwise([0, *range(min(length, _FIRST_COLUMNS), length + 1)]):
            scores, rules = fill_columns(self.rules, layout, first, last, self.grammar.top, scores, rules)
        return Chart(layout, scores, self.empty)
