"""This module finds the best distinct translations of a sentence, each with its reordered source and its features."""

from typing import NamedTuple

import numpy as np

from dptk.forest.hypergraph import UNIT, finish
from dptk.forest.kbest import kbest
from dptk.reorder.hiero.chart import ARITY, FEATURES, GLUES, LANGUAGE_MODEL, REORDERING, WORDS, Forest, Search
from dptk.reorder.hiero.cky import build_forest
from dptk.reorder.hiero.cubes import rule_counts
from dptk.reorder.hiero.grammar import COPY, RULE_SCORES, Grammar
from dptk.reorder.hiero.linear_ordering import running_sums
from dptk.reorder.hiero.symbols import EMPTY_KEY, END, FIRST_GAP, FIRST_WORD, START, Side, cut, extend_key
from dptk.runtime.arrays import Doubles, Hashes, Ints, Records
from dptk.runtime.jit import helper, inline, kernel, wide

# Many derivations spell the same words, so the decoder reads this many for each translation after the first, and at
# least this many in all.
_DERIVATIONS_EACH, _LEAST_DERIVATIONS = 10, 990


class Translation(NamedTuple):
    words: list[int]  # ids; ~p stands for a copy of the source word at position p
    order: list[int]  # the source positions, reordered
    features: Doubles


class _Found(NamedTuple):
    words: Ints  # [translation]
    lengths: Ints
    orders: Ints
    features: Doubles
    keys: Hashes
    stack: Ints  # scratch: derivations still to be spelt, and ~x for an x to be written
    bounds: Ints  # scratch


@inline
def _source_side(forest: Forest, pool: Records, derivation: int) -> Side:
    spans, own = forest.spans, pool[derivation]
    whole, first, second = own["node"], pool[own["left"]]["node"], pool[own["right"]]["node"]
    return (
        (wide(spans[whole, 0]), wide(spans[whole, 1])),
        (wide(spans[first, 0]), wide(spans[first, 1])),
        (wide(spans[second, 0]), wide(spans[second, 1])),
    )


@helper
def _read_target(grammar: Grammar, forest: Forest, pool: Records, derivation: int, out: _Found, row: int) -> None:
    stack = out.stack
    depth = 1
    length = 0
    key = EMPTY_KEY
    stack[0] = derivation
    while depth:
        depth -= 1
        if stack[depth] < 0:
            out.words[row, length], key = ~stack[depth], extend_key(key, wide(~stack[depth]))
            length += 1
            continue
        own = pool[stack[depth]]
        rule = forest.steps[own["edge"]]["rule"]
        if rule == COPY:
            out.words[row, length], key = ~(forest.spans[own["node"], 0] - 1), extend_key(key, wide(own["node"]) << 32)
            length += 1
            continue
        for at in range(grammar.starts[rule + 1] - 1, grammar.starts[rule] - 1, -1):
            symbol = grammar.targets[at]
            if symbol < 0 or symbol >= FIRST_WORD:
                stack[depth] = ~symbol if symbol >= 0 else own["left"] if symbol == FIRST_GAP else own["right"]
                depth += 1
    out.lengths[row], out.keys[row] = length, key


@helper
def _read_source(grammar: Grammar, forest: Forest, pool: Records, derivation: int, out: _Found, row: int) -> None:
    """Write the reordered source, START and END included, and add up the features on the way."""
    stack = out.stack
    depth = 1
    length = 0
    features = out.features
    stack[0] = derivation
    while depth:
        depth -= 1
        if stack[depth] < 0:
            out.orders[row, length] = ~stack[depth]
            length += 1
            continue
        own, side = pool[stack[depth]], _source_side(forest, pool, wide(stack[depth]))
        step = forest.steps[own["edge"]]
        rule = wide(step["rule"])
        for k in range(cut(side, out.bounds) - 1, -1, -1):
            start = out.bounds[grammar.orders[rule, k]]
            stack[depth] = own["left"] if start == side[1][0] else own["right"] if start == side[2][0] else ~start
            depth += 1
        for k in range(RULE_SCORES):
            features[row, k] += grammar.scores[rule, k]
        words, arity, glues = rule_counts(grammar, rule, side)
        features[row, WORDS] += words
        features[row, ARITY] += arity
        features[row, GLUES] += glues
        features[row, LANGUAGE_MODEL] += step["language_model"]
        features[row, REORDERING] += step["reordering"]


@kernel
def _decode(search: Search, words: Ints, pairs: Doubles, in_order: Ints, derivations: int, out: _Found) -> int:
    forest, goal = build_forest(search, words, running_sums(pairs, in_order))
    found, ranked = kbest(finish(forest.builder, goal), derivations)
    found.pool[UNIT]["node"], count = UNIT, wide(0)
    for derivation in ranked:
        _read_target(search.grammar, forest, found.pool, wide(derivation), out, count)
        earlier = 0
        while out.keys[earlier] != out.keys[count]:
            earlier += 1
        if earlier == count:
            _read_source(search.grammar, forest, found.pool, wide(derivation), out, count)
            count += 1
            if count == len(out.keys):
                break
    return count


def decode(search: Search, words: Ints, pairs: Doubles | None, k: int, derivations: int = 0) -> list[Translation]:
    """Return up to k distinct translations, best first.

    They are read from the best `derivations` derivations, or from a number that suits k if that is 0. `pairs` is the
    reordering model's matrix of scores, if there is one.
    """
    if search.weights.shape != (len(FEATURES),) or min(k, search.beam, search.max_span) < 1:
        raise ValueError("the decoder needs a weight for each feature, and positive limits")
    length, longest = len(words) + 2, (len(words) + 2) * search.grammar.longest_target
    padded = np.zeros((length, length))
    padded[1:-1, 1:-1] = 0 if pairs is None else pairs
    out = _Found(
        words=np.empty((k, longest), np.int32),
        lengths=np.empty(k, np.int32),
        orders=np.empty((k, length), np.int32),
        features=np.zeros((k, len(FEATURES))),
        keys=np.empty(k, np.uint64),
        stack=np.empty(2 * longest, np.int32),
        bounds=np.empty(search.grammar.orders.shape[1] + 1, np.int32),
    )
    sentence, in_order = np.concatenate([[START], words, [END]], dtype=np.int32), np.arange(length, dtype=np.int32)
    derivations = derivations or 1 + (max((k - 1) * _DERIVATIONS_EACH, _LEAST_DERIVATIONS) if k > 1 else 0)
    count = _decode(search, sentence, padded, in_order, derivations, out)
    orders = (out.orders[:count, 1:-1] - 1).tolist()
    return [Translation(out.words[r, : out.lengths[r]].tolist(), orders[r], out.features[r]) for r in range(count)]
