"""Employees who can stand in for each other, and what each group's cells cost."""

from collections.abc import Collection, Hashable
from typing import NamedTuple

import numpy as np

from ..model.contract import BoundContract
from ..model.cover import Table
from ..model.presence import has_skill
from ..model.problem import Problem, contracts_of, jobs_of, people_of, timeline_of
from ..model.shift_type import ShiftType
from ..model.staff import Employee, free_periods
from .alphabet import Alphabet


class Orbit(NamedTuple):
    """People who are alike in every respect; `sample` is the first of them.

    Orbits with equal `cells_key` differ only in their contracts, and share their cell costs.
    """

    sample: Employee
    contract: BoundContract
    people: tuple[str, ...]
    cells_key: Hashable


def orbits_of(problem: Problem, apart: Collection[str | None] = ()) -> list[Orbit]:
    """People are compared by what their fields mean, however written. Those `apart` stay alone."""
    timeline = timeline_of(problem)
    found: dict[Hashable, tuple[Employee, BoundContract, list[str], Hashable]] = {}
    for employee, contract in zip(people_of(problem), contracts_of(problem), strict=True):
        cells_key = (
            tuple(jobs_of(employee, problem)),
            np.packbits(free_periods(employee, timeline)).tobytes(),
            employee.wage,
            tuple(sorted(map(repr, employee.preferences))),
            contract.pieces,
            contract.first_start,
        )
        key = (
            employee.name if employee.name in apart else None,
            tuple(may_work(employee, rules.name) for rules in problem.shift_types),
            tuple(has_skill(employee.skills, rule) for rule in problem.presence),
            cells_key,
            contract,
        )
        found.setdefault(key, (employee, contract, [], cells_key))[2].append(employee.name)
    return [Orbit(one, contract, tuple(names), key) for one, contract, names, key in found.values()]


def may_work(employee: Employee, shift_type: str) -> bool:
    return employee.shift_types is None or shift_type in employee.shift_types


def personal_cells(
    problem: Problem, alphabet: Alphabet, shared: Table, orbit: Orbit, rules: ShiftType
) -> Table:
    """`shared` with the person's wage, preferences, skills, availability, history and pieces."""
    timeline, employee = timeline_of(problem), orbit.sample
    folded = np.arange(shared.shape[1]) % timeline.clock.periods
    hours, cells = timeline.clock.seconds / 3600, shared.copy()
    work = cells[: alphabet.activities]
    cells += employee.wage * (alphabet.paid_weights(rules, timeline.clock)[:, None] / 3600)
    cells[alphabet.start, : orbit.contract.first_start] = np.inf
    for wish in employee.preferences:
        if wish.shift_type in (None, rules.name):
            rows = work if wish.activity is None else work[alphabet.names.index(wish.activity)]
            during = 1.0 if wish.during is None else timeline.inside(wish.during)[folded]
            rows += wish.cost * hours * during
    jobs = set(jobs_of(employee, problem))
    work[[name not in jobs for name in alphabet.names[: alphabet.activities]]] = np.inf
    away = np.flatnonzero(~free_periods(employee, timeline)[folded])
    cells[np.array(alphabet.on_duty)[:, None], away] = np.inf
    if orbit.contract.pieces is not None:
        usable = np.zeros(cells.shape, dtype=bool)
        for start, end in orbit.contract.pieces:
            usable[: alphabet.start, start:end] = True
            usable[alphabet.start, start] = usable[alphabet.end, end : end + 1] = True
        cells[~usable] = np.inf
    return cells
