"""Figures and verdicts in the same words on every view."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from itertools import groupby

from ..model.clock import DAY, duration_text, time_text
from ..model.problem import Problem, clock_of, timeline_of
from ..model.result import Outcome, gap_tolerance
from ..model.schedule import Shift
from ..model.shift_type import off_duty_pauses

_COST_PARTS = {
    "work": "Work",
    "under": "Demand not met",
    "over": "More people than needed",
    "shifts": "Shifts and changes of activity",
    "rules": "Overtime and soft rules",
    "people": "People used",
    "fairness": "Uneven shares",
    "tasks": "Tasks missed",
    "changes": "Shifts changed",
    "cancellations": "Shifts cancelled",
}


def amount(value: float | None) -> str:
    return "none" if value is None else f"{value:,.4f}".rstrip("0").rstrip(".")


def hours_text(hours: float) -> str:
    return amount(round(hours, 2))


def money(value: float) -> str:
    return f"{value:,.2f}"


def percent(gap: float | None) -> str:
    """Rounded up, so that it never claims more than was proved."""
    if gap is None:
        return "none"
    return f"{max(math.ceil(gap * 10_000 - 1e-9), 1) / 100:.2f}%" if gap else "0%"


def share_text(share: float | None) -> str:
    """Rounded down, so that a near miss does not look like a target met."""
    return "" if share is None else f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def counted(count: float, noun: str) -> str:
    return f"{amount(round(count, 2))} {noun}{'' if count == 1 else 's'}"


def times(copies: int) -> str:
    """What goes before a shift that several people work."""
    return f"{copies}\N{MULTIPLICATION SIGN} " * (copies > 1)


def proof_figures(result: Outcome) -> tuple[str, str]:
    """The bound and the gap. The bound is rounded down unless the gap is closed."""
    if _is_closed(result):
        return amount(result.cost), "0%"
    bound = result.bound
    if bound is not None and math.isfinite(bound):
        bound = math.floor(round(bound * 10_000, 4)) / 10_000
    return amount(bound), percent(result.gap)


def verdict(result: Outcome) -> str:
    """What is known, in words that claim no more than the status and the bound."""
    if result.status == "infeasible":
        return "No schedule obeys all the rules."
    if result.cost is None:
        cause = "was stopped" if result.interrupted else "ended"
        return f"The search {cause} before it found a schedule or proved that there is none."
    if _is_closed(result):
        margin = Context(1, ROUND_CEILING).create_decimal(
            max(result.cost - (result.bound or 0), 1e-6)
        )
        return "No legal schedule costs less" + f", to within {margin:f}" * bool(result.gap) + "."
    unproved = "This schedule is legal, but a cheaper one may exist."
    if not result.gap:
        return unproved
    limit = f"No legal schedule is more than {percent(result.gap)} cheaper."
    return limit if result.status == "optimal" else f"{unproved} {limit}"


def _is_closed(result: Outcome) -> bool:
    if result.status != "optimal" or result.cost is None or result.bound is None:
        return False
    return result.cost - result.bound <= gap_tolerance(result.cost)


def cost_parts(parts: Mapping[str, float]) -> list[tuple[str, float]]:
    return [(_COST_PARTS.get(key, key.capitalize()), value) for key, value in parts.items()]


def clock_time(problem: Problem, moment: int, ending: bool = False) -> str:
    clock = clock_of(problem)
    if clock.cyclic:
        moment = (moment - ending) % clock.periods + ending
    return time_text((clock.origin + moment * clock.seconds - ending) % DAY + ending)


def clock_span(problem: Problem, start: int, end: int) -> str:
    return f"{clock_time(problem, start)}-{clock_time(problem, end, ending=True)}"


def date_name(problem: Problem, days: int) -> str:
    """The calendar day so many after the first: `Tue 2 Mar`, `Tue` or `Day 2`."""
    if problem.date is None:
        return clock_of(problem).date_label(days).capitalize()
    date = problem.date + datetime.timedelta(days=days)
    return f"{date:%a} {date.day} {date:%b}"


def day_name(problem: Problem, day: int) -> str:
    """A working day is named after the date on which it begins."""
    return date_name(problem, timeline_of(problem).calendar_day(day))


def days_text(problem: Problem, first: int, last: int) -> str:
    """A run of working days, with the year where there are dates."""
    names = " to ".join(dict.fromkeys(day_name(problem, day) for day in (first, last)))
    if problem.date is None:
        return names
    date = problem.date + datetime.timedelta(days=timeline_of(problem).calendar_day(last))
    return f"{names} {date.year}"


def spells(problem: Problem, shift: Shift) -> list[Shift]:
    """The parts of a split shift, between which the person is free. Any other shift is one."""
    free = off_duty_pauses(problem.shift_types)
    parts = groupby(shift.segments, lambda run: run.activity in free)
    return [replace(shift, segments=tuple(runs)) for is_free, runs in parts if not is_free] or [
        shift
    ]


def spell_spans(problem: Problem, shift: Shift) -> str:
    return ", ".join(clock_span(problem, own.start, own.end) for own in spells(problem, shift))


def shift_span(problem: Problem, shift: Shift) -> str:
    """The hours, after the calendar day if that is not the one that names its working day."""
    timeline, span = timeline_of(problem), spell_spans(problem, shift)
    if (shift.end - shift.start) * timeline.clock.seconds > DAY:
        return dated_span(problem, shift.start, shift.end)
    date = _date_of(problem, shift.start)
    if not has_days(problem) or date == timeline.calendar_day(timeline.day_of(shift.start)):
        return span
    return f"{date_name(problem, date)} {span}"


def _date_of(problem: Problem, period: int) -> int:
    clock = clock_of(problem)
    period = period % clock.periods if clock.cyclic else period
    return (clock.origin + period * clock.seconds) // DAY


def has_days(problem: Problem) -> bool:
    clock = clock_of(problem)
    return clock.periods * clock.seconds > DAY


def dated_span(problem: Problem, start: int, end: int) -> str:
    first, last = _date_of(problem, start), _date_of(problem, end - 1)
    if not has_days(problem):
        return clock_span(problem, start, end)
    if first == last:
        return f"{date_name(problem, first)}, {clock_span(problem, start, end)}"
    begins, ends = clock_time(problem, start), clock_time(problem, end, ending=True)
    return f"{date_name(problem, first)}, {begins} to {date_name(problem, last)}, {ends}"


def horizon_text(problem: Problem) -> str:
    clock = clock_of(problem)
    span = dated_span(problem, 0, clock.periods)
    if clock.weekday is not None and not has_days(problem):
        year = "" if problem.date is None else f" {problem.date.year}"
        span = f"{date_name(problem, 0)}{year}, {span}"
    repeats = ", repeating" * clock.cyclic
    return (
        f"{span}{repeats}, in {counted(clock.periods, 'period')} of {duration_text(clock.seconds)}"
    )
