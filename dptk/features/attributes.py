"""This module defines the attributes that a template can read from a word, and hashes them for a corpus."""

import re
from collections.abc import Collection, Sequence
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.text import HASH_START, hash_bytes, hash_column, hash_step
from dptk.runtime.arrays import Bytes, Hashes, Ints, Longs, byte_array
from dptk.runtime.jit import helper, kernel, natural, wide
from dptk.runtime.mixing import scramble

ATTRIBUTE_NAMES = ("w", "n", "l", "t", "c", "x", "m", "m:Case", "prefix3", "suffix3", "shape")
_ATTRIBUTE = re.compile(r"[wnltcxm]|shape|m:[^\s=|]+|(prefix|suffix)[1-9]")
_ROOT_VALUE, _NO_WORD_VALUE = np.uint64(0x8F1BBCDC5A827999), np.uint64(0x6ED9EBA1CA62C1D7)
_NEW = -1
_FEWEST_COARSE_TAGS, _MOST_COARSE_TAGS = 12, 20  # a tag set of up to 20 is coarse already
_LARGEST_REMEMBERED = 1 << 16  # words
_BAR, _EQUALS = b"|="
# Code point to its lower case, and digits to zero, for the alphabets up to Greek Extended.
_FOLDED = np.array([48 if 48 <= c <= 57 else ord(chr(c).lower()[0]) for c in range(0x2000)], np.int32)


class Reading(IntEnum):
    """A reading says which part or form of a field an attribute hashes."""

    WHOLE = 0
    FOLDED = 1  # `size` characters: from the start if positive, from the end if negative, all if 0
    FEATURE = 2  # the value of `key` in `key=value|...`
    WITH_NEXT = 3  # the column and the one after it, together
    SHAPE = 4  # runs of capitals, small letters, digits and other letters; each other character


class Attribute(NamedTuple):
    column: Column
    reading: Reading = Reading.WHOLE
    size: int = 0
    key: str = ""
    offset: int = 0  # read from the word this far to the right

    @property
    def columns(self) -> set[Column]:
        return {self.column, Column(self.column + (self.reading == Reading.WITH_NEXT))}

    @property
    def stable_name(self) -> str:
        return f"{self.column.name}/{self.reading.name}/{self.size}/{self.key}/{self.offset}"


class Filled(frozenset[Column]):
    """These are the columns that a treebank fills. If it has no UPOS, the start of XPOS may serve as a coarse tag."""

    coarse_letters = 0  # how many; 0 means all of XPOS


def coarse_letters(corpus: Corpus) -> int:
    """Return the fewest letters of XPOS, but at least two, that tell the main parts of speech apart, or else 0."""
    tags = corpus.categories(Column.XPOS).names
    if corpus.filled(Column.UPOS).any() or len(tags) <= _MOST_COARSE_TAGS:
        return 0
    return next((n for n in range(2, 10) if len({tag[:n].lower() for tag in tags}) >= _FEWEST_COARSE_TAGS), 0)


def is_attribute(name: str) -> bool:
    return bool(_ATTRIBUTE.fullmatch(name))


def resolve_attribute(name: str, offset: int, filled: Collection[Column]) -> Attribute | None:
    """Return the attribute that `name` means in a treebank with these columns filled, or None if it has none."""
    folded_form = Attribute(Column.FORM, Reading.FOLDED)
    if name.startswith("m:"):
        choices = [Attribute(Column.FEATS, Reading.FEATURE, key=name[2:])]
    elif name.startswith(("prefix", "suffix")):
        choices = [folded_form._replace(size=int(name[-1]) * (1 if name.startswith("prefix") else -1))]
    elif name == "c" and isinstance(filled, Filled) and filled.coarse_letters:
        choices = [Attribute(Column.XPOS, Reading.FOLDED, filled.coarse_letters)]
    else:
        choices = {
            "w": [Attribute(Column.FORM)],
            "n": [folded_form],
            "shape": [Attribute(Column.FORM, Reading.SHAPE)],
            "l": [Attribute(Column.LEMMA), folded_form],
            "t": [Attribute(Column.UPOS, Reading.WITH_NEXT), Attribute(Column.XPOS), Attribute(Column.UPOS)],
            "x": [Attribute(Column.XPOS), Attribute(Column.UPOS)],
            "c": [Attribute(Column.UPOS), Attribute(Column.XPOS)],
            "m": [Attribute(Column.FEATS)],
        }[name]
    return next((choice._replace(offset=offset) for choice in choices if choice.columns <= set(filled)), None)


def filled_shares(corpus: Corpus) -> dict[Column, float]:
    """Return the share of words that have a value in each input column, leaving out the empty columns."""
    columns = Column.FORM, Column.LEMMA, Column.UPOS, Column.XPOS, Column.FEATS
    shares = {column: float(corpus.filled(column).mean()) for column in columns}
    return {column: share for column, share in shares.items() if share > 0}


@lru_cache(1 << 10)
def hash_name(name: str) -> int:
    data = byte_array(name.encode())
    hashes = np.empty(1, np.uint64)
    hash_column(data, np.array([[0, len(data) + 1]], np.int32), 0, hashes)
    return int(hashes[0])


