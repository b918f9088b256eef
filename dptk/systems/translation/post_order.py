"""The system `post-order` translates into head-final English, and then reorders that (Hayashi et al. 2013)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, cast

import numpy as np
from pydantic import Field, field_validator, model_validator

from dptk.config.schema import SystemConfig
from dptk.config.settings import Settings
from dptk.features.weights import Tensors, under_prefix, with_prefix
from dptk.formats.ptb import write_trees
from dptk.formats.reading import Reader
from dptk.formats.record import Kind
from dptk.formats.translation.lines import Line, Pair, read_parallel, source_sides
from dptk.reorder.hiero.bitext import Text, Vocabulary
from dptk.reorder.hiero.kneser_ney import estimate
from dptk.reorder.hiero.language_model import LanguageModel, pack_ngrams
from dptk.reorder.hiero.ngram_articles import with_articles
from dptk.reorder.itg.finalisation import HeadFinaliser
from dptk.reorder.itg.trees import head_final_line
from dptk.runtime.console import counted, log
from dptk.runtime.errors import ConfigError, DataError
from dptk.systems.model_file import ModelFile
from dptk.systems.predictions import Extras, Phrases, Translation, Translations
from dptk.systems.protocol import TrainingJob, Translator
from dptk.systems.translation.analysing import analyses
from dptk.systems.translation.hiero import HieroModel
from dptk.systems.translation.hiero_config import HieroConfig
from dptk.systems.translation.itg import ItgModel
from dptk.systems.translation.itg_config import ItgConfig


class PostOrderConfig(SystemConfig):
    phrase_parser: str | None = Field(None, description="This model of English phrase trees parses the target side.")
    translation: HieroConfig = Field(description="This config of `hiero`, which may extend a preset, translates.")
    reordering: ItgConfig = Field(description="This config of `itg-reorder` restores the order and the articles.")
    ngram_order: int = Field(0, ge=0, le=9, description="Unless this is 0, the model also has English n-grams.")
    ngram_articles: bool = Field(False, description="If true, those n-grams insert the articles, as a baseline.")

    @field_validator("translation", "reordering", mode="before")
    @classmethod
    def _extended(cls, values: Any) -> Any:
        if not (isinstance(values, dict) and "extends" in values):
            return values
        own = Settings({key: value for key, value in values.items() if key != "extends"})
        return (Settings.load(str(values["extends"])) | own).values

    @model_validator(mode="after")
    def _consistent(self) -> "PostOrderConfig":
        if self.ngram_articles and not self.ngram_order:
            raise ValueError("ngram_articles needs a model that was trained with ngram_order")
        if self.translation.alignment.file or self.translation.language_model.file:
            raise ValueError("training makes the head-final text, so no file can align or model it; leave that out")
        return self


def _held(config: PostOrderConfig, job: TrainingJob, pairs: Sequence[Pair], name: str, reader: Reader) -> Reader:
    """Return a reader that also has the source side, the target side in head-final order, and the target's trees."""
    parser = ModelFile.read(config.phrase_parser or "").load()
    if not parser.makes_phrases or isinstance(parser.system, Translator):
        raise ConfigError("this model makes no phrase trees; train one with the preset phrases", config.phrase_parser)
    log.info(f"parsing {counted(len(pairs), 'English sentence')}")
    found = analyses(parser, [target.tokens for _, target in pairs], name, job.threads)
    trees = [own[0][0] for batch in found for own in cast(Phrases, batch).lists]
    finalise = HeadFinaliser(job.reader.rules, config.reordering.hfe.keep_articles)
    sides = {"source": (source.tokens for source, _ in pairs), "target": (head_final_line(finalise(t)) for t in trees)}
    for side, lines in sides.items():
        reader = reader.holding_text(f"<{name} {side}>", "".join(" ".join(line) + "\n" for line in lines), "tokens")
    return reader.holding_text(f"<{name} trees>", write_trees(trees).decode(), "ptb")


class PostOrderModel(Translator):
    config_class: ClassVar = PostOrderConfig
    parse_time_keys: ClassVar[tuple[str, ...]] = (
        *("translation.search.beam", "translation.search.naive", "reordering.search.beam", "ngram_articles"),
        *("reordering.restore.order", "reordering.restore.articles"),
    )
    trains_on = Kind.PAIRS

    def __init__(self, config: PostOrderConfig, first: HieroModel, second: ItgModel, english: Tensors) -> None:
        self.config, self._first, self._second, self._english = config, first, second, english
        if config.ngram_articles:
            restore = config.reordering.restore.model_copy(update={"articles": False})
            second.config = config.reordering.model_copy(update={"restore": restore})
            self._ngrams = Vocabulary.unpack(english["words"]), LanguageModel.of(english)

    @classmethod
    def train(cls, config: PostOrderConfig, job: TrainingJob) -> "PostOrderModel":
        if config.phrase_parser is None:
            raise ConfigError("post-ordering needs English trees; train phrases, and give --set phrase_parser=MODEL")
        reader, english = replace(job.reader, format=None), dict[str, Any]()
        for name, paths in (("train", job.train), ("dev", job.dev)):
            pairs = [pair for pair in read_parallel(job.reader, paths) if pair[0].tokens and pair[1].tokens]
            if paths and not pairs:
                raise DataError("there are no sentence pairs; give parallel text", paths[0])
            reader = _held(config, job, pairs, name, reader) if pairs else reader
            if name == "train" and config.ngram_order:
                words = Vocabulary.of(targets := [target.tokens for _, target in pairs])
                ngrams = estimate(Text.of(targets, words), len(words), config.ngram_order)
                english = {**pack_ngrams(ngrams, np.arange(len(words), dtype=np.int32)), "words": words.pack()}

        def reading(*parts: str) -> TrainingJob:
            train, dev = ([f"<{name} {part}>" for part in parts] for name in ("train", "dev"))
            return job._replace(train=train, dev=dev if job.dev else (), reader=reader)

        first = HieroModel.train(config.translation, reading("source", "target"))
        return cls(config, first, ItgModel.train(config.reordering, reading("trees")), english)

    def read_input(self, reader: Reader, paths: Sequence[str]) -> Iterator[Line]:
        return source_sides(reader, paths)

    def translate(self, lines: Sequence[Line], extras: Extras) -> Translations:
        found = self._first.translate(lines, extras).lists
        head_final = [Line(list(own[0].words), line.where) for line, own in zip(lines, found, strict=True)]
        lists = self._second.translate(head_final, extras).lists
        if self.config.ngram_articles:
            lists = [[Translation(with_articles(own[0].words, *self._ngrams))] for own in lists]
        return Translations(lines, lists)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        (first, own), (second, other) = self._first.save(), self._second.save()
        tensors = {**with_prefix("translation/", own), **with_prefix("reordering/", other)}
        return {"translation": first, "reordering": second}, {**tensors, **with_prefix("english/", self._english)}

    @classmethod
    def load(cls, config: PostOrderConfig, facts: Mapping[str, Any], tensors: Tensors) -> "PostOrderModel":
        first = HieroModel.load(config.translation, facts["translation"], under_prefix("translation/", tensors))
        second = ItgModel.load(config.reordering, facts["reordering"], under_prefix("reordering/", tensors))
        return cls(config, first, second, under_prefix("english/", tensors))
