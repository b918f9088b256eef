"""This module caches compiled kernels on disk, in place of numba's own cache.

numba's cache misses edits to a callee in another file, raises where no folder is writable, crashes on a
damaged file and takes no lock. Here an entry is one checksummed file, named by a hash of all that its
machine code depends on. An entry that cannot be read is compiled again, and one that cannot be written
is simply not kept. Entries hold machine code and a pickle, so the folder is private to its user.
"""

import hashlib
import os
import pickle
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dptk.runtime.atomic import atomic_write
from dptk.runtime.cache_root import cache_root
from dptk.runtime.calling import Layout, classes_in
from dptk.runtime.console import log
from dptk.runtime.locking import require_flock
from dptk.runtime.machine_code import MachineCode, assemble, numba_folder
from dptk.runtime.sources import fingerprint

_CHECKSUM_BYTES = 32
_NUMBA_SETTINGS = "BOUNDSCHECK", "OPT", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "LOOP_VECTORIZE", "SLP_VECTORIZE"
_COMPILER = fingerprint(["dptk.runtime.compiler"])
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


@cache
def _toolchain() -> tuple[object, ...]:
    """Return all that a kernel's machine code depends on, other than the kernel's own sources."""
    from llvmlite import __version__ as llvmlite_version
    from llvmlite import binding as llvm

    settings = {name: os.environ.get(f"NUMBA_{name}") for name in _NUMBA_SETTINGS}
    processor = [llvm.get_process_triple()]
    if settings["CPU_NAME"] is None:
        processor.append(llvm.get_host_cpu_name())
    if settings["CPU_NAME"] != "generic" and settings["CPU_FEATURES"] is None:
        with suppress(RuntimeError):  # LLVM cannot list the features of every processor
            processor.append(llvm.get_host_cpu_features().flatten())
    versions = sys.version, np.__version__, llvmlite_version, (numba_folder() / "_version.py").read_bytes()
    return settings, processor, versions, _COMPILER


def _digest(key: object) -> str:
    return hashlib.sha256(repr(key).encode()).hexdigest()[:32]


def _entry_name(function: Callable[..., Any], signature: Layout) -> str:
    # The modules that define the named tuples among the arguments implement methods that the kernel may call.
    classes = [(owner.__module__, getattr(owner, "_fields", ())) for owner in classes_in(signature)]
    sources = fingerprint({function.__module__, *(module for module, _ in classes)})
    key = function.__module__, function.__qualname__, signature, classes, sources, _toolchain()
    return f"{function.__name__}-{_digest(key)}.kernel"


def _read(name: str) -> MachineCode | None:
    for folder in cache_folders()[0]:
        try:
            content = (folder / name).read_bytes()
        except OSError:
            continue
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(name.encode() + payload).digest() == checksum:
            with suppress(OSError):
                os.utime(folder / name)
            return MachineCode(*pickle.loads(payload))
    return None


def _write(path: Path, code: MachineCode) -> None:
    payload = pickle.dumps(tuple(code))
    with suppress(OSError), atomic_write(path) as stream:
        stream.write(hashlib.sha256(path.name.encode() + payload).digest() + payload)


def cached_code(function: Callable[..., Any], signature: Layout) -> MachineCode | None:
    """Return a kernel's machine code, if the cache has it."""
    return _read(_entry_name(function, signature))


def built_code(
    function: Callable[..., Any], signature: Layout, build: Callable[[str], MachineCode], waits: bool = True
) -> MachineCode | None:
    """Have `build` make a kernel's machine code under the given name, and keep it, unless another process has.

    If another is at it now, wait for it or, without `waits`, return None.
    """
    name, folder = _entry_name(function, signature), cache_folders()[1]
    _begin_compiling()
    with ExitStack() as held:
        try:
            if folder is not None:
                held.enter_context(_lock(folder / f"{function.__module__}.{function.__name__}.lock", waits))
        except TimeoutError:
            if not waits:
                return None
        except (OSError, NotImplementedError):  # the lock only saves work, so it may fail
            pass
        if code := _read(name):
            return code
        code = build(name.removesuffix(".kernel").replace("-", "_"))
        if folder is not None:
            _write(folder / name, code)
        return code


def generated_code(key: object, source: Callable[[str], str]) -> MachineCode:
    """Return the machine code of a function that `source` writes in LLVM's language, given a name for it.

    `key` holds all that the function depends on.
    """
    name, folder = f"code_{_digest((key, _toolchain()))}", cache_folders()[1]
    if (code := _read(file_name := f"{name}.generated")) is None:
        code = assemble(source(name), name)
        if folder is not None:
            _write(folder / file_name, code)
    return code
