"""This module defines the config sections of the compact network."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from dptk.config.schema import Section

_WORDS, _EPOCHS = (2_000, 20_000, 60_000, 200_000, 2_000_000), (100, 65, 50, 38, 8)


class CompactShape(Section):
    word_size: int = Field(128, ge=1, le=1024, description="A word enters the network as a vector of this size.")
    size: int = Field(128, ge=1, le=1024, description="Each direction of a recurrent layer has this many units.")
    layers: int = Field(3, ge=1, le=16, description="The network has this many recurrent layers.")
    role_size: int = Field(128, ge=1, le=1024, description="Arcs and labels are scored from vectors of this size.")
    spellings: int = Field(
        50_000, ge=1, description="At most this many forms, affixes and shapes, the most frequent, have an embedding."
    )
    pieces: int = Field(50_000, ge=1, description="At most this many pieces or words are kept from `vectors`.")
    piece_size: int = Field(256, ge=1, le=1024, description="Their vectors are reduced to at most this size.")
    piece_growth: int | None = Field(
        None,
        ge=1,
        description="If given, they are reduced further, to this times the square root of the number of pieces that "
        "the treebank uses, but not below 256.",
    )

    @property
    def tag_layer(self) -> int:
        """Return the layer, counted from 0, whose output the tags are read from."""
        return max(self.layers - 2, 0)


class Plan(NamedTuple):
    """This is the length of a training, which all of its learners share."""

    epochs: int
    words: int  # about how many each epoch has
    portions: int  # how many sets of sentences take turns, an epoch each


class CompactTraining(Section):
    epochs: int | None = Field(
        None,
        ge=1,
        description="Training makes this many passes over the data. By default it makes 65 over 20,000 words, 38 over "
        "200,000 and 8 over two million.",
    )
    batch_words: int = Field(
        1000, ge=1, le=100_000, description="An update learns from about this many words, or fewer in a small treebank."
    )
    learning_rate: float = Field(
        3e-3, gt=0, le=1, description="Adam's step size rises quickly to this value, and then falls evenly to nothing."
    )
    muon_words: int | None = Field(
        None,
        ge=1,
        description="If an epoch has at least this many words, the optimiser Muon updates the inner layers, and "
        "batches are 2.5 times as large.",
    )
    further_rate: float = Field(
        0.25,
        gt=0,
        le=1,
        description="With `--init` on the model's own language, the step size and the default number of epochs are "
        "multiplied by this.",
    )
    dropout: float = Field(0.2, ge=0, lt=1, description="This share of each layer's values is hidden at random.")
    masking: float = Field(0.1, ge=0, lt=1, description="This share of the words is hidden altogether.")
    swapping: float = Field(
        0.7, ge=0, le=1, description="In this share of the sentences, a subtree is replaced by a like one from another."
    )
    weight_decay: float = Field(
        0.1, ge=0, le=1, description="Weights shrink by this times the step size at each update."
    )

    def epoch_count(self, words: int) -> int:
        return self.epochs or round(float(np.interp(np.log(words), np.log(_WORDS), _EPOCHS)))
