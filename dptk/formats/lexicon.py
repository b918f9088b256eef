"""This module reads a user's lexicon, in which each line has a form and then any of its lemma, UPOS, XPOS and FEATS."""

import csv
import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from dptk.corpus.corpus import Column
from dptk.files.source import numbered_lines, read_chunks, source_name
from dptk.formats.conll.dialects import UNIVERSAL_TAGS
from dptk.formats.lines import most, split_columns
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError

ANALYSIS_COLUMNS = Column.LEMMA, Column.UPOS, Column.XPOS, Column.FEATS
_UPOS_TAGS = UNIVERSAL_TAGS - {"CONJ"}  # a tag of UD's first version only
_LONGEST_LINE = 100_000  # that the csv module takes
_TITLE_LINES = 5  # among which a header is looked for
MAX_ANALYSES = 1000  # of one form


class Analysis(NamedTuple):
    """An empty string leaves the column to the model."""

    lemma: str = ""
    upos: str = ""
    xpos: str = ""
    feats: str = ""


def _kind(pairs: Sequence[tuple[str, str]], earlier: Sequence[Column]) -> Column | None:
    """Tell a column by its values, each of which comes with its form. The columns have a fixed order."""
    later = [column for column in ANALYSIS_COLUMNS if not earlier or column > earlier[-1]]
    fitting = {
        Column.FEATS: all("=" in value for _, value in pairs),
        Column.UPOS: all(value in _UPOS_TAGS for _, value in pairs),
        Column.LEMMA: most(not value.isupper() or value == form for form, value in pairs),
        Column.XPOS: True,
    }
    return next((c for c in (fitting if pairs else later) if c in later and fitting[c]), None)


def _columns(rows: Sequence[Sequence[str]], where: str) -> Sequence[Column]:
    width, found = max(map(len, rows)), list[Column]()
    if width > len(ANALYSIS_COLUMNS):
        return ANALYSIS_COLUMNS
    for k in range(1, width):
        if (kind := _kind([(row[0], row[k]) for row in rows if row[k:] and row[k] not in ("", "_")], found)) is None:
            advice = "start the file with a line that names the columns, such as FORM, LEMMA and UPOS"
            raise DataError(f"cannot tell what column {k + 1} holds; {advice}", where)
        found.append(kind)
    return found


def _header(row: Sequence[str], where: str) -> list[Column] | None:
    """Return the columns that a row names, if it is a header."""
    names = ["FORM" if name.upper() == "WORD" else name.upper() for name in row]
    known = {column.name: column for column in (Column.FORM, *ANALYSIS_COLUMNS)}
    if "FORM" not in names or (len(known.keys() & names) < 2 and list(row) != ["FORM"]):
        return None
    if not known.keys() >= set(names) or len(set(names)) < len(names):
        raise DataError(f"a lexicon's columns are any of {', '.join(known)}, each at most once", where)
    return [known[name] for name in names]


def _rows(lines: Mapping[int, str]) -> dict[int, list[str]]:
    """Split the lines as a spreadsheet or a person wrote them. In a plain list of forms, each line is one cell."""
    separator = next((mark for mark in ";," if most(mark in line.strip()[1:] for line in lines.values())), None)
    separator = "\t" if any("\t" in line.rstrip() for line in lines.values()) else separator
    if separator is None:
        rows = {number: split_columns(line.strip()) for number, line in lines.items()}
        is_table = most(
            any(cell in _UPOS_TAGS or "=" in cell or cell.isupper() for cell in row[1:]) for row in rows.values()
        )
        is_table = is_table or all(len(row) == 2 and row[0][:1].lower() == row[1][0] for row in rows.values())  # lemmas
        return rows if is_table else {number: [_unquoted(line.strip())] for number, line in lines.items()}
    return {number: [_unquoted(cell.strip()) for cell in _cells(line, separator)] for number, line in lines.items()}


def _cells(line: str, separator: str) -> list[str]:
    cells = line.split("\t") if separator == "\t" else next(csv.reader([line[:_LONGEST_LINE]], delimiter=separator))
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if len(cell) > 2 and cell[0] == cell[-1] == '"' else cell


def _require_forms_first(rows: Mapping[int, Sequence[str]], name: str) -> None:
    firsts = [row[0] for row in rows.values() if len(row) > 1]
    if most(re.fullmatch(r"_|\w+=\S+", first) or first in _UPOS_TAGS - {"X"} for first in firsts):
        advice = "put the forms first, or start the file with a line that names the columns, such as UPOS and FORM"
        raise DataError(f"the first column holds tags or features, not forms; {advice}", f"{name}:{min(rows)}")


def read_lexicon(path: str, encoding: str | None = None) -> dict[str, list[Analysis]]:
    """Return the analyses of each form. A form that stands alone has one analysis, which is empty."""
    name, lines = source_name(path), numbered_lines(read_chunks(path, encoding))
    rows = _rows({k: line for k, line in lines if line.strip() and not (line.startswith("# ") and "\t" not in line)})
    rows = {number: row for number, row in rows.items() if any(row)}
    headers = ((number, _header(row, f"{name}:{number}")) for number, row in islice(rows.items(), _TITLE_LINES))
    start, header = next(((number, names) for number, names in headers if names), (0, None))
    if header:
        at = header.index(Column.FORM)
        padded = {number: [*row, *[""] * (at + 1 - len(row))] for number, row in rows.items() if number > start}
        rows = {number: [row[at], *row[:at], *row[at + 1 :]] for number, row in padded.items()}
    if not rows:
        raise DataError("the lexicon has no entries; give a form, and any analysis of it, on each line", name)
    if not header:
        _require_forms_first(rows, name)
    columns = (
        [c for c in header if c != Column.FORM] if header else _columns(list(rows.values()), f"{name}:{min(rows)}")
    )
    at = columns.index(Column.FEATS) + 1 if Column.FEATS in columns else 0
    has_features = at and any("=" in row[at] for row in rows.values() if row[at:])  # then `_` means that there are none
    entries: dict[str, list[Analysis]] = {}
    for number, (form, *values) in rows.items():
        if not form:
            raise DataError("the form is empty; give it, or remove the line", f"{name}:{number}")
        if len(values) > len(columns):
            cause = f"a line needs a form and then up to {len(columns)} values, with tabs between them"
            raise DataError(f"{cause}; this has {counted(len(values) + 1, 'column')}", f"{name}:{number}")
        pairs = zip(columns, values, strict=False)
        given = {c.name.lower(): value for c, value in pairs if value != "_" or (has_features and c == Column.FEATS)}
        entries.setdefault(form, []).append(Analysis(**given))
        if len(entries[form]) > MAX_ANALYSES:
            raise DataError(f"'{form[:40]}' has over {MAX_ANALYSES:,} analyses; list fewer", f"{name}:{number}")
    log.info(f"{name}: {counted(len(entries), 'form')} with {', '.join(c.name for c in columns) or 'no analyses'}")
    return entries
