"""These kernels of the stacked reranker search a shift-reduce forest by cube pruning, scoring its trees' parts."""

from typing import NamedTuple

import numpy as np

from dptk.corpus.trees import NONE
from dptk.forest.batch import Forests, graph_of, with_room
from dptk.forest.cube_pruning import Items, cube_prune, non_local_score
from dptk.forest.hypergraph import NO_LABEL, UNIT, Hypergraph, label_arc
from dptk.forest.viterbi import best_tree
from dptk.graph.parts import (
    EVERY_PART,
    GRANDCHILD,
    SIBLING,
    Parts,
    grand_sibling_part,
    grandparent,
    list_parts,
    tri_sibling_part,
    valency_part,
)
from dptk.graph.scoring import Factors, score_parts, sentence_factors
from dptk.graph.templates import PartProgram, Words
from dptk.graph.training import Rule, training_factors, update_against, with_loss
from dptk.learning.perceptron import Perceptron
from dptk.runtime.arrays import Doubles, Floats, Ints
from dptk.runtime.jit import allocating, implements, inline, kernel, wide

# An item's state. For each side: the sibling choices that name its last dependent and the one before. Then the
# arc that the item adds, and that arc's own sibling choice.
_LAST, _BEFORE_LAST, _ARC, _SIBLING, _STATE_SIZE = 0, 2, 4, 5, 6


class PartScores(NamedTuple):
    parts: Parts
    scores: Doubles


class Batch(NamedTuple):
    program: PartProgram
    words: Words
    forests: Forests
    factorisation: int
    k: int


@inline
def _score_as_dependent(scorer: PartScores, items: Items, finished: int, head: int, word: int) -> float:
    """Return the score of the parts that become known once `word` has all its dependents and a head."""
    parts, scores = scorer
    grand = 0
    total = 0.0
    valency = 0
    item = finished
    while grandparent(parts, word, grand) != head:
        grand += 1
    while item != UNIT:
        arc, sibling = items.states[item, _ARC], items.states[item, _SIBLING]
        side = int(arc >= parts.runs[2 * word + 1])
        if parts.factorisation == EVERY_PART or items.states[finished, _LAST + side] == parts.ranks[arc] + 1:
            total += (
                scores[parts.offsets[GRANDCHILD, arc] + grand] + scores[grand_sibling_part(parts, arc, grand, sibling)]
            )
        item, valency = items.pool[item]["left"], valency + 1
    return total + scores[valency_part(parts, word, valency)] if parts.factorisation == EVERY_PART else total


@implements(non_local_score, PartScores)
def _score_item(scorer: PartScores, graph: Hypergraph, items: Items, item: int) -> float:
    parts, scores = scorer
    record, state = items.pool[item], items.states[item]
    for slot in range(_STATE_SIZE):
        state[slot] = items.states[record["left"], slot]
    head, dependent = label_arc(graph.edges[record["edge"]]["label"])
    if not dependent:
        return 0.0
    arc, side = parts.arcs[head, dependent], int(dependent > head)
    sibling, tri = state[_LAST + side], state[_BEFORE_LAST + side]
    state[_LAST + side], state[_BEFORE_LAST + side] = parts.ranks[arc] + 1, sibling
    state[_ARC], state[_SIBLING] = arc, sibling
    total = scores[arc] + scores[parts.offsets[SIBLING, arc] + sibling]
    total += scores[tri_sibling_part(parts, arc, sibling, tri)] if sibling else 0.0
    return total + _score_as_dependent(scorer, items, record["right"], head, dependent)


@allocating
def forest_parts(graph: Hypergraph, length: int, factorisation: int) -> Parts:
    allowed = np.zeros((length + 1, length + 1), np.bool_)
    for edge in graph.edges:
        allowed[label_arc(edge["label"])] = True
    return list_parts(allowed, factorisation)


@allocating
def best_reranked(scorer: PartScores, graph: Hypergraph, beta: float, k: int) -> tuple[Ints, Doubles]:
    """Return up to k trees, best first, and for each the reranker's score and the base parser's score."""
    items = cube_prune(scorer, graph, beta, k, _STATE_SIZE)
    trees, totals = np.empty((k, len(scorer.parts.arcs) - 1), np.int32), np.empty((k, 2))
    top = items.firsts[-1]
    count = 0
    stack = np.empty_like(items.firsts)
    while top != NONE:
        totals[count, 0], totals[count, 1] = (
            items.pool[top]["score"] - beta * items.pool[top]["base"],
            items.pool[top]["base"],
        )
        stack[0], depth = top, 1
        while depth:
            depth -= 1
            item = items.pool[stack[depth]]
            if graph.edges[item["edge"]]["label"] != NO_LABEL:
                head, dependent = label_arc(graph.edges[item["edge"]]["label"])
                trees[count, dependent - 1] = head
            for tail in (item["left"], item["right"]):
                stack[depth], depth = tail, depth + (tail != UNIT)
        top, count = items.pool[top]["next"], count + 1
    return trees[:count], totals[:count]


@allocating
def _guided_parts(batch: Batch, sentence: int, factors: Factors) -> tuple[Hypergraph, Parts]:
    graph = graph_of(batch.forests, sentence)
    best_tree(graph, factors.guide)
    return graph, forest_parts(graph, len(factors.guide), batch.factorisation)


@kernel
def rerank_sentences(batch: Batch, weights: Floats, beta: float) -> tuple[Ints, Ints, Doubles]:
    """Rerank each sentence of the batch, and return the fields of a `Ranking`, with its totals flattened."""
    counts, heads = np.zeros(len(batch.words.bounds) - 1, np.int32), np.empty(0, np.int32)
    totals = np.empty(2 * batch.k * len(counts))
    words = wide(0)
    sums = 0
    for sentence in range(len(counts)):
        factors = sentence_factors(batch.program, batch.words, sentence, len(weights))
        graph, parts = _guided_parts(batch, sentence, factors)
        trees, scores = best_reranked(PartScores(parts, score_parts(factors, parts, weights)), graph, beta, batch.k)
        counts[sentence], heads = len(trees), with_room(heads, words, words + trees.size)
        for head in trees.ravel():
            heads[words], words = head, words + 1
        for score in scores.ravel():
            totals[sums], sums = score, sums + 1
    return counts, heads[:words], totals[:sums]


@kernel
def learn_reranking(batch: Batch, gold: Ints, guides: Ints, order: Ints, rule: Rule, perceptron: Perceptron) -> int:
    """Train on the sentences in `order`, and return the number of updates. The forests must contain the gold trees.

    The base parser's score is left out, because it would mask the reranker's features.
    """
    updates, bounds = 0, batch.words.bounds
    for sentence in order:
        heads = gold[bounds[sentence] : bounds[sentence + 1]]
        factors = training_factors(batch.program, batch.words, wide(sentence), rule, perceptron)
        graph, parts = _guided_parts(batch, wide(sentence), factors)
        for word in range(len(heads)):
            factors.guide[word] = guides[bounds[sentence] + word]
        scores = score_parts(factors, parts, perceptron.weights)
        rivals, _ = best_reranked(PartScores(parts, with_loss(parts, scores, heads, rule)), graph, 0.0, batch.k)
        updates += update_against(factors, parts, scores, (heads, rivals[: rule.k]), rule, perceptron)
        perceptron.clock[0] += 1
    return updates
