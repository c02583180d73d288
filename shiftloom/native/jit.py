"""How kernels are compiled, and the vector operations that they use.

The sweep's loops are too short for the compiler to vectorise well, so it names its lanes itself.
LLVM splits them to fit whatever registers the processor has.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core.cgutils import unpack_tuple
from numba.extending import intrinsic, models, register_model

from .kernel_cache import cache_for

LANES = 16

_Function = TypeVar("_Function", bound=Callable[..., Any])
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = cache_for(function)  # `cache=True` raises where no folder is writable
    return dispatcher


def types_of(*examples: Any) -> tuple[Any, ...]:
    return tuple(map(numba.typeof, examples))


def address_of(function: Any, *examples: Any) -> int:
    """Where a kernel's code lies, compiled for arguments of the types of these."""
    types = types_of(*examples)
    function.compile(types)
    compiled = function.overloads[types]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@intrinsic
def call_at(_: Any, address: Any, arguments: Any, example: Any) -> Any:
    """Call the kernel that `address_of` found. Its result must have the type of the example."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        convention = context.call_conv
        shape = convention.get_function_type(example, arguments.types).as_pointer()
        function, values = builder.inttoptr(args[0], shape), unpack_tuple(builder, args[1])
        return convention.call_function(builder, function, example, arguments.types, values)[1]

    return example(address, arguments, example), emit


class _LanesType(numba.types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{LANES}")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_lanes = _LanesType()


def _address(builder: Any, args: Any) -> Any:
    data = builder.extract_value(args[0], 0)
    return builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(builder, args), align=8)

    return _lanes(array, numba.int64), emit


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(builder, args), align=8)
        return context.get_dummy_value()

    return numba.void(array, numba.int64, _lanes), emit


@intrinsic
def spread(_: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        word = ir.IntType(32)
        first = builder.insert_element(_VECTOR(ir.Undefined), args[0], word(0))
        return builder.shuffle_vector(first, first, ir.VectorType(word, LANES)([0] * LANES))

    return _lanes(numba.float64), emit


@intrinsic
def add(_: Any, first: Any, second: Any) -> Any:
    return _lanes(_lanes, _lanes), lambda _context, builder, _signature, args: builder.fadd(*args)


def _chooser(operator: str) -> Any:
    """For lanes or for numbers. `min` and `max` also look out for NaN, which takes much longer."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(operator, *args), *args)

    def typed(_: Any, first: Any, second: Any) -> Any:
        kind = _lanes if first == _lanes else numba.float64
        return kind(kind, kind), emit

    return intrinsic(typed)


lesser, greater = _chooser("<"), _chooser(">")
