"""This module caches compiled kernels on disk for both back ends, in place of numba's own cache.

numba's cache misses edits to a callee in another file, raises where no folder is writable, crashes on a
damaged file and takes no lock. Here an entry is one checksummed file, named by a hash of all that its
machine code depends on. An entry that cannot be read is compiled again, and one that cannot be written
is simply not kept. Entries hold machine code and a pickle, so the folder is private to its user.
"""

import hashlib
import os
import pickle
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

from dptk.runtime.atomic import atomic_write
from dptk.runtime.cache_root import cache_root
from dptk.runtime.console import log
from dptk.runtime.locking import require_flock
from dptk.runtime.toolchain import toolchain

_CHECKSUM_BYTES = 32
_LOCK_SECONDS = 300
_UNUSED_SECONDS = 30 * 24 * 3600


def _is_trusted(folder: Path, follows_links: bool = True) -> bool:
    """Make the folder if need be, and tell whether only this user, or root, can put machine code in it."""
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        status = folder.stat() if follows_links else folder.lstat()
    except OSError:
        return False
    return not hasattr(os, "getuid") or (status.st_uid in (0, os.getuid()) and not status.st_mode & 0o022)


def preferred_folder() -> Path:
    return cache_root() / "kernels"


@cache
def cache_folders() -> tuple[list[Path], Path | None]:
    """Return the folders to read entries from, and the folder to write them to, if any is writable."""
    preferred = preferred_folder()
    readable = [preferred] if _is_trusted(preferred) else []
    if readable and os.access(preferred, os.W_OK | os.X_OK):
        return readable, preferred
    if not readable and os.path.isdir(preferred):  # noqa: PTH112 (it never raises)
        log.warning(f"{preferred}: not used, since other users can write to it; own it, and run chmod go-w on it")
    with suppress(OSError):
        user = os.getuid() if hasattr(os, "getuid") else "user"
        fallback = Path(tempfile.gettempdir()) / f"dptk-kernels-{user}"
        if _is_trusted(fallback, follows_links=False) and os.access(fallback, os.W_OK | os.X_OK):
            return [*readable, fallback], fallback
    return readable, None


@cache
def _begin_compiling() -> None:
    """Tell the user that kernels are compiling, and delete long-unused entries. This runs once in a process."""
    folder = cache_folders()[1]
    if folder is None:
        log.warning("compiling kernels, and no cache folder is writable; set DPTK_CACHE_DIR to keep them")
        return
    log.info("compiling kernels for this machine; later runs reuse them")
    with suppress(OSError):
        for entry in (*folder.glob("*.kernel"), *folder.glob("*.generated")):
            if time.time() - entry.stat().st_mtime > _UNUSED_SECONDS:
                entry.unlink()


def _lock(path: Path, waits: bool) -> Any:
    from filelock import FileLock

    require_flock(path.parent)
    return FileLock(path, timeout=_LOCK_SECONDS if waits else 0)


def entry_name(title: str, key: object) -> str:
    """Return a name for machine code that depends only on `key` and on the toolchain."""
    return f"{title}_{hashlib.sha256(repr((key, toolchain())).encode()).hexdigest()[:32]}"


def read_entry(name: str) -> Any:
    """Return what the cache holds under this name, or None."""
    for folder in cache_folders()[0]:
        try:
            content = (folder / name).read_bytes()
        except OSError:
            continue
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(name.encode() + payload).digest() == checksum:
            with suppress(OSError):
                os.utime(folder / name)
            return pickle.loads(payload)
    return None


def kept(name: str, build: Callable[[], Any]) -> Any:
    """Return the entry of this name, after building and storing it if the cache lacks it."""
    if (code := read_entry(name)) is None:
        payload = pickle.dumps(code := build())
        if folder := cache_folders()[1]:
            with suppress(OSError), atomic_write(folder / name) as stream:
                stream.write(hashlib.sha256(name.encode() + payload).digest() + payload)
    return code


def kept_in_turn(name: str, lock_name: str, build: Callable[[], Any], waits: bool = True) -> Any:
    """Do as `kept` does, but if another process holds the lock, wait for it or, without `waits`, return None."""
    _begin_compiling()
    with ExitStack() as held:
        try:
            if folder := cache_folders()[1]:
                held.enter_context(_lock(folder / f"{lock_name}.lock", waits))
        except TimeoutError:
            if not waits:
                return None
        except (OSError, NotImplementedError):  # the lock only saves work, so it may fail
            pass
        return kept(name, build)
