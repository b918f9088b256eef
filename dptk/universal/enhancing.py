"""This module derives enhanced graphs from basic trees.

Each step proposes arcs of a kind that the guidelines describe. A decision list, learnt from the treebank, then labels
each arc or drops it. So the treebank alone says which enhancements there are, and how they are spelt.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.corpus.trees import NONE, head_words
from dptk.features.attributes import TokenTable, hash_name, resolve_attribute
from dptk.runtime.arrays import Flags, Hashes, Longs, matching_pairs

DROP, SAME = -1, -2  # these outcomes are no arc, and an arc with the label of the one that it derives from
_MULTIPLIER, _SHIFT = np.uint64(0x9E3779B97F4A7C15), np.uint64(29)
_DEEPEST_PRONOUN, _CONTROL_CHAIN = 5, 3


class Arcs(NamedTuple):
    """Words are numbered through the corpus, and the root is NONE."""

    heads: Longs
    words: Longs
    labels: Longs

    def only(self, chosen: Flags | Longs) -> "Arcs":
        return Arcs(self.heads[chosen], self.words[chosen], self.labels[chosen])

    def __add__(self, other: Any) -> "Arcs":
        return Arcs(*map(np.concatenate, zip(self, other, strict=True)))


# It takes the proposals and their contexts, from the most general to the most specific, and returns the outcomes.
Decide = Callable[[Arcs, Sequence[Hashes], int], Longs]


def _mixed(first: Hashes, second: Any) -> Hashes:
    mixed = (first ^ second.astype(np.uint64)) * _MULTIPLIER
    return mixed ^ mixed >> _SHIFT


class Enhancement:
    """This is the work on one batch. `names` are the labels, of which `labels` has each word's basic one."""

    def __init__(self, corpus: Corpus, names: Sequence[str], labels: Longs, has_lemmas: bool, decide: Decide) -> None:
        self._decide, self._count = decide, corpus.word_count
        self._bases, self._hashes = (
            [name.partition(":")[0] for name in names],
            np.array(list(map(hash_name, names)), np.uint64),
        )
        self._basic = Arcs(head_words(corpus, corpus.heads).astype(np.int64), np.arange(self._count), labels)
        columns = set(Column) - ({Column.LEMMA} if not has_lemmas else set())
        attributes = [
            own for name in ("l", "c", "m:Case", "m:PronType") if (own := resolve_attribute(name, 0, columns))
        ]
        table, rows = TokenTable(attributes), self._basic.words + 2 * corpus.sentence_of_word + 1
        values = table(corpus)
        self._lemmas, self._tags, self._cases, self._types = (
            values[rows, table.attributes.index(own)] for own in attributes
        )
        self._markers, self._last_marker = self._signatures("case", "mark")

    def _are(self, labels: Longs, *bases: str) -> Flags:
        return np.array([base in bases for base in self._bases])[labels]

    def _have(self, arcs: Arcs, *bases: str) -> Flags:
        """Return which words have a dependent with one of these relations."""
        marked = np.zeros(self._count + 1, np.bool_)
        marked[arcs.heads[self._are(arcs.labels, *bases)]] = True
        return marked[:-1]

    def _signatures(self, *bases: str) -> tuple[Hashes, Hashes]:
        """Return hashes of each word's function words with these relations: of all, and of the last alone."""
        fixed, markers = (self._basic.only(self._are(self._basic.labels, *own)) for own in (["fixed"], bases))
        lemmas, every, last = self._lemmas.copy(), *np.zeros((2, self._count + 1), np.uint64)
        np.add.at(lemmas, fixed.heads, self._lemmas[fixed.words])
        np.add.at(every, markers.heads, lemmas[markers.words])
        last[markers.heads] = lemmas[markers.words]
        return every[:-1], last[:-1]

    def _decided(self, step: str, arcs: Arcs, *contexts: Sequence[Any], default: int = DROP) -> Arcs:
        """Return the proposed arcs with their outcomes as labels. The last context that is known decides."""
        start = np.full(len(arcs.words), hash_name(step), np.uint64)
        keys = [reduce(_mixed, context, start + np.uint64(level)) for level, context in enumerate(contexts)]
        outcomes = self._decide(arcs, keys, default)
        return arcs._replace(labels=np.where(outcomes == SAME, arcs.labels, outcomes))

    def _kept(self, step: str, arcs: Arcs, *contexts: Sequence[Any]) -> Arcs:
        decided = self._decided(step, arcs, *contexts)
        return decided.only((decided.labels != DROP) & (decided.heads != decided.words))

    def _spelt(self) -> Arcs:
        """Add case markers and conjunctions to the labels. A conjunct with no conjunction has that of the last."""
        basic, (conjunctions, _) = self._basic, self._signatures("cc")
        is_conjunct, shared = self._are(basic.labels, "conj"), np.zeros(self._count + 1, np.uint64)
        joined = np.flatnonzero(is_conjunct & (conjunctions != 0))
        shared[basic.heads[joined]] = conjunctions[joined]
        conjunctions = np.where(conjunctions == 0, shared[basic.heads], conjunctions)
        every, last = (np.where(is_conjunct, conjunctions, own) for own in (self._markers, self._last_marker))
        label = self._hashes[basic.labels]
        contexts = [label], [label, self._cases], [label, last], [label, every], [label, every, self._cases]
        spelt = self._decided("spelling", basic, *contexts, default=SAME)
        return spelt._replace(labels=np.where(spelt.labels == DROP, basic.labels, spelt.labels))

    def _with_relative_clauses(self, arcs: Arcs) -> Arcs:
        """Link each relative pronoun to its antecedent, which takes its place. With no pronoun, it may fill a gap."""
        basic, parents = self._basic, self._basic.heads
        is_clause, clauses = np.append(self._are(basic.labels, "acl", "advcl") & (parents != NONE), True), basic.words
        for _ in range(_DEEPEST_PRONOUN):
            clauses = np.where(is_clause[clauses], clauses, parents[clauses])
        words = np.flatnonzero(is_clause[clauses] & (clauses != NONE) & (basic.words < clauses))
        lemma, own, kind = (
            self._lemmas[words],
            self._hashes[basic.labels[words]],
            self._hashes[basic.labels[clauses[words]]],
        )
        contexts = [kind, self._types[words]], [kind, lemma], [kind, lemma, own], [kind, lemma, own, self._types[words]]
        links = self._kept("pronoun", Arcs(parents[clauses[words]], words, basic.labels[words]), *contexts)
        links = links.only(np.unique(clauses[links.words], return_index=True)[1])
        replaced = arcs.only(links.words)
        label = self._hashes[replaced.labels]
        moved = self._kept(
            "antecedent", replaced._replace(words=links.heads), [], [label], [label, self._lemmas[links.words]]
        )
        is_gapped = is_clause[:-1].copy()
        is_gapped[clauses[links.words]] = False
        verbs = np.flatnonzero(is_gapped)
        roles: list[Any] = [
            self._have(basic, *bases)[verbs]
            for bases in (("nsubj", "csubj"), ("obj", "ccomp", "xcomp", "cop"), ("mark",))
        ]
        roles.append(self._hashes[basic.labels[verbs]])
        lexical = [*roles, self._lemmas[verbs]], [*roles, self._lemmas[parents[verbs]]]
        gaps = self._kept("gap", Arcs(verbs, parents[verbs], basic.labels[verbs]), roles, *lexical)
        return arcs.only(~np.isin(arcs.words, links.words)) + links + moved + gaps

    def _of_conjuncts(self, arcs: Arcs, conjuncts: Arcs) -> Arcs:
        """Give each conjunct the heads of the first."""
        which, own = matching_pairs(conjuncts.heads, arcs.words)
        words, label = conjuncts.words[which], self._hashes[arcs.labels[own]]
        base = np.array(list(map(hash_name, self._bases)), np.uint64)[arcs.labels[own]]
        is_marked, markers = self._markers[words] != 0, self._markers[words]
        contexts = [base], [base, is_marked], [base, markers], [label, markers]
        return self._kept("conjunct", arcs.only(own)._replace(words=words), [], *contexts)

    def _shared(self, arcs: Arcs, conjuncts: Arcs) -> Arcs:
        """Give each conjunct some dependents of the first."""
        which, own = matching_pairs(conjuncts.heads, arcs.heads)
        firsts, heads, shared = conjuncts.heads[which], conjuncts.words[which], arcs.only(own)
        side, label = (shared.words > firsts).astype(np.int8) + (shared.words > heads), self._hashes[shared.labels]
        subjects, objects, verbs = (
            self._have(arcs, *own)[heads] for own in (("nsubj", "csubj", "expl"), ("obj",), ("aux", "cop"))
        )
        general = [label, side, subjects]
        specific = [*general, objects, self._tags[heads] == self._tags[firsts]]
        return self._kept(
            "shared",
            shared._replace(heads=heads),
            general,
            specific,
            [*specific, self._tags[heads], verbs],
            [*general, self._passives[heads], self._passives[firsts]],
        )

    def _controlled(self, arcs: Arcs, new: Arcs) -> Arcs:
        """Give each open complement a subject from among the new dependents of its governor."""
        complements = arcs.only(self._are(arcs.labels, "xcomp"))
        arguments = new.only(self._are(new.labels, "nsubj", "csubj", "obj", "iobj"))
        which, own = matching_pairs(complements.heads, arguments.heads)
        governors, heads, label = (
            complements.heads[which],
            complements.words[which],
            self._hashes[arguments.labels[own]],
        )
        general = [label, self._have(arcs, "obj", "iobj")[governors]]
        contexts = (
            general,
            [*general, self._passives[heads]],
            [*general, self._passives[heads], self._lemmas[governors]],
        )
        return self._kept("control", arguments.only(own)._replace(heads=heads), *contexts)

    def graph(self) -> Arcs:
        auxiliaries = self._basic.only(self._are(self._basic.labels, "aux"))
        self._passives = np.zeros(self._count + 1, np.uint64)  # the label of each word's last auxiliary shows its voice
        self._passives[auxiliaries.heads] = self._hashes[auxiliaries.labels]
        conjuncts = self._basic.only(self._are(self._basic.labels, "conj") & (self._basic.heads != NONE))
        arcs = self._with_relative_clauses(self._spelt())
        arcs += self._of_conjuncts(arcs, conjuncts)
        new = arcs = arcs + self._shared(arcs, conjuncts)
        for _ in range(_CONTROL_CHAIN):
            arcs += (new := self._controlled(arcs, new))
        return arcs


def with_graph(corpus: Corpus, arcs: Arcs, names: Sequence[str]) -> Corpus:
    """Return the sentences with the arcs in DEPS, in the order of their heads. A word has one arc from each head."""
    heads = np.where(arcs.heads == NONE, 0, corpus.positions[arcs.heads]).astype(np.int64)
    chosen = np.unique(arcs.words * (corpus.longest + 1) + heads, return_index=True)[1]
    heads, words, labels = heads[chosen], arcs.words[chosen], arcs.labels[chosen]
    is_first, further = np.diff(words, prepend=NONE) > 0, dict[int, str]()
    for word, head, label in zip(*(own[~is_first].tolist() for own in (words, heads, labels)), strict=True):
        further[word] = f"{further.get(word, '')}|{head}:{names[label]}"
    ids = np.zeros(corpus.word_count, np.int32)
    ids[list(further)] = np.arange(1, len(further) + 1)
    pieces = [
        Categories([f"{head}:" for head in range(corpus.longest + 1)], heads[is_first].astype(np.int32)),
        Categories(names, labels[is_first].astype(np.int32)),
        Categories(["", *further.values()], ids),
    ]
    return corpus.with_pieces([(Column.DEPS, piece) for piece in pieces])
