"""This module reads the rows of a CSV or TSV file, as spreadsheets and scripts save them."""

import csv
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from dptk.runtime.errors import DataError

OPENING_LINES = 50  # the header must be among these
_DELIMITERS = ",", ";", "\t", "|"
_NO_DELIMITER = "\x1f"  # in a table of one column, a comma is part of the text
_MOST_CELL_CHARACTERS = 1 << 26


class Header(NamedTuple):
    names: list[str]
    delimiter: str
    end: int  # the number of its last line
    following: list[list[str]]  # the other rows of the opening that are not blank

    @property
    def regularity(self) -> float:
        """Return the share of the following rows that have a cell for each name."""
        return sum(len(row) == len(self.names) for row in self.following) / max(len(self.following), 1)


def possible_headers(opening: Sequence[str]) -> Iterator[Header]:
    """Yield each row of the first lines as a header, under each delimiter."""
    csv.field_size_limit(max(csv.field_size_limit(), _MOST_CELL_CHARACTERS))
    for delimiter in _DELIMITERS:
        reader, rows = csv.reader(opening, delimiter=delimiter), []
        with suppress(csv.Error):
            for row in reader:
                if any(map(str.strip, row)):
                    rows.append((row, reader.line_num))
        for number, (row, end) in enumerate(rows, 1):
            names, following = [cell.strip() for cell in row], [later for later, _ in rows[number:]]
            yield Header(names, delimiter if len(row) > 1 else _NO_DELIMITER, end, following)


def likeliest_header(opening: Sequence[str]) -> Header | None:
    """Return the first row that has a name in most cells and as many cells as most later rows. A title has not."""
    headers = [
        header
        for header in possible_headers(opening)
        if header.regularity > 0.5 and sum(map(bool, header.names)) > max(len(header.names) / 2, 1)
    ]
    return min(headers, key=lambda header: (header.end, -len(header.names)), default=None)


def _is_unquoted(lines: Sequence[str], width: int) -> bool:
    """Tell whether these lines, which a quotation mark joins, are each a row of a TSV file that quotes nothing."""
    return width > 1 and all(line.count("\t") + 1 == width for line in lines if line.strip())


def rows_after(header: Header, lines: Iterator[str]) -> Iterator[tuple[int, list[str] | DataError]]:
    """Yield the line on which each row starts, and its cells or its fault. `lines` starts at the top of the file."""
    lines, number, width = islice(lines, header.end, None), header.end + 1, len(header.names)
    returned, taken = deque[str](), list[str]()

    def next_line() -> str:
        taken.append(returned.popleft() if returned else next(lines))
        return taken[-1] if len(taken) > 1 else taken[-1].removeprefix("\ufeff")  # files may have been joined

    while (first := next(iter(next_line, None), None)) is not None:
        row: list[str] | DataError = first.rstrip("\r\n").split(header.delimiter)
        if '"' in first:
            try:
                quoted = next(
                    csv.reader(chain([first], iter(next_line, None)), delimiter=header.delimiter, strict=True)
                )
            except csv.Error:
                quoted = None
            if quoted is not None and not (len(taken) > 1 and header.delimiter == "\t" and _is_unquoted(taken, width)):
                row = quoted
            else:
                returned.extendleft(reversed(taken[1:]))
                del taken[1:]
                if header.delimiter not in ("\t", _NO_DELIMITER):
                    row = DataError('a quotation mark is not closed at the end of its cell; inside a cell, write ""')
        yield number, row
        number += len(taken)
        taken.clear()
