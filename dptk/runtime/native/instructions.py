"""This module gives the functions of `dptk.runtime.intrinsics` their processor instructions."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from dptk.runtime import intrinsics

_INT = ir.IntType(32)
_WORD = ir.IntType(64)
_POINTER = cgutils.voidptr_t


def _array(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    return context.make_array(kind)(context, builder, value)


@intrinsic
def _prefetch(_: Any, weights: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.gep(_array(context, builder, weights, arguments[0]).data, [arguments[1]])
        function_type = ir.FunctionType(ir.VoidType(), [_POINTER, _INT, _INT, _INT])
        function = builder.module.declare_intrinsic("llvm.prefetch", [_POINTER], function_type)
        read, keep_close, data_cache = _INT(0), _INT(3), _INT(1)
        builder.call(function, [builder.bitcast(address, _POINTER), read, keep_close, data_cache])

    return types.void(weights, types.int64), generate


def _row_summer(lanes: int) -> Callable[..., None]:
    floats = ir.VectorType(ir.FloatType(), lanes)

    @intrinsic
    def sum_rows(_: Any, weights: Any, rows: Any, count: Any, total: Any) -> Any:
        is_whole = weights.dtype == types.int16
        stored = ir.VectorType(ir.IntType(16), lanes) if is_whole else floats
        summed = ir.VectorType(_INT, lanes) if is_whole else floats

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            table, indices, out = (_array(context, builder, signature.args[k], arguments[k]).data for k in (0, 1, 3))
            running = cgutils.alloca_once_value(builder, summed(None))
            with cgutils.for_range(builder, arguments[2]) as loop:
                row = builder.zext(builder.load(builder.gep(indices, [loop.index])), _WORD)
                values = builder.load(builder.bitcast(builder.gep(table, [row]), stored.as_pointer()), align=2)
                add, values = (builder.add, builder.sext(values, summed)) if is_whole else (builder.fadd, values)
                builder.store(add(builder.load(running), values), running)
            sums = builder.sitofp(builder.load(running), floats) if is_whole else builder.load(running)
            builder.store(sums, builder.bitcast(out, floats.as_pointer()), align=4)

        return types.void(weights, rows, types.int64, total), generate

    return lambda weights, rows, count, total: sum_rows(weights, rows, count, total)


def _spread(builder: Any, value: Any, lanes: int) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, lanes)(None), value, _INT(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT, lanes)(None))


def _reduce(builder: Any, vector: Any, choose: Callable[[Any, Any], Any]) -> Any:
    """Return a vector that has in every lane what `choose` makes of all the lanes."""
    lanes = vector.type.count
    for shift in range(lanes.bit_length() - 1):
        partners = ir.VectorType(_INT, lanes)([lane ^ 1 << shift for lane in range(lanes)])
        vector = builder.select(
            choose(other := builder.shuffle_vector(vector, vector, partners), vector), other, vector
        )
    return vector


@intrinsic
def _first_largest(_: Any, scores: Any, start: Any, end: Any, allowed: Any) -> Any:
    lanes = intrinsics.OVERREAD
    floats, numbers, flags = (ir.VectorType(item, lanes) for item in (ir.FloatType(), _INT, ir.IntType(8)))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, last = (_spread(builder, builder.trunc(arguments[k], _INT), lanes) for k in (1, 2))
        best, places = (cgutils.alloca_once_value(builder, value) for value in (floats(-math.inf), first))

        def block(k: int, at: Any, kind: Any) -> Any:
            address = builder.gep(_array(context, builder, signature.args[k], arguments[k]).data, [at])
            return builder.load(builder.bitcast(address, kind.as_pointer()), align=1)

        with cgutils.for_range_slice(builder, arguments[1], arguments[2], _WORD(lanes)) as (at, _):
            own = builder.add(_spread(builder, builder.trunc(at, _INT), lanes), numbers(list(range(lanes))))
            counts = builder.and_(
                builder.icmp_signed("<", own, last), builder.icmp_signed("!=", block(3, at, flags), flags(None))
            )
            values = builder.select(counts, block(0, at, floats), floats(-math.inf))
            is_better = builder.fcmp_ordered(">", values, builder.load(best))
            for variable, new in ((best, values), (places, own)):  # each lane keeps its own first largest
                builder.store(builder.select(is_better, new, builder.load(variable)), variable)
        largest = _reduce(builder, builder.load(best), partial(builder.fcmp_ordered, ">"))
        winners = builder.select(builder.fcmp_ordered("==", builder.load(best), largest), builder.load(places), last)
        found = builder.extract_element(_reduce(builder, winners, partial(builder.icmp_signed, "<")), _INT(0))
        return builder.zext(found, _WORD)

    return types.int64(scores, types.int64, types.int64, allowed), generate


@intrinsic
def _move_items(_: Any, source: Any, start: Any, count: Any, target: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        old, new = (
            builder.gep(_array(context, builder, signature.args[k], arguments[k]).data, [arguments[k + 1]])
            for k in (0, 3)
        )
        cgutils.raw_memmove(builder, new, old, arguments[2], source.dtype.bitwidth // 8)

    return types.void(source, types.int64, types.int64, target, types.int64), generate


@intrinsic
def _find_byte(_: Any, data: Any, start: Any, byte: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, (_, first, wanted) = _array(context, builder, data, arguments[0]), arguments
        function_type = ir.FunctionType(_POINTER, [_POINTER, _INT, _WORD])
        memchr = cgutils.get_or_insert_function(builder.module, function_type, "memchr")
        found = builder.call(memchr, [builder.gep(array.data, [first]), wanted, builder.sub(array.nitems, first)])
        place = builder.sub(builder.ptrtoint(found, _WORD), builder.ptrtoint(array.data, _WORD))
        return builder.select(cgutils.is_null(builder, found), array.nitems, place)

    return types.int64(data, types.int64, types.int32), generate


@intrinsic
def _mark_64_bytes(_: Any, data: Any, start: Any, low: Any, high: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.gep(_array(context, builder, data, arguments[0]).data, [arguments[1]])
        lows, highs = (_spread(builder, bound, 64) for bound in arguments[2:])
        found = builder.load(builder.bitcast(address, lows.type.as_pointer()), align=1)
        return builder.bitcast(builder.icmp_unsigned("<=", builder.sub(found, lows), builder.sub(highs, lows)), _WORD)

    return types.int64(data, types.int64, types.uint8, types.uint8), generate


def _mark_bytes(data: Any, start: int, end: int, low: int, high: int) -> int:
    if start + 64 > len(data):
        return intrinsics.mark_one_by_one(data, start, end, low, high)
    return _mark_64_bytes(data, start, low, high) & ~(-1 << min(end - start, intrinsics.MARKED_BYTES))


@intrinsic
def _count_bits(_: Any, number: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@intrinsic
def _call_unrolled(_: Any, address: Any, tokens: Any, state: Any, weights: Any, rows: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words, slots, table, out = (_array(context, builder, signature.args[k], arguments[k]) for k in range(1, 5))
        start = builder.bitcast(table.data, _POINTER)
        given = [words.data, *cgutils.unpack_tuple(builder, words.shape), slots.data, start, out.data]
        function_type = ir.FunctionType(_WORD, [value.type for value in given])
        return builder.call(builder.inttoptr(arguments[0], function_type.as_pointer()), given)

    return types.uint64(types.int64, tokens, state, weights, rows), generate


INSTRUCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    intrinsics.prefetch: lambda weights, index: _prefetch(weights, index),
    intrinsics.sum_4_columns: _row_summer(4),
    intrinsics.sum_16_columns: _row_summer(16),
    intrinsics.sum_64_columns: _row_summer(64),
    intrinsics.first_largest: lambda scores, start, end, allowed: _first_largest(scores, start, end, allowed),
    intrinsics.move_items: lambda source, start, count, target, at: _move_items(source, start, count, target, at),
    intrinsics.mark_bytes: _mark_bytes,
    intrinsics.count_bits: lambda number: _count_bits(number),
    intrinsics.find_byte: lambda data, start, byte: _find_byte(data, start, byte),
    intrinsics.can_call: lambda address: address != 0,
    intrinsics.call_unrolled: lambda at, tokens, state, weights, rows: _call_unrolled(at, tokens, state, weights, rows),
}
