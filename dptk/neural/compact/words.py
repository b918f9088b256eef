"""This module looks up the rows that make a word's input: those of its spellings, and those of its two pieces.

A *spelling* is a form in lower case, its shape, or a prefix or suffix of one to four letters. A *type* is a distinct
form, which is looked up once however often it occurs.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.features.attributes import Attribute, Reading, TokenTable, hash_name
from dptk.neural.compact.pieces import Cutter, PieceTable
from dptk.runtime.arrays import Hashes, Ints, Longs
from dptk.runtime.hash_table import look_up, new_table

NO_SPELLING = 0  # this row of the embeddings is all zeros
_ATTRIBUTES = [*(Attribute(Column.FORM, Reading.FOLDED, size) for size in range(-4, 5))]
_ATTRIBUTES += [Attribute(Column.FORM, Reading.SHAPE)]
WHOLE_FORM = _ATTRIBUTES.index(Attribute(Column.FORM, Reading.FOLDED))


class Types(NamedTuple):
    of_word: Longs  # [word]: its type
    spellings: Ints  # [type, attribute]: rows of the embeddings
    pieces: Ints  # [type, 2]: the rows of its first and last piece


def _distinct(corpus: Corpus) -> tuple[Longs, Longs]:
    """Return a word of each type, and the type of each word."""
    _, examples, of_word = np.unique(corpus.hashes(Column.FORM), return_index=True, return_inverse=True)
    return examples, of_word


def _spelling_keys(corpus: Corpus, words: Longs) -> Hashes:
    tokens, bounds = TokenTable(_ATTRIBUTES), np.array([0, len(words)], np.int32)
    hashes = tokens(replace(corpus, fields=corpus.fields[words], heads=corpus.heads[words], bounds=bounds))[1:-1]
    return hashes ^ np.array([hash_name(attribute.stable_name) for attribute in tokens.attributes], np.uint64)


def frequent_spellings(corpus: Corpus) -> Hashes:
    """Return the keys of all spellings in the corpus, the most frequent first."""
    examples, of_word = _distinct(corpus)
    keys, places = np.unique(_spelling_keys(corpus, examples).ravel(), return_inverse=True)
    counts = np.bincount(places, np.repeat(np.bincount(of_word), len(_ATTRIBUTES)))
    return keys[np.argsort(-counts, kind="stable")]


class Vocabulary:
    """Spelling k has row k + 1 of the embeddings."""

    def __init__(self, spellings: Hashes, pieces: PieceTable) -> None:
        self.spellings, self.pieces = np.array(spellings, np.uint64), pieces
        self._table = new_table(self.spellings, np.arange(1, len(spellings) + 1, dtype=np.int32), NO_SPELLING)
        self._cut = Cutter(pieces.keys, pieces.costs, bool(pieces.is_uncased[0]))

    def rows_of(self, keys: Hashes) -> Ints:
        return look_up(self._table, keys.ravel()).reshape(keys.shape)

    def types(self, corpus: Corpus) -> Types:
        examples, of_word = _distinct(corpus)
        spellings = self.rows_of(_spelling_keys(corpus, examples))
        return Types(of_word, spellings, self._cut(corpus.fields_of(examples, Column.FORM)))
