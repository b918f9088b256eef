"""The plain back end compiles kernels with `numba.njit`, and changes nothing inside numba.

numba can only save code through its own cache. So that cache is pointed at an empty folder, and the files that it
writes there become one entry of dptk's cache. To load a kernel, they are put back.
"""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from dptk.runtime.compiling import Backend
from dptk.runtime.declarations import new_declarations
from dptk.runtime.signatures import Layout, Runner, numba_type

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_DECLARED: set[Any] = set()


def _dispatcher(function: Callable[..., Any], cache_folder: str) -> Any:
    """Return numba's wrapper of the function, which has its cache in the folder, or has none if that is empty."""
    import numba
    from numba.extending import overload

    for declared, select, options in new_declarations(_DECLARED):
        overload(declared, jit_options={**_OPTIONS, **options, "no_cpython_wrapper": True}, strict=False)(select)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, cache_folder
    try:
        return numba.njit(nogil=True, cache=bool(cache_folder), **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = usual


def _compile(
    function: Callable[..., Any], signature: Layout, files: Mapping[str, bytes]
) -> tuple[Any, dict[str, bytes]]:
    """Return the compiled function and the files of numba's cache. If they are given, compiling only reads them."""
    with ExitStack() as stack, suppress(OSError):
        dispatcher = _dispatcher(function, stack.enter_context(TemporaryDirectory(prefix="dptk-")))
        folder = Path(dispatcher.stats.cache_path)
        for name, content in files.items():
            (folder / name).write_bytes(content)
        dispatcher.compile(tuple(map(numba_type, signature[2])))
        return dispatcher, {path.name: path.read_bytes() for path in folder.iterdir()}
    return _dispatcher(function, ""), {}  # with no room for the files, it compiles when it is called


class PlainBackend(Backend):
    name = "numba"

    def cache_key(self, function: Callable[..., Any]) -> object:
        """Return the time of the source file, since numba may refuse its files if that has changed."""
        with suppress(OSError):
            return self.name, Path(function.__code__.co_filename).stat().st_mtime
        return self.name

    def build(self, function: Callable[..., Any], signature: Layout, name: str) -> dict[str, bytes]:
        return _compile(function, signature, {})[1]

    def load(self, function: Callable[..., Any], signature: Layout, code: dict[str, bytes]) -> Runner:
        dispatcher = _compile(function, signature, code)[0]
        return lambda words, arguments: dispatcher(*arguments)
