"""This module makes varied copies of training sentences, as people type them in a hurry."""

import unicodedata
from dataclasses import replace

import numpy as np

from dptk.corpus.columns import satisfying
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.runtime.arrays import Flags, offsets_of


def in_lower_case(corpus: Corpus) -> Corpus:
    names, ids = corpus.categories(Column.FORM)
    return corpus.with_columns({Column.FORM: Categories([name.lower() for name in names], ids)})


def _is_stop(form: str) -> bool:
    return all(unicodedata.category(character) == "Po" for character in form)


def has_final_stop(corpus: Corpus) -> Flags:
    """Mark the sentences whose last word is a mark such as `.` or `?` that heads nothing."""
    last_words = corpus.bounds[1:] - 1
    is_head = corpus.count_by_sentence(corpus.heads == np.repeat(corpus.lengths, corpus.lengths)) > 0
    return satisfying(corpus.categories(Column.FORM), _is_stop)[last_words] & ~is_head & (corpus.heads[last_words] > 0)


def without_final_stops(corpus: Corpus) -> Corpus:
    """Drop the final stops. Their lines stay in the text, so the result is for training on and not for writing."""
    has_stop, is_kept = has_final_stop(corpus), np.full(corpus.word_count, True)
    is_kept[corpus.bounds[1:][has_stop] - 1] = False
    kept = {name: getattr(corpus, name)[is_kept] for name in ("fields", "heads", "lines")}
    return replace(corpus, **kept, bounds=offsets_of(corpus.lengths - has_stop))


def with_variants(corpus: Corpus, lower_case: float, no_final_stop: float, seed: int) -> Corpus:
    """Add a copy in lower case of one share of the sentences, and a copy without the final stop of another."""
    random, parts = np.random.RandomState(np.random.MT19937(seed)), [corpus]
    for share, vary in ((lower_case, in_lower_case), (no_final_stop, without_final_stops)):
        if len(chosen := np.flatnonzero(random.random_sample(len(corpus)) < share)):
            parts.append(vary(corpus.select(chosen)))
    return Corpus.join(parts)
