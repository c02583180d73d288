"""The plain check and cost of a schedule, with no graph and no solver."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .cover import Counts, Cover, cover_of, people_at_work
from .errors import suggestion
from .fields import count_limits
from .problem import Problem, clock_of
from .schedule import Schedule, Shift
from .shift_check import shift_cost, shift_faults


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


def check_against(problem: Problem, cover: Cover, shifts: Iterable[Shift]) -> Check:
    """`check`, for callers that already hold the problem's tables."""
    violations: list[Violation] = []
    typed, own_cost = [], 0.0
    for place, shift in enumerate(shifts):
        faults, cost, name = _judge(problem, shift)
        violations += [Violation(fault, place) for fault in faults]
        typed.append(replace(shift, type=name))
        own_cost += cost
    people = people_at_work(problem, typed)
    violations += map(Violation, _count_faults(problem, typed))
    violations += map(Violation, _cover_faults(problem, cover, people))
    parts = {
        "work": float((cover.unit * people).sum()),
        "under": float((cover.under * np.maximum(cover.demand - people, 0)).sum()),
        "over": float((cover.over * np.maximum(people - cover.demand, 0)).sum()),
        "shifts": own_cost,
    }
    return Check(tuple(violations), parts, tuple(typed))


def _judge(problem: Problem, shift: Shift) -> tuple[list[str], float, str | None]:
    """The shift's faults, own cost and type."""
    types = [rules for rules in problem.shift_types if shift.type in (None, rules.name)]
    if not types:
        hint = suggestion(str(shift.type), [rules.name for rules in problem.shift_types])
        return [f"has the unknown type {shift.type!r}; {hint}"], 0.0, shift.type
    judged = [
        (shift_faults(problem, rules, shift), shift_cost(problem, rules, shift), rules.name)
        for rules in types
    ]
    return min(judged, key=lambda verdict: (len(verdict[0]), verdict[1]))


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
