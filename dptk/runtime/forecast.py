"""This module lets helper processes compile the kernels that a command will need, before it reaches them.

A forecast file lists kernels with their signatures and their uses, the slowest to compile first. Helpers start when the
command meets a kernel that the cache lacks. They only fill the cache, so a wrong forecast merely wastes time.
"""

import atexit
import json
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from dptk.runtime.calling import NONE, Layout
from dptk.runtime.compile_cache import cache_folders

Job = tuple[Callable[..., Any], Layout]
_MOST_HELPERS = 3  # each spends a second or two on importing numba, and takes some 300 MB
_HELPER = "import sys; sys.path[:] = sys.argv[3:]; from dptk.runtime.forecast import work; work(*sys.argv[1:3])"
_expected: list[tuple[Path, str, int]] = []
_left: list[Any] = []


def _encoded_dtype(dtype: np.dtype[Any]) -> Any:
    return [[name, dtype[name].name] for name in dtype.names] if dtype.names else dtype.name


def encoded(layout: Layout) -> Any:
    """Return a layout in a form that JSON can hold. Records must be aligned."""
    if layout[0] == "tuple":
        return {f"{layout[1].__module__}:{layout[1].__qualname__}": list(map(encoded, layout[2]))}
    if layout[0] == "array":
        return [_encoded_dtype(layout[1]), *layout[2:]]
    return None if layout == NONE else layout[1].name


def decoded(value: Any) -> Layout:
    if isinstance(value, dict):
        ((name, members),) = value.items()
        return "tuple", resolve_name(name), tuple(map(decoded, members))
    if isinstance(value, list):
        dtype = np.dtype(value[0]) if isinstance(value[0], str) else np.dtype(list(map(tuple, value[0])), align=True)
        return "array", dtype, *value[1:]
    return NONE if value is None else ("number", np.dtype(value))


def _entries(path: Path, use: str | None = None) -> list[Any]:
    return [entry for entry in map(json.loads, path.read_text().splitlines()) if use in (None, *entry["uses"])]


def _job(entry: Any) -> Job:
    return resolve_name(entry["kernel"]).__wrapped__, decoded(entry["signature"])


def all_jobs(path: Path) -> list[Job]:
    return list(map(_job, _entries(path)))


def expect(path: Path, use: str, processes: int) -> None:
    """Say that this process will need the kernels of one use in a forecast file, and may run so many processes."""
    _expected[:] = [(path, use, min(processes - 1, _MOST_HELPERS))] if processes > 1 else []


def begin() -> bool:
    """Start the helpers if they are due, and tell whether any forecast work is left."""
    if _expected and cache_folders()[1]:
        from subprocess import DEVNULL, Popen

        path, use, helpers = _expected.pop()
        _left[:] = _entries(path, use)
        for _ in range(helpers if _left else 0):
            with suppress(OSError):
                command = sys.executable, "-c", _HELPER, str(path), use, *sys.path
                atexit.register(_stop, Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL))
    return bool(_left)


def _stop(helper: Any) -> None:
    helper.kill()
    helper.wait()


def take_last() -> Job | None:
    """Return the job that the helpers would reach last, which no earlier call has returned."""
    return _job(_left.pop()) if _left else None


def work(path: str, use: str) -> None:
    """Compile, as a helper, each kernel of the forecast that the cache lacks and no other process is compiling."""
    import gc

    from dptk.runtime.jit import compile_once

    gc.disable()  # the process is short, and numba's objects mostly last
    for entry in _entries(Path(path), use):
        compile_once(*_job(entry), waits=False)
