"""This module reads text as graphemes: the characters that a reader sees, each with its accents and modifiers.

A grapheme's identity ignores letter case, normal form, invisible characters and the style of punctuation.
Models depend on the identities and kinds.
"""

import unicodedata
import zlib
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import regex

from dptk.corpus.characters import Points, code_points, is_invisible, is_space
from dptk.runtime.arrays import Bytes, Flags, Hashes, Ints, offsets_of
from dptk.runtime.jit import inline, kernel, wide
from dptk.runtime.mixing import scramble

UPPER, LOWER, CASELESS, DIGIT, STOP, PAUSE, OPENING, CLOSING, QUOTE, HYPHEN, DASH, PUNCTUATION, SYMBOL, EMOJI = range(
    1, 15
)
RADIX = np.uint64(0x9E3779B97F4A7C15)  # a string's hash is its graphemes' identities as digits in this base

# How a character joins its neighbours, after Unicode Standard Annex 29.
_ALONE, _EXTENDS, _LINKS, _PRECEDES, _FLAG_HALF = range(5)
_ZERO_WIDTH_JOINER = 0x200D
_JOININGS = (
    (_LINKS, r"\p{InCB=Linker}"),
    (_EXTENDS, r"[\p{GCB=Extend}\p{GCB=SpacingMark}\p{GCB=V}\p{GCB=T}]"),
    (_PRECEDES, r"\p{GCB=Prepend}"),
    (_FLAG_HALF, r"\p{GCB=Regional_Indicator}"),
)
_KINDS = (
    (QUOTE, "[\"']"),
    (HYPHEN, "-"),
    (UPPER, r"[\p{Lu}\p{Lt}]"),
    (LOWER, r"\p{Ll}"),
    (CASELESS, r"[\p{L}\p{M}]"),
    (DIGIT, r"\p{N}"),
    (STOP, r"[\p{Sentence_Terminal}…]"),
    (PAUSE, r"\p{Terminal_Punctuation}"),
    (OPENING, r"[\p{Ps}¿¡]"),
    (CLOSING, r"\p{Pe}"),
    (DASH, r"\p{Pd}"),
    (PUNCTUATION, r"\p{P}"),
    (EMOJI, r"[\p{Extended_Pictographic}\p{GCB=Regional_Indicator}]"),
    (SYMBOL, r"(?s)."),
)
_PLAIN = {"'": "‘’‚‛ʼ´′`‹›", '"': "“”„‟«»″", "-": "‐‑−", "—": "‒–―", ".": "。｡۔", ",": "،", "?": "؟", "i": "ı"}
_TO_PLAIN = {ord(variant): plain for plain, variants in _PLAIN.items() for variant in variants}
_IGNORED = r"[\p{Variation_Selector}\u0307]"  # the dot is that of the Turkish capital I

# Each character is described when it is first met. A description is `script << 16 | joining << 8 | kind`.
_IDENTITIES, _DESCRIPTIONS = np.zeros(0x110000, np.uint64), np.zeros(0x110000, np.int32)


class Graphemes(NamedTuple):
    starts: Ints  # in characters
    ends: Ints
    ids: Hashes
    kinds: Bytes
    scripts: Ints  # 0 for all but letters
    spaced: Flags  # whether white space or the start of a passage comes before it
    bounds: Ints  # [passage + 1]: the first grapheme of each


@cache
def _folded_character(character: str) -> str:
    if is_invisible(ord(character)):
        return ""
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFD", character).translate(_TO_PLAIN))
    return regex.sub(_IGNORED, "", plain.casefold().translate(_TO_PLAIN))


def folded(text: str) -> str:
    """Return the text without the differences that the tokeniser ignores."""
    return "".join(map(_folded_character, text))


