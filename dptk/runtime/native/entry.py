"""This module builds a kernel's entry: the function that reads its arguments from words and writes its result as words.

`dptk.runtime.signatures` defines those words.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.np.numpy_support import as_dtype

from dptk.runtime.native.arguments import WORD, Framed, read, widened
from dptk.runtime.signatures import NONE, Layout

_HEADER = ir.ArrayType(ir.IntType(8), object.__basicsize__)
# numpy's C interface fixes how an array object starts: its data, its number of dimensions, its shape and its strides.
_ARRAY_OBJECT = ir.LiteralStructType([_HEADER, WORD, ir.IntType(32), WORD.as_pointer(), WORD.as_pointer()])


def layout_of(kind: Any) -> Layout:
    if isinstance(kind, types.Array):
        return "array", as_dtype(kind.dtype), kind.ndim, kind.layout, kind.mutable
    if isinstance(kind, types.BaseTuple):
        return "tuple", getattr(kind, "instance_class", tuple), tuple(map(layout_of, kind.types))
    return NONE if kind == types.none else ("number", as_dtype(types.unliteral(kind)))


def _frame_words(builder: Any, kind: Any, given: Iterator[Any]) -> Iterator[Any]:
    """Yield what the frame holds for an argument, from the words that Python has given."""
    if isinstance(kind, types.BaseTuple | Framed):
        for member in kind.types:
            yield from _frame_words(builder, member, given)
    elif isinstance(kind, types.Array):
        start = builder.inttoptr(next(given), _ARRAY_OBJECT.as_pointer())
        data, *lists = (builder.load(cgutils.gep_inbounds(builder, start, 0, field)) for field in (1, 3, 4))
        yield from (data, *(builder.load(builder.gep(at, [WORD(k)])) for at in lists for k in range(kind.ndim)))
    elif kind != types.none:
        yield next(given)


def _result_words(context: Any, builder: Any, kind: Any, value: Any) -> Iterator[Any]:
    if isinstance(kind, types.BaseTuple):
        for index, member in enumerate(kind.types):
            yield from _result_words(context, builder, member, builder.extract_value(value, index))
    elif isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        shape, strides = (cgutils.unpack_tuple(builder, part, kind.ndim) for part in (array.shape, array.strides))
        yield from (array.data, *shape, *strides, array.meminfo)
    elif isinstance(kind, types.Boolean):
        yield builder.zext(value, WORD)
    elif kind != types.none:
        yield context.cast(builder, value, kind, widened(kind))


def _store(builder: Any, words: list[Any], start: Any) -> None:
    for place, word in enumerate(words):
        builder.store(word, builder.bitcast(builder.gep(start, [WORD(place)]), word.type.as_pointer()), align=1)


def entry_module(compiled: Any, name: str) -> Any:
    """Return an LLVM module with the entry, called `name`, of a function that numba has compiled.

    The entry fills the frame, and `name`_body reads it. They stay apart, since the body takes the frame to be constant.
    """
    context, signature = compiled.target_context, compiled.signature
    module, arguments = context.create_module(name), types.Tuple(signature.args)
    function_type = ir.FunctionType(cgutils.voidptr_t, [WORD.as_pointer()] * 2)
    entry, body = ir.Function(module, function_type, name), ir.Function(module, function_type, f"{name}_body")
    body.attributes.add("noinline")

    builder = ir.IRBuilder(entry.append_basic_block())
    given = (builder.load(builder.gep(entry.args[0], [WORD(place)]), align=1) for place in count())
    words = list(_frame_words(builder, arguments, given))
    frame = builder.alloca(WORD, len(words) + 1)
    _store(builder, words, frame)
    builder.ret(builder.call(body, [frame, entry.args[1]]))

    builder = ir.IRBuilder(body.append_basic_block())
    values = cgutils.unpack_tuple(builder, read(context, builder, arguments, body.args[0], 0), len(arguments))
    callee = context.declare_function(module, compiled.fndesc)
    status, result = context.call_conv.call_function(builder, callee, signature.return_type, signature.args, values)
    with builder.if_then(status.is_error, likely=False):
        builder.ret(builder.bitcast(status.excinfoptr, cgutils.voidptr_t))
    _store(builder, list(_result_words(context, builder, signature.return_type, result)), body.args[1])
    builder.ret(cgutils.voidptr_t(None))
    return module
