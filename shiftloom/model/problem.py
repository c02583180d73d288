"""A scheduling problem: a horizon, activities with demand, and types of shift."""

import datetime
from functools import cached_property
from typing import Self

from pydantic import StrictBool, model_validator

from .clock import DAY, Clock, duration_seconds, time_seconds
from .errors import InputError
from .fields import Costs, Headcounts, Intervals, Name, People, Span, Time, Whole
from .frozen import Frozen, at, require_distinct
from .limits import MOST_ACTIVITIES, MOST_CELLS, MOST_PERIODS, MOST_SHIFT_TYPES
from .shift_type import ShiftType, validate_in_problem

_SERIES = ("demand", "cost", "under_cost", "over_cost", "min_cover", "max_cover")


class Activity(Frozen):
    """A kind of work. Each number is one value for all periods, or a list with one for each.

    With `y` people on it, a period costs
    `cost * y + under_cost * max(demand - y, 0) + over_cost * max(y - demand, 0)`.
    """

    name: Name
    demand: Headcounts
    cost: Costs = 1.0
    under_cost: Costs = 10.0
    over_cost: Costs = 0.0
    min_cover: Headcounts = 0
    max_cover: Headcounts | None = None
    closed: Intervals = ()
    stretch: Span | None = None


class Problem(Frozen):
    """Everything that decides which schedules are legal and what they cost.

    `periods` may be left out where an activity gives a list. `staff` limits the number of
    shifts. docs/problems.md explains each field.
    """

    name: str = ""
    period: str = "15min"
    periods: Whole | None = None
    start: Time = "00:00"
    date: datetime.date | None = None
    cyclic: StrictBool = False
    open: Intervals | None = None
    staff: People | None = None
    activities: tuple[Activity, ...]
    shift_types: tuple[ShiftType, ...]

    @cached_property
    def _clock(self) -> Clock:
        with at("period"):
            if not (seconds := duration_seconds(self.period)):
                raise InputError("must be at least one second")
        return Clock(self._count_periods(), seconds, time_seconds(self.start) % DAY, self.cyclic)

    def _count_periods(self) -> int:
        periods = self.periods
        for activity in self.activities:
            for field in _SERIES:
                if not isinstance(values := getattr(activity, field), tuple):
                    continue
                periods = len(values) if periods is None else periods
                if len(values) != periods:
                    place = f"activities[{activity.name!r}].{field}"
                    raise InputError(f"has {len(values)} values for {periods} periods", place)
        if periods is None:
            raise InputError("is required when no activity gives a list of values", "periods")
        return periods

    @model_validator(mode="after")
    def _check(self) -> Self:
        _require_size(len(self.activities), MOST_ACTIVITIES, "activities")
        _require_size(len(self.shift_types), MOST_SHIFT_TYPES, "shift_types")
        clock = self._clock
        _require_size(clock.periods, MOST_PERIODS, "periods")
        _require_size(clock.periods * len(self.activities), MOST_CELLS, "periods times activities")
        names = [activity.name for activity in self.activities]
        require_distinct(names, "activities")
        require_distinct([rules.name for rules in self.shift_types], "shift_types")
        for activity in self.activities:
            with at(f"activities[{activity.name!r}].stretch"):
                clock.span(activity.stretch)
        for rules in self.shift_types:
            with at(f"shift_types[{rules.name!r}]"):
                validate_in_problem(rules, names, clock)
        return self


def clock_of(problem: Problem) -> Clock:
    return problem._clock


def _require_size(count: int, most: int, place: str) -> None:
    if not 1 <= count <= most:
        raise InputError(f"there must be from 1 to {most:,}, not {count:,}", place)
