"""This module turns the chart of a beam search into a packed forest.

Each state becomes a node, which stands for the derivations of the top of its stack. A state made by a PUSH becomes
UNIT, the empty node, and the score of the push goes on the POP that undoes it. A state that is reached only by one
UNARY move (a scan) shares the node of its source, and the move's score goes on the edges that use the state.
"""

from enum import IntEnum

import numpy as np

from dptk.corpus.trees import NONE
from dptk.forest.batch import Forests, append_graph, new_forests
from dptk.forest.hypergraph import NO_LABEL, UNIT, Hypergraph, add_edge, arc_label, close_node, finish, new_builder
from dptk.forest.posteriors import restrict
from dptk.runtime.arrays import Ints
from dptk.runtime.jit import allocating, helper, kernel, wide
from dptk.transition.beam import (
    ANY_ACTION,
    UNFORCED,
    Best,
    Task,
    advance,
    begin,
    collect,
    is_over,
    search,
    sentence_task,
)
from dptk.transition.chart import MERGES, SPLITS, Chart
from dptk.transition.system import MOVES, POP, PUSH, System, arc_of, for_sentence, kind_of, oracle


class Purpose(IntEnum):
    """A purpose says what `search_forests` does with its second chart and with `batch.gold`."""

    FORESTS = 0  # nothing
    PARSE = 1  # `batch.gold` receives the heads that a search in that chart would find
    KEEP_GOLD = 2  # the derivation of `batch.gold` is made in that chart, and is forced to stay in the beam


@allocating
def chart_graph(system: System, chart: Chart, steps: int) -> Hypergraph:
    """Return the forest of the derivations in the chart that reach the last step. Some of its nodes lead nowhere."""
    first_goal, count = chart.step_starts[steps], chart.step_starts[steps + 1]
    builder = new_builder(2 * count + chart.counts[MERGES], True)
    nodes, folded = np.zeros(count, np.int32), np.zeros(count)
    for index in range(1, count):
        way = chart.states[index]
        source, move, link, other = way["source"], way["move"], way["link"], way["merges"]
        if kind_of(system, move) == PUSH:
            continue
        while True:
            gain, inner = chart.gains[source, move % MOVES] + folded[source], nodes[source]
            if kind_of(system, move) == POP:
                predictor = chart.links[link]["state"]
                gain += chart.links[link]["gain"] + folded[predictor]
                head, dependent = arc_of(system, chart.slots[source], chart.slots[predictor], move)
                label, outer = arc_label(head, dependent) if dependent else NO_LABEL, nodes[predictor]
                spine, tail = (inner, outer) if head > dependent else (outer, inner)
                add_edge(builder, spine, tail, gain, label)
            elif way["merges"] == NONE:
                nodes[index], folded[index] = inner, gain
            else:
                add_edge(builder, inner, UNIT, gain, NO_LABEL)
            if other == NONE:
                break
            merge = chart.merges[other]
            source, move, link, other = merge["source"], merge["move"], merge["link"], merge["next"]
        nodes[index] = max(nodes[index], close_node(builder))
    for index in range(first_goal, count):
        add_edge(builder, nodes[index], UNIT, folded[index], NO_LABEL)
    return finish(builder, close_node(builder))


@allocating
def collect_unpacked(
    best: Best, system: System, task: Task, charts: tuple[Chart, Chart], steps: int, first: int
) -> None:
    """Collect what a plain search would find, given a finished chart that packs and a spare one that does not."""
    chart, plain = charts
    # A split, which is rare, or another gap changes the beam, and so a plain search may find another tree.
    if chart.counts[SPLITS] or chart.max_gap != plain.max_gap:
        chart, steps = plain, search(system, task, plain)
    collect(best, system, task, chart, steps, first)


@helper
def _search_keeping_gold(system: System, task: Task, chart: Chart, gold_chart: Chart, carriers: Ints) -> int:
    begin(system, task, chart)
    begin(system, task, gold_chart)
    carriers[0], step = 0, wide(0)
    while not is_over(system, task, chart, step):
        action = wide(oracle(system, task.gold, gold_chart.slots[step]))
        advance(system, task, gold_chart, step, action, UNFORCED)
        predictor = gold_chart.states[step + 1]["predictor"]
        forced = wide(carriers[step]), action, wide(NONE if predictor == NONE else carriers[predictor])
        carriers[step + 1] = advance(system, task, chart, step, wide(ANY_ACTION), forced)
        step += 1
    return step


@kernel
def search_forests(
    system: System, batch: Task, bounds: Ints, charts: tuple[Chart, Chart], purpose: int, best: Best
) -> Forests:
    """Search each sentence of the batch in the first chart, which packs, and return the forests."""
    (chart, other), keep_gold = charts, purpose == Purpose.KEEP_GOLD
    forests, carriers = new_forests(len(bounds) - 1), np.empty(len(chart.step_starts), np.int32)
    for sentence in range(len(bounds) - 1):
        own, task = for_sentence(system, sentence, batch.weights), sentence_task(batch, bounds, sentence)
        steps = _search_keeping_gold(own, task, chart, other, carriers) if keep_gold else search(own, task, chart)
        graph = chart_graph(own, chart, steps)
        forests = append_graph(forests, sentence, restrict(graph, np.ones(len(graph.edges), np.bool_)))
        if purpose == Purpose.PARSE:
            collect_unpacked(best, own, task, (chart, other), steps, wide(bounds[sentence]))
    return forests
