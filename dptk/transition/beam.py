"""This module runs beam search with state merging for any transition system.

A state's prefix score is that of the best derivation from the start. Its inside score counts only the moves made since
the top of its stack was pushed. `transition.system` defines predictors and the three kinds of action.

With g(s, m) the score of move m from state s, and p a predictor of s that pushed with score g(p):

    PUSH    prefix = s.prefix + g(s, m)                       inside = 0
    UNARY   prefix = s.prefix + g(s, m)                       inside = s.inside + g(s, m)
    POP     prefix = p.prefix + g(p) + s.inside + g(s, m)     inside = p.inside + g(p) + s.inside + g(s, m)

Candidates leave the agenda best first, so the first of a set of equivalent states is the one to keep, and
a later PUSH only adds a predictor to it.
"""

from typing import Any, NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.features.attributes import token_rows
from dptk.features.hashing import Program, find_rows
from dptk.features.quantised import NOT_QUANTISED, Quantised
from dptk.runtime.arrays import Floats, Hashes, Ints, Rows
from dptk.runtime.intrinsics import sum_4_columns
from dptk.runtime.jit import allocating, allocating_method, helper, inline, kernel, natural, wide
from dptk.transition import agenda
from dptk.transition.chart import LINKS, MERGES, SPLITS, Chart, Path, trace_best, write_heads
from dptk.transition.stack import S0
from dptk.transition.system import (
    MOVES,
    POP,
    PUSH,
    System,
    apply,
    argument_score,
    cost,
    for_sentence,
    is_final,
    is_legal,
    kind_of,
    list_actions,
    own_column,
    start,
    step_count,
)

ANY_ACTION = -1
UNFORCED = (NONE, NONE, NONE)


class Task(NamedTuple):
    """A task holds a sentence, or a batch of them, and the model that scores it.

    In training, a wrong move gains `margin` for each error, so that the gold moves learn to win by that much.
    """

    program: Program
    templates: Rows  # the numbers of those in use, in order: all of them, unless some are dropped
    weights: Floats
    tokens: Hashes
    gold: Ints
    margin: float
    quantised: Quantised = NOT_QUANTISED  # if there are any, they score the moves, and `weights` may be empty


@inline
def read_state(task: Task, state: Ints, hashes: Hashes, rows: Rows) -> np.uint64:
    """Write the weight rows of the templates in use, and return the state's signature."""
    if len(task.quantised.values):
        signature = find_rows(task.program, task.tokens, state, hashes, task.quantised.values, wide(MOVES), rows)
    else:
        signature = find_rows(task.program, task.tokens, state, hashes, task.weights, wide(MOVES), rows)
    for k in range(len(task.templates) if len(task.templates) < len(task.program.outputs) else 0):
        rows[k] = rows[task.templates[k]]
    return signature


@helper
def begin(system: System, task: Task, chart: Chart) -> None:
    """Reset the chart so that it holds only the initial state."""
    start(system, len(task.gold), chart.slots[0])
    axiom = chart.states[0]
    axiom["prefix"] = axiom["inside"] = 0
    axiom["source"] = axiom["predictor"] = axiom["link"] = axiom["move"] = axiom["links"] = axiom["merges"] = NONE
    axiom["signature"] = read_state(task, chart.slots[0], chart.hashes, chart.rows[0])
    chart.step_starts[0], chart.step_starts[1] = 0, 1
    chart.counts[LINKS] = chart.counts[MERGES] = chart.counts[SPLITS] = 0


@inline
def _gain(system: System, task: Task, chart: Chart, source: int, action: int) -> float:
    gain = float(chart.gains[source, natural(action) % MOVES])
    if action >= MOVES and kind_of(system, action) == PUSH:
        gain += argument_score(system, chart.slots[source], action)
    return gain + task.margin * cost(system, task.gold, chart.slots[source], action) if task.margin else gain


@inline
def _own_gain(system: System, task: Task, chart: Chart, rank: int, action: int) -> float:
    column, gain = own_column(system, action), np.float32(0)
    for k in range(len(task.templates) if column else 0):
        gain += task.weights[chart.rows[rank, k] + column]
    return float(gain)


@inline
def _offer(chart: Chart, size: int, prefix: float, gain: float, source: int, action: int, link: int) -> int:
    candidate = chart.candidates[natural(size)]
    candidate["gain"], candidate["source"], candidate["move"], candidate["link"] = gain, source, action, link
    return agenda.push(chart.agenda, size, prefix + gain, size)


