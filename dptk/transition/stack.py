"""This module defines the slots that describe a partial tree, and the operations on the stack of such trees.

A dependency parser's state starts with three trees: s0, the top of the stack, then s1 and s2. Each has slots for its
head, its two latest children on the left (lc, lc2) and right (rc, rc2), its first word, its number of children on each
side (lval, rval) and its number of words.
"""

from collections.abc import Sequence

from dptk.corpus.trees import NONE
from dptk.features.language import Slots
from dptk.runtime.arrays import Ints
from dptk.runtime.intrinsics import move_items
from dptk.runtime.jit import inline

_WORDS, _NUMBERS = ("", ".lc", ".lc2", ".rc", ".rc2", ".first"), (".lval", ".rval", ".size")
HEAD, LC, LC2, RC, RC2, FIRST, LVAL, RVAL, SIZE = range(len(_WORDS + _NUMBERS))
TREE = len(_WORDS + _NUMBERS)
S0 = 0
S1 = TREE
S2 = 2 * TREE
_MAX_VALENCY = 5

# Where the content of a stack slot can come from.
STACK_SOURCES = {
    **{f"s{k + 1}{part}": [f"s{k}{part}"] for k in (0, 1) for part in _WORDS + _NUMBERS},
    **{"s0.lc": ["s0"], "s0.rc": ["s0"], "s0.lc2": ["s0.lc"], "s0.rc2": ["s0.rc"]},
}


def state_slots(trees: Sequence[str], words: Sequence[str], numbers: Sequence[str]) -> Slots:
    """Return the slots of a state: those of s0, s1, s2 and any further `trees`, then the `words` and `numbers`."""
    trees = ("s0", "s1", "s2", *trees)
    return Slots(
        words=(*(tree + part for tree in trees for part in _WORDS), *words),
        numbers=(*(tree + part for tree in trees for part in _NUMBERS), *numbers),
        order=(*(tree + part for tree in trees for part in _WORDS + _NUMBERS), *words, *numbers),
    )


@inline
def copy_slots(source: Ints, start: int, count: int, result: Ints, at: int) -> None:
    move_items(source, start, count, result, at)


@inline
def put_leaf(word: int, state: Ints, at: int) -> None:
    """Write a tree of one word to the slots that start at `at`."""
    for part in range(TREE):
        state[at + part] = word if part == HEAD or part == FIRST else NONE if part < LVAL else part == SIZE


@inline
def start_stack(state: Ints) -> None:
    """Write a stack that holds only the root."""
    put_leaf(0, state, S0)
    put_leaf(NONE, state, S1)
    put_leaf(NONE, state, S2)


@inline
def push_down(source: Ints, result: Ints) -> None:
    """Copy the source's s0 and s1 to the result's s1 and s2."""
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
    """Write `count` word positions, starting with `first`, and NONE for those past the end of the sentence."""
    for k in range(count):
        state[at + k] = first + k if first + k <= length else NONE


@inline
def distance_bin(left: int, right: int) -> int:
    """Return the distance between two positions as a bin from 1 to 7, or 0 unless both are words."""
    distance = abs(right - left) if min(left, right) > 0 else 0
    return min(distance, 5) + (distance > 7) + (distance > 12)


@inline
def has_dependent_from(gold: Ints, first: int, head: int) -> bool:
    """Return whether `head` has a gold dependent at position `first` or later."""
    for word in range(first - 1, len(gold)):
        if gold[word] == head:
            return True
    return False
