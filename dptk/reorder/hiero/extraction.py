"""This module finds every occurrence of a hierarchical rule in aligned text (Chiang 2007).

A phrase pair is a source span and a target span that have aligned words at their edges and no link to a word outside.
An occurrence is a phrase pair with up to two smaller ones cut out, its gaps. The gaps must not be adjacent in the
source, and at least one link must remain outside them.
"""

from typing import NamedTuple

import numpy as np

from dptk.reorder.hiero.bitext import Bitext
from dptk.reorder.hiero.permutation import target_order
from dptk.reorder.hiero.symbols import Side, cut, side_key, symbol_at
from dptk.runtime.arrays import Bytes, Hashes, Ints, offsets_of
from dptk.runtime.jit import helper, inline, kernel, wide

NO_PHRASE = 0  # the row of the phrase table that stands for a missing gap
_SOURCE, _TARGET = 0, 2  # its columns
_BATCH = 20_000


class Occurrences(NamedTuple):
    phrases: Ints  # [phrase pair]: source start and end, target start and end; sorted by source
    parts: Ints  # [occurrence]: its phrase pair, first gap and second gap
    keys: Hashes  # [occurrence]: of its source side and its target side


class Sides(NamedTuple):
    """These arrays spell out rules. Rule r translates to `targets[starts[r] : starts[r + 1]]`."""

    starts: Ints
    targets: Ints
    orders: Bytes  # [rule]: its reordered source side, as positions among its source symbols


@kernel
def _find_phrases(bounds: Ints, source_reach: Ints, target_reach: Ints, longest: int, phrases: Ints) -> int:
    count = 1
    for sentence in range(len(bounds) - 1):
        for start in range(bounds[sentence], bounds[sentence + 1]):
            low, high = source_reach[start, 0], source_reach[start, 1]
            for last in range(start, min(start + longest, bounds[sentence + 1]) if low >= 0 else start):
                if source_reach[last, 0] < 0:
                    continue
                low, high = min(low, source_reach[last, 0]), max(high, source_reach[last, 1])
                if high - low > longest:
                    break
                is_closed = True
                for word in range(low, high):
                    if 0 <= target_reach[word, 0] < start or target_reach[word, 1] > last + 1:
                        is_closed = False
                if is_closed:
                    phrases[count, 0], phrases[count, 1] = start, last + 1
                    phrases[count, 2], phrases[count, 3] = low, high
                    count += 1
    return count


@inline
def _side(phrases: Ints, parts: tuple[int, int, int], column: int) -> Side:
    whole, first, second = parts
    return (
        (wide(phrases[whole, column]), wide(phrases[whole, column + 1])),
        (wide(phrases[first, column]), wide(phrases[first, column + 1])),
        (wide(phrases[second, column]), wide(phrases[second, column + 1])),
    )


@helper
def _is_rule(side: Side, aligned_before: Ints, max_symbols: int) -> bool:
    symbols, aligned = side[0][1] - side[0][0], aligned_before[side[0][1]] - aligned_before[side[0][0]]
    for start, end in (side[1], side[2]):
        if start >= 0:
            symbols, aligned = symbols - (end - start) + 1, aligned - (aligned_before[end] - aligned_before[start])
    return symbols <= max_symbols and aligned > 0


@kernel
def _find_rules(text: Bitext, aligned_before: Ints, batch: tuple[int, int], max_symbols: int, out: Occurrences) -> int:
    """Write the occurrences in a batch of phrase pairs, and return their number, even if `out` has no room for all."""
    phrases, count = out.phrases, 0
    for whole in range(batch[0], batch[1]):
        low = whole
        high = whole
        end = phrases[whole, 1]
        while phrases[low - 1, 0] == phrases[whole, 0]:
            low -= 1
        while high < len(phrases) and phrases[high, 0] < end:
            high += 1
        for one in range(low - 1, high):  # each loop begins with "no gap"
            first = one if one >= low else NO_PHRASE
            for other in range(one, high if first else one + 1):
                second = other if other > one else NO_PHRASE
                if max(phrases[first, 1], phrases[second, 1]) > end:
                    continue
                if second and phrases[second, 0] <= phrases[first, 1]:
                    continue
                source = _side(phrases, (whole, first, second), wide(_SOURCE))
                if not _is_rule(source, aligned_before, max_symbols):
                    continue
                if count < len(out.parts):
                    target = _side(phrases, (whole, first, second), wide(_TARGET))
                    out.parts[count, 0], out.parts[count, 1], out.parts[count, 2] = whole, first, second
                    out.keys[count, 0] = side_key(text.source.words, source)
                    out.keys[count, 1] = side_key(text.target.words, target)
                count += 1
    return count


def find_occurrences(text: Bitext, max_phrase: int, max_symbols: int) -> Occurrences:
    reach, phrases = text.reach(0), np.empty((len(text.source.words) * max_phrase + 1, 4), np.int32)
    phrases[NO_PHRASE] = -1
    phrases = phrases[: _find_phrases(text.source.bounds, reach, text.reach(1), max_phrase, phrases)].copy()
    aligned_before = offsets_of((reach[:, 0] >= 0).astype(np.int32))

    def find(first: int, room: int) -> Occurrences:
        out = Occurrences(phrases, np.empty((room, 3), np.int32), np.empty((room, 2), np.uint64))
        count = _find_rules(text, aligned_before, (first, min(first + _BATCH, len(phrases))), max_symbols, out)
        return find(first, count) if count > room else Occurrences(phrases, out.parts[:count], out.keys[:count])

    found = [find(first, 10 * _BATCH) for first in range(1, len(phrases) + 1, _BATCH)]
    return Occurrences(phrases, np.concatenate([f.parts for f in found]), np.concatenate([f.keys for f in found]))


@kernel
def _spell(words: Ints, reach: Ints, phrases: Ints, parts: Ints, attach: bool, scratch: Ints, out: Sides) -> None:
    bounds, places, order = scratch[0], scratch[1], scratch[2]
    for rule in range(len(parts)):
        own = wide(parts[rule, 0]), wide(parts[rule, 1]), wide(parts[rule, 2])
        source, target = _side(phrases, own, wide(_SOURCE)), _side(phrases, own, wide(_TARGET))
        for k in range(cut(target, bounds)):
            out.targets[out.starts[rule] + k] = symbol_at(words, target, wide(bounds[k]))
        count = cut(source, bounds)
        for k in range(count):
            places[k] = reach[bounds[k], 0]  # a gap's first word is aligned within the gap's translation
        target_order(places, count, attach, order)
        for k in range(count):
            out.orders[rule, k] = order[k]


def spell_out(text: Bitext, phrases: Ints, parts: Ints, max_symbols: int, attach: bool) -> Sides:
    """Return the target side and the reordered source side of each of these occurrences."""
    widths = phrases[:, _TARGET + 1] - phrases[:, _TARGET]
    starts = offsets_of(widths[parts[:, 0]] - np.maximum(widths - 1, 0)[parts[:, 1:]].sum(axis=1))
    sides = Sides(starts, np.empty(starts[-1], np.int32), np.zeros((len(parts), max_symbols), np.uint8))
    scratch = np.empty((3, max(widths.max(), max_symbols) + 1), np.int32)
    _spell(text.target.words, text.reach(0), phrases, parts, attach, scratch, sides)
    return sides