@inline
def _propose(system: System, task: Task, chart: Chart, step: int, only_action: int) -> int:
    """Put the legal actions of a step's states on the agenda, each with its best predictor, and return its size."""
    first, size = natural(chart.step_starts[step]), wide(0)
    for rank in range(chart.step_starts[step + 1] - first):
        rows, gains = chart.rows[rank], chart.gains[first + rank]
        if len(task.quantised.values):
            sum_4_columns(task.quantised.values, rows, len(task.templates), gains)
            for move in range(MOVES):
                gains[move] *= np.float32(task.quantised.step)
        else:
            sum_4_columns(task.weights, rows, len(task.templates), gains)
    for rank in range(chart.step_starts[step + 1] - first):
        source = natural(first + rank)
        state, slots = chart.states[source], chart.slots[source]
        for move in range(MOVES):
            if only_action != ANY_ACTION:
                chart.actions[0], count = only_action, int(move == 0)
            elif is_legal(system, len(task.gold), slots, move):
                count = list_actions(system, len(task.gold), slots, move, chart.actions)
            else:
                continue
            for k in range(count):
                action = wide(chart.actions[k])
                gain = _gain(system, task, chart, source, action) + _own_gain(system, task, chart, rank, action)
                size = _offer(chart, size, state["prefix"], gain, source, action, wide(state["links"]))
    return size


@inline
def _prefix_through(chart: Chart, link: int, inside: float) -> float:
    return chart.states[natural(chart.links[link]["state"])]["prefix"] + chart.links[link]["gain"] + inside


@inline
def _find_twin(chart: Chart, first: int, new: int, signature: np.uint64) -> int:
    """Return the state from `first` on that the new one merges with, or else the new one."""
    for twin in range(first, new):
        if chart.states[natural(twin)]["signature"] == signature:
            if not chart.packs or chart.slots[twin, S0] == chart.slots[new, S0]:
                return twin
            chart.counts[SPLITS] += 1
    return new


@inline
def _add_predictor(chart: Chart, twin: int, new_link: int) -> None:
    link = chart.states[twin]["links"]
    while chart.links[link]["next"] != NONE:
        link = chart.links[link]["next"]
    chart.links[link]["next"] = new_link


@inline
def _record_merge(chart: Chart, twin: int, source: int, action: int, link: int) -> None:
    record, state = chart.merges[chart.counts[MERGES]], chart.states[twin]
    record["source"] = source
    record["move"] = action
    record["link"] = link
    record["next"] = state["merges"]
    state["merges"] = chart.counts[MERGES]
    chart.counts[MERGES] += 1


@inline
def _force(system: System, task: Task, chart: Chart, forced: tuple[int, int, int]) -> int:
    """Make the forced candidate the only one on the agenda."""
    source, action, predictor = forced
    state, gain = chart.states[source], _gain(system, task, chart, source, action)
    prefix, link = state["prefix"], wide(state["links"])
    if kind_of(system, action) == POP:
        while chart.links[link]["state"] != predictor:
            link = chart.links[link]["next"]
        prefix = _prefix_through(chart, link, state["inside"])
    return _offer(chart, wide(0), prefix, gain, source, action, link)


@helper
def advance(system: System, task: Task, chart: Chart, step: int, only_action: int, forced: tuple[int, int, int]) -> int:
    """Make the states of `step + 1`, by any legal action or by `only_action` alone.

    `forced` is a source state, an action and a predictor whose result is kept even if the beam is full. Return the
    state that they lead to, or NONE if nothing is forced.
    """
    step = natural(step)
    size = _propose(system, task, chart, step, only_action)
    first = new = natural(chart.step_starts[step + 1])
    carrier, floor = wide(NONE), chart.agenda.scores[0] - chart.max_gap
    while (size and new - first < chart.beam) or (forced[0] != NONE and carrier == NONE):
        if size == 0 or new - first == chart.beam:
            size = _force(system, task, chart, forced)
        prefix = chart.agenda.scores[0]
        number = wide(chart.agenda.candidates[0])
        new = natural(new)
        best, rival = chart.candidates[number], wide(NONE)
        gain = best["gain"]
        source = wide(best["source"])
        action = wide(best["move"])
        link = wide(best["link"])
        kind = kind_of(system, action)
        predictor = source
        inside = chart.states[source]["inside"] + gain
        links = link
        if kind == PUSH:
            inside, links = 0.0, natural(chart.counts[LINKS])
            pushed, chart.counts[LINKS] = chart.links[links], links + 1
            pushed["state"] = source
            pushed["move"] = action
            pushed["next"] = NONE
            pushed["gain"] = gain
        elif kind == POP:
            through = chart.links[natural(link)]
            predictor, rival = natural(through["state"]), wide(through["next"])
            inside += chart.states[predictor]["inside"] + through["gain"]
            links = chart.states[predictor]["links"]

        apply(system, len(task.gold), chart.slots[source], chart.slots[predictor], action, chart.slots[new])
        signature = read_state(task, chart.slots[new], chart.hashes, chart.rows[natural(new - first)])
        predictor = predictor if kind == POP else NONE
        is_forced = (source, action, predictor) == forced
        twin = _find_twin(chart, wide(first), wide(new), signature) if chart.merge else wide(new)
        if twin == new:
            state = chart.states[new]
            state["prefix"], state["inside"], state["signature"] = prefix, inside, signature
            state["source"], state["move"], state["links"] = source, action, links
            state["predictor"] = predictor
            state["link"] = link
            state["merges"] = NONE
            new += 1
        elif kind == PUSH:
            _add_predictor(chart, twin, links)
        elif chart.packs and (is_forced or chart.counts[MERGES] + len(chart.step_starts) < len(chart.merges)):
            _record_merge(chart, twin, source, action, link)
        carrier = twin if is_forced else carrier
        if new - first < chart.beam:
            size = agenda.discard_best(chart.agenda, size)
            if rival != NONE:  # the same action waits for its turn with the next predictor
                best["link"], inside = rival, chart.states[source]["inside"] + gain
                size = agenda.push(chart.agenda, size, _prefix_through(chart, rival, inside), number)
            size *= chart.agenda.scores[0] >= floor
    chart.step_starts[step + 2] = new
    return carrier


