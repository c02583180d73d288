"""The plain check of one person's rules, straight from their meaning and with no automaton."""

from collections.abc import Callable, Iterator, Sequence
from functools import singledispatchmethod
from itertools import groupby, pairwise
from typing import NamedTuple

from .bound_rules import (
    Amount,
    BoundRule,
    DayPattern,
    Quota,
    Rest,
    Runs,
    Steady,
    Succession,
    Weekends,
    WeeklyDaysOff,
    WeeklyRest,
)
from .clock import UNLIMITED, duration_text
from .day_patterns import fits_cycle, fits_stretch, fitting_tail
from .days import PersonDays
from .measure import HOUR
from .rule_words import joined_by_or, narrowing
from .schedule import Shift


class Breach(NamedTuple):
    """What follows the person's name in a message, and how many times the rule's cost it is."""

    text: str
    units: float = 1


class RosterJudge:
    """The breaches in one person's shifts, whose segments must be in order."""

    def __init__(self, days: PersonDays, shifts: Sequence[Shift]) -> None:
        self._days, self._clock = days, days.timeline.clock
        self._shifts = sorted(shifts, key=lambda shift: shift.start)
        self._by_day = days.past_by_day | {days.timeline.day_of(s.start): s for s in shifts}

    def _on(self, day: int) -> Shift | None:
        return self._by_day.get(self._days.folded(day))

    def _when(self, days: range) -> str:
        first, last = self._days.label(days[0]), self._days.label(days[-1])
        return f"on {first}" if len(days) == 1 else f"from {first} to {last}"

    def gaps(self) -> Iterator[tuple[Shift, Shift, int]]:
        """Each shift to be judged, with the one before it and the periods between them."""
        last = max(self._days.past, key=lambda shift: shift.end, default=None)
        for before, after in pairwise([*filter(None, [last]), *self._shifts]):
            yield before, after, after.start - before.end
        if self._clock.cyclic and self._shifts:
            before, after = self._shifts[-1], self._shifts[0]
            yield before, after, after.start + self._clock.periods - before.end

    @singledispatchmethod
    def breaches(self, rule: BoundRule) -> Iterator[Breach]:
        raise NotImplementedError(type(rule))

    @breaches.register
    def _amount(self, rule: Amount) -> Iterator[Breach]:
        measure, in_all = rule.measure, rule.rule.per in (None, "horizon")
        for quota in rule.quotas:
            new = measure.of(self._shifts, self._days.periods(quota.days))
            for word, limit, miss in _misses(quota, new):
                when = "in all" if in_all else self._when(quota.days)
                done = measure.text(quota.past + new) + narrowing(rule.rule, self._clock)
                limit_text = duration_text(limit) if measure.of_work else limit
                yield Breach(
                    f"works {done} {when}; the {word} is {limit_text}", miss / measure.unit
                )

    @breaches.register
    def _weekends(self, rule: Weekends) -> Iterator[Breach]:
        worked = [any(rule.counts(self._on(day)) for day in own) for own in rule.weekends]
        for quota in rule.quotas:
            new = sum(worked[place % len(worked)] for place in quota.days)
            for word, limit, miss in _misses(quota, new):
                count, when = quota.past + new, "in all"
                if rule.rule.per not in (None, "horizon"):
                    last = max(day for n in quota.days for day in rule.weekends[n % len(worked)])
                    when = f"in the {rule.rule.per} up to {self._days.label(last)}"
                done = f"{count} weekend{'s' * (count != 1)}{narrowing(rule.rule, self._clock)}"
                yield Breach(f"works {done} {when}; the {word} is {limit}", miss)

    @breaches.register
    def _runs(self, rule: Runs) -> Iterator[Breach]:
        days = self._days
        verb, kind = ("has", " off") if rule.off else ("works", "")
        if rule.rule.shift_types:
            kind = f" of {joined_by_or(rule.rule.shift_types)} shifts"
        read = range(days.known, days.open.stop)
        if days.cyclic:
            breaks = [day for day in days.open if not rule.goes_on(self._on(day))]
            if not breaks and rule.most < UNLIMITED:
                every = (
                    "has every day of the cycle off"
                    if rule.off
                    else "works on every day of the cycle"
                )
                yield Breach(f"{every}; the most{kind} in a row is {rule.most}", len(days.open))
            read = range(breaks[0], breaks[0] + len(days.open) + 1) if breaks else range(0)
        for run in _runs_of(read, lambda day: rule.goes_on(self._on(day))):
            planned = len(run) if days.cyclic else run.stop - max(run.start, days.open.start)
            length = f"{len(run)} day{'s' * (len(run) > 1)}{kind}"
            text = f"{verb} {length} in a row from {days.label(run.start)}"
            if (over := min(len(run) - rule.most, planned)) > 0:
                yield Breach(f"{text}; the most is {rule.most}", over)
            may_go_on = run.start == read.start or run.stop == read.stop
            if len(run) < rule.least and planned >= 0 and not may_go_on:
                yield Breach(f"{text}; the least is {rule.least}", rule.least - len(run))

    @breaches.register
    def _weekly_days_off(self, rule: WeeklyDaysOff) -> Iterator[Breach]:
        for week in self._whole_weeks():
            longest = max(map(len, _runs_of(week, lambda day: self._on(day) is None)), default=0)
            if longest < rule.least:
                yield Breach(f"does not have {rule.least} days off in a row {self._when(week)}")

    @breaches.register
    def _succession(self, rule: Succession) -> Iterator[Breach]:
        for day in self._days.open:
            if (shift := self._on(day)) is not None and shift.type in rule.barred:
                before = range(day - 1, day - 1 - min(rule.days, self._reach), -1)
                for other in [other for other in before if rule.counts(self._on(other))][:1]:
                    earlier = self._by_day[self._days.folded(other)].type
                    yield Breach(
                        f"works {shift.type} on {self._days.label(day)}, which may not follow "
                        f"{earlier} on {self._days.label(other)}"
                    )

    @property
    def _reach(self) -> int:
        return self._days.open.stop - self._days.known

    @breaches.register
    def _rest(self, rule: Rest) -> Iterator[Breach]:
        clock = self._clock
        for before, after, gap in self.gaps():
            if rule.counts(before) and 0 <= gap < rule.periods:
                kind = f" after the {before.type} shift and" * (rule.types is not None)
                yield Breach(
                    f"rests {clock.duration(gap)}{kind} before the shift at "
                    f"{clock.label(after.start)}; the least is {clock.duration(rule.periods)}",
                    (rule.periods - gap) * clock.seconds / HOUR,
                )

    @breaches.register
    def _weekly_rest(self, rule: WeeklyRest) -> Iterator[Breach]:
        clock = self._clock
        laps = [lap * clock.periods for lap in ((-2, -1, 0, 1, 2) if clock.cyclic else (0,))]
        shifts = (*self._days.past, *self._shifts)
        spans = sorted((shift.start + lap, shift.end + lap) for shift in shifts for lap in laps)
        for week in self._whole_weeks():
            periods = self._days.periods(week)
            free_since, longest = periods.start, 0
            for start, end in [*spans, (periods.stop, periods.stop)]:
                longest = max(longest, min(start, periods.stop) - free_since)
                free_since = max(free_since, end)
            if longest < rule.periods:
                yield Breach(
                    f"rests at most {clock.duration(longest)} at a time {self._when(week)}; the "
                    f"weekly rest is {clock.duration(rule.periods)}"
                )

    @breaches.register
    def _steady(self, rule: Steady) -> Iterator[Breach]:
        timeline = self._days.timeline
        for window, _ in rule.windows:
            worked = [(day, shift) for day in window if (shift := self._on(day))]
            # Of the history, only its last shift sets the tone.
            shifts = [shift for day, shift in worked if day < self._days.open.start][-1:]
            shifts += [shift for day, shift in worked if day >= self._days.open.start]
            if rule.seconds is None:
                if len(types := dict.fromkeys(str(shift.type) for shift in shifts)) > 1:
                    yield Breach(f"works {' and '.join(types)} {self._when(window)}; one type only")
                continue
            starts = [timeline.time_of_day(shift.start) for shift in shifts] or [0]
            if (spread := max(starts) - min(starts)) > rule.seconds:
                yield Breach(
                    f"has starts {duration_text(spread)} apart {self._when(window)}; the most is "
                    f"{duration_text(rule.seconds)}"
                )

    @breaches.register
    def _pattern(self, rule: DayPattern) -> Iterator[Breach]:
        days = self._days
        word = [rule.symbol(self._on(day)) for day in days.open]
        past = [rule.symbol(self._on(day)) for day in range(days.known, days.open.start)]
        if not (
            fits_cycle(rule.expression, word)
            if days.cyclic
            else fits_stretch(rule.expression, [*fitting_tail(rule.expression, past), *word])
        ):
            yield Breach(f"has days that do not follow the pattern {rule.rule.pattern!r}")

    def _whole_weeks(self) -> list[range]:
        return [week for week, whole in self._days.windows("week") if whole]


def _misses(quota: Quota, new: int) -> Iterator[tuple[str, int, int]]:
    least, most = quota.left
    if new < least:
        yield "least", quota.least, least - new
    if new > most:
        yield "most", quota.most, new - most


def _runs_of(days: range, holds: Callable[[int], bool]) -> Iterator[range]:
    for is_run, group in groupby(days, holds):
        if is_run:
            run = list(group)
            yield range(run[0], run[-1] + 1)
