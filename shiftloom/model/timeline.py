"""Moments that may name a day, such as `Tue 09:00`, and their meaning in periods."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

from .clock import DAY, UNLIMITED, Clock, duration_text, time_seconds, time_text
from .day_names import DAY_FORMS, day_rule
from .errors import InputError

_MOMENT = re.compile(r"(?:(.*?\S)[ T]+)?(\d{1,2}:\d\d(?::\d\d)?)")


def _parts(text: str) -> tuple[str | None, int]:
    """The day that a moment names, if any, and its seconds after midnight."""
    if not (match := _MOMENT.fullmatch(text.strip())):
        raise InputError(
            f"{text!r:.60} is not a time; write it like '09:00', 'day 2 09:00', 'Tue 09:00' "
            "or '2026-03-03 09:00'"
        )
    if match[1]:
        day_rule(match[1])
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
        raise InputError(f"must be a list, each item {DAY_FORMS}")
    for day in value:
        day_rule(str(day))
    return tuple(int(day) if isinstance(day, Integral) else str(day) for day in value)


_as_is = PlainSerializer(lambda value: value)

Instant = Annotated[int | str, PlainValidator(_instant), _as_is]
Interval = Annotated[Sequence[int | str], PlainValidator(_interval), _as_is]
Times = Annotated[Sequence[Sequence[int | str]], PlainValidator(_intervals), _as_is]
Days = Annotated[Sequence[int | str], PlainValidator(_days), _as_is]


@dataclass(frozen=True)
class Timeline:
    """A clock, and the seconds after midnight at which working days begin.

    A time with no day recurs daily, and one with a weekday recurs weekly.

    Working days last 24 hours and count from 0. They begin with the horizon, unless `day_start`
    says otherwise: then the first and the last may be partial. On a cyclic horizon those two are
    one, so that day 0 holds the last periods as well as the first. A period belongs to the day
    in which it starts, and a day is named after the date on which it begins.
    """

    clock: Clock
    day_start: int | None = None

    @cached_property
    def days(self) -> int:
        periods = self.clock.periods
        first, last = self._unwrapped_day(0), self._unwrapped_day(periods - 1)
        goes_on = self._unwrapped_day(-1) == first and self._unwrapped_day(periods) == last
        return int(last if self.clock.cyclic and goes_on and last > first else last + 1)

    def day_of(self, period: Any) -> Any:
        """The working day of a period, or of each in an array."""
        if self.clock.cyclic:
            return self._unwrapped_day(period % self.clock.periods) % self.days
        return self._unwrapped_day(period)

    def first_period(self, day: int) -> int:
        """The period with which a working day begins, or else the horizon. That of a cycle's
        day 0 lies near the horizon's end, if the day wraps round."""
        days = self._unwrapped_day(np.arange(self.clock.periods))
        return int(np.searchsorted(days, self.days if day == 0 and self._wraps else day))

    def day_begins(self, day: int) -> int:
        """The first period of a working day, counting on beyond either end of the horizon."""
        return -((self._gone - day * DAY) // self.clock.seconds)

    def time_of_day(self, period: int) -> int:
        """The seconds since the working day began."""
        return (self._gone + period * self.clock.seconds) % DAY

    def weekday_of(self, day: int) -> int:
        """0 for Monday. Where no weekday is given, the first working day is taken for one."""
        return (day if self.clock.weekday is None else self.clock.weekday + day - self._eve) % 7

    def named_days(self, days: Iterable[int | str], since: int = 0) -> set[int]:
        """The working days named, from a day that may lie before the horizon."""
        last = self._unwrapped_day(self.clock.periods - 1)
        named = (n + self._eve for day in days for n in self._days_named(str(day), since))
        return {n % self.days if n > 0 else n for n in named if since <= n <= last}

    def inside_past(self, times: Any, periods: int) -> NDArray[np.bool_]:
        """`inside`, for so many periods before the horizon. Only times that recur reach them."""
        clock = self.clock
        days, origin = divmod(clock.origin - periods * clock.seconds, DAY)
        weekday = None if clock.weekday is None else (clock.weekday + days) % 7
        past = Timeline(Clock(periods, clock.seconds, origin, weekday=weekday))
        return past.inside(filter(_recurs, times))

    def calendar_day(self, day: int) -> int:
        """How many days after the horizon's first date a working day begins.

        It is -1 for a day that began on the eve, unless a cycle also ends in that day.
        """
        return (day - self._eve) % self.days if self._wraps else day - self._eve

    def day_label(self, day: int) -> str:
        return self.clock.date_label(self.calendar_day(day))

    def inside(self, times: Any, wholly: bool = True) -> NDArray[np.bool_]:
        """Which periods lie wholly, or else partly, in the times."""
        periods, step = self.clock.periods, self.clock.seconds
        found = np.zeros(2 * periods, dtype=bool)
        for low, high in _merged(span for pair in times for span in self._in_one_cycle(pair)):
            first, end = (
                (-(-low // step), high // step) if wholly else (low // step, -(-high // step))
            )
            found[max(first, 0) : max(end, 0)] = True
        return found[:periods] | (found[periods:] & self.clock.cyclic)

    def on_days(self, days: Iterable[int | str]) -> NDArray[np.bool_]:
        """Which periods lie in the working days named."""
        named = [number + self._eve for day in days for number in self._days_named(str(day))]
        periods = np.arange(self.clock.periods)
        last = self._unwrapped_day(periods[-1])
        inside = np.isin(self.day_of(periods), [n % self.days for n in named if 0 <= n <= last])
        if self.day_start is not None:  # which need not lie between two periods
            inside |= np.isin(self._unwrapped_day(periods, self.clock.seconds - 1), named)
        return inside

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

    @property
    def _wraps(self) -> bool:
        return bool(self._unwrapped_day(self.clock.periods - 1) == self.days)

    @property
    def _eve(self) -> int:
        """1 if working day 0 began on the date before the horizon's first, and else 0."""
        return int(self.day_start is not None and self.clock.origin < self.day_start)

    @property
    def _gone(self) -> int:
        """The seconds of working day 0 that lie before the horizon."""
        return 0 if self.day_start is None else (self.clock.origin - self.day_start) % DAY

    def _unwrapped_day(self, period: Any, seconds_later: int = 0) -> Any:
        return (self._gone + period * self.clock.seconds + seconds_later) // DAY

    def _days_named(self, day: str | None, since: int = 0) -> Sequence[int]:
        """Calendar days, counted from the horizon's first."""
        around = range(since - 7, self.days + 9)
        if day is None:
            return around
        form, which = day_rule(day)
        if form == "number":
            return [which]
        date, weekday = self.clock.date, self.clock.weekday
        if form == "date" and date is not None:
            return [(which - date).days]
        if form == "weekday" and weekday is not None:
            return [number for number in around if (weekday + number) % 7 == which]
        keys = "`date`" if form == "date" else "`date` or `weekday`"
        raise InputError(f"{day!r} needs the problem's {keys}; or count days, as in 'day 2'")

    def _moments(self, text: str) -> list[int]:
        """Seconds from the start of the horizon."""
        day, seconds = _parts(text)
        return [number * DAY + seconds - self.clock.origin for number in self._days_named(day)]

    def _in_one_cycle(self, pair: Any) -> list[tuple[int, int]]:
        """The occurrences, less the later days and weeks that a cycle must not fold onto itself."""
        spans, end = self._occurrences(pair), self.clock.periods * self.clock.seconds
        if isinstance(pair[0], int):
            return spans
        if _parts(pair[0])[0] is None:
            return [(low, min(high, end)) for low, high in spans if low < end]
        return [(low, high) for low, high in spans if low < end or not _recurs(pair)]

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


def _recurs(pair: Any) -> bool:
    if isinstance(pair[0], int):
        return False
    return (day := _parts(pair[0])[0]) is None or day_rule(day)[0] == "weekday"


def _merged(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return merged
