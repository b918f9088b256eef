"""This module assembles figures into one SVG image, or into one self-contained HTML page."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from string import Template

from dptk.drawing.canvas import Drawing, caption, stacked
from dptk.drawing.figure import Figure
from dptk.drawing.text import escaped, runs_right_to_left
from dptk.runtime.errors import ConfigError

_FORMAT_OF_ENDING = {".html": "html", ".htm": "html", ".svg": "svg"}
_COMPRESSED = (".gz", ".bz2", ".xz")
_LEGEND = "× dashed: only in the parse. + dotted: only in gold."


def document_format(path: str | None) -> str:
    if path is None or path == "-":
        return "html"
    ending = Path(Path(path).stem if path.endswith(_COMPRESSED) else path).suffix.lower()
    if ending not in _FORMAT_OF_ENDING:
        raise ConfigError("the name does not tell the format; end it in .html or .svg, or give --to", path)
    return _FORMAT_OF_ENDING[ending]


def _asset(name: str) -> str:
    return files("dptk.drawing").joinpath(name).read_text(encoding="utf-8")


def _svg_attributes(drawing: Drawing) -> str:
    width, height, _ = drawing
    return f'class="dptk" width="{width}" height="{height}" viewBox="0 0 {width} {height}"'


def svg_image(figures: Sequence[Figure]) -> str:
    """Return the figures as one SVG image.

    A single sentence without a gold tree gets no caption, so that it can go into a paper as it is.
    """
    parts = []
    for figure in figures:
        if len(figures) > 1 or figure.verdict:
            facts = (f"Sentence {figure.number}", figure.name, figure.verdict)
            parts.append(caption(" · ".join(filter(None, facts))))
        parts.append(figure.draw())
    if any(figure.is_wrong for figure in figures):
        parts.append(caption(_LEGEND))
    image = stacked(parts or [caption("No sentences to show.")])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {_svg_attributes(image)}>\n'
        f"<style>\n{_asset('drawing.css')}</style>\n"
        f'<rect width="100%" height="100%" fill="#fff"/>\n{image.elements}\n</svg>\n'
    )


def section_of(figure: Figure) -> str:
    drawing, number = figure.draw(), figure.number
    direction = "rtl" if runs_right_to_left(figure.words) else "ltr"
    return (
        f'<section id="s{number}"{" data-wrong" if figure.is_wrong else ""} style="--height:{drawing.height}px">'
        f'<h2><a href="#s{number}">Sentence {number}</a>'
        f" <bdi>{escaped(figure.name)}</bdi> <span>{figure.verdict}</span></h2>"
        f'<p dir="{direction}">{escaped(" ".join(figure.words))}</p>'
        f'<div dir="{direction}"><svg {_svg_attributes(drawing)}>{drawing.elements}</svg></div></section>'
    )


def page_style() -> str:
    return _asset("page.css") + _asset("drawing.css")


def html_page(figures: Sequence[Figure], file_name: str, gold_name: str | None) -> str:
    return Template(_asset("page.html")).substitute(
        title=escaped(file_name if gold_name is None else f"{file_name} against {gold_name}"),
        style=page_style(),
        hidden_without_gold=" hidden" if gold_name is None else "",
        wrong_count=f"{sum(figure.is_wrong for figure in figures):,}",
        legend=_LEGEND,
        sections="\n".join(map(section_of, figures)),
        script=_asset("page.js"),
    )
