"""This module tells where `_` stands for a missing value, in the input to a model and in training data."""

import shlex
from collections.abc import Mapping

import numpy as np

from dptk.corpus.columns import EMPTY_BY_CHANCE
from dptk.corpus.corpus import Column, Corpus
from dptk.runtime.arrays import Flags
from dptk.runtime.console import counted, log

_UNUSUAL = 0.05
_FEWEST_TAGS, _FOREIGN_SHARE = 20, 0.3


def lacking_words(corpus: Corpus, shares: Mapping[Column, float]) -> dict[Column, Flags]:
    """Return, for each column that some words lack, which words those are.

    `shares` gives the share of training words that had each column, in the order UPOS, XPOS, FEATS, LEMMA. If all had
    it, every `_` is lacking. Otherwise `_` can be a true value, as in FEATS. The column is then lacking only if it is
    empty throughout a sentence that has no tags, or that is too long for this to be chance.
    """
    lacking, is_untagged = dict[Column, Flags](), np.full(len(corpus), True)
    for column, share in shares.items():
        if (filled := corpus.filled(column)).all():
            is_untagged[:] = False
            continue
        if not filled.any() and is_untagged.all():  # as in running text
            lacking[column] = ~filled
            continue
        is_empty = ~np.logical_or.reduceat(filled, corpus.bounds[:-1])
        is_untagged &= is_empty
        is_lacking = is_untagged | (is_empty & ((1 - share) ** corpus.lengths < EMPTY_BY_CHANCE))
        words = ~filled if share == 1 else np.repeat(is_lacking, corpus.lengths)
        if words.any():
            lacking[column] = words
    return lacking


def _unknown_features(corpus: Corpus) -> Flags:
    """Mark the sentences with no features, if the file has too many long ones for that to be chance."""
    counts = corpus.count_by_sentence(corpus.filled(Column.FEATS))
    is_empty = counts == 0
    if not is_empty.all():
        is_long = (1 - counts.sum() / corpus.lengths[~is_empty].sum()) ** corpus.lengths < EMPTY_BY_CHANCE
        is_empty &= np.sum(is_long & is_empty) > max(_UNUSUAL * is_long.sum(), 2)
    return np.repeat(is_empty, corpus.lengths)


def _unknown_xpos(corpus: Corpus) -> Flags:
    """Mark the words with no XPOS, except those whose UPOS hardly ever has one in the file."""
    filled, kinds = corpus.filled(Column.XPOS), corpus.categories(Column.UPOS).ids
    is_without = np.bincount(kinds, filled) < _UNUSUAL * filled.mean() * np.bincount(kinds)
    return ~filled & ~(is_without[kinds] & corpus.filled(Column.UPOS))


def unknown_words(corpus: Corpus, column: Column) -> Flags:
    """Mark the training words whose `_` in a column means that the value is not known.

    In XPOS and FEATS, `_` can be a true value, and each file is judged apart. A column that is empty in every file is
    simply not used, so no word is marked.
    """
    unknown = ~corpus.filled(column)
    if unknown.all() or not unknown.any():
        return np.full(corpus.word_count, False)
    if column in (Column.XPOS, Column.FEATS):
        sources = np.repeat(corpus.source_ids, corpus.lengths)
        for source in np.unique(corpus.source_ids):
            file = corpus.select(np.flatnonzero(corpus.source_ids == source))
            unknown[sources == source] = _unknown_xpos(file) if column == Column.XPOS else _unknown_features(file)
        is_tagged = corpus.filled(Column.UPOS) | corpus.filled(Column.XPOS)
        unknown |= ~(is_tagged | corpus.filled(column)) & is_tagged.any()
    return unknown


def report_unknown(corpus: Corpus, column: Column, unknown: Flags) -> None:
    """Warn of the marked training words, with the place of the first in the file that has most of them."""
    if unknown.any():
        count = f"{unknown.sum():,} of {counted(corpus.word_count, 'training word')}"
        cause = f"{column.name} is missing for {count}, so it is learnt from the others"
        sources = np.repeat(corpus.source_ids, corpus.lengths)
        first = int((unknown & (sources == np.bincount(sources[unknown]).argmax())).argmax())
        log.warning(f"{corpus.location(first)}: {cause}")


def warn_of_other_tag_sets(corpus: Corpus) -> None:
    """Warn if the XPOS tags of some training file are mostly not those of the largest file."""
    is_tagged, sources = corpus.filled(Column.XPOS), np.repeat(corpus.source_ids, corpus.lengths)
    if len(corpus.sources) < 2 or not is_tagged.any():
        return
    tags, sources = corpus.hashes(Column.XPOS)[is_tagged], sources[is_tagged]
    sizes = np.bincount(sources)
    foreign = np.bincount(sources, ~np.isin(tags, tags[sources == sizes.argmax()])) / np.maximum(sizes, _FEWEST_TAGS)
    if foreign.max() > _FOREIGN_SHARE:
        other, largest = corpus.sources[foreign.argmax()], corpus.sources[sizes.argmax()]
        cause = f"its XPOS tags are not those of {largest}, and the model will mix the two sets"
        advice = f"to keep one set, train on the output of `dptk convert {shlex.quote(other)} --clear XPOS`"
        log.warning(f"{other}: {cause}; {advice}")
