"""This module finds what the layout of a text says about its sentences, in any language: lists and footnote marks."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import regex

from dptk.corpus.characters import Points, code_points
from dptk.formats.prose.tokens import Passages
from dptk.runtime.arrays import Flags, Ints, Longs

Span = tuple[int, int]
_BULLETS = "•◦‣⁃▪▫●○■□–*+-"
_DASHES = "–*+-"  # these can also start a wrapped line
_MARKER = re.compile(rf"[ \t]*(?P<all>\(?(?P<name>\d{{1,3}}|[a-zA-Z])[.)]|[{_BULLETS}])[ \t]+(?=\S)")
_ITEM = re.compile(r"\n" + _MARKER.pattern)
_FOOTNOTE_START = re.compile("[\\[(¹²³⁰⁴-⁹]")
_FOOTNOTES = regex.compile(
    r"""(?:(?<=\p{STerm}["'\p{Pf}\p{Pe}]{0,2})(?:\[[^][\n]{1,20}\]|[¹²³⁰⁴-⁹]+)"""
    r"""|(?<=\p{STerm} )(?:\[\d{1,3}\]|\(\d{4}[a-z]?\)))"""
    r"(?: ?\[\d{1,3}\]|\[[^][\n]{1,20}\])*(?=[\s,;\p{Lo}]|$)"
)


def _table_of(pattern: str) -> Flags:
    """Return which characters match, by code point. The last entry stands for all later ones."""
    table, punctuation = np.full(0xFF71, False), "".join(map(chr, [*range(0x3020), *range(0xFE00, 0xFF70)]))
    table[code_points("".join(regex.findall(pattern, punctuation)))] = True
    return table


_IS_CLOSER, _IS_STOP = _table_of(r"[\p{Pe}\p{Pf}]"), _table_of(r"\p{Terminal_Punctuation}")


def _follows(first: re.Match[str], second: re.Match[str]) -> bool:
    """Tell whether two markers belong to one list: they are the same bullet, or one number comes after the other."""
    one, other = first["name"], second["name"]
    if not (one and other):
        return first["all"] == second["all"]
    return (
        int(other) == int(one) + 1 if (one + other).isdigit() else len(one + other) == 2 and ord(other) == ord(one) + 1
    )


def list_markers(passages: Passages) -> Iterator[Span]:
    """Yield the markers that start the items of lists. A wrapped line may start with a number too, but not in a row."""
    text, bounds = passages.text, passages.bounds
    if not (places := [item.start("all") for item in _ITEM.finditer(text)]):
        return
    owners = np.unique(bounds.searchsorted(places, "right") - 1)
    for start, end in zip(bounds[owners].tolist(), bounds[owners + 1].tolist(), strict=True):
        items = list(filter(None, [_MARKER.match(text, start, end), *_ITEM.finditer(text, start, end)]))
        in_row = {item for pair in pairwise(items) if _follows(*pair) for item in pair}
        for item in items:
            is_sure = item["all"] in _BULLETS and item["all"] not in _DASHES
            is_introduced = text[max(item.start() - 8, start) : item.start()].rstrip().endswith((":", "："))
            if item in in_row or is_sure or is_introduced:
                yield item.span("all")


def footnote_marks(text: str) -> Iterator[Span]:
    """Yield each run of marks such as `[1]` or `(2010)` that follows the stop of a sentence."""
    end = 0
    while start := _FOOTNOTE_START.search(text, end):
        marks = _FOOTNOTES.match(text, start.start())
        end = marks.end() if marks else start.end()
        if marks:
            yield marks.span()


def are_closing_marks(points: Points, starts: Ints, ends: Ints, tokens: Longs) -> Flags:
    """Tell which of these tokens cannot start a sentence: closing quotes and brackets, and stops that cling to a token.

    Where a closing quote serves to open a quotation, it clings to the next word.
    """
    start, end = starts[tokens], ends[tokens]
    clings_left, clings_right = ends[tokens - 1] == start, starts[(tokens + 1) % len(starts)] == end
    is_closer = (end - start == 1) & (clings_left | ~clings_right) & _IS_CLOSER.take(points[start], mode="clip")
    return is_closer | (clings_left & _IS_STOP.take(points[start], mode="clip"))
