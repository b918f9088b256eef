"""This module defines a probabilistic context-free grammar over tags, estimated by relative frequency."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dptk.corpus.constituents import TOP, Tree
from dptk.runtime.arrays import Doubles, Ints, byte_array, offsets_of

EMPTY = -1  # the left corner of a phrase that has no words

_Symbol = tuple[bool, str]  # whether it is a phrase, and its label: a tag and a phrase may share a name


class Derivation(NamedTuple):
    rules: Sequence[int]  # leftmost: in the order of their nodes, parents first
    log_probability: float


def pack_strings(strings: Iterable[str]) -> np.ndarray:
    return byte_array("".join(string + "\n" for string in strings).encode())


def unpack_strings(packed: np.ndarray) -> list[str]:
    return packed.tobytes().decode().split("\n")[:-1]


@dataclass(frozen=True, eq=False)
class Grammar:
    """A grammar holds the rules and their counts as flat arrays, sorted by parent.

    Symbols are numbered with the tags first, then TOP, then the other phrases.
    """

    tags: Sequence[str]
    phrases: Sequence[str]
    parents: Ints  # [rule]
    arities: Ints  # [rule]
    children: Ints  # of all rules, end to end
    counts: Ints  # [rule]
    corners: Ints  # rows of a phrase, a tag or EMPTY, and how often the phrase began so

    def __post_init__(self) -> None:
        """Check that the arrays agree, because the kernels index by them without bounds checks."""
        are_aligned = len(self.parents) == len(self.arities) == len(self.counts)
        if not (
            are_aligned
            and np.array_equal(np.unique(self.parents), np.arange(self.top, self.symbol_count))
            and len(self.phrases)
            and all(array.ndim == 1 for array in (self.parents, self.arities, self.counts, self.children))
            and self.corners.shape[1:] == (3,)
            and np.all(
                (self.corners[:, :2] >= [self.top, EMPTY]) & (self.corners[:, :2] < [self.symbol_count, self.top])
            )
            and np.all(np.diff(self.parents) >= 0)
            and np.all((self.arities >= 0) & (self.counts > 0))
            and self.arities.sum() == len(self.children)
            and np.all((self.children >= 0) & (self.children < self.symbol_count))
        ):
            raise ValueError("its rules do not fit its symbols")

    @staticmethod
    def induce(trees: Iterable[Tree]) -> "Grammar":
        """Count a grammar from one tree or more, each of which must have TOP as its root."""
        rules: Counter[tuple[_Symbol, ...]] = Counter()
        corners: Counter[tuple[_Symbol, _Symbol | None]] = Counter()

        def count(node: Tree, below: list[tuple[_Symbol, _Symbol | None]]) -> tuple[_Symbol, _Symbol | None]:
            symbol = node.word is None, node.label
            if node.word is not None:
                return symbol, symbol
            rules[(symbol, *[child for child, _ in below])] += 1
            begun = symbol, next((corner for _, corner in below if corner), None)
            corners[begun] += 1
            return begun

        for tree in trees:
            tree.fold(count)
        symbols = sorted({symbol for rule in rules for symbol in rule}, key=lambda s: (s[0], s != (True, TOP), s[1]))
        ids = {symbol: k for k, symbol in enumerate(symbols)}
        rows = sorted(([ids[symbol] for symbol in rule], times) for rule, times in rules.items())
        corner_rows = sorted((ids[phrase], ids[tag] if tag else EMPTY, n) for (phrase, tag), n in corners.items())
        return Grammar(
            tags=[label for is_phrase, label in symbols if not is_phrase],
            phrases=[label for is_phrase, label in symbols if is_phrase],
            parents=np.array([rule[0] for rule, _ in rows], np.int32),
            arities=np.array([len(rule) - 1 for rule, _ in rows], np.int32),
            children=np.array([child for rule, _ in rows for child in rule[1:]], np.int32),
            counts=np.array([times for _, times in rows], np.int32),
            corners=np.array(corner_rows, np.int32),
        )

    def __len__(self) -> int:
        return len(self.parents)

    @property
    def top(self) -> int:
        return len(self.tags)

    @property
    def symbol_count(self) -> int:
        return len(self.tags) + len(self.phrases)

    @cached_property
    def labels(self) -> list[str]:
        return [*self.tags, *self.phrases]

    @cached_property
    def totals(self) -> Doubles:
        """Return how often each symbol was expanded in training."""
        return np.bincount(self.parents, self.counts, self.symbol_count).astype(np.float64)

    @cached_property
    def probabilities(self) -> Doubles:
        return self.counts / self.totals[self.parents]

    @cached_property
    def child_starts(self) -> Ints:
        return offsets_of(self.arities)

    @cached_property
    def right_sides(self) -> list[list[int]]:
        children = self.children.tolist()
        return [children[start:end] for start, end in pairwise(self.child_starts.tolist())]

    def tree(self, derivation: Derivation, words: Sequence[str], phrases: Sequence[str | None] | None = None) -> Tree:
        """Return the derivation's tree. `phrases` renames the grammar's phrases, and dissolves those it names None."""
        rules = iter(derivation.rules)
        unread = iter(words)
        phrases = phrases or self.phrases
        top, tops = self.top, list[Tree]()
        unexpanded = [(top, tops)]  # symbols, with the siblings that each will join
        while unexpanded:
            symbol, siblings = unexpanded.pop()
            if symbol < top:
                siblings.append(Tree(self.labels[symbol], word=next(unread)))
            else:
                children = siblings
                if (label := phrases[symbol - top]) is not None:
                    siblings.append(Tree(label, children := []))
                unexpanded += [(child, children) for child in reversed(self.right_sides[next(rules)])]
        return tops[0]

    def tensors(self, prefix: str) -> dict[str, Any]:
        names = {f"{prefix}.{name}": pack_strings(getattr(self, name)) for name in _NAMES}
        return names | {f"{prefix}.{name}": getattr(self, name) for name in _ARRAYS}

    @staticmethod
    def of_tensors(prefix: str, tensors: Mapping[str, Any]) -> "Grammar":
        tags, phrases = (unpack_strings(tensors[f"{prefix}.{name}"]) for name in _NAMES)
        return Grammar(tags, phrases, *(np.array(tensors[f"{prefix}.{name}"], np.int32) for name in _ARRAYS))


_NAMES = "tags", "phrases"
_ARRAYS = "parents", "arities", "children", "counts", "corners"


def checked_emissions(grammar: Grammar, emissions: Doubles) -> Doubles:
    """Check the shape of `emissions[word, tag]`, which is P(word | tag), and return a copy that kernels can read."""
    if emissions.ndim != 2 or emissions.shape[1] != len(grammar.tags) or not len(emissions):
        raise ValueError("a sentence needs a row for each of its words, with a column for each tag")
    return np.array(emissions, np.float64, order="C")
