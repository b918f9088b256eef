"""This module describes the arguments of a kernel, which is compiled once for each kind of arguments that it gets.

A value's *layout* gives its type, and the layout of all a call's arguments is the call's *signature*. A value also has
*words*, the 64-bit numbers by which machine code can find it.

| value | layout | words |
|---|---|---|
| number | `("number", dtype)` | the number |
| array | `("array", dtype, dimensions, order, is_writable)` | the address of the Python object |
| tuple | `("tuple", class, layouts)` | those of its members in turn |
| None | `("none",)` | none |
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

Layout = tuple[Any, ...]
Runner = Callable[[list[Any], tuple[Any, ...]], Any]  # runs a kernel, given its arguments' words and the arguments
_ORDER_AND_WRITABILITY = 0x403  # among an array's flags
NONE: Layout = ("none",)
BOOL, _INT, _UNSIGNED, _FLOAT = (("number", np.dtype(name)) for name in ("bool", "int64", "uint64", "float64"))


def flatten(value: Any, words: list[Any]) -> Layout:
    """Append the value's words to `words`, and return its layout."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        words.append(id(value))
        order = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return "array", value.dtype, value.ndim, order, flags.writeable
    if isinstance(value, tuple):
        return "tuple", type(value), tuple([flatten(member, words) for member in value])
    if value is None:
        return NONE
    if isinstance(value, np.integer | np.floating | np.bool_):
        words.append(value.item())
        return "number", value.dtype
    if not isinstance(value, int | float):
        raise TypeError(f"a kernel takes numbers, arrays, None and tuples of them, but not a {type(value).__name__}")
    words.append(value)
    if isinstance(value, float):
        return _FLOAT
    return BOOL if isinstance(value, bool) else _INT if value < 2**63 else _UNSIGNED


def summarise(values: tuple[Any, ...], words: list[Any], key: list[Any]) -> None:
    """Do as `flatten` does, but in half the time, with a flat `key` that tells the layouts apart in place of one."""
    for value in values:
        if type(value) is np.ndarray:
            words.append(id(value))
            key += value.dtype, value.ndim, value.flags.num & _ORDER_AND_WRITABILITY
        elif type(value) is int and value < 2**63:
            words.append(value)
            key.append(int)
        elif isinstance(value, tuple):
            key += type(value), len(value)
            summarise(value, words, key)
        else:
            key.append(flatten(value, words))


def classes_in(layout: Layout) -> Iterator[type]:
    """Yield the class of each tuple in the layout."""
    if layout[0] == "tuple":
        yield layout[1]
        for member in layout[2]:
            yield from classes_in(member)


def numba_type(layout: Layout, named_tuple: Callable[[type, list[Any]], Any] | None = None) -> Any:
    """Return numba's type for a layout. `named_tuple` may make another type from a class and its members' types."""
    import numba

    if layout[0] == "array":
        _, dtype, dimensions, order, is_writable = layout
        return numba.types.Array(numba.from_dtype(dtype), dimensions, order, readonly=not is_writable)
    if layout[0] == "tuple":
        members = [numba_type(member, named_tuple) for member in layout[2]]
        if named_tuple and layout[1] is not tuple:
            return named_tuple(layout[1], members)
        return numba.types.BaseTuple.from_types(members, layout[1])
    return numba.types.none if layout == NONE else numba.from_dtype(layout[1])
