"""The pseudo-projective transformation in a file: `obl↑xcomp` is an `obl` lifted from an `xcomp`."""

import numpy as np

from dptk.corpus.columns import either, renamed, satisfying, tags
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.projectivity import lift_marks, lifted_heads, lowered_heads
from dptk.corpus.trees import NONE
from dptk.runtime.arrays import Ints

LIFT = "↑"


def _kinds(corpus: Corpus, labels: Categories) -> Categories:
    """What a mark calls each word: its label, or its tag if it has none."""
    return either(satisfying(labels, lambda label: label != "_"), labels, tags(corpus))


def projectivised(corpus: Corpus, with_marks: bool = True) -> tuple[Ints, Categories]:
    """Projective heads, and their labels."""
    heads, labels = lifted_heads(corpus), corpus.categories(Column.DEPREL)
    if not with_marks:
        return heads, labels
    kinds = _kinds(corpus, labels)
    marks = lift_marks(corpus, heads, kinds.ids)
    lifted = np.flatnonzero(marks != NONE)
    marked = [labels.names[labels.ids[word]] + LIFT + kinds.names[marks[word]] for word in lifted]
    ids = labels.ids.copy()
    ids[lifted] = len(labels.names) + np.arange(len(lifted))
    return heads, Categories([*labels.names, *marked], ids)


def deprojectivised(corpus: Corpus) -> tuple[Ints, Categories]:
    """The heads with marked arcs lowered again, and the labels without their marks."""
    marked = corpus.categories(Column.DEPREL)
    labels = renamed(marked, lambda label: label.partition(LIFT)[0] or "_")
    kinds = _kinds(corpus, labels)
    marks = renamed(marked, lambda label: label.partition(LIFT)[2]).ids_in(kinds.names)
    return lowered_heads(corpus, corpus.heads, kinds.ids, marks), labels
