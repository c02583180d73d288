"""The plain check and cost of a schedule, with no graph and no solver."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from .cover import Counts, Cover, cover_of, people_at_work
from .errors import suggestion
from .fields import count_limits
from .kept import Kept, replan_costs, replan_faults
from .presence_check import presence_faults
from .problem import Problem, clock_of, contracts_of, jobs_problem, people_of, sharings_of
from .schedule import Schedule, Shift, joined
from .shift_check import shift_cost, shift_faults
from .staff import Employee
from .staff_check import personal_costs, personal_faults, roster_verdict
from .task_check import missed_task_cost, task_faults

Verdicts = dict[Shift, tuple[list[str], tuple[float, float, float], Shift]]


@dataclass(frozen=True)
class Violation:
    """A broken rule. `shift` is the shift's place in the schedule, from 0, if it concerns one."""

    message: str
    shift: int | None = None

    def __str__(self) -> str:
        return self.message if self.shift is None else f"shift {self.shift + 1}: {self.message}"


@dataclass(frozen=True)
class Check:
    """What `check` found. `shifts` are those given, each with the type it was judged as."""

    violations: tuple[Violation, ...]
    cost_parts: dict[str, float]
    shifts: Schedule

    @property
    def legal(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return sum(self.cost_parts.values())


def check(problem: Problem, shifts: Iterable[Shift]) -> Check:
    """List every rule that a schedule breaks, and give its cost.

    A shift that names no type is judged as the cheapest type that it fits.
    """
    return check_against(problem, cover_of(problem), shifts)


def check_against(
    problem: Problem, cover: Cover, shifts: Iterable[Shift], known: Verdicts | None = None
) -> Check:
    """`check`, for callers that already hold the problem's tables. Rows of tasks are ignored.

    Shifts that are `known` from the last call are not judged again; it is left with this call's.
    """
    known, earlier = ({}, {}) if known is None else (known, known.copy())
    known.clear()
    cover = cover.first_rows(len(problem.activities))
    employees = {employee.name: employee for employee in people_of(problem)}
    violations: list[Violation] = []
    typed, own_costs = [], np.zeros(3)
    for place, shift in enumerate(shifts):
        verdict = earlier.get(shift) or judge_shift(problem, employees, shift)
        faults, costs, judged = known[shift] = earlier[shift] = verdict
        violations += [Violation(fault, place) for fault in faults]
        typed.append(judged)
        own_costs += costs
    people = people_at_work(problem, typed)
    faults = [*_count_faults(problem, typed), *_cover_faults(problem, cover, people)]
    parts = {
        "work": float((cover.unit * people).sum()),
        "under": float(cover.under_cost(people).sum()),
        "over": float(cover.over_cost(people).sum()),
        "shifts": float(own_costs[0]),
    }
    if employees:
        parts["wages"], parts["preferences"] = own_costs[1:].tolist()
        broken, costs_of_rosters = _judge_rosters(problem, typed)
        faults += broken
        parts |= costs_of_rosters
    if problem.presence:
        faults += presence_faults(problem, problem.presence, typed)
    if problem.tasks:
        faults += task_faults(problem, typed)
        parts["tasks"] = missed_task_cost(problem, typed)
    if problem.replan is not None:
        kept = Kept.of(problem)
        faults += replan_faults(problem, kept, typed)
        parts |= replan_costs(problem, kept, typed)
    return Check((*violations, *map(Violation, faults)), parts, tuple(typed))


def judge_shift(
    problem: Problem, employees: Mapping[str, Employee], shift: Shift
) -> tuple[list[str], tuple[float, float, float], Shift]:
    """The shift's faults; its own cost, wages and preferences; and the shift with its type."""
    types = [rules for rules in problem.shift_types if shift.type in (None, rules.name)]
    if not types:
        hint = suggestion(str(shift.type), [rules.name for rules in problem.shift_types])
        return [f"has the unknown type {shift.type!r}; {hint}"], (0.0, 0.0, 0.0), shift
    jobs, employee, judged = jobs_problem(problem), employees.get(shift.employee or ""), []
    for rules in types:
        typed = replace(shift, type=rules.name)
        faults, personal = shift_faults(jobs, rules, shift), (0.0, 0.0)
        if employee is not None:
            faults += personal_faults(problem, employee, typed)
            personal = personal_costs(problem, employee, rules, typed)
        elif employees and shift.employee is None:
            faults.append("names no employee")
        elif employees:
            hint = suggestion(str(shift.employee), employees)
            faults.append(f"has the unknown employee {shift.employee!r}; {hint:.200}")
        judged.append((faults, (shift_cost(jobs, rules, shift), *personal), typed))
    return min(judged, key=lambda verdict: (len(verdict[0]), sum(verdict[1])))


def _judge_rosters(problem: Problem, shifts: list[Shift]) -> tuple[list[str], dict[str, float]]:
    """The faults across people's shifts, and a part of the cost for each kind of price in use."""
    rosters: dict[str | None, list[Shift]] = defaultdict(list)
    for shift in (shift for shift in shifts if shift.segments):
        rosters[shift.employee].append(Shift(joined(shift.segments), shift.type))
    faults: list[str] = []
    parts: dict[str, float] = defaultdict(float)
    for employee, contract in zip(problem.employees, contracts_of(problem), strict=True):
        own = rosters[employee.name]
        broken, cost = roster_verdict(problem, employee.name, contract, own)
        faults += broken
        if any(rule.cost is not None for rule in contract.rules):
            parts["rules"] += cost
        if contract.cost_if_used:
            parts["people"] += contract.cost_if_used * bool(own)
    for sharing in sharings_of(problem):
        parts["fairness"] += sharing.cost_of(rosters)
    return faults, parts


def _count_faults(problem: Problem, shifts: list[Shift]) -> Iterator[str]:
    if problem.staff is not None and len(shifts) > problem.staff:
        yield f"there are {len(shifts)} shifts for {problem.staff} staff"
    counts = Counter(shift.type for shift in shifts)
    for rules in problem.shift_types:
        least, most = count_limits(rules.count)
        if counts[rules.name] < least:
            yield f"there are {counts[rules.name]} {rules.name} shifts; the least is {least}"
        if counts[rules.name] > most:
            yield f"there are {counts[rules.name]} {rules.name} shifts; the most is {most}"


def _cover_faults(problem: Problem, cover: Cover, people: Counts) -> Iterator[str]:
    clock = clock_of(problem)
    for row, period in np.argwhere((people < cover.least) | (people > cover.most)):
        cell = row, period
        what = f"{problem.activities[row].name} at {clock.label(int(period))} has {people[cell]}"
        if people[cell] < cover.least[cell]:
            yield f"{what} at work; the least is {cover.least[cell]}"
        elif cover.most[cell]:
            yield f"{what} at work; the most is {cover.most[cell]}"
        else:
            yield f"{what} at work while it is closed"
