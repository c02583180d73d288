"""Durations and times of day in words, and their meaning in periods."""

import datetime
import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

DAY = 24 * 3600
UNLIMITED = 1 << 30
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_UNITS = {"d": DAY, "h": 3600, "m": 60, "s": 1}
_PART = re.compile(
    r"(\d{1,9}(?:\.\d{1,9})?) ?(days?|d|hours?|hrs?|h|minutes?|mins?|m|seconds?|secs?|s) ?"
)
_TIME = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")


@lru_cache(maxsize=4096)
def duration_seconds(text: str) -> int:
    """Seconds in a duration such as `15min`, `4h`, `5h45` or `1.5 hours`."""
    words = text.strip().lower()
    if re.fullmatch(r"\d+ ?h ?[0-5]\d", words):
        words += "min"
    parts = [(float(number), unit[0]) for number, unit in _PART.findall(words)]
    if not words or _PART.sub("", words) or len({unit for _, unit in parts}) < len(parts):
        raise InputError(f"{text!r} is not a duration; write it like '15min', '4h' or '5h45'")
    return round(sum(number * _UNITS[unit] for number, unit in parts))


@lru_cache(maxsize=4096)
def time_seconds(text: str) -> int:
    """Seconds after midnight of a time from `00:00` to `24:00`."""
    match = _TIME.fullmatch(text.strip())
    seconds = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0) if match else -1
    if not 0 <= seconds <= DAY:
        raise InputError(f"{text!r} is not a time of day; write it like '09:00' or '17:30'")
    return seconds


def weekday_number(text: str) -> int | None:
    """0 for `Mon` or `Monday`, up to 6; none for what is not a weekday."""
    word = text.strip().capitalize()
    named = (n for n, name in enumerate(WEEKDAYS) if len(word) >= 3 and name.startswith(word))
    return next(named, None)


def duration_text(seconds: int) -> str:
    hours, minutes, rest = seconds // 3600, seconds // 60 % 60, seconds % 60
    if hours and not rest:
        return f"{hours}h{minutes:02}" if minutes else f"{hours}h"
    return f"{seconds}s" if rest else f"{minutes}min"


def time_text(seconds: int) -> str:
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
    return f"{text}:{seconds % 60:02}" if seconds % 60 else text


@lru_cache(maxsize=4096)
def _span(low: Any, high: Any, seconds: int) -> tuple[int, int]:
    least = -(-duration_seconds(low) // seconds) if isinstance(low, str) else low or 0
    most = duration_seconds(high) // seconds if isinstance(high, str) else high
    most = UNLIMITED if most is None else most
    if least > most:
        period = duration_text(seconds)
        raise InputError(f"no whole number of {period} periods lies from {low} to {high}")
    return min(least, UNLIMITED), min(most, UNLIMITED)


@dataclass(frozen=True)
class Clock:
    """A horizon of equal periods. Times are wall-clock, so every day has 24 hours.

    It begins `origin` seconds after midnight, on `date` and `weekday` (0 for Monday) if known.
    """

    periods: int
    seconds: int
    origin: int = 0
    cyclic: bool = False
    date: datetime.date | None = None
    weekday: int | None = None

    def span(self, limits: Any) -> tuple[int, int]:
        """Least and most periods of a range of durations, rounded inwards."""
        if limits is None:
            return 0, UNLIMITED
        return _span(limits[0], limits[1], self.seconds)

    def within(self, window: Any, moments: Any, ending: bool = False) -> NDArray[np.bool_]:
        """Which period boundaries lie in a window, both of whose ends count, or in one of several.

        With `ending`, a boundary closes the period before it: midnight is then the end of a
        day, and not the start of the next.
        """
        at = np.asarray(moments, dtype=np.int64)
        if window is None:
            return np.ones(at.shape, dtype=bool)
        if isinstance(window[0], tuple):
            return np.asarray(np.any([self.within(one, at, ending) for one in window], axis=0))
        at = self._in_first_cycle(at, ending)
        low, high = window
        if not isinstance(low, str) and not isinstance(high, str):
            return (at >= (low or 0)) & (at <= (UNLIMITED if high is None else high))
        first = int(ending) if low is None else time_seconds(low)
        last = DAY - 1 + ending if high is None else time_seconds(high)
        width = last - first if last >= first else last - first + DAY
        return (self.origin + at * self.seconds - first) % DAY <= width

    def on_grid(self, grid: Any, moments: Any, ending: bool = False) -> NDArray[np.bool_]:
        """Which period boundaries lie a whole number of such durations after midnight."""
        at = self._in_first_cycle(np.asarray(moments, dtype=np.int64), ending)
        step = 1 if grid is None else self.seconds_in(grid)
        return np.asarray((self.origin + at * self.seconds) % DAY % step == 0)

    def seconds_in(self, duration: int | str) -> int:
        return duration_seconds(duration) if isinstance(duration, str) else duration * self.seconds

    def _in_first_cycle(self, at: NDArray[np.int64], ending: bool) -> NDArray[np.int64]:
        return (at - ending) % self.periods + ending if self.cyclic else at

    def inside(self, intervals: Any, wholly: bool = True) -> NDArray[np.bool_]:
        """Which periods lie wholly, or else partly, in intervals that exclude their end."""
        found = np.zeros(self.periods, dtype=bool)
        starts = self.origin + np.arange(self.periods) * self.seconds
        for low, high in intervals:
            if isinstance(low, int):
                found[low:high] = True
                continue
            first = time_seconds(low)
            width = (time_seconds(high) - first) % DAY or DAY
            since = (starts - first) % DAY
            if wholly:
                found |= (since + self.seconds <= width) | (width == DAY)
            else:
                found |= (since < width) | (since + self.seconds > DAY)
        return found

    def label(self, moment: int) -> str:
        """A period boundary as a time of day, with the day where the horizon has several."""
        if (text := self._labels.get(moment)) is None:
            text = self._labels[moment] = self._label(moment)
        return text

    @cached_property
    def _labels(self) -> dict[int, str]:
        return {}

    def _label(self, moment: int) -> str:
        if self.cyclic and moment > self.periods:
            moment %= self.periods
        day, seconds = divmod(self.origin + moment * self.seconds, DAY)
        if self.periods * self.seconds <= DAY:
            return "24:00" if day == 1 and not seconds else time_text(seconds)
        return f"{self.date_label(day)} {time_text(seconds)}"

    def date_label(self, day: int) -> str:
        """The calendar day so many after the first: `Tue 2026-03-03`, `Tue` or `day 2`."""
        if self.weekday is None:
            return f"day {day + 1}"
        name = WEEKDAYS[(self.weekday + day) % 7][:3]
        if self.date and 1 <= self.date.toordinal() + day <= datetime.date.max.toordinal():
            return f"{name} {self.date + datetime.timedelta(days=day)}"
        return name if self.periods * self.seconds <= 7 * DAY else f"{name} (day {day + 1})"

    def duration(self, periods: int) -> str:
        return duration_text(periods * self.seconds)
