"""The most that people can work, from their contracts and the outlines of the shift types.

Every figure here may be too high, and none is too low.
"""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.bound_rules import NO_MOST, Amount
from ..model.clock import UNLIMITED
from ..model.contract import BoundContract
from ..model.cover import Counts
from ..model.days import PersonDays
from ..model.errors import TooLargeError
from ..model.fields import count_limits
from ..model.problem import (
    Problem,
    clock_of,
    contracts_of,
    jobs_problem,
    open_periods,
    people_of,
    timeline_of,
)
from ..model.shift_type import ShiftType, longest_shift, shortest_shift, work_limits
from ..model.staff import free_periods
from ..model.timeline import Timeline
from ..rules.alphabet import Alphabet
from ..rules.counters import count_range
from ..rules.description import Description


class Outline(NamedTuple):
    """What all shifts of a type have in common, in periods."""

    name: str
    starts: NDArray[np.bool_]
    length: tuple[int, int]
    work: tuple[int, int]
    activities: Sequence[str] | None


@dataclass(eq=False)
class Worker:
    """What one person can do. People who differ only in skills and pay share one of these."""

    timeline: Timeline
    contract: BoundContract
    outlines: list[Outline]
    free: NDArray[np.bool_]
    _in_runs: dict[int, Counts] = field(default_factory=dict)

    @cached_property
    def longest(self) -> Counts:
        """The length of the longest shift that can start in each period, or 0."""
        clock = self.timeline.clock
        longest = np.zeros(clock.periods, dtype=np.int64)
        if self.contract.pieces is not None:
            for start, end in self.contract.pieces:
                longest[start] = end - start
            return longest
        blocked = np.flatnonzero(~np.r_[self.free, self.free & clock.cyclic, False])
        periods = np.arange(clock.periods)
        room = blocked[np.searchsorted(blocked, periods)] - periods
        for outline in self.outlines if self.contract.shifts[1] else ():
            fits = outline.starts & (room >= outline.length[0])
            longest = np.maximum(longest, fits * np.minimum(room, outline.length[1]))
        longest[: self.contract.first_start] = 0
        return longest

    @cached_property
    def present(self) -> NDArray[np.bool_]:
        """The periods in which the person can be on a shift."""
        ends, periods = furthest_ends(self.longest), np.arange(len(self.longest))
        return (ends > periods) | (periods < ends[-1] - len(periods))

    @cached_property
    def shortest(self) -> int:
        return min((outline.length[0] for outline in self.outlines), default=1)

    @cached_property
    def shift_work(self) -> list[tuple[int, int]]:
        """The ranges that the work in one shift lies in, in order and apart."""
        ranges: list[tuple[int, int]] = []
        for low, high in sorted(outline.work for outline in self.outlines):
            if ranges and low <= ranges[-1][1] + 1:
                low, high = ranges[-1][0], max(high, ranges.pop()[1])
            ranges.append((low, high))
        return ranges

    @property
    def most_shift_work(self) -> int:
        return self.shift_work[-1][1] if self.shift_work else 0

    @cached_property
    def daily(self) -> tuple[Counts, Counts]:
        """The most shifts that start on each day, and the most work in them."""
        starts, days = np.flatnonzero(self.longest), self.timeline.days
        day, (shifts, work) = self.timeline.day_of(starts), np.zeros((2, days), dtype=np.int64)
        gather = np.maximum if self.contract.pieces is None else np.add
        gather.at(shifts, day, 1)
        gather.at(work, day, np.minimum(self.longest[starts], self.most_shift_work))
        return shifts, work

    @cached_property
    def room_for_shifts(self) -> int:
        """The most shifts, whatever the limits on the hours."""
        contract, clock = self.contract, self.timeline.clock
        if contract.pieces is not None:
            return len(contract.pieces)
        days = self.timeline.days
        most = min(contract.shifts[1], self._days_with_breaks(), self._starts_with_rest())
        most = min(most, self._allowed_by_rules(of_work=False))
        if clock.cyclic:
            most = min(most, clock.periods // (self.shortest + contract.rest))
        if clock.cyclic and contract.days_in_a_row < UNLIMITED:
            most = min(most, days * contract.days_in_a_row // (contract.days_in_a_row + 1))
        return most

    @cached_property
    def room_for_work(self) -> int:
        """The most work, whatever `total_work` is."""
        most = int(np.sort(self.daily[1])[::-1][: self.room_for_shifts].sum())
        return min(most, self._allowed_by_rules(of_work=True) // self.timeline.clock.seconds)

    @cached_property
    def most(self) -> tuple[int, int] | None:
        """The most shifts and the most work; none if no shifts add up to the contract."""
        contract = self.contract
        if contract.pieces is not None:
            return self.room_for_shifts, self.room_for_work
        least, most = contract.total_work[0], min(contract.total_work[1], self.room_for_work)
        totals, found = 1, []  # bit n says whether so many shifts can add up to n
        for shifts in range(self.room_for_shifts + 1):
            if totals >> least and shifts >= contract.shifts[0]:
                found.append((shifts, totals.bit_length() - 1))
            totals = _one_more(totals, self.shift_work) & ((2 << most) - 1)
        return (found[-1][0], max(work for _, work in found)) if found else None

    def most_in_runs(self, length: int) -> Counts:
        """The most shifts, and the most work, that start in each run of so many days."""
        if length not in self._in_runs:
            shifts, work = (t[runs_of_days(self.timeline, length)].sum(axis=1) for t in self.daily)
            most_shifts, most_work = self.most or (0, 0)
            if self.contract.pieces is None:
                most_shifts = min(most_shifts, length - length // (self.contract.days_in_a_row + 1))
            most_work = min(most_work, most_shifts * self.most_shift_work)
            self._in_runs[length] = np.minimum([shifts, work], [[most_shifts], [most_work]])
        return self._in_runs[length]

    def _allowed_by_rules(self, of_work: bool) -> int:
        """Paid time is never less than work, unless a type `counts_as` some time."""
        limits = [NO_MOST]
        for rule in self.contract.rules:
            if isinstance(rule, Amount) and rule.cost is None and rule.counts_all:
                types = rule.measure.shift_types.values()
                is_bound = not of_work or all(rules.counts_as is None for rules in types)
                if rule.measure.of_work == of_work and is_bound:
                    limits.append(rule.most_in_all(self.contract.days.open))
        return min(limits)

    def _days_with_breaks(self) -> int:
        """Working on every day that the limit on days in a row allows gives the most."""
        days = run = 0
        for can_work in self.daily[0].tolist():
            run = run + 1 if can_work and run < self.contract.days_in_a_row else 0
            days += run > 0
        return days

    def _starts_with_rest(self) -> int:
        """Starting each shift as early as can be gives the most."""
        starts = np.flatnonzero(self.longest)
        new_days = np.flatnonzero(np.diff(self.timeline.day_of(starts), append=-1)) + 1
        count = place = 0
        while place < len(starts):
            rested = starts.searchsorted(starts[place] + self.shortest + self.contract.rest)
            place, count = max(rested, new_days[new_days.searchsorted(place, "right")]), count + 1
        return count


class Crew(NamedTuple):
    """`size` people who can do the same. `name` is that of the first, if they have names."""

    name: str | None
    size: int
    worker: Worker
    activities: frozenset[str]


def crews_of(problem: Problem) -> list[Crew]:
    """Anonymous staff are people who work one shift each."""
    timeline, names = timeline_of(problem), frozenset(a.name for a in problem.activities)
    outlines = [o for rules in problem.shift_types if (o := _outline(problem, rules))]

    def activities(worker: Worker) -> frozenset[str]:
        lists = (names if o.activities is None else o.activities for o in worker.outlines)
        return names & frozenset().union(*lists)

    if not problem.employees:
        one = BoundContract(None, (0, 1), (0, UNLIMITED), 0, UNLIMITED, False, PersonDays(timeline))
        worker = Worker(timeline, one, outlines, np.ones(timeline.clock.periods, dtype=bool))
        return [Crew(None, most_shifts_in_all(problem), worker, activities(worker))]
    workers: dict[Hashable, Worker] = {}
    people: dict[tuple[Worker, frozenset[str]], list[str]] = {}
    for person, contract in zip(people_of(problem), contracts_of(problem), strict=True):
        types = person.shift_types
        key = (contract, types, person.available, person.unavailable, person.days_off)
        if key not in workers:
            own = [outline for outline in outlines if types is None or outline.name in types]
            # A split shift may span time in which the person is away.
            splits = any(p.off_duty for rules in problem.shift_types for p in rules.pauses)
            workers[key] = Worker(timeline, contract, own, free_periods(person, timeline) | splits)
        skills = names if person.skills is None else names.intersection(person.skills)
        people.setdefault((workers[key], skills), []).append(person.name)
    return [
        Crew(alike[0], len(alike), worker, skills & activities(worker))
        for (worker, skills), alike in people.items()
    ]


def most_shifts_in_all(problem: Problem) -> int:
    """By `staff` and the types' counts alone."""
    by_type = sum(count_limits(rules.count)[1] for rules in problem.shift_types)
    return min(by_type, UNLIMITED if problem.staff is None else problem.staff)


def runs_of_days(timeline: Timeline, length: int) -> Counts:
    """A line for each run of so many days in a row."""
    firsts = np.arange(timeline.days if timeline.clock.cyclic else timeline.days - length + 1)
    return (firsts[:, None] + np.arange(length)) % timeline.days


def furthest_ends(longest: Counts) -> Counts:
    """The latest end of a shift that starts in or before each period."""
    return np.maximum.accumulate(np.arange(len(longest)) + longest)


def _outline(problem: Problem, rules: ShiftType) -> Outline | None:
    """None if the type surely has no shift."""
    clock = clock_of(problem)
    length = shortest_shift(rules, clock), longest_shift(rules, clock)
    work = work_limits(rules, clock)
    if rules.language is not None:
        jobs = jobs_problem(problem)
        alphabet, width = Alphabet.of(jobs), clock.periods + (length[1] if clock.cyclic else 1)
        with suppress(TooLargeError):
            description = Description(jobs, rules, alphabet, width)
            graph = description.priced.graph
            least, most = count_range(graph, frozenset(range(alphabet.activities)))
            work = max(work[0], least[graph.roots[0]]), min(work[1], most[graph.roots[0]])
            length = max(length[0], description.lengths[0]), description.lengths[1]
    if length[0] > length[1] or work[0] > work[1] or not count_limits(rules.count)[1]:
        return None
    # A shift can start only where one of its lengths brings it to a time at which it may end.
    starts = np.arange(clock.periods)
    ends = np.cumsum(clock.within(rules.end, np.arange(clock.periods + length[1]), ending=True))
    can_end = ends[starts + length[1]] > ends[starts + length[0] - 1]
    can_start = clock.within(rules.start, starts) & can_end & open_periods(problem)
    return Outline(rules.name, can_start, length, work, rules.activities)


def _one_more(totals: int, ranges: Sequence[tuple[int, int]]) -> int:
    """The totals, as bits, after one more amount from the ranges."""
    reached = 0
    for low, high in ranges:
        spread, width = totals << low, 1
        while width <= high - low:
            step = min(width, high - low + 1 - width)
            spread, width = spread | spread << step, width + step
        reached |= spread
    return reached
