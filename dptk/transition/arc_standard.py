"""The arc-standard system, as in Figures 1 and 3 of Hayashi, Kondo and Matsumoto (2013).

move    precondition                              effect
shift   the queue is not empty; s0 is scanned     push q0
left    s1 is a word; s0 is not scanned           s1 becomes the leftmost child of s0
right   there is an s1; s0 is scanned             s0 becomes the rightmost child of s1
scan    s0 is not scanned                         s0 is scanned: it takes no more left children

Scanning gives each tree one derivation, of 3n moves. Without it, the conditions on it fall away and
derivations have 2n moves. The root starts on the stack. With a single root, it takes its child last.
"""

from typing import NamedTuple

from dptk.corpus.trees import NONE
from dptk.features.language import Slots
from dptk.runtime.arrays import Ints
from dptk.runtime.jit import implements, inline
from dptk.transition import system as interface
from dptk.transition.system import POP, PUSH, UNARY, StateLayout

SHIFT, LEFT, RIGHT, SCAN = range(4)

_TREES = "s0", "s1", "s2"
_TREE_WORDS = "", ".lc", ".lc2", ".rc", ".rc2", ".first"
_TREE_NUMBERS = ".lval", ".rval"
SLOTS = Slots(
    words=(*(tree + part for tree in _TREES for part in _TREE_WORDS), "q0", "q1", "q2", "q3", "s0.last"),
    numbers=(*(tree + part for tree in _TREES for part in _TREE_NUMBERS), "dist", "unscanned"),
)
# The slots of the tree at depth k are those of s0, moved by k strides.
_HEAD, _LC, _LC2, _RC, _RC2, _FIRST = range(len(_TREE_WORDS))
_WORD_STRIDE, _NUMBER_STRIDE = len(_TREE_WORDS), len(_TREE_NUMBERS)
S0, S1, _Q0, _LAST, _LVAL, _RVAL, _DIST, _UNSCANNED = map(
    SLOTS.index, ("s0", "s1", "q0", "s0.last", "s0.lval", "s0.rval", "dist", "unscanned")
)
_MAX_VALENCY = 5

LAYOUT = StateLayout(
    SLOTS,
    sources={
        **{f"s{k + 1}{part}": [f"s{k}{part}"] for k in (0, 1) for part in _TREE_WORDS + _TREE_NUMBERS},
        "s0.lc": ["s0"],
        "s0.rc": ["s0"],
        "s0.lc2": ["s0.lc"],
        "s0.rc2": ["s0.rc"],
        "dist": ["s0", "s1"],
    },
    always_distinct=("s0.first", "s0.last", "unscanned"),
)


class ArcStandard(NamedTuple):
    scan: bool
    single_root: bool


@inline
def _copy_tree(source: Ints, source_depth: int, result: Ints, depth: int) -> None:
    for part in range(_WORD_STRIDE):
        result[depth * _WORD_STRIDE + part] = source[source_depth * _WORD_STRIDE + part]
    for part in range(_NUMBER_STRIDE):
        result[_LVAL + depth * _NUMBER_STRIDE + part] = source[_LVAL + source_depth * _NUMBER_STRIDE + part]


@inline
def _put_leaf(word: int, state: Ints, depth: int) -> None:
    for part in range(_WORD_STRIDE):
        state[depth * _WORD_STRIDE + part] = word if part == _HEAD or part == _FIRST else NONE
    for part in range(_NUMBER_STRIDE):
        state[_LVAL + depth * _NUMBER_STRIDE + part] = 0


@inline
def _finish(last: int, length: int, unscanned: bool, state: Ints) -> None:
    """Fill the slots that follow from the stack and the last word shifted."""
    state[_LAST], state[_UNSCANNED] = last, unscanned
    for k in range(4):
        state[_Q0 + k] = last + 1 + k if last + k < length else NONE
    distance = state[S0] - state[S1] if state[S1] > 0 else 0
    state[_DIST] = min(distance, 5) + (distance > 7) + (distance > 12)


