"""The arc-standard beam parser with state merging."""

from typing import ClassVar

from pydantic import Field

from dptk.config.schema import Section, SystemConfig
from dptk.features.config import FeatureConfig
from dptk.features.language import Slots
from dptk.systems.dependency import DependencyConfig, DependencyModel, TrainingData
from dptk.transition.arc_standard import LAYOUT, SLOTS, ArcStandard
from dptk.transition.parser import BeamConfig, BeamLearner, BeamParser, BeamTrainConfig


class ShiftReduceFeatures(FeatureConfig):
    slots: ClassVar[Slots] = SLOTS


class TransitionConfig(Section):
    scan: bool = Field(False, description="Add the scan move, which gives each tree one derivation.")


class ShiftReduceConfig(DependencyConfig):
    train: BeamTrainConfig = BeamTrainConfig()
    search: BeamConfig = BeamConfig()
    transitions: TransitionConfig = TransitionConfig()
    features: ShiftReduceFeatures


class ShiftReduceModel(DependencyModel):
    config_class: ClassVar[type[SystemConfig]] = ShiftReduceConfig
    config: ShiftReduceConfig
    finder: BeamParser

    def new_finder(self) -> BeamParser:
        system = ArcStandard(self.config.transitions.scan, self.facts.single_root)
        return BeamParser(system, LAYOUT, self.config.features, self.config.search, self.facts.filled)

    @property
    def default_scale(self) -> float:
        return 4 / max(self.config.train.margin, len(self.finder.program.outputs), 1)

    def new_learner(self, data: TrainingData) -> BeamLearner:
        return BeamLearner(self.finder, data.corpus, data.heads, self.config.train, self.config.seed)
