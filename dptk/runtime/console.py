"""This module shows messages and progress bars on stderr. Messages go through the `dptk` logger."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger("dptk")
_speaker = threading.local()
log.addFilter(lambda _: not getattr(_speaker, "is_silent", False))


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return (
            ("warning: " if record.levelno == logging.WARNING else "")
            + getattr(_speaker, "name", "")
            + record.getMessage()
        )


def show_messages(quiet: bool) -> None:
    """Send messages to stderr. With `quiet`, send only warnings."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter())
    log.handlers = [handler]
    log.propagate = False
    log.setLevel(logging.WARNING if quiet else logging.INFO)


@contextmanager
def messages_from(name: str) -> Iterator[None]:
    """Prefix this thread's messages with a name, to tell apart models that train at the same time."""
    outer = getattr(_speaker, "name", "")
    _speaker.name = f"{outer}{name}: "
    try:
        yield
    finally:
        _speaker.name = outer


@contextmanager
def silence() -> Iterator[None]:
    """Drop this thread's messages, for work that repeats what has been reported."""
    outer, _speaker.is_silent = getattr(_speaker, "is_silent", False), True
    try:
        yield
    finally:
        _speaker.is_silent = outer


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 word" or "1,200 words"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress(title: str, unit: str, total: int | None = None, shown: bool = True) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a progress bar, which shows on a terminal only."""
    if hasattr(_speaker, "name") or not (shown and log.isEnabledFor(logging.INFO) and sys.stderr.isatty()):
        yield lambda _: None
        return
    from tqdm import tqdm

    with tqdm(desc=title, unit=f" {unit}", total=total, leave=False, delay=0.5) as bar:
        yield bar.update
