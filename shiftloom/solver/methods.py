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


def _mip(summary: str) -> Method:
    return Method("shiftloom.baselines.exact", "solve_as_mip", summary)


METHODS = {
    "hybrid": Method("shiftloom.hybrid.fast", "solve_hybrid", "the fastest exact method"),
    "hybrid-plain": Method(
        "shiftloom.hybrid.published", "solve_published", "the hybrid method as published"
    ),
    "branch-price": Method(
        "shiftloom.hybrid.branch_price", "solve_branch_price", "set covering by column generation"
    ),
    "compact": _mip("a 0/1 variable per employee, period and activity"),
    "regular": _mip("a flow through the automaton per employee"),
    "grammar": _mip("a flow through the grammar's and/or graph per employee"),
    "implicit": _mip("one integer flow for all alike employees"),
    "enumerate": _mip("set covering over every legal shift"),
    "lns": Method("shiftloom.baselines.lns", "solve_lns", "replace one shift at a time; no proof"),
    "cpsat": Method("shiftloom.baselines.exact", "solve_with_cpsat", "a CP-SAT model per employee"),
}


def default_method(problem: "Problem") -> str:
    # Imported late, since `--help` reads the table above.
    from ..model.staff import is_linked

    return "branch-price" if is_linked(problem) else "hybrid"
