"""CoNLL-U Plus names its columns in a `# global.columns` line. A corpus that is read from it remembers that layout."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from dptk.corpus.corpus import Column, Corpus
from dptk.files.scanning import contains, count_lines
from dptk.files.source import Chunk
from dptk.formats.conll.reader import PAUSE, read_conll
from dptk.formats.tables.layout import SKIPPED, STANDARD, Layout, column_names, item_value
from dptk.runtime.errors import DataError

Text = TypeVar("Text", bound=bytes | memoryview)
_HEADER = re.compile(rb"^# *global\.columns *=(.*)\n", re.MULTILINE | re.IGNORECASE)
_ANY_CASE = b"lobal.columns", b"LOBAL.COL", b"lobal.Col"


def _with_layouts(chunks: Iterable[Chunk], name: str) -> Iterator[tuple[tuple[int, tuple[str, ...]], Chunk]]:
    """Cut the chunks at the lines that declare columns, and give each piece its section's number and layout."""
    section, names = 0, STANDARD
    for chunk in chunks:
        start, line = 0, chunk.first_line
        has_header = contains(chunk.data, _ANY_CASE[0]) or (line == 1 and any(text in chunk.data for text in _ANY_CASE))
        for header in _HEADER.finditer(chunk.data) if has_header else ():
            number = chunk.first_line + count_lines(chunk.data[: header.start()])
            try:
                declared = column_names(header[1].decode())
            except DataError as error:
                raise DataError(error.cause, f"{name}:{number}") from None
            if not declared == names == STANDARD:  # in plain CoNLL-U the line is a comment like any other
                if start < header.start():
                    yield (section, names), Chunk(chunk.data[start : header.start()], line)
                section = section + 1
                names = declared
                start = header.end()
                line = number + 1
        if chunk.is_pause or start < len(chunk.data):
            yield (section, names), Chunk(chunk.data[start:], line)


def read_declared(chunks: Iterable[Chunk], name: str, problems: list[DataError] | None) -> Iterator[Corpus]:
    """Read CoNLL-U, and follow any line that declares other columns."""
    for (_, names), pieces in groupby(_with_layouts(chunks, name), key=lambda pair: pair[0]):
        own = (chunk for _, chunk in pieces)
        if names == STANDARD:
            yield from read_conll(own, name, problems)
        else:
            for batch in Layout(names).read(own, name, problems):
                yield batch if batch is PAUSE else replace(batch, layout=names)


def layout_for(corpus: Corpus, needed: Sequence[Column] = ()) -> tuple[str, ...]:
    """Return the corpus's layout, followed by any of the needed columns that it lacks."""
    names = corpus.layout or STANDARD
    return (*names, *(column.name for column in needed if column.name not in names))


def header(names: Sequence[str]) -> bytes:
    return f"# global.columns = {' '.join(names)}\n".encode()


def in_layout(text: Text, names: Sequence[str]) -> Text | bytes:
    """Rewrite CoNLL-U in these columns. The further ones are taken out of MISC."""
    if tuple(names) == STANDARD:
        return text
    extras, lines = {*names} - {*STANDARD, SKIPPED}, []
    for line in str(text, "utf-8").split("\n"):
        if line and not line.startswith("#"):
            cells = dict(zip(STANDARD, line.split("\t"), strict=True))
            items = cells["MISC"].split("|")
            for name in extras:  # the last item of that name, since MISC may have had one of its own
                places = [k for k, item in enumerate(items) if item.startswith(f"{name}=")]
                cells[name] = item_value(items.pop(places[-1])) if places else "_"
            cells |= {"MISC": "|".join(items) or "_", SKIPPED: "_"}
            line = "\t".join(cells[name] for name in names)
        lines.append(line)
    return "\n".join(lines).encode()


def write_declared(batches: Iterable[Corpus], declared: Sequence[str] = ()) -> Iterator[bytes]:
    """Write each batch in its own layout, with a header wherever that differs from the one before."""
    for batch in batches:
        if (names := layout_for(batch)) != declared and not (names == STANDARD and _HEADER.match(batch.text.tobytes())):
            yield header(names)
        declared = names
        yield in_layout(batch.text.tobytes(), names)
