"""This module translates the commonest steps of a kernel into fewer instructions than numba does.

Compiling takes time in proportion to the instructions, even those that the optimiser then removes. The machine code
does the same either way.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.np.arrayobj import load_item, store_item

from dptk.runtime.arguments import WORD


class _LeanLower(Lower):
    def delvar(self, name: str) -> None:
        """Clear a variable only if it may hold a counted reference."""
        if self.context.enable_nrt and self.context.data_model_manager[self.typeof(name)].contains_nrt_meminfo():
            super().delvar(name)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        """Skip the search for a version with a constant operand, which among numbers only a power has."""
        signature, operands = self.fndesc.calltypes[expr], (expr.lhs.name, expr.rhs.name)
        if op in (operator.pow, operator.ipow) or not all(isinstance(kind, types.Number) for kind in signature.args):
            return super().lower_binop(resty, expr, op)
        pairs = zip(operands, signature.args, strict=True)
        values = [self.context.cast(self.builder, self.loadvar(name), self.typeof(name), kind) for name, kind in pairs]
        function = self.context.typing_context.resolve_value_type(op)
        build = self.context.get_function(
            function, function.get_call_type(self.context.typing_context, signature.args, {})
        )
        return self.context.cast(self.builder, build(self.builder, values), signature.return_type, resty)

    def _index_kinds(self, array: Any, index: Any) -> list[Any]:
        """Return the types of the indices if they are whole numbers into a contiguous array, and otherwise none."""
        kind, given = self.typeof(array.name), self.typeof(index.name)
        kinds = list(given) if isinstance(given, types.BaseTuple) else [given]
        is_plain = isinstance(kind, types.Array) and kind.layout == "C" and not self.context.enable_boundscheck
        return kinds if is_plain and all(isinstance(one, types.Integer) for one in kinds) else []

    def _field(self, array: Any, name: str, *place: int) -> Any:
        position = self.context.data_model_manager[self.typeof(array.name)].get_field_position(name)
        return self.builder.extract_value(self.loadvar(array.name), [position, *place])

    def _address(self, array: Any, index: Any, kinds: list[Any]) -> Any:
        """Return the address of the first item that the indices select."""
        build, value, offset = self.builder, self.loadvar(index.name), None
        places = cgutils.unpack_tuple(build, value) if isinstance(self.typeof(index.name), types.BaseTuple) else [value]
        for axis in range(self.typeof(array.name).ndim):
            length = self._field(array, "shape", axis)
            offset = offset and build.mul(offset, length)
            if axis < len(kinds):
                place = self.context.cast(build, places[axis], kinds[axis], types.int64)
                if kinds[axis].signed:  # a negative index counts from the end
                    place = build.select(build.icmp_signed("<", place, WORD(0)), build.add(place, length), place)
                offset = build.add(offset, place) if offset else place
        return build.gep(self._field(array, "data"), [offset], inbounds=True)

    def _row(self, array: Any, address: Any, kind: Any) -> Any:
        """Return the view of one dimension, the array's last, that starts at the address."""
        last, model = self.typeof(array.name).ndim - 1, self.context.data_model_manager[kind]
        length, size = self._field(array, "shape", last), self._field(array, "itemsize")
        row = self.context.get_constant_null(kind)
        for name, value in {"meminfo": self._field(array, "meminfo"), "nitems": length, "itemsize": size}.items():
            row = self.builder.insert_value(row, value, model.get_field_position(name))
        for name, value in {"shape": length, "strides": size}.items():
            row = self.builder.insert_value(row, value, [model.get_field_position(name), 0])
        row = self.builder.insert_value(row, address, model.get_field_position("data"))
        self.incref(kind, row)
        return row

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        kinds, kind, result = self._index_kinds(value, index), self.typeof(value.name), signature.return_type
        if not kinds or len(kinds) < kind.ndim - 1:
            return super().lower_getitem(resty, expr, value, index, signature)
        address, is_item = self._address(value, index, kinds), len(kinds) == kind.ndim
        found = load_item(self.context, self.builder, kind, address) if is_item else self._row(value, address, result)
        return self.context.cast(self.builder, found, result, resty)

    def lower_setitem(self, target_var: Any, index_var: Any, value_var: Any, signature: Any) -> Any:
        kinds, kind = self._index_kinds(target_var, index_var), self.typeof(target_var.name)
        if not kinds or len(kinds) < kind.ndim:
            return super().lower_setitem(target_var, index_var, value_var, signature)
        item = self.context.cast(self.builder, self.loadvar(value_var.name), self.typeof(value_var.name), kind.dtype)
        return store_item(self.context, self.builder, kind, item, self._address(target_var, index_var, kinds))


@register_pass(mutates_CFG=True, analysis_only=False)
class LeanLowering(NativeLowering):
    _name = "dptk_lowering"

    @property
    def lowering_class(self) -> type:
        return _LeanLower
