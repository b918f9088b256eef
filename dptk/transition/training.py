"""This module trains the beam search with the structured perceptron.

An early update (Collins and Roark 2004) is made at the step where the gold derivation falls out of the beam. A
max-violation update (Huang et al. 2012) is made at the step where the best derivation leads the gold one most.
"""

from typing import NamedTuple

from dptk.corpus.trees import NONE
from dptk.features.hashing import drop_out
from dptk.learning.perceptron import Perceptron, example_seed, update
from dptk.runtime.arrays import Ints, Rows
from dptk.runtime.jit import allocating, helper, kernel, wide
from dptk.transition.beam import ANY_ACTION, UNFORCED, Task, advance, begin, is_over, read_state, sentence_task
from dptk.transition.chart import Chart, Path, trace_best
from dptk.transition.system import MOVES, POP, PUSH, System, for_sentence, kind_of, oracle, own_column, update_argument


class Trainer(NamedTuple):
    early: bool  # else max-violation
    dropout: float
    seed: int
    chart: Chart
    gold_chart: Chart  # a beam of one, so its state t is the gold state of step t
    path: Path
    carriers: Ints  # [step]: the state of `chart` that stands for the gold one
    kept_templates: Rows


@helper
def _find_carrier(system: System, trainer: Trainer, step: int) -> int:
    """Return the state of `step` through which the gold derivation can still be the best, or NONE if it is lost.

    When pushed states merge, the gold derivation survives as any of their predictors. In other merges it survives only
    if it is the best derivation.
    """
    chart, gold, source = trainer.chart, trainer.gold_chart.states[step], trainer.carriers[step - 1]
    kind = kind_of(system, gold["move"])
    predictor = trainer.carriers[gold["predictor"]] if kind == POP else NONE
    for index in range(chart.step_starts[step], chart.step_starts[step + 1]):
        state = chart.states[index]
        if (state["source"], state["move"], state["predictor"]) == (source, gold["move"], predictor):
            return index
        link = state["links"] if kind == PUSH and kind_of(system, state["move"]) == PUSH else NONE
        while link != NONE:
            if chart.links[link]["state"] == source and chart.links[link]["move"] == gold["move"]:
                return index
            link = chart.links[link]["next"]
    return NONE


@helper
def _find_violation(system: System, task: Task, trainer: Trainer) -> int:
    """Search alongside the gold derivation, and return the step to update at, or 0 if the parse is right."""
    chart, gold_chart = trainer.chart, trainer.gold_chart
    begin(system, task, chart)
    begin(system, task, gold_chart)
    trainer.carriers[0], step = 0, wide(0)
    worst_step, worst, alive = 0, -1.0, True
    while not (is_over(system, task, chart, step) and is_over(system, task, gold_chart, step)):
        step += 1
        advance(system, task, chart, step - 1, wide(ANY_ACTION), UNFORCED)
        advance(system, task, gold_chart, step - 1, oracle(system, task.gold, gold_chart.slots[step - 1]), UNFORCED)
        best = chart.step_starts[step]
        trainer.carriers[step] = _find_carrier(system, trainer, step) if alive else NONE
        alive = trainer.carriers[step] != NONE
        if trainer.early and not alive:
            return step
        violation = chart.states[best]["prefix"] - gold_chart.states[step]["prefix"]
        if trainer.carriers[step] != best and violation >= worst:
            worst_step, worst = step, violation
    if trainer.carriers[step] == chart.step_starts[step]:
        return 0
    return step if trainer.early else worst_step


@helper
def _update(system: System, task: Task, trainer: Trainer, perceptron: Perceptron, last_step: int) -> None:
    chart, gold_chart, path = trainer.chart, trainer.gold_chart, trainer.path
    trace_best(system, chart, last_step, path)
    rows = chart.rows[0]
    count = len(task.templates)
    diverged = False
    for step in range(last_step):
        gold_action = gold_chart.states[step + 1]["move"]
        diverged = diverged or path.moves[step] != gold_action
        for side in range(2 * diverged):
            state = chart.slots[path.sources[step]] if side else gold_chart.slots[step]
            action, amount = wide(path.moves[step] if side else gold_action), 1.0 - 2 * side
            read_state(task, state, chart.hashes, rows)
            update(perceptron, rows, count, action % MOVES, amount)
            if own_column(system, action) != 0:
                update(perceptron, rows, count, own_column(system, action), amount)
            if action >= MOVES and kind_of(system, action) == PUSH:
                update_argument(system, perceptron, state, action, amount)


@allocating
def training_task(batch: Task, bounds: Ints, sentence: int, trainer: Trainer, perceptron: Perceptron) -> Task:
    """Return the task for one sentence, with a random share of the templates dropped."""
    task, seed = sentence_task(batch, bounds, sentence), example_seed(perceptron, trainer.seed)
    count = drop_out(task.templates, len(task.templates), trainer.dropout, seed, trainer.kept_templates)
    return Task(
        task.program, trainer.kept_templates[:count], task.weights, task.tokens, task.gold, task.margin, task.quantised
    )


@kernel
def learn_sentences(
    system: System, batch: Task, bounds: Ints, order: Ints, trainer: Trainer, perceptron: Perceptron
) -> int:
    """Train on the sentences in `order`, and return the number of updates.

    `batch` must score with the perceptron's own weights.
    """
    updates = 0
    for sentence in order:
        own = for_sentence(system, wide(sentence), batch.weights)
        task = training_task(batch, bounds, wide(sentence), trainer, perceptron)
        step = _find_violation(own, task, trainer)
        if step:
            _update(own, task, trainer, perceptron, step)
            updates += 1
        perceptron.clock[0] += 1
    return updates
