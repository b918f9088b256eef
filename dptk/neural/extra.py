"""This module turns a missing package of the extra `neural` into a message that names the extra."""

from collections.abc import Sequence
from importlib import import_module

from dptk.runtime.errors import ConfigError


def require_neural(user: str = "a neural model", packages: Sequence[str] = ("torch", "transformers")) -> None:
    for package in packages:
        try:
            import_module(package)
        except ImportError:
            advice = "install dptk with the extra `neural`, as in pip install '.[neural]'"
            raise ConfigError(f"{user} needs the package {package}; {advice}") from None
