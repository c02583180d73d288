"""Where shifts can be: a slot for each day or fixed piece of each person."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.clock import UNLIMITED
from ...model.cover import cover_of
from ...model.errors import TooLargeError
from ...model.problem import (
    Problem,
    clock_of,
    contracts_of,
    jobs_of,
    jobs_problem,
    people_of,
    timeline_of,
)
from ...model.shift_type import longest_shift, shortest_shift
from ...model.staff import Employee, free_periods
from ...model.task import task_window
from ...rules.alphabet import Alphabet
from ...rules.description import Description
from ...rules.orbits import may_work


class Slot(NamedTuple):
    """Room for one shift, which starts at one of `starts` and is over by `end`.

    The shift of a `fixed` slot fills it. `usable` says, by symbol and period of the graphs,
    what the person may do.
    """

    employee: Employee | None
    types: list[Description]
    usable: NDArray[np.bool_]
    starts: list[int]
    end: int
    fixed: bool = False

    @property
    def cells(self) -> int:
        return int(self.usable[:, self.starts[0] : self.end].sum())


class Slots:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._timeline = problem, timeline_of(problem)
        jobs, clock = jobs_problem(problem), clock_of(problem)
        self.alphabet = Alphabet.of(jobs)
        lengths = [longest_shift(rules, clock) for rules in problem.shift_types]
        lengths += [end - start for c in contracts_of(problem) for start, end in c.pieces or ()]
        width = clock.periods + (max(1, *lengths) if clock.cyclic else 1)
        self.width = width
        self._types = [Description(jobs, r, self.alphabet, width) for r in problem.shift_types]
        for own in (own for own in self._types if own.left_out):
            raise TooLargeError(f"its model cannot hold {own.left_out[0]}")
        self._folded = np.arange(width) % clock.periods
        self._open = cover_of(jobs).most > 0
        for row, task in zip(self._open[len(problem.activities) :], problem.tasks, strict=True):
            opens, closes = task_window(task, self._timeline)
            row[:opens] = row[closes:] = False

    def of_people(self) -> Iterator[list[Slot]]:
        """Each employee's, in order of time."""
        for person, contract in zip(
            people_of(self._problem), contracts_of(self._problem), strict=True
        ):
            types = self.types_of(person)
            usable = self._usable(person, types)
            if contract.pieces is not None:
                yield [
                    Slot(person, types, usable, [low], high, True) for low, high in contract.pieces
                ]
                continue
            starts, ends = self._starts_and_ends(usable, types)
            # A day that wraps round a cycle has a slot at each end of the horizon.
            edges = np.searchsorted(starts, np.flatnonzero(np.diff(self._days)) + 1)
            yield [
                Slot(person, types, usable, own.tolist(), int(own_ends.max()))
                for own, own_ends in zip(
                    np.split(starts, edges), np.split(ends, edges), strict=True
                )
                if len(own)
            ]

    def types_of(self, person: Employee) -> list[Description]:
        return [own for own in self._types if may_work(person, own.rules.name)]

    def anonymous(self, count: int) -> list[Slot]:
        usable = self._usable(None, self._types)
        starts, ends = self._starts_and_ends(usable, self._types)
        slot = Slot(None, self._types, usable, starts.tolist(), int(ends.max(initial=0)))
        return [slot] * count if len(starts) else []

    @property
    def _days(self) -> NDArray[np.int64]:
        return np.asarray(self._timeline.day_of(np.arange(self._timeline.clock.periods)))

    def _usable(self, person: Employee | None, types: list[Description]) -> NDArray[np.bool_]:
        alphabet = self.alphabet
        usable = np.zeros((alphabet.start, len(self._folded)), dtype=bool)
        skills = alphabet.names if person is None else jobs_of(person, self._problem)
        for job in {job for own in types for job in own.plain.stretches}:
            usable[job] = self._open[job, self._folded] & (alphabet.names[job] in skills)
        usable[:, -1] = False
        # A pause has work on both sides, so it cannot span a longer time without any.
        periods, workable = np.arange(usable.shape[1]), np.flatnonzero(usable.any(axis=0))
        around = np.r_[-UNLIMITED, workable, 2 * UNLIMITED]
        later = np.searchsorted(around, periods)
        gap = np.where(around[later] == periods, 0, around[later] - around[later - 1] - 1)
        for own in types:
            for pause in own.plain.pauses:
                usable[pause.symbol] |= gap <= min(pause.length[1], own.plain.longest)
        if person is not None:
            usable[alphabet.on_duty] &= free_periods(person, self._timeline)[self._folded]
        return usable

    def _starts_and_ends(
        self, usable: NDArray[np.bool_], types: list[Description]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Each period in which a shift may start, and the latest end of one that does."""
        clock = self._timeline.clock
        starts = np.flatnonzero(usable[: self.alphabet.activities, : clock.periods].sum(axis=0))
        blocked = np.flatnonzero(~usable.any(axis=0))
        room, longest = blocked[np.searchsorted(blocked, starts)] - starts, 0 * starts
        for own in types:
            fits = own.plain.starts[starts] & (room >= shortest_shift(own.rules, clock))
            longest = np.maximum(longest, fits * np.minimum(room, own.plain.longest))
        return starts[longest > 0], (starts + longest)[longest > 0]
