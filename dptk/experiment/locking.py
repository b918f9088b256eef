"""Turns among runs that share a folder. All files are replaced atomically, so a lock only saves work."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from dptk.learning.locks import require_flock

_POLL_SECONDS = 0.5


@contextmanager
def turn_in(folder: Path, give_up: Callable[[], bool] = lambda: False) -> Iterator[bool]:
    """Wait for the folder's lock, unless its file system has none or `give_up` says so. Yields whether it is held."""
    is_held = False
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            require_flock(folder)
            while not (is_held or give_up()):
                with suppress(Timeout):
                    held.enter_context(FileLock(folder / "lock", timeout=_POLL_SECONDS))
                    is_held = True
        yield is_held
