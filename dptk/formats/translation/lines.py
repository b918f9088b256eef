"""Text for translation: a sentence a line. Blank lines count, since files are matched line by line."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from dptk.corpus.corpus import Column
from dptk.files.source import numbered_lines, source_name
from dptk.formats.conll.reader import MESSAGES
from dptk.formats.conll.scanner import MAX_WORDS, Fault
from dptk.formats.plain import TEXT, split_by_rules
from dptk.formats.reading import Reader
from dptk.formats.record import Kind, Source
from dptk.runtime.console import counted
from dptk.runtime.errors import ConfigError, DataError

SEPARATOR = "|||"
_BATCH_WORDS = 500  # translating is slow, and a batch must be short enough for Ctrl-C


class Line(NamedTuple):
    tokens: list[str]
    where: str

    @property
    def size(self) -> int:
        """Measure the work of a line, which is something even if it is blank."""
        return len(self.tokens) + 1


Pair = tuple[Line, Line]


def line_batches(lines: Iterable[Line]) -> Iterator[list[Line]]:
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        if (size := size + line.size) >= _BATCH_WORDS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def lines_of(source: Source) -> Iterator[Line]:
    """A translation may look like anything, so only a format that the user has named is believed."""
    named = source.options.format
    if named and source.kind is not Kind.TEXT:
        for batch in source.batches():
            starts = enumerate(batch.bounds[:-1].tolist())
            yield from (Line(batch.strings(k, Column.FORM), batch.location(word)) for k, word in starts)
        return
    for number, text in numbered_lines(source.chunks):
        tokens = text.split()
        if named == TEXT.name and len(tokens) <= MAX_WORDS:
            tokens = [word.form for word in split_by_rules(text, number).words]
        if len(tokens) > MAX_WORDS:
            raise DataError(MESSAGES[Fault.TOO_LONG], f"{source.name}:{number}")
        yield Line(tokens, f"{source.name}:{number}")


def read_lines(reader: Reader, paths: Iterable[str | Path]) -> Iterator[Line]:
    return chain.from_iterable(map(lines_of, reader.sources(paths)))


def _sides(line: Line) -> Pair:
    if not line.tokens:
        return line, line
    if (count := line.tokens.count(SEPARATOR)) != 1:
        cause = f"the line has {count} of '{SEPARATOR}'; write 'source {SEPARATOR} target', with the spaces"
        raise DataError(cause, line.where)
    cut = line.tokens.index(SEPARATOR)
    return Line(line.tokens[:cut], line.where), Line(line.tokens[cut + 1 :], line.where)


def side_of(lines: Iterable[Line], side: int) -> Iterator[Line]:
    """The sources (0) or targets (1) of a file of pairs, which its first words reveal. Any other file as it is."""
    has_pairs = None
    for line in lines:
        if has_pairs is None and line.tokens:
            has_pairs = SEPARATOR in line.tokens
        yield _sides(line)[side] if has_pairs else line


def source_sides(reader: Reader, paths: Iterable[str | Path]) -> Iterator[Line]:
    return chain.from_iterable(side_of(lines_of(source), 0) for source in reader.sources(paths))


def require_same_length(first: Sequence[Line], second: Sequence[Line], first_name: str, second_name: str) -> None:
    if len(first) != len(second):
        cause = f"{second_name} has {counted(len(second), 'line')}, but {first_name} has {len(first):,}"
        surplus = max(first, second, key=len)[min(len(first), len(second))]
        raise DataError(f"{cause}; they must match line by line", surplus.where)


def matched(first: list[Line], second: list[Line], first_name: str, second_name: str) -> list[Pair]:
    """Line by line. The longer file may end in blank lines that the other lacks."""
    common = min(len(first), len(second))
    if any(line.tokens for line in (*first[common:], *second[common:])):
        require_same_length(first, second, first_name, second_name)
    return list(zip(first, second, strict=False))


def read_parallel(reader: Reader, paths: Iterable[str | Path]) -> list[Pair]:
    """Each path holds `source ||| target` lines, or else sources, whose targets are in the next path."""
    pairs: list[Pair] = []
    files = ((source_name(str(path)), list(read_lines(reader, [path]))) for path in paths)
    for name, lines in files:
        if SEPARATOR in next((line.tokens for line in lines if line.tokens), ()):
            pairs += map(_sides, lines)
        elif following := next(files, None):
            pairs += matched(lines, following[1], name, following[0])
        else:
            advice = f"name the target side's file after it, or write 'source {SEPARATOR} target' lines"
            raise ConfigError(f"this is only one side of a parallel text; {advice}", name)
    return pairs
