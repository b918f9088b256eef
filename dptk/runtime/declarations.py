"""This module lists the functions that compiled code may call, so that a back end can tell numba of them.

`helper` and `inline` functions run without numba's reference counts, whose atomic operations would dominate hot loops
and make threads contend. So they can neither allocate an array nor return a new view of one. `allocating` is for the
compiled code that must, and that runs once a sentence or so.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

from dptk.runtime.sources import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


class Declaration(NamedTuple):
    function: Callable[..., Any]
    select: Callable[..., Any]  # returns the body to compile, given numba's types of the arguments
    options: dict[str, bool]  # numba's, for that body


_DECLARATIONS: list[Declaration] = []
_BODIES: dict[Callable[..., Any], dict[type, Callable[..., Any]]] = {}


def new_declarations(known: set[Any]) -> Iterator[Declaration]:
    """Yield the declarations whose functions are not yet in `known`, and add those functions to it."""
    for declaration in _DECLARATIONS:
        if declaration.function not in known:
            known.add(declaration.function)
            yield declaration


def declare(function: Function, select: Callable[..., Any], allocates: bool = False, inlined: bool = False) -> Function:
    _DECLARATIONS.append(Declaration(function, select, {"_nrt": allocates, "forceinline": inlined}))
    return function


def allocating(function: Function) -> Function:
    """Mark a function that compiled code calls and that may allocate arrays. From Python it is a plain function."""
    return declare(function, lambda *_: function, allocates=True)


def helper(function: Function) -> Function:
    """Mark a function that compiled code calls and that allocates nothing. From Python it is a plain function."""
    return declare(function, lambda *_: function)


def inline(function: Function) -> Function:
    """Mark a `helper` that is always inlined into its caller."""
    return declare(function, lambda *_: function, inlined=True)


def _method(default: Function, **options: bool) -> Function:
    @wraps(default)
    def call(owner: Any, *arguments: Any) -> Any:
        return _BODIES[call].get(type(owner), default)(owner, *arguments)

    def select(*arguments: Any) -> Callable[..., Any]:
        return _BODIES[call].get(arguments[0].instance_class, default)

    _BODIES[call] = {}
    return declare(cast(Function, call), select, **options)


def method(default: Function) -> Function:
    """Declare a function whose body is chosen, at compile time, by the class of its first argument.

    That argument is a named tuple. This is how one search serves many systems at no cost per call. The
    decorated function's own body is the default.
    """
    return _method(default, inlined=True)


def allocating_method(default: Function) -> Function:
    return _method(default, allocates=True)


def implements(declared: Callable[..., Any], owner: type) -> Callable[[Function], Function]:
    """Register the decorated function as the body of the method `declared` for the named tuple class `owner`."""

    def register(body: Function) -> Function:
        _BODIES[declared][owner] = body
        fingerprint([owner.__module__])
        return body

    return register
