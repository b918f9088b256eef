"""This module mends the trees that break UD's rules, by the likeliest change that leaves fewer faults, again and again.

A change gives one word another label, head or tag. It is scored by counts from the treebank, less a cost for each
decision that it overturns: P(form, tag, label) × P(the head's tag, direction, distance | label).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.trees import head_words
from dptk.features.attributes import Attribute, Reading, TokenTable
from dptk.runtime.arrays import Floats, Hashes, Ints, Longs, require_within
from dptk.runtime.jit import helper, inline, kernel, wide
from dptk.universal.faults import (
    BARE,
    CHOOSABLE,
    CLINGING,
    PUNCT,
    TAG_BITS,
    TAG_MASK,
    TAG_NAMES,
    Rules,
    find_faults,
    has_no_crossing,
    is_below,
)

FREE_HEAD, FREE_LABEL, FREE_TAG = 1, 2, 4
UNCHANGED = -1
_HEAD_COST, _LABEL_COST, _TAG_COST = 3.0, 4.0, 2.5
_FARTHEST, _NEAREST_HEADS, _LONGEST = 6, 12, 1000
_BOTH_TAGS = (1 << 2 * TAG_BITS) - 1
_OTHER_LABELS, _NEW_FORM, _IMPOSSIBLE = 0.3, 0.5, -1e9
_FORMS = TokenTable([Attribute(Column.FORM, Reading.FOLDED)])


def folded_forms(corpus: Corpus) -> Hashes:
    return _FORMS(corpus)[np.arange(corpus.word_count) + 2 * corpus.sentence_of_word + 1, 0]


class Counts(NamedTuple):
    """An analysis is a UPOS with an XPOS and FEATS. An entry is a form with an analysis and a label."""

    forms: Hashes  # [entry], in order
    entries: Ints  # [entry]: its analysis, its label and its count
    traits: Ints  # [analysis]
    usual: Ints  # [label]: the commonest analysis of its rare words
    shares: Floats  # [tag, label]: P(label | tag)
    novelty: Floats  # [tag, label]: P(tag, label | a new form)
    attachment: Floats  # [label, the head's tag, signed distance]: a log probability

    @staticmethod
    def of(corpus: Corpus, analyses: Ints, labels: Ints, traits: Ints) -> "Counts":
        forms, size, tags = folded_forms(corpus), labels.max() + 1, traits & TAG_MASK
        distinct, form_ids, uses = np.unique(forms, return_inverse=True, return_counts=True)
        keys, counts = np.unique((form_ids * (analyses.max() + 1) + analyses) * size + labels, return_counts=True)
        (owners, own), own_labels = np.divmod(keys // size, analyses.max() + 1), keys % size
        weights = 1 / np.square(uses[form_ids])  # rare forms stand for new ones

        def table(shape: tuple[int, ...], places: Sequence[Ints], amounts: object, least: float) -> Floats:
            totals = np.full(shape, least)
            np.add.at(totals, tuple(places), amounts)  # type: ignore[arg-type]
            return totals.astype(np.float32)

        pairs, new = (table((len(TAG_NAMES), size), (tags, labels), amounts, 0.01) for amounts in (1, weights))
        sides = np.clip(corpus.heads - corpus.positions, -_FARTHEST, _FARTHEST) + _FARTHEST
        arcs = table(
            (size, len(TAG_NAMES), 2 * _FARTHEST + 1), (labels, tags[head_words(corpus, corpus.heads)], sides), 1, 0.05
        )
        return Counts(
            distinct[owners],
            np.column_stack([own, own_labels, counts]).astype(np.int32),
            traits[np.unique(analyses, return_index=True)[1]] & ~(CLINGING | BARE),
            table((size, analyses.max() + 1), (labels, analyses), weights, 0).argmax(axis=1).astype(np.int32),
            pairs / pairs.sum(axis=1, keepdims=True),
            new / new.sum(),
            np.log(arcs / arcs.sum(axis=(1, 2), keepdims=True)),
        )

    def require_sizes(self, labels: int, analyses: int) -> None:
        """Raise ValueError unless the arrays fit together, since the kernels do not check."""
        tags, sides = len(TAG_NAMES), 2 * _FARTHEST + 1
        shapes = (len(self.forms),), (len(self.forms), 3), (analyses,), (labels,), (tags, labels), (tags, labels)
        if [array.shape for array in self] != [*shapes, (labels, tags, sides)]:
            raise ValueError("the mender's counts do not fit its labels")
        for values, limit in ((self.entries[:, 0], analyses), (self.entries[:, 1], labels), (self.usual, analyses)):
            require_within(values, 0, limit, "mender's entries")
        require_within(np.append(self.traits & TAG_MASK, self.traits >> TAG_BITS & TAG_MASK), 0, tags, "mender's tags")


class Trees(NamedTuple):
    heads: Ints
    labels: Ints
    traits: Ints
    analyses: Ints  # the new one of each word, or UNCHANGED
    freedoms: Ints
    entries: Longs  # [word]: where its form's entries start and end


@inline
def _attachment(counts: Counts, tree: Trees, word: int, head: int, label: int) -> float:
    if not head or label >= len(counts.usual):
        return 0.0
    side = min(max(head - word - 1, -_FARTHEST), _FARTHEST) + _FARTHEST
    return counts.attachment[label, tree.traits[head - 1] & TAG_MASK, side]


@helper
def _score_labels(counts: Counts, tree: Trees, word: int, traits: int, scores: Floats) -> None:
    """Write the logarithm of the smoothed count of the word's form with these tags and each label."""
    total = 0
    for label in range(len(scores)):
        scores[label] = 0
    for entry in range(tree.entries[word, 0], tree.entries[word, 1]):
        if not (counts.traits[counts.entries[entry, 0]] ^ traits) & _BOTH_TAGS:
            scores[counts.entries[entry, 1]] += counts.entries[entry, 2]
            total += counts.entries[entry, 2]
    for label in range(len(counts.usual)):
        smoothing = _OTHER_LABELS * np.sqrt(total) * counts.shares[traits & TAG_MASK, label]
        scores[label] = np.log(scores[label] + smoothing + _NEW_FORM * counts.novelty[traits & TAG_MASK, label])


