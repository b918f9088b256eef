"""This module makes the server's one page, which has a text box and draws the trees. It needs no script."""

import html
from collections.abc import Mapping
from importlib.resources import files
from string import Template

from dptk.drawing.dependency_figures import dependency_figures
from dptk.drawing.documents import page_style, section_of
from dptk.drawing.text import escaped
from dptk.runtime.errors import DptkError
from dptk.server.protocol import Service

_MOST_CHARACTERS, _MOST_DRAWN = 20_000, 100


def page(service: Service, parameters: Mapping[str, str]) -> str:
    text, name, figures, remark = parameters.get("data", ""), "", [], ""
    try:
        name = service.name_of(parameters.get("model", ""))
        stages = service.list_models()["models"][name]
        source = "tokenizer" if "tokenizer" in stages else "generic_tokenizer"
        corpus = service.parsed(name, text[:_MOST_CHARACTERS], source, (), [own for own in stages if own != source])
        figures = dependency_figures(corpus)
        if len(figures) > _MOST_DRAWN or len(text) > _MOST_CHARACTERS:
            remark = "Only the start of this text is drawn. Send a long text to /process."
    except DptkError as error:
        remark = str(error)
    return Template(files("dptk.server").joinpath("page.html").read_text("utf-8")).substitute(
        style=page_style(),
        text=html.escape(text),
        models="".join(f"<option{' selected' * (own == name)}>{escaped(own)}</option>" for own in service.models),
        sections="\n".join(section_of(figure._replace(name="")) for figure in figures[:_MOST_DRAWN]),
        remark=escaped(remark),
    )
