"""Named staff: what each person can do, when, and at what cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import StrictBool, model_validator

from .clock import UNLIMITED
from .errors import InputError, suggestion
from .fields import Cost, Count, Duration, Items, Name, Span, Whole, count_limits
from .frozen import Frozen, at
from .shift_type import ShiftType
from .task import Task
from .timeline import Days, Timeline, Times

_ROSTER_RULES = ("shifts", "total_work", "min_rest", "most_days_in_a_row")


class Preference(Frozen):
    """A cost for each hour of work that matches all of the other fields that are given."""

    cost: Cost
    activity: Name | None = None
    shift_type: Name | None = None
    during: Times | None = None


class Employee(Frozen):
    """A named person, who starts at most one shift a day. An absent limit is no limit.

    `skills` names activities and the skills that tasks need. `wage` is paid for each hour of
    work. With `pieces`, the person works exactly one shift from the start to the end of each.
    docs/staff.md explains each field.
    """

    name: Name
    skills: Items[Name] | None = None
    shift_types: Items[Name] | None = None
    available: Times | None = None
    unavailable: Times = ()
    days_off: Days = ()
    wage: Cost = 0.0
    preferences: Items[Preference] = ()
    must_work: StrictBool = False
    pieces: Times | None = None
    shifts: Count | None = None
    total_work: Span | None = None
    min_rest: Duration | None = None
    most_days_in_a_row: Whole | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.most_days_in_a_row == 0:
            raise InputError("must be at least 1", "most_days_in_a_row")
        for field in _ROSTER_RULES if self.pieces is not None else ():
            if getattr(self, field) is not None:
                raise InputError("cannot go with `pieces`, which fix when the person works", field)
        if self.must_work and (self.pieces == () or count_limits(self.shifts)[1] == 0):
            raise InputError("is true, but the person is allowed no shift", "must_work")
        return self


@dataclass(frozen=True)
class Contract:
    """An employee's rules across shifts, in periods and working days."""

    pieces: tuple[tuple[int, int], ...] | None
    shifts: tuple[int, int]
    total_work: tuple[int, int]
    rest: int
    days_in_a_row: int
    linked: bool  # whether it says more than a number of shifts, which is at most one


def contract_of(employee: Employee, timeline: Timeline) -> Contract:
    clock = timeline.clock
    if employee.pieces is not None:
        with at("pieces"):
            pieces = tuple(timeline.exactly(employee.pieces))
            again = [(start + clock.periods, end) for start, end in pieces[:1] if clock.cyclic]
            for before, after in pairwise([*pieces, *again]):
                if before[1] > after[0]:
                    raise InputError(f"two pieces overlap at {clock.label(after[0])}")
        count = len(pieces)
        return Contract(pieces, (count, count), (0, UNLIMITED), 0, UNLIMITED, count > 0)
    least, most = count_limits(employee.shifts)
    shifts = max(least, int(employee.must_work)), min(most, timeline.days)
    with at("total_work"):
        total_work = clock.span(employee.total_work)
    rest = clock.span((employee.min_rest, None))[0]
    in_a_row = employee.most_days_in_a_row or UNLIMITED
    meets_itself = clock.cyclic and (rest > 0 or in_a_row < UNLIMITED)
    linked = shifts[1] > 1 or total_work != (0, UNLIMITED) or meets_itself
    return Contract(None, shifts, total_work, rest, in_a_row, linked)


def free_periods(employee: Employee, timeline: Timeline) -> NDArray[np.bool_]:
    """The periods in which the person may be on a shift."""
    free = np.ones(timeline.clock.periods, dtype=bool)
    if employee.available is not None:
        with at("available"):
            free &= timeline.inside(employee.available)
    if employee.unavailable:
        with at("unavailable"):
            free &= ~timeline.inside(employee.unavailable, wholly=False)
    if employee.days_off:
        with at("days_off"):
            free &= ~timeline.on_days(employee.days_off)
    return free


class _Workplace(Protocol):
    """The parts of a problem that an employee's fields refer to by name."""

    @property
    def activities(self) -> Sequence[Any]: ...
    @property
    def shift_types(self) -> Sequence[ShiftType]: ...
    @property
    def tasks(self) -> Sequence[Task]: ...


def validate_employee(employee: Employee, problem: _Workplace, timeline: Timeline) -> None:
    """Refuse what can be judged only beside the rest of the problem."""
    activities = [activity.name for activity in problem.activities]
    types = [rules.name for rules in problem.shift_types]
    skills = [*activities, *dict.fromkeys(task.skill for task in problem.tasks if task.skill)]
    _require_among(employee.skills, skills, "an activity or the skill of a task", "skills")
    _require_among(employee.shift_types, types, "a shift type", "shift_types")
    free_periods(employee, timeline)
    for place, wish in enumerate(employee.preferences):
        with at(f"preferences[{place}]"):
            jobs = [*activities, *(task.name for task in problem.tasks)]
            _require_among([wish.activity], jobs, "an activity or a task", "activity")
            _require_among([wish.shift_type], types, "a shift type", "shift_type")
            with at("during"):
                timeline.inside(wish.during or ())


def _require_among(
    names: Sequence[str | None] | None, known: Sequence[str], what: str, place: str
) -> None:
    for name in names or ():
        if name is not None and name not in known:
            raise InputError(f"{name!r} is not {what}; {suggestion(name, known)}", place)
