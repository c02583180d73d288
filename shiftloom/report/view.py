"""A schedule arranged for drawing: what each mark means, which day it is on, what is short."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from string import ascii_uppercase
from typing import Literal, NamedTuple

import numpy as np

from ..model.clock import DAY
from ..model.cover import Counts, cover_of, people_at_work
from ..model.pay import paid_seconds
from ..model.problem import Problem, clock_of, people_of, timeline_of
from ..model.schedule import Schedule, Segment, Shift, joined
from ..model.shift_type import ShiftType, off_duty_pauses
from .changes import Change, changes_of
from .wording import dated_span, day_name, has_days

# The palette of Okabe and Ito, which colour-blind eyes tell apart, each with a colour for text.
# Its vermilion is kept for shortages.
COLOURS = (
    ("#0072b2", "#ffffff"),
    ("#e69f00", "#000000"),
    ("#009e73", "#000000"),
    ("#cc79a7", "#000000"),
    ("#56b4e9", "#000000"),
    ("#f0e442", "#000000"),
)
TASK_COLOUR = ("#3b4252", "#ffffff")
_MOST_SHIFTS_OF_A_SMALL_PLAN = 40
_TICK_SECONDS = (60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 7 * DAY, 28 * DAY)


class Mark(NamedTuple):
    """`number` counts the activities. Beside its colour, each mark has a letter."""

    kind: Literal["activity", "task", "pause", "off duty"]
    letter: str
    number: int = 0


class Shortage(NamedTuple):
    activity: str
    start: int
    end: int
    most: int
    total: int

    def text(self, problem: Problem) -> str:
        extent = f"up to {self.most}" if self.most > 1 and self.end - self.start > 1 else self.most
        return f"{self.activity}, {dated_span(problem, self.start, self.end)}, by {extent}"


class Line(NamedTuple):
    """Equal shifts, and the number in the schedule of the first."""

    number: int
    shift: Shift
    copies: int


@dataclass(frozen=True)
class Panel:
    """Shifts that share an axis."""

    title: str
    start: int
    end: int
    lines: list[Line]


class View:
    def __init__(self, problem: Problem, shifts: Schedule) -> None:
        self.problem, self.shifts, self.clock = problem, shifts, clock_of(problem)
        self.demand: Counts = cover_of(problem).demand
        self.people: Counts = people_at_work(problem, shifts)
        self.short: Counts = np.maximum(self.demand - self.people, 0)
        self.marks = _marks(problem, shifts)
        self._types: dict[str | None, ShiftType] = {t.name: t for t in problem.shift_types}
        self._pauses = {pause.name for rules in problem.shift_types for pause in rules.pauses}
        self._pauses |= {name for name, mark in self.marks.items() if mark.kind == "pause"}
        self.off_duty = off_duty_pauses(problem.shift_types)
        self.timeline = timeline_of(problem)
        self.wages = {person.name: person.wage for person in people_of(problem)}
        self.is_large = len(shifts) > _MOST_SHIFTS_OF_A_SMALL_PLAN
        self._wraps = self.clock.cyclic and not has_days(problem)

    @cached_property
    def days(self) -> list[int]:
        """The working days, and any others on which an edited schedule has a shift."""
        days = {*range(self.timeline.days), *map(self.day_of, self.shifts)}
        return sorted(days, key=self.timeline.calendar_day)

    @cached_property
    def by_person(self) -> dict[str, list[Shift]]:
        """The employees in their order, then any others whom the schedule names."""
        own: dict[str, list[Shift]] = {person.name: [] for person in self.problem.employees}
        for shift in self.shifts:
            if shift.employee:
                own.setdefault(shift.employee, []).append(shift)
        return own

    @cached_property
    def changes(self) -> list[Change] | None:
        """None unless the schedule is a re-plan of an earlier one."""
        return changes_of(self.problem, self.shifts)

    def is_pause(self, name: str) -> bool:
        """The name may be from an earlier schedule, and so have no mark."""
        return name in self._pauses

    def day_of(self, shift: Shift) -> int:
        return int(self.timeline.day_of(shift.start))

    def seconds_into_day(self, shift: Shift) -> int:
        begins = self.clock.origin if self.timeline.day_start is None else self.timeline.day_start
        return (self.clock.origin + shift.start * self.clock.seconds - begins) % DAY

    def hours_worked(self, shifts: Iterable[Shift]) -> float:
        parts = (part for shift in shifts for part in shift.segments)
        return self.hours(sum(p.length for p in parts if not self.is_pause(p.activity)))

    def hours_paid(self, shifts: Iterable[Shift]) -> float:
        """What wages and contracts count. A shift of no known type counts as its work."""
        each = (
            paid_seconds(self._types[shift.type], self.clock, shift) / 3600
            if shift.type in self._types
            else self.hours_worked([shift])
            for shift in shifts
        )
        return sum(each, 0.0)

    @cached_property
    def pay_differs(self) -> bool:
        """Whether some shift is paid for other hours than its work."""
        return any(abs(self.hours_paid([s]) - self.hours_worked([s])) > 1e-9 for s in self.shifts)

    def tasks_done(self) -> list[tuple[int, Shift, Segment]]:
        """In time order, each after its shift's number and its shift."""
        runs = ((n, s, run) for n, s in enumerate(self.shifts, 1) for run in joined(s.segments))
        tasks = (item for item in runs if self.marks[item[2].activity].kind == "task")
        return sorted(tasks, key=lambda item: item[2].start)

    def hours(self, periods: float) -> float:
        return float(periods) * self.clock.seconds / 3600

    def busy_span(self) -> tuple[int, int]:
        """The horizon without the ends in which there is neither demand nor work."""
        busy = np.flatnonzero((self.demand + self.people).any(axis=0))
        if self.clock.cyclic or not len(busy):
            return 0, self.clock.periods
        starts, ends = [s.start for s in self.shifts], [s.end for s in self.shifts]
        return min([int(busy[0]), *starts]), max([int(busy[-1]) + 1, *ends])

    def panels(self) -> list[Panel]:
        """One for each day on which a shift starts, all over the same hours."""
        lines = sorted(self._lines(), key=lambda line: line.shift.start)
        if not has_days(self.problem) or self.clock.seconds >= DAY:
            return [Panel("", *self.busy_span(), lines)] if lines else []
        # A day is known by its first period, since a cycle may both begin and end in it.
        days: dict[int, list[Line]] = {}
        for line in lines:
            first = line.shift.start - self.seconds_into_day(line.shift) // self.clock.seconds
            days.setdefault(first, []).append(line)
        spans = [(s.start - first, s.end - first) for first in days for _, s, _ in days[first]]
        low, high = min((s for s, _ in spans), default=0), max((e for _, e in spans), default=0)
        return [
            Panel(day_name(self.problem, self.day_of(own[0].shift)), first + low, first + high, own)
            for first, own in days.items()
        ]

    def _lines(self) -> list[Line]:
        """In a large plan, equal shifts share a line."""
        lines: dict[Shift | int, Line] = {}
        for number, shift in enumerate(self.shifts, 1):
            line = lines.get(key := shift if self.is_large else number, Line(number, shift, 0))
            lines[key] = line._replace(copies=line.copies + 1)
        return list(lines.values())

    def pieces(self, shift: Shift) -> Iterator[tuple[Segment, int, int]]:
        """Each segment on duty, with where to draw it. On a cyclic day, it may come in two."""
        periods = self.clock.periods
        for part in (part for part in shift.segments if part.activity not in self.off_duty):
            if not self._wraps or part.start < periods:
                yield part, part.start, min(part.end, periods) if self._wraps else part.end
            if self._wraps and part.end > periods:
                yield part, max(part.start - periods, 0), part.end - periods

    def shortages(self) -> list[Shortage]:
        """Each run of periods in which an activity is short, earliest first."""
        found = []
        for activity, short in zip(self.problem.activities, self.short, strict=True):
            edges = np.flatnonzero(np.diff(short > 0, prepend=False, append=False))
            for start, end in edges.reshape(-1, 2).tolist():
                lack = short[start:end]
                found.append(Shortage(activity.name, start, end, int(lack.max()), int(lack.sum())))
        return sorted(found, key=lambda shortage: shortage.start)

    def ticks(self, start: int, end: int, most: int) -> Iterator[tuple[float, int]]:
        """At most about `most` round times, as a share of the axis and in seconds from day 1."""
        first, length = (
            self.clock.origin + start * self.clock.seconds,
            (end - start) * self.clock.seconds,
        )
        least = max(length / most, min(self.clock.seconds, 3600))
        step = next((step for step in _TICK_SECONDS if step >= least), int(least // DAY + 1) * DAY)
        for seconds in range(first + -first % step, first + length, step):
            yield (seconds - first) / length, seconds


def _marks(problem: Problem, shifts: Schedule) -> dict[str, Mark]:
    marks: dict[str, Mark] = {}
    taken: set[str] = set()
    for number, activity in enumerate(problem.activities):
        own = (c for c in activity.name.upper() if c.isascii() and c.isalnum())
        # Names such as a1, a2 and a3 are told apart by their last character.
        last = [activity.name[-1]] if activity.name[-1] in "0123456789" else []
        choices = chain(last, own, ascii_uppercase, (f"#{n}" for n in count(number + 1)))
        taken.add(letter := next(choice for choice in choices if choice not in taken))
        marks[activity.name] = Mark("activity", letter, number)
    others = {task.name: Mark("task", "*") for task in problem.tasks}
    others |= dict.fromkeys(off_duty_pauses(problem.shift_types), Mark("off duty", " "))
    for part in (part for shift in shifts for part in shift.segments):
        marks.setdefault(part.activity, others.get(part.activity, Mark("pause", ".")))
    return marks
