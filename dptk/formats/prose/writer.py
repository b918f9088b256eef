"""This module rebuilds running text from sentences."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from dptk.corpus.corpus import Corpus
from dptk.formats.conll.surface import RUN_SENTENCES, Surface, Token, paragraph_starts, surfaces
from dptk.runtime.console import log

_NEW_PARAGRAPH = "NewPar=Yes"
_ESCAPED = {"s": " ", "t": "\t", "r": "\r", "n": "\n", "p": "|", "\\": "\\"}
_ESCAPE = re.compile(r"\\(?:([strnp\\])|u((?![dD][89a-fA-F])[0-9A-Fa-f]{4}))")


def recorded_spaces(token: Token) -> dict[str, str]:
    """Return the values of SpacesBefore, SpacesInToken and SpacesAfter, for those that the token has."""
    items = (item.partition("=") for item in token.misc.split("|") if item.startswith("Spaces"))
    return {key: _ESCAPE.sub(lambda m: _ESCAPED.get(m[1]) or chr(int(m[2], 16)), value) for key, _, value in items}


def _runs(batches: Iterable[Corpus]) -> Iterator[list[Surface]]:
    """Regroup the sentences into runs whose paragraph marks can be judged. The last run takes up the rest."""
    held: list[Surface] = []
    for sentence in chain.from_iterable(map(surfaces, batches)):
        held.append(sentence)
        if len(held) == 2 * RUN_SENTENCES:
            yield held[:RUN_SENTENCES]
            del held[:RUN_SENTENCES]
    yield held


def write_prose(batches: Iterable[Corpus]) -> Iterator[bytes]:
    """Yield the text of the batches. Where the spaces are not recorded, a blank line comes before a new paragraph."""
    usual: str | None = None  # what follows the last token, if its spaces are not recorded
    has_warned = False
    for run in _runs(batches):
        pieces = []
        for sentence, opens in zip(run, paragraph_starts(run), strict=True):
            if usual is not None and sentence.opens_paragraph and not opens and not has_warned:
                log.warning("nearly every sentence is marked as a new paragraph or document, so the marks are ignored")
                has_warned = True
            for token in sentence.tokens:
                if usual is not None and (opens or _NEW_PARAGRAPH in token.misc.split("|")):
                    usual = "\n\n"
                spaces = recorded_spaces(token) if "Spaces" in token.misc else {}
                pieces += [usual or "", spaces.get("SpacesBefore", ""), spaces.get("SpacesInToken", token.form)]
                pieces.append(spaces.get("SpacesAfter", ""))
                usual, opens = None if "SpacesAfter" in spaces else " " * token.has_space, False
        yield "".join(pieces).encode()
    if usual:
        yield b"\n"
