"""This module defines the arc-eager transition system (Nivre 2003), with the root placed after the last word.

s0 is the top of the stack, and q0 is the front of the queue of unread words.

move     precondition                          effect
shift    the queue is not empty                push q0
right    the queue is not empty; s0 is a word  push q0, as a child of s0
left     s0 is a word with no head             pop s0, as a child of q0; of the root once the queue is empty
reduce   s0 has a head                         pop s0

With a single root, the last word is pushed only in a way that leaves one word without a head.
"""

from typing import NamedTuple

from dptk.corpus.trees import NONE
from dptk.runtime.arrays import Ints
from dptk.runtime.jit import helper, implements, inline
from dptk.transition import stack
from dptk.transition import system as interface
from dptk.transition.stack import S0, TREE
from dptk.transition.system import POP, PUSH, StateLayout

SHIFT, LEFT, RIGHT, REDUCE = range(4)
SLOTS = stack.state_slots(("q0",), ("q1", "q2", "q3"), ("dist", "s0.attached", "s1.attached", "headless"))
Q0, _Q1, _DIST, ATTACHED, _S1_ATTACHED, _HEADLESS = map(
    SLOTS.index, ("q0", "q1", "dist", "s0.attached", "s1.attached", "headless")
)
LAYOUT = StateLayout(
    SLOTS,
    sources={
        **stack.STACK_SOURCES,
        **{f"s0{part}": [f"q0{part}"] for part in (".lc", ".lc2", ".first", ".lval", ".size")},
        **{"q0.lc": ["s0"], "q0.lc2": ["q0.lc"], "q0.first": ["s0.first"], "q0.size": ["s0.size"]},
        "s1.attached": ["s0.attached"],
    },
    always_distinct=("s0", "q0", "s0.attached", "headless"),
    move_names=("shift", "left-arc", "right-arc", "reduce"),
)


class ArcEager(NamedTuple):
    single_root: bool


@inline
def _advance_queue(first: int, length: int, state: Ints) -> None:
    stack.put_leaf(first if first <= length else NONE, state, Q0)
    stack.put_queue(first + 1, 3, length, state, _Q1)


@implements(interface.step_count, ArcEager)
def _step_count(system: ArcEager, length: int) -> int:
    return 2 * length


@implements(interface.start, ArcEager)
def _start(system: ArcEager, length: int, state: Ints) -> None:
    stack.start_stack(state)
    _advance_queue(1, length, state)
    state[_DIST] = state[ATTACHED] = state[_S1_ATTACHED] = state[_HEADLESS] = 0


@implements(interface.kind_of, ArcEager)
def _kind_of(system: ArcEager, move: int) -> int:
    return PUSH if move == SHIFT or move == RIGHT else POP


@implements(interface.is_legal, ArcEager)
def _is_legal(system: ArcEager, length: int, state: Ints, move: int) -> bool:
    if move == LEFT or move == REDUCE:
        return state[S0] > 0 and state[ATTACHED] == (move == REDUCE)
    if system.single_root and state[Q0] == length:
        return state[_HEADLESS] == (move == RIGHT)
    return state[Q0] != NONE and (move == SHIFT or state[S0] > 0)


@implements(interface.apply, ArcEager)
def _apply(system: ArcEager, length: int, source: Ints, predictor: Ints, move: int, result: Ints) -> None:
    if move == SHIFT or move == RIGHT:
        stack.copy_slots(source, Q0, TREE, result, S0)
        stack.push_down(source, result)
        _advance_queue(source[Q0] + 1, length, result)
        result[ATTACHED], result[_S1_ATTACHED] = move == RIGHT, source[ATTACHED]
        result[_HEADLESS] = min(source[_HEADLESS] + (move == SHIFT), 2)
    else:
        stack.copy_slots(predictor, 0, len(result), result, 0)
        stack.copy_slots(source, Q0, TREE + 3, result, Q0)
        if move == REDUCE or source[Q0] != NONE:
            stack.attach(source, result, S0 if move == REDUCE else Q0)
    result[_DIST] = stack.distance_bin(result[S0], result[Q0])


@implements(interface.arc_of, ArcEager)
def _arc_of(system: ArcEager, source: Ints, predictor: Ints, move: int) -> tuple[int, int]:
    return predictor[S0] if move == REDUCE else max(source[Q0], 0), source[S0] if move == LEFT or move == REDUCE else 0


@implements(interface.oracle, ArcEager)
def _oracle(system: ArcEager, gold: Ints, state: Ints) -> int:
    """Return the next gold move, reducing only when q0 has an arc to make with a word deeper in the stack."""
    top, front = state[S0], state[Q0]
    if front == NONE:
        return REDUCE if state[ATTACHED] else LEFT
    if top and (gold[top - 1] == front or gold[front - 1] == top):
        return LEFT if gold[top - 1] == front else RIGHT
    needs_deeper = 0 < gold[front - 1] < top or (system.single_root and front == len(gold))
    for word in range(1, top if state[ATTACHED] else 0):
        needs_deeper |= gold[word - 1] == front
    return REDUCE if state[ATTACHED] and needs_deeper else SHIFT


@helper
def lost_arcs(gold: Ints, states: Ints, predictors: Ints, step: int, move: int) -> int:
    """Count the gold arcs that the move makes unreachable. This is the dynamic oracle of Goldberg and Nivre (2012).

    `states[step]` is the current state, and `predictors` lead from it down the stack.
    """
    top = states[step, S0]
    front = states[step, Q0]
    lost = 0
    if front == NONE:
        return 0
    if move == LEFT or move == REDUCE:
        for word in range(front, len(gold) + 1):
            lost += gold[word - 1] == top
        return lost + (move == LEFT and (gold[top - 1] == 0 or gold[top - 1] > front))
    head = gold[front - 1]
    lost += move == RIGHT and (head == 0 or head > front)
    while states[step, S0] > 0:
        word = states[step, S0]
        lost += gold[word - 1] == front and not states[step, ATTACHED]
        lost += head == word and (move == SHIFT or word != top)
        step = predictors[step]
    return lost