@inline
def is_over(system: System, task: Task, chart: Chart, step: int) -> bool:
    """Return whether the search has ended, because all states of the step are final or no step is left."""
    for state in range(chart.step_starts[step], chart.step_starts[step + 1]):
        if not is_final(system, len(task.gold), chart.slots[state]):
            return step == step_count(system, len(task.gold))
    return True


@inline
def _step_on(system: System, task: Task, chart: Chart, step: int) -> int:
    """Advance by a step unless the search is over, and return the number of the newest step."""
    if is_over(system, task, chart, step):
        return step
    advance(system, task, chart, step, wide(ANY_ACTION), UNFORCED)
    return step + 1


@helper
def search(system: System, task: Task, chart: Chart) -> int:
    """Fill the chart for one sentence, and return the number of the last step."""
    begin(system, task, chart)
    step = wide(0)
    while _step_on(system, task, chart, step) > step:
        step += 1
    return step


@helper
def search_two(systems: tuple[System, System], tasks: tuple[Task, Task], charts: tuple[Chart, ...]) -> tuple[int, int]:
    """Search two sentences, and return the number of each one's last step.

    They take steps in turn, so that the weights of one arrive from memory while the other is worked on.
    """
    begin(systems[0], tasks[0], charts[0])
    begin(systems[1], tasks[1], charts[1])
    first = wide(0)
    second = wide(0)
    before = -1
    while first + second > before:
        before = first + second
        first, second = (
            _step_on(systems[0], tasks[0], charts[0], first),
            _step_on(systems[1], tasks[1], charts[1], second),
        )
    return first, second


@allocating
def sentence_task(batch: Task, bounds: Ints, sentence: int) -> Task:
    """Return the task for one sentence of a batch."""
    first_row, last_row = token_rows(bounds, sentence)
    gold = batch.gold[bounds[sentence] : bounds[sentence + 1]]
    return Task(
        batch.program,
        batch.templates,
        batch.weights,
        batch.tokens[first_row:last_row],
        gold,
        batch.margin,
        batch.quantised,
    )


class Best(NamedTuple):
    """This tuple receives the best derivation of each sentence of a batch."""

    path: Path  # it is left holding the last sentence
    order: Ints  # [word]: each sentence's positions, as they are attached


@allocating_method
def collect(results: Any, system: System, task: Task, chart: Chart, steps: int, first_word: int) -> None:
    """Take what is wanted from the finished chart of a sentence. By default, its best tree goes to `task.gold`."""
    trace_best(system, chart, steps, results.path)
    write_heads(system, chart, results.path, task.gold, results.order[first_word:])


@kernel
def parse_sentences(
    system: System, batch: Task, bounds: Ints, pairs: Ints, charts: tuple[Chart, ...], results: Any
) -> None:
    """Search the sentences in these pairs, and `collect` the results. A sentence may be paired with itself."""
    for k in range(len(pairs)):
        one, other = wide(pairs[k, 0]), wide(pairs[k, 1])
        systems = for_sentence(system, one, batch.weights), for_sentence(system, other, batch.weights)
        tasks = sentence_task(batch, bounds, one), sentence_task(batch, bounds, other)
        first, second = search_two(systems, tasks, charts)
        collect(results, systems[1], tasks[1], charts[1], second, wide(bounds[other]))
        collect(results, systems[0], tasks[0], charts[0], first, wide(bounds[one]))
