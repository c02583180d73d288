"""The plain check and cost of who works what, with no graph and no solver."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from .clock import UNLIMITED, Clock
from .problem import Problem, clock_of, jobs_of, timeline_of
from .schedule import Shift, joined
from .staff import Contract, Employee, free_periods
from .timeline import Timeline


def personal_faults(problem: Problem, employee: Employee, shift: Shift) -> Iterator[str]:
    """Why this person may not work this shift, taken alone."""
    clock, name = clock_of(problem), employee.name
    if employee.shift_types is not None and shift.type not in employee.shift_types:
        yield f"{name} may not work {shift.type} shifts"
    lacking = _job_names(problem) - set(jobs_of(employee, problem))
    free = free_periods(employee, timeline_of(problem))
    runs = joined(shift.segments)
    for run in runs:
        if run.activity in lacking:
            yield f"{name} lacks the skill for {run.activity} at {clock.label(run.start)}"
    for run in runs:
        periods = _periods(run.start, run.end, clock)
        if len(away := periods[~free[periods]]):
            yield f"{name} is not available at {clock.label(int(away[0]))}"
            break


def personal_costs(problem: Problem, employee: Employee, shift: Shift) -> tuple[float, float]:
    """The shift's wages, and the cost of the preferences that it goes against."""
    timeline, jobs = timeline_of(problem), _job_names(problem)
    hours = timeline.clock.seconds / 3600
    work = [run for run in shift.segments if run.activity in jobs]
    disliked = 0.0
    for wish in employee.preferences:
        if wish.shift_type not in (None, shift.type):
            continue
        during = None if wish.during is None else timeline.inside(wish.during)
        for run in work:
            if wish.activity in (None, run.activity):
                periods = _periods(run.start, run.end, timeline.clock)
                count = len(periods) if during is None else int(during[periods].sum())
                disliked += wish.cost * hours * count
    return employee.wage * hours * sum(run.length for run in work), disliked


def roster_faults(
    problem: Problem, name: str, contract: Contract, shifts: Sequence[Shift]
) -> Iterator[str]:
    """The rules across shifts that one person's shifts break."""
    timeline = timeline_of(problem)
    clock = timeline.clock
    runs = [joined(shift.segments) for shift in shifts if shift.segments]
    spans = sorted((own[0].start, own[-1].end) for own in runs)
    if contract.pieces is not None:
        fixed, worked = Counter(contract.pieces), Counter(spans)
        for start, end in (fixed - worked).elements():
            yield f"{name} has no shift for the piece {clock.label(start)} to {clock.label(end)}"
        for start, end in (worked - fixed).elements():
            yield f"{name} works {clock.label(start)} to {clock.label(end)}, which is not a piece"
        return
    starts = Counter(timeline.day_of(start) for start, _ in spans)
    for day, count in starts.items():
        if count > 1:
            yield f"{name} starts {count} shifts on {timeline.day_label(day)}; the most is 1"
    if len(spans) < contract.shifts[0]:
        yield f"{name} works {len(spans)} shifts; the least is {contract.shifts[0]}"
    if len(starts) > contract.shifts[1]:
        yield f"{name} works {len(spans)} shifts; the most is {contract.shifts[1]}"
    jobs = _job_names(problem)
    work = sum(run.length for own in runs for run in own if run.activity in jobs)
    for word, limit, sign in zip(("least", "most"), contract.total_work, (-1, 1), strict=True):
        if sign * work > sign * limit:
            total = clock.duration(work)
            yield f"{name} works {total} in all; the {word} is {clock.duration(limit)}"
    yield from _rest_faults(name, contract.rest, spans, clock)
    yield from _run_of_days_faults(name, contract.days_in_a_row, set(starts), timeline)


def _rest_faults(
    name: str, least: int, spans: Sequence[tuple[int, int]], clock: Clock
) -> Iterator[str]:
    again = [(start + clock.periods, end) for start, end in spans[:1] if clock.cyclic]
    for (_, end), (start, _) in pairwise([*spans, *again]):
        if start < end:
            yield f"{name} is on two shifts at {clock.label(start)}"
        elif start - end < least:
            yield (
                f"{name} rests {clock.duration(start - end)} before the shift at "
                f"{clock.label(start)}; the least is {clock.duration(least)}"
            )


def _run_of_days_faults(name: str, most: int, days: set[int], timeline: Timeline) -> Iterator[str]:
    def works(day: int) -> bool:
        return (day % timeline.days if timeline.clock.cyclic else day) in days

    if most == UNLIMITED:
        return
    if timeline.clock.cyclic and all(map(works, range(timeline.days))):
        yield f"{name} works on every day of the cycle; the most in a row is {most}"
        return
    for first in sorted(day for day in days if not works(day - 1)):
        count = 1
        while count <= len(days) and works(first + count):
            count += 1
        if count > most:
            since = timeline.day_label(first)
            yield f"{name} works {count} days in a row from {since}; the most is {most}"


def _job_names(problem: Problem) -> set[str]:
    return {activity.name for activity in problem.activities} | {t.name for t in problem.tasks}


def _periods(start: int, end: int, clock: Clock) -> np.ndarray:
    """The periods of the horizon that a run covers."""
    last = clock.periods * (2 if clock.cyclic else 1)
    return np.arange(max(start, 0), min(end, last)) % clock.periods
