"""In these systems a parser makes forests, and a reranker picks a tree from each."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Protocol

import numpy as np
from pydantic import model_validator

from dptk.config.schema import SystemConfig
from dptk.corpus.corpus import Column, Corpus
from dptk.features.weights import Tensors, pack, unpack
from dptk.forest.batch import Forests
from dptk.forest.file import require_sound
from dptk.forest.hypergraph import EDGE, Hypergraph
from dptk.forest.queries import best_trees
from dptk.forest.statistics import forest_statistics
from dptk.learning.checkpoint import State
from dptk.learning.jackknife import held_out, jackknife, save_fold
from dptk.learning.loop import run_epochs
from dptk.rerank.stacked import StackedConfig, StackedReranker
from dptk.rerank.variational import VariationalConfig, VariationalReranker
from dptk.runtime.arrays import Doubles, Ints, Longs
from dptk.runtime.console import counted, log
from dptk.runtime.errors import DataError
from dptk.runtime.threads import ordered_map
from dptk.systems.dependency.finders import TrainingData
from dptk.systems.dependency.graph_based import EisnerConfig, EisnerModel
from dptk.systems.dependency.model import DependencyModel, Facts, FinderSearch
from dptk.systems.dependency.parser import BATCH_WORDS, attachment_scores
from dptk.systems.dependency.search import Search
from dptk.systems.dependency.shift_reduce import ShiftReduceConfig, ShiftReduceModel
from dptk.systems.predictions import Dependencies
from dptk.systems.protocol import Examples
from dptk.transition.parser import BeamLearner

_MAX_HELD_OUT = 2000
_EDGE_FIELDS = "weight", "left", "right", "label"


class Reranker(Protocol):
    columns: set[Column]
    mixture: Doubles

    def rescore(self, corpus: Corpus, forests: Forests, k: int = 1) -> Forests: ...


class RerankingModel(DependencyModel):
    """A reranking system lists this class among its bases, before the class of its base parser."""

    def __init__(self, config: Any, facts: Facts) -> None:
        super().__init__(config, facts)
        self.reranker = self.new_reranker()

    @abstractmethod
    def new_reranker(self) -> Reranker: ...

    @abstractmethod
    def fit_reranker(self, data: TrainingData, trees: Corpus, dev: list[tuple[Corpus, Forests]]) -> None:
        """Train the reranker. `trees` is the training corpus with its projective heads."""

    @property
    def needs(self) -> Mapping[Column, float]:
        return {**super().needs, **{c: self.facts.columns[c.name] for c in sorted(self.reranker.columns)}}

    @property
    def can_adapt(self) -> bool:
        return False

    @classmethod
    def prepare(cls, config: Any, examples: Examples) -> Examples:
        """Hold out the last training sentences for tuning, unless there is a dev set."""
        if examples.dev:
            return super().prepare(config, examples)
        corpus = examples.gold
        if len(corpus) < 3:
            raise DataError("too few sentences to tune a reranker on; give more, or --dev", corpus.location(0))
        count = min(max(round(config.rerank.held_out * len(corpus)), 1), _MAX_HELD_OUT, len(corpus) - 2)
        log.info(f"no --dev: the last {counted(count, 'training sentence')} will serve for tuning")
        gold, dev = map(corpus.select, np.split(np.arange(len(corpus)), [len(corpus) - count]))
        return super().prepare(config, examples._replace(gold=gold, dev=dev))

    def fit(self, data: TrainingData) -> None:
        super().fit(data)
        dev = list(zip(data.dev, ordered_map(self.forests, data.dev, data.threads), strict=True))
        self.fit_reranker(data, data.corpus.with_columns({}, data.heads), dev)
        base, scores = self.facts.dev, attachment_scores(data.dev, data.threads, self.parse)
        log.info(f"reranking takes dev UAS from {base['uas']:.2f} to {scores['uas']:.2f}")
        self.note(dev=scores, first_stage_dev=base)

    @property
    def scale(self) -> float:
        return 2.0

    def search(self, corpus: Corpus) -> Search:
        return _RerankedSearch(self, corpus)

    def find_heads(self, corpus: Corpus) -> Ints:
        return self.search(corpus).best_heads()

    def rerank(self, corpus: Corpus, forests: Forests) -> Dependencies:
        return Dependencies(corpus, *self.label(corpus, best_trees(self.reranker.rescore(corpus, forests), corpus)))

    def save(self) -> tuple[dict[str, Any], Tensors]:
        facts, tensors = super().save()
        return facts, {**tensors, "reranker.mixture": self.reranker.mixture}

    def restore(self, tensors: Tensors) -> None:
        super().restore(tensors)
        self.reranker.mixture = tensors["reranker.mixture"].reshape(self.reranker.mixture.shape)


class _RerankedSearch(FinderSearch):
    model: RerankingModel
    _forests: Forests | None = None

    def forests(self) -> Forests:
        if self._forests is None:
            self._forests = super().forests()
        return self._forests

    def space(self, k: int) -> Forests:
        return self.model.reranker.rescore(self.corpus, self.forests(), k)

    def best_heads(self) -> Ints:
        return best_trees(self.space(1), self.corpus)

    def best_with_marginals(self, scales: Sequence[float]) -> tuple[Ints, Doubles]:
        return Search.best_with_marginals(self, scales)  # not those of the base parser

    def best_with_forests(self) -> tuple[Ints, Forests]:
        return Search.best_with_forests(self)


class VariationalSystemConfig(EisnerConfig):
    rerank: VariationalConfig

    @model_validator(mode="after")
    def _check_order(self) -> "VariationalSystemConfig":
        if self.parts.order != 2:
            raise ValueError("the variational reranker reads second-order forests; set parts.order to 2")
        return self


class VariationalModel(RerankingModel, EisnerModel):
    config_class: ClassVar[type[SystemConfig]] = VariationalSystemConfig
    parse_time_keys = (*EisnerModel.parse_time_keys, "rerank.k")
    config: VariationalSystemConfig
    reranker: VariationalReranker

    def new_reranker(self) -> VariationalReranker:
        return VariationalReranker(self.config.rerank, self.facts.filled, self.finder.scale)

    def fit_reranker(self, data: TrainingData, trees: Corpus, dev: list[tuple[Corpus, Forests]]) -> None:
        self.reranker.fit(trees.batches(10 * BATCH_WORDS), dev, self.config.seed, data.threads)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        facts, tensors = super().save()
        return facts, {**tensors, **self.reranker.generative.save()}

    def restore(self, tensors: Tensors) -> None:
        super().restore(tensors)
        self.reranker.generative.restore(tensors)


def _forest_state(graphs: Sequence[Hypergraph]) -> State:
    arrays = Forests.of(graphs)._asdict()
    edges = arrays.pop("edges")
    return {**arrays, **{name: np.ascontiguousarray(edges[name]) for name in _EDGE_FIELDS}}


def _graphs_of(state: State, trees: Corpus) -> list[Hypergraph]:
    edges = np.zeros(len(state["weight"]), EDGE)
    for name in _EDGE_FIELDS:
        edges[name] = state[name]
    start_bounds, edge_bounds, starts = (np.asarray(state[name], np.int32) for name in Forests._fields[:3])
    require_sound(forests := Forests(start_bounds, edge_bounds, starts, edges), trees)
    return forests.graphs()


class StackedSystemConfig(ShiftReduceConfig):
    rerank: StackedConfig


class StackedModel(RerankingModel, ShiftReduceModel):
    config_class: ClassVar[type[SystemConfig]] = StackedSystemConfig
    parse_time_keys = (*ShiftReduceModel.parse_time_keys, "rerank.k")
    config: StackedSystemConfig
    reranker: StackedReranker

    def new_reranker(self) -> StackedReranker:
        return StackedReranker(self.config.rerank, self.facts.filled)

    @classmethod
    def untrained(cls, config: StackedSystemConfig, examples: Examples) -> tuple[Any, TrainingData]:
        if config.rerank.copies_together:
            corpus = examples.whole().gold
            order = np.lexsort((corpus.lines[corpus.bounds[:-1]], corpus.source_ids))
            examples = Examples(corpus.select(order), examples.dev, examples.threads)
        return super().untrained(config, examples)

    def _parse_fold(self, trees: Corpus, others: Longs, fold: Longs) -> State:
        config = self.config
        seen, epochs = trees.select(others), config.rerank.fold_epochs or config.train.epochs
        learner = BeamLearner(self.finder.parser, seen, seen.heads, config.train, config.seed)
        outcome = run_epochs([learner], seen.lengths, None, epochs=epochs, seed=config.seed, threads=1, step=None)
        batches = trees.select(fold).batches(BATCH_WORDS)
        parser, weights = self.finder.parser, outcome.weights[0]
        state = _forest_state([graph for own in batches for graph in parser.forests(own, weights, own.heads).graphs()])
        if not config.rerank.unforced_guide:
            return state
        return {**state, "guides": np.concatenate([best_trees(parser.forests(own, weights), own) for own in batches])}

    def training_forests(self, trees: Corpus, threads: int) -> tuple[Forests, Ints]:
        """Return the forests, which contain the gold trees, and the heads of the guide trees."""
        folds = jackknife("forests", len(trees), self.config.rerank.folds, partial(self._parse_fold, trees), threads)
        graphs, guides = [], [np.asarray(fold["guides"], np.int32) for fold in folds if "guides" in fold]
        for fold in held_out(len(trees), self.config.rerank.folds):
            graphs += _graphs_of(folds.pop(0), trees.select(fold))  # each is freed as it is copied
        forests = Forests.of(graphs)
        return forests, np.concatenate(guides).reshape(trees.word_count) if guides else best_trees(forests, trees)

    @classmethod
    def fold_count(cls, config: StackedSystemConfig) -> int:
        return config.rerank.folds

    @classmethod
    def train_fold(cls, config: StackedSystemConfig, examples: Examples, number: int) -> None:
        model, data = cls.untrained(config, examples)
        trees = data.corpus.with_columns({}, data.heads)
        save_fold("forests", len(trees), config.rerank.folds, partial(model._parse_fold, trees), number)

    def fit_reranker(self, data: TrainingData, trees: Corpus, dev: list[tuple[Corpus, Forests]]) -> None:
        forests, guides = self.training_forests(trees, data.threads)
        if self.config.rerank.measure_forests:
            self.note(forests=forest_statistics(forests, trees))
        self.reranker.fit(trees, forests, guides, dev, self.config.seed, data.threads)

    def save(self) -> tuple[dict[str, Any], Tensors]:
        facts, tensors = super().save()
        return facts, {**tensors, **pack("reranker", self.reranker.weights)}

    def restore(self, tensors: Tensors) -> None:
        super().restore(tensors)
        self.reranker.weights = unpack("reranker", tensors, 0)
