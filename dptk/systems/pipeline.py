"""A model is a pipeline: annotators, then its system, and then any further annotators."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

from dptk.config.schema import SystemConfig
from dptk.corpus.columns import constant
from dptk.corpus.corpus import NO_HEAD, Column, Corpus
from dptk.corpus.lacking import warn_of_other_tag_sets
from dptk.features.weights import Tensors
from dptk.formats.lexicon import ANALYSIS_COLUMNS
from dptk.formats.prose.tokens import Tokeniser
from dptk.formats.record import Kind
from dptk.runtime.console import log
from dptk.runtime.errors import ConfigError
from dptk.systems.dependency.parser import DependencyParser
from dptk.systems.distillation import with_taught
from dptk.systems.names import STAGES
from dptk.systems.predictions import Dependencies, Extras, Prediction, Words, origins_of
from dptk.systems.protocol import Annotator, Examples, Parser, Stage, System, TrainingJob, Translator
from dptk.systems.registry import AFTER_PARSER, ANNOTATORS, BEFORE_PARSER, annotator_class, model_class
from dptk.tagging.user_lexicon import UserLexicon

_IN_PLACE_OF_TREES = "surprisal", "trace"
_LEXICON = "user-lexicon"
_PRODUCTS = {"tagger": {Column.UPOS, Column.XPOS, Column.FEATS}, "lemmatiser": {Column.LEMMA}}


def _flag(extra: str) -> str:
    return "--" + extra.replace("_", "-")


def _trained(name: str, config: SystemConfig, job: TrainingJob, examples: Examples) -> Annotator | None:
    if (section := getattr(config, name, None)) is None:
        return None
    if job.start and name in job.start.annotators:
        return job.start.annotators[name].adapt(examples, config.seed)
    return annotator_class(name).train(section, examples, config.seed)


def _train_annotators(config: SystemConfig, job: TrainingJob) -> tuple[dict[str, Annotator], Examples]:
    """Return the trained annotators, and the examples for the parser."""
    parser = cast(type[Parser], model_class(config.system))
    annotators: dict[str, Annotator] = {}
    examples = as_read = parser.read(config, job)
    warn_of_other_tag_sets(examples.gold)
    if job.taught:
        examples = with_taught(parser, config, job, examples)
    for name in BEFORE_PARSER:
        if annotator := _trained(name, config, job, examples):
            annotators[name], examples = annotator, annotator.respell(examples)
            if parser.learns_from_predictions:
                examples = annotator.for_later_stages(examples, config.seed)
    later = AFTER_PARSER if issubclass(parser, DependencyParser) else ()
    annotators |= {name: annotator for name in later if (annotator := _trained(name, config, job, as_read))}
    if examples.taught and not parser.learns_from_predictions:
        examples = examples.joined()
    return annotators, examples


def _annotated(annotator: Annotator, prediction: Prediction) -> Prediction:
    if isinstance(prediction, Dependencies) and prediction.forests:
        forests, best = prediction.forests
        prediction = prediction._replace(forests=(forests, best._replace(corpus=annotator.annotate(best.corpus))))
    return prediction._replace(corpus=annotator.annotate(prediction.corpus))


def _keeping_to(lexicon: UserLexicon, prediction: Prediction, given: Corpus) -> Prediction:
    """Give each listed word one of its analyses, in the columns that the input left empty."""
    words = origins_of(prediction, given)
    is_free = {column: ~given.filled(column)[words] for column in ANALYSIS_COLUMNS}
    return prediction._replace(corpus=lexicon.enforce(prediction.corpus, is_free))


@dataclass(frozen=True)
class Pipeline:
    """A pipeline is a whole model. It trains, runs and saves its stages in order."""

    system: System
    annotators: Mapping[str, Annotator] = field(default_factory=dict)
    lexicon: UserLexicon | None = None
    until: str | None = None  # the last stage to run, if it is one before the parser

    def __post_init__(self) -> None:
        if self.until and not (self.tokeniser if self.until == "tokeniser" else self.fills & _PRODUCTS[self.until]):
            raise ConfigError(f"this model has no {self.until} to stop after; train a preset such as balanced")
        if self.lexicon:
            needed = "tagger" if self.lexicon.has_analyses else "tokeniser"
            if not (self.fills if self.lexicon.has_analyses else self.tokeniser):
                raise ConfigError(f"this --lexicon needs a model with a {needed}; train a preset such as balanced")
            for stage in self.stages:
                stage.keep_to(self.lexicon)

    @property
    def config(self) -> SystemConfig:
        return self.system.config

    @property
    def stages(self) -> list[Stage]:
        return [*self._among(BEFORE_PARSER), self.system, *self._among(AFTER_PARSER)]

    def _among(self, names: Collection[str]) -> list[Annotator]:
        return [annotator for name, annotator in self.annotators.items() if name in names]

    @cached_property
    def _waiting(self) -> list[Annotator]:
        """Return the annotators that wait for the system's tags, as the lemmatiser does if no tagger precedes it."""
        early, own = self._among(BEFORE_PARSER), set(self.system.fills)
        late = own.difference(*(annotator.fills for annotator in early))
        return [annotator for annotator in early if late & set(annotator.needs) and not own & set(annotator.fills)]

    @staticmethod
    def train(config: SystemConfig, job: TrainingJob) -> "Pipeline":
        system = model_class(config.system)
        if issubclass(system, Translator):
            return Pipeline(system.train(config, job))
        annotators, examples = _train_annotators(config, job)
        if job.start is None:
            return Pipeline(cast(type[Parser], system).train(config, examples), annotators, job.lexicon)
        parser = cast(Parser, job.start.system)
        if (examples.gold.heads != NO_HEAD).any():
            parser.adapt(examples)
        else:
            log.info("the new sentences have no trees, so only the other stages learn from them")
        return Pipeline(job.start.system, annotators, job.lexicon or job.start.lexicon)

    @staticmethod
    def train_fold(config: SystemConfig, job: TrainingJob, number: int) -> None:
        cast(type[Parser], model_class(config.system)).train_fold(config, _train_annotators(config, job)[1], number)

    @cached_property
    def fills(self) -> set[Column]:
        fills = {column for stage in self.stages for column in stage.fills}
        return {"tokeniser": set(), "tagger": fills - _PRODUCTS["lemmatiser"]}.get(self.until or "", fills)

    @property
    def makes_phrases(self) -> bool:
        return self.system.trains_on is Kind.TREES and not self.until

    def stopping_after(self, stage: str | None) -> "Pipeline":
        """Return a model that runs only the stages up to this one."""
        if stage not in (None, *STAGES):
            raise ConfigError(f"unknown stage '{stage}'; choose from {', '.join(STAGES)}")
        return self if stage in (None, "parser") else replace(self, until=stage)

    @cached_property
    def needs(self) -> dict[Column, float]:
        """Return the columns that some stage reads and none predicts, with the share of training words in each."""
        fills, stages = self.fills, [] if self.until else self.stages
        return {column: share for stage in stages for column, share in stage.needs.items() if column not in fills}

    @property
    def tokeniser(self) -> Tokeniser | None:
        """Return what splits this model's input, if it has learnt to."""
        return next((annotator.tokeniser for annotator in self.annotators.values() if annotator.tokeniser), None)

    def check(self, extras: Extras, retag: bool = False) -> None:
        """Refuse a request that this model cannot meet."""
        asked, system = extras.asked, self.config.system
        if extras.enhance and (self.until or extras.trace or "enhancer" not in self.annotators):
            advice = "train a recommended preset on a treebank whose column DEPS is filled"
            raise ConfigError(f"--enhance needs trees and a model with an enhancer; {advice}")
        if self.until and (asked or (retag and not self.fills)):
            flag = _flag(asked[0] if asked else "retag")
            raise ConfigError(f"{flag} needs a stage after the {self.until}; leave out {flag} or --until")
        if retag and not self.fills:
            raise ConfigError("--retag needs a model with a tagger; train a preset such as balanced or tagger")
        for name in asked:
            if name in _IN_PLACE_OF_TREES and len(asked) > 1:
                others = " and ".join(_flag(other) for other in asked if other != name)
                raise ConfigError(f"--{name} writes a table in place of the trees; leave out {others}")
        for name in asked:
            if name == "surprisal" and name not in self.system.offers:
                advice = "for --surprisal, train pcfg-top-down or pcfg-left-corner"
                raise ConfigError(f"a {system} model gives no prefix probabilities; {advice}")
            if name not in self.system.offers:
                raise ConfigError(
                    f"the system {system} does not offer {_flag(name)}; leave it out, or use another model"
                )
        if extras.keep_heads and extras.forest:
            raise ConfigError("a forest cannot hold every set of given arcs; leave out --forest or --keep-heads")
        self.system.warn_of(extras)

    def predict(self, corpus: Corpus, extras: Extras, retag: bool = False) -> Prediction:
        """Run every stage. With `retag`, the input's own values of the predicted columns are ignored."""
        if not isinstance(self.system, Parser):
            raise ConfigError(f"a {self.config.system} model turns lines into lines and makes no trees; call translate")
        if not len(corpus) or self.until == "tokeniser":
            return Words(corpus)
        if retag:
            corpus = corpus.with_columns(dict.fromkeys(self.fills, constant(corpus)))
        early = [annotator for annotator in self._among(BEFORE_PARSER) if self.fills.issuperset(annotator.fills)]
        steps, original, waiting = [], corpus, [annotator for annotator in self._waiting if annotator in early]
        for annotator in early:
            if annotator not in waiting:
                given, corpus = corpus, annotator.annotate(corpus)
                steps.append((annotator, given, corpus))
        prediction = self.system.predict(corpus, extras) if self.system.fills or not self.until else Words(corpus)
        prediction = Words(prediction.corpus) if self.until else prediction
        for annotator in waiting:
            prediction = _annotated(annotator, prediction)
        for annotator, given, annotated in reversed(steps):
            prediction = annotator.restore(prediction, given, annotated)
        if self.lexicon and self.lexicon.has_analyses:
            prediction = _keeping_to(self.lexicon, prediction, original)
        for annotator in [] if self.until else self._among(AFTER_PARSER):
            if isinstance(prediction, Dependencies):
                prediction = annotator.revise(prediction, original, extras)
        return prediction

    def save(self) -> tuple[dict[str, Any], Tensors]:
        facts, tensors = self.system.save()
        for name, annotator in self.annotators.items():
            tensors = {**tensors, **annotator.save(name)}
        return facts, {**tensors, _LEXICON: self.lexicon.save()} if self.lexicon else tensors

    @staticmethod
    def load(config: SystemConfig, facts: Mapping[str, Any], tensors: Tensors) -> "Pipeline":
        prefixes = {name.partition(".")[0] for name in tensors}
        annotators = {
            name: annotator_class(name).load(getattr(config, name), name, tensors)
            for name in ANNOTATORS
            if name in prefixes
        }
        lexicon = UserLexicon.load(tensors[_LEXICON]) if _LEXICON in tensors else None
        return Pipeline(model_class(config.system).load(config, facts, tensors), annotators, lexicon)
