"""This module reads running text, or text with a sentence on each line, through a tokeniser."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dptk.corpus.characters import code_points
from dptk.corpus.corpus import Corpus
from dptk.files.source import Chunk
from dptk.formats.conll.reader import MESSAGES, PAUSE, read_conll
from dptk.formats.conll.scanner import MAX_WORDS, Fault
from dptk.formats.prose.passages import next_passages
from dptk.formats.prose.rows import Place, write_rows
from dptk.formats.prose.rules import RuleTokeniser
from dptk.formats.prose.tokens import ONE_WORD, Passages, Tokens
from dptk.formats.record import Source
from dptk.runtime.errors import DataError

BATCH_CHARACTERS = 1 << 15
_MOST_HELD_CHARACTERS = 1 << 21
_LOOK_AHEAD = 8  # tokens; a decision this near the cut in a long paragraph is made again with the next part


def _without_byte_order_marks(passages: Passages) -> Passages:
    """Hide the mark with which a file may begin, so that it is recorded as white space and joins no word."""
    if "\ufeff" not in passages.text:
        return passages
    text = re.sub("(?m)^\ufeff", " ", passages.text)
    return passages._replace(text=text, points=code_points(text))


def _settled_part(passages: Passages, tokens: Tokens) -> tuple[Passages, Tokens]:
    """Return the part of an unfinished paragraph that the text to come will not change."""
    total = len(tokens.starts)
    if total == 1:
        return passages, tokens
    closing = np.flatnonzero(tokens.closes[:-_LOOK_AHEAD])
    count = int(closing[-1]) + 1 if len(closing) else total - 1
    tokens.closes[count - 1] = True
    return passages._replace(bounds=np.array([0, tokens.starts[count]], np.int32)), tokens.first(count)


class _TextReader:
    def __init__(self, source: Source, by_line: bool) -> None:
        self._source, self._tokeniser = source, source.feed.tokeniser or RuleTokeniser()
        self._held = ""
        self._place = Place(0, 1, 1, False, by_line, source.options.offsets, False, not (source.is_last or by_line))

    def _new_document(self) -> bytes:
        if self._place.by_line or self._place.sentence > 1:
            return b""
        name = " ".join(self._source.name.split())
        return b"# newdoc\n" if re.fullmatch("<.*>", name) else f"# newdoc id = {name}\n".encode(errors="replace")

    def _corpus(self, passages: Passages, tokens: Tokens) -> Corpus:
        name, (rows, lines) = self._source.name, write_rows(passages, tokens, self._place, self._source.id_prefix)
        if len(lines) > MAX_WORDS:
            sizes = [1 if k == ONE_WORD else len(tokens.expansions[k]) for k in range(ONE_WORD, len(tokens.expansions))]
            ends = np.cumsum(np.array(sizes)[tokens.expansion_ids - ONE_WORD])[tokens.closes]
            for end in ends[np.diff(ends, prepend=0) > MAX_WORDS]:
                advice = "; for running text, pass --from prose" * self._place.by_line
                raise DataError(MESSAGES[Fault.TOO_LONG] + advice, f"{name}:{lines[end - 1]}")
        (corpus,) = read_conll([Chunk(self._new_document() + rows, 1)], name)
        return replace(corpus, lines=lines)

    def take(self, more: str, may_end: bool, is_final: bool) -> Iterator[Corpus]:
        """Add text, and yield the sentences that are complete."""
        text = self._held + more
        by_line = self._place.by_line
        start = 0
        points = code_points(text)
        while True:
            bounds, is_cut = next_passages(points[start:], by_line, BATCH_CHARACTERS, may_end, is_final)
            if len(bounds) == 1:
                break
            own = slice(start, start + int(bounds[-1]))
            passages = Passages(text[own], points[own], bounds, by_line)
            tokens = self._tokeniser.split(_without_byte_order_marks(passages))
            if is_cut:
                passages, tokens = _settled_part(passages, tokens)
            end = start + int(passages.bounds[-1])
            place = self._place = self._place._replace(ends_file=is_final and end == len(text))
            yield self._corpus(passages, tokens)
            self._place = place._replace(
                offset=place.offset + end - start,
                line=place.line + text.count("\n", start, end),
                sentence=place.sentence + int(tokens.closes.sum()),
                continues=is_cut,
            )
            start = end
        self._held = text[start:]
        if len(self._held) > _MOST_HELD_CHARACTERS:
            cause = "millions of blank characters follow this line; remove them"
            raise DataError(cause, f"{self._source.name}:{self._place.line}")


def read_text(source: Source, by_line: bool) -> Iterator[Corpus]:
    reader, decoder = _TextReader(source, by_line), codecs.getincrementaldecoder("utf-8")()
    for chunk in source.chunks:
        yield from reader.take(decoder.decode(chunk.raw), may_end=chunk.is_pause, is_final=False)
        if chunk.is_pause:
            yield PAUSE
    yield from reader.take("", may_end=True, is_final=True)
