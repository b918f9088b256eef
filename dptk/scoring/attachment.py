"""This module computes attachment scores, the share of words with the right head (UAS) and label too (LAS).

A convention says which words are scored, and whether label subtypes such as the `pass` of `nsubj:pass` count.
"""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from dptk.corpus.columns import satisfying, tags
from dptk.corpus.corpus import Column, Corpus
from dptk.runtime.arrays import Flags, Ints
from dptk.scoring.arc_breakdowns import BREAKDOWNS, BREAKDOWNS_OF_ANY_WORDS
from dptk.scoring.arcs import Arcs
from dptk.scoring.measures import Measure, Numbers, Row, values
from dptk.scoring.segmentation import pair_words
from dptk.scoring.universal import tag_measures, universal_measures

_PTB_PUNCTUATION = frozenset({"``", "''", ",", ".", ":"})


def _is_punctuation(form: str) -> bool:
    return all(unicodedata.category(character).startswith("P") for character in form)


def scored_words(gold: Corpus, convention: str) -> Flags:
    if convention == "conllx":
        return ~satisfying(gold.categories(Column.FORM), _is_punctuation)
    if convention == "ptb":
        return ~satisfying(tags(gold), _PTB_PUNCTUATION.__contains__)
    return np.ones(gold.word_count, np.bool_)


class AttachmentComparison:
    """This class compares dependency trees with gold ones of the same text, which may be split differently."""

    def __init__(self, gold: Corpus, system: Corpus, convention: str = "ud", name: str = "system") -> None:
        scored = scored_words(gold, convention), scored_words(system, convention)
        self.arcs = Arcs(gold, system, pair_words(gold, system, name), *scored, is_universal=convention == "ud")
        self.lengths: Ints = gold.lengths

    @cached_property
    def measures(self) -> Mapping[str, Measure]:
        arcs = self.arcs
        words, ones = arcs.count(arcs.scored), np.ones(len(arcs.gold), np.int64)
        attached = arcs.f1(arcs.has_head)
        labelled = arcs.f1(arcs.is_right)
        is_root = arcs.gold.heads == 0
        return {
            "uas": attached,
            "las": labelled,
            "complete": Measure(attached.part == attached.whole, ones),
            "root": Measure(arcs.count(is_root & arcs.has_head), arcs.count(is_root)),
            "label_accuracy": arcs.f1(arcs.has_label),
            "labelled_complete": Measure(labelled.part == labelled.whole, ones),
            "mean_uas": Measure(attached._replace(scale=1).by_sentence(), words > 0),
            "mean_las": Measure(labelled._replace(scale=1).by_sentence(), words > 0),
            **(universal_measures(arcs) if arcs.is_universal else tag_measures(arcs)),
            "tokens_f1": arcs.pairing.token_f1,
            "sentences_f1": arcs.pairing.sentence_f1,
            "words_f1": arcs.f1(arcs.pairing.is_paired),
            "tokens": Measure(words),
            "sentences": Measure(ones),
        }

    @property
    def merits(self) -> Sequence[Numbers]:
        return self.measures["uas"].part, self.measures["las"].part

    @property
    def breakdowns(self) -> Mapping[str, Callable[[], list[Row]]]:
        offered = BREAKDOWNS if self.arcs.pairing.is_one_to_one else BREAKDOWNS_OF_ANY_WORDS
        return {name: partial(rows, self.arcs) for name, rows in offered.items()}


def attachment_scores(gold: Corpus, system: Corpus, convention: str = "ud") -> dict[str, float]:
    return values(AttachmentComparison(gold, system, convention).measures)
