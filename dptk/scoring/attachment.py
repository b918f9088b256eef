"""Attachment scores in the CoNLL 2018 convention: every word counts, and label subtypes are cut."""

from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.runtime.arrays import Flags


def _percent(right: Flags) -> float:
    return 100 * float(right.mean()) if len(right) else 0.0


def _base_labels(corpus: Corpus) -> Categories:
    names, ids = corpus.categories(Column.DEPREL)
    return Categories([name.partition(":")[0] for name in names], ids)


def attachment_scores(gold: Corpus, system: Corpus) -> dict[str, float]:
    gold_labels = _base_labels(gold)
    has_head = gold.heads == system.heads
    has_label = gold_labels.ids_in(gold_labels.names) == _base_labels(system).ids_in(gold_labels.names)
    return {
        "uas": _percent(has_head),
        "las": _percent(has_head & has_label),
        "complete": _percent(gold.count_by_sentence(~has_head) == 0),
        "root": _percent(has_head[gold.heads == 0]),
        "tokens": gold.word_count,
        "sentences": len(gold),
    }
