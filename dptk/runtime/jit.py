"""This module provides the decorators that all compiled code uses.

`kernel` is called from Python, releases the GIL and is cached. `helper` and `inline` are called from
compiled code only. They run without numba's reference counts, whose atomic operations would dominate
hot loops and make threads contend, so they can neither allocate an array nor return a new view of one.
`allocating` is for the compiled code that must, and that runs once a sentence or so.
"""

import os
import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

from dptk.runtime import forecast
from dptk.runtime.calling import Layout, flatten
from dptk.runtime.compile_cache import built_code, cached_code
from dptk.runtime.machine_code import MachineCode, load
from dptk.runtime.sources import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# A cast to int64 that type checkers see as `int`. It keeps a literal or a narrower type from making a
# second compiled version of its callee.
wide = cast(Callable[[Any], int], np.int64)

# Each holds a function, what picks its body given the types of its arguments, and numba's options for that body.
_DECLARATIONS: list[tuple[Any, Any, dict[str, bool]]] = []
_preparing = threading.Lock()


def _declare(function: Function, select: Callable[..., Any], **options: bool) -> Function:
    _DECLARATIONS.append((function, select, {"_nrt": False, "forceinline": False, **options}))
    return function


@cache
def is_switched_on(setting: str) -> bool:
    """Tell whether one of numba's environment variables, such as BOUNDSCHECK, is set."""
    return os.environ.get(f"NUMBA_{setting}", "0") not in ("", "0")


def compile_once(function: Callable[..., Any], signature: Layout, waits: bool = True) -> MachineCode | None:
    """Compile a kernel into the cache. Without `waits`, return None if another process is doing so."""

    def build(name: str) -> MachineCode:
        from dptk.runtime.compiler import compile_kernel

        return compile_kernel(function, signature, name, _DECLARATIONS)

    return built_code(function, signature, build, waits)


def machine_code(function: Callable[..., Any], signature: Layout) -> MachineCode:
    """Return the function's machine code for a signature, from the cache or else newly compiled."""
    code = cached_code(function, signature)
    if code is None and forecast.begin():
        while (code := compile_once(function, signature, waits=False)) is None and (other := forecast.take_last()):
            compile_once(*other, waits=False)  # there is other work to do while a helper compiles this kernel
    return cast(MachineCode, code or compile_once(function, signature))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and its machine code is cached."""
    if is_switched_on("DISABLE_JIT"):
        return function
    fingerprint([function.__module__])  # read the sources now: they may be edited or upgraded while this runs
    versions: dict[Layout, Callable[[list[Any], object], Any]] = {}

    @wraps(function)
    def call(*arguments: Any) -> Any:
        words: list[Any] = []
        signature = flatten(arguments, words)
        if (run := versions.get(signature)) is None:
            with _preparing:
                if signature not in versions:
                    versions[signature] = load(machine_code(function, signature), signature)
            run = versions[signature]
        return run(words, arguments)

    return _declare(cast(Function, call), lambda *_: function, _nrt=True)


def _internal(function: Function, **options: bool) -> Function:
    """Let compiled code call `function`. From Python it stays a plain function."""
    return _declare(function, lambda *_: function, **options)


def allocating(function: Function) -> Function:
    """Mark a function that compiled code calls and that may allocate arrays."""
    return _internal(function, _nrt=True)


def helper(function: Function) -> Function:
    """Mark a function that compiled code calls and that allocates nothing."""
    return _internal(function)


def inline(function: Function) -> Function:
    """Mark a `helper` that is always inlined into its caller."""
    return _internal(function, forceinline=True)


@inline
def natural(index: int) -> int:
    """Return an index that is not negative, in a form that spares compiled code from testing whether it is."""
    return wide(np.uint32(index))


_BODIES: dict[Callable[..., Any], dict[type, Callable[..., Any]]] = {}


def _method(declaration: Function, **options: bool) -> Function:
    @wraps(declaration)
    def call(owner: Any, *arguments: Any) -> Any:
        return _BODIES[call].get(type(owner), declaration)(owner, *arguments)

    def select(*arguments: Any) -> Callable[..., Any]:
        return _BODIES[call].get(arguments[0].instance_class, declaration)

    _BODIES[call] = {}
    return _declare(cast(Function, call), select, **options)


def method(declaration: Function) -> Function:
    """Declare a function whose body is chosen, at compile time, by the class of its first argument.

    That argument is a named tuple. This is how one search serves many systems at no cost per call. The
    declaration's own body is the default.
    """
    return _method(declaration, forceinline=True)


def allocating_method(declaration: Function) -> Function:
    return _method(declaration, _nrt=True)


def implements(declared: Callable[..., Any], owner: type) -> Callable[[Function], Function]:
    """Register the decorated function as the body of the method `declared` for the named tuple class `owner`."""

    def register(body: Function) -> Function:
        _BODIES[declared][owner] = body
        fingerprint([owner.__module__])
        return body

    return register
