"""A view is the text as the tokeniser reads it: with broken words mended, and in the treebank's own characters."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from dptk.corpus.alphabet import Alphabet
from dptk.corpus.characters import code_points
from dptk.formats.prose.tokens import Passages
from dptk.runtime.arrays import Flags, Ints, Longs, offsets_of, ranges
from dptk.tokenising.spacing import is_unspaced

_INVISIBLE = "\u2060"  # it takes the place of a mark that is left out, and so stays with its letter
_LINE_END = re.compile(r"\n(?<!\n\n)[ \t]*(?=\S)")
_WORD = re.compile(r"[^\W\d_]+")
_LONGEST_WORD = 64
Span = tuple[int, int]


def _line_breaks(text: str, is_word: Callable[[str], bool]) -> Iterator[Span]:
    """Yield the line breaks that fall inside a word or inside a script without spaces, each with its hyphen."""
    for match in _LINE_END.finditer(text):
        line = text[max(match.start() - _LONGEST_WORD, 0) : match.start()].rstrip(" \t\r")
        if not line or line[-1] == "\n":
            continue
        end, following = max(match.start() - _LONGEST_WORD, 0) + len(line), text[match.end()]
        if is_unspaced(line[-1]) and is_unspaced(following):
            yield end, match.end()
        elif line[-1] in "-\u2010\u00ad" and following.isalpha() and (start := _WORD.match(line[-2::-1])):
            first, second = start[0][::-1], _WORD.match(text, match.end())[0]  # type: ignore[index]
            is_compound = (following.isupper() and not first.isupper()) or (is_word(first) and is_word(second))
            yield end - (line[-1] == "\u00ad" or is_word(first + second) or not is_compound), match.end()


def _is_loose_mark(text: str) -> bool:
    """Tell whether the last character follows a letter, and does not compose with it into another letter."""
    follows_letter = len(text) > 1 and unicodedata.category(text[-2])[0] in "LM"
    return follows_letter and len(unicodedata.normalize("NFC", text)) >= len(text)


class View(NamedTuple):
    passages: Passages
    origins: Ints | None  # [character]: its place in the original text, or None if that is the same
    hidden: Longs  # the places of the original's characters that only break a line

    @property
    def inner(self) -> Flags:
        """Mark the characters that continue one of the original, as the second letter of a ligature does."""
        return (
            np.zeros(len(self.passages.points), bool)
            if self.origins is None
            else np.diff(self.origins, prepend=-1) == 0
        )


class Viewer:
    def __init__(self, alphabet: Alphabet) -> None:
        self._alphabet = alphabet
        self._is_usual = np.zeros(0x110000, np.bool_)  # by code point; it is filled in as characters are met

    def _replacements(self, passages: Passages) -> Iterator[tuple[int, str]]:
        text = passages.text
        for at, letter in self._alphabet.misdecoded(text):
            yield from ((at, letter), (at + 1, _INVISIBLE))
        for at in np.flatnonzero(~self._is_usual.take(passages.points)).tolist():
            if (new := self._alphabet.read(text[at])) == text[at]:
                self._is_usual[ord(new)] = True
            elif new or _is_loose_mark(text[max(at - 2, 0) : at + 1]):
                yield at, new or _INVISIBLE

    def view(self, passages: Passages, is_word: Callable[[str], bool] | None) -> View:
        """Return the view of the passages. Lines are joined only if there is a way to tell words."""
        breaks = np.array([] if is_word is None else list(_line_breaks(passages.text, is_word)), np.int32).reshape(
            -1, 2
        )
        breaks = breaks[
            passages.bounds.searchsorted(breaks[:, 0]) == passages.bounds.searchsorted(breaks[:, 1], "right")
        ]
        hidden = ranges(breaks[:, 0], breaks[:, 1] - breaks[:, 0])
        edits = dict(self._replacements(passages)) | dict.fromkeys(hidden.tolist(), "")
        if not edits:
            return View(passages, None, hidden)
        strings = list(map(edits.get, count(), passages.text))
        sizes, text = np.fromiter(map(len, strings), np.int32), "".join(strings)
        seen = Passages(text, code_points(text), offsets_of(sizes)[passages.bounds], passages.are_sentences)
        return View(seen, np.repeat(np.arange(len(sizes), dtype=np.int32), sizes), hidden)
