"""A layout names the columns of a table, and rewrites its lines as CoNLL-U.

A column that CoNLL-U lacks becomes an item of MISC, such as `NER=B-PER`, so nothing is lost. Each line stays one line,
so the CoNLL reader does the checking, and its messages have the right line numbers.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from dptk.corpus.corpus import Column, Corpus
from dptk.files.source import Chunk, numbered_lines, report
from dptk.formats.conll.reader import read_conll
from dptk.formats.lines import split_columns
from dptk.runtime.errors import DataError

STANDARD = tuple(column.name for column in Column)
SKIPPED = "_"
MAX_COLUMNS = 1000
_ALIASES = {"WORD": "FORM", "TOKEN": "FORM", "POS": "XPOS", "TAG": "XPOS", "POSTAG": "XPOS", "CPOSTAG": "UPOS"}
_ALIASES |= {"UPOSTAG": "UPOS", "XPOSTAG": "XPOS", "FEAT": "FEATS", "LABEL": "DEPREL", "-": SKIPPED}
_COMMENT = re.compile(r"# +(\S+ +=|new(doc|par)\b)")
_NEW_DOCUMENT = "-DOCSTART-"
_ESCAPES = {"\\": "\\\\", "|": "\\p"}
_ESCAPED = re.compile(r"\\[\\p]")

Row = list[str]


def standard_name(name: str) -> str:
    upper = _ALIASES.get(name.upper(), name.upper())
    return upper if upper in (*STANDARD, SKIPPED) else name


def column_names(text: str) -> tuple[str, ...]:
    """Read a list of column names, and raise DataError if it cannot describe a table of words."""
    names = tuple(map(standard_name, re.findall(r"[^\s,;]+", text)))
    named = [name for name in names if name != SKIPPED]
    if "FORM" not in names or len(set(named)) < len(named) or len(names) > MAX_COLUMNS or re.search("[=|]", text):
        raise DataError(
            f"the columns need FORM, and at most {MAX_COLUMNS:,} different names without = or |; correct them"
        )
    return names


def as_item(name: str, value: str) -> str:
    return f"{name}={value.translate(str.maketrans(_ESCAPES))}"


def item_value(item: str) -> str:
    return _ESCAPED.sub(lambda match: "|" if match[0][1] == "p" else "\\", item.partition("=")[2])


def split_row(line: str, width: int) -> Row:
    """Split a line at tabs or spaces or, if only that gives the right width, as a line of CSV."""
    row = line.split("\t") if line.count("\t") == width - 1 > 0 else split_columns(line)
    for separator in ",;" if len(row) != width else "":
        if (
            separator in line
            and len(cells := next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator))) == width
        ):
            return cells
    return row


class Layout:
    def __init__(self, names: Sequence[str], split: Callable[[str, int], Row] = split_row) -> None:
        self.names, self._split = tuple(names), split
        self._places = [self.names.index(name) if name in self.names else None for name in STANDARD]
        self._extras = [(k, name) for k, name in enumerate(names) if name not in (*STANDARD, SKIPPED)]

    def _conllu(self, row: Row, position: int) -> str:
        cells = [row[place].strip() or "_" if place is not None else "_" for place in self._places]
        cells[Column.ID] = cells[Column.ID] if self._places[Column.ID] is not None else str(position)
        items = [as_item(name, row[k]) for k, name in self._extras if row[k].strip() not in ("", "_")]
        cells[Column.MISC] = "|".join([cells[Column.MISC]] * (cells[Column.MISC] != "_") + items) or "_"
        return "\t".join(cells)

    def _is_comment(self, line: str, row: Row) -> bool:
        """Tell whether a line is a comment. Where the words come first, `#` may be a word."""
        is_word = self.names[0] != "ID" and len(row) == len(self.names) and not _COMMENT.match(line)
        return line.startswith("#") and not is_word

    def _chunks(self, chunks: Iterable[Chunk], name: str, problems: list[DataError] | None) -> Iterator[Chunk]:
        position, width = 0, len(self.names)
        for chunk in chunks:
            lines = []
            for number, line in () if chunk.is_pause else numbered_lines([chunk]):
                row = self._split(line, width) if line.strip(" \t") else []
                if not any(map(str.strip, row)):
                    line, position = "", 0
                elif row[0] == _NEW_DOCUMENT:
                    line = "# newdoc"
                elif not position and len(row) > 1 and tuple(map(standard_name, row)) == self.names:
                    line = ""  # a title line
                elif not self._is_comment(line, row):
                    if len(row) != width:
                        cause = f"wrong number of columns ({len(row)}), where {' '.join(self.names[:20])} makes {width}"
                        report(
                            DataError(f"{cause}; correct it, or name the columns with --columns", f"{name}:{number}"),
                            problems,
                        )
                    position += 1
                    line = self._conllu(row, position) if len(row) == width else "?"  # which spoils its sentence
                lines.append(line + "\n")
            yield Chunk("".join(lines).encode(), chunk.first_line)

    def read(self, chunks: Iterable[Chunk], name: str, problems: list[DataError] | None) -> Iterator[Corpus]:
        own: list[DataError] = []
        yield from read_conll(self._chunks(chunks, name, problems), name, None if problems is None else own)
        if problems is not None:
            places = {problem.where for problem in problems}
            for problem in own:
                if problem.where not in places:
                    problems.append(problem)
