"""This module fills a span by cube pruning (Chiang 2007), ranking the rules with their reordering scores included.

A cube has three axes, each sorted best first: the rules of one source side, and the fillers of each of its two gaps.

`forest.cube_pruning` does not fit here, because it scores every edge of a finished hypergraph and merges no states.
A span has thousands of rules, and most of them must never be combined with fillers under the language model.
"""

import numpy as np

from dptk.corpus.trees import NONE
from dptk.forest.hypergraph import add_edge, close_node, edge_count
from dptk.reorder.hiero.boundaries import Boundaries, copy_state, join, rule_estimate, signature
from dptk.reorder.hiero.chart import (
    ARITY,
    CANDIDATES,
    CUBES,
    GLUES,
    LANGUAGE_MODEL,
    OPTIONS,
    REORDERING,
    WAITING,
    WORDS,
    Cell,
    Forest,
    Search,
)
from dptk.reorder.hiero.grammar import COPY, GLUE, RULE_SCORES, Grammar
from dptk.reorder.hiero.linear_ordering import block_score
from dptk.reorder.hiero.symbols import Side, Span, cut
from dptk.runtime.arrays import Doubles
from dptk.runtime.hash_table import EMPTY, find_slot
from dptk.runtime.jit import helper, inline, wide


@inline
def rule_counts(grammar: Grammar, rule: int, side: Side) -> tuple[int, int, int]:
    """Return the rule's values for the features `words`, `arity` and `glue`."""
    if rule < COPY:
        return 0, 0, wide(rule == GLUE)
    gaps = wide(side[1][0] >= 0) + wide(side[2][0] >= 0)
    return grammar.starts[rule + 1] - grammar.starts[rule] - gaps, gaps, 0


@helper
def add_cube(
    search: Search, cell: Cell, edges: Boundaries, sums: Doubles, side: Side, rules: Span, tails: tuple[Span, Span]
) -> None:
    """Score and sort the rules of a source side at this place, and add their cube to the cell.

    A rule decides the order of just those pairs of words that lie under two different symbols. So its
    reordering score depends on the spans alone, and is known before any gap is filled (Section 3.4 of
    Hayashi et al. 2010).
    """
    grammar = search.grammar
    weights = search.weights
    options = cell.options
    bounds = cell.bounds
    first, symbols = cell.counts[OPTIONS], cut(side, bounds)
    for rule in range(rules[0], rules[1]):
        reordering = 0.0
        for i in range(symbols):
            for j in range(i + 1, symbols):
                a, b = grammar.orders[rule, i], grammar.orders[rule, j]
                before, after = (wide(bounds[a]), wide(bounds[a + 1])), (wide(bounds[b]), wide(bounds[b + 1]))
                reordering += block_score(sums, before, after)
        words, arity, glues = rule_counts(grammar, rule, side)
        weight = weights[WORDS] * words + weights[ARITY] * arity + weights[GLUES] * glues
        weight += weights[REORDERING] * reordering
        for k in range(RULE_SCORES):
            weight += weights[k] * grammar.scores[rule, k]
        estimate = rule_estimate(edges, grammar.targets, wide(grammar.starts[rule]), wide(grammar.starts[rule + 1]))
        priority, place = weight + weights[LANGUAGE_MODEL] * estimate, first + rule - rules[0]
        priority -= weights[REORDERING] * reordering if search.is_naive else 0.0
        while place > first and options[place - 1]["priority"] < priority:
            options[place] = options[place - 1]
            place -= 1
        option = options[place]
        option["priority"], option["weight"], option["reordering"], option["rule"] = priority, weight, reordering, rule
    cube = cell.cubes[cell.counts[CUBES]]
    cell.counts[CUBES] += 1
    cell.counts[OPTIONS] += rules[1] - rules[0]
    cube["option"], cube["options_end"] = first, cell.counts[OPTIONS]
    (cube["left"], cube["lefts_end"]), (cube["right"], cube["rights_end"]) = tails


