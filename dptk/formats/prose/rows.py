"""This kernel writes tokens as CoNLL-U, with all that is needed to rebuild the text."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.characters import Points, is_space
from dptk.corpus.text import copy_bytes
from dptk.formats.prose.tokens import ONE_WORD, Passages, Tokens
from dptk.runtime.arrays import Bytes, Flags, Ints, Longs, byte_array, offsets_of
from dptk.runtime.jit import helper, inline, kernel, wide

_TAB, _NEWLINE, _SPACE, _BAR, _BACKSLASH, _ZERO = b"\t\n |\\0"
_HEX = byte_array(b"0123456789ABCDEF")
_ESCAPES = np.zeros(128, np.uint8)
_ESCAPES[list(b" \t\r\n|\\")] = list(b"strnp\\")
_STRINGS = (
    *(b"# newpar\n", b"\n# text = ", b"\t_\t_\t_\t_\t_\t_\t_\t", b"_|", b"-", b":", b"\\u"),
    *(b"SpaceAfter=No", b"SpacesAfter=", b"SpacesBefore=", b"SpacesInToken=", b"TokenRange="),
)
_NEWPAR, _TEXT, _EMPTY, _NOTHING, _DASH, _COLON, _UNICODE, _NO_SPACE, _AFTER, _BEFORE, _INSIDE, _RANGE = range(12)
_POOL, _POOL_BOUNDS = byte_array(b"".join(_STRINGS)), offsets_of(np.array(list(map(len, _STRINGS))))
_BYTES_PER_CHARACTER, _BYTES_PER_ROW = 16, 192  # at most


class Place(NamedTuple):
    """This says where a batch lies in its document, and how its sentences are written."""

    offset: int  # characters before it
    continues: bool  # whether it starts inside a paragraph
    by_line: bool  # if so, a sentence has the number of its line, and no paragraphs are marked
    has_ranges: bool
    ends_document: bool
    counts_lines: bool  # if not, all words of a document are said to stand on its first line


class Parts(NamedTuple):
    """A batch holds one part of a long document, or several short documents. Each has at least one token."""

    starts: Longs  # [part]: in the text
    ends: Longs
    lines: Longs  # [part]: its first line in the file
    sentences: Longs  # [part]: the number of its first sentence
    heading_bounds: Ints  # [part + 1]: in `headings`
    headings: Bytes  # the comments that come before each part

    @staticmethod
    def of(spans: Sequence[tuple[int, int, int, int]], headings: Sequence[bytes]) -> "Parts":
        """Take the first four fields for one part after another."""
        bounds = offsets_of(np.array(list(map(len, headings)), np.int32))
        starts, ends, lines, sentences = np.array(spans, np.int64).T.copy()
        return Parts(starts, ends, lines, sentences, bounds, byte_array(b"".join(headings)))


class _Batch(NamedTuple):
    points: Points
    seen: Points  # the same, with LF for each line end, and 0 for a character that only breaks a line
    bounds: Ints
    starts: Ints
    ends: Ints
    closes: Flags
    expansion_ids: Ints
    first_words: Ints  # [expansion + 1]
    word_bounds: Ints  # [word + 1]: in `words`
    words: Bytes
    id_comment: Bytes  # up to the sentence's number


@helper
def _string(number: int, out: Bytes, at: int) -> int:
    return copy_bytes(_POOL, wide(_POOL_BOUNDS[number]), wide(_POOL_BOUNDS[number + 1]), out, at)


@inline
def _byte(value: int, out: Bytes, at: int) -> int:
    out[np.uint64(at)] = value
    return at + 1


@helper
def _number(value: int, out: Bytes, at: int) -> int:
    end, rest = at + 1, value // 10
    while rest:
        end, rest = end + 1, rest // 10
    for place in range(end - 1, at - 1, -1):
        out[place], value = _ZERO + value % 10, value // 10
    return end


@inline
def _utf8(point: int, out: Bytes, at: int) -> int:
    if point < 0x80:
        return _byte(point, out, at)
    more = 1 + (point >= 0x800) + (point >= 0x10000)
    at = _byte((0xFF80 >> more & 0xFF) | point >> 6 * more, out, at)
    for k in range(more - 1, -1, -1):
        at = _byte(0x80 | point >> 6 * k & 0x3F, out, at)
    return at


@helper
def _plain(points: Points, start: int, end: int, out: Bytes, at: int) -> int:
    """Write the text with one space for each run of white space."""
    was_space = False
    for k in range(start, end):
        point = wide(points[np.uint64(k)])
        if not is_space(point):
            at = _utf8(point, out, at) if point else at
        elif not was_space:
            at = _byte(_SPACE, out, at)
        was_space = is_space(point)
    return at


@helper
def _escaped(key: int, points: Points, start: int, end: int, is_token: bool, out: Bytes, at: int) -> int:
    at = _string(key, out, at)
    for k in range(start, end):
        point = wide(points[k])
        if point < len(_ESCAPES) and _ESCAPES[point]:
            at = _byte(wide(_ESCAPES[point]), out, _byte(_BACKSLASH, out, at))
        elif is_space(point) or not is_token:
            at = _string(wide(_UNICODE), out, at)
            for shift in range(12, -1, -4):
                at = _byte(wide(_HEX[point >> shift & 15]), out, at)
        else:
            at = _utf8(point, out, at)
    return _byte(_BAR, out, at)


@helper
def _misc(batch: _Batch, place: Place, token: int, limits: tuple[int, int, int, int], out: Bytes, at: int) -> int:
    """Write MISC and end the line. `limits` has the span that the token accounts for, and the span of its part."""
    before, after, part_start, part_end = limits
    points = batch.points
    start = wide(batch.starts[token])
    end = wide(batch.ends[token])
    first = at
    is_last = place.ends_document and after == part_end
    if after == end and (place.by_line or not is_last):  # SpaceAfter=No is invalid if a new document follows
        at = _byte(_BAR, out, _string(wide(_NO_SPACE), out, at))
    elif is_last or after != end + 1 or points[end] != _SPACE:
        at = _escaped(wide(_AFTER), points, end, after, False, out, at)
    if before < start:
        at = _escaped(wide(_BEFORE), points, before, start, False, out, at)
    for k in range(start + 1, end):
        if not batch.seen[k] or (is_space(wide(points[k])) and (points[k] != _SPACE or points[k - 1] == _SPACE)):
            at = _escaped(wide(_INSIDE), points, start, end, True, out, at)
            break
    if place.has_ranges:
        at = _number(place.offset + start - part_start, out, _string(wide(_RANGE), out, at))
        at = _byte(_BAR, out, _number(place.offset + end - part_start, out, _string(wide(_COLON), out, at)))
    at = _string(wide(_NOTHING), out, at) if at == first else at
    return _byte(_NEWLINE, out, at - 1)


@helper
def _comments(batch: _Batch, first: int, number: int, out: Bytes, at: int) -> int:
    at = _number(number, out, copy_bytes(batch.id_comment, 0, len(batch.id_comment), out, at))
    at, token = _string(wide(_TEXT), out, at), first
    while True:
        at = _plain(batch.seen, wide(batch.starts[token]), wide(batch.ends[token]), out, at)
        if batch.closes[token]:
            return _byte(_NEWLINE, out, at)
        token += 1
        if batch.starts[token] > batch.ends[token - 1]:
            at = _byte(_SPACE, out, at)


@kernel
def _write(batch: _Batch, parts: Parts, place: Place, out: Bytes, lines: Longs) -> int:
    at = words = word_id = passage = line = sentence = 0
    part, part_start, part_end, counted, written = -1, 0, 0, 0, 0  # all but the first are places in the text
    for token in range(len(batch.starts)):
        start, end = wide(batch.starts[token]), wide(batch.ends[token])
        if start >= part_end:
            part += 1
            part_start, part_end = parts.starts[part], parts.ends[part]
            line, sentence, counted, written = parts.lines[part], parts.sentences[part], part_start, part_start
            heading_start, heading_end = wide(parts.heading_bounds[part]), wide(parts.heading_bounds[part + 1])
            at = copy_bytes(parts.headings, heading_start, heading_end, out, at)
        for k in range(counted, start if place.counts_lines else 0):
            line += batch.seen[k] == _NEWLINE or batch.points[k] == _NEWLINE
        counted, opens_passage = start, token == 0 and not place.continues
        while start >= batch.bounds[passage + 1]:
            passage, opens_passage = passage + 1, True
        if word_id == 0:
            at = _string(wide(_NEWPAR), out, at) if opens_passage and not place.by_line else at
            at = _comments(batch, token, line if place.by_line else sentence, out, at)
        expansion = batch.expansion_ids[token]
        first, last = (
            (0, 0) if expansion == ONE_WORD else (batch.first_words[expansion], batch.first_words[expansion + 1])
        )
        at = _number(word_id + 1, out, at)
        if first < last:
            at = _number(word_id + last - first, out, _string(wide(_DASH), out, at))
        at = _string(wide(_EMPTY), out, _plain(batch.seen, start, end, out, _byte(_TAB, out, at)))
        after = min(wide(batch.bounds[passage + 1]), part_end)
        after = min(after, wide(batch.starts[token + 1])) if token + 1 < len(batch.starts) else after
        at, written = _misc(batch, place, token, (written, after, part_start, part_end), out, at), after
        for word in range(first, last):
            at = _byte(_TAB, out, _number(word_id + 1 + word - first, out, at))
            at = copy_bytes(batch.words, wide(batch.word_bounds[word]), wide(batch.word_bounds[word + 1]), out, at)
            at = _byte(_NEWLINE, out, _string(wide(_NOTHING), out, _string(wide(_EMPTY), out, at)) - 1)
        for _ in range(max(last - first, 1)):
            lines[words] = line
            words = words + 1
            word_id = word_id + 1
        if batch.closes[token]:
            at = _byte(_NEWLINE, out, at)
            word_id = 0
            sentence = sentence + 1
    return at


def write_rows(
    passages: Passages, seen: Points, tokens: Tokens, parts: Parts, place: Place, id_prefix: str
) -> tuple[bytes, Longs]:
    """Return the CoNLL-U of one or more tokens, and the line of the input on which each word stands."""
    starts, ends, closes, ids, expansions, hidden = tokens
    if len(hidden):
        seen = seen.copy()
        seen[hidden] = 0
    if not (closes[-1] and np.all(starts < ends) and np.all(ends <= np.append(starts[1:], passages.bounds[-1]))):
        raise ValueError("the tokens are not sentences of this text")
    if starts[-1] >= parts.ends[-1] or parts.ends[-1] > len(passages.points) or starts[0] < parts.starts[0]:
        raise ValueError("a token lies outside the documents")
    words = [word.encode() for expansion in expansions for word in expansion]
    first_words, word_bounds = (offsets_of(np.array(list(map(len, own)), np.int32)) for own in (expansions, words))
    pool, id_comment = byte_array(b"".join(words)), byte_array(f"# sent_id = {id_prefix}".encode())
    batch = _Batch(passages.points, seen, passages.bounds, *tokens[:4], first_words, word_bounds, pool, id_comment)
    lines = np.empty(np.append(np.diff(first_words), 1)[ids].sum(), np.int64)
    row_bytes = _BYTES_PER_ROW + len(id_comment) + max(map(len, words), default=0)
    size = _BYTES_PER_CHARACTER * len(passages.points) + row_bytes * (len(ids) + len(lines)) + len(parts.headings)
    out = np.empty(size, np.uint8)
    return out[: _write(batch, parts, place, out, lines)].tobytes(), lines
