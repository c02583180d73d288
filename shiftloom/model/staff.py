"""Named staff: what each person can do, when, and at what cost."""

from collections.abc import Sequence
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import StrictBool, model_validator

from .errors import InputError, require_among
from .fields import Cost, Count, Duration, Items, Name, Span, Whole, count_limits
from .frozen import Frozen, at
from .presence import Presence
from .rule import Fairness, History, Rule
from .shift_type import ShiftType
from .task import Task
from .timeline import Days, Timeline, Times

_ROSTER_RULES = ("shifts", "total_work", "min_rest", "most_days_in_a_row", "rules", "cost_if_used")


class Preference(Frozen):
    """A cost for each hour of work that matches all of the other fields that are given."""

    cost: Cost
    activity: Name | None = None
    shift_type: Name | None = None
    during: Times | None = None


class Employee(Frozen):
    """A named person, who starts at most one shift a day. An absent limit is no limit.

    `skills` names activities and the skills that tasks need. `wage` is paid for each paid hour.
    With `pieces`, the person works exactly one shift from the start to the end of each.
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
    contract: Name | None = None
    rules: Items[Rule] = ()
    cost_if_used: Cost = 0.0
    share: Cost | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.most_days_in_a_row == 0:
            raise InputError("must be at least 1", "most_days_in_a_row")
        for field in _ROSTER_RULES if self.pieces is not None else ():
            if getattr(self, field) not in (None, (), 0.0):
                raise InputError("cannot go with `pieces`, which fix when the person works", field)
        if self.must_work and (self.pieces == () or count_limits(self.shifts)[1] == 0):
            raise InputError("is true, but the person is allowed no shift", "must_work")
        return self


class Contract(Frozen):
    """Terms that are written once, for all the employees who name them as their `contract`.

    The fields are those of `Employee`. A person's own go first, but `rules` add up.
    """

    name: Name
    shift_types: Items[Name] | None = None
    wage: Cost = 0.0
    shifts: Count | None = None
    total_work: Span | None = None
    min_rest: Duration | None = None
    most_days_in_a_row: Whole | None = None
    rules: Items[Rule] = ()
    cost_if_used: Cost = 0.0
    share: Cost | None = None


def as_employee(contract: Contract) -> Employee:
    """Someone who has the contract's name and terms, and nothing else."""
    return Employee(**{key: getattr(contract, key) for key in contract.model_fields_set})


def under_contract(employee: Employee, contracts: Sequence[Contract]) -> Employee:
    """The person with the terms of their contract written out."""
    if employee.contract is None:
        return employee
    if not (names := [contract.name for contract in contracts]):
        raise InputError(f"names {employee.contract!r}, but there are no `contracts`", "contract")
    require_among([employee.contract], names, "a contract", "contract")
    contract = contracts[names.index(employee.contract)]
    own = {key for key in employee.model_fields_set if getattr(employee, key) is not None}
    terms = {key: getattr(contract, key) for key in contract.model_fields_set - own}
    return employee.replace(**terms | {"rules": (*employee.rules, *contract.rules)})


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


class Workplace(Protocol):
    """The parts of a problem that its named staff are bound to."""

    @property
    def activities(self) -> Sequence[Any]: ...
    @property
    def shift_types(self) -> Sequence[ShiftType]: ...
    @property
    def tasks(self) -> Sequence[Task]: ...
    @property
    def presence(self) -> Sequence[Presence]: ...
    @property
    def employees(self) -> Sequence[Employee]: ...
    @property
    def contracts(self) -> Sequence[Contract]: ...
    @property
    def fairness(self) -> Sequence[Fairness]: ...
    @property
    def history(self) -> History | None: ...


def validate_employee(employee: Employee, problem: Workplace, timeline: Timeline) -> None:
    """Refuse what can be judged only beside the rest of the problem."""
    activities = [activity.name for activity in problem.activities]
    types = [rules.name for rules in problem.shift_types]
    skills = [*activities, *dict.fromkeys(task.skill for task in problem.tasks if task.skill)]
    skills += [rule.skill for rule in problem.presence]
    require_among(
        employee.skills, skills, "an activity or the skill of a task or of `presence`", "skills"
    )
    require_among(employee.shift_types, types, "a shift type", "shift_types")
    free_periods(employee, timeline)
    for place, wish in enumerate(employee.preferences):
        with at(f"preferences[{place}]"):
            jobs = [*activities, *(task.name for task in problem.tasks)]
            require_among([wish.activity], jobs, "an activity or a task", "activity")
            require_among([wish.shift_type], types, "a shift type", "shift_type")
            with at("during"):
                timeline.inside(wish.during or ())
