"""This module defines the config sections of the neural parser."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from dptk.config.schema import Section


def settled_source(name: str) -> str:
    """Return the full path of a file or folder, so that elsewhere its name is not taken for one on the Hub."""
    path = Path(name).expanduser()
    return str(path.absolute()) if name and path.exists() else name


class EncoderConfig(Section):
    name: str = Field(min_length=1, description="This is the encoder's name on the Hugging Face Hub, or its folder.")
    layers: list[Annotated[int, Field(ge=0)]] = Field(
        [],
        max_length=48,
        description="The scorers read a learnt mix of these layers, where 0 is the embeddings. Later layers are not "
        "run. By default they are four, spread from a third to three quarters of the encoder's depth.",
    )
    precision: Literal["int8", "float32"] = Field(
        "int8", description="The encoder multiplies numbers of this type on a CPU. Any other device uses `float32`."
    )
    device: str = Field("cpu", description="torch runs the encoder on this device, such as `cuda` or `mps`.")

    @field_validator("name")
    @classmethod
    def _settle_folder(cls, name: str) -> str:
        return settled_source(name)


class NetworkConfig(Section):
    size: int = Field(256, ge=1, le=4096, description="Each direction of a recurrent layer has this many units.")
    layers: int = Field(2, ge=0, le=16, description="The network has this many recurrent layers.")
    arc_size: int = Field(256, ge=1, le=4096, description="Arcs are scored from vectors of this size.")
    label_size: int = Field(96, ge=1, le=1024, description="Labels are scored from vectors of this size.")
    spelling_size: int = Field(
        64, ge=1, le=1024, description="A word's own form, affixes and shape are embedded in a vector of this size."
    )
    spelling_bits: int = Field(14, ge=4, le=22, description="Those embeddings share a table of 2^bits rows.")


class NetworkTraining(Section):
    epochs: int | None = Field(
        None,
        ge=1,
        description="Training makes this many passes over the data. By default it makes 14 over 200,000 words, and "
        "more over fewer words, up to 60.",
    )
    batch_words: int = Field(
        800, ge=1, le=100_000, description="An update learns from about this many words, or fewer in a small treebank."
    )
    parts: int = Field(
        2, ge=1, le=64, description="Each batch is cut into this many parts, which threads can work on side by side."
    )
    learning_rate: float = Field(
        2e-3, gt=0, le=1, description="Adam's step size rises quickly to this value, and then falls evenly to nothing."
    )
    further_rate: float = Field(
        0.25, gt=0, le=1, description="Further training with `--init` multiplies the step size by this."
    )
    dropout: float = Field(0.25, ge=0, lt=1, description="This share of each layer's values is hidden at random.")
    weight_decay: float = Field(
        0.02, ge=0, le=1, description="Weights shrink by this times the step size at each update."
    )