@implements(interface.step_count, ArcStandard)
def _step_count(system: ArcStandard, length: int) -> int:
    return (3 if system.scan else 2) * length


@implements(interface.start, ArcStandard)
def _start(system: ArcStandard, length: int, state: Ints) -> None:
    _put_leaf(0, state, 0)
    _put_leaf(NONE, state, 1)
    _put_leaf(NONE, state, 2)
    _finish(0, length, False, state)


@implements(interface.kind_of, ArcStandard)
def _kind_of(system: ArcStandard, move: int) -> int:
    return PUSH if move == SHIFT else UNARY if move == SCAN else POP


@implements(interface.is_legal, ArcStandard)
def _is_legal(system: ArcStandard, length: int, state: Ints, move: int) -> bool:
    unscanned = state[_UNSCANNED] == 1
    if move == SHIFT:
        return state[_LAST] < length and not unscanned
    if move == LEFT:
        return state[S1] > 0 and (unscanned or not system.scan)
    if move == RIGHT:
        root_is_open = state[_LAST] == length or not system.single_root
        return not unscanned and (state[S1] > 0 or (state[S1] == 0 and root_is_open))
    return unscanned


@implements(interface.apply, ArcStandard)
def _apply(system: ArcStandard, length: int, source: Ints, predictor: Ints, move: int, result: Ints) -> None:
    if move == SHIFT:
        _put_leaf(source[_LAST] + 1, result, 0)
        _copy_tree(source, 0, result, 1)
        _copy_tree(source, 1, result, 2)
    else:
        below = source if move == SCAN else predictor
        _copy_tree(predictor if move == RIGHT else source, 0, result, 0)
        _copy_tree(below, 1, result, 1)
        _copy_tree(below, 2, result, 2)
    if move == LEFT:
        result[_LC], result[_LC2], result[_FIRST] = predictor[S0], source[_LC], predictor[_FIRST]
        result[_LVAL] = min(source[_LVAL] + 1, _MAX_VALENCY)
    elif move == RIGHT:
        result[_RC], result[_RC2] = source[S0], predictor[_RC]
        result[_RVAL] = min(predictor[_RVAL] + 1, _MAX_VALENCY)
    _finish(source[_LAST] + (move == SHIFT), length, system.scan and (move == SHIFT or move == LEFT), result)


@implements(interface.arc_of, ArcStandard)
def _arc_of(system: ArcStandard, source: Ints, predictor: Ints, move: int) -> tuple[int, int]:
    if move == LEFT:
        return source[S0], predictor[S0]
    return predictor[S0], source[S0] if move == RIGHT else 0


@implements(interface.head_of, ArcStandard)
def _head_of(system: ArcStandard, state: Ints) -> int:
    return state[S0]


@inline
def _dependents_in_queue(gold: Ints, state: Ints, head: int) -> int:
    count = 0
    for word in range(state[_LAST], len(gold)):
        count += gold[word] == head
    return count


@implements(interface.oracle, ArcStandard)
def _oracle(system: ArcStandard, gold: Ints, state: Ints) -> int:
    top, below = state[S0], state[S1]
    if below > 0 and gold[below - 1] == top:
        return LEFT
    if state[_UNSCANNED]:
        return SCAN
    if top > 0 and gold[top - 1] == below and _dependents_in_queue(gold, state, top) == 0:
        return RIGHT
    return SHIFT


@implements(interface.cost, ArcStandard)
def _cost(system: ArcStandard, gold: Ints, state: Ints, move: int) -> int:
    top, below = state[S0], state[S1]
    if move == LEFT:
        return int(gold[below - 1] != top)
    if move == RIGHT:
        return int(gold[top - 1] != below or _dependents_in_queue(gold, state, top) > 0)
    return int(_oracle_reduces(gold, state, move))


@inline
def _oracle_reduces(gold: Ints, state: Ints, move: int) -> bool:
    top, below = state[S0], state[S1]
    if below > 0 and gold[below - 1] == top:
        return True
    return move == SHIFT and top > 0 and gold[top - 1] == below and _dependents_in_queue(gold, state, top) == 0
