"""This pen writes LaTeX source, for the packages tikz-dependency and forest."""

from collections.abc import Mapping, Sequence

from dptk.corpus.constituents import TOP, Tree
from dptk.drawing.arcs import Arc, Token, levels_of
from dptk.drawing.canvas import GOLD, WRONG, Label
from dptk.drawing.text import as_latex

_COLOURS = {WRONG: "red", GOLD: "blue"}
_DASHES = {WRONG: "dashed", GOLD: "dotted"}


def _text(text: str) -> str:
    return as_latex(text).replace(r"\&", r"\symbol{38}")  # in a deptext, \& ends a cell


def _label(label: Label) -> str:
    return rf"\textcolor{{{_COLOURS[label.mark]}}}{{{_text(label.text)}}}" if label.mark else _text(label.text)


def _edges(arcs: Sequence[Arc], length: int, side: list[str]) -> list[str]:
    lines = []
    for arc, level in zip(arcs, levels_of(arcs, length), strict=True):
        style = [f"edge style={{{_COLOURS[mark]}, {_DASHES[mark]}}}"] if (mark := arc.label.mark) else []
        options = ", ".join([f"edge height={3 * level}ex", *side, *style])
        start = rf"\deproot[{options}]" if arc.head is None else rf"\depedge[{options}]{{{arc.head + 1}}}"
        lines.append(f"  {start}{{{arc.dependent + 1}}}{{{_label(arc.label)}}}")
    return lines


class LatexPen:
    def arcs(self, tokens: Sequence[Token], above: Sequence[Arc], below: Sequence[Arc]) -> str:
        rows = [[_text(token.word) for token in tokens]]
        for row in range(max(len(token.tags) for token in tokens)):
            rows.append([rf"\footnotesize {_label(tags[row])}" if row < len(tags) else "" for _, tags in tokens])
        lines = [
            *(r"\begin{dependency}", r"  \begin{deptext}[column sep=1em]"),
            *("    " + r" \& ".join(f"{{{cell}}}" for cell in row) + r" \\" for row in rows),
            r"  \end{deptext}",
            *_edges(above, len(tokens), []),
            *_edges(below, len(tokens), ["edge below"]),
            r"\end{dependency}",
        ]
        return "".join(line + "\n" for line in lines)

    def phrases(self, tree: Tree, marks: Mapping[int, str]) -> str:
        def bracket(node: Tree, children: list[str]) -> str:
            below = children if node.word is None else [f"[{{{_text(node.word)}}}]"]
            return "[" + " ".join([f"{{{_label(Label(node.label or TOP, marks.get(id(node), '')))}}}", *below]) + "]"

        return f"\\begin{{forest}}\n  {tree.fold(bracket)}\n\\end{{forest}}\n"

    def caption(self, text: str) -> str:
        return f"% {as_latex(text)}\n"

    def stacked(self, drawings: Sequence[str], right_to_left: bool = False) -> str:
        return "".join(drawings)
