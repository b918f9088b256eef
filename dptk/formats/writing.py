"""This module holds what the writers share, and tells what a format cannot hold."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from dptk.corpus.columns import by_sentence
from dptk.corpus.corpus import Categories, Column, Corpus
from dptk.formats.record import Format, all_formats
from dptk.runtime.console import log

OTHER_LINES = {
    "comments": re.compile(rb"^#.*\n", re.MULTILINE),
    "multiword tokens": re.compile(rb"^[0-9]+-.*\n", re.MULTILINE),
    "empty nodes": re.compile(rb"^[0-9]+\..*\n", re.MULTILINE),
}


@lru_cache
def suffix_of(path: str | None) -> str:
    return Path(re.sub(r"\.(gz|bz2|xz)$", "", path or "")).suffix


def format_of_name(path: str | None) -> Format | None:
    """Return the format that the ending of a file's name asks for, if it asks for one."""
    suffix = suffix_of(path)
    return next((candidate for candidate in all_formats() if suffix in candidate.suffixes), None)


def encode_lines(lines: Iterable[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()


def sentences_of(corpus: Corpus, *columns: Categories) -> Iterator[tuple[Sequence[str], ...]]:
    """Yield, for each sentence, its strings in each of the columns."""
    return zip(*(by_sentence(corpus, column) for column in columns), strict=True)


def usual_losses(target: Format, corpus: Corpus) -> list[str]:
    """Name the lines that are not words, and the filled columns that the format lacks."""
    text, kept = corpus.text.tobytes(), {Column.ID, Column.FORM, *target.columns}
    if Column.XPOS in kept and not corpus.filled(Column.XPOS).any():
        kept.add(Column.UPOS)
    lost = [name for name, pattern in OTHER_LINES.items() if pattern.search(text)]
    return lost + [column.name for column in Column if column not in kept and corpus.filled(column).any()]


def spaceless_losses(target: Format, corpus: Corpus) -> list[str]:
    """Name the losses of a format in which a space ends a word."""
    has_spaces = any(" " in form for form in corpus.categories(Column.FORM).names)
    return usual_losses(target, corpus) + ["spaces in words (now '_')"] * has_spaces


def losses(corpus: Corpus, target: Format) -> list[str]:
    """Name what the corpus has and the format does not keep."""
    return (target.losses or usual_losses)(target, corpus)


def warn_of_losses(lost: Iterable[str], format_name: str) -> None:
    if names := ", ".join(lost):
        log.warning(f"the {format_name} output does not keep the input's {names}")
