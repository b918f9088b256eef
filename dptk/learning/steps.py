"""This module divides training into named steps, each of which is computed or loaded from the checkpoint.

A step's result must depend only on the config and the data. Steps nest: the file of `fold-2` inside `tags` is
`tags.fold-2.stage`. The names of steps and the keys of their results are part of the checkpoint format. When no
checkpoint is in use, every step is simply computed.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple, TypeVar

from dptk.learning.checkpoint import Checkpoint, State
from dptk.runtime.console import log
from dptk.runtime.threads import ordered_map

Item = TypeVar("Item")
Result = TypeVar("Result")

_WORTH_KEEPING = 1.0  # seconds; a quicker step is done again
_WORK_PER_SAVE = 40  # between saves, work at least this many times as long as the last save took


class _Place(NamedTuple):
    checkpoint: Checkpoint
    path: str
    taken: set[str]

    def inner(self, name: str) -> "_Place":
        path = f"{self.path}.{name}".lstrip(".")
        if path in self.taken:
            raise ValueError(f"two steps are named '{path}'")
        self.taken.add(path)
        return self._replace(path=path)


_place: ContextVar[_Place | None] = ContextVar("place", default=None)


def _inner(name: str) -> _Place | None:
    outer = _place.get()
    return outer.inner(name) if outer else None


@contextmanager
def _at(place: _Place | None) -> Iterator[None]:
    token = _place.set(place)
    try:
        yield
    finally:
        _place.reset(token)


@contextmanager
def checkpointing(checkpoint: Checkpoint) -> Iterator[None]:
    """Save and load this thread's steps in the checkpoint for the duration of the block."""
    with _at(_Place(checkpoint, "", set())):
        yield


def run_step(name: str, compute: Callable[[], State], *, must_save: bool = False) -> State:
    """Return the step's saved result, or else compute it and save it if it took long enough.

    `name` may contain letters, digits and hyphens. With `must_save`, the result is always saved.
    """
    place = _inner(name)
    if place is None:
        return compute()
    checkpoint, started = place.checkpoint, time.monotonic()
    if (saved := checkpoint.load(place.path)) is not None:
        log.info(f"{place.path}: taken from the checkpoint")
        return saved
    with _at(place):
        result = compute()
    is_worth_keeping = time.monotonic() - started >= min(checkpoint.interval, _WORTH_KEEPING)
    if must_save:
        checkpoint.write(place.path, result)
    if must_save or (is_worth_keeping and checkpoint.try_to_write(place.path, result)):
        checkpoint.remove_parts(place.path)
    return result


def scratch_file(name: str) -> Path | None:
    """Return a path for a large file that lasts as long as the checkpoint, or None if there is no checkpoint."""
    place = _inner(name)
    return place.checkpoint.scratch_file(place.path) if place else None


def side_by_side(name: str, work: Callable[[Item], Result], items: Sequence[Item], threads: int) -> Iterator[Result]:
    """Run `ordered_map` on work that has steps. The steps of item I, counted from 1, nest inside `name-I`."""

    def work_at(task: tuple[_Place | None, Item]) -> Result:
        with _at(task[0]):
            return work(task[1])

    return ordered_map(work_at, [(_inner(f"{name}-{k}"), item) for k, item in enumerate(items, 1)], threads)


class Progress:
    """This class saves how far a long step has come, so that the step can resume from its middle."""

    def __init__(self) -> None:
        self._place = _inner("progress")
        self._last_save = time.monotonic()
        self._cost = 0.0

    def load(self) -> State | None:
        return self._place.checkpoint.load(self._place.path) if self._place else None

    def save_if_due(self, state: Callable[[], State]) -> None:
        if self._place is None:
            return
        checkpoint, now = self._place.checkpoint, time.monotonic()
        if not checkpoint.interval or now - self._last_save >= max(checkpoint.interval, _WORK_PER_SAVE * self._cost):
            checkpoint.try_to_write(self._place.path, state())
            self._last_save = time.monotonic()
            self._cost = self._last_save - now
