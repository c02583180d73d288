"""A bare view of an array for kernels: an address and a shape, indexed from 0.

numba's own arrays emit some forty instructions at each access, for strides, negative indices and
reference counts. Leaving those out shortens both the first run and the inner loops.
"""

import operator
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.core.typing.templates import infer_global as typed_by
from numba.extending import intrinsic, lower_builtin, lower_getattr, models, register_model

WORD = ir.IntType(64)
_types = numba.types


class TableType(numba.types.Type):
    """Supports `len`, `shape`, and integer indices. Fewer than `ndim` give a part of the table."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(name=f"Table({dtype}, {ndim})")


@register_model(TableType)
class _TableModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: TableType) -> None:
        address = manager.lookup(kind.dtype).get_data_type().as_pointer()
        super().__init__(manager, kind, ir.LiteralStructType([address, *[WORD] * kind.ndim]))


def make_table(builder: Any, address: Any, shape: list[Any]) -> Any:
    return cgutils.make_anonymous_struct(builder, [address, *shape])


@intrinsic
def as_table(_: Any, array: Any) -> Any:
    """A view of a contiguous array, so that callers with arrays and with tables share code."""
    if isinstance(array, TableType):
        return array(array), lambda _context, _builder, _signature, args: args[0]

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        fields = context.make_array(array)(context, builder, args[0])
        return make_table(builder, fields.data, cgutils.unpack_tuple(builder, fields.shape))

    return (TableType(array.dtype, array.ndim)(array), emit) if array.layout == "C" else None


def _item_type(table: Any, index: Any) -> Any:
    parts = list(index) if isinstance(index, _types.BaseTuple) else [index]
    if not isinstance(table, TableType) or not all(isinstance(p, _types.Integer) for p in parts):
        return None
    left = table.ndim - len(parts)
    return TableType(table.dtype, left) if left > 0 else None if left else table.dtype


def _locate(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, list[Any]]:
    """The address of what is indexed, and its shape."""
    table, index = signature.args[:2]
    parts = [(args[1], index)]
    if isinstance(index, _types.BaseTuple):
        parts = [(builder.extract_value(args[1], axis), kind) for axis, kind in enumerate(index)]
    shape = [builder.extract_value(args[0], 1 + axis) for axis in range(table.ndim)]
    offset = None
    for axis, extent in enumerate(shape):
        offset = offset and builder.mul(offset, extent, flags=["nsw"])
        if axis < len(parts):
            place = context.cast(builder, *parts[axis], _types.int64)
            if context.enable_boundscheck:
                cgutils.do_boundscheck(context, builder, place, extent, axis)
            offset = place if offset is None else builder.add(offset, place, flags=["nsw"])
    address = builder.gep(builder.extract_value(args[0], 0), [offset], inbounds=True)
    return address, shape[len(parts) :]


@typed_by(operator.getitem)
class _Reading(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        item = _item_type(*args)
        return None if item is None else item(*args)


@typed_by(operator.setitem)
class _Writing(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        item = _item_type(*args[:2])
        return None if item is None else _types.void(*args[:2], item)


@typed_by(len)
class _Length(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        return _types.int64(*args) if isinstance(args[0], TableType) else None


@infer_getattr
class _Shape(AttributeTemplate):
    key = TableType

    def resolve_shape(self, table: TableType) -> Any:
        return _types.UniTuple(_types.int64, table.ndim)


@lower_builtin(operator.getitem, TableType, _types.Any)
def _read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address, shape = _locate(context, builder, signature, args)
    if shape:
        return make_table(builder, address, shape)
    return context.unpack_value(builder, signature.return_type, address)


@lower_builtin(operator.setitem, TableType, _types.Any, _types.Any)
def _write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address, _ = _locate(context, builder, signature, args)
    context.pack_value(builder, signature.args[2], args[2], address)
    return context.get_dummy_value()


@lower_builtin(len, TableType)
def _length(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@lower_getattr(TableType, "shape")
def _shape(_context: Any, builder: Any, table: TableType, value: Any) -> Any:
    extents = [builder.extract_value(value, 1 + axis) for axis in range(table.ndim)]
    return cgutils.pack_array(builder, extents)
