"""A problem's named staff, bound to the rest of it: their terms, contracts and fair shares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .contract import BoundContract, ContractBinder
from .fairness import Sharing, bind_fairness, members_of
from .frozen import at, require_distinct
from .staff import (
    Employee,
    Workplace,
    as_employee,
    free_periods,
    under_contract,
    validate_employee,
)
from .timeline import Timeline


@dataclass(frozen=True, eq=False)
class Circumstances:
    """A person's free periods, the jobs they have the skill for, and each preference's periods."""

    free: NDArray[np.bool_]
    jobs: frozenset[str]
    during: tuple[NDArray[np.bool_] | None, ...]

    @classmethod
    def of(cls, employee: Employee, jobs: Sequence[str], timeline: Timeline) -> "Circumstances":
        times = (wish.during for wish in employee.preferences)
        during = tuple(None if own is None else timeline.inside(own) for own in times)
        return cls(free_periods(employee, timeline), frozenset(jobs), during)


@dataclass(frozen=True, eq=False)
class Workforce:
    """There is a contract for each of the `people`. `circumstances` are filled in on demand."""

    people: tuple[Employee, ...]
    contracts: tuple[BoundContract, ...]
    sharings: tuple[Sharing, ...]
    circumstances: dict[str, Circumstances]


def workforce_of(problem: Workplace, jobs: Sequence[str], timeline: Timeline) -> Workforce:
    """Raises `InputError` for whatever does not fit the problem."""
    require_distinct(named := [contract.name for contract in problem.contracts], "contracts")
    for contract in problem.contracts:
        with at(f"contracts[{contract.name!r}]"):
            require_fitting(as_employee(contract), problem, jobs, timeline)
    people = []
    for employee in problem.employees:
        with at(f"employees[{employee.name!r}]"):
            people.append(under_contract(employee, problem.contracts))
            validate_employee(people[-1], problem, timeline)
    groups = []
    for place, fairness in enumerate(problem.fairness):
        with at(f"fairness[{place}]"):
            groups.append(members_of(fairness, people, named))
    binder = ContractBinder(timeline, problem.shift_types, jobs, problem.history)
    contracts = []
    for person in people:
        with at(f"employees[{person.name!r}]"):
            contracts.append(binder.contract(person, any(person.name in own for own in groups)))
    sharings = []
    for place, (fairness, names) in enumerate(zip(problem.fairness, groups, strict=True)):
        members = [pair for pair in zip(people, contracts, strict=True) if pair[0].name in names]
        with at(f"fairness[{place}]"):
            sharings.append(bind_fairness(fairness, members, problem.shift_types, jobs))
    return Workforce(tuple(people), tuple(contracts), tuple(sharings), {})


def require_fitting(
    employee: Employee, problem: Workplace, jobs: Sequence[str], timeline: Timeline
) -> None:
    """Refuse someone who could not be one of the problem's employees."""
    person = under_contract(employee, problem.contracts)
    validate_employee(person, problem, timeline)
    ContractBinder(timeline, problem.shift_types, jobs, None).contract(person)
