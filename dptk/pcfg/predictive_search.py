"""This module runs the best-first top-down search of Roark and Johnson (1999), section 2.

An analysis is a partial derivation with a stack of symbols still to expand. It is ranked by its probability times its
look-ahead probability (LAP), the probability that its stack starts with the next word.

Stacks are linked lists that analyses share. The pending heap holds an analysis and a rule to apply to it;
the result is built only if it is popped. Probabilities are rescaled to sum to one after each word.
"""

from typing import NamedTuple

import numpy as np

from dptk.runtime.arrays import Doubles, Ints, Records
from dptk.runtime.jit import helper, inline, kernel, wide

NONE = -1
BOTTOM = 0  # the cell that stands for the empty stack

ANALYSIS = np.dtype([("probability", "f8"), ("previous", "i4"), ("rule", "i4"), ("stack", "i4")], align=True)
# `reach` is the look-ahead probability of the stack from this cell down, for the word numbered `word`.
CELL = np.dtype([("reach", "f8"), ("symbol", "i4"), ("below", "i4"), ("word", "i4")], align=True)
PENDING = np.dtype([("merit", "f8"), ("analysis", "i4"), ("rule", "i4")], align=True)
# `starting` is P(rule) × P(its children start with the word), and `vanishing` is P(rule) × P(they are all empty).
OPTION = np.dtype([("starting", "f8"), ("vanishing", "f8"), ("rule", "i4")], align=True)
# Where a symbol's options end, if they were listed for the word numbered `word`.
LISTING = np.dtype([("end", "i4"), ("word", "i4")], align=True)


class Rules(NamedTuple):
    starts: Ints  # [symbol + 1]: its first rule
    child_starts: Ints  # [rule + 1]
    children: Ints
    probabilities: Doubles
    first: Doubles  # [tag, symbol]
    empty: Doubles  # [symbol]


class Workspace(NamedTuple):
    analyses: Records
    cells: Records
    pending: Records
    successes: Ints  # as long as `pending`
    options: Records  # [rule]
    listings: Records  # [symbol]
    first: Doubles  # [symbol]: P(symbol ⇒ the look-ahead ...)


@inline
def _push(heap: Records, size: int, merit: float, analysis: int, rule: int) -> None:
    place = size
    while place > 0 and heap[(place - 1) >> 1]["merit"] < merit:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    entry = heap[place]
    entry["merit"], entry["analysis"], entry["rule"] = merit, analysis, rule


@inline
def _drop_best(heap: Records, size: int) -> None:
    """Remove the best entry of the heap. `size` is the heap's size after the removal."""
    merit = heap[size]["merit"]
    place = 0
    child = 1
    while child < size:
        child += heap[child + 1]["merit"] > heap[child]["merit"]
        if heap[child]["merit"] <= merit:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = heap[size]


@helper
def _look_at(rules: Rules, space: Workspace, emissions: Doubles, word: int) -> None:
    """Set each symbol's probability of starting with the word. Past the last word, only the empty stack matches."""
    first = space.first
    for symbol in range(len(first)):
        first[symbol] = 0.0
    for tag in range(len(rules.first) if word < len(emissions) else 0):
        emission = emissions[word, tag]
        if emission > 0:
            for symbol in range(len(first)):
                first[symbol] += emission * rules.first[tag, symbol]
    space.cells[BOTTOM]["reach"], space.cells[BOTTOM]["word"] = word == len(emissions), word


@inline
def _reach(rules: Rules, space: Workspace, stack: int, word: int) -> float:
    """Return the stack's look-ahead probability: LAP(C rest) = P(C ⇒ word ...) + P(C ⇒ ε) LAP(rest) (Equation 2)."""
    total = 0.0
    vanishing = 1.0
    cell = space.cells[stack]
    while cell["word"] != word and vanishing > 0:
        total += vanishing * space.first[cell["symbol"]]
        vanishing *= rules.empty[cell["symbol"]]
        cell = space.cells[cell["below"]]
    total += vanishing * cell["reach"]
    space.cells[stack]["reach"], space.cells[stack]["word"] = total, word
    return total


@helper
def _list_options(rules: Rules, space: Workspace, symbol: int, word: int) -> None:
    """List the symbol's rules that can start with the word, or can be empty and leave it to the rest of the stack."""
    end = wide(rules.starts[symbol])
    for rule in range(rules.starts[symbol], rules.starts[symbol + 1]):
        starting, vanishing = 0.0, rules.probabilities[rule]
        for slot in range(rules.child_starts[rule], rules.child_starts[rule + 1]):
            starting += vanishing * space.first[rules.children[slot]]
            vanishing *= rules.empty[rules.children[slot]]
            if vanishing == 0:
                break
        if starting > 0 or vanishing > 0:
            option = space.options[end]
            option["starting"], option["vanishing"], option["rule"] = starting, vanishing, rule
            end += 1
    space.listings[symbol]["end"], space.listings[symbol]["word"] = end, word


