"""This module parses tagged words into trees: it decodes, undoes the tree transform, and falls back on failure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dptk.corpus.constituents import TOP, Tree, with_top, without_function_tags, without_traces
from dptk.corpus.transforms import Transform
from dptk.formats.ptb import escaped
from dptk.pcfg.decoding import Decoder, Result
from dptk.pcfg.lexicon import Lexicon
from dptk.runtime.arrays import Bytes, Doubles

FALLBACK_TOP = f"{TOP}-FALLBACK"  # to a scorer, TOP with a function tag
_PIECE_LENGTH = 30  # of a sentence that is too large for the fallback's chart


class Failure(Enum):
    """A failure says why a sentence got a fallback tree. Each value is worded to follow "sentences" in a message."""

    NO_PARSE = "for which the search found no parse"
    UNSEEN_TAG = "with a tag that training never saw"
    TOO_LARGE = "beyond search.memory_mb or search.max_length"


class Parse(NamedTuple):
    trees: list[tuple[Tree, float]]  # best first, with log probabilities; or one fallback, with minus infinity
    failure: Failure | None
    states: int
    queued: int = 0


def cleaned(tree: Tree) -> Tree:
    """Return the tree as grammars are learnt from it: under TOP, and without traces or function tags."""
    return with_top(without_function_tags(without_traces(tree)))


@dataclass(frozen=True)
class Pass:
    transform: Transform
    decoder: Decoder

    @cached_property
    def _original_labels(self) -> list[str | None] | None:
        return self.transform.original_labels(self.decoder.grammar.phrases)

    def trees(self, result: Result, leaves: Sequence[Tree]) -> list[tuple[Tree, float]]:
        """Return the result's trees, with the transform undone, and their log probabilities."""
        words, labels = [leaf.word or "" for leaf in leaves], self._original_labels
        trees = [
            (self.decoder.grammar.tree(found, words, labels), found.log_probability) for found in result.derivations
        ]
        return trees if labels else [(self.transform.undo(tree), score) for tree, score in trees]


@dataclass(frozen=True)
class TreeParser:
    """A tree parser tries its main pass, and then its fallback.

    The grammars of both passes come from the same trees, so they number the tags alike.
    """

    main: Pass
    fallback: Pass | None = None
    lexicon: Lexicon | None = None  # without one, the terminals are tags

    @cached_property
    def _tag_ids(self) -> dict[str, int]:
        return {tag: k for k, tag in enumerate(self.main.decoder.grammar.tags)}

    def emissions(self, leaves: Sequence[Tree]) -> Doubles:
        if self.lexicon:
            return self.lexicon.emissions([escaped(leaf.word or "") for leaf in leaves])
        tags = np.array([self._tag_ids.get(escaped(leaf.label), -1) for leaf in leaves])
        return (tags[:, None] == np.arange(len(self._tag_ids))).astype(np.float64)

    @staticmethod
    def failure(emissions: Doubles, result: Result) -> Failure | None:
        if result.derivations:
            return None
        if result.is_too_large:
            return Failure.TOO_LARGE
        return Failure.NO_PARSE if emissions.any(1).all() else Failure.UNSEEN_TAG

    def parse(self, leaves: Sequence[Tree], memory: Bytes, k: int = 1) -> Parse:
        emissions = self.emissions(leaves)
        result = self.main.decoder.decode(emissions, k, memory)
        trees = self.main.trees(result, leaves)
        if not trees:
            emissions_or_any = np.where(emissions.any(1, keepdims=True), emissions, 1.0)
            trees = [(Tree(FALLBACK_TOP, self._fragments(leaves, emissions_or_any, memory)), -math.inf)]
        return Parse(trees, self.failure(emissions, result), result.states, result.queued)

    def _fragments(self, leaves: Sequence[Tree], emissions: Doubles, memory: Bytes) -> Sequence[Tree]:
        """Return the children of a fallback tree.

        The fallback grammar parses the sentence whole or in pieces. Where that fails too, they are the tagged words.
        """
        if self.fallback:
            result = self.fallback.decoder.decode(emissions, 1, memory)
            if result.is_too_large and len(leaves) > _PIECE_LENGTH:
                pieces = (slice(start, start + _PIECE_LENGTH) for start in range(0, len(leaves), _PIECE_LENGTH))
                return [tree for piece in pieces for tree in self._fragments(leaves[piece], emissions[piece], memory)]
            for tree, _ in self.fallback.trees(result, leaves):
                for parsed, given in zip(tree.leaves(), leaves, strict=True):
                    parsed.label = parsed.label if self.lexicon else given.label  # an unseen tag passed for any
                return tree.children
        if not self.lexicon:
            return leaves
        tags, likeliest = self.main.decoder.grammar.tags, self.lexicon.likeliest_tags(emissions)
        return [Tree(tags[tag], word=leaf.word) for tag, leaf in zip(likeliest, leaves, strict=True)]
