"""These kernels apply edit scripts to the bytes of a corpus, as `edit_scripts.apply_script` does to strings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import KEEP, Column, Corpus
from dptk.corpus.text import Replacements, copy_bytes, replace_fields
from dptk.runtime.arrays import Bytes, Ints, byte_array, require_within
from dptk.runtime.jit import inline, kernel, natural, wide
from dptk.tagging.edit_scripts import CASES, Edits, in_case

ANY_BYTE = "\n"  # in an old suffix, it matches whatever the form has
NO_FIT = -1
_ANY_BYTE, _TAB = ord(ANY_BYTE), ord("\t")
_LOWER, _KEEP, _TITLE, _UPPER = range(len(CASES))
_PARTS = len(Edits._fields)
_OLD_PREFIX, _NEW_PREFIX, _OLD_INFIX, _NEW_INFIX, _OLD_SUFFIX, _NEW_SUFFIX = range(1, _PARTS)
_FORM = int(Column.FORM)
_CASED_LIMIT = 0x1F000  # no later character has a case


@cache
def cased_letters() -> Ints:
    """Return a row for each letter that has a case: its code point, and those of its small and capital forms."""
    letters = "".join(c for c in map(chr, range(_CASED_LIMIT)) if c.lower() != c or c.upper() != c)
    return np.array([list(map(ord, in_case(case, letters))) for case in ("keep", "lower", "upper")], np.int32).T.copy()


def script_text(scripts: Sequence[str]) -> Bytes:
    return byte_array("".join(script + "\t" for script in scripts).encode())


def script_names(text: Bytes) -> list[str]:
    """Return the scripts of which `script_text` made this text."""
    parts = text.tobytes().decode().split("\t")[:-1]
    return ["\t".join(parts[start : start + _PARTS]) for start in range(0, len(parts), _PARTS)]


class Scripts(NamedTuple):
    """This is a list of scripts in the form that kernels read."""

    text: Bytes  # every part of every script, with a tab after each
    starts: Ints  # [part + 1]
    cases: Ints  # [script]: an index into CASES
    shifts: Ints  # [code point, 2]: what to add for its small and its capital form
    growth: int  # no script adds more bytes than this, apart from the change of case

    @staticmethod
    def of(text: Bytes, letters: Ints) -> "Scripts":
        """Index the result of `script_text`. A model keeps its `cased_letters`, which vary with Python's version."""
        starts = np.append(0, np.flatnonzero(text == _TAB) + 1).astype(np.int32)
        if text.ndim != 1 or len(starts) % _PARTS != 1 or starts[-1] != len(text):
            raise ValueError("the lemmatiser's scripts are incomplete")
        require_within(letters, 0, _CASED_LIMIT, "lemmatiser's letters")
        cases = (text[starts[:-1:_PARTS], None] == [ord(case[0]) for case in CASES]).argmax(axis=1)
        shifts = np.zeros((_CASED_LIMIT, 2), np.int32)
        shifts[letters[:, 0]] = letters[:, 1:] - letters[:, :1]
        return Scripts(text, starts, cases.astype(np.int32), shifts, int(np.diff(starts[::_PARTS]).max()))


def case_room(fields: Ints) -> int:
    """Return a number of bytes that holds any one of the forms, in any case."""
    return 2 * int((fields[:, Column.LEMMA] - fields[:, Column.FORM]).max(initial=0))


@inline
def read_character(text: Bytes, at: int) -> tuple[int, int]:
    """Return the code point that starts at `at`, and where the next one starts."""
    point = wide(text[natural(at)])
    if point < 0xC0:
        return point, at + 1
    size = 2 + (point >= 0xE0) + (point >= 0xF0)
    point &= 0x7F >> size
    for k in range(1, size):
        point = point << 6 | text[at + k] & 0x3F
    return point, at + size


@inline
def _write_character(point: int, target: Bytes, at: int) -> int:
    if point < 0x80:
        target[at] = point
        return at + 1
    size = 2 + (point >= 0x800) + (point >= 0x10000)
    target[at] = 0xF00 >> size & 0xFF | point >> 6 * (size - 1)
    for k in range(1, size):
        target[at + k] = 0x80 | point >> 6 * (size - 1 - k) & 0x3F
    return at + size


