"""A schedule in clock times, with one row for each segment, and its cover."""

import csv
import datetime
import io
from collections.abc import Iterator
from typing import Any

from ...model.clock import DAY, WEEKDAYS, time_text
from ...model.cover import cover_of, people_at_work
from ...model.problem import Problem, clock_of
from ...model.schedule import Schedule
from ...report.result import Result
from ...report.view import View

SHIFTS_SHEET = "Shifts"
# A spreadsheet would run a CSV cell that starts with one of these, or drop the apostrophe.
GUARDED_STARTS = ("=", "+", "-", "@", "'")


def schedule_csv(problem: Problem, result: Result) -> str:
    # The byte-order mark makes Excel read the file as UTF-8.
    text = io.StringIO()
    text.write("\ufeff")
    csv.writer(text).writerows(
        map(_csv_cell, row) for row in shift_rows(View(problem, result.shifts))
    )
    return text.getvalue()


def _day_heading(problem: Problem) -> list[str]:
    clock = clock_of(problem)
    if problem.date is not None:
        return ["date"]
    return ["day"] if clock.periods * clock.seconds > DAY else []


def _weekday_heading(problem: Problem) -> list[str]:
    return ["weekday"] * len(_weekday(problem, 0))


def _weekday(problem: Problem, seconds: int) -> list[str]:
    """A last cell, where the problem knows its weekdays but has no dates to tell them."""
    if problem.date is not None or (first := clock_of(problem).weekday) is None:
        return []
    return [WEEKDAYS[(first + seconds // DAY) % 7][:3]]


def _day_and_time(problem: Problem, seconds: int) -> tuple[Any, datetime.timedelta]:
    days, rest = divmod(seconds, DAY)
    day = days + 1 if problem.date is None else problem.date + datetime.timedelta(days=days)
    return day, datetime.timedelta(seconds=rest)


def shift_rows(view: View) -> Iterator[list[Any]]:
    problem, shifts, is_replan = view.problem, view.shifts, view.changes is not None
    news = {change.number: change.kind for change in view.changes or ()}
    clock, day_heading = clock_of(problem), _day_heading(problem)
    # An end time alone tells a segment's length only if that is under a day.
    if long := any(part.length * clock.seconds >= DAY for s in shifts for part in s.segments):
        day_heading = day_heading or ["day"]
    end_heading = [f"end {word}" for word in day_heading] * long
    yield [
        "shift",
        "employee",
        "type",
        *day_heading,
        "start",
        *end_heading,
        "end",
        "activity",
        *_weekday_heading(problem),
        *["change"] * is_replan,
    ]
    for number, shift in enumerate(shifts, 1):
        for part in shift.segments:
            period = part.start % clock.periods if clock.cyclic else part.start
            seconds = clock.origin + period * clock.seconds
            day, start = _day_and_time(problem, seconds)
            end_day, end = _day_and_time(problem, seconds + part.length * clock.seconds - 1)
            end += datetime.timedelta(seconds=1)  # midnight is 24:00 of the day that it ends
            times = [*[day] * len(day_heading), start, *[end_day] * long, end]
            yield [
                number,
                shift.employee,
                shift.type,
                *times,
                part.activity,
                *_weekday(problem, seconds),
                *[news.get(number)] * is_replan,
            ]


def cover_rows(problem: Problem, shifts: Schedule) -> Iterator[list[Any]]:
    clock, day_heading = clock_of(problem), _day_heading(problem)
    demand, people = cover_of(problem).demand, people_at_work(problem, shifts)
    words = [f"{a.name}: {word}" for a in problem.activities for word in ("demand", "at work")]
    yield [*day_heading, "time", *words, *_weekday_heading(problem)]
    for period in range(clock.periods):
        day, time = _day_and_time(problem, seconds := clock.origin + period * clock.seconds)
        pairs = zip(demand[:, period].tolist(), people[:, period].tolist(), strict=True)
        counts = (count for pair in pairs for count in pair)
        yield [*[day] * len(day_heading), time, *counts, *_weekday(problem, seconds)]


def _csv_cell(value: Any) -> Any:
    if isinstance(value, datetime.timedelta):
        return time_text(int(value.total_seconds()))
    return f"'{value}" if isinstance(value, str) and value.startswith(GUARDED_STARTS) else value
