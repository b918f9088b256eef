"""This module fills in the tags that training data lacks, so that `_` is not learnt as a tag.

Each incomplete column is predicted by a tagger of its own. That tagger learns from the words that have the column, and
is given the complete columns as evidence.
"""

from collections.abc import Mapping

import numpy as np

from dptk.corpus.columns import constant, either
from dptk.corpus.corpus import KEEP, Categories, Column, Corpus
from dptk.corpus.lacking import report_unknown, unknown_words
from dptk.corpus.trees import NONE
from dptk.learning.checkpoint import State
from dptk.learning.steps import run_step
from dptk.runtime.arrays import Flags
from dptk.tagging.tag_tree import COLUMNS, UNKNOWN
from dptk.tagging.tagger import Tagger, TaggerConfig

_MAX_EVIDENCE = 200  # distinct values, each of which the tagger must score at every word


def _evidence(corpus: Corpus, columns: list[Column]) -> Categories:
    """Join each word's tags in as many of the columns as give few enough values."""
    joined = constant(corpus)
    for names, ids in map(corpus.categories, columns):
        pairs, numbers = np.unique(joined.ids.astype(np.int64) * len(names) + ids, return_inverse=True)
        if len(pairs) <= _MAX_EVIDENCE:
            joined = Categories(list(map(str, range(len(pairs)))), numbers.astype(np.int32))
    return joined


def _completed(
    config: TaggerConfig, corpus: Corpus, column: Column, unknown: Mapping[Column, Flags], seed: int
) -> Corpus:
    def predict() -> State:
        evidence = _evidence(corpus, [other for other in COLUMNS if other not in unknown])
        wanted = either(unknown[column], constant(corpus, UNKNOWN), corpus.categories(column))
        view = corpus.with_columns(dict(zip(COLUMNS, (evidence, wanted, constant(corpus)), strict=True)))
        teaching = view.select(np.flatnonzero(view.count_by_sentence(~unknown[column])))
        tagger = Tagger.train(config.model_copy(update={"lemmas": False}), teaching, None, seed, None)
        return {"names": tagger.inventory.names[1], "ids": tagger.choose(view, tagger.inventory.ids(view))[:, 1].copy()}

    found = run_step(f"missing-{column.name.lower()}", predict)
    return corpus.with_columns({column: Categories(found["names"], np.where(unknown[column], found["ids"], KEEP))})


def with_missing_tags(config: TaggerConfig, corpus: Corpus, seed: int) -> Corpus:
    """Return the training sentences with a prediction for each tag that is not known, and warn of those."""
    unknown = {column: words for column in COLUMNS if (words := unknown_words(corpus, column)).any()}
    for column in sorted(unknown, key=lambda column: unknown[column].sum()):
        report_unknown(corpus, column, unknown[column])
        corpus = _completed(config, corpus, column, unknown, seed)
        del unknown[column]
    return corpus


def with_tags_of(tagger: Tagger, corpus: Corpus) -> Corpus:
    """Return sentences for further training, with the tagger's own columns and its predictions for unknown tags."""
    given, changes = tagger.inventory.ids(corpus), {}
    unknown = [unknown_words(corpus, column) | ~corpus.filled(column).any() for column in COLUMNS]
    found = tagger.choose(corpus, np.where(np.column_stack(unknown), NONE, given).astype(np.int32))
    for level, column in enumerate(COLUMNS):
        if column in tagger.columns:
            report_unknown(corpus, column, unknown[level])
            changes[column] = Categories(tagger.inventory.names[level], np.where(unknown[level], found[:, level], KEEP))
        else:
            changes[column] = constant(corpus)
    return corpus.with_columns(changes)
