"""This module reads many documents as running text. Short ones go through the tokeniser together.

Each document gets the same sentences as it would alone, and its offsets count from its own start.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dptk.corpus.characters import code_points
from dptk.corpus.corpus import Corpus
from dptk.files.source import Chunk
from dptk.formats.conll.reader import read_conll
from dptk.formats.prose.passages import next_passages
from dptk.formats.prose.reader import (
    BATCH_CHARACTERS,
    LONGEST_PARAGRAPH,
    TextReader,
    as_seen,
    corpus_of_tokens,
    heading_of,
)
from dptk.formats.prose.rows import Parts, Place
from dptk.formats.prose.rules import RuleTokeniser
from dptk.formats.prose.tokens import Passages
from dptk.formats.record import Source

NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_LETTER = re.compile(r"\w")
_BETWEEN = "\n\n"
_FIRST_BATCH_CHARACTERS = 1 << 12  # batches grow from this size, so that the first answers come soon
_DOCUMENT_CHARACTERS = 16  # each document counts for this many more, so that even empty ones fill a batch


class Document(NamedTuple):
    name: str | None
    text: str
    line: int  # where it starts in its file


def runs_of(documents: Iterable[Document]) -> Iterator[list[Document]]:
    """Yield batches of short documents, and each long one alone."""
    run, size, most = list[Document](), 0, _FIRST_BATCH_CHARACTERS
    for document in documents:
        if len(document.text) >= LONGEST_PARAGRAPH:
            yield from filter(None, [run, [document]])
            run, size = [], 0
            continue
        run.append(document)
        size += len(document.text) + _DOCUMENT_CHARACTERS
        if size >= most:
            yield run
            run, size, most = [], 0, min(2 * most, BATCH_CHARACTERS)
    yield from filter(None, [run])


class DocumentReader:
    """This gives each word its document's line. With `restarts`, each document numbers its sentences from 1."""

    def __init__(self, source: Source, restarts: bool = False) -> None:
        self._source, self._restarts, self._sentence = source, restarts, 1
        self._tokeniser = source.feed.tokeniser or RuleTokeniser()

    def _empty(self, headings: bytes) -> Iterator[Corpus]:
        if headings and self._source.feed.marks_empty_documents:
            yield from read_conll([Chunk(headings, 1)], self._source.name)

    def _long(self, document: Document) -> Iterator[Corpus]:
        heading, first = heading_of(document.name), 1 if self._restarts else self._sentence
        reader = TextReader(self._source, False, heading, document.line, first)
        for start in range(0, len(document.text), BATCH_CHARACTERS):
            yield from reader.take(document.text[start : start + BATCH_CHARACTERS], may_end=False, is_final=False)
        yield from reader.take("", may_end=True, is_final=True)
        self._sentence = reader.sentence
        yield from self._empty(heading * (reader.sentence == first))

    def _short(self, documents: Sequence[Document]) -> Iterator[Corpus]:
        text = _BETWEEN.join(document.text for document in documents)
        points, seen_text = code_points(text), _BETWEEN.join(as_seen(document.text) for document in documents)
        seen = points if seen_text == text else code_points(seen_text)
        bounds, spans, headings, heading, start = [], [], [], b"", 0
        for name, own, line in documents:
            end, heading = start + len(own), heading * self._source.feed.marks_empty_documents + heading_of(name)
            if own.isprintable() and _LETTER.search(own):  # this is one paragraph, so the kernel need not be called
                paragraphs = [0, len(own)]
            else:
                paragraphs = next_passages(seen[start:end], False, len(own), LONGEST_PARAGRAPH, True, True)[0].tolist()
            if len(paragraphs) > 1:
                bounds += [start + at for at in paragraphs[:-1]]
                spans.append((start, end, line, 1))
                headings.append(heading)
                heading = b""
            start = end + len(_BETWEEN)
        if spans:
            passages = Passages(text, points, np.array([0, *bounds[1:], len(text)], np.int32))
            tokens = self._tokeniser.split(passages._replace(text=seen_text, points=seen))
            parts = Parts.of(spans, headings)
            if not self._restarts:
                before = np.searchsorted(tokens.starts[tokens.closes], parts.starts)
                parts = parts._replace(sentences=self._sentence + before)
                self._sentence += int(tokens.closes.sum())
            place = Place(0, False, False, self._source.options.offsets, True, counts_lines=False)
            yield corpus_of_tokens(self._source, passages, seen, tokens, parts, place)
        yield from self._empty(heading)

    def read(self, run: Sequence[Document]) -> Iterator[Corpus]:
        """Yield the sentences of one of the runs that `runs_of` makes."""
        return self._long(run[0]) if len(run[0].text) >= LONGEST_PARAGRAPH else self._short(run)
