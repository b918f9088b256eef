"""The keys that every trained system has. Apart from the loop, which kernels must not import."""

from pydantic import Field

from dptk.config.schema import Section


class TrainConfig(Section):
    epochs: int = Field(10, ge=1, description="Passes over the training data.")
