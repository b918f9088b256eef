"""The system `shift-reduce` is the arc-standard beam parser with state merging."""

from collections.abc import Sequence
from copy import copy
from typing import ClassVar

import numpy as np
from pydantic import Field

from dptk.config.schema import Section, SystemConfig
from dptk.corpus.corpus import Corpus
from dptk.features.config import FeatureConfig
from dptk.features.language import Slots
from dptk.forest.batch import Forests
from dptk.learning.loop import Learner
from dptk.runtime.arrays import Doubles, Floats, Ints
from dptk.systems.dependency.finders import HashedFinder, TrainingData
from dptk.systems.dependency.model import DependencyConfig, DependencyModel
from dptk.systems.dependency.search import FOREST_EXTRAS
from dptk.transition.arc_eager import ArcEager
from dptk.transition.arc_standard import LAYOUT, SLOTS, ArcStandard
from dptk.transition.parser import BeamConfig, BeamLearner, BeamParser, BeamTrainConfig, GuidedParser
from dptk.transition.trace import Derivation

_QUICK_BEAM = 16


class ShiftReduceFeatures(FeatureConfig):
    slots: ClassVar[Slots] = SLOTS


class TransitionConfig(Section):
    scan: bool = Field(False, description="Add the scan move, which gives each tree one derivation.")


class ShiftReduceConfig(DependencyConfig):
    train: BeamTrainConfig = BeamTrainConfig()
    search: BeamConfig = BeamConfig()
    transitions: TransitionConfig = TransitionConfig()
    features: ShiftReduceFeatures


class BeamFinder(HashedFinder):
    """This finder searches a transition system with the beam."""

    offers = (*FOREST_EXTRAS, "trace")
    can_adapt = True

    def __init__(self, parser: BeamParser, train: BeamTrainConfig, seed: int) -> None:
        self.parser, self.train, self.seed = parser, train, seed
        self.width, self.columns = parser.width, parser.columns
        self.is_quick = parser.search.beam <= _QUICK_BEAM and parser.max_actions == 1
        self.scale = 4 / max(train.margin, len(parser.program.outputs), 1)

    def new_learner(self, data: TrainingData) -> Learner:
        return BeamLearner(self.parser, data.corpus, data.heads, self.train, self.seed, self.start)

    def start_from(self, weights: Floats, scale: np.float32) -> None:
        super().start_from(weights, scale)
        self.parser.max_gap *= float(scale)

    def keeping_heads(self) -> "BeamFinder":
        finder = copy(self)
        if isinstance(self.parser.system, ArcStandard | ArcEager):
            finder.parser = GuidedParser(self.parser)
        return finder

    def parse(self, corpus: Corpus) -> Ints:
        return self.parser.parse(corpus, self.table)

    def forests(self, corpus: Corpus) -> Forests:
        return self.parser.forests(corpus, self.table)

    search_space = forests

    def parse_with_forests(self, corpus: Corpus) -> tuple[Ints, Forests]:
        return self.parser.parse_with_forests(corpus, self.table)

    def parse_with_marginals(self, corpus: Corpus, scales: Sequence[float]) -> tuple[Ints, Doubles]:
        return self.parser.parse_with_marginals(corpus, self.table, scales)

    def derive(self, sentence: Corpus) -> Derivation:
        return self.parser.derive(sentence, self.table)


class ShiftReduceModel(DependencyModel):
    config_class: ClassVar[type[SystemConfig]] = ShiftReduceConfig
    config: ShiftReduceConfig
    finder: BeamFinder

    def new_finder(self) -> BeamFinder:
        config = self.config
        system = ArcStandard(config.transitions.scan, self.facts.single_root)
        parser = BeamParser(system, LAYOUT, config.features, config.search, self.facts.filled)
        return BeamFinder(parser, config.train, config.seed)
