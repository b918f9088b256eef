"""The greedy head mapper of Fang et al. (2016) gives the words their heads one at a time, in a given order.

A word takes its best head among those that make no cycle. Beside the arc, the score has the parts that the arc
forms with those built so far: its sibling, its grandparent, and the word's own children as grandchildren.
"""

from collections.abc import Collection
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.trees import NONE
from dptk.features.weights import sum_weights, table_size
from dptk.forest.batch import with_room
from dptk.graph.parts import ARC, GRANDCHILD, SIBLING
from dptk.graph.scoring import DROPPED, Factors, max_part_rows, part_rows, sentence_factors
from dptk.graph.templates import PartFeatures, PartProgram, PartTemplates, Words
from dptk.graph.training import PartTrainConfig, Rule, training_factors
from dptk.learning.mira import Differences, add_differences, mira_steps
from dptk.learning.perceptron import Perceptron, PerceptronLearner
from dptk.runtime.arrays import Doubles, Floats, Ints, Rows
from dptk.runtime.jit import allocating, helper, kernel, wide

_MAX_CHILDREN = 8  # only this many of a word's latest children are scored as grandchildren


class MapperFeatures(PartFeatures):
    candidates: int = Field(
        6,
        ge=1,
        description="For each word, sibling and grandchild parts are scored for only this many heads, those with the "
        "best arc scores.",
    )


class MapperTrainConfig(PartTrainConfig):
    context: Literal["own", "greedy"] = Field(
        "own",
        description="In training, a gold arc is scored together with the earlier gold arcs (`own`) or with the earlier "
        "arcs that the greedy search chose (`greedy`).",
    )


class _Batch(NamedTuple):
    program: PartProgram
    words: Words
    order: Ints  # [word]: the position to attach at this turn of its sentence
    single_root: bool
    candidates: int


class _Arcs(NamedTuple):
    """These arrays hold the arcs built so far, indexed by word position."""

    heads: Ints
    latest_child: Ints
    earlier_sibling: Ints
    tops: Ints  # the top of the word's partial tree
    rows: Rows  # scratch


@allocating
def _no_arcs(factors: Factors) -> _Arcs:
    links, rows = np.full((3, len(factors.guide) + 1), NONE, np.int32), (_MAX_CHILDREN + 3) * max_part_rows(factors)
    return _Arcs(links[0], links[1], links[2], np.arange(links.shape[1]).astype(np.int32), np.empty(rows, np.uint32))


@helper
def _add_arc(arcs: _Arcs, head: int, word: int) -> None:
    arcs.heads[word] = head
    arcs.earlier_sibling[word] = arcs.latest_child[head]
    arcs.latest_child[head] = word
    for other in range(len(arcs.tops)):
        arcs.tops[other] = arcs.tops[head] if arcs.tops[other] == word else arcs.tops[other]


@helper
def _rows(factors: Factors, kind: int, words: tuple[int, int, int, int], rows: Rows, at: int) -> int:
    return part_rows(factors, kind, words, rows, at)


@helper
def _context_rows(factors: Factors, arcs: _Arcs, head: int, word: int, at: int) -> int:
    none = wide(NONE)
    sibling = head
    other = wide(arcs.latest_child[head])
    while other != NONE:
        sibling = other if min(sibling, word) < other < max(sibling, word) else sibling
        other = wide(arcs.earlier_sibling[other])
    at = _rows(factors, wide(SIBLING), (head, word, sibling, none), arcs.rows, at)
    if arcs.heads[head] != NONE:
        at = _rows(factors, wide(GRANDCHILD), (head, word, none, wide(arcs.heads[head])), arcs.rows, at)
    child = wide(arcs.latest_child[word])
    for _ in range(_MAX_CHILDREN):
        if child != NONE:
            at = _rows(factors, wide(GRANDCHILD), (word, child, none, head), arcs.rows, at)
            child = wide(arcs.earlier_sibling[child])
    return at


@helper
def _best_head(batch: _Batch, factors: Factors, weights: Floats, arcs: _Arcs, word: int, scores: Doubles) -> int:
    """Return the word's best head that makes no cycle. `scores` holds a bonus for each head, and is overwritten."""
    root_is_taken = batch.single_root and arcs.latest_child[0] != NONE
    for head in range(len(scores)):
        if arcs.tops[head] == word or (head == 0 and root_is_taken):
            scores[head] = -np.inf
        else:
            count = _rows(factors, wide(ARC), (head, word, wide(NONE), wide(NONE)), arcs.rows, wide(0))
            scores[head] += sum_weights(weights, arcs.rows, count)
    best, best_score = 0, -np.inf
    for _ in range(batch.candidates):
        head = 0
        for other in range(len(scores)):
            head = other if scores[other] > scores[head] else head
        if scores[head] == -np.inf:
            break
        score = scores[head] + sum_weights(weights, arcs.rows, _context_rows(factors, arcs, head, word, wide(0)))
        best = head if score > best_score else best
        best_score = max(score, best_score)
        scores[head] = -np.inf
    return best


