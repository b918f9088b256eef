"""Packed forests from the chart of a beam search.

A state is a node: the derivations of the top of its stack. A pushed state is UNIT, and the score of its push goes
on the POP that ends it. A state that only one UNARY move reaches (a scan) is folded into its source, and its
score goes on the edges that use it.
"""

import numpy as np

from dptk.corpus.trees import NONE
from dptk.features.attributes import token_rows
from dptk.forest.batch import Forests, append_graph, new_forests
from dptk.forest.hypergraph import NO_LABEL, UNIT, Hypergraph, add_edge, arc_label, close_node, finish, new_builder
from dptk.forest.posteriors import restrict
from dptk.runtime.arrays import Ints
from dptk.runtime.jit import allocating, helper, kernel, wide
from dptk.transition.beam import ANY_MOVE, UNFORCED, Task, advance, begin
from dptk.transition.chart import Chart
from dptk.transition.system import POP, PUSH, System, arc_of, kind_of, oracle, step_count


@allocating
def chart_graph(system: System, chart: Chart, steps: int) -> Hypergraph:
    first_goal, count = chart.step_starts[steps], chart.step_starts[steps + 1]
    builder = new_builder(2 * count + chart.merge_count[0], True)
    nodes, folded = np.zeros(count, np.int32), np.zeros(count)
    for index in range(1, count):
        way = chart.states[index]
        source, move, predictor, other = way["source"], way["move"], way["predictor"], way["merges"]
        if kind_of(system, move) == PUSH:
            continue
        while True:
            gain, inner = chart.gains[source, move] + folded[source], nodes[source]
            if kind_of(system, move) == POP:
                gain += chart.links[predictor]["gain"] + folded[predictor]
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
            source, move, predictor, other = merge["source"], merge["move"], merge["predictor"], merge["next"]
        nodes[index] = max(nodes[index], close_node(builder))
    for index in range(first_goal, count):
        add_edge(builder, nodes[index], UNIT, folded[index], NO_LABEL)
    graph = finish(builder, close_node(builder))
    return restrict(graph, np.ones(len(graph.edges), np.bool_))


@helper
def _search_keeping_gold(system: System, task: Task, chart: Chart, gold_chart: Chart, carriers: Ints) -> None:
    begin(system, task, gold_chart)
    carriers[0] = 0
    for step in range(step_count(system, len(task.gold))):
        move = oracle(system, task.gold, gold_chart.slots[step])
        advance(system, task, gold_chart, step, move, UNFORCED)
        predictor = gold_chart.states[step + 1]["predictor"]
        forced = wide(carriers[step]), wide(move), wide(NONE if predictor == NONE else carriers[predictor])
        carriers[step + 1] = advance(system, task, chart, step, wide(ANY_MOVE), forced)


@kernel
def search_forests(system: System, batch: Task, bounds: Ints, charts: tuple[Chart, Chart], keep_gold: bool) -> Forests:
    """`charts` are for the search and for the gold derivation, which `keep_gold` forces to stay in the beam."""
    chart, gold_chart = charts
    forests, carriers = new_forests(len(bounds) - 1), np.empty(len(chart.step_starts), np.int32)
    for sentence in range(len(bounds) - 1):
        first_row, last_row = token_rows(bounds, sentence)
        gold = batch.gold[bounds[sentence] : bounds[sentence + 1]]
        task, steps = (
            Task(batch.program, batch.weights, batch.tokens[first_row:last_row], gold, 0.0),
            step_count(system, len(gold)),
        )
        begin(system, task, chart)
        if keep_gold:
            _search_keeping_gold(system, task, chart, gold_chart, carriers)
        else:
            for step in range(steps):
                advance(system, task, chart, step, wide(ANY_MOVE), UNFORCED)
        forests = append_graph(forests, sentence, chart_graph(system, chart, steps))
    return forests
