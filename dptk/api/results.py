"""This module turns a model's predictions into treebanks: one for all the input, or one for each text."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dptk.api.treebank import Treebank
from dptk.corpus.corpus import Corpus
from dptk.formats.conll.ranked import write_ranked
from dptk.formats.prose.documents import NOT_TEXT, Document, DocumentReader, runs_of
from dptk.formats.record import Source
from dptk.runtime.errors import DataError
from dptk.systems.predictions import Dependencies, Phrases, Prediction
from dptk.workflows.outputs import annotated, render

TEXTS = "<texts>"


class Piece(NamedTuple):
    """A piece has the result for some sentences."""

    number: int  # of their text, from 1
    text: bytes
    rows: bytes  # the same as CoNLL-U, which for phrase trees has only the words, their tags and their offsets


def _blocks(rows: bytes, firsts: Sequence[int]) -> list[bytes]:
    blocks = rows.split(b"\n\n")
    return [b"\n\n".join([*blocks[start:end], b""]) for start, end in pairwise([*firsts, len(blocks) - 1])]


def _rows_of_phrases(phrases: Phrases) -> bytes:
    if not phrases.is_ranked:
        return phrases.corpus.text.tobytes()
    places = [(k, rank, score) for k, trees in enumerate(phrases.lists) for rank, (_, score) in enumerate(trees, 1)]
    sentences, ranks, scores = map(np.array, zip(*places, strict=True))
    return write_ranked(phrases.corpus.select(sentences), ranks, scores)


def whole_piece(prediction: Prediction, _: int = 0) -> Piece:
    if isinstance(prediction, Phrases):
        return Piece(1, bytes(render(prediction).text), _rows_of_phrases(prediction))
    corpus, ranks = annotated(prediction), prediction.ranks if isinstance(prediction, Dependencies) else None
    rows = write_ranked(corpus, *ranks) if ranks else corpus.text.tobytes()
    return Piece(1, rows, rows)


def pieces_by_text(prediction: Prediction, _: int = 0) -> list[Piece]:
    """Cut a batch's result where its texts end. Each word has its text's number in place of a line."""
    corpus = prediction.corpus
    numbers, firsts = np.unique(corpus.lines[corpus.bounds[:-1]], return_index=True)
    if not isinstance(prediction, Phrases):
        texts = _blocks(whole_piece(prediction).rows, firsts.tolist())
        return list(map(Piece, numbers.tolist(), texts, texts))
    return [
        whole_piece(
            Phrases(corpus.select(np.arange(start, end)), prediction.lists[start:end], prediction.is_ranked)
        )._replace(number=number)
        for number, (start, end) in zip(numbers.tolist(), pairwise([*firsts.tolist(), len(corpus)]), strict=True)
    ]


def treebank_of(pieces: Sequence[Piece], are_phrases: bool, name: Any = None) -> Treebank:
    text = b"".join([piece.text for piece in pieces]).decode()
    treebank = Treebank(text, "ptb" if are_phrases else "conllu", name)
    vars(treebank)["_rows"] = b"".join([piece.rows for piece in pieces]).decode() if are_phrases else text
    return treebank


class Texts:
    """This hands out the user's texts as documents, and remembers the ids of those that still await their results."""

    def __init__(self, items: Iterable[Any]) -> None:
        self._items, self._ids, self._runs = items, deque[Any](), deque[range]()

    def _documents(self) -> Iterator[Document]:
        for number, item in enumerate(self._items, 1):
            name, text = item if isinstance(item, tuple | list) and len(item) == 2 else (None, item)
            if not isinstance(text, str):
                cause = f"a value of type {type(text).__name__} is not a text; give strings, or (id, string) pairs"
                raise DataError(cause, f"{TEXTS}:{number}")
            if fault := NOT_TEXT.search(text):
                cause = f"character {fault.start()} is U+{ord(fault[0]):04X}, which is not text; remove it"
                raise DataError(cause, f"{TEXTS}:{number}")
            self._ids.append(name)
            yield Document(None if name is None else " ".join(NOT_TEXT.sub("", str(name)).splitlines()), text, number)

    def batches(self, source: Source) -> Iterator[Corpus]:
        """Yield the sentences, with an empty batch after each run of texts, since a run may have no words."""
        reader = DocumentReader(source, restarts=True)
        for run in runs_of(self._documents()):
            self._runs.append(range(run[0].line, run[-1].line + 1))
            yield from reader.read(run)
            yield Corpus.empty()

    def results(self, batches: Iterable[Sequence[Piece]], are_phrases: bool) -> Iterator[Treebank]:
        found = defaultdict[int, list[Piece]](list)
        for pieces in batches:
            for piece in pieces:
                found[piece.number].append(piece)
            for number in () if pieces else self._runs.popleft():
                yield treebank_of(found.pop(number, ()), are_phrases, self._ids.popleft())