@helper
def _best_change(
    rules: Rules,
    counts: Counts,
    tree: Trees,
    word: int,
    limits: tuple[int, int, bool],
    space: tuple[Ints, Ints, Floats],
    best: Floats,
) -> None:
    """Put a change of this word in `best` if it scores more, and leaves fewer faults than `limits` has first.

    `best` has the score, the word, and its head, label and analysis. A new head lies within the second limit, and
    leaves a projective tree projective unless the third says that this is the last resort.
    """
    (faults, reach, is_last_resort), (scratch, broken, scores) = limits, space
    head, label, traits, free = (
        wide(tree.heads[word]),
        wide(tree.labels[word]),
        wide(tree.traits[word]),
        tree.freedoms[word],
    )
    may_cross = is_last_resort or not has_no_crossing(tree.heads, scratch)
    _score_labels(counts, tree, word, traits, scores)
    old = scores[label] + _attachment(counts, tree, word, head, label)
    first, last, may_relabel = tree.entries[word, 0], tree.entries[word, 1], free & FREE_LABEL and head
    for choice in range(first - 2, last if free & FREE_TAG else first - 1):
        analysis = UNCHANGED if choice == first - 2 else counts.usual[min(label, len(counts.usual) - 1)]
        analysis = counts.entries[choice, 0] if choice >= first else analysis
        own = traits if analysis == UNCHANGED else counts.traits[analysis] | traits & CLINGING
        if analysis != UNCHANGED and (own == traits or (choice > first and analysis == counts.entries[choice - 1, 0])):
            continue
        _score_labels(counts, tree, word, own, scores)
        bonus = 1e-6 * counts.entries[choice, 2] if choice >= first else 0.0  # the commoner of like analyses wins
        grandparent = wide(tree.heads[head - 1]) if head else 0
        for new_head in range(len(tree.heads) + 1):
            if new_head != head and not (
                free & FREE_HEAD
                and head
                and new_head
                and analysis == UNCHANGED
                and (new_head == grandparent or abs(new_head - word - 1) <= reach)
                and not is_below(tree.heads, new_head, word + 1)
            ):
                continue
            for new_label in range(len(scores)):
                if new_label != label and not (
                    may_relabel and new_label < len(counts.usual) and rules.kinds[new_label] & CHOOSABLE
                ):
                    continue
                score = scores[new_label] + _attachment(counts, tree, word, new_head, new_label) - old + bonus
                score = min(score, 0.0) + 0.1 * max(score, 0.0)  # the parser knew more than these counts do
                score -= (
                    _HEAD_COST * (new_head != head) + _LABEL_COST * (new_label != label) + _TAG_COST * (own != traits)
                )
                if score > best[0] and rules.takes_tag[new_label, own >> TAG_BITS & TAG_MASK]:
                    tree.heads[word], tree.labels[word], tree.traits[word] = new_head, new_label, own
                    is_allowed = may_cross or has_no_crossing(tree.heads, scratch)
                    if (
                        is_allowed
                        and find_faults(rules, tree.heads, tree.labels, tree.traits, scratch, broken) < faults
                    ):
                        best[0], best[1], best[2], best[3], best[4] = score, word, new_head, new_label, analysis
                    tree.heads[word], tree.labels[word], tree.traits[word] = head, label, traits


