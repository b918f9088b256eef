"""This module defines the shift-reduce system for an ITG (Section 3 of Hayashi et al. 2013).

s0 is the top of the stack, s1 is the tree below it, and q0 is the next word. I is the set of labels that can take an
article, and X# is a phrase X whose children English has in the other order.

action        precondition                            effect
shift-X       X -> q0                                 push q0, tagged X
insert-x      s0 is in I and has no article           put x, which may be "no article", at the front of s0
straight-X    X -> s1 s0                              join them; English has s1 first (the paper's reduce-MR)
reversed-X    X# -> s1 s0                             join them; English has s0 first (reduce-SR)

A new tree that can take an article must have its insert next. Once the queue is empty, two trees that no rule joins are
joined by glue, so every state leads to a goal. A finished state idles until the rest of the beam has finished too.

An action's argument is a symbol: a tag, a label with its direction, or an article. Each has weights of its own.
"""

from typing import NamedTuple

from dptk.corpus.trees import NONE
from dptk.features.language import Slots
from dptk.runtime.arrays import Flags, Floats, Ints
from dptk.runtime.jit import implements, inline
from dptk.transition import system as interface
from dptk.transition.stack import copy_slots, put_queue
from dptk.transition.system import MOVES, POP, PUSH, UNARY, StateLayout

SHIFT, INSERT, STRAIGHT, REVERSED = range(4)
IDLE_SYMBOL, NO_ARTICLE = range(2)
IDLE = INSERT + MOVES * IDLE_SYMBOL
EMPTY_LIST = 0
_INSERT_NOTHING = INSERT + MOVES * NO_ARTICLE
# This is the cost of leaving out a gold article. Most possible errors insert a wrong article, so with a cost of 1
# the margin would teach the parser to leave articles out.
_MISSED_ARTICLE = 3

_WORDS = "", ".lc", ".rc", ".first", ".last", ".start"
_NUMBERS = ".tag", ".lc.tag", ".rc.tag", ".first.tag", ".last.tag", ".label", ".lc.label", ".rc.label", ".article"
_PARTS = _WORDS + _NUMBERS
_HEAD, _LC, _RC, _FIRST, _LAST, _START, _TAG = range(7)  # word w of a tree has its tag at w + _TAG
_LABEL, _LC_LABEL, _RC_LABEL, _ARTICLE = map(_PARTS.index, (".label", ".lc.label", ".rc.label", ".article"))
_TREE = len(_PARTS)
_S1, _S2 = _TREE, 2 * _TREE
_STACK = "s0", "s1", "s2"
_OTHER_WORDS, _OTHER_NUMBERS = ("s0.end", "q0", "q1", "q2"), ("undecided", "step", "push_step", "push_tag")
SLOTS = Slots(
    words=(*(tree + part for tree in _STACK for part in _WORDS), *_OTHER_WORDS),
    numbers=(*(tree + part for tree in _STACK for part in _NUMBERS), *_OTHER_NUMBERS),
    order=(*(tree + part for tree in _STACK for part in _PARTS), *_OTHER_WORDS, *_OTHER_NUMBERS),
)
_END, _Q0, _UNDECIDED, _STEP, _PUSH_STEP, _PUSH_TAG = map(SLOTS.index, ("s0.end", "q0", *_OTHER_NUMBERS))
LAYOUT = StateLayout(
    SLOTS,
    sources={
        **{f"s{k + 1}{part}": [f"s{k}{part}"] for k in (0, 1) for part in _PARTS},
        **{f"s0{child}{part}": [f"s0{part}"] for child in (".lc", ".rc") for part in ("", ".tag", ".label")},
    },
    # With the last two, equal states began with the same push, so they have the same predictors at the same scores.
    always_distinct=(
        *("s0.label", "s1.label", "s0.article", "undecided", "s0.start", "s1.start", "s0.end"),
        *("push_step", "push_tag"),
    ),
    move_names=("shift", "insert", "straight", "reversed"),
)


class Tables(NamedTuple):
    """The tables hold a grammar as numbered lists of actions. List k is `actions[starts[k] : starts[k + 1]]`."""

    starts: Ints
    actions: Ints
    rules: Ints  # [left symbol, right symbol, is reversed]: a list
    glue: Ints  # [right symbol, is reversed]: a list
    inserts: int  # a list
    takes_article: Flags  # [symbol]: the paper's I
    is_punctuation: Flags  # [symbol]: it heads nothing
    is_particle: Flags  # [symbol]: it is no word of the English sentence


class Itg(NamedTuple):
    """This is the transition system. In training, `gold` holds the index in `gold_actions` of each word's shift."""

    tables: Tables
    bounds: Ints
    shifts: Ints  # [word]: a list
    gold_actions: Ints  # the derivations, each followed by IDLE
    gold_starts: Ints  # [gold action]: the first word of the tree that it makes


@implements(interface.for_sentence, Itg)
def _for_sentence(system: Itg, sentence: int, weights: Floats) -> Itg:
    shifts = system.shifts[system.bounds[sentence] : system.bounds[sentence + 1]]
    return Itg(system.tables, system.bounds, shifts, system.gold_actions, system.gold_starts)


@implements(interface.step_count, Itg)
def _step_count(system: Itg, length: int) -> int:
    return 4 * length


@implements(interface.start, Itg)
def _start(system: Itg, length: int, state: Ints) -> None:
    for slot in range(len(state)):
        state[slot] = NONE
    state[_END] = state[_UNDECIDED] = state[_STEP] = 0
    put_queue(1, 3, length, state, _Q0)


@implements(interface.is_final, Itg)
def _is_final(system: Itg, length: int, state: Ints) -> bool:
    return state[_END] == length and state[_S1 + _LABEL] == NONE and not state[_UNDECIDED]


