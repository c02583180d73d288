"""The plain check and cost of who works what, with no graph and no solver."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from .bound_rules import Rest
from .clock import Clock
from .contract import BoundContract
from .pay import paid_seconds
from .problem import Problem, circumstances_of, clock_of, job_names, timeline_of
from .rule import Rule
from .rule_check import RosterJudge
from .schedule import Shift, joined
from .shift_type import ShiftType, off_duty_pauses
from .staff import Employee

_ANY_REST = Rule(rest=0)  # `min_rest` is judged as such a rule


def personal_faults(problem: Problem, employee: Employee, shift: Shift) -> Iterator[str]:
    """Why this person may not work this shift, taken alone."""
    clock, name = clock_of(problem), employee.name
    if employee.shift_types is not None and shift.type not in employee.shift_types:
        yield f"{name} may not work {shift.type} shifts"
    own = circumstances_of(problem, employee)
    lacking = set(job_names(problem)) - own.jobs
    runs = joined(shift.segments)
    for run in runs:
        if run.activity in lacking:
            yield f"{name} lacks the skill for {run.activity} at {clock.label(run.start)}"
    off_duty = off_duty_pauses(problem.shift_types)
    for run in (run for run in runs if run.activity not in off_duty):
        periods = _periods(run.start, run.end, clock)
        if len(away := periods[~own.free[periods]]):
            yield f"{name} is not available at {clock.label(int(away[0]))}"
            break


def personal_costs(
    problem: Problem, employee: Employee, rules: ShiftType, shift: Shift
) -> tuple[float, float]:
    """The shift's wages, and the cost of the preferences that it goes against."""
    timeline, jobs = timeline_of(problem), set(job_names(problem))
    hours = timeline.clock.seconds / 3600
    work = [run for run in shift.segments if run.activity in jobs]
    disliked = 0.0
    times = circumstances_of(problem, employee).during
    for wish, during in zip(employee.preferences, times, strict=True):
        if wish.shift_type not in (None, shift.type):
            continue
        for run in work:
            if wish.activity in (None, run.activity):
                periods = _periods(run.start, run.end, timeline.clock)
                count = len(periods) if during is None else int(during[periods].sum())
                disliked += wish.cost * hours * count
    return employee.wage * paid_seconds(rules, timeline.clock, shift) / 3600, disliked


def roster_verdict(
    problem: Problem, name: str, contract: BoundContract, shifts: Sequence[Shift]
) -> tuple[list[str], float]:
    """The hard rules across shifts that one person's shifts break, and what the soft ones cost.

    Each shift must have segments, in order of time.
    """
    if contract.pieces is not None:
        return list(_piece_faults(name, contract.pieces, shifts, clock_of(problem))), 0.0
    faults, cost = list(_total_faults(problem, name, contract, shifts)), 0.0
    judge = RosterJudge(contract.days, shifts)
    for _, shift, gap in judge.gaps():
        if gap < 0:
            faults.append(f"{name} is on two shifts at {clock_of(problem).label(shift.start)}")
    for rule in (Rest(_ANY_REST, contract.rest), *contract.rules):
        for text, units in judge.breaches(rule):
            if rule.cost is None:
                faults.append(f"{name} {text}")
            else:
                cost += rule.cost * units
    return list(dict.fromkeys(faults)), cost


def _piece_faults(
    name: str, pieces: Sequence[tuple[int, int]], shifts: Sequence[Shift], clock: Clock
) -> Iterator[str]:
    fixed, worked = Counter(pieces), Counter(sorted((shift.start, shift.end) for shift in shifts))
    for start, end in (fixed - worked).elements():
        yield f"{name} has no shift for the piece {clock.label(start)} to {clock.label(end)}"
    for start, end in (worked - fixed).elements():
        yield f"{name} works {clock.label(start)} to {clock.label(end)}, which is not a piece"


def _total_faults(
    problem: Problem, name: str, contract: BoundContract, shifts: Sequence[Shift]
) -> Iterator[str]:
    timeline, clock = timeline_of(problem), clock_of(problem)
    starts = Counter(sorted(timeline.day_of(shift.start) for shift in shifts))
    for day, count in starts.items():
        if (count := count + (day in contract.days.past_by_day)) > 1:
            yield f"{name} starts {count} shifts on {timeline.day_label(day)}; the most is 1"
    if len(shifts) < contract.shifts[0]:
        yield f"{name} works {len(shifts)} shifts; the least is {contract.shifts[0]}"
    if len(starts) > contract.shifts[1]:
        yield f"{name} works {len(shifts)} shifts; the most is {contract.shifts[1]}"
    jobs = set(job_names(problem))
    work = sum(run.length for shift in shifts for run in shift.segments if run.activity in jobs)
    for word, limit, sign in zip(("least", "most"), contract.total_work, (-1, 1), strict=True):
        if sign * work > sign * limit:
            total = clock.duration(work)
            yield f"{name} works {total} in all; the {word} is {clock.duration(limit)}"


def _periods(start: int, end: int, clock: Clock) -> np.ndarray:
    """The periods of the horizon that a run covers."""
    last = clock.periods * (2 if clock.cyclic else 1)
    return np.arange(max(start, 0), min(end, last)) % clock.periods
