"""The automata of the rules that look only at which shift starts on each day."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import Any

from ...model.bound_rules import NO_MOST, Runs, Steady, Succession, Weekends, WeeklyDaysOff
from ...model.clock import UNLIMITED
from ...model.days import PersonDays
from .machine import Event, Machine, Moves, counts, event_of

_BROKEN = ("broken",)


class UseMachine(Machine):
    """The state says whether the person has worked yet."""

    def begin(self) -> Iterable[Any]:
        return [False]

    def sees(self, day: int, event: Event | None) -> Hashable:
        return event is not None

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        return [(state or event is not None, not state and event is not None)]


class RunMachine(Machine):
    """The state is the length of the run so far, and whether it may have begun earlier still."""

    def __init__(self, rule: Runs, days: PersonDays) -> None:
        super().__init__(rule.cost, days)
        self._rule, self._most, self._longest = rule, rule.most, rule.least
        if rule.most < UNLIMITED:
            self._most = self._longest = min(
                rule.most, len(days.open) - 1 if days.cyclic else UNLIMITED
            )
        elif days.cyclic:
            self._longest = min(rule.least, len(days.open))

    def begin(self) -> Iterable[Any]:
        return self.after_history((0, True))

    def seam(self) -> Iterable[Any]:
        return [(length, False) for length in range(self._longest + 1)]

    def sees(self, day: int, event: Event | None) -> Hashable:
        return counts(self._rule, event)

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        length, at_edge = state
        if counts(self._rule, event) != self._rule.off:
            return [((min(length + 1, self._longest), at_edge), length >= self._most)]
        return [((0, False), max(self._rule.least - length, 0) if length and not at_edge else 0)]


class SuccessionMachine(Machine):
    """The state is the number of days for which the types stay barred."""

    def __init__(self, rule: Succession, days: PersonDays) -> None:
        super().__init__(rule.cost, days)
        self._rule, self._days = rule, min(rule.days, days.open.stop - days.known)

    def begin(self) -> Iterable[Any]:
        return self.after_history(0)

    def seam(self) -> Iterable[Any]:
        return range(self._days + 1)

    def sees(self, day: int, event: Event | None) -> tuple[bool, bool]:
        return counts(self._rule, event), event is not None and event.type in self._rule.barred

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        bars, is_barred = self.sees(day, event)
        return [(self._days if bars else max(state - 1, 0), state > 0 and is_barred)]


class WeeklyDaysOffMachine(Machine):
    """The state is the days off in a row this week. Once they are enough, it stays."""

    def __init__(self, rule: WeeklyDaysOff, days: PersonDays) -> None:
        super().__init__(rule.cost, days)
        self._least = rule.least
        self._judged = {week[-1] for week, whole in days.windows("week") if whole}

    def begin(self) -> Iterable[Any]:
        return self.after_history(0)

    def sees(self, day: int, event: Event | None) -> Hashable:
        return event is None

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        return [(state if state == self._least else (state + 1) * (event is None), 0)]

    def closes(self, state: Any, day: int) -> Moves:
        if day != self.days.week_of(day)[-1]:
            return [(state, 0)]
        return [(0, day in self._judged and state < self._least)]


class WeekendMachine(Machine):
    """The state says whether this weekend is worked yet, and has a count for each quota."""

    def __init__(self, rule: Weekends, days: PersonDays) -> None:
        super().__init__(rule.cost, days)
        self._rule, self._left = rule, [quota.left for quota in rule.quotas]
        self._in_quotas: dict[int, Counter[int]] = {
            day: Counter() for weekend in rule.weekends for day in weekend
        }
        self._closing: dict[int | None, list[int]] = defaultdict(list)
        for number, quota in enumerate(rule.quotas):
            own = [day for n in quota.days for day in rule.weekends[n % len(rule.weekends)]]
            for day in own:
                self._in_quotas[day][number] += 1
            self._closing[max(own, default=None)].append(number)
        self._last_days = {weekend[-1] for weekend in rule.weekends if weekend}

    def begin(self) -> Iterable[Any]:
        return [(False, (0,) * len(self._left))]

    def sees(self, day: int, event: Event | None) -> Hashable:
        return day in self._in_quotas and counts(self._rule, event)

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        if state[0] or not self.sees(day, event):
            return [(state, 0)]
        worked, over = list(state[1]), 0
        for number, times in self._in_quotas[day].items():
            (least, most), count = self._left[number], worked[number] + times
            over += max(count - most, 0)
            worked[number] = min(
                count, least if self._rule.quotas[number].most == NO_MOST else most
            )
        return [((True, tuple(worked)), over)]

    def closes(self, state: Any, day: int) -> Moves:
        if day not in self._last_days:
            return [(state, 0)]
        closing = self._closing[day]
        worked = tuple(0 if n in closing else count for n, count in enumerate(state[1]))
        return [((False, worked), sum(max(self._left[n][0] - state[1][n], 0) for n in closing))]

    def finish(self, state: Any) -> float:
        return sum(self._left[number][0] for number in self._closing[None])


class SteadyMachine(Machine):
    """The state is the window's type, or a guess at its earliest start; None before any shift."""

    def __init__(self, rule: Steady, days: PersonDays, starts: Iterable[int]) -> None:
        super().__init__(rule.cost, days)
        self._seconds, self.reads_clock = rule.seconds, rule.seconds is not None
        self._last_days = {window.days[-1] for window in rule.windows if window.days}
        past = [days.past_by_day.get(day) for window in rule.windows[:1] for day in window.days]
        self._past = [event_of(shift) for shift in past if shift][-1:]
        moments = [*starts, *(event.moment for event in self._past if event)]
        self._times = sorted({days.timeline.time_of_day(moment) for moment in moments})

    def begin(self) -> Iterable[Any]:
        return [state for event in self._past for state, _ in self.starts(None, 0, event)] or [None]

    def sees(self, day: int, event: Event | None) -> Any:
        if event is None:
            return None
        return self.days.timeline.time_of_day(event.moment) if self.reads_clock else str(event.type)

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        if event is None or state == _BROKEN:
            return [(state, 0)]
        seen, seconds = self.sees(day, event), self._seconds
        if state is not None:
            fits = seen == state if seconds is None else 0 <= seen - state <= seconds
            return [(state, 0) if fits else (_BROKEN, 1)]
        if seconds is None:
            return [(seen, 0)]
        return [(time, 0) for time in self._times if 0 <= seen - time <= seconds]

    def closes(self, state: Any, day: int) -> Moves:
        return [(None if day in self._last_days else state, 0)]
