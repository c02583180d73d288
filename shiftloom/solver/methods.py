"""The table of methods. Each is a function that takes a `Run` and reports to it."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ..model.problem import Problem
    from ..search.run import Run


class Method(NamedTuple):
    module: str
    function: str
    summary: str

    def load(self) -> Callable[["Run"], None]:
        function: Callable[[Run], None] = getattr(import_module(self.module), self.function)
        return function


METHODS = {
    "hybrid": Method("shiftloom.hybrid.fast", "solve_hybrid", "the fastest exact method"),
    "hybrid-plain": Method(
        "shiftloom.hybrid.published", "solve_published", "the hybrid method as published"
    ),
}


def default_method(problem: "Problem") -> str:
    return "hybrid"
