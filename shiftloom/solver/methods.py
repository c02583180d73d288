"""The table of methods. Each is a function that takes a `Run` and reports to it."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ..search.run import Run


class Method(NamedTuple):
    module: str
    function: str

    def load(self) -> Callable[["Run"], None]:
        function: Callable[[Run], None] = getattr(import_module(self.module), self.function)
        return function


_AS_MIP = Method("shiftloom.baselines.exact", "solve_as_mip")

METHODS = {
    "hybrid": Method("shiftloom.hybrid.fast", "solve_hybrid"),
    "hybrid-plain": Method("shiftloom.hybrid.published", "solve_published"),
    "branch-price": Method("shiftloom.hybrid.branch_price", "solve_branch_price"),
    **dict.fromkeys(("compact", "regular", "grammar", "implicit", "enumerate"), _AS_MIP),
    "lns": Method("shiftloom.baselines.lns", "solve_lns"),
    "cpsat": Method("shiftloom.baselines.exact", "solve_with_cpsat"),
}

DEFAULT_METHOD = "hybrid"
