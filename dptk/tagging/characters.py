"""This module finds which kinds of character each word has, so that only unusual words need a look from Python."""

import unicodedata
from enum import IntFlag
from functools import lru_cache

import numpy as np

from dptk.corpus.alphabet import Alphabet
from dptk.corpus.corpus import Column, Corpus
from dptk.runtime.arrays import Bytes, Ints
from dptk.runtime.jit import kernel, natural, wide
from dptk.tagging.spelling import read_character

APOSTROPHES = "'’‘´"
HYPHENS = "\u2010\u2011"  # Unicode's own hyphen, and the one that does not break


class Kinds(IntFlag):
    CAPITAL = 1
    SMALL = 2
    CASELESS = 4  # a letter of a script without capitals
    OTHER = 8  # such as a digit or a space
    SYMBOL = 16  # or punctuation
    VARIANT = 32  # invisible, or one of several ways to write an apostrophe or a hyphen
    COMPOSING = 64  # it may change, or join the character before it, in Unicode's normal form C
    UNCLASSIFIED = 128


LETTERS = Kinds.CAPITAL | Kinds.SMALL | Kinds.CASELESS
_UNCLASSIFIED = int(Kinds.UNCLASSIFIED)


def is_invisible(character: str) -> bool:
    is_selector = "\ufe00" <= character <= "\ufe0f" or "\U000e0100" <= character <= "\U000e01ef"
    return is_selector or unicodedata.category(character) == "Cf"


def _kinds_of(character: str) -> Kinds:
    if is_invisible(character):
        return Kinds.VARIANT
    category = unicodedata.category(character)
    if category[0] == "L":
        kinds = Kinds.CAPITAL if character.isupper() else Kinds.SMALL if category == "Ll" else Kinds.CASELESS
    elif category[0] == "M":
        kinds = Kinds.COMPOSING
    else:  # a character that is not assigned is most likely an emoji that is newer than Python
        kinds = Kinds.SYMBOL if category[0] in "PS" or category in ("Cn", "Co") else Kinds.OTHER
    if "\u1100" <= character <= "\u11ff" or not unicodedata.is_normalized("NFC", character):  # the first are Hangul
        kinds |= Kinds.COMPOSING
    return kinds | Kinds.VARIANT if character in APOSTROPHES + HYPHENS else kinds


@lru_cache(1 << 12)
def is_symbol(form: str) -> bool:
    """Tell whether the form has no letter and no digit."""
    return not any(_kinds_of(character) & (LETTERS | Kinds.OTHER) for character in form)


@kernel
def _gather(text: Bytes, fields: Ints, column: int, table: Bytes, kinds: Bytes) -> None:
    for word in range(len(fields)):
        at = wide(fields[word, column])
        end = fields[word, column + 1] - 1
        found = 0
        while at < end:
            point, at = read_character(text, at)
            found |= table[natural(point)] or _UNCLASSIFIED
        kinds[word] = found


class KindTable:
    """This table knows the kinds of each character that it has met. Those that an alphabet respells are variants."""

    def __init__(self, alphabet: Alphabet | None = None) -> None:
        self._alphabet, self._kinds = alphabet, np.zeros(0x110000, np.uint8)

    def __call__(self, corpus: Corpus, column: Column) -> Bytes:
        """Return, for each word, the union of the `Kinds` of its characters in the column."""
        kinds = np.empty(corpus.word_count, np.uint8)
        _gather(corpus.text, corpus.fields, int(column), self._kinds, kinds)
        if len(new := np.flatnonzero(kinds >= _UNCLASSIFIED)):
            is_few = 20 * len(new) < corpus.word_count
            for character in set("".join(corpus.fields_of(new, column)) if is_few else corpus.text.tobytes().decode()):
                is_respelt = self._alphabet is not None and self._alphabet.may_change(character)
                self._kinds[ord(character)] = _kinds_of(character) | Kinds.VARIANT * is_respelt
            _gather(corpus.text, corpus.fields, int(column), self._kinds, kinds)
        return kinds


character_kinds = KindTable()
