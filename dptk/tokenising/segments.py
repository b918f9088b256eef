"""This classifier cuts an unfamiliar token into words that together spell it, as in `should|n't|'ve`.

A multiword rule knows only the chains of affixes that the treebank has, and some languages make new chains all the
time. Here a word's score depends on the word before it, and the Viterbi algorithm over spans finds the best cuts (a
semi-Markov model; Sarawagi and Cohen, 2004). It is trained as a structured perceptron.
"""

from typing import NamedTuple

import numpy as np

from dptk.features.weights import sum_weights
from dptk.learning.perceptron import Perceptron, update
from dptk.runtime.arrays import Flags, Floats, Hashes, Ints, Rows
from dptk.runtime.hash_table import EMPTY, find_slot
from dptk.runtime.jit import allocating, helper, inline, kernel, wide
from dptk.tokenising.graphemes import CASELESS, Graphemes, extend_hash
from dptk.tokenising.lexicon import TOKEN_FOLDS, WORD_FOLDS, Lexicon, entry_of, tag_of
from dptk.tokenising.spans import Spans
from dptk.tokenising.templates import Classifier, Noise, find_rows

# These describe a candidate word: its text; its usual tag, or 0 if it is unknown; its length; whether it starts and
# whether it ends the token; its first and last letters; and the letters of the token that come before and after it.
SEGMENT_ATTRIBUTES = ("w", "tag", "length", "place", "first", "last", "prefix2", "suffix2", "before", "after", "after2")
_FORM, _TAG, _LENGTH, _PLACE, _FIRST, _LAST, _PREFIX2, _SUFFIX2, _BEFORE, _AFTER, _AFTER2 = range(11)
LONGEST_TOKEN = 32  # graphemes; a longer token is left to the rules
ENCLITIC = np.uint64(0x9FB21C651E98DF25)  # marks the hash of a part that follows another
_LONG = 8


class Unsplit(NamedTuple):
    """These are tokens before they are cut, with the evidence for cutting them."""

    graphemes: Graphemes
    tokens: Spans
    lexicon: Lexicon
    parts: Hashes  # a hash table of the words that precede or follow another inside a token


class _Room(NamedTuple):
    """These arrays serve one token after another."""

    places: Ints  # the graphemes at which a word may start, and the token's end
    reached: Flags  # [side, offset]: whether a chain of parts leads there from that side of the token
    pair: Hashes  # the attributes of two words in a row
    table: Hashes  # [place, place, attribute]: of the word between two places
    scores: Floats  # [place, place]: of the best cuts that end with that word
    sources: Ints  # [place, place]: where the word before it then starts
    rows: Rows


@allocating
def _new_room(classifier: Classifier) -> _Room:
    size, width = LONGEST_TOKEN + 1, len(SEGMENT_ATTRIBUTES)
    return _Room(
        np.empty(size, np.int32),
        np.empty((2, size), np.bool_),
        np.empty((2, width), np.uint64),
        np.empty((size, size, width), np.uint64),
        np.empty((size, size), np.float32),
        np.empty((size, size), np.int32),
        np.empty(len(classifier.bounds), np.uint32),
    )


@helper
def _find_places(unsplit: Unsplit, start: int, end: int, room: _Room) -> int:
    """List the places that a chain of parts reaches from either end of the token, and return their number."""
    size, reached = end - start, room.reached
    for offset in range(size + 1):
        reached[0, offset], reached[1, offset] = offset == 0, offset == size
    for step in range(2 * size):  # forwards, and then backwards
        left = step if step < size else 2 * size - 1 - step
        state = np.uint64(0)
        for right in range(left + 1, size + 1 if step >= size or reached[0, left] else 0):
            state = extend_hash(state, unsplit.graphemes, start + right - 1, start + right)
            key = state if step < size else state ^ ENCLITIC
            if (step < size or reached[1, right]) and unsplit.parts[find_slot(unsplit.parts, key)] != EMPTY:
                reached[wide(step >= size), right if step < size else left] = True
    count = 0
    for offset in range(size + 1):
        room.places[count] = start + offset
        count += reached[0, offset] or reached[1, offset]
    return count


@helper
def _describe(unsplit: Unsplit, left: int, right: int, start: int, end: int, visible: int, row: Hashes) -> None:
    graphemes, lexicon = unsplit.graphemes, unsplit.lexicon
    row[_FORM] = extend_hash(np.uint64(0), graphemes, left, right)
    row[_TAG] = tag_of(lexicon, entry_of(lexicon, row[_FORM]), WORD_FOLDS, visible)
    row[_LENGTH], row[_PLACE] = min(right - left, _LONG), (left == start) + 2 * (right == end)
    row[_FIRST], row[_LAST] = graphemes.ids[left], graphemes.ids[right - 1]
    row[_PREFIX2] = extend_hash(np.uint64(0), graphemes, left, min(left + 2, right))
    row[_SUFFIX2] = extend_hash(np.uint64(0), graphemes, max(left, right - 2), right)
    row[_BEFORE] = extend_hash(np.uint64(0), graphemes, max(start, left - 2), left)
    row[_AFTER] = extend_hash(np.uint64(0), graphemes, right, min(right + 1, end))
    row[_AFTER2] = extend_hash(np.uint64(0), graphemes, right, min(right + 2, end))


