"""Train, run and score classical parsers on CoNLL and Penn Treebank data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dptk.runtime.errors import ConfigError, DataError, DptkError
from dptk.runtime.version import __version__ as __version__

if TYPE_CHECKING:
    from dptk.api.models import Model, evaluate, load, train
    from dptk.api.sentences import Sentence, Span, Word
    from dptk.api.treebank import Treebank, read

__all__ = [
    "ConfigError",
    "DataError",
    "DptkError",
    "Model",
    "Sentence",
    "Span",
    "Treebank",
    "Word",
    "evaluate",
    "load",
    "read",
    "train",
]


def __getattr__(name: str) -> Any:
    """Import the API on first use, so that `dptk --help` does not wait for numba."""
    if name not in __all__:
        raise AttributeError(f"module 'dptk' has no attribute '{name}'")
    module = (
        "sentences"
        if name in ("Sentence", "Span", "Word")
        else "treebank"
        if name in ("Treebank", "read")
        else "models"
    )
    return getattr(import_module(f"dptk.api.{module}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
