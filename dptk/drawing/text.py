"""This module escapes the text in a picture, estimates its width and finds its writing direction."""

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

# What XML forbids, and the other control characters, which would be invisible.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_CONTROL_PICTURES = 0x2400
_LATEX_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "#$%&_{}"},
        **{character: "{" + character + "}" for character in "[]*"},  # after \\ they would be its arguments
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda match: chr(_CONTROL_PICTURES + ord(match[0])) if match[0] < " " else "\ufffd", text)


def escaped(text: str) -> str:
    """Return the text in a form that is safe as the content or an attribute of an XML or HTML element."""
    return html.escape(printable(text))


def for_terminal(text: str) -> str:
    """Return the text without the characters that would move the cursor or turn the rest of the line round."""
    return re.sub("[\u202a-\u202e\u2066-\u2069\u2028\u2029]", "\ufffd", printable(text))


def as_latex(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text).translate(_LATEX_ESCAPES)


def terminal_width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


@lru_cache(maxsize=1 << 14)
def _ems(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    if unicodedata.east_asian_width(character) in "WF" or character in "MWmw@%—…":
        return 1
    return 0.75 if character.isupper() or not character.isascii() else 0.58


def text_width(text: str, font_size: int) -> int:
    """Estimate the text's width in pixels, generously, because the reader's fonts are unknown."""
    return round(font_size * sum(map(_ems, printable(text))))


def runs_right_to_left(words: Iterable[str]) -> bool:
    """Return whether more of the words are in right-to-left scripts than in left-to-right ones."""
    counts = Counter(kind for word in words for kind in set(map(unicodedata.bidirectional, word)))
    return counts["R"] + counts["AL"] > counts["L"]