@inline
def _expand(rules: Rules, space: Workspace, parent: int, rule: int, analysis: int, cell_count: int) -> int:
    """Build `analysis` by applying the rule to `parent`, and return the new number of cells."""
    stack = wide(space.cells[space.analyses[parent]["stack"]]["below"])
    for slot in range(rules.child_starts[rule + 1] - 1, rules.child_starts[rule] - 1, -1):
        cell = space.cells[cell_count]
        cell["reach"] = 0.0
        cell["symbol"] = rules.children[slot]
        cell["below"] = stack
        cell["word"] = NONE
        stack, cell_count = cell_count, cell_count + 1
    new = space.analyses[analysis]
    new["probability"] = space.analyses[parent]["probability"] * rules.probabilities[rule]
    new["previous"], new["rule"], new["stack"] = parent, rule, stack
    return cell_count


@kernel
def search(
    rules: Rules, space: Workspace, emissions: Doubles, factor: float, shares: Doubles
) -> tuple[int, int, int, bool]:
    """Parse a sentence. Return the numbers of parses, of states considered and of those queued, and if memory ran out.

    The parses are left in `space.successes`. `shares[w]` becomes the probability of word w given the words before it,
    and its last entry the probability that the sentence ends there.
    """
    analyses, cells, pending, successes = space.analyses, space.cells, space.pending, space.successes
    top, length = len(rules.first), len(emissions)
    cells[1]["reach"] = 0.0
    cells[1]["symbol"] = top
    cells[1]["below"] = BOTTOM
    cells[1]["word"] = NONE
    analyses[0]["probability"], analyses[0]["previous"], analyses[0]["stack"] = 1.0, NONE, 1
    successes[0] = 0
    for symbol in range(len(space.listings)):
        space.listings[symbol]["word"] = NONE
    analysis_count = wide(1)
    cell_count = wide(2)
    success_count = wide(1)
    considered = 0
    queued = 0
    for word in range(length + 1):
        _look_at(rules, space, emissions, word)
        size = wide(0)
        for k in range(success_count):
            survivor = analyses[successes[k]]
            merit = survivor["probability"] * _reach(rules, space, wide(survivor["stack"]), word)
            if merit > 0:
                _push(pending, size, merit, wide(successes[k]), wide(NONE))
                size += 1
        pushed = size
        success_count = 0
        best = 0.0
        total = 0.0
        threshold = 0.0
        while size > 0 and pending[0]["merit"] >= threshold:
            current, rule = wide(pending[0]["analysis"]), wide(pending[0]["rule"])
            size -= 1
            _drop_best(pending, size)
            if rule != NONE:
                arity = rules.child_starts[rule + 1] - rules.child_starts[rule]
                if analysis_count == len(analyses) or cell_count + arity > len(cells):
                    return 0, considered, queued, True
                cell_count = _expand(rules, space, current, rule, analysis_count, cell_count)
                current, analysis_count = analysis_count, analysis_count + 1
            analysis = analyses[current]
            cell = cells[analysis["stack"]]
            # Only what can reach the look-ahead is pending, so a tag matches, and an empty stack is at the end.
            if analysis["stack"] == BOTTOM or cell["symbol"] < top:
                if analysis["stack"] != BOTTOM:
                    analysis["probability"] *= emissions[word, cell["symbol"]]
                    analysis["stack"] = cell["below"]
                successes[success_count] = current
                success_count += 1
                best, total = max(best, analysis["probability"]), total + analysis["probability"]
                threshold = factor * success_count * best
                continue
            if pushed == len(pending):  # the bound that stops left recursion
                break
            symbol = wide(cell["symbol"])
            if space.listings[symbol]["word"] != word:
                _list_options(rules, space, symbol, word)
            rest = _reach(rules, space, wide(cell["below"]), word)
            for k in range(rules.starts[symbol], space.listings[symbol]["end"]):
                option = space.options[k]
                merit = analysis["probability"] * (option["starting"] + option["vanishing"] * rest)
                if merit > 0:
                    considered += 1
                    if merit >= threshold and pushed < len(pending):  # the threshold only rises
                        _push(pending, size, merit, current, wide(option["rule"]))
                        size, pushed, queued = size + 1, pushed + 1, queued + 1
        if total == 0:
            return 0, considered, queued, False
        shares[word] = total
        for k in range(success_count):
            analyses[successes[k]]["probability"] /= total
    return success_count, considered, queued, False
