"""Days named by weekday, by a run of weekdays, by date or by number."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from numbers import Integral
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from .clock import Clock, weekday_number
from .errors import InputError

DAY_FORMS = "a day's number, 'day 2', 'Tue' or '2026-03-03'"


def day_rule(text: str) -> tuple[str, Any]:
    """How one day is named (by `number`, `weekday` or `date`), and which it is."""
    words = text.strip().lower()
    if match := re.fullmatch(r"(?:day ?)?([1-9]\d{0,5})", words):
        return "number", int(match[1]) - 1
    if (weekday := weekday_number(words)) is not None:
        return "weekday", weekday
    try:
        return "date", datetime.date.fromisoformat(words)
    except ValueError:
        raise InputError(f"{text!r:.60} is not a day; write {DAY_FORMS}") from None


@lru_cache(maxsize=4096)
def days_rule(text: str) -> tuple[str, frozenset[Any]]:
    """Like `day_rule`, but it also takes a run of weekdays, such as `Fri-Mon`."""
    first, _, last = text.partition("-")
    low, high = weekday_number(first), weekday_number(last)
    if low is not None and high is not None:
        return "weekday", frozenset((low + step) % 7 for step in range((high - low) % 7 + 1))
    form, which = day_rule(text)
    return form, frozenset([which])


def names_day(name: int | str, day: int, clock: Clock) -> bool:
    """Whether it names the calendar day so many after the horizon's first."""
    form, named = days_rule(str(name))
    if form == "number":
        return day in named
    if form == "date" and clock.date is not None:
        return any((date - clock.date).days == day for date in named)
    if form == "weekday" and clock.weekday is not None:
        return (clock.weekday + day) % 7 in named
    keys = "`date`" if form == "date" else "`date` or `weekday`"
    raise InputError(f"{name!r} needs the problem's {keys}; or count days, as in 'day 2'")


def _day_names(value: Any) -> tuple[int | str, ...]:
    days = value if isinstance(value, list | tuple) else [value]
    for day in days:
        days_rule(str(day))
    return tuple(int(day) if isinstance(day, Integral) else str(day) for day in days)


DayNames = Annotated[
    str | Sequence[int | str], PlainValidator(_day_names), PlainSerializer(lambda value: value)
]