def _describe(point: int) -> None:
    character = chr(point)
    parts = ["0" if part.isdecimal() else part for part in _folded_character(character)]
    # A sum is the same whether an accent is a character of its own or not, and for any order of accents.
    with np.errstate(over="ignore"):
        _IDENTITIES[point] = np.array([scramble(np.uint64(ord(part))) for part in parts], np.uint64).sum()
    base = unicodedata.normalize("NFD", character)[0]
    base = parts[0] if len(parts) == 1 and not parts[0].isalnum() else base
    kind = next(kind for kind, pattern in _KINDS if regex.match(pattern, base))
    joining = next((joining for joining, pattern in _JOININGS if regex.match(pattern, character)), _ALONE)
    name = unicodedata.name(unicodedata.normalize("NFKD", base)[0], "CJK")  # most new letters are ideographs
    script = zlib.crc32(regex.split("[ -]", name)[0].encode()) % 0x7FFF + 1 if kind <= CASELESS else 0
    _DESCRIPTIONS[point] = script << 16 | joining << 8 | kind


@kernel
def _group(points: Points, bounds: Ints, identities: Hashes, descriptions: Ints, out: Graphemes) -> int:
    count = 0
    for passage in range(len(bounds) - 1):
        start = wide(bounds[passage])
        is_spaced = True
        last_joining = wide(_ALONE)
        for at in range(bounds[passage], bounds[passage + 1]):
            point = wide(points[at])
            if is_space(point):
                start, is_spaced = at + 1, True
                continue
            if is_invisible(point):  # it belongs to the grapheme before it or, after a space, to the one after it
                if not is_spaced:
                    out.ends[count - 1] = start = at + 1
                continue
            kind, joining = descriptions[point] & 0xFF, wide(descriptions[point] >> 8 & 0xFF)
            continues = not is_spaced and (
                joining in (_EXTENDS, _LINKS)
                or last_joining == _PRECEDES
                or (last_joining == _LINKS and kind == CASELESS)
                or (last_joining == _FLAG_HALF and joining == _FLAG_HALF)
                or (kind == EMOJI and points[at - 1] == _ZERO_WIDTH_JOINER)
            )
            if continues:
                out.ids[count - 1] += identities[point]
            else:
                out.starts[count] = start
                out.ids[count] = identities[point]
                out.spaced[count] = is_spaced
                out.kinds[count], out.scripts[count] = kind, descriptions[point] >> 16
                count += 1
            out.ends[count - 1] = start = at + 1
            is_spaced, last_joining = False, _ALONE if continues and joining == _FLAG_HALF else joining
        out.bounds[passage + 1] = count
    return count


def read_graphemes(points: Points, bounds: Ints) -> Graphemes:
    """Return the graphemes of the passages that start at `bounds`."""
    for point in np.unique(points[_DESCRIPTIONS.take(points) == 0]).tolist():
        _describe(point)
    types = np.int32, np.int32, np.uint64, np.uint8, np.int32, np.bool_
    out = Graphemes._make([*(np.empty(len(points), dtype) for dtype in types), np.zeros_like(bounds)])
    count = _group(points, bounds, _IDENTITIES, _DESCRIPTIONS, out)
    return Graphemes._make([*(array[:count] for array in out[:-1]), out.bounds])


def graphemes_of(strings: Sequence[str]) -> Graphemes:
    """Return the graphemes of several strings, with each string as a passage."""
    return read_graphemes(code_points("".join(strings)), offsets_of(np.array(list(map(len, strings)), np.int32)))


@inline
def extend_hash(state: np.uint64, graphemes: Graphemes, start: int, end: int) -> np.uint64:
    """Return the hash of a string with these graphemes appended. The empty string's hash is 0."""
    for at in range(start, end):
        state = state * RADIX + graphemes.ids[at]
    return state


@kernel
def hash_prefixes(graphemes: Graphemes, bounds: Ints) -> Hashes:
    """Return, for each grapheme, the hash of its span up to and including it. The spans start at `bounds`."""
    hashes = np.zeros(len(graphemes.ids), np.uint64)
    for span in range(len(bounds) - 1):
        state = np.uint64(0)
        for at in range(bounds[span], bounds[span + 1]):
            hashes[at] = state = extend_hash(state, graphemes, at, at + 1)
    return hashes


def hash_spans(graphemes: Graphemes, bounds: Ints) -> Hashes:
    ends = np.append(hash_prefixes(graphemes, bounds), np.uint64(0))
    return ends[np.where(np.diff(bounds) > 0, bounds[1:] - 1, -1)]


def hash_strings(strings: Sequence[str]) -> Hashes:
    graphemes = graphemes_of(strings)
    return hash_spans(graphemes, graphemes.bounds)
