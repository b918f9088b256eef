"""This kernel checks CoNLL lines, copies them in normalised form and indexes their fields, in one pass."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import NO_HEAD
from dptk.corpus.text import copy_bytes
from dptk.runtime.arrays import Bytes, Ints, Longs
from dptk.runtime.intrinsics import MARKED_BYTES, find_byte, lowest_bit, mark_bytes
from dptk.runtime.jit import helper, inline, kernel, natural, wide

MAX_WORDS = 10_000
_COLUMNS, _SHORT_COLUMNS, _FORM, _HEAD = 10, 8, 1, 6
_TAB, _NEWLINE, _SPACE, _HASH, _DASH, _DOT, _UNDERSCORE, _ZERO = b"\t\n #-._0"
_NOT_A_NUMBER = -2


class Fault(IntEnum):
    NONE = 0
    COLUMN_COUNT = 1
    BAD_ID = 2
    ID_SEQUENCE = 3
    EMPTY_FORM = 4
    BAD_HEAD = 5
    HEAD_RANGE = 6
    TOO_LONG = 7
    NO_WORDS = 8
    BAD_RANGE = 9


class Index(NamedTuple):
    """An index holds the arrays that `scan` fills: the fields of a `Corpus`, and the faults that it finds."""

    text: Bytes
    fields: Ints
    heads: Ints
    lines: Longs
    bounds: Ints
    gaps: Ints
    faults: Longs  # [fault, 3]: line, Fault, a number for the message
    cells: Longs  # [column, 2]: scratch for where the fields of one line start and end

    @staticmethod
    def for_text(size: int, lines: int) -> "Index":
        return Index(
            text=np.empty(size + _COLUMNS * lines + 1, np.uint8),  # each column may gain a `_`
            fields=np.empty((lines, _COLUMNS + 1), np.int32),
            heads=np.empty(lines, np.int32),
            lines=np.empty(lines, np.int64),
            bounds=np.zeros(lines + 1, np.int32),
            gaps=np.empty(lines, np.int32),
            faults=np.empty((2 * lines, 3), np.int64),
            cells=np.empty((_COLUMNS + 1, 2), np.int64),
        )


@inline
def _number(data: Bytes, start: int, end: int) -> int:
    value = 0 if 0 < end - start < 10 else _NOT_A_NUMBER
    for at in range(start, end):
        digit = wide(data[at]) - _ZERO
        if value == _NOT_A_NUMBER or not 0 <= digit <= 9:
            return _NOT_A_NUMBER
        value = 10 * value + digit
    return value


@helper
def _is_range_or_empty_node(data: Bytes, start: int, end: int) -> bool:
    for at in range(start, end):
        if data[at] == _DASH or data[at] == _DOT:
            return _number(data, start, at) >= 0 and _number(data, at + 1, end) >= 0
    return False


@helper
def _range_of(data: Bytes, start: int, end: int) -> tuple[int, int]:
    """Return the first and last word of a range, or two zeros for an empty node."""
    for at in range(start, end):
        if data[at] == _DASH:
            return _number(data, start, at), _number(data, at + 1, end)
    return 0, 0


@helper
def _split(data: Bytes, start: int, end: int, cells: Longs) -> int:
    """Store the bounds of a line's fields in `cells`, and return their number.

    Tabs separate the fields. In a line without tabs, runs of spaces do.
    """
    count, cells[0, 0] = 0, start
    for block in range(start, end, MARKED_BYTES):
        tabs = mark_bytes(data, block, end, _TAB, _TAB)
        while tabs:
            if count < _COLUMNS:
                cells[natural(count), 1] = at = block + lowest_bit(tabs)
                cells[natural(count) + 1, 0] = at + 1
            count, tabs = count + 1, tabs & tabs - 1
    if count:
        cells[min(count, _COLUMNS), 1] = end
        return count + 1
    for at in range(start, end):
        if data[at] != _SPACE:
            if at == start or data[at - 1] == _SPACE:
                cells[min(count, _COLUMNS), 0] = at
                count += 1
            cells[min(count - 1, _COLUMNS), 1] = at + 1
    return count


@inline
def _copy_row(data: Bytes, count: int, out: Index, word: int, written: int) -> int:
    """Write the line in `cells` as ten tab-separated columns, and note where they start."""
    start, is_tidy = out.cells[0, 0], count == _COLUMNS and data[out.cells[0, 1]] == _TAB
    for column in range(_COLUMNS):
        out.fields[word, column] = written + out.cells[column, 0] - start
        is_tidy &= out.cells[column, 0] < out.cells[column, 1]
    if is_tidy:
        written = copy_bytes(data, start, out.cells[_COLUMNS - 1, 1], out.text, written) + 1
    for column in range(0 if is_tidy else _COLUMNS):
        out.fields[word, column] = written
        if column < count and out.cells[column, 0] < out.cells[column, 1]:
            written = copy_bytes(data, out.cells[column, 0], out.cells[column, 1], out.text, written)
        else:
            out.text[written] = _UNDERSCORE
            written += 1
        out.text[written] = _TAB
        written += 1
    out.text[written - 1] = _NEWLINE
    out.fields[word, _COLUMNS] = written
    return written


@inline
def _note(out: Index, faults: int, line: int, fault: Fault, detail: int) -> int:
    out.faults[faults, 0] = line
    out.faults[faults, 1] = fault.value
    out.faults[faults, 2] = detail
    return faults + 1


@kernel
def scan(data: Bytes, line: int, is_last: bool, out: Index) -> tuple[int, int, int, int, int]:
    """Index the sentences in `data`, which holds whole lines from number `line` on, leaving out faulty ones.

    Returns the bytes and lines consumed, the bytes and sentences written, and the number of faults.
    An unfinished sentence is not consumed unless `is_last`.
    """
    start = written = words = sentences = faults = 0
    consumed = 0
    next_line = line
    kept_bytes = 0
    kept_faults = 0  # as of the last sentence's end
    width = last_id = 0  # of the sentence in hand; its width is 0 until its first row
    range_first = range_last = range_line = 0  # of its latest range
    while start < len(data) + is_last:
        end = newline = find_byte(data, start, wide(_NEWLINE))
        while end > start and (data[end - 1] == _TAB or data[end - 1] == _SPACE):
            end -= 1
        first_word = out.bounds[sentences]

        if end == start and width:
            length = max(words - first_word, last_id)
            if length == 0 and faults == kept_faults:
                faults = _note(out, faults, line - 1, Fault.NO_WORDS, length)
            if 0 < length < range_last:
                faults = _note(out, faults, range_line, Fault.BAD_RANGE, range_first)
            for word in range(first_word, words):
                if out.heads[word] > length:
                    faults = _note(out, faults, out.lines[word], Fault.HEAD_RANGE, length)
            if faults == kept_faults:
                out.text[written] = _NEWLINE
                written += 1
                out.gaps[sentences] = out.fields[first_word, 0] - kept_bytes
                sentences += 1
                out.bounds[sentences] = words
            else:
                written, words = kept_bytes, wide(first_word)
            consumed = newline + 1
            next_line = line + 1
            kept_bytes = written
            kept_faults = faults
            width = last_id = range_last = 0
        elif end > start and data[start] == _HASH:
            end = newline
            while data[end - 1] == _TAB:
                end -= 1
            written = copy_bytes(data, start, end, out.text, written) + 1
            out.text[written - 1] = _NEWLINE
        elif end > start:
            count = _split(data, start, end, out.cells)
            is_shaped = count == _COLUMNS or count == _SHORT_COLUMNS
            width = width or (count if is_shaped else _COLUMNS)
            word_id = _number(data, out.cells[0, 0], out.cells[0, 1])
            if count != width:
                faults = _note(out, faults, line, Fault.COLUMN_COUNT, count)
            elif word_id == _NOT_A_NUMBER:
                if _is_range_or_empty_node(data, out.cells[0, 0], out.cells[0, 1]):
                    written = _copy_row(data, count, out, words, written)
                    first, last = _range_of(data, out.cells[0, 0], out.cells[0, 1])
                    if (first or last) and not range_last < first == last_id + 1 <= last:
                        faults = _note(out, faults, line, Fault.BAD_RANGE, max(last_id, range_last) + 1)
                    elif last:
                        range_first, range_last, range_line = first, last, line
                else:
                    faults = _note(out, faults, line, Fault.BAD_ID, count)
            else:
                head_start, head_end = out.cells[_HEAD, 0], out.cells[_HEAD, 1]
                is_blank = head_end - head_start == 1 and data[head_start] == _UNDERSCORE
                head = NO_HEAD if is_blank else _number(data, head_start, head_end)
                if word_id != last_id + 1 and word_id != words - first_word + 1:
                    faults = _note(out, faults, line, Fault.ID_SEQUENCE, last_id + 1)
                elif word_id == MAX_WORDS + 1:
                    faults = _note(out, faults, line, Fault.TOO_LONG, word_id)
                elif out.cells[_FORM, 0] == out.cells[_FORM, 1]:
                    faults = _note(out, faults, line, Fault.EMPTY_FORM, word_id)
                elif head == _NOT_A_NUMBER:
                    faults = _note(out, faults, line, Fault.BAD_HEAD, word_id)
                written = _copy_row(data, count, out, words, written)
                out.heads[words], out.lines[words] = head, line
                words += 1
            last_id = word_id if word_id >= 0 else last_id
        start, line = newline + 1, line + 1
    if is_last:  # comments after the last sentence are kept
        return len(data), line, written, sentences, faults
    return consumed, next_line, kept_bytes, sentences, faults
