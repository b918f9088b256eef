"""This classifier decides which pieces begin a token.

A gap's score depends on its own decision and on that of the gap before it, so the Viterbi algorithm finds the best
decisions for a passage. It is trained as a structured perceptron.
"""

import numpy as np

from dptk.learning.perceptron import Perceptron, update
from dptk.runtime.arrays import Bytes, Flags, Floats, Ints
from dptk.runtime.jit import allocating, helper, kernel, wide
from dptk.tokenising.graphemes import RADIX, Graphemes, extend_hash
from dptk.tokenising.lexicon import ABSENT, TOKEN_FOLDS, Lexicon, entry_of, tag_of
from dptk.tokenising.pieces import UNDECIDED
from dptk.tokenising.spans import FORM, OWN, SPACE, SPAN_ATTRIBUTES, Spans
from dptk.tokenising.templates import Classifier, Noise, find_rows

# These describe the gap before a piece: the longest known tokens that end at it, begin at it and cross it, in pieces;
# the tags of the first two; and the text between the gap and the nearest space on each side.
PIECE_ATTRIBUTES = (*SPAN_ATTRIBUTES, "ends", "begins", "crosses", "endtag", "begintag", "before", "after")
_ENDS, _BEGINS, _CROSSES, _END_TAG, _BEGIN_TAG, _BEFORE, _AFTER = range(OWN, len(PIECE_ATTRIBUTES))
_LONGEST_MATCH = 24
_LONG = 8
_ANY_SPLIT = 4  # a feature's row has a weight for each pair of decisions, and then one for every split
_IMPOSSIBLE = -1e30


@helper
def _match_tokens(graphemes: Graphemes, lexicon: Lexicon, pieces: Spans, start: int, end: int, visible: int) -> None:
    """Note each known token that begins at the piece `start`."""
    table, state = pieces.table, np.uint64(0)
    for last in range(start, min(end, start + _LONGEST_MATCH)):
        state = extend_hash(state, graphemes, wide(pieces.starts[last]), wide(pieces.starts[last + 1]))
        entry = entry_of(lexicon, state)
        if entry == ABSENT:
            break
        tag, length = tag_of(lexicon, entry, TOKEN_FOLDS, visible), min(last + 1 - start, _LONG)
        if tag:
            table[start, _BEGINS], table[start, _BEGIN_TAG] = length, tag
            if last + 1 < end and length > wide(table[last + 1, _ENDS]):
                table[last + 1, _ENDS], table[last + 1, _END_TAG] = length, tag
            for inner in range(start + 1, last + 1):
                table[inner, _CROSSES] = max(wide(table[inner, _CROSSES]), length)


@kernel
def describe_gaps(graphemes: Graphemes, lexicon: Lexicon, pieces: Spans, states: Bytes) -> None:
    """Fill in this classifier's own attributes. `states` has the state of the gap before each piece."""
    table = pieces.table
    for passage in range(len(pieces.visible)):
        first, end = wide(pieces.bounds[passage]), wide(pieces.bounds[passage + 1])
        for piece in range(first, end):
            if states[piece] == UNDECIDED or (piece + 1 < end and states[piece + 1] == UNDECIDED):
                _match_tokens(graphemes, lexicon, pieces, piece, end, wide(pieces.visible[passage]))
            if not table[piece, SPACE]:
                table[piece, _BEFORE] = table[piece - 1, _BEFORE] * RADIX + table[piece - 1, FORM]
        for piece in range(end - 1, first - 1, -1):
            rest = table[piece + 1, _AFTER] if piece + 1 < end and not table[piece + 1, SPACE] else np.uint64(0)
            table[piece, _AFTER] = rest * RADIX + table[piece, FORM]


@allocating
def best_splits(scores: Floats, splits: Flags) -> None:
    """Write the decisions with the highest sum of `scores[gap, 2 * previous + own]`. A split precedes the first."""
    came_from = np.empty((len(scores), 2), np.bool_)
    joined, split = _IMPOSSIBLE, 0.0
    for gap in range(len(scores)):
        a, b, c, d = joined + scores[gap, 0], split + scores[gap, 2], joined + scores[gap, 1], split + scores[gap, 3]
        came_from[gap, 0], came_from[gap, 1] = b > a, d > c
        joined, split = max(a, b), max(c, d)
    decision = split > joined
    for gap in range(len(scores) - 1, -1, -1):
        splits[gap] = decision
        decision = came_from[gap, wide(decision)]


@allocating
def _decode(
    classifier: Classifier, pieces: Spans, states: Bytes, passage: int, noise: Noise, gold: Flags, splits: Flags
) -> None:
    first, end = wide(pieces.bounds[passage]), wide(pieces.bounds[passage + 1])
    scores, rows = np.zeros((end - first, 4), np.float32), np.empty(len(classifier.bounds), np.uint32)
    for piece in range(first, end):
        gap = piece - first
        if states[piece] != UNDECIDED:
            scores[gap, 0] = scores[gap, 2] = _IMPOSSIBLE
            continue
        for k in range(find_rows(classifier, pieces.table, piece, first, end, noise, rows)):
            for pair in range(4):
                shared = classifier.weights[rows[k] + _ANY_SPLIT] if pair & 1 else np.float32(0)
                scores[gap, pair] += classifier.weights[rows[k] + pair] + shared
        if noise.margin:
            scores[gap, 1 - gold[piece]] += noise.margin
            scores[gap, 3 - gold[piece]] += noise.margin
    best_splits(scores, splits[first:end])


@kernel
def find_boundaries(classifier: Classifier, pieces: Spans, states: Bytes, noise: Noise) -> Flags:
    """Return which pieces begin a token."""
    splits = np.empty(len(states), np.bool_)
    for passage in range(len(pieces.visible)):
        _decode(classifier, pieces, states, passage, noise, splits, splits)
    return splits


@kernel
def learn_boundaries(
    classifier: Classifier, pieces: Spans, states: Bytes, gold: Flags, passages: Ints, noise: Noise, learner: Perceptron
) -> int:
    splits = np.empty(len(states), np.bool_)
    rows = np.empty(len(classifier.bounds), np.uint32)
    mistaken = 0
    for passage in passages:
        own = Noise(noise.margin, noise.dropout, noise.seed + learner.clock[0])
        _decode(classifier, pieces, states, wide(passage), own, gold, splits)
        first = wide(pieces.bounds[passage])
        end = wide(pieces.bounds[passage + 1])
        is_wrong = False
        for piece in range(first + 1, end):
            right, found = 2 * gold[piece - 1] + gold[piece], 2 * splits[piece - 1] + splits[piece]
            if right != found and states[piece] == UNDECIDED:
                count, is_wrong = find_rows(classifier, pieces.table, piece, first, end, own, rows), True
                update(learner, rows, count, right, 1.0)
                update(learner, rows, count, found, -1.0)
                update(learner, rows, count, wide(_ANY_SPLIT), float((right & 1) - (found & 1)))
        mistaken += is_wrong
        learner.clock[0] += 1
    return mistaken
