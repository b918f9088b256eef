"""This module lists the annotators and systems that a config can name. Each is imported only when it is used."""

from functools import cache
from pkgutil import resolve_name
from typing import Any

from pydantic import create_model

from dptk.config.schema import SystemConfig
from dptk.config.settings import Settings
from dptk.formats.record import Kind
from dptk.runtime.errors import ConfigError, suggest
from dptk.systems.distillation import DistillationConfig
from dptk.systems.protocol import Annotator, Parser, System

# The annotators run in this order. Those after the parser see its dependency trees.
BEFORE_PARSER = {
    "tokeniser": "dptk.systems.annotators.tokeniser:TokeniserStage",
    "normaliser": "dptk.systems.annotators.normaliser:NormaliserStage",
    "tagger": "dptk.systems.annotators.tagger:TaggerStage",
    "lemmatiser": "dptk.systems.annotators.lemmatiser:LemmatiserStage",
}
AFTER_PARSER = {
    "mender": "dptk.systems.annotators.mender:MenderStage",
    "enhancer": "dptk.systems.annotators.enhancer:EnhancerStage",
}
ANNOTATORS = BEFORE_PARSER | AFTER_PARSER
NO_PARSER = "no-parser"
SYSTEMS = {
    "tagger": "dptk.systems.annotators.alone:TaggerModel",
    "ensemble": "dptk.systems.dependency.ensemble:EnsembleModel",
    "shift-reduce": "dptk.systems.dependency.shift_reduce:ShiftReduceModel",
    "top-down": "dptk.systems.dependency.transition_based:TopDownModel",
    "arc-eager": "dptk.systems.dependency.transition_based:ArcEagerModel",
    "stack-swap": "dptk.systems.dependency.transition_based:SwapModel",
    "arc-eager-table": "dptk.systems.dependency.parse_table:TableModel",
    "sequence": "dptk.systems.dependency.sequence:SequenceModel",
    "eisner": "dptk.systems.dependency.graph_based:EisnerModel",
    "mst": "dptk.systems.dependency.graph_based:SpanningTreeModel",
    "compact": "dptk.systems.dependency.compact:CompactModel",
    "neural": "dptk.systems.dependency.neural:NeuralModel",
    "rerank-variational": "dptk.systems.dependency.reranking:VariationalModel",
    "rerank-stacked": "dptk.systems.dependency.reranking:StackedModel",
    "phrases": "dptk.systems.constituency.phrases:PhraseModel",
    "pcfg-cky": "dptk.systems.constituency.pcfg:ChartModel",
    "pcfg-predictive": "dptk.systems.constituency.pcfg:PredictiveModel",
    "itg-reorder": "dptk.systems.translation.itg:ItgModel",
    "hiero": "dptk.systems.translation.hiero:HieroModel",
    "post-order": "dptk.systems.translation.post_order:PostOrderModel",
    NO_PARSER: "dptk.systems.annotators.alone:NoParser",
}


def model_class(system: str) -> type[System]:
    return resolve_name(SYSTEMS[system])


def annotator_class(name: str) -> type[Annotator]:
    return resolve_name(ANNOTATORS[name])


@cache
def _annotator_sections(has_dependencies: bool) -> type[SystemConfig]:
    names = ANNOTATORS if has_dependencies else BEFORE_PARSER
    sections: dict[str, Any] = {name: (annotator_class(name).config_class | None, None) for name in names}
    sections["distillation"] = DistillationConfig, DistillationConfig()
    return create_model("AnnotatorSections", __base__=SystemConfig, **sections)


@cache
def config_schema(system: str) -> type[SystemConfig]:
    """Return a system's config class. A parser's also has a section for each annotator, and for distillation."""
    own = model_class(system)
    if not issubclass(own, Parser):
        return own.config_class
    sections = _annotator_sections(own.trains_on is Kind.DEPENDENCIES)
    return create_model(own.config_class.__name__, __base__=(own.config_class, sections))


def fold_count(config: SystemConfig) -> int:
    """Return how many folds `train --fold` can compute apart."""
    system = model_class(config.system)
    return system.fold_count(config) if issubclass(system, Parser) else 0


def _without_parser(settings: Settings) -> Settings:
    """Return the settings of the annotators alone. Those of the parser are dropped, unless the command gave them."""
    known = config_schema(NO_PARSER).model_fields.keys() - {"system", "description"}
    given = [key for key, _ in settings.leaves() if key != ("parser",)]
    kept = settings.keeping([key for key in given if key[0] in known or not settings.is_from_file(key)])
    return kept | Settings({"system": NO_PARSER})


def system_config(settings: Settings) -> SystemConfig:
    """Validate settings against the schema of the system that they name, or of none if `parser` is null."""
    if settings.values.get("parser", True) is None:
        settings = _without_parser(settings)
    system, where = settings.values.get("system"), settings.origin(("system",))
    if system is None:
        raise ConfigError("'system' is missing; set it, or build on a preset with 'extends'", where)
    if str(system) not in SYSTEMS:
        raise ConfigError(f"unknown system '{system}'; {suggest(str(system), SYSTEMS)}", where)
    return settings.validate(config_schema(system))
