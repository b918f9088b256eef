"""The tagger as a system of its own, and as a part that a parser carries."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from pydantic import Field

from dptk.config.schema import SystemConfig
from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import Tensors
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError
from dptk.systems.protocol import Extras, Output, TrainingJob
from dptk.tagging.tagger import Tagger, TaggerConfig, has_tags, jackknifed_tags


class _CarriedTaggerConfig(TaggerConfig):
    gold_copy: bool = Field(True, description="Beside jackknifed tags, the parser learns from the gold ones.")


class TaggableConfig(SystemConfig):
    tagger: _CarriedTaggerConfig | None = None


def train_tagger(config: TaggableConfig, corpus: Corpus, dev: Corpus | None) -> Tagger | None:
    if config.tagger is None or not has_tags(corpus):
        return None
    return Tagger.train(config.tagger, corpus, dev, config.seed)


def with_jackknifed_copy(config: TaggableConfig, corpus: Corpus, threads: int) -> Corpus:
    """Each sentence twice, with gold tags and with predicted ones, so that one parser does well with either.

    Without `tagger.gold_copy`, only the second time.
    """
    if config.tagger is None or not has_tags(corpus) or min(config.tagger.folds, len(corpus)) < 2:
        return corpus
    predicted = jackknifed_tags(config.tagger, corpus, config.seed, threads)
    return Corpus.join([corpus, predicted]) if config.tagger.gold_copy else predicted


class _LoneTaggerConfig(TaggerConfig):
    lemmas: bool = False  # they are for a parser's templates


class TaggerSystemConfig(SystemConfig):
    tagger: _LoneTaggerConfig


class TaggerModel:
    config_class: ClassVar[type[SystemConfig]] = TaggerSystemConfig
    parse_time_keys: ClassVar[tuple[str, ...]] = ()
    needed_columns: Mapping[Column, float] = {}
    first_stage = ""
    tagger: Tagger | None = None

    def __init__(self, config: TaggerSystemConfig, facts: Mapping[str, Any]) -> None:
        self.config, self.facts = config, dict(facts)

    @classmethod
    def train(cls, config: TaggerSystemConfig, job: TrainingJob) -> "TaggerModel":
        corpus = job.reader.read(job.train)
        if not has_tags(corpus):
            raise DataError("no tags to learn from; give a file with UPOS, XPOS or FEATS", ", ".join(job.train))
        log.info(f"training on {counted(len(corpus), 'sentence')}, {counted(corpus.word_count, 'word')}")
        model = cls(config, {"sentences": len(corpus), "words": corpus.word_count})
        model.tagger = Tagger.train(config.tagger, corpus, job.reader.read(job.dev), config.seed, "")
        return model

    def writer(self, extras: Extras, needs_graph: bool) -> Callable[[Corpus], Output]:
        extras.require_only(self.config.system)
        return lambda tagged: Output(tagged.text.tobytes(), len(tagged), tagged.word_count)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        return self.facts, {}

    @classmethod
    def load(cls, config: TaggerSystemConfig, facts: Mapping[str, Any], tensors: Tensors) -> "TaggerModel":
        return cls(config, facts)
