"""This module defines the figure, which lets other code treat dependency and constituency trees alike."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from dptk.drawing.pens import Pen
from dptk.runtime.console import counted


class Figure(NamedTuple):
    """A figure is a sentence that is ready to be drawn, with a count of its errors."""

    number: int  # in its file, from 1
    name: str  # its sent_id, if it has one
    words: Sequence[str]
    errors: Mapping[str, int] | None  # how many of each kind; None without a gold file
    draw: Callable[[Pen], Any]

    @property
    def is_wrong(self) -> bool:
        return self.errors is not None and any(self.errors.values())

    @property
    def verdict(self) -> str:
        if self.errors is None:
            return ""
        return ", ".join(counted(count, kind) for kind, count in self.errors.items() if count) or "correct"
