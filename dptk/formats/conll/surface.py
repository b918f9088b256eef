"""This module reads the tokens of sentences as they were written, where a multiword token stands for its words."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from dptk.corpus.corpus import Column, Corpus

NO_SPACE = "SpaceAfter=No"
_BREAK = re.compile(r"# *new(?:par|doc)(?![a-z])")
_TEXT = re.compile(r"(?m)^# *text *= *(.*)")
RUN_SENTENCES = 200  # sentences are judged in runs of this many, since a file may join several treebanks
_FEWEST_MARKS, _EMPTY_SHARE = 10, 0.9


class Token(NamedTuple):
    form: str
    misc: str
    words: list[list[str]]  # the columns of each

    @property
    def has_space(self) -> bool:
        return NO_SPACE not in self.misc or NO_SPACE not in self.misc.split("|")


class Surface(NamedTuple):
    comments: list[str]
    tokens: list[Token]

    @property
    def opens_paragraph(self) -> bool:
        return any(map(_BREAK.match, self.comments))

    @property
    def text(self) -> str | None:
        return next((match[1] for match in map(_TEXT.match, self.comments) if match), None)

    @property
    def as_written(self) -> str:
        return "".join(token.form + " " * token.has_space for token in self.tokens[:-1]) + self.tokens[-1].form


def surface_of(block: str) -> Surface:
    surface, covered = Surface([], []), 0
    for line in block.split("\n"):
        if line.startswith("#"):
            surface.comments.append(line)
            continue
        row = line.split("\t")
        first, _, last = row[Column.ID].partition("-")
        if not first.isdigit():
            continue
        if int(first) > covered:
            covered = int(last or first)
            surface.tokens.append(Token(row[Column.FORM], row[Column.MISC], []))
        if not last:
            surface.tokens[-1].words.append(row)
    return surface


def paragraph_starts(sentences: Sequence[Surface]) -> list[bool]:
    """Return which of some consecutive sentences start a paragraph.

    Some treebanks mark every sentence as a document or a paragraph. Such marks say nothing, and are ignored.
    """
    marks = [sentence.opens_paragraph for sentence in sentences]
    is_empty = len(marks) >= _FEWEST_MARKS and sum(marks) >= _EMPTY_SHARE * len(marks)
    return [False] * len(marks) if is_empty else marks


def _blocks(corpus: Corpus) -> list[str]:
    return corpus.text.tobytes().decode().split("\n\n")[: len(corpus)]


def surfaces(corpus: Corpus) -> Iterator[Surface]:
    return map(surface_of, _blocks(corpus))


def sentence_texts(corpus: Corpus) -> list[str]:
    """Return each sentence's `text` comment, or else its tokens as they were written."""
    return [text[1] if (text := _TEXT.search(block)) else surface_of(block).as_written for block in _blocks(corpus)]


def items_of(column: str) -> dict[str, str]:
    """Return the items of FEATS or MISC as a mapping."""
    return {} if column == "_" else dict(item.partition("=")[::2] for item in column.split("|"))


def spans_of(token: str, words: Sequence[str], start: int, end: int) -> list[tuple[int, int]]:
    """Return the offsets of a token's words. If they do not spell it, each has those of the whole token."""
    if "".join(words) != token or len(token) != end - start:
        return [(start, end)] * len(words)
    return list(pairwise(accumulate(map(len, words), initial=start)))
