"""A piece is a word or a part of one that has a pretrained vector. This module finds a word's first and last piece.

A piece that begins a word is spelt with a space before it. A word is cut into the pieces whose costs have the lowest
sum. That is what a unigram tokeniser does (Kudo 2018), and it is near enough to what the other kinds do.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dptk.corpus.text import HASH_START, hash_step
from dptk.neural.compact.kernels import STEP
from dptk.runtime.arrays import Bytes, Floats, Hashes, Ints, byte_array, offsets_of
from dptk.runtime.hash_table import find_slot, new_table
from dptk.runtime.jit import kernel

NO_PIECE = 0  # this row of the table is all zeros
MAX_PIECE_BYTES = 48
_MAX_WORD_BYTES = 96  # the rest of a longer word is not read
_UNKNOWN_BYTE_COST = np.float32(30)
_CODE_LEVELS = 11 * np.arange(-8, 8, dtype=np.int8)  # what each code of four bits stands for, in steps of `STEP`
_LEVELS_OF_BYTE = np.column_stack([_CODE_LEVELS.repeat(16), np.tile(_CODE_LEVELS, 16)])


def encoded(vectors: Floats) -> Bytes:
    """Round vectors whose numbers have a deviation of 1 to two codes in each byte, and add the row for NO_PIECE."""
    steps = np.pad(vectors / STEP, ((1, 0), (0, vectors.shape[1] % 2)))
    codes = np.digitize(steps, (_CODE_LEVELS[:-1] / 2 + _CODE_LEVELS[1:] / 2)).astype(np.uint8)
    return 16 * codes[:, ::2] + codes[:, 1::2]


class PieceTable(NamedTuple):
    """Piece k has row k + 1 of `codes`."""

    keys: Hashes
    costs: Floats
    codes: Bytes
    is_uncased: NDArray[np.bool_]  # one flag: whether words are looked up in lower case

    @staticmethod
    def empty() -> "PieceTable":
        nothing = np.zeros((0, 1), np.float32)
        return PieceTable(np.zeros(0, np.uint64), nothing.ravel(), encoded(nothing), np.zeros(1, bool))

    @property
    def size(self) -> int:
        return 2 * self.codes.shape[1]

    def levels(self, rows: Ints) -> NDArray[np.int8]:
        """Return the vectors of each word's pieces side by side, in steps of `STEP`."""
        return _LEVELS_OF_BYTE.take(self.codes[rows], axis=0).reshape(len(rows), rows.shape[1] * self.size)


def _joined(strings: Sequence[bytes]) -> tuple[Bytes, Ints]:
    return byte_array(b"".join(strings)), offsets_of(np.fromiter(map(len, strings), np.int32, len(strings)))


@kernel
def _hash_pieces(text: Bytes, offsets: Ints, keys: Hashes) -> None:
    for k in range(len(keys)):
        state = HASH_START
        for at in range(offsets[k], offsets[k + 1]):
            state = hash_step(state, text[at])
        keys[k] = state


def piece_keys(pieces: Sequence[bytes]) -> Hashes:
    keys = np.empty(len(pieces), np.uint64)
    _hash_pieces(*_joined(pieces), keys)
    return keys


@kernel
def _cut(text: Bytes, offsets: Ints, table: tuple[Hashes, Ints], costs: Floats, ends: Ints) -> None:
    # best[end] = min over start of best[start] + cost(word[start:end]); `firsts` and `lasts` describe that best way.
    best = np.empty(_MAX_WORD_BYTES + 1, np.float32)
    firsts, lasts = np.zeros(_MAX_WORD_BYTES + 1, np.int32), np.zeros(_MAX_WORD_BYTES + 1, np.int32)
    for word in range(len(ends)):
        size = min(offsets[word + 1] - offsets[word], _MAX_WORD_BYTES)
        for end in range(size + 1):
            best[end] = np.inf if end else 0
        for start in range(size):
            state = HASH_START
            for end in range(start + 1, min(start + MAX_PIECE_BYTES, size) + 1):
                state = hash_step(state, text[offsets[word] + end - 1])
                row = table[1][find_slot(table[0], state)]
                if row != NO_PIECE or end == start + 1:
                    cost = best[start] + (_UNKNOWN_BYTE_COST if row == NO_PIECE else costs[row - 1])
                    if cost < best[end]:  # the space alone does not count as the first piece
                        best[end], firsts[end], lasts[end] = cost, row if start <= 1 else firsts[start], row
        ends[word, 0], ends[word, 1] = firsts[size], lasts[size]


class Cutter:
    def __init__(self, keys: Hashes, costs: Floats, is_uncased: bool) -> None:
        if keys.shape != costs.shape:
            raise ValueError("each piece needs a cost")
        self._table = new_table(np.array(keys), np.arange(1, len(keys) + 1, dtype=np.int32), NO_PIECE)
        self._costs, self._is_uncased = np.array(costs, np.float32), is_uncased

    def __call__(self, forms: Sequence[str]) -> Ints:
        """Return the rows of each form's first and last piece."""
        words = [f" {form.lower() if self._is_uncased else form}".encode() for form in forms]
        ends = np.empty((len(words), 2), np.int32)
        _cut(*_joined(words), self._table, self._costs, ends)
        return ends
