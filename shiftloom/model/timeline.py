"""Moments that may name a day, such as `Tue 09:00`, and their meaning in periods."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

from .clock import DAY, UNLIMITED, Clock, duration_text, time_seconds, time_text
from .errors import InputError

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MOMENT = re.compile(r"(?:(.*?\S)[ T]+)?(\d{1,2}:\d\d(?::\d\d)?)")
_DAY_FORMS = "a day's number, 'day 2', 'Tue' or '2026-03-03'"


def _day_rule(text: str) -> tuple[str, Any]:
    """How a day is named (by `number`, `weekday` or `date`), and which it is."""
    words = text.strip().lower()
    if match := re.fullmatch(r"(?:day ?)?([1-9]\d{0,5})", words):
        return "number", int(match[1]) - 1
    for number, name in enumerate(_WEEKDAYS):
        if len(words) >= 3 and name.startswith(words):
            return "weekday", number
    try:
        return "date", datetime.date.fromisoformat(words)
    except ValueError:
        raise InputError(f"{text!r:.60} is not a day; write {_DAY_FORMS}") from None


def _parts(text: str) -> tuple[str | None, int]:
    """The day that a moment names, if any, and its seconds after midnight."""
    if not (match := _MOMENT.fullmatch(text.strip())):
        raise InputError(
            f"{text!r:.60} is not a time; write it like '09:00', 'day 2 09:00', 'Tue 09:00' "
            "or '2026-03-03 09:00'"
        )
    if match[1]:
        _day_rule(match[1])
    return match[1], time_seconds(match[2])


def _instant(value: Any) -> int | str:
    if isinstance(value, datetime.datetime | datetime.time):
        if value.tzinfo is not None:
            raise InputError(f"times are wall-clock, so {value} must have no time zone")
        time = time_text(value.hour * 3600 + value.minute * 60 + value.second)
        return f"{value.date()} {time}" if isinstance(value, datetime.datetime) else time
    if isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) < UNLIMITED:
        return int(value)
    _parts(str(value))
    return str(value)


def _interval(value: Any) -> tuple[int | str, int | str]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f'must be [from, to], as in ["Tue 09:00", "17:00"], not {value!r:.60}')
    low, high = map(_instant, value)
    if type(low) is not type(high):
        raise InputError("give both ends as times, or both as period numbers")
    if isinstance(low, int) and isinstance(high, int) and low >= high:
        raise InputError(f"the end, {high}, is not after the start, {low}")
    return low, high


def _intervals(value: Any) -> tuple[tuple[int | str, int | str], ...]:
    if not isinstance(value, list | tuple):
        raise InputError('write a list of [from, to], as in [["09:00", "17:00"]]')
    return tuple(
        map(_interval, value if not value or isinstance(value[0], list | tuple) else [value])
    )


def _days(value: Any) -> tuple[int | str, ...]:
    if not isinstance(value, list | tuple):
        raise InputError(f"must be a list, each item {_DAY_FORMS}")
    for day in value:
        _day_rule(str(day))
    return tuple(int(day) if isinstance(day, Integral) else str(day) for day in value)


_as_is = PlainSerializer(lambda value: value)

Instant = Annotated[int | str, PlainValidator(_instant), _as_is]
Interval = Annotated[Sequence[int | str], PlainValidator(_interval), _as_is]
Times = Annotated[Sequence[Sequence[int | str]], PlainValidator(_intervals), _as_is]
Days = Annotated[Sequence[int | str], PlainValidator(_days), _as_is]


@dataclass(frozen=True)
class Timeline:
    """A clock and the date on which it starts.

    A time with no day recurs daily, and one with a weekday recurs weekly. Working days are
    counted in steps of 24 hours from the start of the horizon, from 0.
    """

    clock: Clock
    date: datetime.date | None

    @property
    def days(self) -> int:
        return self.day_of(self.clock.periods - 1) + 1

    def day_of(self, period: Any) -> Any:
        return period * self.clock.seconds // DAY

    def inside(self, times: Any, wholly: bool = True) -> NDArray[np.bool_]:
        """Which periods lie wholly, or else partly, in the times."""
        periods, step = self.clock.periods, self.clock.seconds
        found = np.zeros(2 * periods, dtype=bool)
        for low, high in _merged(span for pair in times for span in self._occurrences(pair)):
            first, end = (
                (-(-low // step), high // step) if wholly else (low // step, -(-high // step))
            )
            found[max(first, 0) : max(end, 0)] = True
        return found[:periods] | (found[periods:] & self.clock.cyclic)

    def on_days(self, days: Iterable[int | str]) -> NDArray[np.bool_]:
        """Which periods belong to the working days named."""
        numbers = [number for day in days for number in self._days_named(str(day))]
        return np.isin(self.day_of(np.arange(self.clock.periods)), numbers)

    def exactly(self, times: Any) -> list[tuple[int, int]]:
        """The first period and the end of each occurrence that starts in the horizon."""
        step, periods, spans = self.clock.seconds, self.clock.periods, []
        for pair in times:
            found = [span for span in self._occurrences(pair) if 0 <= span[0] < periods * step]
            if not found or found[-1][1] > periods * step + found[-1][0] * self.clock.cyclic:
                raise InputError(f"{pair[0]} to {pair[1]} does not fit in the horizon")
            if any(end % step for span in found for end in span):
                period = duration_text(step)
                raise InputError(f"{pair[0]} to {pair[1]} is not made of whole {period} periods")
            spans += [(low // step, high // step) for low, high in found]
        return sorted(spans)

    def once(self, pair: Any) -> tuple[int, int]:
        """The whole periods of an interval that must occur just once, cut to the horizon."""
        step, periods = self.clock.seconds, self.clock.periods
        found = [s for s in self._occurrences(pair) if s[1] > 0 and s[0] < periods * step]
        if not found:
            raise InputError(f"{pair[0]} to {pair[1]} lies outside the horizon")
        if len(found) > 1:
            raise InputError(
                f"{pair[0]} to {pair[1]} occurs more than once; name the day, as in 'day 2 09:00'"
            )
        return max(-(-found[0][0] // step), 0), min(found[0][1] // step, periods)

    def boundary(self, instant: int | str) -> int:
        """The first period that starts at or after a moment, which must occur just once."""
        step, periods = self.clock.seconds, self.clock.periods
        moments = [instant * step] if isinstance(instant, int) else self._moments(instant)
        found = [moment for moment in moments if 0 <= moment < periods * step]
        found = found or [moment for moment in moments if moment == periods * step]
        if not found:
            raise InputError(f"{instant} lies outside the horizon")
        if len(found) > 1:
            raise InputError(f"{instant} occurs more than once; name the day, as in 'day 2 09:00'")
        return -(-found[0] // step)

    def _days_named(self, day: str | None) -> Sequence[int]:
        around = range(-7, self.days + 9)
        if day is None:
            return around
        form, which = _day_rule(day)
        if form == "number":
            return [which]
        if self.date is None:
            raise InputError(f"{day!r} needs the problem's `date`; or count days, as in 'day 2'")
        if form == "date":
            return [(which - self.date).days]
        return [number for number in around if (self.date.weekday() + number) % 7 == which]

    def _moments(self, text: str) -> list[int]:
        """Seconds from the start of the horizon."""
        day, seconds = _parts(text)
        return [number * DAY + seconds - self.clock.origin for number in self._days_named(day)]

    def _occurrences(self, pair: Any) -> list[tuple[int, int]]:
        low, high = pair
        if isinstance(low, int):
            return [(low * self.clock.seconds, high * self.clock.seconds)]
        starts, (end_day, end_time) = self._moments(low), _parts(high)
        if end_day is None:
            length = (end_time - _parts(low)[1]) % DAY or DAY
            return [(start, start + length) for start in starts]
        ends = self._moments(high)
        if len(starts) > 1 and len(ends) == 1:
            raise InputError(f"{low} recurs and {high} does not; name both days in the same way")
        spans = [(start, min(e for e in ends if e > start)) for start in starts if ends[-1] > start]
        if not spans:
            raise InputError(f"the end, {high}, is not after the start, {low}")
        return spans


def _merged(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return merged
