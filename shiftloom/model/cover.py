"""Demand, cover limits and cover costs as tables of activity by period."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .clock import UNLIMITED
from .problem import Problem, clock_of
from .schedule import Shift

Table = NDArray[np.float64]
Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Cover:
    """`most` is 0 where an activity is closed."""

    demand: Counts
    least: Counts
    most: Counts
    unit: Table
    under: Table
    over: Table

    def cost(self, people: Counts) -> Table:
        """The cost of each cell with so many people in it."""
        excess = people - self.demand
        return (
            self.unit * people
            + self.over * np.maximum(excess, 0)
            + self.under * np.maximum(-excess, 0)
        )


def cover_of(problem: Problem) -> Cover:
    clock = clock_of(problem)

    def table(field: str, dtype: type) -> Any:
        values: Any = np.empty((len(problem.activities), clock.periods), dtype=dtype)
        for row, activity in zip(values, problem.activities, strict=True):
            given = getattr(activity, field)
            row[:] = UNLIMITED if given is None else given
        return values

    most = table("max_cover", np.int64)
    for row, activity in zip(most, problem.activities, strict=True):
        row[clock.inside(activity.closed, wholly=False)] = 0
    if problem.open is not None:
        most[:, ~clock.inside(problem.open)] = 0
    return Cover(
        demand=table("demand", np.int64),
        least=table("min_cover", np.int64),
        most=most,
        unit=table("cost", np.float64),
        under=table("under_cost", np.float64),
        over=table("over_cost", np.float64),
    )


def people_at_work(problem: Problem, shifts: Iterable[Shift]) -> Counts:
    """How many people are on each activity in each period. Time off the horizon is left out."""
    periods = clock_of(problem).periods
    rows = {activity.name: row for row, activity in enumerate(problem.activities)}
    people = np.zeros((len(rows), 2 * periods), dtype=np.int64)
    for shift in shifts:
        for segment in shift.segments:
            if segment.activity in rows:
                people[rows[segment.activity], max(segment.start, 0) : max(segment.end, 0)] += 1
    return people[:, :periods] + people[:, periods:] * problem.cyclic
