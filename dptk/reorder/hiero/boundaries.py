"""This module gives partial translations (items) language-model scores from the words at their edges (Chiang 2007).

The first words of an item lack their full context. They are scored with what they have, that sum is remembered
as the item's estimate, and a rule that uses the item takes the estimate back and scores them again.
"""

from typing import NamedTuple

import numpy as np

from dptk.reorder.hiero.language_model import NO_WORD, LanguageModel, log_probability
from dptk.reorder.hiero.symbols import EMPTY_KEY, END, FIRST_GAP, START, extend_key
from dptk.runtime.arrays import Doubles, Hashes, Ints
from dptk.runtime.jit import allocating, helper, inline, wide

# An item's state holds the number of its first words, which lack context; whether all later words have their full
# context; those first words; and its last words, from the latest back.
_COUNT, _IS_CLOSED, _FIRST_WORDS = range(3)
_CACHE_SIZE = 1 << 15


class Boundaries(NamedTuple):
    model: LanguageModel
    states: Ints  # [item]
    estimates: Doubles  # [item]
    history: Ints  # scratch
    cached_keys: Hashes  # a sentence asks for the same few n-grams again and again
    cached_scores: Doubles


@allocating
def new_boundaries(model: LanguageModel, items: int) -> Boundaries:
    states, history = np.empty((items, _FIRST_WORDS + 2 * model.context), np.int32), np.empty(model.context, np.int32)
    keys, scores = np.zeros(_CACHE_SIZE, np.uint64), np.empty(_CACHE_SIZE, np.float64)
    return Boundaries(model, states, np.empty(items, np.float64), history, keys, scores)


@inline
def _forget(history: Ints) -> None:
    for k in range(len(history)):
        history[k] = NO_WORD


@inline
def _advance(edges: Boundaries, word: int) -> float:
    """Return the log probability of the word after the history, and add the word to the history."""
    history, key = edges.history, extend_key(EMPTY_KEY, word)
    for k in range(len(history)):
        key = extend_key(key, wide(history[k]))
    slot = key & np.uint64(_CACHE_SIZE - 1)
    if edges.cached_keys[slot] != key:
        edges.cached_keys[slot], edges.cached_scores[slot] = key, log_probability(edges.model, history, word)
    for k in range(len(history)):
        history[k], word = word, wide(history[k])
    return edges.cached_scores[slot]


@helper
def rule_estimate(edges: Boundaries, targets: Ints, start: int, end: int) -> float:
    """Return the language-model score of the words of a rule's target side, before its gaps are filled."""
    total = 0.0
    _forget(edges.history)
    for at in range(start, end):
        if targets[at] < 0:
            _forget(edges.history)
        else:
            total += _advance(edges, wide(edges.model.ids[targets[at]]))
    return total


@helper
def join(edges: Boundaries, targets: Ints, side: tuple[int, int], tails: tuple[int, int], item: int) -> float:
    """Write the state of the item that fills a rule's gaps with `tails`, and return its gain in log probability."""
    states, history, context = edges.states, edges.history, edges.model.context
    gain = 0.0
    estimate = 0.0
    count = 0
    is_closed = context == 0
    _forget(history)
    for at in range(side[0], side[1]):
        symbol = targets[at]
        tail = tails[0] if symbol == FIRST_GAP else tails[1]
        is_closed |= symbol == START
        for k in range(states[tail, _COUNT] if symbol < 0 else 1):
            word = wide(states[tail, _FIRST_WORDS + k] if symbol < 0 else edges.model.ids[symbol])
            score = _advance(edges, word)
            gain += 0.0 if symbol == START else score
            if not is_closed:
                states[item, _FIRST_WORDS + count], estimate = word, estimate + score
                count += 1
                is_closed = count == context
        if symbol == END:  # so that all finished translations have one state
            _forget(history)
        elif symbol < 0:
            gain -= edges.estimates[tail]
            if states[tail, _IS_CLOSED]:
                is_closed = True
                for k in range(context):
                    history[k] = states[tail, _FIRST_WORDS + context + k]
    states[item, _COUNT], states[item, _IS_CLOSED], edges.estimates[item] = count, is_closed, estimate
    for k in range(context):
        states[item, _FIRST_WORDS + context + k] = history[k]
        if k >= count:
            states[item, _FIRST_WORDS + k] = NO_WORD
    return gain


@inline
def signature(edges: Boundaries, item: int) -> np.uint64:
    """Return a hash of the item's state. Items of one span that share it score alike within every larger span."""
    key = EMPTY_KEY
    for k in range(edges.states.shape[1]):
        key = extend_key(key, wide(edges.states[item, k]))
    return key


@inline
def copy_state(edges: Boundaries, source: int, target: int) -> None:
    edges.estimates[target] = edges.estimates[source]
    for k in range(edges.states.shape[1]):
        edges.states[target, k] = edges.states[source, k]
