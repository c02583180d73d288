"""The automata of the rules on the time between shifts.

A day's start is read before its ends, so a state counts the shifts that are open: two, where a
start has been read before the end of the previous night's shift.
"""

from collections.abc import Hashable, Iterable
from typing import Any

from ...model.bound_rules import Rest, WeeklyRest
from ...model.days import PersonDays
from ...model.measure import HOUR
from .layers import require_room
from .machine import Event, Machine, Moves, counts, event_of

_RESTED, _AT_WORK = "rested", "at work"


class _Timed(Machine):
    timed = reads_clock = True

    def sees(self, day: int, event: Event | None) -> Hashable:
        return event and event.moment


class WeeklyRestMachine(_Timed):
    """The state is the open shifts, and since when the person has been free this week.

    The rest is a day or more, so it never lies between an end and a start on one day.
    """

    def __init__(self, rule: WeeklyRest, days: PersonDays) -> None:
        super().__init__(rule.cost, days)
        self._periods = rule.periods
        self._judged = {week for week, whole in days.windows("week") if whole}

    def begin(self) -> Iterable[Any]:
        return [(0, self._week_begins(self.days.open.start))]

    def _week_begins(self, day: int) -> Any:
        if (week := self.days.week_of(day)) not in self._judged:
            return _RESTED
        since = self.days.periods(week).start
        for shift in self.days.past:
            if shift.start - since >= self._periods:
                return _RESTED
            since = max(since, shift.end)
        return since

    def _at(self, since: Any, moment: int) -> Any:
        return _RESTED if isinstance(since, int) and moment - since >= self._periods else since

    def under_way(self, state: Any, is_so: bool) -> Moves:
        return [((1, _RESTED if state[1] == _RESTED else _AT_WORK) if is_so else state, 0)]

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        if event is None:
            return [(state, 0)]
        has_rested = self._at(state[1], event.moment) == _RESTED
        return [((state[0] + 1, _RESTED if has_rested else _AT_WORK), 0)]

    def sees_end(self, event: Event | None) -> Hashable:
        return event and event.moment

    def ends(self, state: Any, day: int, event: Event | None) -> Moves:
        shifts, since = state
        if event is None:
            return [(state, 0)]
        since = event.moment if shifts == 1 and since != _RESTED else since
        return [((shifts - 1, since), 0)] if shifts else []

    def closes(self, state: Any, day: int) -> Moves:
        shifts, since = state[0], self._at(state[1], self.days.timeline.day_begins(day + 1))
        if shifts > 1:
            return []
        if day != self.days.week_of(day)[-1]:
            return [((shifts, since), 0)]
        fresh = self._week_begins(day + 1)
        return [((shifts, _AT_WORK if shifts and fresh != _RESTED else fresh), since != _RESTED)]


class SoftRestMachine(_Timed):
    """The state is the open shifts, and a time since the day began: with none open, when the
    person has rested; with two, when the second started."""

    def __init__(self, rule: Rest, days: PersonDays) -> None:
        super().__init__(rule.cost, days)
        self._rule, self._begins = rule, days.timeline.day_begins
        self._hours = days.timeline.clock.seconds / HOUR

    def begin(self) -> Iterable[Any]:
        last = max(self.days.past, key=lambda shift: shift.end, default=None)
        if last is None or not counts(self._rule, event_of(last)):
            return [(0, 0)]
        return [(0, max(last.end + self._rule.periods - self._begins(self.days.open.start), 0))]

    def seam(self) -> Iterable[Any]:
        require_room(self._rule.periods)
        return [(1, 0), *((0, rested) for rested in range(self._rule.periods + 1))]

    def under_way(self, state: Any, is_so: bool) -> Moves:
        return [(state, 0)] if state[0] == is_so else []

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        if event is None:
            return [(state, 0)]
        start = event.moment - self._begins(day)
        return [((2, start), 0) if state[0] else ((1, 0), self._short(state[1], start))]

    def sees_end(self, event: Event | None) -> Hashable:
        return event and (event.moment if counts(self._rule, event) else "other")

    def ends(self, state: Any, day: int, event: Event | None) -> Moves:
        if event is None or not state[0]:
            return [(state, 0)] if event is None else []
        rested = (event.moment - self._begins(day) + self._rule.periods) * counts(self._rule, event)
        return [((0, rested), 0) if state[0] == 1 else ((1, 0), self._short(rested, state[1]))]

    def closes(self, state: Any, day: int) -> Moves:
        length = self._begins(day + 1) - self._begins(day)
        return [((state[0], max(state[1] - length, 0)), 0)] if state[0] < 2 else []

    def _short(self, rested: int, start: int) -> float:
        return max(rested - start, 0) * self._hours
