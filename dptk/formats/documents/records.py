"""This module finds the text and the id in each row of a table, or in each object of JSON Lines."""

import codecs
import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

from dptk.corpus.corpus import Corpus
from dptk.files.skipping import CAUSES, MARK, Skipped
from dptk.files.source import Chunk, report
from dptk.formats.documents.delimited import OPENING_LINES, Header, likeliest_header, possible_headers, rows_after
from dptk.formats.documents.detection import advice_to_name, listing
from dptk.formats.options import InputOptions
from dptk.formats.prose.documents import NOT_TEXT, Document, DocumentReader, runs_of
from dptk.formats.prose.format import warn_without_tokeniser
from dptk.formats.record import Source
from dptk.runtime.errors import DataError

Record = tuple[int, tuple[str | None, str] | DataError]  # a line, and the id and text that start there or their fault
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r+(?=[^\r\n]))")
_LINE_BREAK = re.compile("[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
_JSON = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None)  # so that 7.10 stays 7.10


def _lines(chunks: Iterable[Chunk]) -> Iterator[str]:
    """Yield the lines with their own endings, since those inside a cell count in its offsets."""
    decoder, held = codecs.getincrementaldecoder("utf-8-sig")(), list[str]()
    for chunk in chunks:
        held.append(decoder.decode(chunk.raw))
        if "\n" in held[-1] or "\r" in held[-1]:
            text = "".join(held)
            end = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1
            lines = _LINE.findall(text, 0, end + 1)
            held = [text[sum(map(len, lines)) :]]
            yield from lines
    yield from filter(None, ["".join(held)])


def _matches(wanted: str, names: Collection[str]) -> list[str]:
    """Return the names that are spelt as `wanted` is, or else those that differ from it only in letter case."""
    exact = [name for name in names if name == wanted]
    return exact or [name for name in names if name.strip().casefold() == wanted.strip().casefold()]


def _find(wanted: str | None, names: Collection[str]) -> str:
    if wanted is None:
        raise DataError(advice_to_name(names))
    if len(found := _matches(wanted, names)) != 1:
        raise DataError(f"{'more than one' if found else 'no'} column is named {wanted!r}; there are {listing(names)}")
    return found[0]


def _header(opening: list[str], wanted: str | None) -> Header | None:
    """Return the fullest row that has the wanted name, or else the likeliest, whose names a message can list."""
    headers = list(possible_headers(opening))
    naming = [header for header in headers if wanted is not None and _matches(wanted, header.names)]
    fullest = max(naming, key=lambda header: (sum(map(bool, header.names)), -header.end), default=None)
    return fullest or likeliest_header(opening) or next(iter(headers), None)


def table_records(lines: Iterator[str], options: InputOptions) -> Iterator[Record]:
    opening = list(islice(lines, OPENING_LINES))
    if (header := _header(opening, options.text_column)) is None:
        return
    names = header.names
    text_at = names.index(_find(options.text_column, names))
    id_at = None if options.id_column is None else names.index(_find(options.id_column, names))
    fewest = max(number for number, name in enumerate(names, 1) if name)
    for line, row in rows_after(header, chain(opening, lines)):
        if isinstance(row, DataError):
            yield line, row
        elif not any(map(str.strip, row)) or (len(names) > 1 and [cell.strip() for cell in row] == names):
            continue
        elif len(row) < fewest or any(row[len(names) :]):
            advice = f"put quotation marks around a cell with {header.delimiter!r} or a line break"
            yield line, DataError(f"the header has {len(names)} cells and this row has {len(row)}; {advice}")
        else:
            yield line, (None if id_at is None else row[id_at], row[text_at])


def _string(values: Mapping[str, Any], wanted: str | None) -> str:
    value = values[wanted if wanted is not None and wanted in values else _find(wanted, values)]
    if not isinstance(value, str | None):
        raise DataError(f"the value of {wanted!r} is not a string; name another column")
    return value or ""


def json_records(lines: Iterator[str], options: InputOptions) -> Iterator[Record]:
    for number, line in enumerate(lines, 1):
        if not (line := line.removeprefix("\ufeff").strip()):
            continue
        try:
            if not isinstance(values := _JSON.decode(line), dict):
                raise DataError("this is not a JSON object; give one object on each line")
            name = None if options.id_column is None else _string(values, options.id_column)
            yield number, (name, _string(values, options.text_column))
        except (json.JSONDecodeError, RecursionError) as error:
            cause = getattr(error, "msg", "nested too deeply")
            yield number, DataError(f"this is not valid JSON ({cause}); give one object on each line")
        except DataError as error:
            yield number, error


def _fault(name: str | None, text: str, skips: bool) -> str | None:
    if name is not None and (not name.strip() or _LINE_BREAK.search(name)):
        return "the id is empty or has a line break; give one on one line, or leave out --id-column"
    if skips and (mark := MARK.search(text + (name or ""))):
        return CAUSES[mark[0]]
    if fault := NOT_TEXT.search(text + (name or "")):
        return f"U+{ord(fault[0]):04X} is not text; remove it"
    return None


def _documents(source: Source, records: Iterator[Record]) -> Iterator[Document]:
    problems = source.options.problems
    try:
        for number, (line, record) in enumerate(records, 1):
            cause = record.cause if isinstance(record, DataError) else _fault(*record, isinstance(problems, Skipped))
            if cause:
                report(DataError(cause, f"{source.name}:{line}"), problems, "the document")
            elif isinstance(record, tuple):
                yield Document(record[0] or f"{source.id_prefix}{number}", record[1], line)
    except DataError as error:
        raise DataError(error.cause, error.where or source.name) from None


def read_records(
    records: Callable[[Iterator[str], InputOptions], Iterator[Record]], source: Source
) -> Iterator[Corpus]:
    """Yield the sentences of each record's text. A document with no id gets its record's number."""
    warn_without_tokeniser(source)
    runs = runs_of(_documents(source, records(_lines(source.chunks), source.options)))
    return chain.from_iterable(map(DocumentReader(source).read, runs))
