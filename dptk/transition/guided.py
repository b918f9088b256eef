"""A guided transition system allows only the moves after which a tree with all the given arcs can still be built.

It wraps another system, and is compiled apart from it, so plain parsing pays nothing. The conditions for arc-eager
follow Nivre, Goldberg and McDonald (2014). The given arcs must fit one projective tree.

Arc-standard must look further ahead. A word on the stack that still awaits an arc to its left can get it only when it
is on top again, so every word shifted until then will be its descendant. Its `limit` is the last word that can be.
"""

from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import NO_HEAD, Corpus
from dptk.corpus.trees import NONE
from dptk.features.language import Slots
from dptk.runtime.arrays import Floats, Ints
from dptk.runtime.jit import helper, implements, inline, kernel, method, wide
from dptk.transition import arc_eager, arc_standard
from dptk.transition import system as interface
from dptk.transition.arc_eager import Q0, ArcEager
from dptk.transition.arc_standard import ArcStandard
from dptk.transition.stack import FIRST, S0, S1
from dptk.transition.system import StateLayout, System

# The columns of a sentence's guide, which has a row for the root and one for each word.
_HEAD, _LEFTMOST, _RIGHTMOST, _LIMIT, _HOLDS_END = range(5)  # the second and third are among it and its dependents
# A state ends with slots that hold all that the conditions read, so that only states with the same future merge.
_NOTES = "guide.deadline", "guide.s0", "guide.s1"
_DEADLINE, _S0_NOTE, _S1_NOTE = -3, -2, -1
_LAST, _HEADLESS = arc_standard.SLOTS.index("s0.last"), arc_eager.SLOTS.index("headless")


class Guided(NamedTuple):
    inner: System
    bounds: Ints
    guide: Ints


@helper
def _limit(guide: Ints, word: int) -> int:
    """Return the furthest end of a span after `word` whose only given arcs to the outside come from `word`."""
    limit = reach = word
    for other in range(word + 1, len(guide)):
        if guide[other, _LEFTMOST] <= word or NO_HEAD < guide[other, _HEAD] < word:
            break
        reach = max(reach, guide[other, _HEAD], guide[other, _RIGHTMOST])
        limit = other if reach <= other else limit
    return limit


@helper
def _write_guide(given: Ints, guide: Ints) -> None:
    guide[0, _HEAD] = NO_HEAD
    for word in range(1, len(guide)):
        guide[word, _HEAD] = given[word - 1]
        guide[word, _LEFTMOST] = word
        guide[word, _RIGHTMOST] = word
    for word in range(1, len(guide)):
        head = wide(given[word - 1])
        if head > 0:
            guide[head, _LEFTMOST] = min(guide[head, _LEFTMOST], word)
            guide[head, _RIGHTMOST] = max(guide[head, _RIGHTMOST], word)
    for word in range(1, len(guide)):
        guide[word, _LIMIT] = _limit(guide, word) if _awaits_left(guide, word, word) else len(guide)
    ancestor = len(given)
    while ancestor > 0:
        guide[ancestor, _HOLDS_END] = 1
        ancestor = wide(given[ancestor - 1])


@kernel
def _write_guides(given: Ints, bounds: Ints, guides: Ints) -> None:
    for sentence in range(len(bounds) - 1):
        first, last = bounds[sentence], bounds[sentence + 1]
        _write_guide(given[first:last], guides[first + sentence : last + sentence + 1])


def guided(inner: System, corpus: Corpus, given: Ints) -> Guided:
    """Return the system, prepared to keep these heads of the sentences, from `partial_trees.projective_part`."""
    guides = np.zeros((corpus.word_count + len(corpus), _HOLDS_END + 1), np.int32)
    _write_guides(given, corpus.bounds, guides)
    return Guided(inner, corpus.bounds, guides)


def guided_layout(layout: StateLayout) -> StateLayout:
    old = layout.slots
    slots = Slots(old.words, old.numbers + _NOTES, (old.order or old.words + old.numbers) + _NOTES)
    return layout._replace(slots=slots, always_distinct=(*layout.always_distinct, *_NOTES))


@method
def _keeps_arcs(system: System, guide: Ints, state: Ints, move: int) -> bool:
    """Return whether all given arcs can still be built after a legal move."""
    raise NotImplementedError


@method
def _take_notes(system: System, guide: Ints, source: Ints, predictor: Ints, move: int, result: Ints) -> None:
    """Fill the last slots of the state that the move leads to."""
    raise NotImplementedError


@inline
def _awaits_left(guide: Ints, word: int, first: int) -> bool:
    """Return whether a word whose subtree starts at `first` has a given head or dependent before that."""
    return word > 0 and (guide[word, _LEFTMOST] < first or NO_HEAD < guide[word, _HEAD] < first)


@inline
def _may_attach(guide: Ints, word: int, head: int, first: int, last: int) -> bool:
    """Return whether a word may take this head, when its subtree is complete and spans `first` to `last`."""
    has_all_dependents = first <= guide[word, _LEFTMOST] and guide[word, _RIGHTMOST] <= last
    return has_all_dependents and (guide[word, _HEAD] == NO_HEAD or guide[word, _HEAD] == head)


