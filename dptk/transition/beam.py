"""Beam search with state merging, for any transition system.

With g(s, m) the score of move m from state s, and p a predictor of s that pushed with score g(p):

    PUSH    prefix = s.prefix + g(s, m)                       inside = 0
    UNARY   prefix = s.prefix + g(s, m)                       inside = s.inside + g(s, m)
    POP     prefix = p.prefix + g(p) + s.inside + g(s, m)     inside = p.inside + g(p) + s.inside + g(s, m)

Candidates leave the agenda best first, so the first of a set of equivalent states is the one to keep, and
a later PUSH only adds a predictor to it.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.text import scramble
from dptk.corpus.trees import NONE
from dptk.features.attributes import token_rows
from dptk.features.hashing import Program, find_rows, read_atoms
from dptk.runtime.arrays import Floats, Hashes, Ints
from dptk.runtime.intrinsics import sum_4_columns
from dptk.runtime.jit import helper, inline, kernel, wide
from dptk.transition import agenda
from dptk.transition.chart import Chart, Path, trace_best, write_heads
from dptk.transition.system import MOVES, POP, PUSH, System, apply, cost, head_of, is_legal, kind_of, start, step_count

ANY_MOVE = -1
UNFORCED = (NONE, NONE, NONE)


class Task(NamedTuple):
    """A sentence and the model that scores it. In training, a wrong move gains `margin` for each error."""

    program: Program
    weights: Floats
    tokens: Hashes
    gold: Ints
    margin: float


@helper
def begin(system: System, task: Task, chart: Chart) -> None:
    start(system, len(task.gold), chart.slots[0])
    axiom = chart.states[0]
    axiom["prefix"] = axiom["inside"] = 0
    axiom["source"] = axiom["predictor"] = axiom["move"] = axiom["links"] = axiom["merges"] = NONE
    axiom["signature"] = read_atoms(task.program, task.tokens, chart.slots[0], chart.hashes)
    find_rows(task.program, chart.hashes, task.weights, MOVES, chart.rows[0])
    chart.step_starts[0], chart.step_starts[1], chart.merge_count[0] = 0, 1, 0


@inline
def _propose(system: System, task: Task, chart: Chart, step: int, only_move: int) -> int:
    """Score the states of a step, and put their legal moves on the agenda, each with its best predictor."""
    first, last, size = chart.step_starts[step], chart.step_starts[step + 1], 0
    for source in range(first, last):
        sum_4_columns(task.weights, chart.rows[source - first], len(task.program.outputs), chart.gains[source])
    for source in range(first, last):
        state, slots = chart.states[source], chart.slots[source]
        for move in range(MOVES):
            if (only_move == ANY_MOVE or move == only_move) and is_legal(system, len(task.gold), slots, move):
                if task.margin:
                    chart.gains[source, move] += task.margin * cost(system, task.gold, slots, move)
                prefix = state["prefix"] + chart.gains[source, move]
                size = agenda.push(chart.agenda, size, prefix, source, move, state["links"])
    return size


@inline
def _add_predictor(chart: Chart, twin: int, source: int) -> None:
    link = chart.states[twin]["links"]
    while chart.links[link]["next"] != NONE:
        link = chart.links[link]["next"]
    chart.links[link]["next"] = source


@inline
def _record_merge(chart: Chart, twin: int, source: int, move: int, predictor: int) -> None:
    record, state = chart.merges[chart.merge_count[0]], chart.states[twin]
    record["source"], record["move"], record["predictor"], record["next"] = source, move, predictor, state["merges"]
    state["merges"] = chart.merge_count[0]
    chart.merge_count[0] += 1


@inline
def _force(system: System, chart: Chart, forced: tuple[int, int, int]) -> int:
    """Make the forced candidate the only one on the agenda."""
    source, move, predictor = forced
    state, link = chart.states[source], wide(chart.states[source]["links"])
    prefix = state["prefix"]
    if kind_of(system, move) == POP:
        prefix, link = chart.states[predictor]["prefix"] + chart.links[predictor]["gain"] + state["inside"], predictor
    return agenda.push(chart.agenda, 0, prefix + chart.gains[source, move], source, move, link)


@helper
def advance(system: System, task: Task, chart: Chart, step: int, only_move: int, forced: tuple[int, int, int]) -> int:
    """Make the states of `step + 1`, by any legal move or by the one given.

    The `forced` source, move and predictor get in even if the beam is full. Returns the state that they lead to.
    """
    size = _propose(system, task, chart, step, only_move)
    first = new = chart.step_starts[step + 1]
    carrier = wide(NONE)
    while (size and new - first < chart.beam) or (forced[0] != NONE and carrier == NONE):
        if new - first == chart.beam:
            size = _force(system, chart, forced)
        best = chart.agenda[0]
        prefix, source, move, link = best["prefix"], best["source"], best["move"], best["link"]
        size = agenda.discard_best(chart.agenda, size)
        kind, gain, predictor = kind_of(system, move), chart.gains[source, move], source
        inside, links = chart.states[source]["inside"] + gain, link
        if kind == PUSH:
            inside, links = 0.0, source
            pushed = chart.links[source]
            pushed["state"], pushed["next"], pushed["gain"] = source, NONE, gain
        elif kind == POP:
            predictor, following = chart.links[link]["state"], chart.links[link]["next"]
            if following != NONE:
                rival = chart.links[following]
                rival_prefix = chart.states[rival["state"]]["prefix"] + rival["gain"] + inside
                size = agenda.push(chart.agenda, size, rival_prefix, source, move, following)
            inside += chart.states[predictor]["inside"] + chart.links[link]["gain"]
            links = chart.states[predictor]["links"]

        apply(system, len(task.gold), chart.slots[source], chart.slots[predictor], move, chart.slots[new])
        signature = read_atoms(task.program, task.tokens, chart.slots[new], chart.hashes)
        if chart.packs:
            signature ^= scramble(np.uint64(head_of(system, chart.slots[new])))
        predictor = predictor if kind == POP else NONE
        is_forced = (source, move, predictor) == forced
        twin = first if chart.merge else new
        while twin < new and chart.states[twin]["signature"] != signature:
            twin += 1
        if twin == new:
            state = chart.states[new]
            state["prefix"], state["inside"], state["signature"] = prefix, inside, signature
            state["source"], state["move"], state["links"] = source, move, links
            state["predictor"], state["merges"] = predictor, NONE
            find_rows(task.program, chart.hashes, task.weights, MOVES, chart.rows[new - first])
            new += 1
        elif kind == PUSH:
            _add_predictor(chart, twin, source)
        elif chart.packs and (is_forced or chart.merge_count[0] + len(chart.step_starts) < len(chart.merges)):
            _record_merge(chart, twin, source, move, predictor)
        carrier = twin if is_forced else carrier
    chart.step_starts[step + 2] = new
    return carrier


@kernel
def parse_sentences(system: System, batch: Task, bounds: Ints, chart: Chart, path: Path) -> None:
    """Write the best tree of each sentence to `batch.gold`. The chart is left holding the last sentence."""
    for sentence in range(len(bounds) - 1):
        first_row, last_row = token_rows(bounds, sentence)
        heads = batch.gold[bounds[sentence] : bounds[sentence + 1]]
        task = Task(batch.program, batch.weights, batch.tokens[first_row:last_row], heads, 0.0)
        steps = step_count(system, len(heads))
        begin(system, task, chart)
        for step in range(steps):
            advance(system, task, chart, step, wide(ANY_MOVE), UNFORCED)
        trace_best(system, chart, steps, path)
        write_heads(system, chart, path, steps, heads)
