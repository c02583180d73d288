"""What callbacks are told, and how they answer."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, Protocol

from ..model.check import Check
from ..model.result import relative_gap
from ..model.schedule import Schedule, Shift


class _Control(Protocol):
    def stop(self) -> None: ...
    def submit(self, shifts: Iterable[Shift]) -> Check: ...


@dataclass(frozen=True)
class Event:
    """A moment of the search, with the best cost and bound so far."""

    seconds: float
    cost: float | None
    bound: float | None
    _control: _Control = field(repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)

    def stop(self) -> None:
        """End the search. `solve` returns the best schedule so far."""
        self._control.stop()

    def submit(self, shifts: Iterable[Shift]) -> Check:
        """Hand in a schedule. It is checked, and taken if it is legal and the best so far."""
        return self._control.submit(shifts)


@dataclass(frozen=True)
class ProgressEvent(Event):
    """Sent at the start, a few times a second, and at the end."""

    phase: str


@dataclass(frozen=True)
class ScheduleEvent(Event):
    """A new best schedule, and the part of the search that found it."""

    shifts: Schedule
    source: str


@dataclass(frozen=True)
class CandidateEvent(Event):
    """An integer solution of the master, with the checker's verdict.

    `repair` is the legal schedule that was made from a rejected one, if any.
    """

    objective: float
    verdict: Literal["accepted", "rejected", "undecided"]
    cuts: int
    repair: Schedule | None
    repair_cost: float | None
