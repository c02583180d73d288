"""Demand, cover limits and cover costs as tables of activity by period."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .clock import UNLIMITED
from .problem import Problem, clock_of, open_periods
from .schedule import Shift

Table = NDArray[np.float64]
Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Cover:
    """`most` is 0 where an activity is closed.

    The k-th person short on activity `a`, from k = 1, costs `under[a, t]` times
    `under_factors[a, min(k, K) - 1] + under_rise[a] * max(k - K, 0)`, where K is the width of
    `under_factors`; and likewise for the k-th person over. So every cell's cost is convex.
    """

    demand: Counts
    least: Counts
    most: Counts
    unit: Table
    under: Table
    over: Table
    under_factors: Table
    over_factors: Table
    under_rise: Table
    over_rise: Table

    @cached_property
    def grows(self) -> bool:
        """Whether any factor differs from 1, so that `under` and `over` alone misstate a cost."""
        steps = (self.under_factors != 1).any() or (self.over_factors != 1).any()
        return bool(steps or self.under_rise.any() or self.over_rise.any())

    def cost(self, people: Counts) -> Table:
        """The cost of each cell with so many people in it."""
        return self.unit * people + self.over_cost(people) + self.under_cost(people)

    def under_cost(self, people: Counts) -> Table:
        short = np.maximum(self.demand - people, 0)
        return self.under * (
            _factor_sums(self.under_factors, self.under_rise, short) if self.grows else short
        )

    def over_cost(self, people: Counts) -> Table:
        extra = np.maximum(people - self.demand, 0)
        return self.over * (
            _factor_sums(self.over_factors, self.over_rise, extra) if self.grows else extra
        )

    def marginal(self, people: Counts) -> Table:
        """What one more person in each cell adds to its cost."""
        short = self.demand - people
        under, over = self.under, self.over
        if self.grows:
            under = under * kth_factor(self.under_factors, self.under_rise, np.maximum(short, 1))
            over = over * kth_factor(self.over_factors, self.over_rise, np.maximum(1 - short, 1))
        return self.unit + np.where(short > 0, -under, over)

    def first_rows(self, count: int) -> "Cover":
        return Cover(*(getattr(self, field.name)[:count] for field in fields(self)))


def kth_factor(factors: Table, rise: Table, k: Counts, rows: Counts | None = None) -> Table:
    """The k-th factor of the activities `rows`; by default `k` has a row for each."""
    rows = np.arange(len(factors))[:, None] if rows is None else rows
    listed = np.minimum(k, factors.shape[1])
    return factors[rows, listed - 1] + rise[rows] * (k - listed)


def _factor_sums(factors: Table, rise: Table, k: Counts) -> Table:
    """The sum of the first k factors of each cell's activity. It is linear between whole k."""
    whole = np.floor(k).astype(np.int64)
    listed = np.minimum(whole, factors.shape[1])
    beyond = whole - listed
    sums = np.cumsum(np.pad(factors, ((0, 0), (1, 0))), axis=1)
    return (
        sums[np.arange(len(factors))[:, None], listed]
        + beyond * (factors[:, -1:] + rise[:, None] * (beyond + 1) / 2)
        + (k - whole) * kth_factor(factors, rise, whole + 1)
    )


def _growth_tables(growths: Sequence[Any]) -> tuple[Table, Table]:
    """The factors and the rise of each activity. A short list is padded with its last factor."""
    lists = [growth if isinstance(growth, tuple) else (1.0,) for growth in growths]
    rise = np.array([2.0 * (growth == "square") for growth in growths])
    width = max(map(len, lists))
    factors = np.array([(*own, *own[-1:] * (width - len(own))) for own in lists])
    return factors + rise[:, None] * np.arange(width), rise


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
    most[:, ~open_periods(problem)] = 0
    under_factors, under_rise = _growth_tables([a.under_growth for a in problem.activities])
    over_factors, over_rise = _growth_tables([a.over_growth for a in problem.activities])
    return Cover(
        demand=table("demand", np.int64),
        least=table("min_cover", np.int64),
        most=most,
        unit=table("cost", np.float64),
        under=table("under_cost", np.float64),
        over=table("over_cost", np.float64),
        under_factors=under_factors,
        over_factors=over_factors,
        under_rise=under_rise,
        over_rise=over_rise,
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
