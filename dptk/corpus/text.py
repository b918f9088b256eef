"""These kernels hash, test and replace fields in the bytes of a corpus."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dptk.runtime.arrays import Bytes, Flags, Hashes, Ints, byte_array, offsets_of
from dptk.runtime.intrinsics import move_items
from dptk.runtime.jit import inline, kernel, natural, wide
from dptk.runtime.mixing import scramble

_UNDERSCORE = ord("_")
_SHORT_LISTS = 2000
# Models depend on these constants: changing one changes the model format.
HASH_START = np.uint64(0xCBF29CE484222325)
_FNV_PRIME = np.uint64(0x100000001B3)


@inline
def hash_step(state: np.uint64, unit: int) -> np.uint64:
    """Mix one byte or character into the state of an FNV-1a hash."""
    return (state ^ np.uint64(unit)) * _FNV_PRIME


@inline
def hash_bytes(text: Bytes, start: int, end: int) -> np.uint64:
    state = HASH_START
    for at in range(start, end):
        state = hash_step(state, text[np.uint64(at)])
    return scramble(state)


@inline
def copy_bytes(source: Bytes, start: int, end: int, target: Bytes, at: int) -> int:
    """Copy `source[start:end]` to `target[at:]`, and return where the copy ends."""
    move_items(source, start, max(end - start, 0), target, at)
    return at + end - start


@kernel
def hash_column(text: Bytes, fields: Ints, column: int, hashes: Hashes) -> None:
    for word in range(len(fields)):
        hashes[word] = hash_bytes(text, fields[word, column], fields[word, column + 1] - 1)


@kernel
def mark_filled(text: Bytes, fields: Ints, column: int, filled: Flags) -> None:
    for word in range(len(fields)):
        start = natural(fields[word, natural(column)])
        filled[word] = fields[word, natural(column + 1)] - start != 2 or text[start] != _UNDERSCORE


class Replacements(NamedTuple):
    """Replacements give word `w` the string `first_strings[k] + choices[k, w]` of the pool in column `columns[k]`.

    The columns are in ascending order, and one that is listed several times gets all its strings in a row. A negative
    choice keeps the field as it is, and any later strings of that column then follow it.
    """

    columns: Ints
    choices: Ints
    first_strings: Ints
    pool: Bytes
    pool_offsets: Ints


def _pool(lists: Sequence[Sequence[str]]) -> tuple[Ints, Bytes, Ints]:
    strings = [name.encode() for names in lists for name in names]
    firsts, offsets = (offsets_of(np.fromiter(map(len, items), np.int32)) for items in (lists, strings))
    return firsts, byte_array(b"".join(strings)), offsets


_remembered_pool = lru_cache(32)(_pool)


def pool_of(lists: Sequence[Sequence[str]]) -> tuple[Ints, Bytes, Ints]:
    """Return the last three fields of `Replacements`. Short lists, such as a model's tags, are encoded only once."""
    return _remembered_pool(tuple(map(tuple, lists))) if sum(map(len, lists)) <= _SHORT_LISTS else _pool(lists)


@inline
def _shift(old: Ints, start: int, end: int, distance: int, new: Ints) -> None:
    for column in range(np.uint64(start), np.uint64(end)):
        new[column] = old[column] + distance


@inline
def _added_bytes(new: Replacements) -> int:
    total = 0
    for k in range(len(new.columns)):
        for word in range(new.choices.shape[1]):
            if new.choices[k, word] >= 0:
                string = natural(new.first_strings[k] + new.choices[k, word])
                total += new.pool_offsets[string + 1] - new.pool_offsets[string]
    return total


@kernel
def replace_fields(text: Bytes, fields: Ints, new: Replacements, new_fields: Ints) -> Bytes:
    """Return the text with the replacements, and write its index."""
    new_text = np.empty(len(text) + _added_bytes(new), np.uint8)
    copied = 0
    written = 0
    for word in range(len(fields)):
        old = fields[word]
        own = new_fields[word]
        indexed = 0
        for k in range(len(new.columns)):
            choice, column = new.choices[k, word], natural(new.columns[k])
            if choice >= 0:
                if column >= indexed:
                    _shift(old, indexed, column + 1, written - copied, own)
                    is_kept = k > 0 and new.columns[k - 1] == column
                    end = wide(old[column + 1] - 1 if is_kept else old[column])
                    written = copy_bytes(text, copied, end, new_text, written)
                    copied, indexed = old[column + 1] - 1, column + 1
                string = natural(new.first_strings[k] + choice)
                first, last = wide(new.pool_offsets[string]), wide(new.pool_offsets[string + 1])
                written = copy_bytes(new.pool, first, last, new_text, written)
        _shift(old, indexed, len(old), written - copied, own)
    return new_text[: copy_bytes(text, copied, len(text), new_text, written)]
