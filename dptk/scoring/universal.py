"""This module computes the other scores of the CoNLL 2018 shared task.

CLAS is the labelled score of content words. MLAS also checks their tags and function words, and BLEX their lemmas.
"""

import re
from functools import partial

import numpy as np

from dptk.corpus.columns import renamed, satisfying
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.graphs import enhanced_arcs
from dptk.corpus.trees import NONE, head_words
from dptk.runtime.arrays import Flags, matching_pairs
from dptk.scoring.arcs import Arcs
from dptk.scoring.measures import Measure
from dptk.ud.inventory import CONTENT_RELATIONS, FUNCTION_RELATIONS, RELATIONS

_UNIVERSAL_FEATURES = (
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person Polarity "
    "Polite Poss PronType Reflex Tense VerbForm Voice"
)


def _among(labels: Categories, names: frozenset[str]) -> Flags:
    return satisfying(labels, names.__contains__)


def _universal_features(corpus: Corpus) -> Categories:
    universal = set(_UNIVERSAL_FEATURES.split())

    def reduce(features: str) -> str:
        return "|".join(sorted(pair for pair in features.split("|") if pair.partition("=")[0] in universal))

    return renamed(corpus.categories(Column.FEATS), reduce)


def _has_function_words(arcs: Arcs, is_flawless: Flags) -> Flags:
    """Return, for each word, whether all the function words attached to it, in either tree, are flawless."""
    spoilt = []
    for corpus, labels, flawless in (
        (arcs.gold, arcs.gold_labels, is_flawless),
        (arcs.system, arcs.system_labels, arcs.for_system(is_flawless)),
    ):
        heads = head_words(corpus, corpus.heads)[_among(labels, FUNCTION_RELATIONS) & ~flawless]
        spoilt.append(np.bincount(heads[heads != NONE], minlength=corpus.word_count) > 0)
    return ~spoilt[0] & arcs.agree(*spoilt)


def _enhanced_measures(arcs: Arcs) -> dict[str, Measure]:
    """Score the arcs in DEPS with their whole labels (ELAS), and without subtypes and case markers (EULAS)."""
    (heads, words, labels), (own_heads, own_words, own_labels) = map(enhanced_arcs, (arcs.gold, arcs.system))
    pairing, size, sentences = arcs.pairing, arcs.system.word_count + 1, len(arcs.gold)
    is_paired = pairing.is_paired[words] & ((heads == NONE) | pairing.is_paired[heads])
    keys = pairing.partners[words].astype(np.int64) * size + np.where(heads == NONE, 0, pairing.partners[heads] + 1)
    in_gold, in_system = matching_pairs(np.where(is_paired, keys, NONE), own_words * size + own_heads + 1)
    owners = arcs.gold.sentence_of_word[words]
    whole = np.bincount(owners, minlength=sentences) + np.bincount(pairing.sentences[own_words], minlength=sentences)
    measures = {}
    for name, cut in (("elas", str), ("eulas", partial(re.sub, ":[^>]*", ""))):
        gold, system = renamed(labels, cut), renamed(own_labels, cut)
        is_right = gold.ids[in_gold] == system.ids_in(gold.names)[in_system]
        measures[name] = Measure(2 * np.bincount(owners[in_gold[is_right]], minlength=sentences), whole)
    return measures


def universal_measures(arcs: Arcs) -> dict[str, Measure]:
    gold, system = arcs.gold, arcs.system
    upos, xpos, lemma = (arcs.agree(gold.hashes(c), system.hashes(c)) for c in (Column.UPOS, Column.XPOS, Column.LEMMA))
    lemma |= ~gold.filled(Column.LEMMA) & arcs.pairing.is_paired
    features = arcs.agree_in_name(_universal_features(gold), _universal_features(system))
    is_flawless = arcs.is_right & upos & features
    content = _among(arcs.gold_labels, CONTENT_RELATIONS), _among(arcs.system_labels, CONTENT_RELATIONS)
    f_scores = {
        "clas": arcs.is_right,
        "mlas": is_flawless & _has_function_words(arcs, is_flawless),
        "blex": arcs.is_right & lemma,
    }
    accuracies = {"upos": upos, "xpos": xpos, "ufeats": features, "alltags": upos & xpos & features, "lemmas": lemma}
    return {
        **{name: arcs.f1(right, *content) for name, right in f_scores.items()},
        **{name: arcs.f1(right) for name, right in accuracies.items()},
        **(_enhanced_measures(arcs) if gold.filled(Column.DEPS).any() else {}),
    }


def tag_measures(arcs: Arcs) -> dict[str, Measure]:
    """Score the tags and lemmas of all words, whichever of them a convention scores for attachment."""
    gold, measures = arcs.gold, {}
    words = gold.lengths + np.bincount(arcs.pairing.sentences, minlength=len(gold))
    for name, column in (("upos", Column.UPOS), ("xpos", Column.XPOS), ("lemmas", Column.LEMMA)):
        if gold.filled(column).any():
            measures[name] = Measure(
                2 * gold.count_by_sentence(arcs.agree(gold.hashes(column), arcs.system.hashes(column))), words
            )
    return measures


def foreign_subtypes(gold: Corpus) -> list[str]:
    """Return the labels whose part after a colon is ignored, although the part before it is no UD relation."""
    return [
        label
        for label in gold.categories(Column.DEPREL).names
        if ":" in label and label.partition(":")[0] not in RELATIONS
    ]