@helper
def _propose(search: Search, forest: Forest, cell: Cell, edges: Boundaries, point: tuple[int, int, int, int]) -> None:
    cube, option, left, right = point
    index = cell.counts[CANDIDATES]
    rule = cell.options[option]["rule"]
    starts = search.grammar.starts
    new, side = cell.candidates[index], (wide(starts[rule]), wide(starts[rule + 1]))
    new["cube"], new["option"], new["left"], new["right"] = cube, option, left, right
    new["language_model"] = join(edges, search.grammar.targets, side, (left, right), cell.first_state + index)
    new["weight"] = cell.options[option]["weight"] + search.weights[LANGUAGE_MODEL] * new["language_model"]
    new["score"] = forest.builder.best[left] + forest.builder.best[right] + new["weight"]
    heap, place = cell.heap, cell.counts[WAITING]
    while place and cell.candidates[heap[(place - 1) // 2]]["score"] < new["score"]:
        heap[place], place = heap[(place - 1) // 2], (place - 1) // 2
    heap[place] = index
    cell.counts[CANDIDATES] += 1
    cell.counts[WAITING] += 1


@inline
def _take_best(cell: Cell) -> int:
    cell.counts[WAITING] -= 1
    heap, candidates, size = cell.heap, cell.candidates, cell.counts[WAITING]
    best = heap[0]
    last = heap[size]
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and candidates[heap[child + 1]]["score"] > candidates[heap[child]]["score"]
        if candidates[heap[child]]["score"] <= candidates[last]["score"]:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return wide(best)


@inline
def _recombine(cell: Cell, index: int, key: np.uint64, states: int) -> int:
    """Put a candidate in the list of those with its state, and return the new number of states."""
    slot, new = find_slot(cell.signatures, key), cell.candidates[index]
    if cell.signatures[slot] == EMPTY:
        cell.signatures[slot] = key
        cell.leaders[slot] = index
        cell.slots[states] = slot
        new["next"] = NONE
        return states + 1
    leader = cell.candidates[cell.leaders[slot]]
    if new["score"] > leader["score"]:
        new["next"], cell.leaders[slot] = cell.leaders[slot], index
    else:
        new["next"], leader["next"] = leader["next"], index
    return states


@helper
def _make_nodes(forest: Forest, cell: Cell, edges: Boundaries, span: Span, states: int) -> Span:
    """Make a node for each state, best first, with an edge for each of its candidates, and return the nodes' range."""
    candidates = cell.candidates
    ranked = cell.slots
    node = 0
    for rank in range(states):  # each slot gives way to its leader, and is emptied
        leader = cell.leaders[ranked[rank]]
        place = rank
        cell.signatures[ranked[rank]] = EMPTY
        while place and candidates[ranked[place - 1]]["score"] < candidates[leader]["score"]:
            ranked[place], place = ranked[place - 1], place - 1
        ranked[place] = leader
    for rank in range(states):
        index = ranked[rank]
        while index != NONE:
            member, label = candidates[index], edge_count(forest.builder)
            step = forest.steps[label]
            option = cell.options[member["option"]]
            index = member["next"]
            step["rule"], step["reordering"] = option["rule"], option["reordering"]
            step["language_model"] = member["language_model"]
            add_edge(forest.builder, wide(member["left"]), wide(member["right"]), member["weight"], label)
        node = close_node(forest.builder)
        forest.spans[node, 0], forest.spans[node, 1] = span
        copy_state(edges, cell.first_state + ranked[rank], node)
    return node + 1 - states, node + 1


@helper
def fill_cell(search: Search, forest: Forest, cell: Cell, edges: Boundaries, span: Span) -> Span:
    """Take the best `beam` points of the cell's cubes, and return the range of the nodes that they make."""
    for index in range(cell.counts[CUBES]):
        cube = cell.cubes[index]
        _propose(search, forest, cell, edges, (index, wide(cube["option"]), wide(cube["left"]), wide(cube["right"])))
    taken = states = wide(0)
    while taken < search.beam and cell.counts[WAITING]:
        index, taken = _take_best(cell), taken + 1
        best, states = (
            cell.candidates[index],
            _recombine(cell, index, signature(edges, cell.first_state + index), states),
        )
        number, option, left, right = wide(best["cube"]), wide(best["option"]), wide(best["left"]), wide(best["right"])
        cube = cell.cubes[number]
        # An axis advances only while the later ones are at their best, so that no point is proposed twice.
        if right + 1 < cube["rights_end"]:
            _propose(search, forest, cell, edges, (number, option, left, right + 1))
        if right == cube["right"] and left + 1 < cube["lefts_end"]:
            _propose(search, forest, cell, edges, (number, option, left + 1, right))
        if right == cube["right"] and left == cube["left"] and option + 1 < cube["options_end"]:
            _propose(search, forest, cell, edges, (number, option + 1, left, right))
    for k in range(len(cell.counts)):
        cell.counts[k] = 0
    return _make_nodes(forest, cell, edges, span, states)
