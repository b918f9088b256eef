"""The config section of anything that is scored by templates."""

from typing import ClassVar

from pydantic import Field, ValidationError, field_validator

from dptk.config.schema import Section
from dptk.features.language import Slots


class FeatureConfig(Section):
    slots: ClassVar[Slots]

    templates: list[str] = Field(min_length=1, description="Feature templates.")
    extra: list[str] = Field([], description="Templates to add to inherited ones.")
    bits: int = Field(24, ge=12, le=30, description="The weight table has at most 2^bits entries.")

    @field_validator("templates", "extra")
    @classmethod
    def _check_templates(cls, templates: list[str]) -> list[str]:
        for index, template in enumerate(templates):
            try:
                cls.slots.check(template)
            except ValueError as error:  # raised with its index, so that the message has the template's line
                raise ValidationError.from_exception_data(
                    cls.__name__, [{"type": "value_error", "loc": (index,), "input": template, "ctx": {"error": error}}]
                ) from None
        return templates

    @property
    def all_templates(self) -> list[str]:
        return self.templates + self.extra
