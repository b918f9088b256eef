"""The fallback for sentences too long for a cubic search: parse them in pieces, and join the pieces' trees."""

from dataclasses import replace

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.runtime.arrays import Ints, offsets_of, ranges


def cut_into_pieces(corpus: Corpus, max_length: int) -> Corpus:
    """The same words, with each long sentence as several of equal length. Only the words are fit for use."""
    counts = -(-corpus.lengths // max_length)
    owners, ranks = np.repeat(np.arange(len(corpus)), counts), ranges(np.zeros_like(counts), counts)
    starts = corpus.bounds[owners] + corpus.lengths[owners] * ranks // counts[owners]
    bounds = np.append(starts, corpus.word_count).astype(np.int32)
    return replace(corpus, bounds=bounds, gaps=corpus.gaps[owners], source_ids=corpus.source_ids[owners])


def join_pieces(corpus: Corpus, pieces: Corpus, heads: Ints, single_root: bool) -> Ints:
    """Heads within pieces as heads within sentences. For a single root, the first piece's heads the others."""
    joined = np.where(heads > 0, heads + corpus.positions - pieces.positions, 0).astype(np.int32)
    if single_root:
        roots = np.flatnonzero(heads == 0)
        counts = corpus.count_by_sentence(heads == 0)
        firsts = np.repeat(roots[offsets_of(counts)[:-1]], counts)
        joined[roots] = np.where(roots == firsts, 0, corpus.positions[firsts])
    return joined
