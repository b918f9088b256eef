"""The slots of a partial tree, which every system's state starts with: s0, then s1, then s2."""

from collections.abc import Sequence

from dptk.corpus.trees import NONE
from dptk.features.language import Slots
from dptk.runtime.arrays import Ints
from dptk.runtime.jit import inline

_WORDS, _NUMBERS = ("", ".lc", ".lc2", ".rc", ".rc2", ".first"), (".lval", ".rval", ".size")
HEAD, LC, LC2, RC, RC2, FIRST, LVAL, RVAL, SIZE = range(len(_WORDS + _NUMBERS))
TREE = len(_WORDS + _NUMBERS)
S0, S1, S2 = 0, TREE, 2 * TREE
_MAX_VALENCY = 5

# Where the content of a stack slot can come from.
STACK_SOURCES = {
    **{f"s{k + 1}{part}": [f"s{k}{part}"] for k in (0, 1) for part in _WORDS + _NUMBERS},
    **{"s0.lc": ["s0"], "s0.rc": ["s0"], "s0.lc2": ["s0.lc"], "s0.rc2": ["s0.rc"]},
}


def state_slots(trees: Sequence[str], words: Sequence[str], numbers: Sequence[str]) -> Slots:
    """The stack's trees and any further ones, then the system's own words and numbers."""
    trees = ("s0", "s1", "s2", *trees)
    return Slots(
        words=(*(tree + part for tree in trees for part in _WORDS), *words),
        numbers=(*(tree + part for tree in trees for part in _NUMBERS), *numbers),
        order=(*(tree + part for tree in trees for part in _WORDS + _NUMBERS), *words, *numbers),
    )


@inline
def copy_slots(source: Ints, start: int, count: int, result: Ints, at: int) -> None:
    for k in range(count):
        result[at + k] = source[start + k]


@inline
def put_leaf(word: int, state: Ints, at: int) -> None:
    for part in range(TREE):
        state[at + part] = word if part == HEAD or part == FIRST else NONE if part < LVAL else part == SIZE


@inline
def start_stack(state: Ints) -> None:
    """The root alone."""
    put_leaf(0, state, S0)
    put_leaf(NONE, state, S1)
    put_leaf(NONE, state, S2)


@inline
def push_down(source: Ints, result: Ints) -> None:
    """Make s0 and s1 the result's s1 and s2."""
    copy_slots(source, S0, 2 * TREE, result, S1)


@inline
def attach(holder: Ints, state: Ints, at: int) -> None:
    """Make the s0 of `holder` the newest child, on its side, of the tree at `at`."""
    child, valency = (LC, LVAL) if holder[HEAD] < state[at] else (RC, RVAL)
    state[at + child + 1], state[at + child] = state[at + child], holder[HEAD]
    state[at + valency] = min(state[at + valency] + 1, _MAX_VALENCY)
    state[at + SIZE] += holder[SIZE]
    if child == LC:
        state[at + FIRST] = holder[FIRST]


@inline
def put_queue(first: int, count: int, length: int, state: Ints, at: int) -> None:
    for k in range(count):
        state[at + k] = first + k if first + k <= length else NONE


@inline
def distance_bin(left: int, right: int) -> int:
    """0 unless both are words."""
    distance = abs(right - left) if min(left, right) > 0 else 0
    return min(distance, 5) + (distance > 7) + (distance > 12)


@inline
def has_dependent_from(gold: Ints, first: int, head: int) -> bool:
    for word in range(first - 1, len(gold)):
        if gold[word] == head:
            return True
    return False
