"""The days that a person's rules look at: those of the horizon, and those of their history."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .rule import window_days
from .schedule import Shift
from .timeline import Timeline


class Window(NamedTuple):
    """Days that are judged together. A least holds only if the window is `whole`."""

    days: range
    whole: bool


@dataclass(frozen=True)
class PersonDays:
    """Days before the horizon have negative numbers, as have the periods of the shifts in `past`.

    Nothing is `known` before that day. On a cyclic horizon, days and periods count on past the
    end, and stand for those of the first lap.
    """

    timeline: Timeline
    known: int = 0
    past: tuple[Shift, ...] = ()

    @cached_property
    def past_by_day(self) -> dict[int, Shift]:
        return {self.timeline.day_of(shift.start): shift for shift in self.past}

    @cached_property
    def open(self) -> range:
        """The days to be planned. A cycle of whole weeks is read from a Monday."""
        if self._has_whole_weeks:
            return range(monday := -self.timeline.weekday_of(0) % 7, monday + self.timeline.days)
        return range(int(0 in self.past_by_day), self.timeline.days)

    @property
    def cyclic(self) -> bool:
        return self.timeline.clock.cyclic

    def folded(self, day: int) -> int:
        return day % self.timeline.days if self.cyclic else day

    def week_of(self, day: int) -> range:
        monday = day - self.timeline.weekday_of(day)
        return range(monday, monday + 7)

    def windows(self, per: str | None) -> list[Window]:
        """Those with a day to be planned, cut to the days that are known."""
        days, length = self.open, window_days(per)
        if per == "week":
            return [self._cut(week) for week in dict.fromkeys(map(self.week_of, days))]
        if length is None:
            return [Window(days, True)]
        if self.cyclic:
            firsts = days if length % len(days) else days[:1]
            return [Window(range(first, first + length), True) for first in firsts]
        firsts = range(max(self.known, days.start - length + 1), days.stop - length + 1)
        return [self._cut(range(first, first + length)) for first in firsts or [self.known]]

    def periods(self, days: range) -> range:
        if self.cyclic and days == self.open:  # which need not be whole days
            first = self.timeline.day_begins(days.start)
            return range(first, first + self.timeline.clock.periods)
        return range(self.timeline.day_begins(days.start), self.timeline.day_begins(days.stop))

    def label(self, day: int) -> str:
        if day < 0 and self.timeline.clock.date is None:
            return f"{-day} day{'s' * (day < -1)} before the horizon"
        return self.timeline.day_label(self.folded(day))

    @property
    def _has_whole_weeks(self) -> bool:
        return self.cyclic and self.timeline.days % 7 == 0

    def _cut(self, days: range) -> Window:
        inside = range(max(days.start, self.known), min(days.stop, self.open.stop))
        return Window(inside, inside == days)
