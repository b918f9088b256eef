"""This module assembles figures into one SVG image, one self-contained HTML page, or one text."""

import sys
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from dptk.drawing.canvas import Drawing, caption, stacked
from dptk.drawing.figure import Figure
from dptk.drawing.pens import SVG, Pen
from dptk.drawing.text import escaped, runs_right_to_left
from dptk.runtime.errors import ConfigError

_FORMAT_OF_ENDING = {".html": "html", ".htm": "html", ".svg": "svg", ".txt": "text", ".tex": "latex"}
_COMPRESSED = (".gz", ".bz2", ".xz")
LEGEND = "× dashed: only in the parse. + dotted: only in gold."


def document_format(path: str | None) -> str:
    if path is None or path == "-":
        return "text" if sys.stdout.isatty() else "html"
    ending = Path(Path(path).stem if path.endswith(_COMPRESSED) else path).suffix.lower()
    if ending not in _FORMAT_OF_ENDING:
        raise ConfigError("the name does not tell the format; end it in .html, .svg, .txt or .tex, or give --to", path)
    return _FORMAT_OF_ENDING[ending]


def asset(name: str) -> str:
    return files("dptk.drawing").joinpath(name).read_text(encoding="utf-8")


def _svg_attributes(drawing: Drawing) -> str:
    width, height, _ = drawing
    return f'class="dptk" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'


def _captioned(figures: Sequence[Figure], pen: Pen) -> list[list[Any]]:
    """Draw each figure. A single sentence without a gold tree gets no caption, so that it can go into a paper."""
    parts = []
    for figure in figures:
        title = " · ".join(filter(None, (f"Sentence {figure.number}", figure.name, figure.verdict)))
        parts.append([*[pen.caption(title)] * bool(len(figures) > 1 or figure.verdict), figure.draw(pen)])
    return parts


def as_text(figures: Sequence[Figure], pen: Pen) -> str:
    return "\n".join(map(pen.stacked, _captioned(figures, pen)))


def svg_image(figures: Sequence[Figure]) -> str:
    parts = [part for own in _captioned(figures, SVG) for part in own]
    if any(figure.is_wrong for figure in figures):
        parts.append(caption(LEGEND))
    image = stacked(parts or [caption("No sentences to show.")])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {_svg_attributes(image)}>\n'
        f"<style>\n{asset('drawing.css')}</style>\n"
        f'<rect width="100%" height="100%" fill="#fff"/>\n{image.elements}\n</svg>\n'
    )


def section_of(figure: Figure) -> str:
    drawing, number = figure.draw(SVG), figure.number
    direction = "rtl" if runs_right_to_left(figure.words) else "ltr"
    return (
        f'<section id="s{number}"{" data-wrong" if figure.is_wrong else ""} style="--height:{drawing.height}px">'
        f'<h2><a href="#s{number}">Sentence {number}</a>'
        f" <bdi>{escaped(figure.name)}</bdi> <span>{figure.verdict}</span></h2>"
        f'<p dir="{direction}">{escaped(" ".join(figure.words))}</p>'
        f'<div dir="{direction}"><svg {_svg_attributes(drawing)}>{drawing.elements}</svg></div></section>'
    )


def page_style() -> str:
    return asset("page.css") + asset("drawing.css")


def html_page(figures: Sequence[Figure], file_name: str, gold_name: str | None) -> str:
    return Template(asset("page.html")).substitute(
        title=escaped(file_name if gold_name is None else f"{file_name} against {gold_name}"),
        style=page_style(),
        hidden_without_gold=" hidden" if gold_name is None else "",
        wrong_count=f"{sum(figure.is_wrong for figure in figures):,}",
        legend=LEGEND,
        sections="\n".join(map(section_of, figures)),
        script=asset("page.js"),
    )