@inline
def _note(guide: Ints, word: int, first: int) -> int:
    """Return a number that tells apart the subtrees that the conditions tell apart. It is 0 for a free word."""
    if word <= 0 or (guide[word, _HEAD] == NO_HEAD and guide[word, _LEFTMOST] == guide[word, _RIGHTMOST]):
        return 0
    return 2 * word + _awaits_left(guide, word, first)


@inline
def _deadline(guide: Ints, state: Ints) -> int:
    """Return the last word that may be shifted onto the whole stack. The state notes it for the stack below s0."""
    top = state[S0]
    return min(state[_DEADLINE], guide[top, _LIMIT] if _awaits_left(guide, top, state[S0 + FIRST]) else len(guide))


@implements(_keeps_arcs, ArcStandard)
def _standard_keeps_arcs(system: ArcStandard, guide: Ints, state: Ints, move: int) -> bool:
    top, below, first = state[S0], state[S1], state[S0 + FIRST]
    if move == arc_standard.SHIFT:
        return state[_LAST] < _deadline(guide, state)
    if move == arc_standard.LEFT:
        return _may_attach(guide, below, top, state[S1 + FIRST], first - 1)
    if move == arc_standard.RIGHT:
        return _may_attach(guide, top, below, first, state[_LAST])
    return guide[top, _LEFTMOST] >= first and not NO_HEAD < guide[top, _HEAD] < below  # a scan ends its left side


@implements(_take_notes, ArcStandard)
def _standard_notes(system: ArcStandard, guide: Ints, source: Ints, predictor: Ints, move: int, result: Ints) -> None:
    below = source if move == arc_standard.SCAN else predictor
    result[_DEADLINE] = _deadline(guide, source) if move == arc_standard.SHIFT else below[_DEADLINE]
    result[_S0_NOTE] = _note(guide, result[S0], result[S0 + FIRST])
    result[_S1_NOTE] = _note(guide, result[S1], result[S1 + FIRST])


@implements(_keeps_arcs, ArcEager)
def _eager_keeps_arcs(system: ArcEager, guide: Ints, state: Ints, move: int) -> bool:
    top, front = state[S0], state[Q0]
    if front == NONE:
        return True
    if move == arc_eager.LEFT:
        return _may_attach(guide, top, front, 0, front - 1)
    if move == arc_eager.REDUCE:
        return guide[top, _RIGHTMOST] < front
    # What is on the stack when the last word or its ancestor is pushed gets no head but the root, nor does what is
    # there when the root's child is pushed.
    is_decisive = guide[front, _HOLDS_END] or guide[front, _HEAD] == 0
    if system.single_root and is_decisive and state[_HEADLESS] != (move == arc_eager.RIGHT):
        return False
    if move == arc_eager.RIGHT:
        return _may_attach(guide, front, top, state[Q0 + FIRST], len(guide))
    return guide[front, _LEFTMOST] >= state[Q0 + FIRST] and not 0 < guide[front, _HEAD] < front


@implements(_take_notes, ArcEager)
def _eager_notes(system: ArcEager, guide: Ints, source: Ints, predictor: Ints, move: int, result: Ints) -> None:
    result[_DEADLINE], result[_S1_NOTE] = len(guide), 0
    result[_S0_NOTE] = result[Q0] != NONE and guide[result[Q0], _LEFTMOST] < result[Q0 + FIRST]


@implements(interface.for_sentence, Guided)
def _for_sentence(system: Guided, sentence: int, weights: Floats) -> Guided:
    bounds = system.bounds
    return Guided(system.inner, bounds, system.guide[bounds[sentence] + sentence : bounds[sentence + 1] + sentence + 1])


@implements(interface.step_count, Guided)
def _step_count(system: Guided, length: int) -> int:
    return interface.step_count(system.inner, length)


@implements(interface.start, Guided)
def _start(system: Guided, length: int, state: Ints) -> None:
    interface.start(system.inner, length, state)
    state[_DEADLINE] = length + 1
    state[_S0_NOTE] = 0
    state[_S1_NOTE] = 0


@implements(interface.kind_of, Guided)
def _kind_of(system: Guided, move: int) -> int:
    return interface.kind_of(system.inner, move)


@implements(interface.is_legal, Guided)
def _is_legal(system: Guided, length: int, state: Ints, move: int) -> bool:
    return interface.is_legal(system.inner, length, state, move) and _keeps_arcs(
        system.inner, system.guide, state, move
    )


@implements(interface.apply, Guided)
def _apply(system: Guided, length: int, source: Ints, predictor: Ints, move: int, result: Ints) -> None:
    interface.apply(system.inner, length, source, predictor, move, result)
    _take_notes(system.inner, system.guide, source, predictor, move, result)


@implements(interface.arc_of, Guided)
def _arc_of(system: Guided, source: Ints, predictor: Ints, move: int) -> tuple[int, int]:
    return interface.arc_of(system.inner, source, predictor, move)


@implements(interface.oracle, Guided)
def _oracle(system: Guided, gold: Ints, state: Ints) -> int:
    return interface.oracle(system.inner, gold, state)