@allocating
def _map(batch: _Batch, factors: Factors, weights: Floats, order: Ints, gold: Ints, margin: float) -> Ints:
    arcs, scores = _no_arcs(factors), np.empty(len(order) + 1)
    for word in order:
        for head in range(len(scores)):
            scores[head] = margin * (head != gold[word - 1])
        _add_arc(arcs, _best_head(batch, factors, weights, arcs, wide(word), scores), wide(word))
    return arcs.heads[1:]


@kernel
def _parse(batch: _Batch, weights: Floats, heads: Ints) -> None:
    for sentence in range(len(batch.words.bounds) - 1):
        first, last = batch.words.bounds[sentence], batch.words.bounds[sentence + 1]
        factors = sentence_factors(batch.program, batch.words, sentence, len(weights))
        for word, head in enumerate(_map(batch, factors, weights, batch.order[first:last], heads[first:last], 0.0)):
            heads[first + word] = head


@kernel
def _learn(batch: _Batch, all_gold: Ints, sentences: Ints, rule: Rule, shared: bool, perceptron: Perceptron) -> int:
    """Update once for each sentence, comparing the gold tree with the greedy one, both built in the given order.

    The gold tree often scores more although the greedy search misses it, and then MIRA learns nothing. With a
    `shared` context, each gold arc is scored among the greedy arcs before it, as it was when it lost.
    """
    updates = 0
    rows = np.empty(0, np.uint32)
    amounts = np.empty(0, np.float32)
    for sentence in sentences:
        first, last = batch.words.bounds[sentence], batch.words.bounds[sentence + 1]
        order, gold = batch.order[first:last], all_gold[first:last]
        factors = training_factors(batch.program, batch.words, wide(sentence), rule, perceptron)
        found = _map(batch, factors, perceptron.weights, order, gold, rule.margin * rule.loss_augmented)
        filled = wide(0)
        violation = np.zeros(1)
        errors = 0
        for word in range(len(gold)):
            errors += found[word] != gold[word]
        for side in range(2 * (errors > 0)):
            arcs = _no_arcs(factors)
            tree = found if side else gold
            sign = 1 - 2 * side
            for word in order:
                part, count = (wide(tree[word - 1]), wide(word), wide(NONE), wide(NONE)), wide(0)
                if found[word - 1] != gold[word - 1]:
                    count = _rows(factors, wide(ARC), part, arcs.rows, count)
                count = _context_rows(factors, arcs, part[0], part[1], count)
                rows, amounts = with_room(rows, filled, filled + count), with_room(amounts, filled, filled + count)
                for k in range(count):
                    rows[filled + k], amounts[filled + k] = arcs.rows[k], sign * (arcs.rows[k] != DROPPED)
                violation[0] -= sign * sum_weights(perceptron.weights, arcs.rows, count)
                filled += count
                _add_arc(arcs, wide(found[word - 1]) if shared else part[0], part[1])
        violation[0] += rule.margin * errors
        differences = Differences(np.arange(2) * filled, rows, amounts)
        steps = mira_steps(differences, violation, rule.max_step, rule.scratch)
        steps[0] = steps[0] if rule.is_mira else errors > 0
        updates += add_differences(perceptron, differences, steps)
        perceptron.clock[0] += 1
    return updates


class HeadMapper:
    def __init__(self, features: MapperFeatures, filled: Collection[Column], single_root: bool) -> None:
        self.features, self._single_root = features, single_root
        self.templates = PartTemplates(features, filled, [ARC, SIBLING, GRANDCHILD])

    def batch(self, corpus: Corpus, order: Ints) -> _Batch:
        words = self.templates.words(corpus)
        return _Batch(self.templates.program, words, order, self._single_root, self.features.candidates)

    def parse(self, corpus: Corpus, order: Ints, weights: Floats) -> Ints:
        """Return the heads of all words. `order` lists each sentence's positions in the order to attach them in."""
        heads = np.zeros(corpus.word_count, np.int32)
        _parse(self.batch(corpus, order), weights, heads)
        return heads


class MapperLearner(PerceptronLearner):
    def __init__(self, mapper: HeadMapper, corpus: Corpus, order: Ints, train: MapperTrainConfig, seed: int) -> None:
        size = table_size(mapper.features.bits, 2 * corpus.word_count * mapper.templates.count, 0)
        self.perceptron = Perceptron.zeros(size)
        self._batch = mapper.batch(corpus, order)
        self._gold = corpus.heads
        self._rule = Rule.of(train, seed, size)
        self._shared = train.context == "greedy"

    def learn(self, sentences: Ints) -> int:
        return _learn(self._batch, self._gold, sentences, self._rule, self._shared, self.perceptron)
