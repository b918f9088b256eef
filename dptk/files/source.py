"""This module reads input as chunks of whole UTF-8 lines, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import lzma
import os
import re
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain, count, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from dptk.files.folders import STDIN
from dptk.files.pipes import blocks_and_pauses
from dptk.files.scanning import count_lines, surely_valid_bytes
from dptk.files.skipping import CAUSES, LONG_LINE, MARKING, NUL, Skipped
from dptk.runtime.errors import ConfigError, DataError

CHUNK_BYTES = 1 << 18
MAX_LINE_BYTES = 1 << 20
_BLOCKS_OF_A_SIZE, _DOUBLINGS = 6, 3  # blocks grow slowly, so that several threads can share a small file
_FEW_NULS = 8
_SPACES_BYTES = 1 << 24  # a line may be this long if it records the white space around a word
_LOOK_AHEAD = 1 << 14  # bytes in which to look for the end of a sentence

_RECORDS_SPACES = re.compile(rb"[0-9-]+(?:\t[^\t\n]*){8}\t[^\t\n]{0,99}Spaces(?:After|Before|InToken)=")
_NAME_THE_ENCODING = "name the file's encoding, for example --encoding latin-1"
_COMPRESSIONS: tuple[tuple[tuple[bytes, ...], Any], ...] = (
    ((b"\x1f\x8b",), gzip),
    (tuple(b"BZh%d%s" % (n, block) for n in range(1, 10) for block in (b"1AY&SY", b"\x17rE8P")), bz2),
    ((b"\xfd7zXZ\x00",), lzma),
)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Chunk(NamedTuple):
    """A chunk holds whole lines of valid UTF-8, each ending in LF, with no CRLF and no byte-order mark."""

    data: bytes
    first_line: int
    raw: bytes = b""  # the same text as it came, before its line ends were tidied

    @property
    def is_pause(self) -> bool:
        """Tell whether this empty chunk says that the writer of a pipe has stopped for now."""
        return not self.data


def source_name(path: str) -> str:
    return "<stdin>" if path == STDIN else path


class _Rewound:
    """This stream replays the first bytes, which were read to identify it, because a pipe cannot seek back."""

    def __init__(self, start: bytes, rest: Any) -> None:
        self._start, self._rest = start, rest

    def blocks_and_pauses(self, sizes: Iterator[int]) -> Iterator[bytes]:
        return blocks_and_pauses(self._start, self._rest, sizes)

    @property
    def is_file(self) -> bool:
        """Tell whether this is a plain file. On some systems, pipes and terminals also claim that they can seek."""
        try:
            return stat.S_ISREG(os.fstat(self._rest.fileno()).st_mode)
        except OSError:  # a stream in memory
            return False

    def to_blank_line(self, size: int) -> int:
        """Return a size of about this much for the next block, so that it ends with a sentence.

        Nothing is then left over for the next block, which would have to be copied to be joined to it.
        """
        here = self._rest.tell()
        self._rest.seek(here + size)
        ahead = self._rest.read(_LOOK_AHEAD)
        self._rest.seek(here)
        return size + ahead.find(b"\n\n") + 2

    def read(self, size: int) -> bytes:
        taken, self._start = self._start[:size], self._start[size:]
        return taken + self._rest.read(size - len(taken))


def _first_bytes(stream: Any) -> bytes:
    """Read enough to recognise a compression or a byte-order mark, without waiting on a pipe for more than that."""
    marks = [*(mark for marks, _ in _COMPRESSIONS for mark in marks), *(mark for mark, _ in _BYTE_ORDER_MARKS)]
    start = b""
    while any(mark.startswith(start) and mark != start for mark in marks) and (more := stream.read1(CHUNK_BYTES)):
        start += more
    return start


@contextmanager
def open_bytes(path: str) -> Iterator[Any]:
    """Open a file or stdin as a stream of bytes, decompressing it if necessary."""
    try:
        with ExitStack() as opened:
            raw = sys.stdin.buffer if path == STDIN else opened.enter_context(Path(path).open("rb"))
            start = _first_bytes(raw)
            stream = _Rewound(start, raw)
            for signatures, module in _COMPRESSIONS:
                if start.startswith(signatures):
                    stream = opened.enter_context(module.open(stream))
            yield stream
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or f"damaged compressed data ({error})"
        raise DataError(f"cannot be read: {cause}", source_name(path)) from error


def starts_with(path: str, magic: bytes) -> bool:
    """Return whether stdin, or a file after any decompression, starts with `magic`. No input is used up."""
    if path == STDIN:
        stream: Any = sys.stdin.buffer
        if hasattr(stream, "peek"):
            return stream.peek(len(magic)).startswith(magic)
        start = stream.read(len(magic))
        stream.seek(-len(start), os.SEEK_CUR)
        return start == magic
    if not Path(path).is_file():
        return False
    with open_bytes(path) as stream:
        return stream.read(len(magic)) == magic


def _block_sizes(stream: Any) -> Iterator[int]:
    yield from [CHUNK_BYTES] * _BLOCKS_OF_A_SIZE
    sizes = (CHUNK_BYTES << min(k // _BLOCKS_OF_A_SIZE, _DOUBLINGS) for k in count(_BLOCKS_OF_A_SIZE))
    yield from map(stream.to_blank_line, sizes) if isinstance(stream, _Rewound) and stream.is_file else sizes


def _blocks(path: str, with_pauses: bool) -> Iterator[bytes]:
    with open_bytes(path) as stream:
        sizes = _block_sizes(stream)
        if with_pauses and isinstance(stream, _Rewound):
            yield from stream.blocks_and_pauses(sizes)
        else:
            yield from takewhile(bool, map(stream.read, sizes))


def _choose_encoding(start: bytes, requested: str | None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    try:
        "a".encode(requested or "utf-8")
    except (LookupError, ValueError):
        raise ConfigError(f"unknown encoding '{requested}'; give one such as utf-8 or latin-1") from None
    return codecs.lookup(requested or "utf-8").name


def _utf16_advice(start: bytes) -> str | None:
    """Return the way to read a file whose NUL bytes show it to be UTF-16 without a byte-order mark."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < max(len(start) / 40, 3 * min(even, odd), 2):
        return None
    return f"this looks like UTF-16 without a byte-order mark; pass --encoding utf-16-{'le' if odd > even else 'be'}"


