"""This module defines the config keys of the hierarchical translation system."""

from typing import ClassVar, Literal

from pydantic import Field

from dptk.config.schema import Section, SystemConfig
from dptk.features.config import FeatureConfig
from dptk.features.language import Slots
from dptk.formats.names import Symmetrisation
from dptk.learning.config import TrainConfig
from dptk.reorder.hiero.reordering import SLOTS


class HieroTrainConfig(TrainConfig):
    max_length: int = Field(80, ge=1, le=1000, description="Training pairs with a longer side are left out.")


class AlignmentConfig(Section):
    file: str | None = Field(None, description="The training text's links, in Pharaoh's format. Default: eflomal's.")
    symmetrise: Symmetrisation = Field("grow-diag-final", description="How eflomal's two directions are joined.")


class RulesConfig(Section):
    max_phrase: int = Field(10, ge=1, le=50, description="Words on either side of a phrase pair that rules come from.")
    max_symbols: int = Field(5, ge=2, le=10, description="Words and gaps on a rule's source side.")
    max_translations: int = Field(30, ge=1, le=1000, description="Rules kept for each source side.")


class LanguageModelConfig(Section):
    file: str | None = Field(None, description="An ARPA model. Default: one is estimated from the target side.")
    order: int = Field(4, ge=1, le=9, description="Of the Kneser-Ney model that is estimated.")


class ReorderingConfig(FeatureConfig):
    slots: ClassVar[Slots] = SLOTS

    use: Literal["decoder", "preorder", "none"] = Field("decoder", description="Where the reordering model acts.")
    unaligned: Literal["attach", "move-to-front"] = Field("attach", description="Where unaligned source words go.")
    frequent_words: int = Field(100, ge=0, le=10_000, description="Words that are their own tags, and class the rest.")
    tagger: str | None = Field(
        None, description="In place of a class, each word has the tag that this model most often gives it in training."
    )


class SearchConfig(Section):
    beam: int = Field(100, ge=1, le=10_000, description="Candidates that cube pruning takes for each span.")
    max_span: int = Field(20, ge=1, le=100, description="Source words that an extracted rule may cover.")
    max_length: int = Field(100, ge=1, le=1000, description="A longer line is translated in even pieces.")
    naive: bool = Field(False, description="If true, cube pruning sorts the rules without their reordering scores.")


class TuningConfig(Section):
    mert_rounds: int = Field(5, ge=0, description="Times that MERT decodes dev and optimises.")
    mert_candidates: int = Field(100, ge=1, le=10_000, description="Translations that each decoding adds for a line.")


class WeightsConfig(Section):
    """MERT starts from these weights, and a model keeps them if it has no dev set."""

    target_given_source: float = Field(0.05, description="log P(target side | source side) of each rule.")
    source_given_target: float = Field(0.07, description="log P(source side | target side).")
    lexical_target: float = Field(0.02, description="The lexical weight of the target side.")
    lexical_source: float = Field(0.03, description="That of the source side.")
    language_model: float = Field(0.13, description="The log probability of the translation.")
    words: float = Field(0.17, description="Its length.")
    arity: float = Field(-0.07, description="Gaps in extracted rules.")
    glue: float = Field(-0.4, description="Uses of the glue rule.")
    reordering: float = Field(0.02, description="The reordering model's score.")


class HieroConfig(SystemConfig):
    train: HieroTrainConfig = HieroTrainConfig()
    alignment: AlignmentConfig = AlignmentConfig()
    rules: RulesConfig = RulesConfig()
    language_model: LanguageModelConfig = LanguageModelConfig()
    reordering: ReorderingConfig
    search: SearchConfig = SearchConfig()
    tuning: TuningConfig = TuningConfig()
    weights: WeightsConfig = WeightsConfig()
