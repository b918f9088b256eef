"""This module passes values to machine code and back, as the lists of words that `dptk.runtime.signatures` defines.

An array in a result has other words: the address of its data, its shape, its strides, and the block that owns it.
`dptk.runtime.native.entry` builds the machine code's side of this convention.
"""

import struct
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from dptk.runtime.signatures import BOOL, NONE, Layout


def _codes(layout: Layout, is_result: bool) -> str:
    if layout[0] == "array":
        return "Q" + ("qq" * layout[2] + "Q") * is_result
    if layout[0] == "tuple":
        return "".join(_codes(member, is_result) for member in layout[2])
    return "" if layout == NONE else {"f": "d", "u": "Q"}.get(layout[1].kind, "q")


def packer(layout: Layout, is_result: bool = False) -> struct.Struct:
    """Return what turns the words of this layout into bytes, and back."""
    return struct.Struct("=" + _codes(layout, is_result))


class _Memory:
    """This object lends numpy the memory of an array that a kernel returned, and frees it when numpy is done."""

    def __init__(self, layout: Layout, words: Iterator[Any], release: Callable[[int], None], arguments: object) -> None:
        _, dtype, dimensions, _, is_writable = layout
        self.__array_interface__ = {
            "version": 3,
            "typestr": f"|V{dtype.itemsize}",
            "data": (next(words), not is_writable),
            "shape": tuple(next(words) for _ in range(dimensions)),
            "strides": tuple(next(words) for _ in range(dimensions)),
        }
        self._block, self._release = next(words), release
        self._owner = None if self._block else arguments  # an array with no block is a view of an argument

    def __del__(self) -> None:
        if self._block:
            self._release(self._block)


def rebuild(layout: Layout, words: Iterator[Any], release: Callable[[int], None], arguments: object) -> Any:
    """Return the result that the words describe. `release` frees a block of memory that the kernel allocated."""
    if layout[0] == "array":
        return np.asarray(_Memory(layout, words, release, arguments)).view(layout[1])
    if layout[0] == "tuple":
        members = [rebuild(member, words, release, arguments) for member in layout[2]]
        return tuple(members) if layout[1] is tuple else layout[1](*members)
    if layout == NONE:
        return None
    return bool(next(words)) if layout == BOOL else next(words)
