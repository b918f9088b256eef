"""This module implements the pseudo-projective transformation of Nivre and Nilsson (2005).

An arc is non-projective if it spans a word that is not a descendant of its head. Lifting moves such an arc up the
tree until it is projective. As in the paper's Head encoding, the word is marked with the kind (normally the label)
of the head that it lost, and lowering searches for a word of that kind to give it back to. All functions expect
trees, which `require_trees` checks.
"""

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.corpus.trees import NONE, Family, dominates, head_words, link_family
from dptk.runtime.arrays import Flags, Ints
from dptk.runtime.jit import helper, kernel


@helper
def _is_non_projective(family: Family, head: int, word: int) -> bool:
    for between in range(min(head, word) + 1, max(head, word)):
        if not dominates(family, head, between):
            return True
    return False


@kernel
def _mark_non_projective(heads: Ints, bounds: Ints, family: Family, marks: Flags) -> None:
    for sentence in range(len(bounds) - 1):
        tree = heads[bounds[sentence] : bounds[sentence + 1]]
        link_family(tree, family)
        for word in range(1, len(tree) + 1):
            marks[bounds[sentence] + word - 1] = _is_non_projective(family, tree[word - 1], word)


@kernel
def _lift(heads: Ints, bounds: Ints, family: Family) -> None:
    for sentence in range(len(bounds) - 1):
        tree = heads[bounds[sentence] : bounds[sentence + 1]]
        while True:
            link_family(tree, family)
            shortest, shortest_length = NONE, len(tree) + 1
            for word in range(1, len(tree) + 1):
                length = abs(tree[word - 1] - word)
                if length < shortest_length and _is_non_projective(family, tree[word - 1], word):
                    shortest, shortest_length = word, length
            if shortest == NONE:
                break
            tree[shortest - 1] = tree[tree[shortest - 1] - 1]


@helper
def _search_below(family: Family, kinds: Ints, wanted: int, head: int, word: int, queue: Ints) -> int:
    """Return the first word of the wanted kind below `head`, or `head` itself if there is none.

    The search is breadth first, and skips the subtree of `word`.
    """
    queue[0] = head
    taken = 0
    added = 1
    while taken < added:
        child = family.first_child[queue[taken]]
        taken += 1
        while child != NONE:
            if child != word:
                if kinds[child - 1] == wanted:
                    return child
                queue[added] = child
                added += 1
            child = family.next_sibling[child]
    return head


@kernel
def _lower(heads: Ints, bounds: Ints, kinds: Ints, marks: Ints, family: Family, scratch: Ints) -> None:
    order, queue = scratch[0], scratch[1]
    for sentence in range(len(bounds) - 1):
        first, last = bounds[sentence], bounds[sentence + 1]
        tree, highest = heads[first:last], NONE
        for word in range(first, last):
            highest = max(highest, marks[word])
        if highest == NONE:
            continue
        link_family(tree, family)
        for k in range(len(tree)):
            order[k] = family.bottom_up[len(tree) - 1 - k]
        for word in order[: len(tree)]:
            wanted = marks[first + word - 1]
            if wanted != NONE:
                tree[word - 1] = _search_below(family, kinds[first:last], wanted, tree[word - 1], word, queue)
                link_family(tree, family)


def non_projective_arcs(corpus: Corpus) -> Flags:
    """Return, for each word, whether its arc spans a word that is not a descendant of its head."""
    marks = np.empty(corpus.word_count, np.bool_)
    _mark_non_projective(corpus.heads, corpus.bounds, Family.for_length(corpus.longest), marks)
    return marks


def lifted_heads(corpus: Corpus) -> Ints:
    """Return projective heads, made by lifting the shortest non-projective arc one step until none is left."""
    heads = corpus.heads.copy()
    _lift(heads, corpus.bounds, Family.for_length(corpus.longest))
    return heads


def lift_marks(corpus: Corpus, lifted: Ints, kinds: Ints) -> Ints:
    """Return the kind of the original head of each word that `lifted` moves, and NONE for the other words."""
    return np.where(lifted != corpus.heads, kinds[head_words(corpus, corpus.heads)], NONE)


def lowered_heads(corpus: Corpus, lifted: Ints, kinds: Ints, marks: Ints) -> Ints:
    """Undo lifting, from the top down. A marked word stays where it is if no word fits its mark."""
    heads = lifted.copy()
    scratch = np.empty((2, corpus.longest + 1), np.int32)
    _lower(heads, corpus.bounds, kinds, marks, Family.for_length(corpus.longest), scratch)
    return heads
