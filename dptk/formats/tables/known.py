"""This module recognises the tables of the CoNLL shared tasks and of CoreNLP, and reads any table by named columns."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, islice

from dptk.corpus.corpus import Corpus
from dptk.files.source import numbered_lines
from dptk.formats.brackets.detection import are_trees
from dptk.formats.conll.dialects import UNIVERSAL_TAGS
from dptk.formats.conll.reader import HEAD
from dptk.formats.lines import most, split_columns
from dptk.formats.record import Format, Kind, Match, Opening, Source
from dptk.formats.tables.layout import STANDARD, Layout, Row, column_names, split_row, standard_name
from dptk.runtime.errors import DataError

_SAMPLE_LINES = 200
_SPAN_TAG = re.compile(r"O|[BIESLU]-\S+")
_CHUNK_TAG = re.compile(r".-(NP|VP|PP|NC|VC|PC)")
_CORENLP = "ID", "FORM", "LEMMA", "XPOS", "NER", "HEAD", "DEPREL"
_CONLL_2009 = "ID", "FORM", "LEMMA", "XPOS", "FEATS", "HEAD", "DEPREL", "PRED", "APREDS"
_LONGEST_WORD = 15  # characters, of most words


def _numbers_words(rows: Sequence[Row]) -> bool:
    return rows[0][0] == "1" and most(row[0].isdigit() for row in rows)


def _detect_2009(opening: Opening) -> Match:
    fits = (
        len(r) >= 12 and HEAD.fullmatch(r[8]) and HEAD.fullmatch(r[9]) and r[12:13] in ([], ["Y"], ["_"])
        for r in opening.rows
    )
    return Match.SHAPED if _numbers_words(opening.rows) and most(fits) and not opening.declares_columns else Match.NO


def _split_2009(line: str, width: int) -> Row:
    """Take the gold value of each pair of columns or, where that is `_`, the predicted one."""
    row = split_columns(line)
    if len(row) < 12:
        return row if len(row) != width else [*row, "_"]
    lemma, tag, features, head, label = (row[k + (row[k] == "_")] for k in range(2, 12, 2))
    arguments = ",".join(row[14:]) if set(row[14:]) - {"_"} else "_"
    return [*row[:2], lemma, tag, features if row[4] == "_" else row[6], head, label, "".join(row[13:14]), arguments]


def _detect_corenlp(opening: Opening) -> Match:
    fits = most(len(row) == len(_CORENLP) and HEAD.fullmatch(row[5]) for row in opening.rows)
    return Match.SHAPED if _numbers_words(opening.rows) and fits and not opening.declares_columns else Match.NO


def _title(line: str) -> tuple[str, ...] | None:
    """Return the columns that a title line names, if it is one."""
    names = [standard_name(name) for name in re.split(r"[\s,;]+", line.strip())]
    is_title = "FORM" in names and len({*names} & {*STANDARD}) >= max(2, len(names) / 2) and len({*names}) == len(names)
    return tuple(names) if is_title and not re.search("[=|]", line) else None


def _column_name(values: Sequence[str], forms: Sequence[str]) -> str | None:
    if all(map(_SPAN_TAG.fullmatch, values)):
        return "Chunk" if any(map(_CHUNK_TAG.fullmatch, values)) else "NER"
    if all(value in UNIVERSAL_TAGS for value in values):
        return "UPOS"
    if most(value.isupper() and value != form for value, form in zip(values, forms, strict=True)):
        return "XPOS"
    is_alike = most(value[:1].lower() == form[:1].lower() for value, form in zip(values, forms, strict=True))
    return "LEMMA" if is_alike else None


def _guessed_columns(opening: Opening) -> tuple[str, ...] | None:
    """Name the columns of a table like CoNLL-2003's, which has the word and then its tags."""
    if title := _title(opening.lines[0]):
        return title
    rows = [row for row in opening.rows if row[0] != "-DOCSTART-"] or [[]]
    width = sorted(map(len, rows))[len(rows) // 2]
    fitting = [row for row in rows if len(row) == width]
    if width < 2 or len(fitting) < max(0.9 * len(rows), 2):
        return None
    forms, *columns = zip(*fitting, strict=True)
    names = [_column_name(column, forms) for column in columns]
    if names[-1] is None or (None in names and names[-1] not in ("Chunk", "NER")) or set(names) == {"LEMMA"}:
        return None
    if most(form.isupper() for form in forms if form.isalpha()) and not {"Chunk", "NER", "UPOS"} & set(names):
        return None  # it is text in capitals
    return "FORM", *(name if name and name not in names[:k] else f"Column{k + 2}" for k, name in enumerate(names))


def _detect_table(opening: Opening) -> Match:
    is_malttab = all(line.count("\t") == 1 for line in opening.lines) and not _title(opening.lines[0])
    if is_malttab or opening.declares_columns or _numbers_words(opening.rows) or not _guessed_columns(opening):
        return Match.NO
    return Match.NO if are_trees(opening.lines) else Match.SHAPED


def _read_table(source: Source) -> Iterator[Corpus]:
    first = list(islice(source.chunks, 1))
    lines = [line for _, line in islice(numbered_lines(first), 2 * _SAMPLE_LINES) if line.strip(" \t")]
    if source.options.columns:
        names: Sequence[str] | None = column_names(source.options.columns)
    else:
        names = _guessed_columns(Opening(lines[:_SAMPLE_LINES])) if lines else ["FORM"]
    if names is None:
        raise DataError("cannot tell what the columns hold; name them, as in --columns FORM,XPOS", f"{source.name}:1")
    return Layout(names, _whole_line if len(names) == 1 else split_row).read(
        chain(first, source.chunks), source.name, source.options.problems
    )


def _whole_line(line: str, width: int) -> Row:
    return line.strip(" \t").split("\t")


def _is_mark(text: str) -> bool:
    return all(unicodedata.category(character)[0] == "P" for character in text)


def _detect_words(opening: Opening) -> Match:
    """Look for a stop alone on a line, since a line of a script without spaces may be a whole sentence."""
    words = [line.strip() for line in opening.lines]
    are_short = 9 * sum(len(row) > 1 or len(row[0]) > _LONGEST_WORD for row in opening.rows) < len(words)
    stops = sum(len(word) == 1 and _is_mark(word) and word not in "-*#_" for word in words[1:])
    clinging = sum(_is_mark(word[-1:]) and not _is_mark(word) for word in words)
    return Match.SHAPED if are_short and stops > clinging and "\t" not in "".join(words) else Match.NO


def _read_with(layout: Layout, source: Source) -> Iterator[Corpus]:
    return layout.read(source.chunks, source.name, source.options.problems)


def _format(name: str, detect: Callable[[Opening], Match], read: Callable[[Source], Iterator[Corpus]]) -> Format:
    return Format(name, Kind.DEPENDENCIES, detect, read, passes_pauses=True)


CONLL_2009 = _format("conll2009", _detect_2009, partial(_read_with, Layout(_CONLL_2009, _split_2009)))
CORENLP = _format("corenlp", _detect_corenlp, partial(_read_with, Layout(_CORENLP)))
TABLE = _format("table", _detect_table, _read_table)
WORDS = _format("words", _detect_words, partial(_read_with, Layout(["FORM"], _whole_line)))
