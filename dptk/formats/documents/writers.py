"""This module writes the words of documents as CSV, TSV or JSON Lines.

Each writer takes the position at which its batches start, so that the outputs of shards can be joined.
"""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from dptk.corpus.corpus import Corpus
from dptk.formats.conll.surface import items_of, sentence_texts
from dptk.formats.documents.marks import Position
from dptk.formats.documents.words import COLUMNS, word_columns, word_table

# A spreadsheet would run such a cell. Those that start with quotes get one more, so that the change can be undone.
_FORMULA = re.compile(r"\n(?='*[^\S\n]*[=+\-@][^\n])")
_NUMBERS = "sentence", "id", "head", "start", "end"
_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False).encode
_LINE_ENDS = "\x85\u2028\u2029"  # JSON allows them in a string, but some readers of lines cut there


def _as_text(cells: Sequence[str | None]) -> Sequence[str | None]:
    text, count = _FORMULA.subn("\n'", "\n" + "\n".join([cell or "" for cell in cells]))
    return text.split("\n")[1:] if count and text.count("\n") == len(cells) else cells


def write_delimited(delimiter: str, batches: Iterable[Corpus], start: Position | None = None) -> Iterator[bytes]:
    """Yield a header, unless the batches follow others at `start`, and then a row for each word."""
    if start is None:
        yield f"{delimiter.join(COLUMNS)}\n".encode()
    position = start or Position()
    for batch in batches:
        table, text = word_table(batch, position), io.StringIO()
        columns = (cells if name in _NUMBERS else _as_text(cells) for name, cells in table.items())
        csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(zip(*columns, strict=True))
        yield text.getvalue().encode(errors="replace")


def _sentence_objects(batch: Corpus) -> list[dict[str, Any]]:
    columns, mapping = word_columns(batch), lru_cache(None)(items_of)
    for name in ("lemma", "upos", "xpos", "deprel", "deps"):
        columns[name] = [None if value == "_" else value for value in columns[name]]
    columns["id"], columns["head"] = batch.positions.tolist(), [k if k >= 0 else None for k in batch.heads.tolist()]
    columns["feats"], columns["misc"] = (list(map(mapping, columns[name])) for name in ("feats", "misc"))
    words = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    spans = zip(sentence_texts(batch), pairwise(batch.bounds.tolist()), strict=True)
    return [{"text": text, "words": words[start:end]} for text, (start, end) in spans]


def write_json_lines(batches: Iterable[Corpus], start: Position | None = None) -> Iterator[bytes]:
    """Yield an object for each document. A long document is written as it comes, like any other."""
    position, ending, comma = start or Position(), "", ""
    for batch in batches:
        starts, sentences, pieces = position.advance(batch), _sentence_objects(batch), []
        for (first, name), (end, _) in pairwise([(0, None), *starts, (len(batch), None)]):
            if name is not None:
                pieces.append(f'{ending}{{"id":{_to_json(name)},"sentences":[')
                ending, comma = "]}\n", ""
            if first < end:
                pieces.append(comma + _to_json(sentences[first:end])[1:-1])
                comma = ","
        text = "".join(pieces)
        for line_end in _LINE_ENDS:
            text = text.replace(line_end, f"\\u{ord(line_end):04x}")
        yield text.encode(errors="replace")
    yield ending.encode()
