"""The roster as rows by days, in words, for a page or a worksheet to lay out."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from typing import Literal, NamedTuple

from ..model.clock import duration_text
from ..model.schedule import Shift, joined
from .view import View
from .wording import clock_span, clock_time, shift_span, times

_WEEK = 7


class Phrase(NamedTuple):
    """`activity` is the activity or task that a role is on."""

    kind: Literal["time", "role", "pause", "news"]
    text: str
    activity: str = ""


class Row(NamedTuple):
    """For each day, the shifts that start on it, each with the number of people who work it."""

    label: str
    cells: list[Counter[Shift]]

    @property
    def shifts(self) -> list[Shift]:
        return [shift for cell in self.cells for shift in cell.elements()]


def weeks_of(view: View) -> list[list[int]]:
    return [view.days[first : first + _WEEK] for first in range(0, len(view.days), _WEEK)]


def role_and_pause_phrases(
    view: View, shift: Shift, fixed_pauses: Container[str] = ()
) -> Iterator[Phrase]:
    """The roles, each but the first after its start; then the pauses, fixed ones by their start."""
    problem, role, pauses = view.problem, None, defaultdict(list)
    for run in (run for run in joined(shift.segments) if run.activity not in view.off_duty):
        start, span = clock_time(problem, run.start), clock_span(problem, run.start, run.end)
        if view.is_pause(run.activity):
            pauses[run.activity].append(start if run.activity in fixed_pauses else span)
        elif run.activity != role:
            since = "" if role is None else f"{start} "
            yield Phrase("role", since + run.activity, role := run.activity)
    for name, moments in pauses.items():
        yield Phrase("pause", f"{', '.join(moments)} {name}")


class Grid:
    """A row for each person. With no names, each day lists its different shifts downwards."""

    def __init__(self, view: View) -> None:
        self.view, self.named = view, bool(view.by_person)
        self.on_day: dict[int, Counter[Shift]] = defaultdict(Counter)
        for shift in sorted(view.shifts, key=lambda shift: (shift.start, shift.end)):
            self.on_day[view.day_of(shift)][shift] += 1
        lengths = defaultdict(set)
        for part in (part for shift in view.shifts for part in joined(shift.segments)):
            if view.marks[part.activity].kind == "pause":
                lengths[part.activity].add(part.length * view.clock.seconds)
        # A pause that is always as long is explained once, and shown by its start alone.
        self._fixed_pauses = {name: own.pop() for name, own in lengths.items() if len(own) == 1}
        named = [change for change in view.changes or () if change.employee]
        self._news = {view.shifts[c.number - 1]: c.kind for c in named if c.number}
        self._cancelled = {(c.employee, c.day) for c in named if c.now is None}

    def day_off(self, name: str, day: int) -> str:
        """What a cell with no shift says."""
        return "off (cancelled)" if (name, day) in self._cancelled else "off" * self.named

    def rows(self, days: list[int]) -> list[Row]:
        rows = {name: Row(name, [Counter() for _ in days]) for name in self.view.by_person}
        for column, day in enumerate(days):
            for place, (shift, count) in enumerate(self.on_day[day].items(), 1):
                label = (shift.employee or "(no name)") if self.named else str(place)
                if label not in rows:
                    rows[label] = Row(label, [Counter() for _ in days])
                rows[label].cells[column][shift] = count
        return list(rows.values())

    def phrases(self, shift: Shift, count: int = 1) -> Iterator[Phrase]:
        """The hours, the roles and the pauses, and whether a re-plan has brought the shift."""
        yield Phrase("time", times(count) + shift_span(self.view.problem, shift))
        yield from role_and_pause_phrases(self.view, shift, self._fixed_pauses)
        if news := self._news.get(shift):
            yield Phrase("news", news)

    def key(self) -> str:
        """How to read the cells."""
        lengths = (f"{name} {duration_text(n)}" for name, n in self._fixed_pauses.items())
        pauses = f"Pauses: {', '.join(lengths)}. " * bool(self._fixed_pauses)
        hours = (
            "Hours leave out pauses" + ", and differ from the hours paid" * self.view.pay_differs
        )
        return f"The time before a role or pause is when it begins. {pauses}{hours}."
