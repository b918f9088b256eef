"""This module makes new training sentences, by swapping a subtree for one that could stand in its place.

Two subtrees are alike if their top words have the same tags, label and side, their heads have the same tag, and any
function words at their edges are the same. The idea is that of Dehouck and Gómez-Rodríguez (2020).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dptk.corpus.columns import tags
from dptk.corpus.corpus import NO_HEAD, Column, Corpus
from dptk.corpus.trees import NONE, head_words
from dptk.runtime.arrays import Flags, Ints, Longs, offsets_of
from dptk.runtime.mixing import GOLDEN

_OPEN_SHARE = 0.02  # a tag is one of content words if so many of its words have a form that occurs only once


class Sentence(NamedTuple):
    words: Longs  # their numbers in the corpus
    heads: Ints  # as in a file


def _is_content_word(corpus: Corpus, kinds: Ints) -> Flags:
    _, forms, counts = np.unique(corpus.hashes(Column.FORM), return_inverse=True, return_counts=True)
    return (np.bincount(kinds, counts[forms] == 1) >= _OPEN_SHARE * np.bincount(kinds))[kinds]


def _spans(parents: Ints) -> tuple[Longs, Longs, Longs]:
    """Return the first and the last word of each word's subtree, and its size."""
    words = above = np.arange(len(parents))
    firsts, lasts, sizes = words.copy(), words.copy(), np.ones(len(parents), np.int64)
    while len(words := words[parents[above] != NONE]):
        above = parents[above][parents[above] != NONE]
        np.minimum.at(firsts, above, words)
        np.maximum.at(lasts, above, words)
        np.add.at(sizes, above, 1)
    return firsts, lasts, sizes


class Swapper:
    def __init__(self, corpus: Corpus) -> None:
        self._corpus, self._positions = corpus, corpus.positions
        words, parents, kinds = (
            np.arange(corpus.word_count),
            head_words(corpus, corpus.heads),
            tags(corpus, Column.UPOS),
        )
        self._firsts, self._lasts, sizes = _spans(parents)
        is_content, forms = _is_content_word(corpus, kinds.ids), corpus.hashes(Column.FORM)
        is_whole = np.repeat(corpus.count_by_sentence(corpus.heads == NO_HEAD) == 0, corpus.lengths)
        self._tops = np.flatnonzero(
            is_whole & is_content & (parents != NONE) & (sizes == self._lasts - self._firsts + 1)
        )
        traits: list[NDArray[Any]] = [
            corpus.hashes(column) for column in (Column.UPOS, Column.XPOS, Column.FEATS, Column.DEPREL)
        ]
        traits += [forms[edge] * ~is_content[edge] for edge in (self._firsts, self._lasts)]
        traits += [kinds.ids[parents], parents < words, self._positions[self._firsts] == 1]
        keys = np.zeros(len(self._tops), np.uint64)
        for trait in traits:
            keys = (keys + trait[self._tops].astype(np.uint64)) * GOLDEN
        self._classes = np.unique(keys, return_inverse=True)[1]
        self._members = self._tops[np.argsort(self._classes, kind="stable")]
        self._class_starts = offsets_of(np.bincount(self._classes))
        self._sentence_starts = np.searchsorted(self._tops, corpus.bounds)

    def as_it_is(self, sentence: int) -> Sentence:
        start, end = self._corpus.bounds[sentence : sentence + 2]
        return Sentence(np.arange(start, end), self._corpus.heads[start:end])

    def swapped(self, sentence: int, random: np.random.Generator) -> Sentence:
        """Return the sentence with a random subtree replaced, if it has one that can be."""
        (words, heads), (low, high) = self.as_it_is(sentence), self._sentence_starts[sentence : sentence + 2]
        if low == high:
            return Sentence(words, heads)
        chosen = random.integers(low, high)
        old, kind = self._tops[chosen], self._classes[chosen]
        new = self._members[random.integers(self._class_starts[kind], self._class_starts[kind + 1])]
        start, end = self._firsts[old] - words[0], self._lasts[old] + 1 - words[0]
        graft = np.arange(self._firsts[new], self._lasts[new] + 1)
        moved = np.where(heads > end, heads + len(graft) - (end - start), heads)
        inner = self._corpus.heads[graft] - self._positions[graft[0]] + start + 1
        inner[new - graft[0]] = moved[old - words[0]]
        new_heads = np.concatenate([moved[:start], inner, moved[end:]]).astype(np.int32)
        return Sentence(np.concatenate([words[:start], graft, words[end:]]), new_heads)
