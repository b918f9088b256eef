"""This module renders tables as text, Markdown, CSV or LaTeX, escaping users' strings so that they stay text."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from dptk.drawing.text import as_latex, terminal_width

Cell = str | float | None


class Probability(float):
    """A probability is a number that tables show with four decimals, where scores have two."""


class Table(NamedTuple):
    caption: str
    convention: str
    titles: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @property
    def note(self) -> str:
        return f"convention {self.convention}: {self.caption}" if self.convention else self.caption

    @property
    def is_text(self) -> list[bool]:
        return [any(isinstance(row[k], str) for row in self.rows) for k in range(len(self.titles))]

    def cells(self, escape: Callable[[str], str] = str, missing: str = "-") -> list[list[str]]:
        """Return the titles and then each row, with every cell formatted as a string."""

        def show(cell: Cell) -> str:
            if isinstance(cell, str):
                return escape(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", cell))
            if isinstance(cell, float):
                return f"{cell:.{4 if isinstance(cell, Probability) else 2}f}"
            return missing if cell is None else str(cell)

        return [list(map(show, row)) for row in (self.titles, *self.rows)]


def _aligned(table: Table, escape: Callable[[str], str] = str) -> list[list[str]]:
    columns = []
    for column, is_text in zip(zip(*table.cells(escape), strict=True), table.is_text, strict=True):
        widths = list(map(terminal_width, column))
        widest = max(widths)
        padding = [" " * (widest - width) for width in widths]
        columns.append([cell + pad if is_text else pad + cell for cell, pad in zip(column, padding, strict=True)])
    return [list(row) for row in zip(*columns, strict=True)]


def _text(table: Table) -> list[str]:
    return [*("  ".join(row).rstrip() for row in _aligned(table)), table.note]


def _escape_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$]", r"\\\g<0>", text)


def _markdown(table: Table) -> list[str]:
    titles, *rows = _aligned(table, _escape_markdown)
    rule = [
        "-" * max(len(t) - 1, 2) + ("-" if is_text else ":") for t, is_text in zip(titles, table.is_text, strict=True)
    ]
    return [*(f"| {' | '.join(row)} |" for row in (titles, rule, *rows)), "", _escape_markdown(table.note)]


def escape_formula(text: str) -> str:
    """Put a quote before text that starts like a formula, which a spreadsheet would otherwise run."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _csv(table: Table) -> list[str]:
    titles, *rows = table.cells(escape_formula, missing="")
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(
        [[*titles, "convention"], *([*row, table.convention] for row in rows)]
    )
    return [output.getvalue().removesuffix("\n")]


def _latex(table: Table) -> list[str]:
    titles, *rows = (" & ".join(row) + r" \\" for row in _aligned(table, as_latex))
    return [
        r"\begin{table}",
        r"\centering",
        r"\begin{tabular}{" + "".join("l" if is_text else "r" for is_text in table.is_text) + "}",
        *(r"\hline", titles, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        r"\caption{" + as_latex(table.note) + "}",
        r"\end{table}",
    ]


_STYLES = {"text": _text, "markdown": _markdown, "csv": _csv, "latex": _latex}


def render(tables: Sequence[Table], style: str) -> str:
    return "\n".join("".join(line + "\n" for line in _STYLES[style](table)) for table in tables)
