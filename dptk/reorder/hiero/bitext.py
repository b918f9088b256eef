"""This module stores word-aligned parallel text as flat arrays."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from dptk.reorder.hiero.symbols import FIRST_WORD, UNKNOWN
from dptk.runtime.arrays import Bytes, Ints, Longs, byte_array, offsets_of

Tokens = Sequence[str]


class Vocabulary:
    """A vocabulary numbers words, the commonest first. Reserved ids have no spelling, so a text may contain `<s>`."""

    def __init__(self, words: Iterable[str]) -> None:
        self.words = [*[""] * FIRST_WORD, *words]
        self.ids = {word: index for index, word in enumerate(self.words) if word}

    @staticmethod
    def of(sentences: Iterable[Tokens]) -> "Vocabulary":
        return Vocabulary(word for word, _ in Counter(chain.from_iterable(sentences)).most_common())

    def __len__(self) -> int:
        return len(self.words)

    def encode(self, tokens: Iterable[str]) -> Ints:
        return np.array([self.ids.get(token, UNKNOWN) for token in tokens], np.int32)

    def pack(self) -> Bytes:
        return byte_array("\n".join(self.words[FIRST_WORD:]).encode())

    @staticmethod
    def unpack(packed: Bytes) -> "Vocabulary":
        return Vocabulary(packed.tobytes().decode().split("\n"))


class Text(NamedTuple):
    """A text holds sentences as word ids, end to end. Sentence s is `words[bounds[s] : bounds[s + 1]]`."""

    words: Ints
    bounds: Ints

    @staticmethod
    def of(sentences: Sequence[Tokens], vocabulary: Vocabulary) -> "Text":
        lengths = np.array([len(tokens) for tokens in sentences], np.int32)
        return Text(vocabulary.encode(chain.from_iterable(sentences)), offsets_of(lengths))


class Bitext(NamedTuple):
    source: Text
    target: Text
    links: Ints  # [link]: a position in `source.words` and one in `target.words`

    @staticmethod
    def of(source: Text, target: Text, links: Ints) -> "Bitext":
        """Build a bitext from `links` whose rows hold a sentence number, a source position and a target position."""
        starts = np.column_stack([source.bounds[links[:, 0]], target.bounds[links[:, 0]]])
        return Bitext(source, target, starts + links[:, 1:])

    def reach(self, side: int) -> Ints:
        """Return, for each word of the source (0) or target (1), the smallest span that covers the words it links to.

        An unaligned word gets (-1, -1).
        """
        size = len((self.source, self.target)[side].words)
        own = self.links[:, side]
        other = self.links[:, 1 - side]
        first, end = np.full(size, np.iinfo(np.int32).max, np.int32), np.full(size, -1, np.int32)
        np.minimum.at(first, own, other)
        np.maximum.at(end, own, other + 1)
        return np.column_stack([np.minimum(first, end), end])

    def with_source_order(self, order: Longs) -> "Bitext":
        """Return a copy in which source word `order[k]` has moved to position k, and its links with it."""
        links = np.column_stack([np.argsort(order)[self.links[:, 0]], self.links[:, 1]]).astype(np.int32)
        return Bitext(Text(self.source.words[order], self.source.bounds), self.target, links)
