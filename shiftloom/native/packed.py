"""Hands a named tuple of arrays and integers to a kernel as a single pointer.

Left to itself, numba spreads such a tuple over hundreds of arguments at every call. That slows
both the compiler and each call.
"""

import zlib
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, unbox

from .tables import WORD, TableType, make_table

_Fields = TypeVar("_Fields", bound=tuple[Any, ...])
_SLOT = 4  # words for each field: an integer, or an array's address and its shape

# numba's cache notices a change only in a kernel's own file. Naming the type after the files that
# kernels share makes it notice those too.
SHARED_FILES = {
    "native": ("callback", "jit", "packed", "subroutine", "tables"),
    "pricing": ("carried", "cheapest", "layout", "sweep"),
    "formulation": ("charging", "ledger", "slots", "tours"),
    "colgen": ("generation", "paths", "pool"),
    "heuristics": ("walk",),
    "whole_tours": ("beam", "multipliers", "paths", "prices", "pricing"),
}
_SHARED_CODE = zlib.crc32(
    b"".join(
        (Path(__file__).parents[1] / package / f"{name}.py").read_bytes()
        for package, names in SHARED_FILES.items()
        for name in names
    )
)


def packed(fields: _Fields) -> _Fields:
    """Something that a kernel reads just as it would `fields`. Only kernels can read it."""
    return cast(_Fields, _Packed(fields))


class _Packed:
    def __init__(self, fields: Any) -> None:
        self._fields = fields  # keeps the arrays alive
        self._words = np.zeros((len(fields), _SLOT), dtype=np.int64)
        types: list[tuple[np.dtype[Any], int] | None] = []
        for words, value in zip(self._words, fields, strict=True):
            if isinstance(value, np.ndarray):
                assert value.flags.c_contiguous
                words[: 1 + value.ndim] = value.ctypes.data, *value.shape
                types.append((value.dtype, value.ndim))
            else:
                words[0] = value
                types.append(None)
        self.address = self._words.ctypes.data
        self._numba_type_ = _packed_type(tuple(fields._fields), tuple(types))


@cache
def _packed_type(names: tuple[str, ...], tables: tuple[Any, ...]) -> "_PackedType":
    types = (TableType(numba.from_dtype(own[0]), own[1]) if own else numba.int64 for own in tables)
    return _PackedType(names, tuple(types))


class _PackedType(numba.types.Type):
    def __init__(self, names: tuple[str, ...], types: tuple[Any, ...]) -> None:
        self.names, self.types = names, types
        super().__init__(name=f"Packed{_SHARED_CODE}{list(zip(names, types, strict=True))}")


@register_model(_PackedType)
class _PackedModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@unbox(_PackedType)
def _unbox(_kind: Any, value: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(value, "address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return NativeValue(context.builder.bitcast(pointer, WORD.as_pointer()))


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _PackedType

    def generic_resolve(self, kind: _PackedType, name: str) -> Any:
        return kind.types[kind.names.index(name)] if name in kind.names else None


@lower_getattr_generic(_PackedType)
def _read_field(context: Any, builder: Any, kind: _PackedType, pointer: Any, name: str) -> Any:
    place = kind.names.index(name)
    field = kind.types[place]

    def word(offset: int, of_type: Any = WORD) -> Any:
        address = builder.gep(pointer, [WORD(_SLOT * place + offset)])
        value = builder.load(builder.bitcast(address, of_type.as_pointer()))
        # The words never change, so the compiler may lift these loads out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if not isinstance(field, TableType):
        return word(0)
    address = word(0, context.get_data_type(field.dtype).as_pointer())
    return make_table(builder, address, [word(1 + axis) for axis in range(field.ndim)])
