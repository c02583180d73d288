"""Proofs by counting that there is no schedule: too few people, shifts or hours."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..model.clock import UNLIMITED, Clock
from ..model.cover import Counts, cover_of
from ..model.problem import Problem, clock_of, contracts_of, timeline_of
from .phrases import counted, listed
from .supply import Crew, Worker, crews_of, furthest_ends, most_shifts_in_all, runs_of_days

_MOST_SKILL_SETS = 24  # more find more proofs, and each costs about a millisecond


class Shortfall(NamedTuple):
    """What is asked, and what is on offer. Both are certain, so there is no schedule."""

    asked: str
    on_offer: str

    def __str__(self) -> str:
        return f"There is no legal schedule: {self.asked}, but {self.on_offer}."


def find_shortfall(problem: Problem) -> Shortfall | None:
    """A proof that the problem is infeasible, if counting gives one."""
    hard = [a.name for a in problem.activities if np.any(a.min_cover)]
    if not hard and not any(c.shifts[0] or c.total_work[0] for c in contracts_of(problem)):
        return None
    crews = crews_of(problem)
    for crew in crews:
        if crew.worker.most is None:
            return _unmet_contract(str(crew.name), crew.worker)
    cover = cover_of(problem)
    for row, period in np.argwhere(cover.least > cover.most)[:1].tolist():
        name, people = problem.activities[row].name, counted(cover.least[row, period], "person")
        most = cover.most[row, period]
        return Shortfall(
            f"{name} needs at least {people} at {clock_of(problem).label(period)}",
            f"it may have at most {most:,} then" if most else "it is closed then",
        )
    least = dict(zip((a.name for a in problem.activities), cover.least, strict=True))
    for names, able in islice(_skill_sets(hard, crews), _MOST_SKILL_SETS):
        need = np.sum([least[name] for name in names], axis=0)
        for shortfall in _Count(problem, names, need, able).shortfalls():
            return shortfall
    return None


def _unmet_contract(name: str, worker: Worker) -> Shortfall:
    contract, clock = worker.contract, worker.timeline.clock
    shifts, room = contract.shifts[0], worker.room_for_shifts
    if shifts > room:
        asked = f"{name} must work at least {counted(shifts, 'shift')}"
        return Shortfall(asked, f"{name} has room for {_at_most(room, 'shift')}")
    asked = f"{name} must work {_range(contract.total_work, clock)} in all"
    if shifts:
        asked += f", in at least {counted(shifts, 'shift')}"
    if contract.total_work[0] > worker.room_for_work:
        hours = f", with {clock.duration(worker.room_for_work)} of work" if room else ""
        return Shortfall(asked, f"{name} has room for {_at_most(room, 'shift')}{hours}")
    amounts = " or ".join(_range(amount, clock) for amount in worker.shift_work)
    return Shortfall(
        asked, f"a shift has {amounts} of work, and no number of them up to {room} adds up to that"
    )


def _skill_sets(hard: list[str], crews: list[Crew]) -> Iterator[tuple[list[str], list[Crew]]]:
    """Sets of people, each with all the activities that no one else can work."""
    able = {name: {n for n, crew in enumerate(crews) if name in crew.activities} for name in hard}
    lacked = ([name for name in hard if name not in crew.activities] for crew in crews)
    seen = []
    for names in filter(None, chain([hard], ([name] for name in hard), lacked)):
        if (people := set().union(*(able[name] for name in names))) not in seen:
            seen.append(people)
            yield [name for name in hard if able[name] <= people], [crews[n] for n in people]


class _Count:
    """The hard demand for some activities, against all the people who can work any of them.

    Periods that no one shift can both cover need different shifts, so their demands add up.
    """

    def __init__(self, problem: Problem, names: list[str], need: Counts, able: list[Crew]) -> None:
        self._problem, self._need, self._names = problem, need, names
        self._timeline, self._clock = timeline_of(problem), clock_of(problem)
        self._sizes: dict[Worker, int] = {}
        for crew in able:
            self._sizes[crew.worker] = self._sizes.get(crew.worker, 0) + crew.size
        self._people = sum(self._sizes.values())
        longest = np.max([0 * need, *(worker.longest for worker in self._sizes)], axis=0)
        periods = np.arange(len(need))
        ends = furthest_ends(longest)
        # For each period: the first that none of its shifts reaches; their first and last start.
        self._beyond = np.maximum(ends, periods + 1)
        self._first_start = np.minimum(np.searchsorted(ends, periods, "right"), periods)
        self._last_start = np.maximum.accumulate(periods * (longest > 0))
        # A shift that wraps round would count twice, so what it can reach is left out.
        self._unwrapped = need * (periods >= ends[-1] - len(need))

    def shortfalls(self) -> Iterator[Shortfall]:
        yield from self._at_a_moment()
        yield from self._over_the_horizon()
        if self._problem.employees:
            yield from self._over_days()
            yield from self._within_a_rest()

    def _at_a_moment(self) -> Iterator[Shortfall]:
        present = self._total([worker.present for worker in self._sizes]) + 0 * self._need
        for period in np.flatnonzero(self._need > present)[:1].tolist():
            people = int(present[period])
            yield Shortfall(
                f"{self._needs(self._need[period], 'person')} at {self._clock.label(period)}",
                f"{f'at most {people:,}' if people else 'no one'} can be there",
            )

    def _over_the_horizon(self) -> Iterator[Shortfall]:
        shifts, work = self._total([worker.most for worker in self._sizes]).tolist()
        needed, allowed = self._shifts_for(self._unwrapped), most_shifts_in_all(self._problem)
        if needed > min(shifts, allowed):
            offer = f"there may be {_at_most(allowed, 'shift')}"
            if shifts < allowed:
                offer = f"{self._they} can work {_at_most(shifts, 'shift')}"
            yield Shortfall(f"{self._needs(needed, 'shift')} in all", offer)
        in_shifts = allowed * max(worker.most_shift_work for worker in self._sizes)
        if (needed := int(self._need.sum())) > min(work, in_shifts):
            offer = f"{self._they} can work at most {self._hours(work)}"
            if in_shifts <= work or not self._problem.employees:
                most = self._hours(min(work, in_shifts))
                offer = f"{counted(allowed, 'shift')} can give at most {most}"
            yield Shortfall(f"{self._needs(needed)} of work in all", offer)

    def _over_days(self) -> Iterator[Shortfall]:
        """One day, and each run of days in which someone must have one off."""
        timeline, needed = self._timeline, self._daily_need()
        runs = {worker.contract.days_in_a_row + 1 for worker in self._sizes}
        for length in sorted({1} | {run for run in runs if run <= timeline.days}):
            windows = runs_of_days(timeline, length)
            wanted = needed[:, windows].sum(axis=2)
            offered = self._total([worker.most_in_runs(length) for worker in self._sizes])
            for of_work, first in np.argwhere(wanted > offered)[:1].tolist():
                since, until = map(timeline.day_label, windows[first, [0, -1]].tolist())
                when = f"on {since}" if length == 1 else f"from {since} to {until}"
                asked, most = wanted[of_work, first], offered[of_work, first]
                needs = f"{self._needs(asked)} of work" if of_work else self._needs(asked, "shift")
                offer = f"at most {self._hours(most)}" if of_work else _at_most(most, "shift")
                reason = "" if length == 1 else ", given their most days in a row"
                yield Shortfall(f"{needs} {when}", f"{self._they} can work {offer} then{reason}")

    def _daily_need(self) -> Counts:
        """The fewest shifts that start on each day, and the least work in them."""
        days = self._timeline.day_of(np.arange(len(self._need)))
        # Only periods whose shifts all start on one day are put down to it.
        changes = np.cumsum(np.diff(days, prepend=0) != 0)
        need = self._unwrapped * (changes[self._first_start] == changes[self._last_start])
        day, needed = days[self._last_start], np.zeros((2, self._timeline.days), dtype=np.int64)
        for low, high in pairwise(np.flatnonzero(np.diff(day, prepend=-1, append=-1)).tolist()):
            needed[:, day[low]] += self._shifts_for(need, low, high), need[low:high].sum()
        return needed

    def _within_a_rest(self) -> Iterator[Shortfall]:
        """From each period on, shifts that start before anyone could have rested."""
        periods = len(self._need)
        rest = min(worker.contract.rest for worker in self._sizes)
        shortest = min(worker.shortest for worker in self._sizes)
        at, last = np.arange(periods), np.arange(periods)
        rested = np.maximum(self._first_start + shortest, at + 1) + rest
        needed = np.zeros(periods, dtype=np.int64)
        need = np.append(self._unwrapped, 0)
        last_start = np.append(self._last_start, 3 * UNLIMITED)
        wanted = np.append(np.flatnonzero(need), periods)
        onward = wanted[np.searchsorted(wanted, np.append(self._beyond, 0).clip(max=periods))]
        while (too_soon := last_start[at] < rested).any():
            needed += too_soon * need[at]
            last = np.where(too_soon, at, last)
            at = np.where(too_soon, onward[at], at)
        for first in np.flatnonzero((needed > self._people) & (need[:-1] > 0))[:1].tolist():
            since, until = self._clock.label(first), self._clock.label(int(last[first]) + 1)
            yield Shortfall(
                f"{self._needs(needed[first], 'shift')} from {since} to {until}",
                f"{self._they} can work only one each, "
                f"with {self._hours(rest)} of rest between shifts",
            )

    def _total(self, each: Sequence[Any]) -> Counts:
        """A figure or table for each kind of worker, summed over all the people."""
        return np.tensordot(np.array([*self._sizes.values()]), np.array(each), 1)

    def _shifts_for(self, need: Counts, low: int = 0, high: int | None = None) -> int:
        """The highest sum of `need` over periods, no two of which one shift can cover."""
        wanted = need[low:high].tolist()
        beyond = np.minimum(self._beyond[low:high] - low, len(wanted)).tolist()
        best = [0] * (len(wanted) + 1)
        for period in reversed(range(len(wanted))):
            best[period] = max(best[period + 1], wanted[period] + best[beyond[period]])
        return best[0]

    def _needs(self, amount: int, unit: str | None = None) -> str:
        """Without a unit, the amount is of work."""
        amount_text = self._hours(amount) if unit is None else counted(amount, unit)
        return f"{listed(self._names)} need{'s' * (len(self._names) == 1)} at least {amount_text}"

    @property
    def _they(self) -> str:
        skilled = " with the skill" * (self._people < len(self._problem.employees))
        return f"the {counted(self._people, 'person')}{skilled}"

    def _hours(self, periods: int) -> str:
        return self._clock.duration(int(periods))


def _at_most(count: int, unit: str) -> str:
    return f"at most {counted(count, unit)}" if count else f"no {unit}"


def _range(limits: tuple[int, int], clock: Clock) -> str:
    low, high = map(clock.duration, limits)
    if limits[1] == UNLIMITED:
        return f"at least {low}"
    return f"at most {high}" if not limits[0] else low if low == high else f"{low} to {high}"
