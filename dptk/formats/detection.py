"""This module tells a file's format from its first lines."""

from collections.abc import Iterator
from itertools import chain, islice

from dptk.files.source import Chunk
from dptk.formats.documents.detection import unnamed_documents
from dptk.formats.foreign import foreign_format
from dptk.formats.record import Format, Match, Opening, all_formats
from dptk.runtime.errors import DataError

_SAMPLE_LINES = 200
_SAMPLE_BYTES = 1 << 22
_LINE_CHARACTERS = 2000
_LENIENT = "tagged", "malttab", "table", "words"  # files of other formats can have their shapes


def _best_format(opening: Opening, name: str) -> Format:
    matches = []
    for candidate in all_formats():
        matches.append((candidate.detect(opening), candidate))
        if matches[-1][0] is Match.SHAPED:
            break
    match, best = max(matches, key=lambda pair: pair[0])
    if match is not Match.SHAPED or best.name in _LENIENT:
        is_treebank = match is Match.SHAPED
        if cause := unnamed_documents(opening.all_lines, name, is_treebank) or foreign_format(opening):
            raise DataError(cause, f"{name}:1")
    return best


def detect_format(
    chunks: Iterator[Chunk], name: str, has_tokeniser: bool = False
) -> tuple[Format | None, Iterator[Chunk]]:
    """Return the format, or None for a blank file, and the same chunks again.

    A pipe whose writer pauses is judged by the lines that have come.
    """
    seen: list[Chunk] = []
    sample: list[str] = []
    size = 0
    for chunk in chunks:
        seen.append(chunk)
        lines = (line for line in chunk.data.split(b"\n") if line.strip())
        sample += [line.decode()[:_LINE_CHARACTERS] for line in islice(lines, _SAMPLE_LINES - len(sample))]
        size += len(chunk.data)
        if len(sample) == _SAMPLE_LINES or size > _SAMPLE_BYTES or (chunk.is_pause and sample):
            break
    sample = [line for line in sample if line.strip(" \t")]
    return (_best_format(Opening(sample, has_tokeniser), name) if sample else None), chain(seen, chunks)
