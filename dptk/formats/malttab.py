"""Malt-TAB has a word on each line, with its tag, and optionally its head and its label."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from dptk.corpus.columns import tags
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.word import Word
from dptk.files.source import Chunk, numbered_lines, report
from dptk.formats.conll.reader import HEAD, MESSAGES
from dptk.formats.conll.scanner import MAX_WORDS, Fault
from dptk.formats.lines import most, split_columns
from dptk.formats.record import Format, Kind, Match, Opening
from dptk.formats.words import Sentence, corpus_batches
from dptk.formats.writing import encode_lines, sentences_of
from dptk.runtime.errors import DataError


def _fault(columns: list[str], width: int) -> str | None:
    if len(columns) != width or not 2 <= width <= 4:
        return (
            f"wrong number of columns ({len(columns)}); Malt-TAB needs word and tag, then head and label "
            "on every line or none; name another format with --from"
        )
    if not columns[0]:
        return MESSAGES[Fault.EMPTY_FORM]
    if " " in columns[1].strip():
        return "the tag has a space in it; correct it, or name another format with --from"
    return MESSAGES[Fault.BAD_HEAD] if width > 2 and not HEAD.fullmatch(columns[2]) else None


def _checked_words(rows: Iterable[tuple[int, list[str]]]) -> tuple[list[Word], list[tuple[int, str]]]:
    words: list[Word] = []
    faults: list[tuple[int, str]] = []
    width = length = 0
    for length, (line, columns) in enumerate(rows, 1):
        if length > MAX_WORDS:
            return words, [*faults, (line, MESSAGES[Fault.TOO_LONG])]
        width = width or (len(columns) if 2 <= len(columns) <= 4 else 0)
        if fault := _fault(columns, width):
            faults.append((line, fault))
        else:
            form, tag, head, label = [*columns, "_", "_"][:4]
            words.append(Word(form, tag, line, None if head == "_" else int(head), label))
    too_far = MESSAGES[Fault.HEAD_RANGE].format(length)
    return words, sorted(faults + [(word.line, too_far) for word in words if (word.head or 0) > length])


def _sentences(chunks: Iterable[Chunk], name: str, problems: list[DataError] | None) -> Iterator[Sentence]:
    rows = ((number, split_columns(line)) for number, line in numbered_lines(chunks))
    for is_sentence, sentence in groupby(rows, key=lambda row: bool(row[1])):
        if is_sentence:
            words, faults = _checked_words(sentence)
            for line, cause in faults:
                report(DataError(cause, f"{name}:{line}"), problems)
            if not faults:
                yield Sentence(words)


def _detect(opening: Opening) -> Match:
    lines, rows = opening.lines, opening.rows
    has_heads = most(len(row) in (3, 4) and HEAD.fullmatch(row[2]) for row in rows)
    if has_heads and ("\t" in lines[0] or any(row[2:3] == ["0"] for row in rows)):  # not "in room 101"
        return Match.SHAPED
    return Match.HINTED if most("\t" in line.strip(" \t") for line in lines) else Match.NO


def _write(corpus: Corpus) -> bytes:
    forms, heads, labels = map(corpus.categories, (Column.FORM, Column.HEAD, Column.DEPREL))
    lines: list[str] = []
    for columns in sentences_of(corpus, forms, tags(corpus), heads, labels):
        width = 3 if set(columns[3]) == {"_"} else 4
        lines += [*map("\t".join, zip(*columns[:width], strict=True)), ""]
    return encode_lines(lines)


MALTTAB = Format(
    name="malttab",
    kind=Kind.DEPENDENCIES,
    detect=_detect,
    read=lambda source: corpus_batches(_sentences(source.chunks, source.name, source.options.problems), source.name),
    write=_write,
    columns=[Column.XPOS, Column.HEAD, Column.DEPREL],
    suffixes=[".malttab", ".tab", ".dp"],
)
