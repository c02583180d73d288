"""Calls from a kernel back into Python."""

import ctypes
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic


def callback(function: Callable[[], float]) -> tuple[object, int]:
    """An object to keep alive, and the address for `call_back`. The function may not raise."""
    wrapped = ctypes.CFUNCTYPE(ctypes.c_double)(function)
    return wrapped, ctypes.cast(wrapped, ctypes.c_void_p).value or 0


@intrinsic
def call_back(_: Any, address: Any) -> Any:
    """ctypes takes the GIL for the call, and gives it up again."""

    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        shape = ir.FunctionType(ir.DoubleType(), []).as_pointer()
        return builder.call(builder.inttoptr(args[0], shape), [])

    return numba.float64(address), emit
