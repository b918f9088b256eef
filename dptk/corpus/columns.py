"""Views of a corpus's columns that writers and scorers share."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.runtime.arrays import Flags


def constant(corpus: Corpus, name: str = "_") -> Categories:
    return Categories([name], np.zeros(corpus.word_count, np.int32))


def renamed(categories: Categories, rename: Callable[[str], str]) -> Categories:
    """Strings that become equal become one category."""
    changed = Categories([rename(name) for name in categories.names], categories.ids)
    names = sorted(set(changed.names))
    return Categories(names, changed.ids_in(names))


def either(use_first: Flags, first: Categories, second: Categories) -> Categories:
    names = sorted({*first.names, *second.names})
    return Categories(names, np.where(use_first, first.ids_in(names), second.ids_in(names)))


def satisfying(categories: Categories, test: Callable[[str], bool]) -> Flags:
    return np.array([test(name) for name in categories.names], np.bool_)[categories.ids]


def agreeing(first: Categories, second: Categories) -> Flags:
    """Which words have the same string in both."""
    return first.ids_in(first.names) == second.ids_in(first.names)


def tags(corpus: Corpus, preferred: Column = Column.XPOS) -> Categories:
    """One tag for each word: the preferred column, or the other one in a sentence where that is empty."""
    other = Column.UPOS if preferred == Column.XPOS else Column.XPOS
    has_preferred = np.repeat(corpus.count_by_sentence(corpus.filled(preferred)) > 0, corpus.lengths)
    return either(has_preferred, corpus.categories(preferred), corpus.categories(other))


def by_sentence(corpus: Corpus, categories: Categories) -> list[Sequence[str]]:
    strings = [categories.names[k] for k in categories.ids.tolist()]
    bounds = corpus.bounds.tolist()
    return [strings[start:end] for start, end in pairwise(bounds)]