@helper
def _hash_folded(text: Bytes, start: int, end: int, size: int, as_shape: bool) -> np.uint64:
    if size < 0:
        first, taken = end, 0
        while first > start and taken < -size:
            first -= 1
            taken += text[first] & 0xC0 != 0x80
        start = first
    state, taken, previous = HASH_START, 0, -1
    while start < end and (size <= 0 or taken < size):
        point = wide(text[start])
        start += 1
        if point >= 0xC0:  # decode UTF-8
            point &= 0x1F if point < 0xE0 else 0x0F
            while start < end and text[start] & 0xC0 == 0x80:
                point = point << 6 | text[start] & 0x3F
                start += 1
        unit = _FOLDED[point] if point < len(_FOLDED) else point
        if as_shape and (unit != point or unit >= 0x80 or 97 <= unit <= 122):
            unit = 48 if unit == 48 else 1 if unit != point else 2 if point < len(_FOLDED) else 3
        if not (as_shape and unit == previous):
            state = hash_step(state, unit)
        taken, previous = taken + 1, unit
    return scramble(state)


@helper
def _hash_feature(text: Bytes, start: int, end: int, key: np.uint64) -> np.uint64:
    equals = start
    for at in range(start, end + 1):
        if at == end or text[at] == _BAR:
            if equals > start and hash_bytes(text, start, equals) == key:
                return hash_bytes(text, equals + 1, at)
            start = at + 1
        elif text[at] == _EQUALS:
            equals = at
    return hash_bytes(text, end, end)


@helper
def _copy_known(earlier: Hashes, plan: Longs, first_row: int, last_row: int, table: Hashes) -> None:
    for k in range(len(plan)):
        known = natural(plan[k, 5])
        for row in range(np.uint64(first_row), np.uint64(first_row if plan[k, 5] == _NEW else last_row)):
            table[row, k] = earlier[row, known]


@kernel
def _fill_table(
    text: Bytes, fields: Ints, bounds: Ints, plan: Longs, keys: Hashes, earlier: Hashes, table: Hashes
) -> None:
    """Fill the table. For some attributes, the plan names a column to copy from an earlier table."""
    for sentence in range(len(bounds) - 1):
        first, length = bounds[sentence], bounds[sentence + 1] - bounds[sentence]
        root = first + 2 * sentence
        _copy_known(earlier, plan, root, root + length + 2, table)
        for k in range(len(plan)):
            if plan[k, 5] != _NEW:
                continue
            column, reading, size, offset, unshifted = (plan[k, 0], plan[k, 1], plan[k, 2], plan[k, 3], plan[k, 4])
            table[root, k], table[root + length + 1, k] = _ROOT_VALUE, _NO_WORD_VALUE
            if offset:
                for position in range(length + 1):
                    neighbour = position + offset if 0 <= position + offset <= length else length + 1
                    table[root + position, k] = table[root + neighbour, unshifted]
                continue
            column, end_column = natural(column), natural(column + 1 + (reading == Reading.WITH_NEXT))
            for word in range(length):
                row, own = natural(root + 1 + word), natural(first + word)
                start, end = fields[own, column], fields[own, end_column] - 1
                if reading == Reading.WHOLE or reading == Reading.WITH_NEXT:
                    table[row, k] = hash_bytes(text, start, end)
                elif reading == Reading.FOLDED or reading == Reading.SHAPE:
                    table[row, k] = _hash_folded(text, start, end, size, reading == Reading.SHAPE)
                else:
                    table[row, k] = _hash_feature(text, start, end, keys[k])


@helper
def token_rows(bounds: Ints, sentence: int) -> tuple[int, int]:
    """Return the start and end of a sentence's rows in the token table.

    The rows are the root, the words, and then a row for "no word", which the position -1 reaches.
    """
    return bounds[sentence] + 2 * sentence, bounds[sentence + 1] + 2 * sentence + 2


# The parser and the labeller read mostly the same attributes, so a batch's latest table is kept as long as it is.
_LATEST: "WeakKeyDictionary[Corpus, tuple[Sequence[Attribute], Hashes]]" = WeakKeyDictionary()


class TokenTable:
    """A token table hashes the attributes of a corpus once, into a row per word and a column per attribute."""

    def __init__(self, attributes: Collection[Attribute]) -> None:
        unshifted = {attribute._replace(offset=0) for attribute in attributes}
        self.attributes: Sequence[Attribute] = sorted(unshifted) + sorted(set(attributes) - unshifted)
        plan = [
            (a.column, a.reading, a.size, a.offset, self.attributes.index(a._replace(offset=0)), _NEW)
            for a in self.attributes
        ]
        self._plan = np.array(plan, np.int64).reshape(-1, 6)
        self._keys = np.array([hash_name(attribute.key) for attribute in self.attributes], np.uint64)

    @cached_property
    def columns(self) -> set[Column]:
        return {column for attribute in self.attributes for column in attribute.columns}

    def __call__(self, corpus: Corpus) -> Hashes:
        table = np.empty((corpus.word_count + 2 * len(corpus), len(self.attributes)), np.uint64)
        (attributes, earlier), plan = _LATEST.get(corpus, ((), table)), self._plan.copy()
        places = {attribute: k for k, attribute in enumerate(attributes)}
        plan[:, -1] = [places.get(attribute, _NEW) for attribute in self.attributes]
        _fill_table(corpus.text, corpus.fields, corpus.bounds, plan, self._keys, earlier, table)
        if corpus.word_count <= _LARGEST_REMEMBERED:
            _LATEST[corpus] = self.attributes, table
        return table
