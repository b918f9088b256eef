"""Errors that are the user's to fix. Each reads `file:line: cause; what to do`."""

from collections.abc import Iterable
from difflib import get_close_matches


class DptkError(Exception):
    exit_code = 1

    def __init__(self, cause: str, where: str | None = None) -> None:
        super().__init__(f"{where}: {cause}" if where else cause)
        self.cause = cause
        self.where = where


class DataError(DptkError):
    """A treebank or model that cannot be used."""


class ConfigError(DptkError):
    """A config or command line that cannot be used."""

    exit_code = 2


def suggest(name: str, known: Iterable[str]) -> str:
    """The advice that follows an unknown name: the nearest known one, or else all of them."""
    choices = sorted(known)
    nearest = get_close_matches(name, choices, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(choices)}"
