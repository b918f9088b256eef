"""This module provides the decorators that all compiled code uses.

A `kernel` is called from Python. `dptk.runtime.declarations` explains the others, which only compiled code calls.
"""

import threading
from collections.abc import Callable
from functools import wraps
from typing import Any, cast

import numpy as np

from dptk.runtime import forecast
from dptk.runtime.backends import with_fall_back
from dptk.runtime.declarations import (
    Function,
    allocating,
    allocating_method,
    declare,
    helper,
    implements,
    inline,
    method,
)
from dptk.runtime.signatures import Layout, Runner, flatten, summarise
from dptk.runtime.sources import fingerprint
from dptk.runtime.toolchain import is_switched_on

__all__ = ["allocating", "allocating_method", "helper", "implements", "inline", "kernel", "method", "natural", "wide"]

# A cast to int64 that type checkers see as `int`. It keeps a literal or a narrower type from making a
# second compiled version of its callee.
wide = cast(Callable[[Any], int], np.int64)

_preparing = threading.Lock()


def _prepare(function: Callable[..., Any], signature: Layout) -> Runner:
    return with_fall_back(
        lambda backend: backend.load(function, signature, forecast.code(backend, function, signature))
    )


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and its machine code is cached."""
    if is_switched_on("DISABLE_JIT"):
        return function
    fingerprint([function.__module__])  # read the sources now: they may be edited or upgraded while this runs
    versions, by_key = dict[Layout, Runner](), dict[tuple[Any, ...], Runner]()

    @wraps(function)
    def call(*arguments: Any) -> Any:
        words: list[Any] = []
        key: list[Any] = []
        summarise(arguments, words, key)
        if (run := by_key.get(tuple(key))) is None:
            with _preparing:
                if (signature := flatten(arguments, [])) not in versions:
                    versions[signature] = _prepare(function, signature)
            run = by_key[tuple(key)] = versions[signature]
        return run(words, arguments)

    return declare(cast(Function, call), lambda *_: function, allocates=True)


@inline
def natural(index: int) -> int:
    """Return an index that is not negative, in a form that spares compiled code from testing whether it is."""
    return wide(np.uint32(index))
