"""This module counts lines, checks UTF-8 and looks for strings in blocks of bytes.

Kernels take the large blocks, which they scan many times as fast as Python does, and while other threads run.
"""

import numpy as np

from dptk.runtime.arrays import Bytes
from dptk.runtime.intrinsics import MARKED_BYTES, count_bits, lowest_bit, mark_bytes
from dptk.runtime.jit import inline, kernel, wide

LARGE_BYTES = 1 << 19  # a smaller block is not worth loading a kernel for
_NEWLINE = ord("\n")


@kernel
def _count_lines(data: Bytes) -> int:
    total = 0
    for start in range(0, len(data), MARKED_BYTES):
        total += count_bits(mark_bytes(data, start, len(data), _NEWLINE, _NEWLINE))
    return total


def count_lines(data: bytes) -> int:
    array = np.frombuffer(data, np.uint8)
    return _count_lines(array) if len(data) >= LARGE_BYTES else int(np.count_nonzero(array == _NEWLINE))


@inline
def _character_size(data: Bytes, at: int) -> int:
    """Return the length of the valid character of several bytes that starts here, or 0 if there is none."""
    first = wide(data[at])
    size = 2 + (first >= 0xE0) + (first >= 0xF0)
    if not 0xC2 <= first <= 0xF4 or at + size > len(data):
        return 0
    point = first & 0x7F >> size
    for k in range(1, size):
        if data[at + k] & 0xC0 != 0x80:
            return 0
        point = point << 6 | wide(data[at + k]) & 0x3F
    is_shortest = size == 2 or point >= (0x800 if size == 3 else 0x10000)
    return size if is_shortest and point <= 0x10FFFF and not 0xD800 <= point <= 0xDFFF else 0


@kernel
def _valid_bytes(data: Bytes) -> int:
    at = wide(0)
    while at < len(data):
        if data[at] < 0x80:
            marks = mark_bytes(data, at, len(data), 0x80, 0xFF)
            size = lowest_bit(marks) if marks else MARKED_BYTES
        else:
            size = _character_size(data, wide(at))
        if size == 0:
            return at
        at += size
    return len(data)


def surely_valid_bytes(data: bytes) -> int:
    """Return the length of a start of the data that is whole characters of UTF-8. The caller must check the rest."""
    return _valid_bytes(np.frombuffer(data, np.uint8)) if len(data) >= LARGE_BYTES else 0


@kernel
def _contains(data: Bytes, text: Bytes) -> bool:
    last = len(text) - 1
    for start in range(0, len(data) - last, MARKED_BYTES):
        marks = mark_bytes(data, start, len(data), text[0], text[0])
        marks &= mark_bytes(data, start + last, len(data), text[last], text[last])
        while marks:
            at = start + lowest_bit(marks)
            matched = 1
            marks = marks & marks - 1
            while matched < last and data[at + matched] == text[matched]:
                matched += 1
            if matched >= last:
                return True
    return False


def contains(data: bytes | memoryview, text: bytes) -> bool:
    """Return whether the data contains the text, which is not empty."""
    if len(data) < LARGE_BYTES:
        return text in bytes(data)
    return _contains(np.frombuffer(memoryview(data).toreadonly(), np.uint8), np.frombuffer(text, np.uint8))
