"""In the sequence parser of Fang et al. (2016), a projective parser orders the words for the head mapper."""

from collections.abc import Collection
from typing import ClassVar

import numpy as np
from pydantic import Field

from dptk.config.schema import Section, SystemConfig
from dptk.corpus.corpus import Column, Corpus
from dptk.corpus.projectivity import lifted_heads
from dptk.corpus.trees import bottom_up_order, require_trees
from dptk.features.weights import Tensors, pack, unpack
from dptk.graph.head_mapper import HeadMapper, MapperFeatures, MapperLearner, MapperTrainConfig
from dptk.learning.loop import run_epochs
from dptk.runtime.arrays import Floats, Ints
from dptk.systems.dependency.finders import HashedFinder, TrainingData
from dptk.systems.dependency.model import DependencyConfig, DependencyModel
from dptk.systems.dependency.parser import BATCH_WORDS
from dptk.systems.dependency.shift_reduce import ShiftReduceFeatures
from dptk.transition.arc_standard import LAYOUT, ArcStandard
from dptk.transition.parser import BeamConfig, BeamLearner, BeamParser, BeamTrainConfig
from dptk.transition.trace import Derivation


class PredictorConfig(Section):
    oracle: bool = Field(False, description="Take the sequence from the input's trees: an upper bound.")
    train: BeamTrainConfig = BeamTrainConfig()
    search: BeamConfig = BeamConfig()
    features: ShiftReduceFeatures


class SequenceConfig(DependencyConfig):
    train: MapperTrainConfig = MapperTrainConfig()
    features: MapperFeatures
    sequence: PredictorConfig


class _SequenceFinder(HashedFinder):
    offers = ("trace",)
    predictor_weights: Floats

    def __init__(self, config: SequenceConfig, filled: Collection[Column], single_root: bool) -> None:
        self.config, own = config, config.sequence
        self.predictor = BeamParser(ArcStandard(False, single_root), LAYOUT, own.features, own.search, filled)
        self.mapper = HeadMapper(config.features, filled, single_root)
        self.columns = self.predictor.columns | self.mapper.templates.columns

    def order(self, corpus: Corpus) -> Ints:
        if not self.config.sequence.oracle:
            return self.predictor.attachment_order(corpus, self.predictor_weights)
        require_trees(corpus, "sequence.oracle needs the gold trees in the input")
        return bottom_up_order(corpus)

    def new_learner(self, data: TrainingData) -> MapperLearner:
        corpus = data.corpus
        train = self.config.sequence.train
        seed = self.config.seed
        learner = BeamLearner(self.predictor, corpus, lifted_heads(corpus), train, seed)
        outcome = run_epochs(
            [learner], corpus.lengths, None, epochs=train.epochs, seed=seed, threads=1, step="sequence"
        )
        self.predictor_weights = outcome.weights[0]
        # The mapper learns from the kind of sequence that it will be given: its features depend on the order.
        order = np.concatenate([self.order(batch) for batch in corpus.batches(BATCH_WORDS)])
        return MapperLearner(self.mapper, corpus, order, self.config.train, seed)

    def parse(self, corpus: Corpus) -> Ints:
        return self.mapper.parse(corpus, self.order(corpus), self.weights)

    def derive(self, sentence: Corpus) -> Derivation:
        return self.predictor.derive(sentence, self.predictor_weights)

    def save(self) -> Tensors:
        return {**super().save(), **pack("sequence", self.predictor_weights)}

    def restore(self, tensors: Tensors) -> None:
        super().restore(tensors)
        self.predictor_weights = unpack("sequence", tensors, self.predictor.width)


class SequenceModel(DependencyModel):
    config_class: ClassVar[type[SystemConfig]] = SequenceConfig
    parse_time_keys = ("sequence.search.beam", "features.candidates")
    is_projective = False

    def new_finder(self) -> _SequenceFinder:
        return _SequenceFinder(self.config, self.facts.filled, self.facts.single_root)