@inline
def write_in_case(shifts: Ints, case: int, text: Bytes, start: int, end: int, target: Bytes) -> int:
    """Write `text[start:end]` in one of CASES at the start of `target`, and return its size."""
    size = 0
    while start < end:
        point, start = read_character(text, start)
        if case != _KEEP and point < _CASED_LIMIT:
            point += shifts[point, 1 if case == _UPPER or (case == _TITLE and size == 0) else 0]
        size = _write_character(point, target, size)
    return size


@inline
def _size(scripts: Scripts, part: int) -> int:
    return scripts.starts[part + 1] - scripts.starts[part] - 1


@inline
def _stands_at(scripts: Scripts, part: int, form: Bytes, at: int) -> bool:
    for k in range(_size(scripts, part)):
        byte = scripts.text[scripts.starts[part] + k]
        if byte != form[at + k] and byte != _ANY_BYTE:
            return False
    return True


@inline
def _write_part(scripts: Scripts, part: int, target: Bytes, at: int) -> int:
    return copy_bytes(scripts.text, wide(scripts.starts[part]), scripts.starts[part + 1] - 1, target, at)


@inline
def write_edited(scripts: Scripts, script: int, form: Bytes, size: int, target: Bytes, at: int) -> int:
    """Write the lemma of `form[:size]`, which is in the script's case. Return where it ends, or NO_FIT."""
    first = script * _PARTS
    start, end = _size(scripts, first + _OLD_PREFIX), size - _size(scripts, first + _OLD_SUFFIX)
    if start > end or not _stands_at(scripts, first + _OLD_SUFFIX, form, end):
        return NO_FIT
    infix_size = _size(scripts, first + _OLD_INFIX)
    infix = end - infix_size
    while infix >= start and not _stands_at(scripts, first + _OLD_INFIX, form, infix):
        infix -= 1
    if infix < start or not _stands_at(scripts, first + _OLD_PREFIX, form, wide(0)):
        return NO_FIT
    written = copy_bytes(form, start, infix, target, _write_part(scripts, first + _NEW_PREFIX, target, at))
    written = _write_part(scripts, first + _NEW_INFIX, target, written)
    written = copy_bytes(form, infix + infix_size, end, target, written)
    written = _write_part(scripts, first + _NEW_SUFFIX, target, written)
    return written if written > at else NO_FIT


@kernel
def _spell(scripts: Scripts, text: Bytes, fields: Ints, chosen: Ints, form: Bytes, new: Replacements) -> None:
    """Write each word's lemma to the pool."""
    at = 0
    for word in range(len(chosen)):
        if chosen[word] != KEEP:
            script = wide(chosen[word])
            start = wide(fields[word, _FORM])
            end = fields[word, _FORM + 1] - 1
            size = write_in_case(scripts.shifts, wide(scripts.cases[script]), text, start, end, form)
            written = write_edited(scripts, script, form, size, new.pool, at)
            if written == NO_FIT:
                written = copy_bytes(text, start, end, new.pool, at)
            at = written
        new.choices[0, word], new.pool_offsets[word + 1] = KEEP if chosen[word] == KEEP else word, at


def with_lemmas(corpus: Corpus, scripts: Scripts, chosen: Ints) -> Corpus:
    """Return a copy with the lemmas that the chosen scripts make. KEEP keeps a lemma, and a misfit copies the form."""
    count = corpus.word_count
    if len(chosen) != count or chosen.max(initial=0) >= len(scripts.cases) or chosen.min(initial=0) < KEEP:
        raise ValueError("each word needs a valid script")
    form_bytes = int((corpus.fields[:, Column.LEMMA] - corpus.fields[:, Column.FORM]).sum())
    pool = np.empty(2 * form_bytes + int(np.diff(scripts.starts[::_PARTS])[chosen].sum()), np.uint8)
    columns, choices = np.array([Column.LEMMA], np.int32), np.empty((1, count), np.int32)
    new = Replacements(columns, choices, np.zeros(1, np.int32), pool, np.zeros(count + 1, np.int32))
    _spell(scripts, corpus.text, corpus.fields, chosen, np.empty(case_room(corpus.fields), np.uint8), new)
    fields = np.empty_like(corpus.fields)
    return replace(corpus, text=replace_fields(corpus.text, corpus.fields, new, fields), fields=fields)
