"""Last period's saved result, as the history of a problem."""

import datetime
from collections.abc import Iterator
from typing import Any

from ...model.clock import DAY, Clock, duration_seconds, duration_text, time_seconds, weekday_number
from ...model.errors import InputError
from ...model.frozen import at
from ...model.problem import Problem, clock_of
from ...model.rule import History
from ...presolve.phrases import counted, listed
from ..text.documents import is_json, parse_json
from ..text.reading import Note, Source, decode, is_file, naming, read_bytes
from .result_json import schedule_from_dict
from .schedule_file import respelt


def read_history(source: Source, problem: Problem, note: Note) -> History:
    with naming(source):
        text = read_bytes(source) if is_file(source) else b""
        if not is_json(text[:100].decode("utf-8-sig", "ignore")):
            raise InputError("is not a result; a history is the JSON file that a solve saved")
        data = parse_json(decode(text, "utf-8"))
        with at("horizon"):
            periods = _periods_before(data.get("horizon"), clock_of(problem))
        # The horizon is not this problem's, and must not be compared with it.
        shifts = schedule_from_dict({**data, "horizon": {}}, problem)
        history = History(shifts=respelt(shifts, problem), periods=periods)
    for doubt in _doubts(history, problem, periods - int(data["horizon"]["periods"])):
        note(doubt)
    return history


def _doubts(history: History, problem: Problem, gap: int) -> Iterator[str]:
    if days := max(gap, 0) * clock_of(problem).seconds // DAY:
        yield f"The history ends {counted(days, 'day')} before the horizon; that is time off."
    names = {shift.employee for shift in history.shifts if shift.employee}
    if others := sorted(names - {person.name for person in problem.employees}):
        yield f"The history's shifts of {listed(others)} are left out: there is no such employee."
    types = {shift.type for shift in history.shifts if shift.type}
    if others := sorted(types - {rules.name for rules in problem.shift_types}):
        yield f"The history's {listed(others)} shifts count as work, but as none of the types."


def _periods_before(horizon: Any, clock: Clock) -> int:
    """By the dates. Without both, it ended as late as its weekday and time of day allow."""
    try:
        period, origin = duration_seconds(horizon["period"]), time_seconds(horizon["start"])
        length = int(horizon["periods"]) * period
        date = datetime.date.fromisoformat(horizon["date"]) if horizon.get("date") else None
        weekday = date.weekday() if date else weekday_number(horizon.get("weekday") or "")
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
        raise InputError(
            "must give the period, periods, start and any date as a solve saves them"
        ) from None
    if period != clock.seconds:
        now = duration_text(clock.seconds)
        raise InputError(f"is {horizon['period']!r:.60}, but the problem's is {now!r}", "period")
    seconds, repeat = clock.origin - origin, DAY
    if date and clock.date:
        if (seconds := seconds + (clock.date - date).days * DAY) <= 0:
            raise InputError(f"is {date}, which is not before the problem's, {clock.date}", "date")
    else:
        if weekday is not None and clock.weekday is not None:
            seconds, repeat = seconds + (clock.weekday - weekday) * DAY, 7 * DAY
        seconds = length + (seconds - length) % repeat
    if seconds % period:
        raise InputError("is not a whole number of periods before the problem's", "start")
    return seconds // period
