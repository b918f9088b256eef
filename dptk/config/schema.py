"""The typed sections that systems build their configs from."""

from pydantic import BaseModel, ConfigDict, Field


class Section(BaseModel):
    """A new key needs a default under which older models behave as they did."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)


class SystemConfig(Section):
    system: str = Field(description="Which system to train.")
    description: str = Field("", description="One line that `dptk info` shows.")
    seed: int = Field(1, ge=0, lt=2**63, description="Seed for shuffling and dropout.")