@implements(interface.kind_of, Itg)
def _kind_of(system: Itg, action: int) -> int:
    return PUSH if action % MOVES == SHIFT else UNARY if action % MOVES == INSERT else POP


@implements(interface.own_column, Itg)
def _own_column(system: Itg, action: int) -> int:
    return -1 - action // MOVES


@inline
def _list_of(system: Itg, length: int, state: Ints, move: int) -> int:
    tables = system.tables
    left = state[_S1 + _LABEL]
    right = state[_LABEL]
    if state[_UNDECIDED] or move == INSERT:
        return tables.inserts if state[_UNDECIDED] and move == INSERT else EMPTY_LIST
    if move == SHIFT:
        return system.shifts[state[_END]] if state[_END] < length else EMPTY_LIST
    if left == NONE:
        return EMPTY_LIST
    if state[_END] == length and tables.rules[left, right, 0] == tables.rules[left, right, 1] == EMPTY_LIST:
        return tables.glue[right, move - STRAIGHT]
    return tables.rules[left, right, move - STRAIGHT]


@implements(interface.is_legal, Itg)
def _is_legal(system: Itg, length: int, state: Ints, move: int) -> bool:
    if interface.is_final(system, length, state):
        return move == INSERT
    return _list_of(system, length, state, move) != EMPTY_LIST


@implements(interface.list_actions, Itg)
def _list_actions(system: Itg, length: int, state: Ints, move: int, actions: Ints) -> int:
    chosen, starts = _list_of(system, length, state, move), system.tables.starts
    actions[0], count = IDLE, starts[chosen + 1] - starts[chosen]
    for k in range(count):
        actions[k] = system.tables.actions[starts[chosen] + k]
    return max(count, 1)


@inline
def _put_word(source: Ints, slot: int, result: Ints, at: int) -> None:
    result[at], result[at + _TAG] = source[slot], source[slot + _TAG]


@inline
def _shift(system: Itg, length: int, source: Ints, tag: int, result: Ints) -> None:
    word = source[_END] + 1
    copy_slots(source, 0, 2 * _TREE, result, _S1)
    for part in range(_TREE):
        result[part] = NONE
    result[_HEAD] = result[_START] = result[_END] = word
    result[_TAG] = result[_PUSH_TAG] = tag
    result[_PUSH_STEP] = source[_STEP]
    if not system.tables.is_particle[tag]:
        _put_word(result, _HEAD, result, _FIRST)
        _put_word(result, _HEAD, result, _LAST)
    put_queue(word + 1, 3, length, result, _Q0)


@inline
def _reduce(system: Itg, left: Ints, right: Ints, is_reversed: bool, result: Ints) -> None:
    """Join the top trees of two states. The result starts as a copy of `right`."""
    front, back = (right, left) if is_reversed else (left, right)
    copy_slots(left, _S1, 2 * _TREE, result, _S1)
    _put_word(left if system.tables.is_punctuation[right[_LABEL]] else right, _HEAD, result, _HEAD)
    _put_word(left, _HEAD, result, _LC)
    _put_word(right, _HEAD, result, _RC)
    _put_word(back if front[_FIRST] == NONE else front, _FIRST, result, _FIRST)
    _put_word(front if back[_LAST] == NONE else back, _LAST, result, _LAST)
    result[_LC_LABEL], result[_RC_LABEL], result[_ARTICLE] = left[_LABEL], right[_LABEL], front[_ARTICLE]
    result[_START], result[_PUSH_STEP], result[_PUSH_TAG] = left[_START], left[_PUSH_STEP], left[_PUSH_TAG]


@implements(interface.apply, Itg)
def _apply(system: Itg, length: int, source: Ints, predictor: Ints, action: int, result: Ints) -> None:
    move, symbol = action % MOVES, action // MOVES
    for slot in range(len(source)):
        result[slot] = source[slot]
    result[_STEP] += 1
    if move == INSERT:
        result[_ARTICLE], result[_UNDECIDED] = source[_ARTICLE] if action == IDLE else symbol, 0
        return
    if move == SHIFT:
        _shift(system, length, source, symbol, result)
    else:
        _reduce(system, predictor, source, move == REVERSED, result)
    result[_LABEL] = symbol
    result[_UNDECIDED] = system.tables.takes_article[symbol] and result[_ARTICLE] <= NO_ARTICLE


@implements(interface.oracle, Itg)
def _oracle(system: Itg, gold: Ints, state: Ints) -> int:
    return IDLE if interface.is_final(system, len(gold), state) else system.gold_actions[gold[0] + state[_STEP]]


@implements(interface.cost, Itg)
def _cost(system: Itg, gold: Ints, state: Ints, action: int) -> int:
    """Return 0 if the gold derivation takes this action over the same words, and otherwise 1.

    Leaving out a gold article costs `_MISSED_ARTICLE`. Leaving one out is free on a phrase that the gold tree lacks.
    """
    move = action % MOVES
    if move == SHIFT or action == IDLE:
        return int(move == SHIFT and action != system.gold_actions[gold[state[_END]]])
    start, at = state[_START if move == INSERT else _S1 + _START], gold[state[_END] - 1] + 1
    while system.gold_actions[at] % MOVES != SHIFT and system.gold_actions[at] != IDLE:
        if system.gold_starts[at] == start and (system.gold_actions[at] % MOVES == INSERT) == (move == INSERT):
            return (action != system.gold_actions[at]) * (_MISSED_ARTICLE if action == _INSERT_NOTHING else 1)
        at += 1
    return int(action != _INSERT_NOTHING)
