"""A schedule as plain tables, for data frames and workbooks. docs/outputs.md lists the columns."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np

from ..model.clock import DAY, WEEKDAYS
from ..model.schedule import Segment, Shift
from .change_words import aspects, hours_gained, shift_words
from .changes import Change
from .totals import DayTotals, PersonTotals, day_totals, pay_for, people_totals, queues_of
from .view import Shortage, View
from .wording import clock_time

Columns = dict[str, list[Any]]
TableName = Literal["shifts", "segments", "cover", "shortages", "people", "days", "changes"]

_DAY = ("day", "date", "weekday")
_SPAN = (*_DAY, "start", "end", "start_period", "end_period")


def _shifts(view: View) -> Columns:
    def row(number: int, shift: Shift) -> tuple[Any, ...]:
        hours = view.hours_worked([shift])
        paused = (
            view.hours(sum(p.length for p in shift.segments if p.activity not in view.off_duty))
            - hours
        )
        labels = number, shift.employee, shift.type
        paid = pay_for(view, [shift]), view.hours_paid([shift])
        return *labels, *_span(view, shift), hours, round(paused, 9), *paid

    headings = ("shift", "employee", "type", *_SPAN, "hours", "pause_hours", "pay", "paid_hours")
    return _columns(headings, (row(*item) for item in enumerate(view.shifts, 1)))


def _segments(view: View) -> Columns:
    def row(number: int, shift: Shift, part: Segment) -> tuple[Any, ...]:
        what = part.activity, view.marks[part.activity].kind, view.hours(part.length)
        return number, shift.employee, shift.type, *_span(view, part), *what

    rows = (
        row(n, shift, part) for n, shift in enumerate(view.shifts, 1) for part in shift.segments
    )
    return _columns(("shift", "employee", "type", *_SPAN, "activity", "kind", "hours"), rows)


def _cover(view: View) -> Columns:
    activities, periods = view.problem.activities, range(view.clock.periods)
    moments = ((*_day_at(view, t), clock_time(view.problem, t), t) for t in periods)
    times = _columns((*_DAY, "time", "period"), moments)
    spare = np.maximum(view.people - view.demand, 0)
    counts = {"demand": view.demand, "at_work": view.people, "short": view.short, "spare": spare}
    columns: Columns = {
        "activity": [activity.name for activity in activities for _ in periods],
        **{heading: cells * len(activities) for heading, cells in times.items()},
        **{heading: cells.ravel().tolist() for heading, cells in counts.items()},
    }
    if queues := {queue.name: queue for queue in queues_of(view)}:
        columns |= {"calls": [], "service_level": []}
        for queue in (queues.get(activity.name) for activity in activities):
            pairs = np.zeros((len(periods), 2)) if queue is None else np.c_[queue[2:]]
            columns["calls"] += pairs[:, 0].tolist()
            columns["service_level"] += [met / n if n else None for n, met in pairs.tolist()]
    return columns


def _shortages(view: View) -> Columns:
    rows = ((s.activity, *_span(view, s), s.most, view.hours(s.total)) for s in view.shortages())
    return _columns(("activity", *_SPAN, "most_short", "short_hours"), rows)


def _people(view: View) -> Columns:
    return _columns(PersonTotals._fields, people_totals(view))


def _days(view: View) -> Columns:
    rows = ((*_day(view, view.timeline.calendar_day(t.day)), *t[1:]) for t in day_totals(view))
    columns = _columns((*_DAY, *DayTotals._fields[1:]), rows)
    if not any(activity.calls for activity in view.problem.activities):
        del columns["calls"], columns["service_level"]
    return columns


def _changes(view: View) -> Columns:
    def side(shift: Shift | None) -> tuple[str | None, ...]:
        if shift is None:
            return None, None, None
        return *_span(view, shift)[len(_DAY) :][:2], shift_words(view, shift)

    def row(change: Change) -> tuple[Any, ...]:
        day = _day(view, view.timeline.calendar_day(change.day))
        what = change.kind, ", ".join(aspects(view, change)) or None, change.number
        sides = *side(change.was), *side(change.now)
        return change.employee, *day, *what, *sides, hours_gained(view, change)

    sides = ("was_start", "was_end", "was", "start", "end", "now")
    headings = ("employee", *_DAY, "change", "differs_in", "shift", *sides, "hours_gained")
    return _columns(headings, map(row, view.changes or ()))


TABLES: dict[str, Callable[[View], Columns]] = {
    "shifts": _shifts,
    "segments": _segments,
    "cover": _cover,
    "shortages": _shortages,
    "people": _people,
    "days": _days,
    "changes": _changes,
}


def _columns(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> Columns:
    listed = list(rows)
    return {heading: [row[place] for row in listed] for place, heading in enumerate(headings)}


def _span(view: View, item: Shift | Segment | Shortage) -> tuple[Any, ...]:
    times = clock_time(view.problem, item.start), clock_time(view.problem, item.end, ending=True)
    return *_day_at(view, item.start), *times, int(item.start), int(item.end)


def _day_at(view: View, period: int) -> tuple[Any, ...]:
    clock = view.clock
    period = period % clock.periods if clock.cyclic else period
    return _day(view, int(clock.origin + period * clock.seconds) // DAY)


def _day(view: View, days: int) -> tuple[int, datetime.date | None, str | None]:
    """The number, date and weekday of the calendar day so many after the first."""
    date, weekday = view.clock.date, view.clock.weekday
    return (
        days + 1,
        None if date is None else date + datetime.timedelta(days=days),
        None if weekday is None else WEEKDAYS[(weekday + days) % 7][:3],
    )
