"""Figures and verdicts in the same words on every view."""

import datetime
import math
from collections.abc import Mapping

from ..model.clock import DAY, duration_text, time_text
from ..model.problem import Problem, clock_of
from ..model.result import Outcome

_COST_PARTS = {
    "work": "Work",
    "under": "Demand not met",
    "over": "More people than needed",
    "shifts": "Shifts and changes of activity",
    "tasks": "Tasks missed",
    "changes": "Shifts changed",
}


def amount(value: float | None) -> str:
    return "none" if value is None else f"{value:,.4f}".rstrip("0").rstrip(".")


def percent(gap: float | None) -> str:
    """Rounded up, so that it never claims more than was proved."""
    if gap is None:
        return "none"
    return "0%" if gap < 1e-8 else f"{math.ceil(gap * 10_000 - 1e-9) / 100:.2f}%"


def counted(count: float, noun: str) -> str:
    return f"{amount(round(count, 2))} {noun}{'' if count == 1 else 's'}"


def verdict(result: Outcome) -> str:
    """What is known, in one sentence."""
    if result.status == "infeasible":
        return "No schedule obeys all the rules."
    if result.cost is None:
        cause = "was stopped" if result.interrupted else "ended"
        return f"The search {cause} before it found a schedule or proved that there is none."
    if result.gap is None:
        return "This schedule is legal, but a cheaper one may exist."
    if percent(result.gap) == "0%":
        return "No legal schedule costs less."
    return f"No legal schedule is more than {percent(result.gap)} cheaper."


def cost_parts(parts: Mapping[str, float]) -> list[tuple[str, float]]:
    return [(_COST_PARTS.get(key, key.capitalize()), value) for key, value in parts.items()]


def clock_time(problem: Problem, moment: int, ending: bool = False) -> str:
    clock = clock_of(problem)
    if clock.cyclic:
        moment = (moment - ending) % clock.periods + ending
    return time_text((clock.origin + moment * clock.seconds - ending) % DAY + ending)


def clock_span(problem: Problem, start: int, end: int) -> str:
    return f"{clock_time(problem, start)}-{clock_time(problem, end, ending=True)}"


def day_of(problem: Problem, moment: int) -> int:
    clock = clock_of(problem)
    return (clock.origin + moment * clock.seconds) // DAY


def day_name(problem: Problem, day: int) -> str:
    if problem.date is None:
        return f"Day {day + 1}"
    date = problem.date + datetime.timedelta(days=day)
    return f"{date:%a} {date.day} {date:%b}"


def has_days(problem: Problem) -> bool:
    clock = clock_of(problem)
    return clock.periods * clock.seconds > DAY


def dated_span(problem: Problem, start: int, end: int) -> str:
    first, last = day_of(problem, start), day_of(problem, end - 1)
    if not has_days(problem):
        return clock_span(problem, start, end)
    if first == last:
        return f"{day_name(problem, first)}, {clock_span(problem, start, end)}"
    begins, ends = clock_time(problem, start), clock_time(problem, end, ending=True)
    return f"{day_name(problem, first)}, {begins} to {day_name(problem, last)}, {ends}"


def horizon_text(problem: Problem) -> str:
    clock = clock_of(problem)
    span = dated_span(problem, 0, clock.periods)
    if problem.date is not None and not has_days(problem):
        span = f"{day_name(problem, 0)} {problem.date.year}, {span}"
    repeats = ", repeating" * clock.cyclic
    return (
        f"{span}{repeats}, in {counted(clock.periods, 'period')} of {duration_text(clock.seconds)}"
    )
