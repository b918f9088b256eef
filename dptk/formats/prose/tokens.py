"""This module defines what the readers of text give a tokeniser, and what they get back."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from dptk.corpus.characters import Points
from dptk.runtime.arrays import Flags, Ints, Longs

ONE_WORD = -1
NO_PLACES = np.zeros(0, np.int64)


class Passages(NamedTuple):
    """Passages are consecutive paragraphs or lines. No token or sentence runs from one into the next."""

    text: str
    points: Points  # the same text
    bounds: Ints  # [passage + 1]: where each starts, in characters
    are_sentences: bool = False  # whether each is known to be one sentence


class Tokens(NamedTuple):
    """Tokens are spans of the text, in order. Together they cover every character that can be seen."""

    starts: Ints
    ends: Ints
    closes: Flags  # whether a sentence ends with the token, as one does at the end of each passage
    expansion_ids: Ints  # an index into `expansions`, or ONE_WORD
    expansions: Sequence[Sequence[str]] = ()  # the words of multiword tokens
    hidden: Longs = NO_PLACES  # characters that only break a line, and so are no part of a word

    def first(self, count: int) -> "Tokens":
        starts, ends, closes, ids, expansions, hidden = self
        return Tokens(starts[:count], ends[:count], closes[:count], ids[:count], expansions, hidden)


class Tokeniser(Protocol):
    def split(self, passages: Passages) -> Tokens:
        """Find the tokens, sentences and words. The result for a passage does not depend on the others."""
