"""This module lays out parsed sentences as a table with a row for each word."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.formats.conll.surface import spans_of
from dptk.formats.documents.marks import Position

_OF_HEAD = Column.FORM, Column.LEMMA, Column.UPOS
COLUMNS = (
    *("document", "sentence", *(column.name.lower() for column in Column), "start", "end"),
    *(f"head_{column.name.lower()}" for column in _OF_HEAD),
)
_WORD = re.compile(r"\n([0-9]+\t.*)")
_MULTIWORD = re.compile(rb"\n([0-9]+)-([0-9]+)\t([^\t]*)\t.*TokenRange=([0-9]+):([0-9]+)")
_RANGE_IN_MISC = re.compile(r"(?m)^(?:(.*?)\|?TokenRange=([0-9]+):([0-9]+)(.*)|(.*))")


def _spans_in_multiword_tokens(batch: Corpus, forms: list[str]) -> Iterator[tuple[int, tuple[int, int]]]:
    tokens = list(_MULTIWORD.finditer(b"\n" + batch.text.tobytes()))
    firsts = np.searchsorted(batch.fields[:, 0], [token.start() for token in tokens]).tolist()
    for first, token in zip(firsts, tokens, strict=True):
        words = forms[first : first + int(token[2]) - int(token[1]) + 1]
        yield from enumerate(spans_of(token[3].decode(), words, int(token[4]), int(token[5])), first)


def word_columns(batch: Corpus) -> dict[str, list[Any]]:
    """Return the ten columns as strings, and each word's offsets, which are taken out of MISC."""
    cells = "\t".join(_WORD.findall("\n" + batch.text.tobytes().decode())).split("\t") if len(batch) else []
    columns: dict[str, list[Any]] = {column.name.lower(): cells[column :: len(Column)] for column in Column}
    found = _RANGE_IN_MISC.findall("\n".join(columns["misc"])) if cells else []
    columns["misc"] = [whole or (before + after).lstrip("|") or "_" for before, _, _, after, whole in found]
    starts, ends = ([int(own[k]) if own[k] else None for own in found] for k in (1, 2))
    for word, (start, end) in _spans_in_multiword_tokens(batch, columns["form"]):
        starts[word], ends[word] = start, end
    return columns | {"start": starts, "end": ends}


def word_table(batch: Corpus, position: Position) -> dict[str, list[Any]]:
    """Return the batch's values for each of `COLUMNS`, and move the position past it. A root's head has None."""
    names, before = [position.document], position.sentences
    starts = position.advance(batch)
    owners = np.searchsorted([first for first, _ in starts], batch.sentence_of_word, side="right")
    documents = np.array(names + [name for _, name in starts], object)[owners]
    sentences = batch.sentence_of_word.astype(np.int64) + before + 1
    table = {"document": documents.tolist(), "sentence": sentences.tolist(), **word_columns(batch)}
    heads = np.where(batch.heads > 0, np.arange(batch.word_count) - batch.positions + batch.heads, -1)
    for name in (column.name.lower() for column in _OF_HEAD):
        table[f"head_{name}"] = np.array([*table[name], None], object)[heads].tolist()
    return table
