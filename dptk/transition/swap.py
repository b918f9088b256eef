"""This module defines the SWAP system (Nivre 2009), which derives non-projective trees by reordering the words.

s0 is the top of the stack, s1 is the tree below it, and q0 is the front of the queue of unread words.

move    precondition                      effect
shift   the queue is not empty            push q0
left    s1 is a word                      s1 becomes a child of s0
right   there is an s1                    s0 becomes a child of s1
swap    s1 is a word that precedes s0     put s1 back on the queue

A finished state idles, with the weights of a shift, until the rest of the beam has finished too.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.corpus.trees import NONE, Family, link_family
from dptk.runtime.arrays import Floats, Ints, Longs
from dptk.runtime.jit import implements, inline, kernel
from dptk.transition import stack
from dptk.transition import system as interface
from dptk.transition.stack import S0, S1, SIZE, TREE
from dptk.transition.system import MOVES, POP, PUSH, UNARY, StateLayout

SHIFT, LEFT, RIGHT, SWAP = range(4)
IDLE = SHIFT + MOVES
SLOTS = stack.state_slots(("q0",), ("q1", "q2", "q3", "next", "s0.last"), ("dist", "returned", "swaps", "cell"))
_Q0, _Q1, _NEXT, _LAST, _DIST, _RETURNED, _SWAPS, _CELL = map(
    SLOTS.index, ("q0", "q1", "next", "s0.last", "dist", "returned", "swaps", "cell")
)
LAYOUT = StateLayout(SLOTS, {}, (), ("shift", "left", "right", "swap"), next_word="next")  # its states never merge
_PLACE, _COMPONENT, _SIZE = range(3)


class Swap(NamedTuple):
    single_root: bool
    is_lazy: bool
    width: int  # the states that a step can make
    bounds: Ints
    guide: Ints  # [word]: for the oracle, from `oracle_guide`
    cells: Ints  # the trees put back on the queue, as linked lists: a tree, then the cell after it
    cell_count: Longs


@inline
def max_swaps(length: int) -> int:
    """Return the most swaps that a derivation may make.

    The limit is enough for any tree of up to 29 words. Real trees need far fewer, and it keeps the search linear.
    """
    return min(length * (length - 1) // 2, 12 * length + 64)


@implements(interface.step_count, Swap)
def _step_count(system: Swap, length: int) -> int:
    return 2 * (length + max_swaps(length))


@implements(interface.for_sentence, Swap)
def _for_sentence(system: Swap, sentence: int, weights: Floats) -> Swap:
    first, last = system.bounds[sentence], system.bounds[sentence + 1]
    cells = np.empty((system.width * interface.step_count(system, last - first), TREE + 1), np.int32)
    options = system.single_root, system.is_lazy, system.width, system.bounds
    return Swap(*options, system.guide[first:last], cells, np.zeros(1, np.int64))


@inline
def _finish(system: Swap, length: int, last: int, cell: int, state: Ints) -> None:
    """Fill the queue's slots with the trees that were put back, and then the words after the last one shifted."""
    state[_LAST] = last
    state[_CELL] = cell
    state[_RETURNED] = cell != NONE
    state[_NEXT] = last + 1 if last < length else NONE
    state[_DIST] = 2 * stack.distance_bin(state[S1], state[S0]) + (state[S1] > state[S0])
    for k in range(4):
        last += cell == NONE
        word = system.cells[cell, 0] if cell != NONE else last if last <= length else NONE
        if k:
            state[_Q1 + k - 1] = word
        elif cell == NONE:
            stack.put_leaf(word, state, _Q0)
        else:
            stack.copy_slots(system.cells[cell], 0, TREE, state, _Q0)
        cell = cell if cell == NONE else system.cells[cell, TREE]


@implements(interface.start, Swap)
def _start(system: Swap, length: int, state: Ints) -> None:
    stack.start_stack(state)
    state[_SWAPS] = 0
    _finish(system, length, 0, NONE, state)


@implements(interface.is_final, Swap)
def _is_final(system: Swap, length: int, state: Ints) -> bool:
    return state[S0] == 0 and state[_Q0] == NONE


@implements(interface.kind_of, Swap)
def _kind_of(system: Swap, action: int) -> int:
    return PUSH if action == SHIFT else UNARY if action == IDLE else POP


@implements(interface.is_legal, Swap)
def _is_legal(system: Swap, length: int, state: Ints, move: int) -> bool:
    if move == SHIFT:
        return state[_Q0] != NONE or state[S0] == 0
    if move == SWAP:
        return 0 < state[S1] < state[S0] and state[_SWAPS] < max_swaps(length)
    return state[S1] > 0 or (move == RIGHT and state[S1] == 0 and (state[_Q0] == NONE or not system.single_root))


@implements(interface.list_actions, Swap)
def _list_actions(system: Swap, length: int, state: Ints, move: int, actions: Ints) -> int:
    actions[0] = IDLE if state[_Q0] == NONE and move == SHIFT else move
    return 1


