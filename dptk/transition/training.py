"""Updates for beam search: early (Collins and Roark 2004) and max-violation (Huang et al. 2012)."""

from typing import NamedTuple

import numpy as np

from dptk.corpus.text import scramble
from dptk.corpus.trees import NONE
from dptk.features.attributes import token_rows
from dptk.features.hashing import Program, drop_out, extract
from dptk.learning.perceptron import Perceptron, update
from dptk.runtime.arrays import Ints, Rows
from dptk.runtime.jit import helper, kernel, wide
from dptk.transition.beam import ANY_MOVE, UNFORCED, Task, advance, begin
from dptk.transition.chart import Chart, Path, trace_best
from dptk.transition.system import MOVES, POP, PUSH, System, kind_of, oracle, step_count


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
    """The state of `step` through which the gold derivation can still be the best; NONE if it is lost.

    It survives a merge as any predictor of a pushed state, but otherwise only as the best derivation.
    """
    chart, gold, source = trainer.chart, trainer.gold_chart.states[step], trainer.carriers[step - 1]
    kind = kind_of(system, gold["move"])
    predictor = trainer.carriers[gold["predictor"]] if kind == POP else NONE
    for index in range(chart.step_starts[step], chart.step_starts[step + 1]):
        state = chart.states[index]
        if state["move"] != gold["move"]:
            continue
        if state["source"] == source and state["predictor"] == predictor:
            return index
        link = state["links"] if kind == PUSH else NONE
        while link != NONE:
            if chart.links[link]["state"] == source:
                return index
            link = chart.links[link]["next"]
    return NONE


@helper
def _find_violation(system: System, task: Task, trainer: Trainer) -> int:
    """Search beside the gold derivation, and return the step to update at; 0 if the parse is right."""
    chart, gold_chart = trainer.chart, trainer.gold_chart
    begin(system, task, chart)
    begin(system, task, gold_chart)
    trainer.carriers[0], steps = 0, step_count(system, len(task.gold))
    worst_step, worst, alive = 0, -1.0, True
    for step in range(1, steps + 1):
        advance(system, task, chart, step - 1, wide(ANY_MOVE), UNFORCED)
        advance(system, task, gold_chart, step - 1, oracle(system, task.gold, gold_chart.slots[step - 1]), UNFORCED)
        best = chart.step_starts[step]
        trainer.carriers[step] = _find_carrier(system, trainer, step) if alive else NONE
        alive = trainer.carriers[step] != NONE
        if trainer.early and not alive:
            return step
        violation = chart.states[best]["prefix"] - gold_chart.states[step]["prefix"]
        if trainer.carriers[step] != best and violation >= worst:
            worst_step, worst = step, violation
    if trainer.carriers[steps] == chart.step_starts[steps]:
        return 0
    return steps if trainer.early else worst_step


@helper
def _update(system: System, task: Task, trainer: Trainer, perceptron: Perceptron, last_step: int) -> None:
    chart, gold_chart, path = trainer.chart, trainer.gold_chart, trainer.path
    trace_best(system, chart, last_step, path)
    rows, diverged = chart.rows[0], False
    for step in range(last_step):
        gold_move = gold_chart.states[step + 1]["move"]
        diverged = diverged or path.moves[step] != gold_move
        if diverged:
            count = extract(task.program, task.tokens, gold_chart.slots[step], chart.hashes, task.weights, MOVES, rows)
            update(perceptron, rows, count, gold_move, 1.0)
            extract(task.program, task.tokens, chart.slots[path.sources[step]], chart.hashes, task.weights, MOVES, rows)
            update(perceptron, rows, count, path.moves[step], -1.0)


@kernel
def learn_sentences(
    system: System, batch: Task, bounds: Ints, order: Ints, trainer: Trainer, perceptron: Perceptron
) -> int:
    """Learn from the sentences in `order`, each with its own share of templates dropped."""
    updates, full = 0, batch.program
    for sentence in order:
        seed = scramble(np.uint64(trainer.seed)) + scramble(np.uint64(perceptron.clock[0]))
        kept = drop_out(full.outputs, len(full.outputs), trainer.dropout, seed, trainer.kept_templates)
        program = Program(full.slots, full.columns, full.salts, full.lefts, full.rights, trainer.kept_templates[:kept])
        first_row, last_row = token_rows(bounds, sentence)
        gold = batch.gold[bounds[sentence] : bounds[sentence + 1]]
        task = Task(program, perceptron.weights, batch.tokens[first_row:last_row], gold, batch.margin)
        step = _find_violation(system, task, trainer)
        if step:
            _update(system, task, trainer, perceptron, step)
            updates += 1
        perceptron.clock[0] += 1
    return updates
