"""A pen draws the parts of a figure in one medium. This module has the protocol, and the pen for SVG."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from dptk.corpus.constituents import Tree
from dptk.drawing.arcs import Arc, Token, draw_arcs
from dptk.drawing.canvas import caption, stacked
from dptk.drawing.phrases import draw_phrases


class Pen(Protocol):
    def arcs(self, tokens: Sequence[Token], above: Sequence[Arc], below: Sequence[Arc]) -> Any: ...

    def phrases(self, tree: Tree, marks: Mapping[int, str]) -> Any:
        """Draw a tree, some of whose nodes have marks, which are listed by the nodes' `id`."""

    def caption(self, text: str) -> Any: ...

    def stacked(self, drawings: Sequence[Any], right_to_left: bool = False) -> Any: ...


class SvgPen:
    arcs = staticmethod(draw_arcs)
    phrases = staticmethod(draw_phrases)
    caption = staticmethod(caption)
    stacked = staticmethod(stacked)


SVG: Pen = SvgPen()
