"""This module gives a kernel its arguments, from a frame of 64-bit words that stays the same during the call.

In the frame a number has one word, an array has its data's address, its shape and its strides, and a tuple has the
words of its members. A named tuple is not copied out of the frame: compiled code holds only its address. numba would
otherwise pass every field of every array in it to each function, which makes compiling much slower.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model
from numba.np.numpy_support import as_dtype

WORD = ir.IntType(64)


class Framed(types.Type):
    """This is numba's type for a named tuple in the frame. Compiled code can only read its fields by name."""

    def __init__(self, instance_class: Any, members: list[Any]) -> None:
        self.instance_class, self.types = instance_class, members
        super().__init__(f"{instance_class.__module__}.{instance_class.__qualname__}({', '.join(map(str, members))})")

    @property
    def key(self) -> Any:
        return self.instance_class, self.name

    @property
    def mangling_args(self) -> Any:
        return self.instance_class.__name__, ()  # numba numbers each compiled function, so the names stay distinct


@register_model(Framed)
class _FramedModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@infer_getattr
class _FramedFields(AttributeTemplate):
    key = Framed

    def generic_resolve(self, owner: Framed, name: str) -> Any:
        return dict(zip(owner.instance_class._fields, owner.types, strict=True)).get(name)


@lower_getattr_generic(Framed)
def _read_field(context: Any, builder: Any, owner: Framed, address: Any, name: str) -> Any:
    index = owner.instance_class._fields.index(name)
    return read(context, builder, owner.types[index], address, sum(map(word_count, owner.types[:index])))


def word_count(kind: Any) -> int:
    if isinstance(kind, types.BaseTuple | Framed):
        return sum(map(word_count, kind.types))
    return 1 + 2 * kind.ndim if isinstance(kind, types.Array) else int(kind != types.none)


def widened(kind: Any) -> Any:
    """Return the 64-bit type that carries a number of this type."""
    if isinstance(kind, types.Float):
        return types.float64
    return types.uint64 if isinstance(kind, types.Integer) and not kind.signed else types.int64


def _word(builder: Any, frame: Any, place: int, word_type: Any = WORD) -> Any:
    value = builder.load(builder.bitcast(builder.gep(frame, [WORD(place)]), word_type.as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so it need not be read again after a store
    return value


def _read_array(context: Any, builder: Any, kind: Any, frame: Any, place: int) -> Any:
    item, lengths = context.get_data_type(kind.dtype), ir.ArrayType(WORD, kind.ndim)
    size = WORD(as_dtype(kind.dtype).itemsize)
    shape = [_word(builder, frame, place + 1 + k) for k in range(kind.ndim)]
    fields = {"data": _word(builder, frame, place, item.as_pointer()), "nitems": WORD(1), "itemsize": size}
    strides: list[Any] = []
    for k in reversed(range(kind.ndim)):
        is_implied = kind.layout == "C"
        stride = builder.mul(fields["nitems"], size) if is_implied else _word(builder, frame, place + 1 + kind.ndim + k)
        fields["nitems"], strides = builder.mul(fields["nitems"], shape[k]), [stride, *strides]
    fields["shape"], fields["strides"] = (
        cgutils.pack_array(builder, part, lengths.element) for part in (shape, strides)
    )
    array, model = context.get_constant_null(kind), context.data_model_manager[kind]  # it has no owner to count
    for name, value in fields.items():
        array = builder.insert_value(array, value, model.get_field_position(name))
    return array


def read(context: Any, builder: Any, kind: Any, frame: Any, place: int) -> Any:
    """Emit the instructions that read a value whose words start at this place in the frame, and return the value."""
    if isinstance(kind, Framed):
        return builder.gep(frame, [WORD(place)])
    if isinstance(kind, types.Array):
        return _read_array(context, builder, kind, frame, place)
    if isinstance(kind, types.BaseTuple):
        places = [place + sum(map(word_count, kind.types[:k])) for k in range(len(kind))]
        members = [read(context, builder, member, frame, at) for member, at in zip(kind.types, places, strict=True)]
        return context.make_tuple(builder, kind, members)
    if kind == types.none:
        return context.get_dummy_value()
    value = _word(builder, frame, place, context.get_value_type(widened(kind)))
    if kind == types.boolean:
        return builder.trunc(value, cgutils.bool_t)
    return context.cast(builder, value, widened(kind), kind)
