"""The systems `eisner` and `mst` score the parts of a tree, and search for the tree with the highest sum."""

from copy import copy
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from dptk.config.schema import Section, SystemConfig
from dptk.corpus.corpus import Corpus
from dptk.features.quantised import LoadedTable, floats_of
from dptk.features.weights import Tensors, pack
from dptk.forest.batch import Forests
from dptk.graph.candidates import Candidates
from dptk.graph.forests import ForestConfig
from dptk.graph.parser import GraphLearner, GraphParser, LengthConfig
from dptk.graph.parts import MODEL_1, MODEL_2
from dptk.graph.pruning import Pruner, PrunerLearner, PruningConfig
from dptk.graph.search import TreeClass
from dptk.graph.templates import PartFeatures
from dptk.graph.training import PartTrainConfig
from dptk.learning.loop import run_epochs
from dptk.runtime.arrays import Ints
from dptk.runtime.console import log
from dptk.runtime.threads import ordered_map
from dptk.systems.dependency.finders import HashedFinder, TrainingData
from dptk.systems.dependency.model import DependencyConfig, DependencyModel, Facts
from dptk.systems.dependency.parser import BATCH_WORDS
from dptk.systems.dependency.search import FOREST_EXTRAS


class EisnerParts(Section):
    order: Literal[1, 2, 3] = Field(1, description="1: arcs. 2: siblings too. 3: a model of Koo and Collins.")
    model: Literal[1, 2] = Field(1, description="In the third order; 2 adds tri-siblings.")

    @property
    def factorisation(self) -> int:
        return self.order - 1 if self.order < 3 else MODEL_1 if self.model == 1 else MODEL_2


class SpanningTreeParts(Section):
    order: Literal[1, 2] = Field(1, description="1: Chu-Liu-Edmonds. 2: the approximate search with siblings.")

    @property
    def factorisation(self) -> int:
        return self.order - 1


class GraphConfig(DependencyConfig):
    train: PartTrainConfig = PartTrainConfig()
    search: LengthConfig = LengthConfig()
    forest: ForestConfig = ForestConfig()
    features: PartFeatures
    pruning: PruningConfig


class EisnerConfig(GraphConfig):
    parts: EisnerParts = EisnerParts()


class SpanningTreeConfig(GraphConfig):
    parts: SpanningTreeParts = SpanningTreeParts()


class GraphFinder(HashedFinder):
    offers = FOREST_EXTRAS
    can_adapt = True

    def __init__(self, config: EisnerConfig | SpanningTreeConfig, facts: Facts, is_projective: bool) -> None:
        trees, forest = TreeClass(is_projective, facts.single_root), config.forest
        self.config, self.scale = config, forest.scale / (config.train.margin or 1)
        self.pruner = Pruner(config.pruning, facts.filled, trees) if config.pruning.enabled else None
        self.parser = GraphParser(
            config.parts.factorisation,
            trees,
            config.features,
            facts.filled,
            config.search.max_length,
            self.pruner,
            forest.trimming(self.scale),
        )
        self.columns = self.parser.columns

    def _train_pruner(self, pruner: Pruner, data: TrainingData) -> None:
        learner = PrunerLearner(pruner, data.corpus, data.corpus.heads if pruner.config.crossing else data.heads)
        epochs, seed = pruner.config.epochs, self.config.seed
        outcome = run_epochs([learner], data.corpus.lengths, None, epochs=epochs, seed=seed, threads=1, step="pruner")
        pruner.weights = outcome.weights[0]
        if data.dev:
            dev = Corpus.join(data.dev)
            dev = dev.select(np.flatnonzero(dev.lengths <= self.parser.max_length))
            candidates = self._candidates(dev, data.threads)
            kept = 100 * candidates.allowed[candidates.cells(dev, dev.heads)].sum() / max(dev.word_count, 1)
            heads = candidates.allowed.sum() / max(dev.word_count, 1)
            log.info(f"pruner keeps {kept:.2f}% of gold arcs on dev, and {heads:.1f} heads a word")

    def _candidates(self, corpus: Corpus, threads: int) -> Candidates:
        everything, batches = Candidates.everything(corpus), corpus.batches(BATCH_WORDS)
        pruned = [batch.allowed for batch in ordered_map(self.parser.candidates, batches, threads)]
        return everything._replace(allowed=np.concatenate(pruned)) if pruned else everything

    def new_learner(self, data: TrainingData) -> GraphLearner:
        if self.pruner and self.start is None:
            self._train_pruner(self.pruner, data)
        candidates = self._candidates(data.corpus, data.threads)
        train, seed = self.config.train, self.config.seed
        return GraphLearner(self.parser, data.corpus, data.heads, candidates, train, seed, self.start)

    def _copy(self) -> "GraphFinder":
        finder = copy(self)
        finder.parser = copy(self.parser)
        return finder

    def keeping_heads(self) -> "GraphFinder":
        (finder := self._copy()).parser.keeps_heads = True
        return finder

    def narrowed(self) -> "GraphFinder":
        (finder := self._copy()).parser.is_narrowed = True
        return finder

    def parse(self, corpus: Corpus) -> Ints:
        return self.parser.parse(corpus, self.table)

    def forests(self, corpus: Corpus) -> Forests:
        return self.parser.forests(corpus, self.weights)

    def search_space(self, corpus: Corpus) -> Forests:
        return self.parser.search_space(corpus, self.weights)

    def save(self) -> Tensors:
        return {**super().save(), **(pack("pruner", floats_of(self.pruner.weights)) if self.pruner else {})}

    def restore(self, tensors: Tensors) -> None:
        super().restore(tensors)
        if self.pruner:
            self.pruner.weights = LoadedTable("pruner", tensors, 0)


class EisnerModel(DependencyModel):
    config_class: ClassVar[type[SystemConfig]] = EisnerConfig
    parse_time_keys: ClassVar[tuple[str, ...]] = (
        "search",
        "forest.threshold",
        "forest.k",
        "forest.edges_per_word",
        "pruning.threshold",
        "pruning.max_heads",
    )

    @classmethod
    def max_training_length(cls, config: GraphConfig) -> int:
        return config.search.max_length

    def new_finder(self) -> GraphFinder:
        return GraphFinder(self.config, self.facts, self.is_projective)


class SpanningTreeModel(EisnerModel):
    config_class = SpanningTreeConfig
    is_projective = False
