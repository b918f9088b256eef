"""This classifier decides, from left to right, which tokens end a sentence."""

import numpy as np

from dptk.features.weights import sum_weights
from dptk.learning.perceptron import Perceptron, update
from dptk.runtime.arrays import Flags, Hashes, Ints
from dptk.runtime.jit import helper, kernel, wide
from dptk.tokenising.graphemes import CLOSING, LOWER, OPENING, QUOTE, STOP
from dptk.tokenising.spans import FORM, KIND, KNOWN_TAG, OWN, SPAN_ATTRIBUTES, Spans
from dptk.tokenising.templates import Classifier, Noise, find_rows

# These describe the sentence up to and including a token: the logarithm of its length; its first token and that
# token's kind; whether a bracket or a quotation is open; whether it has a word in lower case; and the set of its tags.
SENTENCE_ATTRIBUTES = (*SPAN_ATTRIBUTES, "size", "opener", "openkind", "bracket", "quote", "lower", "tags")
_SIZE, _OPENER, _OPENER_KIND, _BRACKET, _QUOTE, _LOWER, _TAGS = range(OWN, len(SENTENCE_ATTRIBUTES))
LONGEST_SENTENCE = 500  # tokens; a longer one is cut where an end is likeliest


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
def find_sentence_ends(classifier: Classifier, tokens: Spans, noise: Noise) -> Flags:
    closes, rows = np.zeros(len(tokens.table), np.bool_), np.empty(len(classifier.bounds), np.uint32)
    for passage in range(len(tokens.visible)):
        first, end = wide(tokens.bounds[passage]), wide(tokens.bounds[passage + 1])
        start = first
        token = first
        best = first
        best_score = -np.inf
        while token < end - 1:
            _extend_sentence(tokens.table, start, token)
            count = find_rows(classifier, tokens.table, token + 1, first, end, noise, rows)
            score, length = sum_weights(classifier.weights, rows, count), token + 1 - start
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
    classifier: Classifier, tokens: Spans, gold: Flags, passages: Ints, noise: Noise, learner: Perceptron
) -> int:
    rows, mistaken = np.empty(len(classifier.bounds), np.uint32), 0
    for passage in passages:
        own = Noise(noise.margin, noise.dropout, noise.seed + learner.clock[0])
        first, end = wide(tokens.bounds[passage]), wide(tokens.bounds[passage + 1])
        start, is_wrong = first, False
        for token in range(first, end - 1):
            _extend_sentence(tokens.table, start, token)
            count = find_rows(classifier, tokens.table, token + 1, first, end, own, rows)
            sign = 1.0 if gold[token] else -1.0
            if sign * sum_weights(classifier.weights, rows, count) <= noise.margin:
                update(learner, rows, count, wide(0), sign)
                is_wrong = True
            if gold[token]:
                start = token + 1
        mistaken += is_wrong
        learner.clock[0] += 1
    return mistaken
