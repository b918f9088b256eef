"""A decision list maps contexts to outcomes. It keeps a specific context only if that corrects general ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.corpus.graphs import enhanced_arcs
from dptk.runtime.arrays import Hashes, Longs
from dptk.universal.enhancing import DROP, SAME, Arcs


def _looked_up(keys: Hashes, outcomes: Longs, contexts: Hashes, otherwise: Longs) -> Longs:
    if not len(keys):
        return otherwise
    places = np.minimum(np.searchsorted(keys, contexts), len(keys) - 1)
    return np.where(keys[places] == contexts, outcomes[places], otherwise)


class Decisions(NamedTuple):
    keys: Hashes  # in order
    outcomes: Longs

    def decide(self, arcs: Arcs, contexts: Sequence[Hashes], default: int) -> Longs:
        outcomes = np.full(len(arcs.words), default)
        for level in contexts:
            outcomes = _looked_up(self.keys, self.outcomes, level, outcomes)
        return outcomes


class Teacher:
    """A teacher decides as the gold graphs do, and learns a decision list meanwhile."""

    def __init__(self, gold: Corpus, names: Sequence[str], least_gain: int) -> None:
        self._least_gain = least_gain  # one is enough for a context that only chooses among spellings
        heads, words, labels = enhanced_arcs(gold)
        self._size, self._learnt = gold.word_count + 1, dict[int, int]()
        self._pairs, firsts = np.unique(words * self._size + heads + 1, return_index=True)
        self._labels = labels.ids_in(names)[firsts].astype(np.int64)

    def decide(self, arcs: Arcs, contexts: Sequence[Hashes], default: int) -> Longs:
        gold = _looked_up(
            self._pairs, self._labels, arcs.words * self._size + arcs.heads + 1, np.full_like(arcs.words, DROP)
        )
        gold = np.where(gold == arcs.labels, SAME, gold)
        is_taught = gold != DROP if default == SAME else np.ones(len(gold), np.bool_)
        truths, guesses = gold[is_taught], np.full(is_taught.sum(), default)
        for level in (own[is_taught] for own in contexts):
            keys, owners = np.unique(level, return_inverse=True)
            pairs, counts = np.unique(owners * (width := truths.max(initial=0) + 3) + truths - SAME, return_counts=True)
            order = np.argsort(-counts, kind="stable")
            commonest = order[np.unique(pairs[order] // width, return_index=True)[1]]
            gains = counts[commonest] - np.bincount(owners, guesses == truths, len(keys))
            is_kept, outcomes = gains >= (1 if default == SAME else self._least_gain), pairs[commonest] % width + SAME
            self._learnt = dict(zip(keys[is_kept].tolist(), outcomes[is_kept].tolist(), strict=True)) | self._learnt
            guesses = np.where(is_kept[owners], outcomes[owners], guesses)
        return gold

    def decisions(self) -> Decisions:
        keys = sorted(self._learnt)
        return Decisions(np.array(keys, np.uint64), np.array([self._learnt[key] for key in keys], np.int64))
