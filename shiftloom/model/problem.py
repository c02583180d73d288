"""A scheduling problem: a horizon, activities with demand, and types of shift."""

import datetime
from functools import cached_property
from operator import attrgetter
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import StrictBool, model_validator

from .calls import Calls
from .clock import DAY, WEEKDAYS, Clock, duration_seconds, time_seconds, weekday_number
from .contract import BoundContract
from .errors import InputError
from .fairness import Sharing
from .fields import (
    Costs,
    Growth,
    Headcounts,
    Intervals,
    Items,
    Name,
    People,
    Span,
    Time,
    Weekday,
    Whole,
)
from .frozen import Frozen, at, require_distinct
from .limits import MOST_ACTIVITIES, MOST_CELLS, MOST_PERIODS, MOST_SHIFT_TYPES, MOST_STAFF
from .opening_hours import OpeningHours, periods_open
from .presence import Presence, validate_presence
from .replan import Replan
from .rule import Fairness, History
from .shift_type import ShiftType, off_duty_pauses, validate_in_problem
from .staff import Contract, Employee
from .task import Task, task_length, validate_tasks
from .timeline import Timeline
from .workforce import Circumstances, Workforce, workforce_of

_SERIES = ("demand", "cost", "under_cost", "over_cost", "min_cover", "max_cover")
_SERIES_OF_CALLS = ("calls.offered", "calls.handle_seconds")

# For `replace`: the problem with no named staff, and none of what speaks of them.
NO_PEOPLE: dict[str, Any] = dict.fromkeys(("employees", "contracts", "fairness", "presence"), ())
NO_PEOPLE |= {"history": None, "replan": None}


