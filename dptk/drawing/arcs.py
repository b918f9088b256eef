"""This module lays out a dependency tree as a row of words, with its arcs above and any corrections below."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from dptk.drawing.canvas import ROW, WORD_SIZE, Canvas, Drawing, Label
from dptk.drawing.text import runs_right_to_left, text_width

_LEVEL = 21  # the height that an arc and its label take
_END_GAP = 8  # between the ends of arcs at one word
_WORD_GAP = 14
_CORNER = 4
_UP, _DOWN = -1, 1


class Arc(NamedTuple):
    head: int | None  # words count from 0. A root's arc comes from outside, and has no head
    dependent: int
    label: Label

    @property
    def span(self) -> tuple[int, int]:
        head = self.dependent if self.head is None else self.head
        return min(head, self.dependent), max(head, self.dependent)


class Token(NamedTuple):
    word: str
    tags: Sequence[Label]  # one below another


def levels_of(arcs: Sequence[Arc], length: int) -> list[int]:
    """Return the level at which each arc is drawn.

    Short arcs are placed first, each one level above all that it overlaps, so crossing arcs never share a line.
    """
    levels, highest = [0] * len(arcs), [0] * length  # highest[w]: over the gap after word w
    for k in sorted(range(len(arcs)), key=lambda k: arcs[k].span[1] - arcs[k].span[0]):
        left, right = arcs[k].span
        levels[k] = 1 + max(highest[left:right], default=0)
        highest[left:right] = [levels[k]] * (right - left)
    root_level = max(highest) + 1
    return [root_level if arc.head is None else level for arc, level in zip(arcs, levels, strict=True)]


def _end_offsets(arcs: Sequence[Arc], levels: Sequence[int]) -> dict[tuple[int, int], int]:
    """Return, for each (arc, word), how far from the word's centre the arc meets it.

    Higher arcs meet it nearer the centre.
    """
    ends = defaultdict(list)
    for k, (arc, level) in enumerate(zip(arcs, levels, strict=True)):
        left, right = arc.span
        if arc.head is None:
            ends[left].append((0, 0, k))
        else:
            ends[right].append((-1, level, k))
            ends[left].append((1, -level, k))
    return {
        (k, word): (2 * rank + 1 - len(at_word)) * _END_GAP // 2
        for word, at_word in ends.items()
        for rank, (_, _, k) in enumerate(sorted(at_word))
    }


class _Side:
    """A side holds the layout of the arcs above the words, or of those below them."""

    def __init__(self, arcs: Sequence[Arc], length: int) -> None:
        self.arcs = arcs
        self.levels = levels_of(arcs, length)
        self.offsets = _end_offsets(arcs, self.levels)
        self.height = max(self.levels) * _LEVEL + ROW if arcs else 0

    def draw(self, canvas: Canvas, centres: Sequence[int], base: int, direction: int) -> None:
        for k, (arc, level) in enumerate(zip(self.arcs, self.levels, strict=True)):
            y = base + direction * level * _LEVEL
            start = end = centres[arc.dependent] + self.offsets[k, arc.dependent]
            points = [(end, y)]
            if arc.head is not None:
                start = centres[arc.head] + self.offsets[k, arc.head]
                bend, inset = y - direction * _CORNER, _CORNER if start < end else -_CORNER
                points = [(start, base), (start, bend), (start + inset, y), (end - inset, y), (end, bend)]
            canvas.arrow([*points, (end, base)], arc.label.mark)
            canvas.label((start + end) // 2, y - 4 if direction == _UP else y + 13, arc.label)


def _centres(tokens: Sequence[Token], sides: Sequence[_Side]) -> tuple[list[int], int]:
    """Return the x coordinate of each word's centre, and the total width.

    Each word stands as far left as its neighbour and the labels of its arcs allow.
    """
    widths = [max([text_width(word, WORD_SIZE), *(tag.width for tag in tags)]) for word, tags in tokens]
    distances = defaultdict(list)  # word -> (an earlier word, the least distance from it)
    for side in sides:
        for (k, word), offset in side.offsets.items():
            arc = side.arcs[k]
            widths[word] = max(widths[word], 2 * abs(offset) + (arc.label.width if arc.head is None else 0))
            if (left := arc.span[0]) < word:
                distances[word].append((left, side.offsets[k, left] + arc.label.width + 2 * _CORNER - offset))
    centres: list[int] = []
    edge = _WORD_GAP
    for word, width in enumerate(widths):
        centres.append(max([edge + width // 2, *(centres[left] + distance for left, distance in distances[word])]))
        edge = centres[-1] + width // 2 + _WORD_GAP
    return centres, edge


def draw_arcs(tokens: Sequence[Token], above: Sequence[Arc], below: Sequence[Arc]) -> Drawing:
    upper, lower = _Side(above, len(tokens)), _Side(below, len(tokens))
    centres, width = _centres(tokens, (upper, lower))
    canvas = Canvas(width, runs_right_to_left(token.word for token in tokens))
    baseline = upper.height + ROW
    for centre, token in zip(centres, tokens, strict=True):
        canvas.word(centre, baseline, token.word)
        for row, tag in enumerate(token.tags, 1):
            canvas.label(centre, baseline + row * ROW, tag)
    bottom = baseline + ROW * max(len(token.tags) for token in tokens) + 7
    upper.draw(canvas, centres, upper.height, _UP)
    lower.draw(canvas, centres, bottom, _DOWN)
    return canvas.finished(bottom + lower.height + 4)
