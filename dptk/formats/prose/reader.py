"""This module reads running text, or text with a sentence on each line, through a tokeniser."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dptk.corpus.characters import Points, code_points
from dptk.corpus.corpus import Corpus
from dptk.files.source import Chunk, report
from dptk.formats.conll.reader import MESSAGES, PAUSE, read_conll
from dptk.formats.conll.scanner import MAX_WORDS, Fault
from dptk.formats.prose.passages import next_passages
from dptk.formats.prose.rows import Parts, Place, write_rows
from dptk.formats.prose.rules import RuleTokeniser
from dptk.formats.prose.tokens import ONE_WORD, Passages, Tokens
from dptk.formats.record import Source
from dptk.runtime.errors import DataError

BATCH_CHARACTERS = 1 << 17
LONGEST_PARAGRAPH = 1 << 15  # characters that the tokeniser sees at once
_MOST_HELD_CHARACTERS = 1 << 21
_LOOK_AHEAD = 8  # tokens; a decision this near the cut in a long paragraph is made again with the next part


def as_seen(text: str) -> str:
    """Return text of the same length with LF for each CR that ends a line alone, and a space for a byte-order mark.

    The mark with which a file may begin is thus recorded as white space, and joins no word.
    """
    if "\r" in text:
        text = re.sub(r"\r+\n?", lambda ends: ends[0] if ends[0][-1] == "\n" else "\n" * len(ends[0]), text)
    return re.sub("(?m)^\ufeff", " ", text) if "\ufeff" in text else text


def _settled_part(passages: Passages, tokens: Tokens) -> tuple[Passages, Tokens]:
    """Return the part of an unfinished paragraph that the text to come will not change."""
    total = len(tokens.starts)
    if total == 1:
        return passages, tokens
    closing = np.flatnonzero(tokens.closes[:-_LOOK_AHEAD])
    count = int(closing[-1]) + 1 if len(closing) else total - 1
    tokens.closes[count - 1] = True
    return passages._replace(bounds=np.array([0, tokens.starts[count]], np.int32)), tokens.first(count)


def corpus_of_tokens(
    source: Source, passages: Passages, seen: Points, tokens: Tokens, parts: Parts, place: Place
) -> Corpus:
    rows, lines = write_rows(passages, seen, tokens, parts, place, source.id_prefix)
    if len(lines) > MAX_WORDS:
        sizes = [1 if k == ONE_WORD else len(tokens.expansions[k]) for k in range(ONE_WORD, len(tokens.expansions))]
        ends = np.cumsum(np.array(sizes)[tokens.expansion_ids - ONE_WORD])[tokens.closes]
        lengths = np.diff(ends, prepend=0)
        for end in ends[lengths > MAX_WORDS]:
            cause = MESSAGES[Fault.TOO_LONG] + "; for running text, pass --from prose" * place.by_line
            report(DataError(cause, f"{source.name}:{lines[end - 1]}"), source.options.problems)
        lines = lines[np.repeat(lengths <= MAX_WORDS, lengths)]
    if not (source.options.nfc or unicodedata.is_normalized("NFC", passages.text)):
        cause = "the text is not in Unicode's normal form C, which UD's validator demands"
        source.warn_once(f"{cause}; for valid output, pass --nfc")
    return replace(Corpus.join(list(read_conll([Chunk(rows, 1)], source.name, []))), lines=lines)


class TextReader:
    """This reads one document of any length. If that is only a record of a file, `line` is where the record starts."""

    def __init__(self, source: Source, by_line: bool, heading: bytes, line: int = 0, sentence: int = 1) -> None:
        self._source, self._tokeniser = source, source.feed.tokeniser or RuleTokeniser()
        self._held, self._heading, self._line, self.sentence = "", heading, line or 1, sentence
        self._place = Place(0, False, by_line, source.options.offsets, False, counts_lines=not line)

    def take(self, more: str, may_end: bool, is_final: bool) -> Iterator[Corpus]:
        """Add text, and yield the sentences that are complete."""
        text, by_line = self._held + more, self._place.by_line
        points, seen_text = code_points(text), as_seen(text)
        seen, start = points if seen_text is text else code_points(seen_text), 0
        while True:
            bounds, is_cut = next_passages(
                seen[start:], by_line, BATCH_CHARACTERS, LONGEST_PARAGRAPH, may_end, is_final
            )
            if len(bounds) == 1:
                break
            own = slice(start, start + int(bounds[-1]))
            passages = Passages(text[own], points[own], bounds, by_line)
            tokens = self._tokeniser.split(Passages(seen_text[own], seen[own], bounds, by_line))
            if is_cut:
                passages, tokens = _settled_part(passages, tokens)
            end = start + int(passages.bounds[-1])
            place = self._place._replace(ends_document=is_final and end == len(text))
            parts = Parts.of([(0, end - start, self._line, self.sentence)], [self._heading])
            yield corpus_of_tokens(self._source, passages, seen[own], tokens, parts, place)
            self._place, self._heading = place._replace(offset=place.offset + end - start, continues=is_cut), b""
            self._line += seen_text.count("\n", start, end) if place.counts_lines else 0
            self.sentence += int(tokens.closes.sum())
            start = end
        self._held = text[start:]
        if len(self._held) > _MOST_HELD_CHARACTERS:
            cause = "millions of blank characters follow this line; remove them"
            raise DataError(cause, f"{self._source.name}:{self._line}")


def heading_of(name: str | None) -> bytes:
    """Return the comment that opens a document."""
    return b"# newdoc\n" if name is None else f"# newdoc id = {name}\n".encode(errors="replace")


def read_text(source: Source, by_line: bool) -> Iterator[Corpus]:
    name = None if re.fullmatch("<.*>", source.name) else " ".join(source.name.split())
    reader = TextReader(source, by_line, b"" if by_line else heading_of(name))
    decoder = codecs.getincrementaldecoder("utf-8")()
    for chunk in source.chunks:
        yield from reader.take(decoder.decode(chunk.raw), may_end=chunk.is_pause, is_final=False)
        if chunk.is_pause:
            yield PAUSE
    yield from reader.take("", may_end=True, is_final=True)