class Activity(Frozen):
    """A kind of work. Each number is one value for all periods, or a list with one for each.

    With `y` people on it, a period costs
    `cost * y + under_cost * max(demand - y, 0) + over_cost * max(y - demand, 0)`.
    With `under_growth` or `over_growth`, each further person short or over costs more: the cost
    is that of the `"square"` of their number, or the k-th pays the k-th of a list of factors.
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
    under_growth: Growth | None = None
    over_growth: Growth | None = None
    calls: Calls | None = None


class Problem(Frozen):
    """Everything that decides which schedules are legal and what they cost.

    `periods` may be left out where an activity gives a list. `staff` limits the number of
    shifts. With `employees`, every shift belongs to one of them. docs/problems.md explains each
    field.
    """

    name: str = ""
    period: str = "15min"
    periods: Whole | None = None
    start: Time = "00:00"
    date: datetime.date | None = None
    weekday: Weekday | None = None
    day_start: Time | None = None
    cyclic: StrictBool = False
    open: OpeningHours | None = None
    staff: People | None = None
    activities: Items[Activity]
    shift_types: Items[ShiftType]
    employees: Items[Employee] = ()
    tasks: Items[Task] = ()
    replan: Replan | None = None
    contracts: Items[Contract] = ()
    fairness: Items[Fairness] = ()
    history: History | None = None
    presence: Items[Presence] = ()

    @cached_property
    def _clock(self) -> Clock:
        with at("period"):
            if not (seconds := duration_seconds(self.period)):
                raise InputError("must be at least one second")
        periods, origin = self._count_periods(), time_seconds(self.start) % DAY
        return Clock(periods, seconds, origin, self.cyclic, self.date, self._first_weekday())

    @cached_property
    def _timeline(self) -> Timeline:
        day_start = None if self.day_start is None else time_seconds(self.day_start) % DAY
        return Timeline(self._clock, day_start)

    @cached_property
    def _workforce(self) -> Workforce:
        return workforce_of(self, job_names(self), self._timeline)

    @cached_property
    def _jobs(self) -> "Problem":
        lengths = [task_length(task, timeline_of(self)) for task in self.tasks]
        as_activities = [
            Activity(name=task.name, demand=0, cost=0, under_cost=0, stretch=length)
            for task, length in zip(self.tasks, lengths, strict=True)
        ]
        jobs = (*self.activities, *as_activities)
        return self.replace(activities=jobs, tasks=(), **NO_PEOPLE)

    def _first_weekday(self) -> int | None:
        stated = None if self.weekday is None else weekday_number(self.weekday)
        if self.date is None:
            return stated
        if stated not in (None, self.date.weekday()):
            raise InputError(f"{self.date} is a {WEEKDAYS[self.date.weekday()]}", "weekday")
        return self.date.weekday()

    def _count_periods(self) -> int:
        periods = self.periods
        for activity in self.activities:
            for field in _SERIES + _SERIES_OF_CALLS * (activity.calls is not None):
                if not isinstance(values := attrgetter(field)(activity), tuple):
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
        jobs = len(self.activities) + len(self.tasks)
        _require_size(jobs, MOST_ACTIVITIES, "activities and tasks")
        _require_size(len(self.shift_types), MOST_SHIFT_TYPES, "shift_types")
        clock = self._clock
        _require_size(clock.periods, MOST_PERIODS, "periods")
        _require_size(clock.periods * jobs, MOST_CELLS, "periods times activities")
        names = [activity.name for activity in self.activities]
        require_distinct(names, "activities")
        require_distinct([rules.name for rules in self.shift_types], "shift_types")
        for activity in self.activities:
            with at(f"activities[{activity.name!r}].stretch"):
                clock.span(activity.stretch)
        require_distinct([task.name for task in self.tasks], "tasks")
        validate_tasks(self.tasks, names, timeline_of(self))
        names += [task.name for task in self.tasks]
        for rules in self.shift_types:
            with at(f"shift_types[{rules.name!r}]"):
                validate_in_problem(rules, names, clock)
        off_duty_pauses(self.shift_types)
        with at("open"):
            open_periods(self)
        self._check_employees()
        skills = [person.skills for person in self._workforce.people]
        validate_presence(self.presence, names, skills, self._timeline)
        with at("replan"):
            self._check_replan()
        return self

    def _check_employees(self) -> None:
        if self.history is not None and self.cyclic:
            raise InputError("a cyclic horizon has no past: it follows itself", "history")
        if not self.employees:
            for key in (key for key in ("fairness", "history") if getattr(self, key)):
                raise InputError("needs `employees`", key)
            return
        _require_size(len(self.employees), MOST_STAFF, "employees")
        require_distinct([employee.name for employee in self.employees], "employees")
        if self.history is not None:
            _require_size(self.history.periods, MOST_PERIODS, "history.periods")
            names = {shift.employee for shift in self.history.shifts}
            if names and names.isdisjoint(employee.name for employee in self.employees):
                raise InputError("has no shift of any of the employees", "history")

    def _check_replan(self) -> None:
        if self.replan is None:
            return
        before = 0
        if self.replan.before is not None:
            with at("before"):
                if self.cyclic:
                    raise InputError("a cyclic horizon has no past; pin shifts instead")
                before = timeline_of(self).boundary(self.replan.before)
        names = {employee.name for employee in self.employees}
        past = [shift for shift in self.replan.earlier if shift.start < before]
        for shift in (*self.replan.pinned, *past) if names else ():
            if shift.employee not in names:
                who = "no employee" if shift.employee is None else f"{shift.employee!r}"
                raise InputError(
                    f"the shift at {self._clock.label(shift.start)} must be kept, so it must name "
                    f"one of the employees; it names {who}"
                )


def clock_of(problem: Problem) -> Clock:
    return problem._clock


def timeline_of(problem: Problem) -> Timeline:
    return problem._timeline


def open_periods(problem: Problem) -> NDArray[np.bool_]:
    """The periods that lie wholly in the opening hours. No one works in any other."""
    return periods_open(problem.open, problem._clock)


def people_of(problem: Problem) -> tuple[Employee, ...]:
    """The employees, each with the terms of their named contract written out."""
    return problem._workforce.people


def circumstances_of(problem: Problem, employee: Employee) -> Circumstances:
    """Of one of the problem's employees. They are worked out once."""
    if employee.name not in (known := problem._workforce.circumstances):
        jobs = jobs_of(employee, problem)
        known[employee.name] = Circumstances.of(employee, jobs, problem._timeline)
    return known[employee.name]


def contracts_of(problem: Problem) -> tuple[BoundContract, ...]:
    """One for each employee."""
    return problem._workforce.contracts


def sharings_of(problem: Problem) -> tuple[Sharing, ...]:
    """One for each item of `fairness`."""
    return problem._workforce.sharings


def job_names(problem: Problem) -> list[str]:
    return [*(a.name for a in problem.activities), *(task.name for task in problem.tasks)]


def jobs_of(employee: Employee, problem: Problem) -> list[str]:
    """The activities and tasks that the person has the skills for."""
    skills = employee.skills
    return [
        *(a.name for a in problem.activities if skills is None or a.name in skills),
        *(t.name for t in problem.tasks if skills is None or t.skill in (None, *skills)),
    ]


def is_linked(problem: Problem) -> bool:
    """Whether tasks or people's contracts tie shifts together by more than their numbers."""
    return bool(problem.tasks) or any(contract.linked for contract in contracts_of(problem))


def jobs_problem(problem: Problem) -> Problem:
    """The problem as one shift sees it: each task is an activity with a fixed stretch."""
    return problem._jobs if problem.tasks else problem


def _require_size(count: int, most: int, place: str) -> None:
    if not 1 <= count <= most:
        raise InputError(f"there must be from 1 to {most:,}, not {count:,}", place)
