"""This module settles the gaps between graphemes that need no classifier. The other gaps cut the text into pieces.

A space normally ends a token, and two letters or two digits normally belong together. The treebank shows where that
is in doubt: for a whole kind of gap, as between two Chinese characters or two Vietnamese syllables, or only among
certain letters, as in `do|n't`. So a piece is a character in Chinese, a syllable in Vietnamese and a word in English.
"""

from collections.abc import Iterable

import numpy as np

from dptk.runtime.arrays import Bytes, Flags, Hashes, Ints
from dptk.runtime.hash_table import EMPTY, find_slot
from dptk.runtime.jit import inline, kernel, wide
from dptk.tokenising.graphemes import CASELESS, DIGIT, EMOJI, LOWER, RADIX, UPPER, Graphemes

JOINED, SPLIT, UNDECIDED = range(3)
_DOUBTFUL_SHARE = 0.01  # a kind of gap is in doubt if it has this share of exceptions
_FEWEST_EXCEPTIONS = 5


@inline
def _usual_state(graphemes: Graphemes, at: int) -> int:
    if graphemes.spaced[at]:
        return SPLIT
    left, right = graphemes.kinds[at - 1], graphemes.kinds[at]
    if left > DIGIT or right > DIGIT or graphemes.scripts[at - 1] != graphemes.scripts[at]:
        return UNDECIDED
    return UNDECIDED if left == LOWER and right == UPPER else JOINED


@inline
def _kind_key(graphemes: Graphemes, at: int) -> np.uint64:
    left = wide(graphemes.scripts[at - 1]) << 8 | max(wide(graphemes.kinds[at - 1]), CASELESS)
    right = wide(graphemes.scripts[at]) << 8 | max(wide(graphemes.kinds[at]), CASELESS)
    return np.uint64((left << 24 | right) << 1 | wide(graphemes.spaced[at]))


@inline
def _context_key(graphemes: Graphemes, at: int) -> np.uint64:
    """Hash the graphemes around a gap: one on each side, and the next on each side unless a space comes first."""
    ids, spaced = graphemes.ids, graphemes.spaced
    before = EMPTY if spaced[at - 1] or not spaced[at] else ids[at - 2]
    after = EMPTY if at + 1 == len(ids) or spaced[at + 1] else ids[at + 1]
    return (((before * RADIX + ids[at - 1]) * RADIX + ids[at]) * RADIX + after) * RADIX + np.uint64(spaced[at])


@kernel
def _settle(graphemes: Graphemes, doubts: Hashes, states: Bytes) -> None:
    for passage in range(len(graphemes.bounds) - 1):
        for at in range(graphemes.bounds[passage] + 1, graphemes.bounds[passage + 1]):
            state = _usual_state(graphemes, at)
            if graphemes.kinds[at - 1] == EMOJI or graphemes.kinds[at] == EMOJI:
                state = SPLIT
            elif state != UNDECIDED and (
                doubts[find_slot(doubts, _kind_key(graphemes, at))] != EMPTY
                or doubts[find_slot(doubts, _context_key(graphemes, at))] != EMPTY
            ):
                state = UNDECIDED
            states[at] = state


def settle_gaps(graphemes: Graphemes, doubts: Hashes) -> Bytes:
    """Return the state of the gap before each grapheme and after the last. `doubts` is a table from `find_doubts`."""
    states = np.full(len(graphemes.ids) + 1, SPLIT, np.uint8)
    _settle(graphemes, doubts, states)
    return states


def grapheme_spans(graphemes: Graphemes, spans: Iterable[tuple[int, int]]) -> Ints:
    """Return the first grapheme and the end of each of these spans of characters."""
    if not (spans := list(spans)):
        return np.zeros((0, 2), np.int32)
    starts, ends = np.array(spans, np.int32).T
    return np.column_stack([graphemes.ends.searchsorted(starts, "right"), graphemes.starts.searchsorted(ends)])


def make_whole(states: Bytes, spans: Ints) -> None:
    """Settle that each of these spans of graphemes is one token."""
    for first, end in spans.tolist():
        states[first:end] = JOINED
        states[first] = states[end] = SPLIT


@kernel
def _describe_gaps(graphemes: Graphemes, usual: Bytes, kinds: Hashes, contexts: Hashes) -> None:
    for passage in range(len(graphemes.bounds) - 1):
        for at in range(graphemes.bounds[passage] + 1, graphemes.bounds[passage + 1]):
            usual[at] = _usual_state(graphemes, at)
            kinds[at], contexts[at] = _kind_key(graphemes, at), _context_key(graphemes, at)


def find_doubts(graphemes: Graphemes, starts_token: Flags) -> Hashes:
    """Return the keys of the kinds of gap, and of the single contexts, in which the treebank breaks the usual rule."""
    usual = np.full(len(starts_token), UNDECIDED, np.uint8)
    kinds, contexts = np.zeros((2, len(usual)), np.uint64)
    _describe_gaps(graphemes, usual, kinds, contexts)
    is_exception = (usual != UNDECIDED) & (usual != starts_token)
    suspects, exceptions = np.unique(kinds[is_exception], return_counts=True)
    ruled = np.sort(kinds[usual != UNDECIDED])
    totals = ruled.searchsorted(suspects, "right") - ruled.searchsorted(suspects)
    doubtful = suspects[exceptions >= np.maximum(_DOUBTFUL_SHARE * totals, _FEWEST_EXCEPTIONS)]
    keys = np.union1d(doubtful, contexts[is_exception & ~np.isin(kinds, doubtful)])
    return keys[keys != EMPTY]
