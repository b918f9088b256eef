"""These breakdowns show where a dependency parser goes wrong.

Each is a list of rows, and counts only the words that the convention scores.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from dptk.corpus.columns import satisfying, tags
from dptk.corpus.corpus import NO_HEAD, Categories, Column, Corpus
from dptk.corpus.crossing import crossed_arcs, node_numbers, non_projective_arcs_of_trees
from dptk.corpus.trees import head_words
from dptk.runtime.arrays import Flags, Ints, Longs
from dptk.scoring.arcs import Arcs
from dptk.scoring.measures import Row, percent, range_names, retrieval

_ARC_LENGTHS = (1, 2, 3, 7)  # the bins of the CoNLL-X scorer
_CONJUNCTION_TAGS = frozenset({"CC", "CCONJ", "CONJ"})


def _tally(arcs: Arcs, groups: Ints, size: int, marked: Flags | bool = True) -> Longs:
    return np.bincount(groups[arcs.scored & marked], minlength=size)


def _most_frequent_first(counts: Longs) -> Sequence[int]:
    return np.argsort(-counts, kind="stable").tolist()


def by_label(arcs: Arcs) -> list[Row]:
    """Return the recall and precision of each label. An arc is correct if both its head and its label are."""
    names = sorted({*arcs.gold_labels.names, *arcs.system_labels.names})
    ids = arcs.gold_labels.ids_in(names)
    gold, attached, correct = (_tally(arcs, ids, len(names), m) for m in (True, arcs.has_head, arcs.is_right))
    system = np.bincount(arcs.system_labels.ids_in(names)[arcs.system_scored], minlength=len(names))
    return [
        {"label": names[k], **retrieval(correct[k], gold[k], system[k]), "uas": percent(attached[k], gold[k])}
        for k in _most_frequent_first(gold)
        if gold[k] or system[k]
    ]


def confusions(arcs: Arcs) -> list[Row]:
    gold, system = arcs.gold_labels, arcs.system_labels

    def pairs(words: Flags) -> Counter[tuple[int, int]]:
        return Counter(zip(gold.ids[words].tolist(), system.ids[arcs.pairing.partners[words]].tolist(), strict=True))

    confused = arcs.scored & arcs.pairing.is_paired & ~arcs.has_label
    attached = pairs(confused & arcs.has_head)
    return [
        {"gold_label": gold.names[g], "predicted_label": system.names[s], "count": n, "head_correct": attached[g, s]}
        for (g, s), n in pairs(confused).most_common()
    ]


def by_tag(arcs: Arcs) -> list[Row]:
    names, ids = tags(arcs.gold, Column.UPOS if arcs.is_universal else Column.XPOS)
    words, attached, right = (_tally(arcs, ids, len(names), m) for m in (True, arcs.has_head, arcs.is_right))
    mistakes = np.unique(np.column_stack([arcs.gold.sentence_of_word, ids])[arcs.scored & ~arcs.has_head], axis=0)
    spoilt, wrong_sentences = np.bincount(mistakes[:, 1], minlength=len(names)), len(set(mistakes[:, 0].tolist()))
    return [
        {
            "tag": names[k],
            "tokens": int(words[k]),
            "uas": percent(attached[k], words[k]),
            "las": percent(right[k], words[k]),
            "in_wrong_sentences": percent(spoilt[k], wrong_sentences),
        }
        for k in _most_frequent_first(words)
        if words[k]
    ]


def arc_length_bins(corpus: Corpus) -> Categories:
    lengths = np.where(corpus.heads > 0, np.maximum(np.abs(corpus.heads - corpus.positions), 1), 0)
    return Categories(["root", *range_names(_ARC_LENGTHS)], np.digitize(lengths, _ARC_LENGTHS).astype(np.int32))


def by_arc_length(arcs: Arcs) -> list[Row]:
    names, ids = arc_length_bins(arcs.gold)
    gold, correct = _tally(arcs, ids, len(names)), _tally(arcs, ids, len(names), arcs.has_head)
    predicted = arcs.system_scored & (arcs.system.heads != NO_HEAD)
    system = np.bincount(arc_length_bins(arcs.system).ids[predicted], minlength=len(names))
    return [{"arc_length": name, **retrieval(correct[k], gold[k], system[k])} for k, name in enumerate(names)]


def crossing(arcs: Arcs) -> list[Row]:
    """Return the recall and precision of the heads of non-projective arcs, and of crossing arcs.

    A correct arc may cross in one tree and not in the other, so recall and precision each count their own matches.
    """
    rows: list[Row] = []
    for name, marks in (("non-projective", non_projective_arcs_of_trees), ("crossing", crossed_arcs)):
        in_gold, in_system = marks(arcs.gold), marks(arcs.system)
        gold, found = arcs.total(in_gold), arcs.total(in_gold & arcs.has_head)
        system, correct = arcs.total(in_system), arcs.total(in_system & arcs.has_head)
        rows.append(
            {
                "definition": name,
                **{"gold": gold, "found": found, "recall": percent(found, gold)},
                **{"predicted": system, "correct": correct, "precision": percent(correct, system)},
            }
        )
    return rows


def coordination(arcs: Arcs) -> list[Row]:
    """Score the coordinations, each of which consists of a conjunction's head and siblings.

    If the conjunction has the wrong head, all the arcs of its coordination count as wrong.
    """
    is_conjunction = np.zeros(arcs.gold.word_count, np.bool_)
    for column in (Column.UPOS, Column.XPOS):
        is_conjunction |= satisfying(arcs.gold.categories(column), _CONJUNCTION_TAGS.__contains__)
    conjunctions = np.flatnonzero(is_conjunction & arcs.scored)

    def siblings(corpus: Corpus, marked: Flags) -> Longs:
        heads = node_numbers(corpus)[1]
        children = _tally(arcs, heads, corpus.word_count + len(corpus), marked)
        return (children[heads[conjunctions]] - 1) * marked[conjunctions]

    gold, system = (siblings(corpus, corpus.heads != NO_HEAD) for corpus in (arcs.gold, arcs.system))
    correct, has_head = siblings(arcs.gold, arcs.has_head), arcs.has_head[conjunctions]
    return [
        {
            "conjunctions": len(conjunctions),
            "head_accuracy": percent(has_head.sum(), len(conjunctions)),
            **retrieval(correct.sum(), gold.sum(), system.sum()),
            "complete": percent((has_head & (correct == gold) & (correct == system)).sum(), len(conjunctions)),
        }
    ]


def root_grandchildren(arcs: Arcs) -> list[Row]:
    """Score the arcs from a root word to its dependents. Both the root word and the arc must be right."""
    gold, system = ((c.heads > 0) & (c.heads[head_words(c, c.heads)] == 0) for c in (arcs.gold, arcs.system))
    return [retrieval(arcs.total(gold & system & arcs.has_head), arcs.total(gold), arcs.total(system))]


BREAKDOWNS_OF_ANY_WORDS: dict[str, Callable[[Arcs], list[Row]]] = {
    "label": by_label,
    "confusion": confusions,
    "tag": by_tag,
    "arc-length": by_arc_length,
}
BREAKDOWNS = {  # the others need the gold sentences and words
    **BREAKDOWNS_OF_ANY_WORDS,
    "crossing": crossing,
    "coordination": coordination,
    "root-grandchild": root_grandchildren,
}
