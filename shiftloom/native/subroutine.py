"""Functions that only kernels call.

numba optimises and assembles every function together with all that it calls, so a deep kernel
is compiled many times over. These are only translated, and then optimised once, in their kernel.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numba
from numba.core import compiler, config
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SHORT = 900  # bytes of Python's code


def inner(function: _Function) -> _Function:
    """The function may not allocate. Its whole-number arguments are widened to 64 bits."""

    @cache
    def translated(types: tuple[Any, ...]) -> Any:
        flags, target = compiler.Flags(), cpu_target.target_context
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.no_rewrites, flags.error_model, flags.boundscheck = (
            True,
            "numpy",
            bool(config.BOUNDSCHECK),
        )
        # A call costs as much as a few lines do.
        flags.forceinline = len(function.__code__.co_code) < _SHORT
        library = target.codegen().create_library(function.__qualname__)
        library._optimize_functions = library._optimize_final_module = lambda *_: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        return compiler.compile_extra(
            cpu_target.typing_context, target, function, types, None, flags, {}, library
        )

    class Typing(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, types: tuple[Any, ...], _keywords: Any) -> Any:
            return translated(tuple(map(_widened, types))).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = translated(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    infer_global(function, numba.types.Function(Typing))
    lower_builtin(function, numba.types.VarArg(numba.types.Any))(call)
    return function


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    return numba.int64 if isinstance(kind, numba.types.Integer) else kind
