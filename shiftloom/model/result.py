"""What a solve found, as plain data."""

from dataclasses import dataclass, field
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
class Outcome:
    """The fields of a `Result`, which is what the views read. `Result` adds those views."""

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


def gap_tolerance(cost: float) -> float:
    """How far the bound may lie below the cost at a gap of 0."""
    return 1e-6 + 1e-12 * abs(cost)


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    if cost is None or bound is None:
        return None
    return 0.0 if bound >= cost else (cost - bound) / max(abs(cost), 1e-12)
