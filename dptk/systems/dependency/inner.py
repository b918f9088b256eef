"""This module resolves the config of a dependency parser that stands inside another system."""

from typing import Any

from dptk.config.settings import Settings
from dptk.runtime.errors import ConfigError
from dptk.systems.dependency.parser import DependencyParser
from dptk.systems.registry import ANNOTATORS, model_class, system_config


def resolved_parser(values: dict[str, Any], refusal: str) -> dict[str, Any]:
    """Return the parser's whole config, so that a model does not change with the presets.

    It has no annotators, since those of the outer system serve it. `refusal` says what another kind of model cannot do.
    """
    own = {key: value for key, value in values.items() if key != "extends"}
    try:
        base = Settings.load(str(values["extends"])) if "extends" in values else Settings()
        config = system_config(base | Settings(own))
    except ConfigError as error:
        raise ValueError(error.cause) from None
    if not issubclass(model_class(config.system), DependencyParser):
        raise ValueError(f"a {config.system} model {refusal}; choose a dependency parser")
    return {**config.model_dump(mode="json"), **dict.fromkeys(ANNOTATORS)}
