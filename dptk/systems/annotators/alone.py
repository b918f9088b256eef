"""These systems build no trees, so their output is what their annotators predict."""

from collections.abc import Mapping
from typing import Any, ClassVar

from pydantic import Field

from dptk.config.schema import SystemConfig
from dptk.corpus.corpus import Corpus
from dptk.features.weights import Tensors
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError
from dptk.systems.predictions import Extras, Words
from dptk.systems.protocol import Examples, Parser, TrainingJob
from dptk.tagging.tagger import TaggerConfig, has_tags


class _LoneTaggerSection(TaggerConfig):
    step: ClassVar[str] = ""

    lemmas: bool = Field(False, description="If true, the tagger also fills in missing lemmas, from a dictionary.")


class NoParserConfig(SystemConfig):
    """This config has only the sections of the annotators."""


class TaggerSystemConfig(SystemConfig):
    tagger: _LoneTaggerSection


class NoParser(Parser):
    """This system stands in for the parser in a model that has none."""

    config_class: ClassVar[type[SystemConfig]] = NoParserConfig

    def __init__(self, config: SystemConfig, facts: Mapping[str, Any]) -> None:
        self.config, self.facts = config, dict(facts)

    @classmethod
    def read(cls, config: SystemConfig, job: TrainingJob) -> Examples:
        corpus = job.reader.read(job.train)
        if not len(corpus):
            raise DataError("no usable sentences; give a treebank", ", ".join(job.train))
        log.info(f"training on {counted(len(corpus), 'sentence')}, {counted(corpus.word_count, 'word')}")
        return Examples(corpus, job.reader.read(job.dev), job.threads)

    @classmethod
    def train(cls, config: SystemConfig, examples: Examples) -> "NoParser":
        return cls(config, {"sentences": len(examples.gold), "words": examples.gold.word_count})

    @property
    def can_adapt(self) -> bool:
        return True

    def adapt(self, examples: Examples) -> None:
        """Do nothing, since the annotators are the whole model."""

    def predict(self, corpus: Corpus, extras: Extras) -> Words:
        return Words(corpus)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        return self.facts, {}

    @classmethod
    def load(cls, config: SystemConfig, facts: Mapping[str, Any], tensors: Tensors) -> "NoParser":
        return cls(config, facts)


class TaggerModel(NoParser):
    config_class = TaggerSystemConfig

    @classmethod
    def read(cls, config: SystemConfig, job: TrainingJob) -> Examples:
        if not has_tags(job.reader.read(job.train)):
            raise DataError("no tags to learn from; give a file with UPOS, XPOS or FEATS", ", ".join(job.train))
        return super().read(config, job)
