"""This module defines the head-driven top-down system of Hayashi, Watanabe, Asahara and Matsumoto (2012), Figure 1.

A state <i, h, j> has word i at the front of the queue, h on top of the stack, and j as the limit of h's subtree.

move              precondition      effect
predict-left k    i <= k < h        push k, with limit h
predict-right k   h < i <= k < j    push k, with limit j
scan              i = h             take i from the queue
complete          h < i             pop h, as a child of the word below it

A prediction also scores its arc and its sibling, the child predicted before it on that side. Left children come
from the outside in, so `lc` is the innermost so far.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.features.weights import sum_weights
from dptk.graph.parts import ARC, SIBLING
from dptk.graph.scoring import Factors, max_part_rows, part_rows, sentence_factors
from dptk.graph.templates import PartProgram, Words
from dptk.learning.perceptron import Perceptron, update
from dptk.runtime.arrays import Flags, Floats, Hashes, Ints, Rows
from dptk.runtime.hash_table import home_slot
from dptk.runtime.jit import helper, implements, inline, wide
from dptk.transition import stack
from dptk.transition import system as interface
from dptk.transition.stack import FIRST, LC, RC, S0, S1, TREE
from dptk.transition.system import MOVES, POP, PUSH, UNARY, StateLayout

PREDICT_LEFT, PREDICT_RIGHT, SCAN, COMPLETE = range(4)
SLOTS = stack.state_slots((), ("q0", "q1", "q2", "q3", "limit", "s0.start"), ("i", "j", "dist", "room", "under_root"))
_Q0, _LIMIT, _START, _I, _J, _DIST, _ROOM, _UNDER_ROOT = map(
    SLOTS.index, ("q0", "limit", "s0.start", "i", "j", "dist", "room", "under_root")
)
LAYOUT = StateLayout(
    SLOTS,
    sources={**stack.STACK_SOURCES, "dist": ["s0", "s1"]},
    # With `s0.start`, equal states were pushed at one step, so they have the same predictors.
    always_distinct=("i", "s0", "j", "s0.start", "s0.lc", "s0.rc", "under_root"),
    move_names=("predict-left", "predict-right", "scan", "complete"),
    trace_note=lambda state, length: f"<{state[_I]}, {state[S0]}, {state[_J]}>",
)
_CACHE_PER_WORD = 256


class TopDown(NamedTuple):
    """This tuple holds the system for a batch of sentences. `for_sentence` narrows it to a `TopDownSentence`."""

    single_root: bool
    prediction_size: int
    first: Flags  # [head tag, tag]: can the head's subtree start with the tag? The last tag stands for unknown ones
    tags: Ints  # [word of the batch]
    program: PartProgram
    words: Words


class TopDownSentence(NamedTuple):
    single_root: bool
    prediction_size: int
    first: Flags
    tags: Ints
    factors: Factors
    weights: Floats
    rows: Rows  # scratch
    ranked: Floats  # scratch
    known_parts: Hashes  # a cache in which a new score replaces an old one
    known_scores: Floats


@implements(interface.for_sentence, TopDown)
def _for_sentence(system: TopDown, sentence: int, weights: Floats) -> TopDownSentence:
    tags = system.tags[system.words.bounds[sentence] : system.words.bounds[sentence + 1]]
    factors, cache = sentence_factors(system.program, system.words, sentence, len(weights)), _CACHE_PER_WORD * len(tags)
    rows, ranked = np.empty(max_part_rows(factors), np.uint32), np.empty(system.prediction_size + 1, np.float32)
    known = np.zeros(cache, np.uint64), np.empty(cache, np.float32)
    options = system.single_root, system.prediction_size, system.first
    return TopDownSentence(*options, tags, factors, weights, rows, ranked, *known)


@implements(interface.step_count, TopDown)
@implements(interface.step_count, TopDownSentence)
def _step_count(system: TopDownSentence, length: int) -> int:
    return 3 * length


@inline
def _finish(i: int, j: int, length: int, state: Ints) -> None:
    state[_I], state[_J], state[_LIMIT], state[_UNDER_ROOT] = i, j, j if j <= length else NONE, state[S1] == 0
    state[_DIST] = 2 * stack.distance_bin(state[S1], state[S0]) + (state[S1] < state[S0])
    state[_ROOM] = min(state[S0] - i if i <= state[S0] else j - i, 4)
    stack.put_queue(i, 4, length, state, _Q0)


@implements(interface.start, TopDownSentence)
def _start(system: TopDownSentence, length: int, state: Ints) -> None:
    stack.start_stack(state)
    state[_START] = 0
    _finish(1, length + 1, length, state)


@implements(interface.kind_of, TopDown)
@implements(interface.kind_of, TopDownSentence)
def _kind_of(system: TopDownSentence, action: int) -> int:
    return UNARY if action == SCAN else POP if action == COMPLETE else PUSH


@implements(interface.is_legal, TopDownSentence)
def _is_legal(system: TopDownSentence, length: int, state: Ints, move: int) -> bool:
    i, h, j = state[_I], state[S0], state[_J]
    if move == COMPLETE:
        return 0 < h < i and not (system.single_root and state[_UNDER_ROOT] and i <= length)
    return i < h if move == PREDICT_LEFT else h < i < j if move == PREDICT_RIGHT else i == h


@helper
def _prediction_rows(system: TopDownSentence, kind: int, head: int, sibling: int, child: int) -> int:
    return part_rows(system.factors, kind, (head, child, sibling, wide(NONE)), system.rows, wide(0))


@inline
def _part_score(system: TopDownSentence, kind: int, head: int, sibling: int, child: int) -> float:
    key = np.uint64(kind << 48 | head << 32 | sibling + 1 << 16 | child)
    slot = home_slot(system.known_parts, key)
    if system.known_parts[slot] != key:
        count = _prediction_rows(system, kind, head, sibling, child)
        system.known_parts[slot], system.known_scores[slot] = key, sum_weights(system.weights, system.rows, count)
    return system.known_scores[slot]


@inline
def _predicted_part(state: Ints, action: int) -> tuple[int, int, int]:
    return wide(state[S0]), wide(state[LC if action % MOVES == PREDICT_LEFT else RC]), wide(action // MOVES)


@implements(interface.argument_score, TopDownSentence)
def _argument_score(system: TopDownSentence, state: Ints, action: int) -> float:
    head, sibling, child = _predicted_part(state, action)
    return _part_score(system, wide(ARC), head, wide(NONE), child) + _part_score(
        system, wide(SIBLING), head, sibling, child
    )


@implements(interface.update_argument, TopDownSentence)
def _update_argument(system: TopDownSentence, perceptron: Perceptron, state: Ints, action: int, amount: float) -> None:
    head, sibling, child = _predicted_part(state, action)
    for kind, inner in ((ARC, wide(NONE)), (SIBLING, sibling)):
        update(perceptron, system.rows, _prediction_rows(system, kind, head, inner, child), wide(0), amount)


@implements(interface.list_actions, TopDownSentence)
def _list_actions(system: TopDownSentence, length: int, state: Ints, move: int, actions: Ints) -> int:
    """Write the move's best actions, and return how many there are.

    A prediction chooses among the words whose subtree can start with the next tag or, if there is none, among all.
    """
    actions[0] = move
    i = state[_I]
    count = int(move == SCAN or move == COMPLETE)
    for looks_ahead in (True, False):
        for child in range(i, i if count else state[S0] if move == PREDICT_LEFT else state[_J]):
            if looks_ahead and not system.first[system.tags[child - 1], system.tags[i - 1]]:
                continue
            action, place = move + MOVES * child, count
            score = interface.argument_score(system, state, action)
            while place and system.ranked[place - 1] < score:
                system.ranked[place], actions[place] = system.ranked[place - 1], actions[place - 1]
                place -= 1
            system.ranked[place] = score
            actions[place] = action
            count = min(count + 1, system.prediction_size)
    return count


@implements(interface.apply, TopDownSentence)
def _apply(system: TopDownSentence, length: int, source: Ints, predictor: Ints, action: int, result: Ints) -> None:
    if action == SCAN or action == COMPLETE:
        owner = source if action == SCAN else predictor
        stack.copy_slots(owner, S0, 3 * TREE, result, S0)
        if action == COMPLETE:
            stack.attach(source, result, S0)
            result[FIRST] = owner[_START]
        result[_START], limit = owner[_START], owner[_J]
    else:
        stack.put_leaf(action // MOVES, result, S0)
        stack.push_down(source, result)
        result[_START], limit = source[_I], source[S0 if action % MOVES == PREDICT_LEFT else _J]
    _finish(source[_I] + (action == SCAN), limit, length, result)


@implements(interface.arc_of, TopDown)
@implements(interface.arc_of, TopDownSentence)
def _arc_of(system: TopDownSentence, source: Ints, predictor: Ints, action: int) -> tuple[int, int]:
    return predictor[S0], source[S0] if action == COMPLETE else 0


@implements(interface.oracle, TopDownSentence)
def _oracle(system: TopDownSentence, gold: Ints, state: Ints) -> int:
    i, h = state[_I], state[S0]
    for child in range(i, h if i <= h else state[_J]):
        if gold[child - 1] == h:
            return (PREDICT_LEFT if i < h else PREDICT_RIGHT) + MOVES * child
    return SCAN if i <= h else COMPLETE


@implements(interface.cost, TopDownSentence)
def _cost(system: TopDownSentence, gold: Ints, state: Ints, action: int) -> int:
    return int(action >= MOVES and gold[action // MOVES - 1] != state[S0])
