"""CoNLL-2012, the format of OntoNotes, has a word on each line with its tag and its piece of a phrase tree."""

import re
from collections.abc import Iterator
from itertools import groupby

from dptk.corpus.constituents import Tree
from dptk.files.source import numbered_lines, report
from dptk.formats.conll.reader import MESSAGES
from dptk.formats.conll.scanner import MAX_WORDS, Fault
from dptk.formats.lines import most
from dptk.formats.record import Format, Kind, Match, Opening, Source
from dptk.runtime.errors import DataError

_NUMBER, _WORD, _TAG, _PIECE = range(2, 6)
_PIECE_FORM = re.compile(r"((?:\([^()*]+)*)\*(\)*)")


def _detect(opening: Opening) -> Match:
    rows = [line.split() for line in opening.lines if not line.startswith("#")]
    fits = most(len(row) > _PIECE and row[_NUMBER].isdigit() and _PIECE_FORM.fullmatch(row[_PIECE]) for row in rows)
    return Match.SHAPED if fits else Match.NO


def _tree(rows: list[tuple[int, list[str]]], name: str) -> Tree:
    """Build a sentence's tree. A sentence that was not parsed has no brackets, and gets a flat tree."""
    stack: list[tuple[str, list[Tree], int]] = [("", [], rows[0][0])]
    for position, (line, row) in enumerate(rows):
        piece = (
            _PIECE_FORM.fullmatch(row[_PIECE].replace("-", "*") if row[_PIECE] == "-" else row[_PIECE])
            if len(row) > _PIECE
            else None
        )
        if piece is None or row[_NUMBER] != str(position) or position == MAX_WORDS:
            advice = f"CoNLL-2012 needs the document, the part, the word's number ({position}), the word, its tag"
            cause = f"{advice} and a piece of the tree such as (NP*; correct the line"
            raise DataError(MESSAGES[Fault.TOO_LONG] if position == MAX_WORDS else cause, f"{name}:{line}")
        stack += [(label, [], line) for label in piece[1].split("(")[1:]]
        stack[-1][1].append(Tree(row[_TAG], (), row[_WORD], line))
        if len(piece[2]) >= len(stack):
            raise DataError("a bracket closes that was not opened; balance the brackets", f"{name}:{line}")
        for _ in piece[2]:
            label, children, start = stack.pop()
            stack[-1][1].append(Tree(label, children, None, start))
    if len(stack) > 1:
        raise DataError("a bracket that opens here is never closed; balance the brackets", f"{name}:{stack[-1][2]}")
    _, tops, line = stack[0]
    return tops[0] if len(tops) == 1 and tops[0].children else Tree("TOP", tops, None, line)


def _read_trees(source: Source, ranks: list[int] | None) -> Iterator[list[Tree]]:
    rows = ((number, [] if line.startswith("#") else line.split()) for number, line in numbered_lines(source.chunks))
    for is_sentence, sentence in groupby(rows, key=lambda row: bool(row[1])):
        try:
            yield from [[_tree(list(sentence), source.name)]] if is_sentence else ()
        except DataError as error:
            report(error, source.options.problems)


CONLL_2012 = Format(
    "conll2012", Kind.TREES, _detect, lambda source: source.batches_of(source.trees()), read_trees=_read_trees
)
