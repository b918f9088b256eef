"""This module answers the two methods of UDPipe's REST protocol, `models` and `process`. It knows nothing of HTTP."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dptk.config.settings import Settings
from dptk.corpus.columns import by_sentence, renamed
from dptk.corpus.corpus import Column, Corpus
from dptk.formats.conll.enhanced import with_graphs_marked
from dptk.formats.conll.surface import surfaces
from dptk.formats.options import Feed
from dptk.formats.prose.writer import write_prose
from dptk.formats.reading import Reader
from dptk.runtime.errors import ConfigError, DataError
from dptk.systems.annotators.alone import NoParser
from dptk.systems.model_file import ModelFile
from dptk.systems.pipeline import Pipeline
from dptk.systems.protocol import Parser
from dptk.workflows.outputs import annotated
from dptk.workflows.parsing import ParseRequest, predict_stream

_DATA = "data"
_PARAMETERS = _DATA, "model", "tokenizer", "input", "tagger", "parser", "output"
_TOKENISER_OPTIONS = "normalized_spaces", "presegmented", "ranges"
_INPUTS = {
    **dict.fromkeys(["tokenizer", "generic_tokenizer"], _TOKENISER_OPTIONS),
    **{"conllu": ("v2",), "horizontal": (), "vertical": ()},
}
_OUTPUTS = {
    "conllu": ("v2",),
    "plaintext": ("normalized_spaces",),
    "horizontal": ("paragraphs",),
    "vertical": ("paragraphs",),
}
_NO_BREAK_SPACE = "\xa0"  # in the horizontal format, it stands for a space inside a word


def _require_known(role: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            advice = f"choose from {', '.join(known)}" if known else "leave it out"
            raise ConfigError(f"this server has no {role} {name[:80]!r}; {advice}")


def _options(role: str, text: str, known: Collection[str]) -> set[str]:
    options = {option.removesuffix("=") for option in text.split(";") if option}
    _require_known(f"{role} option", sorted(options), known)
    return options


def _format(role: str, text: str, known: Mapping[str, Collection[str]]) -> tuple[str, set[str]]:
    name, _, options = (text or "conllu").partition("=")
    _require_known(f"{role} format", [name], known)
    return name, _options(name, options, known[name])


def _words_as_conllu(data: str, is_vertical: bool) -> str:
    data = re.sub("\r\n?", "\n", data)
    if is_vertical:
        sentences = [re.findall(r"(?m)^[^\t\n]+", block) for block in re.split(r"\n(?:[ \t]*\n)+", data.strip())]
    else:
        sentences = [
            [word.replace(_NO_BREAK_SPACE, " ") for word in re.findall(r"[^ \t]+", line)] for line in data.split("\n")
        ]
    rows = "".join(
        f"# sent_id = {number}\n# text = {' '.join(words)}\n"
        + "".join(f"{k}\t{word}" + "\t_" * 8 + "\n" for k, word in enumerate(words, 1))
        + "\n"
        for number, words in enumerate(filter(None, sentences), 1)
    )
    return rows and f"# newdoc\n# newpar\n{rows}"


def _without_recorded_spaces(corpus: Corpus) -> str:
    def plain(misc: re.Match[str]) -> str:
        return "\t" + ("|".join(item for item in misc[1].split("|") if not item.startswith("Spaces")) or "_")

    return re.sub(r"(?m)\t([^\t\n]*Spaces[^\t\n]*)$", plain, corpus.text.tobytes().decode())


def _written(corpus: Corpus, name: str, options: Collection[str], keeps_spaces: bool) -> str:
    if name == "conllu":
        return corpus.text.tobytes().decode() if keeps_spaces else _without_recorded_spaces(corpus)
    if name == "plaintext":
        if keeps_spaces and not options:
            return b"".join(write_prose([corpus])).decode()
        return "".join(f"{sentence.as_written}\n" for sentence in surfaces(corpus))
    forms, between, end = corpus.categories(Column.FORM), "\n", "\n\n"
    if name == "horizontal":
        forms, between, end = renamed(forms, lambda form: form.replace(" ", _NO_BREAK_SPACE)), " ", "\n"
    return "".join(
        "\n" * bool(options and number and sentence.opens_paragraph) + between.join(words) + end
        for number, (sentence, words) in enumerate(zip(surfaces(corpus), by_sentence(corpus, forms), strict=True))
    )


def _stages(model: Pipeline) -> list[str]:
    has = {"tokenizer": model.tokeniser, "tagger": model.fills, "parser": not isinstance(model.system, NoParser)}
    return [stage for stage, is_there in has.items() if is_there]


@dataclass(frozen=True)
class Service:
    """A service has some loaded models under their names. The first is the default."""

    models: Mapping[str, Pipeline]
    threads: int  # for one request

    @staticmethod
    def of(paths: Sequence[str], defaults: Settings, overrides: Settings, threads: int) -> "Service":
        models = {}
        for path in paths:
            name, model = Path(path).name.removesuffix(".dptk"), ModelFile.read(path).load(defaults, overrides)
            if name in models:
                raise ConfigError(f"two models are named {name}; rename one", path)
            if not isinstance(model.system, Parser) or model.makes_phrases:
                raise ConfigError("the protocol carries only CoNLL-U; give a tagger or a dependency parser", path)
            models[name] = model
        return Service(models, threads)

    def list_models(self) -> dict[str, Any]:
        return {
            "models": {name: _stages(model) for name, model in self.models.items()},
            "default_model": self.name_of(""),
        }

    def name_of(self, asked: str) -> str:
        """Return the model's whole name. As in UDPipe, any part of it before a hyphen will do."""
        names = [name for name in self.models if not asked or name.startswith(f"{asked}-")]
        if names and asked not in self.models:
            return names[0]
        _require_known("model", [asked], self.models)
        return asked

    def parsed(self, name: str, data: str, source: str, options: Collection[str], stages: Collection[str]) -> Corpus:
        """Read the data in the input format `source`, and run those of the tagger and the parser that are listed."""
        model = self.models[name]
        _require_known(f"stage in {name} called", [*stages, *["tokenizer"] * (source == "tokenizer")], _stages(model))
        if "\0" in data:
            raise DataError("a NUL character is not text; remove it", _DATA)
        if source in ("horizontal", "vertical"):
            data = _words_as_conllu(data, source == "vertical")
        own = "conllu" if "tokenizer" not in source else "text" if "presegmented" in options else "prose"
        reader = Reader(offsets="ranges" in options).holding_text("<data>", data, own)
        feed = Feed(model.tokeniser if source == "tokenizer" else None, names_sentences=True)
        batches = with_graphs_marked(reader.stream(["<data>"], feed))
        if not stages:
            return Corpus.join(list(batches))
        model = (
            model
            if "parser" in stages
            else replace(model, until="lemmatiser" if Column.LEMMA in model.fills else "tagger")
        )
        request = ParseRequest(retag="tagger" in stages, threads=self.threads if len(data) > 1 << 16 else 1)
        return Corpus.join(list(predict_stream(model, batches, lambda found, _: annotated(found), request)))

    def process(self, parameters: Mapping[str, str]) -> dict[str, Any]:
        _require_known("parameter", parameters, _PARAMETERS)
        if _DATA not in parameters:
            raise ConfigError("the parameter 'data' is missing; put the text in it")
        name = self.name_of(parameters.get("model", ""))
        given = f"tokenizer={parameters['tokenizer']}" if "tokenizer" in parameters else parameters.get("input", "")
        source, options = _format("input", given, _INPUTS)
        output, output_options = _format("output", parameters.get("output", ""), _OUTPUTS)
        stages = [stage for stage in ("tagger", "parser") if stage in parameters]
        for stage in stages:
            _options(stage, parameters[stage], ())
        corpus = self.parsed(name, parameters[_DATA], source, options, stages)
        result = _written(corpus, output, output_options, "normalized_spaces" not in options)
        return {"model": name, "acknowledgements": [], "result": result}
