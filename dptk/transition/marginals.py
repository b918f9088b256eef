"""This module reads the best tree, and the marginal probability of each of its arcs, from one search."""

from typing import NamedTuple

from dptk.forest.hypergraph import NO_LABEL, label_arc
from dptk.forest.posteriors import inside_outside
from dptk.runtime.arrays import Doubles
from dptk.runtime.jit import implements
from dptk.transition.beam import Best, Task, collect
from dptk.transition.chart import Chart
from dptk.transition.forests import chart_graph, collect_unpacked
from dptk.transition.system import System


class Marginals(NamedTuple):
    """This tuple receives the results of searches whose charts pack."""

    best: Best
    plain: Chart  # one that does not pack
    scales: Doubles
    found: Doubles  # [scale, word]


@implements(collect, Marginals)
def _collect(results: Marginals, system: System, task: Task, chart: Chart, steps: int, first_word: int) -> None:
    graph = chart_graph(system, chart, steps)
    collect_unpacked(results.best, system, task, (chart, results.plain), steps, first_word)
    for k in range(len(results.scales)):
        posteriors, found = inside_outside(graph, results.scales[k])[0], results.found[k, first_word:]
        for word in range(len(task.gold)):
            found[word] = 0
        for index in range(len(posteriors)):
            head, dependent = label_arc(graph.edges[index]["label"])
            if graph.edges[index]["label"] != NO_LABEL and task.gold[dependent - 1] == head:
                found[dependent - 1] += posteriors[index]
