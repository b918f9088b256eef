"""This module searches among arcs that are scored elsewhere, and given as a matrix `scores[head, dependent]`."""

import numpy as np

from dptk.corpus.corpus import NO_HEAD, Corpus
from dptk.forest.hypergraph import Hypergraph
from dptk.graph.first_order import EXACT, best_projective_tree
from dptk.graph.forests import Trimming, sentence_forest
from dptk.graph.parts import DEPENDENT, FIRST_ORDER, HEAD, Parts, list_parts
from dptk.graph.scores import arc_starts
from dptk.graph.search import TreeClass, arc_marginals
from dptk.graph.spanning_tree import best_spanning_tree
from dptk.runtime.arrays import Doubles, Floats, Ints
from dptk.runtime.jit import kernel

_FOREST_HEADS = 12  # a forest is built from each word's best heads, and from those of the best tree


@kernel
def _best_tree(scores: Doubles, trees: TreeClass, heads: Ints) -> float:
    if trees.projective:
        return best_projective_tree(scores, trees.single_root, heads)
    return best_spanning_tree(scores, trees.single_root, heads)


@kernel
def _best_trees(arcs: Floats, bounds: Ints, trees: TreeClass, heads: Ints) -> bool:
    at = 0
    for sentence in range(len(bounds) - 1):
        size = bounds[sentence + 1] - bounds[sentence] + 1
        scores = np.full((size, size), -np.inf)
        for word in range(1, size):
            for head in range(size):
                scores[head, word] = arcs[at + head] if head != word else -np.inf
            at += size
        if _best_tree(scores, trees, heads[bounds[sentence] : bounds[sentence + 1]]) == -np.inf:
            return False
    return True


@kernel
def _forest(parts: Parts, scores: Doubles, trees: TreeClass, trimming: Trimming) -> Hypergraph:
    return sentence_forest(parts, scores, trees, trimming)


def best_heads(scores: Doubles, trees: TreeClass) -> Ints:
    heads = np.zeros(len(scores) - 1, np.int32)
    if scores.shape != (len(scores),) * 2 or np.isnan(scores).any() or _best_tree(scores, trees, heads) == -np.inf:
        raise ValueError("the arc scores allow no tree")
    return heads


def best_heads_of_batch(corpus: Corpus, arcs: Floats, trees: TreeClass) -> Ints:
    """Return the heads of each sentence's best tree, given scores that are laid out as `Scores.arcs`."""
    heads = np.zeros(corpus.word_count, np.int32)
    if arcs.shape != (arc_starts(corpus)[-1],) or np.isnan(arcs).any():
        raise ValueError("the arc scores are not those of these sentences")
    if not _best_trees(arcs, corpus.bounds, trees, heads):
        raise ValueError("the arc scores allow no tree")
    return heads


def with_heads_fixed(scores: Doubles, given: Ints) -> Doubles:
    """Return the scores with minus infinity for every other head of a word that has a given one."""
    fixed, words = scores.copy(), np.flatnonzero(given != NO_HEAD) + 1
    fixed[:, words], fixed[given[words - 1], words] = -np.inf, 0
    return fixed


def batch_with_heads_fixed(corpus: Corpus, arcs: Floats, given: Ints) -> Floats:
    """Do as `with_heads_fixed` does, for scores that are laid out as `Scores.arcs`."""
    sizes, is_given = np.repeat(corpus.lengths + 1, corpus.lengths), given != NO_HEAD
    fixed = np.where(np.repeat(is_given, sizes), np.float32(-np.inf), arcs)
    fixed[(np.cumsum(sizes) - sizes + given)[is_given]] = 0
    return fixed


def head_probabilities(scores: Doubles, trees: TreeClass) -> Doubles:
    """Return the marginal probability of each arc, where a tree's score is its unnormalised log probability."""
    return arc_marginals(scores, trees, EXACT)[0]


def forest_of(scores: Doubles, trees: TreeClass, trimming: Trimming) -> Hypergraph:
    ranks = np.argsort(np.argsort(-scores, axis=0, kind="stable"), axis=0)
    allowed = (ranks < _FOREST_HEADS) & (scores > -np.inf)
    allowed[best_heads(scores, trees), np.arange(1, len(scores))] = True
    parts = list_parts(allowed, FIRST_ORDER)
    return _forest(parts, scores[parts.table[:, HEAD], parts.table[:, DEPENDENT]], trees, trimming)
