"""This pen draws with the characters of a terminal. Each word has a line, so a tree of any length and script fits."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from dptk.corpus.constituents import TOP, Tree
from dptk.drawing.arcs import Arc, Token, levels_of
from dptk.drawing.canvas import Label
from dptk.drawing.text import for_terminal, terminal_width

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_LINES = " │││─┘┐┤─└┌├─┴┬┼"  # by the sum of the directions in which lines leave a cell


def _arc_lines(arcs: Sequence[Arc], length: int) -> list[str]:
    inner = [arc for arc in arcs if arc.head is not None]
    levels, cells = levels_of(inner, length), defaultdict[tuple[int, int], int](int)
    for arc, level in zip(inner, levels, strict=True):
        first, last = arc.span
        for word in range(first, last + 1):
            cells[word, 2 * level] |= _UP * (word > first) | _DOWN * (word < last) | _RIGHT * (word in arc.span)
        for word in arc.span:
            for column in range(2 * level):
                cells[word, column] |= _LEFT | _RIGHT
    columns, attached = range(2 * max(levels, default=0), -1, -1), {arc.dependent for arc in inner}
    lines = ["".join(_LINES[cells[word, column]] for column in columns) for word in range(length)]
    return [line[:-1] + ">" if word in attached else line for word, line in enumerate(lines)]


class TerminalPen:
    def arcs(self, tokens: Sequence[Token], above: Sequence[Arc], below: Sequence[Arc]) -> str:
        labels, further = {arc.dependent: arc.label.signed for arc in above}, defaultdict(list)
        for arc in below:
            further[arc.dependent].append(f"{arc.label.signed} from {0 if arc.head is None else arc.head + 1}")
        rows = [
            [str(k + 1), word, " ".join(tag.signed for tag in tags), labels.get(k, ""), ", ".join(further[k])]
            for k, (word, tags) in enumerate(tokens)
        ]
        rows = [list(map(for_terminal, row)) for row in rows]
        widths = [max(map(terminal_width, column)) + 2 for column in zip(*rows, strict=True)]
        cells = ("".join(c + " " * (w - terminal_width(c)) for c, w in zip(row, widths, strict=True)) for row in rows)
        return "".join(
            f"{line} {row}".rstrip() + "\n" for line, row in zip(_arc_lines(above, len(tokens)), cells, strict=True)
        )

    def phrases(self, tree: Tree, marks: Mapping[int, str]) -> str:
        lines, unvisited = [], [(tree, "", "")]
        while unvisited:
            node, branch, indent = unvisited.pop()
            label = Label(node.label or TOP, marks.get(id(node), "")).signed
            lines.append(branch + for_terminal(f"{label} {node.word or ''}").rstrip() + "\n")
            for k, child in enumerate(reversed(node.children)):
                unvisited.append((child, indent + ("├─" if k else "└─"), indent + ("│ " if k else "  ")))
        return "".join(lines)

    def caption(self, text: str) -> str:
        return for_terminal(text) + "\n"

    def stacked(self, drawings: Sequence[str], right_to_left: bool = False) -> str:
        return "".join(drawings)
