"""A scorer hands its results for a batch to the search as these plain arrays, whatever network or table made them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.runtime.arrays import Doubles, Floats, Ints, Longs


class Scores(NamedTuple):
    """These are log probabilities, or any scores that differ from them by a constant for each word.

    `arcs` has a row for each word, one after another, with a score for the root and for each word of its sentence as
    its head. `labels` takes some words of the batch and their heads, which are words of the batch too or NONE for the
    root, and returns a row of the labels' scores for each.
    """

    arcs: Floats
    labels: Callable[[Longs, Longs], Floats]
    tags: Sequence[Floats] = ()  # [column][word, class]


class Classes(NamedTuple):
    """These numbers say how many answers a scorer chooses among."""

    labels: int
    tags: Sequence[int]  # for each column that it predicts


class Targets(NamedTuple):
    """These are each word's right answers, with NONE where the treebank has none."""

    heads: Ints
    labels: Ints
    tags: Sequence[Ints]


def arc_starts(corpus: Corpus) -> Longs:
    """Return where the rows of each sentence start in `Scores.arcs`, and where those of the last one end."""
    lengths = corpus.lengths.astype(np.int64)
    return np.append(0, np.cumsum(lengths * (lengths + 1)))


def arc_matrices(corpus: Corpus, arcs: Floats) -> list[Doubles]:
    """Return a matrix `scores[head, dependent]` for each sentence."""
    matrices = []
    for rows, length in zip(np.split(arcs, arc_starts(corpus)[1:-1]), corpus.lengths.tolist(), strict=True):
        matrices.append(np.full((length + 1, length + 1), -np.inf))
        matrices[-1][:, 1:] = rows.reshape(length, length + 1).T
        np.fill_diagonal(matrices[-1], -np.inf)
    return matrices
