"""What a solve returns."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal, NamedTuple

from .problem import Problem
from .schedule import Schedule

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Point(NamedTuple):
    """The best cost and bound at a moment of the search."""

    seconds: float
    cost: float | None
    bound: float | None


@dataclass(frozen=True)
class Result:
    """The best schedule found, and a bound that no legal schedule's cost lies below.

    `status` is `optimal` when the gap is proved within the one asked for, `feasible` for any
    other schedule, `infeasible` when there is proved to be none, and else `unknown`.
    """

    status: Status
    cost: float | None
    bound: float | None
    seconds: float
    shifts: Schedule = ()
    method: str = ""
    engine: str = ""
    interrupted: bool = False
    stats: dict[str, Any] = field(default_factory=dict)
    history: tuple[Point, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    problem: Problem | None = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        """`(cost - bound) / |cost|`, or None without both."""
        return relative_gap(self.cost, self.bound)

    def _repr_html_(self) -> str | None:
        """The report, for notebooks."""
        if self.problem is None:
            return None
        body = import_module("shiftloom.report.page").report_body(self, self.problem)
        return f'<div style="max-height:80vh;overflow:auto">{body}</div>'


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    if cost is None or bound is None:
        return None
    return 0.0 if bound >= cost else (cost - bound) / max(abs(cost), 1e-12)