@implements(interface.apply, Swap)
def _apply(system: Swap, length: int, source: Ints, predictor: Ints, action: int, result: Ints) -> None:
    last, cell = source[_LAST], source[_CELL]
    if action == SHIFT:
        stack.copy_slots(source, _Q0, TREE, result, S0)
        stack.push_down(source, result)
        last, cell = (last + 1, cell) if cell == NONE else (last, system.cells[cell, TREE])
    else:
        stack.copy_slots(predictor if action == RIGHT else source, S0, TREE, result, S0)
        stack.copy_slots(source if action == IDLE else predictor, S1, 2 * TREE, result, S1)
    if action == LEFT or action == RIGHT:
        stack.attach(source if action == RIGHT else predictor, result, S0)
    elif action == SWAP:
        stack.copy_slots(predictor, S0, TREE, system.cells[system.cell_count[0]], 0)
        system.cells[system.cell_count[0], TREE], cell = cell, system.cell_count[0]
        system.cell_count[0] += 1
    result[_SWAPS] = source[_SWAPS] + (action == SWAP)
    _finish(system, length, last, cell, result)


@implements(interface.arc_of, Swap)
def _arc_of(system: Swap, source: Ints, predictor: Ints, action: int) -> tuple[int, int]:
    if action == LEFT:
        return source[S0], predictor[S0]
    return predictor[S0], source[S0] if action == RIGHT else 0


@implements(interface.oracle, Swap)
def _oracle(system: Swap, gold: Ints, state: Ints) -> int:
    """Return the next gold action.

    The eager oracle swaps as soon as two words are out of projective order. The lazy one (Nivre, Kuhlmann and Hall
    2009) waits while s0 and q0 belong to one component, a subtree that can be built with no swap.
    """
    top = state[S0]
    below = state[S1]
    front = state[_Q0]
    guide = system.guide
    if below > 0 and gold[below - 1] == top and state[S1 + SIZE] >= guide[below - 1, _SIZE]:
        return LEFT
    if top > 0 and gold[top - 1] == below and state[SIZE] >= guide[top - 1, _SIZE]:
        return RIGHT
    if below > 0 and guide[top - 1, _PLACE] < guide[below - 1, _PLACE]:
        can_wait = system.is_lazy and front != NONE and guide[top - 1, _COMPONENT] == guide[front - 1, _COMPONENT]
        return SHIFT if can_wait else SWAP
    return IDLE if front == NONE else SHIFT


@kernel
def _fill_guide(heads: Ints, bounds: Ints, family: Family, guide: Ints, swaps: Longs) -> None:
    for sentence in range(len(swaps)):
        gold, rows = heads[bounds[sentence] : bounds[sentence + 1]], guide[bounds[sentence] : bounds[sentence + 1]]
        starts, sizes = np.zeros(len(gold) + 1, np.int32), np.ones(len(gold) + 1, np.int32)
        for rank in range(link_family(gold, family), -1, -1):  # the projective order is the tree's in-order
            head = family.bottom_up[rank]
            child = family.first_child[head]
            place = starts[head]
            own = starts[head]
            while child != NONE:
                starts[child] = place + (child > head)
                place += family.size[child]
                own, child = place if child < head else own, family.next_sibling[child]
            if head:
                rows[head - 1, _PLACE] = own
                rows[head - 1, _COMPONENT] = head
                rows[head - 1, _SIZE] = family.size[head]
        tops, depth = starts, 0
        for word in range(1, len(gold) + 1):  # the components are what the oracle builds if it never swaps
            tops[depth], depth = word, depth + 1
            while depth > 1:
                below, top = tops[depth - 2], tops[depth - 1]
                child, head = (below, top) if gold[below - 1] == top else (top, below)
                if gold[child - 1] != head or sizes[child] < family.size[child]:
                    break
                rows[child - 1, _COMPONENT] = head
                sizes[head] = sizes[head] + sizes[child]
                tops[depth - 2] = head
                depth -= 1
            for earlier in range(word - 1):
                swaps[sentence] += rows[earlier, _PLACE] > rows[word - 1, _PLACE]
        for rank in range(len(gold) - 1, -1, -1):
            word = family.bottom_up[rank]
            rows[word - 1, _COMPONENT] = rows[rows[word - 1, _COMPONENT] - 1, _COMPONENT]


def oracle_guide(corpus: Corpus, heads: Ints) -> tuple[Ints, Longs]:
    """Return the table that the oracle reads, and the most swaps that each tree needs.

    A word's row holds its place in projective order (the word order in which no arcs cross), its component (the largest
    subtree around it that can be built with no swap) and the size of its own subtree.
    """
    guide, swaps = np.empty((corpus.word_count, 3), np.int32), np.zeros(len(corpus), np.int64)
    _fill_guide(heads, corpus.bounds, Family.for_length(corpus.longest), guide, swaps)
    return guide, swaps
