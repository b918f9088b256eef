"""This module turns lines and text into SVG elements, which `drawing.css` styles."""

from collections.abc import Sequence
from typing import NamedTuple

from dptk.drawing.text import escaped, text_width

WORD_SIZE, LABEL_SIZE = 15, 12  # as in drawing.css
ROW = 17
WRONG, GOLD = "wrong", "gold"  # the classes of what only the parse has, and of what only the gold file has
_SIGNS = {WRONG: "× ", GOLD: "+ "}


class Drawing(NamedTuple):
    width: int
    height: int
    elements: str


class Label(NamedTuple):
    text: str
    mark: str = ""  # WRONG, GOLD or nothing

    @property
    def signed(self) -> str:
        return _SIGNS.get(self.mark, "") + self.text

    @property
    def width(self) -> int:
        return text_width(self.signed, LABEL_SIZE)


def _class_attribute(*names: str) -> str:
    return f' class="{" ".join(filter(None, names))}"' if any(names) else ""


class Canvas:
    """A canvas collects SVG elements, and draws text on top of lines.

    Callers always lay out from left to right; a right-to-left canvas mirrors their coordinates.
    """

    def __init__(self, width: int, right_to_left: bool) -> None:
        self._width, self._right_to_left = width, right_to_left
        self._lines: list[str] = []
        self._texts: list[str] = []

    def _x(self, x: int) -> int:
        return self._width - x if self._right_to_left else x

    def _text(self, x: int, y: int, text: str, *classes: str) -> None:
        if text:
            self._texts.append(f'<text x="{self._x(x)}" y="{y}"{_class_attribute(*classes)}>{escaped(text)}</text>')

    def word(self, x: int, baseline: int, word: str) -> None:
        self._text(x, baseline, word, "word")

    def label(self, x: int, baseline: int, label: Label) -> None:
        self._text(x, baseline, label.signed, label.mark)

    def line(self, points: Sequence[tuple[int, int]], mark: str = "") -> None:
        steps = " ".join(f"{self._x(x)},{y}" for x, y in points)
        self._lines.append(f'<polyline points="{steps}"{_class_attribute(mark)}/>')

    def arrow(self, points: Sequence[tuple[int, int]], mark: str = "") -> None:
        """Draw a line with an arrowhead at its end. Its last segment must be vertical."""
        self.line(points, mark)
        (_, before), (x, y) = points[-2:]
        back = 7 if before > y else -7
        self._lines.append(f'<path d="M{self._x(x)},{y}l-3,{back}h6z"{_class_attribute(mark)}/>')

    def finished(self, height: int) -> Drawing:
        return Drawing(self._width, height, "".join(self._lines + self._texts))


def stacked(drawings: Sequence[Drawing], right_to_left: bool = False) -> Drawing:
    """Stack the drawings vertically, aligned on the side where reading starts."""
    width = max(drawing.width for drawing in drawings)
    top = 0
    groups = []
    for drawing in drawings:
        left = width - drawing.width if right_to_left else 0
        groups.append(f'<g transform="translate({left},{top})">{drawing.elements}</g>')
        top += drawing.height
    return Drawing(width, top, "\n".join(groups))


def caption(text: str) -> Drawing:
    element = f'<text x="8" y="22" class="caption">{escaped(text)}</text>'
    return Drawing(text_width(text, LABEL_SIZE) + 16, 28, element)
