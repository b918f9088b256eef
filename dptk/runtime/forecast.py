"""This module lets helper processes compile the kernels that a command will need, before it reaches them.

The forecast lists kernels with their signatures and their uses, the slowest to compile first. Helpers start when the
command meets a kernel that the cache lacks. They only fill the cache, so a wrong forecast merely wastes time. On two
cores they save about two fifths of a first run. `scripts/tools/forecast_kernels.py` writes the list.
"""

import atexit
import gc
import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from dptk.runtime.backends import with_fall_back
from dptk.runtime.compile_cache import cache_folders
from dptk.runtime.compiling import Backend
from dptk.runtime.signatures import NONE, Layout

FORECAST = Path(__file__).with_name("forecast.jsonl")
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


def compile_forecast() -> None:
    """Compile every kernel that the linear presets need on real data, unless the cache has it."""
    for job in map(_job, _entries(FORECAST)):
        with_fall_back(lambda backend: code(backend, *job))  # noqa: B023 (it is called at once)


def compile_ahead(use: str, processes: int, path: Path = FORECAST) -> None:
    """Let spare cores compile for a use such as `train shift-reduce`, should the cache turn out to lack a kernel."""
    _expected[:] = [(path, use, min(processes - 1, _MOST_HELPERS))] if processes > 1 else []


def start_helpers(backend: Backend) -> None:
    """Start the helpers if they are due."""
    if _expected and cache_folders()[1]:
        from subprocess import DEVNULL, Popen

        path, use, helpers = _expected.pop()
        _left[:] = _entries(path, use)
        command = sys.executable, "-c", _HELPER, str(path), use, *sys.path
        environment = {**os.environ, "DPTK_BACKEND": backend.name}
        for _ in range(helpers if _left else 0):
            with suppress(OSError):
                atexit.register(_stop, Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL, env=environment))


def _stop(helper: Any) -> None:
    helper.kill()
    helper.wait()


def code(backend: Backend, function: Callable[..., Any], signature: Layout) -> Any:
    """Return a kernel's code, from the cache or else newly compiled."""
    if (found := backend.cached(function, signature)) is None:
        start_helpers(backend)
    while found is None and _left and (found := backend.compiled(function, signature, waits=False)) is None:
        backend.compiled(*_job(_left.pop()), waits=False)  # a helper has this kernel, so take the one it would do last
    return backend.compiled(function, signature) if found is None else found


def work(path: str, use: str) -> None:
    """Compile, as a helper, each kernel of the forecast that the cache lacks and no other process is compiling."""
    gc.disable()  # the process is short, and numba's objects mostly last
    for job in map(_job, _entries(Path(path), use)):
        with_fall_back(lambda backend: backend.compiled(*job, waits=False))  # noqa: B023
