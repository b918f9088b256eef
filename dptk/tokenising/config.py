"""This module defines the config keys of the tokeniser."""

from collections.abc import Sequence
from typing import ClassVar

from pydantic import Field, field_validator

from dptk.config.schema import Section
from dptk.runtime.arrays import Floats
from dptk.tokenising.boundaries import PIECE_ATTRIBUTES
from dptk.tokenising.multiword import MULTIWORD_ATTRIBUTES
from dptk.tokenising.segments import SEGMENT_ATTRIBUTES
from dptk.tokenising.sentences import SENTENCE_ATTRIBUTES
from dptk.tokenising.templates import Classifier, new_classifier, parse_atom


class ClassifierConfig(Section):
    attributes: ClassVar[Sequence[str]]

    templates: list[str] = Field(min_length=1, description="Each template joins attributes such as `l1.w r1.shape`.")
    bits: int = Field(20, ge=12, le=28, description="The table has at most 2 to this power weights.")
    margin: float = Field(20, ge=0, description="Training updates until the right choice wins by this much.")
    dropout: float = Field(0.2, ge=0, lt=1, description="Training leaves out this share of the features at random.")

    @field_validator("templates")
    @classmethod
    def _check_atoms(cls, templates: list[str]) -> list[str]:
        for atom in " ".join(templates).split():
            parse_atom(atom, cls.attributes)
        return templates

    def classifier(self, weights: Floats) -> Classifier:
        return new_classifier(self.templates, self.attributes, weights)


class BoundaryConfig(ClassifierConfig):
    attributes = PIECE_ATTRIBUTES


class SentenceConfig(ClassifierConfig):
    attributes = SENTENCE_ATTRIBUTES

    learning_rate: float | None = Field(
        None, gt=0, description="If given, training is logistic regression with this step size, and has no margin."
    )
    threshold: float = Field(
        0.5,
        gt=0,
        lt=1,
        description="After logistic regression, a sentence ends where that is more probable than this. "
        "With `--dev`, a value that does clearly better there takes its place.",
    )


class MultiwordConfig(ClassifierConfig):
    attributes = MULTIWORD_ATTRIBUTES


class SegmentConfig(ClassifierConfig):
    attributes = SEGMENT_ATTRIBUTES


class TokeniserConfig(Section):
    epochs: int = Field(8, ge=1, description="Training makes this many passes over the text.")
    variation: float = Field(
        0.3, ge=0, le=1, description="This share of the text is repeated with other letter case and punctuation."
    )
    abbreviations: int = Field(
        0, ge=0, le=100, description="Each abbreviation is also learnt in this many made-up spellings."
    )
    layout: bool = Field(
        False,
        description="If true, the tokeniser mends words that a line end broke, knows lists, footnote marks and bare "
        "domain names, and reads characters that the treebank never uses as those that it does.",
    )
    tokens: BoundaryConfig
    sentences: SentenceConfig
    words: MultiwordConfig
    segments: SegmentConfig | None = None

    @property
    def parts(self) -> dict[str, ClassifierConfig]:
        parts = {"tokens": self.tokens, "sentences": self.sentences, "words": self.words, "segments": self.segments}
        return {name: part for name, part in parts.items() if part}
