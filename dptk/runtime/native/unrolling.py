"""This module turns a template program into machine code with no loops and no index arrays.

That code finds the same rows as `dptk.features.hashing` does by reading the program, in well under half the time.
Making it takes some hundredths of a second, so it is cached beside the kernels.
"""

import threading
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from dptk.runtime.compile_cache import entry_name, kept
from dptk.runtime.intrinsics import CACHE_LINE
from dptk.runtime.mixing import GOLDEN, SCRAMBLE_FACTORS, SCRAMBLE_SHIFTS
from dptk.runtime.native.machine_code import address_of, assemble
from dptk.runtime.sources import fingerprint

_ADDRESSES: dict[tuple[object, ...], int] = {}
_SOURCES = fingerprint([__name__])
_unrolling = threading.Lock()


class Shape(NamedTuple):
    """A shape describes the weight table that the code is made for."""

    row_count: int
    weight_bytes: int
    width: int

    @property
    def line_offsets(self) -> list[int]:
        """Return places in a row, in bytes, that touch all its cache lines wherever it starts."""
        last = (self.width - 1) * self.weight_bytes
        return [*range(0, last, CACHE_LINE), last]


def _source(program: Any, shape: Shape, name: str) -> str:
    """Return the function in LLVM's language. Its arguments are those that `call_unrolled` passes."""
    from llvmlite import ir

    word, half = ir.IntType(64), ir.IntType(32)
    table_type = ir.IntType(8).as_pointer()
    kinds = word.as_pointer(), word, word, half.as_pointer(), table_type, half.as_pointer()
    module = ir.Module(name)
    function = ir.Function(module, ir.FunctionType(word, kinds), name)
    prefetch_type = ir.FunctionType(ir.VoidType(), [table_type, half, half, half])
    prefetch = module.declare_intrinsic("llvm.prefetch", [table_type], prefetch_type)
    tokens, token_count, token_width, state, weights, rows = function.args
    build, atoms = ir.IRBuilder(function.append_basic_block()), len(program.slots)
    signature, in_features = word(0), {*program.lefts.tolist(), *program.rights.tolist(), *program.outputs.tolist()}

    def slot_value(slot: int) -> Any:
        return build.load(build.gep(state, [word(slot)]))

    @cache
    def token(slot: int) -> Any:
        place, last = build.zext(slot_value(slot), word), build.sub(token_count, word(1))
        place = build.select(build.icmp_unsigned("<", place, last), place, last)  # -1 is the last row
        return build.gep(tokens, [build.mul(place, token_width)])

    def atom(k: int, is_in_feature: bool) -> Any:
        slot, salt = int(program.slots[k]), word(int(program.salts[k]))
        if k < len(program.columns):
            return build.mul(build.load(build.gep(token(slot), [word(int(program.columns[k]))])), salt)
        if not is_in_feature:  # signatures are only compared with each other, so a cheaper hash will do
            return build.mul(build.sext(slot_value(slot), word), salt)
        value = build.add(build.sext(slot_value(slot), word), salt)
        for shift, factor in zip(SCRAMBLE_SHIFTS, [*map(int, SCRAMBLE_FACTORS), 1], strict=True):
            value = build.mul(build.xor(value, build.lshr(value, word(int(shift)))), word(factor))
        return value

    @cache
    def hash_at(place: int) -> Any:
        nonlocal signature
        if place >= atoms:
            return build.xor(hash_at(int(program.lefts[place - atoms])), hash_at(int(program.rights[place - atoms])))
        value = atom(place, place in in_features)
        signature = build.xor(signature, value)
        return value

    for k, place in enumerate(program.outputs.tolist()):
        mixed = build.lshr(build.mul(hash_at(place), word(int(GOLDEN))), word(32))
        row = build.lshr(build.mul(mixed, word(shape.row_count)), word(32))
        build.store(build.trunc(row, half), build.gep(rows, [word(k)]))
        start = build.gep(weights, [build.mul(row, word(shape.weight_bytes))])
        for offset in shape.line_offsets:
            build.call(prefetch, [build.gep(start, [word(offset)]), half(0), half(3), half(1)])
    for place in range(atoms):  # some atoms are only in the signature
        hash_at(place)
    build.ret(signature)
    return str(module)


def unrolled_address(program: Any, shape: Shape) -> int:
    """Return the address of the program's machine code, after making or loading it if this process lacks it."""
    key = shape, *(part.tobytes() for part in program if isinstance(part, np.ndarray))
    with _unrolling:
        if key not in _ADDRESSES:
            name = entry_name("templates", (key, _SOURCES))
            _ADDRESSES[key] = address_of(
                kept(f"{name}.generated", lambda: assemble(_source(program, shape, name), name))
            )
    return _ADDRESSES[key]