def marked_blocks(path: str, requested: str | None, with_pauses: bool = False) -> Iterator[bytes]:
    """Do as `read_blocks` does, but put a mark in place of each byte that is not text."""
    blocks = _blocks(path, with_pauses)
    start = next(blocks, b"")
    decoder = codecs.getincrementaldecoder(encoding := _choose_encoding(start, requested))(MARKING)
    if not encoding.startswith(("utf-16", "utf-32")) and start.count(0) > max(len(start) / 100, _FEW_NULS):
        raise DataError(_utf16_advice(start) or "this is not text", f"{source_name(path)}:1")
    for block in chain([start or None], blocks, [None]):
        if (data := decoder.decode(block or b"", final=block is None).replace("\0", NUL).encode()) or block == b"":
            yield data


def read_blocks(
    path: str, requested: str | None, advice: str = _NAME_THE_ENCODING, with_pauses: bool = False
) -> Iterator[bytes]:
    """Read a file or stdin as UTF-8, in blocks that may end anywhere. An empty block is a pause in a pipe.

    The later blocks are larger, since the work on each block matters in a long file.
    """
    blocks = _blocks(path, with_pauses)
    start = next(blocks, b"")
    encoding = _choose_encoding(start, requested)
    decoder = codecs.getincrementaldecoder(encoding)()
    if encoding == "utf-8" and b"\0" in start and (cause := _utf16_advice(start)):
        raise DataError(cause, f"{source_name(path)}:1")
    line = 1
    for block in chain([start or None], blocks, [None]):
        data, skipped = block or b"", 0
        try:
            if encoding == "utf-8":
                unchecked = decoder.getstate()[0] + data
                decoder.reset()
                decoder.decode(unchecked[(skipped := surely_valid_bytes(unchecked)) :], final=block is None)
            else:
                data = decoder.decode(data, final=block is None).encode()
        except UnicodeError as error:
            line += unchecked.count(b"\n", 0, skipped) if skipped else 0
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].decode(encoding, "replace").count("\n")
            raise DataError(f"not valid {encoding}; {advice}", f"{source_name(path)}:{line}") from None
        if b"\0" in data:
            line += data.count(b"\n", 0, data.index(b"\0"))
            advice = "for UTF-16 without a byte-order mark, pass --encoding utf-16-le or utf-16-be"
            raise DataError(f"a NUL byte, so this is not text; {advice}", f"{source_name(path)}:{line}")
        line += count_lines(data)
        if data or block == b"":
            yield data