@kernel
def _mend(
    rules: Rules, counts: Counts, bounds: Ints, trees: Trees, scratch: Ints, scores: Floats, best: Floats
) -> None:
    for sentence in range(len(bounds) - 1):
        own = slice(bounds[sentence], bounds[sentence + 1])
        tree = Trees(
            trees.heads[own],
            trees.labels[own],
            trees.traits[own],
            trees.analyses[own],
            trees.freedoms[own],
            trees.entries[own],
        )
        broken, space, reach = scratch[2], (scratch[:2], scratch[3], scores), 0
        while len(tree.heads) <= _LONGEST:
            faults, best[0] = find_faults(rules, tree.heads, tree.labels, tree.traits, scratch[:2], broken), _IMPOSSIBLE
            for word in range(len(tree.heads) if faults else 0):
                if broken[word]:
                    near = _NEAREST_HEADS if rules.kinds[tree.labels[word]] & PUNCT else 0
                    _best_change(rules, counts, tree, word, (faults, max(reach, near), reach > 0), space, best)
                    if tree.heads[word]:
                        _best_change(rules, counts, tree, tree.heads[word] - 1, (faults, reach, reach > 0), space, best)
            if best[0] > _IMPOSSIBLE:
                word, analysis, reach = int(best[1]), int(best[4]), 0
                tree.heads[word], tree.labels[word] = int(best[2]), int(best[3])
                if analysis != UNCHANGED:
                    tree.analyses[word], tree.traits[word] = (
                        analysis,
                        counts.traits[analysis] | tree.traits[word] & CLINGING,
                    )
            elif reach or not faults:
                break
            else:
                reach = len(tree.heads)


def mend(
    rules: Rules, counts: Counts, corpus: Corpus, heads: Ints, labels: Ints, traits: Ints, freedoms: Ints
) -> Trees:
    forms = folded_forms(corpus)
    entries = np.column_stack([np.searchsorted(counts.forms, forms, side) for side in ("left", "right")])
    trees = Trees(heads.copy(), labels.copy(), traits.copy(), np.full_like(heads, UNCHANGED), freedoms, entries)
    scratch, scores = np.empty((4, corpus.longest + 2), np.int32), np.empty(len(rules.kinds), np.float32)
    _mend(rules, counts, corpus.bounds, trees, scratch, scores, np.empty(5, np.float32))
    return trees
