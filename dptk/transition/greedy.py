"""This module runs the arc-eager system greedily, and trains it with a dynamic oracle (Goldberg and Nivre 2012).

A dynamic oracle knows the best moves from any state, so training can go on after a mistake.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.features.hashing import uniform
from dptk.learning.perceptron import Perceptron, example_seed, update
from dptk.runtime.arrays import Ints
from dptk.runtime.intrinsics import sum_4_columns
from dptk.runtime.jit import helper, kernel, wide
from dptk.transition.arc_eager import ArcEager, lost_arcs
from dptk.transition.beam import Task, read_state
from dptk.transition.system import MOVES, PUSH, apply, is_legal, kind_of, start
from dptk.transition.training import Trainer, training_task


class History(NamedTuple):
    """A history records one derivation: the state at each step, the step of its predictor, and the action taken."""

    states: Ints
    predictors: Ints
    actions: Ints

    @staticmethod
    def allocate(longest: int, slots: int) -> "History":
        steps = 2 * longest + 1
        return History(np.zeros((steps, slots), np.int32), np.full(steps, NONE, np.int32), np.empty(steps, np.int32))


@helper
def take_step(system: ArcEager, length: int, history: History, step: int, move: int) -> None:
    states, predictors = history.states, history.predictors
    apply(system, length, states[step], states[max(predictors[step], 0)], move, states[step + 1])
    predictors[step + 1] = step if kind_of(system, move) == PUSH else predictors[predictors[step]]
    history.actions[step] = move


@kernel
def learn_greedily(
    system: ArcEager,
    batch: Task,
    bounds: Ints,
    order: Ints,
    trainer: Trainer,
    history: History,
    explore: float,
    perceptron: Perceptron,
) -> int:
    """Train on the sentences in `order`, and return how many of them caused an update.

    The weights are updated whenever the best move, with the margin added, loses more gold arcs than another. The parser
    then follows its own best move with probability `explore`, and otherwise the best of those that lose least.
    """
    updates = 0
    rows = trainer.chart.rows[0]
    gains = trainer.chart.gains[0]
    for sentence in order:
        task, updated = training_task(batch, bounds, wide(sentence), trainer, perceptron), False
        length = len(task.gold)
        count = len(task.templates)
        seed = ~example_seed(perceptron, trainer.seed)
        start(system, length, history.states[0])
        for step in range(2 * length):
            read_state(task, history.states[step], trainer.chart.hashes, rows)
            sum_4_columns(task.weights, rows, count, gains)
            best = rival = right = wide(NONE)
            rival_gain = -np.inf
            rival_loss = 0
            least_loss = length + 1
            for move in range(MOVES):
                if is_legal(system, length, history.states[step], move):
                    loss = lost_arcs(task.gold, history.states, history.predictors, step, move)
                    best = move if best == NONE or gains[move] > gains[best] else best
                    if gains[move] + task.margin * loss > rival_gain:
                        rival = move
                        rival_gain = gains[move] + task.margin * loss
                        rival_loss = loss
                    if loss < least_loss or (loss == least_loss and gains[move] > gains[right]):
                        right, least_loss = move, loss
            if rival_loss > least_loss:
                update(perceptron, rows, count, right, 1.0)
                update(perceptron, rows, count, rival, -1.0)
                updated = True
            take_step(system, length, history, step, best if uniform(seed, step) < explore else right)
        perceptron.clock[0] += 1
        updates += updated
    return updates