@inline
def _rows(classifier: Classifier, before: int, left: int, right: int, noise: Noise, room: _Room) -> int:
    """Write the weight rows of the word between two places, after the word that starts at the place `before`."""
    for column in range(room.pair.shape[1]):
        room.pair[0, column], room.pair[1, column] = room.table[before, left, column], room.table[left, right, column]
    return find_rows(classifier, room.pair, wide(1), wide(left == 0), wide(2), noise, room.rows)


@helper
def _search(classifier: Classifier, count: int, gold: Flags, noise: Noise, room: _Room) -> int:
    """Fill in the scores and sources, and return the place where the last word of the best cuts starts."""
    # scores[left, right] is the best of scores[before, left], plus the score of the word from left to right.
    for right in range(1, count):
        for left in range(right):
            room.scores[left, right], cost = -np.inf, 0.0
            for place in range(left, right if noise.margin else left):
                cost += noise.margin * (gold[room.places[place]] != (place == left) and place > 0)
            for before in range(max(left, 1)):
                score = sum_weights(classifier.weights, room.rows, _rows(classifier, before, left, right, noise, room))
                score += cost + (room.scores[before, left] if left else 0.0)
                if score > room.scores[left, right]:
                    room.scores[left, right], room.sources[left, right] = score, before
    last = 0
    for left in range(count - 1):
        last = left if room.scores[left, count - 1] > room.scores[last, count - 1] else last
    return last


@helper
def _prepare(unsplit: Unsplit, passage: int, token: int, room: _Room) -> int:
    """Describe the token's candidate words, and return the number of their places, or 0 if it is left to the rules."""
    graphemes, tokens = unsplit.graphemes, unsplit.tokens
    start, end, visible = wide(tokens.starts[token]), wide(tokens.starts[token + 1]), wide(tokens.visible[passage])
    folds = unsplit.lexicon.entries[tokens.entries[token], TOKEN_FOLDS] & visible
    if folds or end - start > LONGEST_TOKEN or graphemes.kinds[start] > CASELESS:
        return 0
    for at in range(start + 1, end):
        if graphemes.spaced[at]:  # CoNLL-U allows no space in a multiword token
            return 0
    count = _find_places(unsplit, start, end, room)
    for right in range(1, count if count > 2 else 0):
        for left in range(right):
            _describe(
                unsplit, wide(room.places[left]), wide(room.places[right]), start, end, visible, room.table[left, right]
            )
    return count


@kernel
def find_cuts(classifier: Classifier, unsplit: Unsplit, noise: Noise, is_open: Flags) -> Flags:
    """Return which graphemes start a word inside a token. `is_open` marks the tokens to try, and then those tried."""
    tokens, room = unsplit.tokens, _new_room(classifier)
    cuts = np.zeros(len(unsplit.graphemes.ids), np.bool_)
    for passage in range(len(tokens.visible)):
        for token in range(wide(tokens.bounds[passage]), wide(tokens.bounds[passage + 1])):
            count = _prepare(unsplit, passage, token, room) if is_open[token] else 0
            is_open[token] = count > 0
            left, right = _search(classifier, count, cuts, noise, room) if count > 2 else 0, count - 1
            while left:
                cuts[room.places[left]] = True
                left, right = wide(room.sources[left, right]), left
    return cuts


@helper
def _update_path(
    classifier: Classifier, left: int, count: int, amount: float, room: _Room, learner: Perceptron
) -> None:
    right = count - 1
    while right:
        before = wide(room.sources[left, right])
        update(learner, room.rows, _rows(classifier, before, left, right, Noise(0.0, 0.0, 0), room), wide(0), amount)
        left, right = before, left


@kernel
def learn_cuts(
    classifier: Classifier,
    unsplit: Unsplit,
    is_open: Flags,
    gold: Flags,
    passages: Ints,
    noise: Noise,
    learner: Perceptron,
) -> None:
    tokens, room = unsplit.tokens, _new_room(classifier)
    for passage in passages:
        for token in range(wide(tokens.bounds[passage]), wide(tokens.bounds[passage + 1])):
            count = _prepare(unsplit, wide(passage), token, room) if is_open[token] else 0
            if count > 2:
                own = Noise(noise.margin, noise.dropout, noise.seed + learner.clock[0] + token)
                _update_path(classifier, _search(classifier, count, gold, own, room), count, -1.0, room, learner)
                before = left = 0
                for right in range(1, count):  # the right cuts take the place of the best ones, and equal words cancel
                    if right == count - 1 or gold[room.places[right]]:
                        room.sources[left, right] = before
                        before, left = left, right
                _update_path(classifier, wide(before), count, 1.0, room, learner)
        learner.clock[0] += 1
