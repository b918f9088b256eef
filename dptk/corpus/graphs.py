"""This module reads the enhanced graphs in the column DEPS. Arcs from empty nodes are left out, as UD's scorer does."""

import numpy as np

from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.trees import NONE
from dptk.runtime.arrays import Longs, offsets_of, ranges


def arcs_in(deps: str) -> list[tuple[int, str]]:
    pairs = (arc.partition(":") for arc in deps.split("|"))
    return [(int(head), label) for head, _, label in pairs if head.isascii() and head.isdigit() and len(head) < 9]


def enhanced_arcs(corpus: Corpus) -> tuple[Longs, Longs, Categories]:
    """Return each arc's head and dependent as words of the corpus, with NONE for the root, and its label."""
    values, ids = corpus.categories(Column.DEPS)
    lists = list(map(arcs_in, values))
    counts, listed = np.array(list(map(len, lists)), np.int32), [arc for own in lists for arc in own]
    places, words = ranges(offsets_of(counts)[ids], counts[ids]), np.repeat(np.arange(corpus.word_count), counts[ids])
    heads = np.array([head for head, _ in listed], np.int64)[places]
    labels = Categories([label for _, label in listed], places.astype(np.int32))
    names, is_inside = sorted(set(labels.names)), heads <= corpus.lengths[corpus.sentence_of_word[words]]
    heads = np.where(heads == 0, NONE, words - corpus.positions[words] + heads)
    return heads[is_inside], words[is_inside], Categories(names, labels.ids_in(names)[is_inside])
