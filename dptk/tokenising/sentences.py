"""This classifier decides, from left to right, which tokens end a sentence."""

import numpy as np

from dptk.features.weights import sum_weights
from dptk.learning.adagrad import adagrad_update
from dptk.learning.perceptron import Perceptron, update
from dptk.runtime.arrays import Bytes, Flags, Hashes, Ints
from dptk.runtime.jit import helper, kernel, wide
from dptk.tokenising.graphemes import CLOSING, LOWER, OPENING, QUOTE, STOP
from dptk.tokenising.pieces import SPLIT, UNDECIDED
from dptk.tokenising.spans import FORM, KIND, KNOWN_TAG, OWN, SPACE, SPAN_ATTRIBUTES, Spans
from dptk.tokenising.templates import Classifier, Noise, find_rows

# These describe the sentence up to and including a token: the logarithm of its length; its first token and that
# token's kind; whether a bracket or a quotation is open; whether it has a word in lower case; and the set of its tags.
SENTENCE_ATTRIBUTES = (*SPAN_ATTRIBUTES, "size", "opener", "openkind", "bracket", "quote", "lower", "tags")
_SIZE, _OPENER, _OPENER_KIND, _BRACKET, _QUOTE, _LOWER, _TAGS = range(OWN, len(SENTENCE_ATTRIBUTES))
_SETTLED = 1e9
_KINDS, _BARREN_SHARE = 16, 0.001
GAP_KINDS = 2 * _KINDS**2
LONGEST_SENTENCE = 500  # tokens; a longer one is cut where an end is likeliest


def gap_kinds(tokens: Spans) -> Ints:
    """Number the gap after each token by the kinds of the tokens around it, and by whether it is a space."""
    kinds, spaces = (tokens.table[:, column].astype(np.int32) for column in (KIND, SPACE))
    return np.append((kinds[:-1] * _KINDS + kinds[1:]) * 2 + spaces[1:], np.int32(0))[: len(kinds)]


def barren_gaps(tokens: Spans, closes: Flags) -> Flags:
    """Mark the kinds of gap that hardly ever end a sentence, such as a space between English words in lower case."""
    kinds = gap_kinds(tokens)
    is_inner = np.full(len(kinds), True)
    is_inner[tokens.bounds[1:] - 1] = False
    gaps, ends = (np.bincount(kinds[chosen], minlength=GAP_KINDS) for chosen in (is_inner, is_inner & closes))
    return (ends + 1) < _BARREN_SHARE * gaps


@helper
def _extend_sentence(table: Hashes, start: int, token: int) -> None:
    kind, is_first = table[token, KIND], token == start
    for column in range(_BRACKET, _TAGS + 1):
        table[token, column] = 0 if is_first else table[token - 1, column]
    table[token, _SIZE] = wide(2 * np.log2(token - start + 1))
    table[token, _OPENER], table[token, _OPENER_KIND] = table[start, FORM], table[start, KIND]
    if kind in (OPENING, CLOSING):
        table[token, _BRACKET] = kind == OPENING
    table[token, _QUOTE] ^= np.uint64(kind == QUOTE)
    table[token, _LOWER] |= np.uint64(kind == LOWER)
    if kind != STOP:
        table[token, _TAGS] |= np.uint64(1) << (table[token, KNOWN_TAG] & np.uint64(63))


@kernel
def find_sentence_ends(classifier: Classifier, tokens: Spans, noise: Noise, least: float, states: Bytes) -> Flags:
    """Return which tokens end a sentence, by a score above `least`. `states` may settle the gap after a token."""
    closes, rows = np.zeros(len(tokens.table), np.bool_), np.empty(len(classifier.bounds), np.uint32)
    for passage in range(len(tokens.visible)):
        first, end = wide(tokens.bounds[passage]), wide(tokens.bounds[passage + 1])
        start = first
        token = first
        best = first
        best_score = -np.inf
        while token < end - 1:
            _extend_sentence(tokens.table, start, token)
            score, length = _SETTLED if states[token] == SPLIT else -_SETTLED, token + 1 - start
            if states[token] == UNDECIDED:
                count = find_rows(classifier, tokens.table, token + 1, first, end, noise, rows)
                score = sum_weights(classifier.weights, rows, count) - least
            if score > 0 or (score >= best_score and 2 * length > LONGEST_SENTENCE):
                best, best_score = token, score
            if score > 0 or length == LONGEST_SENTENCE:
                closes[best] = True
                start = best + 1
                token = best
                best_score = -np.inf
            token += 1
        if first < end:
            closes[end - 1] = True
    return closes


@kernel
def learn_sentence_ends(
    classifier: Classifier, tokens: Spans, gold: Flags, rate: float, passages: Ints, noise: Noise, learner: Perceptron
) -> int:
    """Learn by logistic regression if there is a `rate`, and otherwise as a perceptron."""
    rows, mistaken = np.empty(len(classifier.bounds), np.uint32), 0
    for passage in passages:
        own = Noise(noise.margin, noise.dropout, noise.seed + learner.clock[0])
        first, end = wide(tokens.bounds[passage]), wide(tokens.bounds[passage + 1])
        start, is_wrong = first, False
        for token in range(first, end - 1):
            _extend_sentence(tokens.table, start, token)
            count = find_rows(classifier, tokens.table, token + 1, first, end, own, rows)
            sign = 1.0 if gold[token] else -1.0
            lead = sign * sum_weights(classifier.weights, rows, count)
            if rate:
                adagrad_update(learner, rows, count, sign / (1 + np.exp(lead)), rate)
            elif lead <= noise.margin:
                update(learner, rows, count, wide(0), sign)
                is_wrong = True
            if gold[token]:
                start = token + 1
        mistaken += is_wrong
        learner.clock[0] += 1
    return mistaken
