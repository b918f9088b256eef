"""The system `hiero` translates by hierarchical phrases and a word-based reordering model (Hayashi et al. 2010)."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from dptk.features.weights import Tensors, under_prefix, unpack
from dptk.formats.reading import Reader
from dptk.formats.record import Kind
from dptk.formats.translation.lines import Line, Pair, read_parallel, source_sides
from dptk.learning.steps import run_step
from dptk.reorder.hiero.aligner import require_eflomal
from dptk.reorder.hiero.bitext import Vocabulary
from dptk.reorder.hiero.chart import FEATURES, Search
from dptk.reorder.hiero.grammar import Grammar, Rules
from dptk.reorder.hiero.language_model import LanguageModel
from dptk.reorder.hiero.reordering import PairFeatures, ReorderingModel
from dptk.reorder.hiero.translation import Engine, Hypothesis
from dptk.reorder.hiero.tuning import tune_for_bleu
from dptk.runtime.console import log
from dptk.runtime.errors import DataError
from dptk.scoring.translation import corpus_bleu, require_sacrebleu
from dptk.systems.predictions import Extras, Translation, Translations
from dptk.systems.protocol import TrainingJob, Translator
from dptk.systems.translation.hiero_config import HieroConfig
from dptk.systems.translation.hiero_training import step_name, train_tables

_LARGEST_SCORE = 1e15  # the decoder relies on every sum of scores being finite


def _engine(config: HieroConfig, weights: Mapping[str, float], tensors: Tensors) -> Engine:
    sources, targets = Vocabulary.unpack(tensors["source_words"]), Vocabulary.unpack(tensors["target_words"])
    grammar = Grammar.of(Rules(**under_prefix("rules.", tensors)))
    model = LanguageModel.of(under_prefix("ngrams.", tensors))
    if not grammar.targets.max() < len(model.ids) == len(targets):
        raise ValueError("the rules and the language model have different words")
    reordering = None
    if tables := under_prefix("reordering.", tensors):
        if tables["classes"].shape != (len(sources),):
            raise ValueError("the word classes do not fit the words")
        if not abs(tables["scale"][0]) < 1e30:
            raise ValueError("the reordering model's scale is not a number")
        features = PairFeatures(config.reordering.all_templates, sources, tables["classes"])
        reordering = ReorderingModel(features, unpack("weights", tables, 1), float(tables["scale"][0]))
    vector = np.array([weights[name] for name in FEATURES], np.float64)
    if not all(np.all(np.abs(scores) < _LARGEST_SCORE) for scores in (vector, grammar.scores, model.values)):
        raise ValueError("its scores are not all finite")
    search = Search(grammar, model, vector, config.search.beam, config.search.max_span, config.search.naive)
    return Engine(sources, targets, search, reordering, config.reordering.use == "preorder", config.search.max_length)


class HieroModel(Translator):
    config_class: ClassVar = HieroConfig
    parse_time_keys: ClassVar[tuple[str, ...]] = ("search",)
    trains_on = Kind.PAIRS

    def __init__(self, config: HieroConfig, facts: Mapping[str, Any], tensors: Tensors) -> None:
        self.config = config
        self._facts = dict(facts)
        self._tensors = tensors
        self.engine = _engine(config, facts["weights"], tensors)

    @classmethod
    def train(cls, config: HieroConfig, job: TrainingJob) -> "HieroModel":
        if config.alignment.file is None:
            require_eflomal()
        if job.dev:
            require_sacrebleu()
        pairs = read_parallel(job.reader, job.train)
        dev = [pair for pair in read_parallel(job.reader, job.dev) if pair[0].tokens and pair[1].tokens]
        if job.dev and not dev:
            raise DataError("there are no sentence pairs to tune on; give some, or leave out --dev", job.dev[0])
        facts, tensors = train_tables(config, job, pairs)
        model = cls(config, {**facts, "weights": config.weights.model_dump()}, tensors)
        if dev:
            inputs = (tensors[name] for name in sorted(tensors))
            model._facts |= run_step(step_name("tuning", *inputs), lambda: model._tuned(dev, job.threads))
            model.engine.search.weights[:] = [model._facts["weights"][name] for name in FEATURES]
        else:
            log.warning("no --dev, so the weights are the config's; tuning them on a dev set translates better")
        return model

    def _tuned(self, dev: Sequence[Pair], threads: int) -> dict[str, Any]:
        sources, references = ([pair[side].tokens for pair in dev] for side in (0, 1))
        weights = tune_for_bleu(
            self.engine,
            list(zip(sources, references, strict=True)),
            rounds=self.config.tuning.mert_rounds,
            candidates=self.config.tuning.mert_candidates,
            seed=self.config.seed,
            threads=threads,
        )
        outputs = (best.words for (best,) in self.engine.weighted(weights).translate(sources, 1))
        score = corpus_bleu(outputs, references)
        return {"weights": dict(zip(FEATURES, weights.tolist(), strict=True)), "dev": {"bleu": round(score, 2)}}

    @property
    def offers(self) -> Collection[str]:
        return ("kbest",)

    def read_input(self, reader: Reader, paths: Sequence[str]) -> Iterator[Line]:
        return source_sides(reader, paths)

    def _translation(self, found: Hypothesis) -> Translation:
        features = dict(zip(FEATURES, found.features, strict=True))
        return Translation(found.words, self.engine.score(found), features, found.source)

    def translate(self, lines: Sequence[Line], extras: Extras) -> Translations:
        lists = self.engine.translate([line.tokens for line in lines], extras.kbest or 1)
        return Translations(lines, [list(map(self._translation, found)) for found in lists], bool(extras.kbest))

    def save(self) -> tuple[dict[str, Any], Tensors]:
        return self._facts, self._tensors

    @classmethod
    def load(cls, config: HieroConfig, facts: Mapping[str, Any], tensors: Tensors) -> "HieroModel":
        return cls(config, facts, tensors)