def _tidy(lines: bytes) -> bytes:
    if b"\r" in lines:
        lines = lines.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
    if codecs.BOM_UTF8[:1] in lines:
        lines = lines.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return lines


def read_chunks(path: str, encoding: str | None = None, encoding_advice: str = _NAME_THE_ENCODING) -> Iterator[Chunk]:
    """Read a file or stdin. A byte-order mark overrides `encoding`; with neither, the text is UTF-8."""
    return tidy_chunks(read_blocks(path, encoding, encoding_advice), source_name(path))


def _long_line(data: bytes) -> slice | None:
    """Return where the first line stands that is too long, if there is one."""
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        if (end := data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)) < 0:
            end = data.find(b"\n", start) % (len(data) + 1)
            if end - start > _SPACES_BYTES or not _RECORDS_SPACES.match(data, start):
                return slice(start, end)
        start = end + 1
    return None


def tidy_chunks(blocks: Iterable[bytes], name: str, marks: bool = False) -> Iterator[Chunk]:
    """Cut blocks of UTF-8 into whole lines, with tidy line endings. With `marks`, an over-long line becomes a mark."""
    line, unfinished, ends_in_cr = 1, b"", False
    for block in blocks:
        if not block:
            yield Chunk(b"", line)
            continue
        data = unfinished + block
        if line == 1 and b"\r" in data.partition(b"\n")[0].rstrip(b"\r"):
            if b"\n" in data.rstrip(b"\r\n"):
                raise DataError("some lines end in CR alone, and others in LF; give all the same ending", f"{name}:1")
            ends_in_cr = True
        raw, data = data, data.replace(b"\r", b"\n") if ends_in_cr else data
        while long := _long_line(data):
            if not marks:
                raise DataError(CAUSES[LONG_LINE], f"{name}:{line + count_lines(data[: long.start])}")
            raw, data = (own[: long.start] + LONG_LINE.encode() + own[long.stop :] for own in (raw, data))
        end = data.rfind(b"\n") + 1
        unfinished = data[end:]
        if end:
            line += (line_count := count_lines(data))  # while the data is still in the processor's cache
            yield Chunk(_tidy(lines := data[:end]), line - line_count, raw[:end] if ends_in_cr else lines)
    if unfinished:
        yield Chunk(_tidy(unfinished + b"\n"), line, unfinished)


def loose_chunks(blocks: Iterable[bytes], name: str, marks: bool = False) -> Iterator[Chunk]:
    """Pass on blocks as they are, for a format that reads `raw` and counts its own lines."""
    return (Chunk(block, 1, block) for block in blocks)


def numbered_lines(chunks: Iterable[Chunk]) -> Iterator[tuple[int, str]]:
    for chunk in chunks:
        yield from enumerate(chunk.data[:-1].decode().split("\n"), chunk.first_line)


def setting_lines(path: str) -> Iterator[tuple[str, list[str]]]:
    """Yield the `file:line` and the fields of each line of a settings file, skipping comments and blank lines."""
    for number, line in numbered_lines(read_chunks(path, encoding_advice="save the file as UTF-8")):
        if line.strip() and not line.lstrip().startswith("#"):
            yield f"{source_name(path)}:{number}", line.split()


def report(error: DataError, problems: list[DataError] | None, unit: str = "the sentence") -> None:
    """Raise the error, unless problems are being collected. The unit is what is then left out."""
    if problems is None:
        raise error
    if isinstance(problems, Skipped):
        problems.append(error, unit)
    else:
        problems.append(error)
