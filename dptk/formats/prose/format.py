"""The format `prose` is running text: a blank line ends a paragraph, and a single line break is a space."""

from collections.abc import Iterator

from dptk.corpus.corpus import Corpus
from dptk.formats.prose.reader import read_text
from dptk.formats.prose.writer import write_prose
from dptk.formats.record import Format, Kind, Match, Source


def warn_without_tokeniser(source: Source) -> None:
    if source.feed.tokeniser is None:
        advice = "a model trained with fast, balanced or accurate has a better one"
        source.warn_once(f"there is no trained tokeniser, so simple rules for English split the text; {advice}")


def _read(source: Source) -> Iterator[Corpus]:
    warn_without_tokeniser(source)
    return read_text(source, by_line=False)


PROSE = Format(
    name="prose",
    kind=Kind.TEXT,
    detect=lambda opening: Match.NO,  # joining a user's lines unasked would be worse than a warning
    read=_read,
    write=lambda corpus: b"".join(write_prose([corpus])),
    columns=[],
    losses=lambda target, corpus: [],  # whoever asks for the text expects nothing else
    write_all=write_prose,
    has_lines=False,
    has_offsets=True,
    passes_pauses=True,
)
