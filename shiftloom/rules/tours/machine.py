"""What the automaton of one rule reads, and how it answers."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

from ...model.bound_rules import BoundRule
from ...model.days import PersonDays
from ...model.schedule import Shift


class Event(NamedTuple):
    """A shift of a type starts, or ends, at a period that may count on round a cycle."""

    type: str | None
    moment: int


Moves = Iterable[tuple[Any, float]]  # next states, each with the units by which the rule is broken


class Machine:
    """Each day it reads the shift that `starts`, if any, and then the day `closes`.

    One that is `timed` also reads, between the two, each shift that `ends` that day; and on a
    cycle it is first told whether a shift is `under_way`.
    """

    timed = False
    reads_clock = False  # whether `sees` looks at the moment

    def __init__(self, cost: float | None, days: PersonDays) -> None:
        self.cost, self.days = cost, days

    def begin(self) -> Iterable[Any]:
        """The states before the first day to be planned."""
        raise NotImplementedError

    def seam(self) -> Iterable[Any] | None:
        """On a cycle, the states to guess from, of which a lap must end in the one it began in."""
        return None

    def sees(self, day: int, event: Event | None) -> Hashable:
        """Starts that look the same have the same moves."""
        raise NotImplementedError

    def starts(self, state: Any, day: int, event: Event | None) -> Moves:
        raise NotImplementedError

    def sees_end(self, event: Event | None) -> Hashable:
        return None

    def ends(self, state: Any, day: int, event: Event | None) -> Moves:
        return [(state, 0)]

    def under_way(self, state: Any, is_so: bool) -> Moves:
        return [(state, 0)]

    def closes(self, state: Any, day: int) -> Moves:
        return [(state, 0)]

    def finish(self, state: Any) -> float:
        """The units by which the rule is broken if the horizon ends in this state."""
        return 0

    def after_history(self, state: Any) -> list[Any]:
        """For a deterministic machine. What the history broke is not held against anyone."""
        for day in range(self.days.known, 0 if self.days.cyclic else self.days.open.start):
            ((state, _),) = self.starts(state, day, event_of(self.days.past_by_day.get(day)))
            ((state, _),) = self.closes(state, day)
        return [state]


def event_of(shift: Shift | None) -> Event | None:
    return None if shift is None else Event(shift.type, shift.start)


def counts(rule: BoundRule, event: Event | None) -> bool:
    types = rule.rule.shift_types
    return event is not None and (types is None or event.type in types)
