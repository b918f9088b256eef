"""This module reverses the order of each sentence's words, so that a parser reads from right to left."""

from dataclasses import replace

import numpy as np

from dptk.corpus.columns import constant
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.text import copy_bytes
from dptk.runtime.arrays import Bytes, Ints, Longs
from dptk.runtime.jit import kernel, wide

_NEWLINE = ord("\n")


def _opposites(corpus: Corpus) -> Longs:
    """Return, for each word, the one that stands as far from the other end of its sentence."""
    return np.repeat(corpus.bounds[:-1] + corpus.bounds[1:] - 1, corpus.lengths) - np.arange(corpus.word_count)


@kernel
def _copy_rows(text: Bytes, bounds: Ints, fields: Ints, new_text: Bytes) -> int:
    """Copy the lines in the order of `fields`, and make that the index of the copy. Return the copy's length."""
    written = wide(0)
    for sentence in range(len(bounds) - 1):
        for word in range(bounds[sentence], bounds[sentence + 1]):
            start, end = wide(fields[word, 0]), wide(fields[word, -1])
            for column in range(fields.shape[1]):
                fields[word, column] += written - start
            written = copy_bytes(text, start, end, new_text, written)
        new_text[written] = _NEWLINE
        written += 1
    return written


def _mirrored_heads(corpus: Corpus, heads: Ints) -> Ints:
    return np.where(heads > 0, np.repeat(corpus.lengths, corpus.lengths) + 1 - heads, heads)[_opposites(corpus)]


def mirrored_parse(corpus: Corpus, parse: tuple[Ints, Categories]) -> tuple[Ints, Categories]:
    """Turn the heads and labels of some sentences into those of their mirror images, or back again."""
    heads, labels = parse
    return _mirrored_heads(corpus, heads), labels._replace(ids=labels.ids[_opposites(corpus)])


def mirrored(corpus: Corpus) -> Corpus:
    """Return the sentences with their words in reverse, and without comments, ranges, empty nodes or DEPS."""
    words, text = _opposites(corpus), np.empty_like(corpus.text)
    fields = corpus.fields[words]
    text = text[: _copy_rows(corpus.text, corpus.bounds, fields, text)]
    reverse = replace(corpus, text=text, fields=fields, lines=corpus.lines[words], gaps=np.zeros_like(corpus.gaps))
    ids = Categories(list(map(str, range(corpus.longest + 1))), corpus.positions)
    return reverse.with_columns({Column.ID: ids, Column.DEPS: constant(corpus)}, _mirrored_heads(corpus, corpus.heads))
