"""This module records which arcs of each sentence the search may use."""

from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import NO_HEAD, Corpus
from dptk.corpus.partial_trees import projective_part
from dptk.runtime.arrays import Flags, Ints, Longs
from dptk.runtime.jit import allocating, kernel


class Candidates(NamedTuple):
    """The candidates are a matrix of flags `[head, dependent]` for each sentence, flattened and laid end to end."""

    starts: Longs
    allowed: Flags

    @staticmethod
    def everything(corpus: Corpus) -> "Candidates":
        """Return candidates that allow every arc."""
        starts = np.append(0, np.cumsum((corpus.lengths.astype(np.int64) + 1) ** 2))
        return Candidates(starts, np.ones(starts[-1], np.bool_))

    @staticmethod
    def around(corpus: Corpus) -> "Candidates":
        """Return candidates that allow only its given head to a word that has one, as far as a projective tree can."""
        candidates = Candidates.everything(corpus)
        _keep_given(projective_part(corpus), corpus.bounds, candidates)
        return candidates

    def cells(self, corpus: Corpus, heads: Ints) -> Longs:
        """Return the index in `allowed` of each word's arc from the given head."""
        sentences = corpus.sentence_of_word
        return self.starts[sentences] + heads * (corpus.lengths[sentences] + np.int64(1)) + corpus.positions


@allocating
def candidate_matrix(candidates: Candidates, bounds: Ints, sentence: int) -> Flags:
    size = bounds[sentence + 1] - bounds[sentence] + 1
    return candidates.allowed[candidates.starts[sentence] : candidates.starts[sentence + 1]].reshape(size, size)


@kernel
def _keep_given(given: Ints, bounds: Ints, candidates: Candidates) -> None:
    for sentence in range(len(bounds) - 1):
        allowed = candidate_matrix(candidates, bounds, sentence)
        for word in range(1, len(allowed)):
            kept = given[bounds[sentence] + word - 1]
            for head in range(0 if kept == NO_HEAD else len(allowed)):
                allowed[head, word] = head == kept
