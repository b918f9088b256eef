"""This module makes a self-contained page of tables, in which a row leads to the drawings of its sentences.

The drawings are compressed in blocks, which the browser unpacks only when it shows them. So the page stays quick.
"""

import base64
import gzip
import json
from collections.abc import Callable, Sequence
from string import Template
from typing import NamedTuple

from dptk.drawing.documents import LEGEND, asset, page_style, section_of
from dptk.drawing.figure import Figure
from dptk.drawing.text import escaped

_BLOCK = 50


class LinkedTable(NamedTuple):
    caption: str
    cells: Sequence[Sequence[str]]  # the titles, and then each row
    is_text: Sequence[bool]  # for each column
    sentences: Sequence[Sequence[int]]  # for each row


def _table(table: LinkedTable, first_row: int) -> str:
    def row(cells: Sequence[str], tag: str, link: int | None = None) -> str:
        shown = [f"<bdi>{escaped(cell)}</bdi>" for cell in cells]
        shown[0] = shown[0] if link is None else f'<button data-row="{link}">{shown[0]}</button>'
        kinds = (" class=text" * is_text for is_text in table.is_text)
        return (
            "<tr>" + "".join(f"<{tag}{kind}>{cell}</{tag}>" for kind, cell in zip(kinds, shown, strict=True)) + "</tr>"
        )

    titles, *rows = table.cells
    body = "\n".join(row(cells, "td", first_row + k if table.sentences[k] else None) for k, cells in enumerate(rows))
    start = f"<details{' open' * (first_row < 10)}><summary>{escaped(table.caption)}</summary>"
    return f"{start}<table>{row(titles, 'th')}\n{body}</table></details>"


def report_page(
    title: str, tables: Sequence[LinkedTable], figure_of: Callable[[int], Figure], legend: str = LEGEND
) -> str:
    rows, parts = list[Sequence[int]](), []
    for table in tables:
        parts.append(_table(table, len(rows)))
        rows += table.sentences
    places = {sentence: place for place, sentence in enumerate(sorted(set().union(*rows)))}
    sections = [section_of(figure_of(sentence)) for sentence in places]
    blocks = [json.dumps(sections[start : start + _BLOCK]).encode() for start in range(0, len(sections), _BLOCK)]
    data = {
        "size": _BLOCK,
        "rows": [[places[sentence] for sentence in row] for row in rows],
        "blocks": [base64.b64encode(gzip.compress(block, 6, mtime=0)).decode() for block in blocks],
    }
    return Template(asset("report.html")).substitute(
        title=escaped(title),
        style=page_style(),
        tables="\n".join(parts),
        legend=legend,
        data=json.dumps(data, separators=(",", ":")),
        script=asset("report.js"),
    )
