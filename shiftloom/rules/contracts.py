"""People's contracts as constraints on their own shifts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple, TypeGuard

import numpy as np

from ..model.bound_rules import Amount, BoundRule, Runs
from ..model.clock import UNLIMITED
from ..model.contract import BoundContract
from ..model.days import PersonDays
from ..model.timeline import Timeline
from .alphabet import Alphabet
from .amounts import AmountRows, spans
from .description import Description
from .sums import PRESENT, WORK, Constraint, Sum, Term, shift_count
from .tour_graph import TourGraph
from .tours.sharing import Tours


@dataclass(frozen=True, eq=False)
class Group:
    """People whose contracts are held only in total. For one person that is exact.

    Each of `days` counts the starts in a working day, or in a fixed piece; a shift is in just one.
    `amounts` are all other sums. `rest` is too many rows to list: see `rest_row`.
    It is the least of `rests`, which follow a shift of each of the `kinds`, whose `types` are
    named. `tour` holds whatever sums cannot say.
    """

    people: tuple[str, ...]
    kinds: tuple[int, ...]
    rest: int
    days: tuple[Constraint, ...]
    amounts: tuple[Constraint, ...]
    counts_shifts: bool = True  # whether the first amount is the number of shifts
    rests: tuple[int, ...] = ()
    types: tuple[str, ...] = ()
    tour: TourGraph | None = None


class Member(NamedTuple):
    """A person, with their kinds and the description of each."""

    name: str
    kinds: tuple[int, ...]
    descriptions: Sequence[Description]
    contract: BoundContract


class ContractRules:
    """Makes a `Group` of each person. With `by_work`, everyone gets a row on their total work, so
    that those with no limit on it can share a group with the others."""

    def __init__(self, timeline: Timeline, alphabet: Alphabet, width: int, by_work: bool) -> None:
        self._by_work = by_work
        self._timeline, self._alphabet, self._width = timeline, alphabet, width
        self._day = timeline.day_of(np.arange(timeline.clock.periods))
        self._starts_in = cache(self._starts_in_days)
        self._amounts = AmountRows(alphabet, width)

    def groups(self, people: Sequence[Member]) -> Iterator[Group]:
        tours = Tours(((p.contract, p.descriptions) for p in people), self._alphabet, self._width)
        return (self._group_of(person, tours) for person in people)

    def _group_of(self, person: Member, tours: Tours) -> Group:
        name, kinds, descriptions, contract = person
        names = tuple(own.rules.name for own in descriptions)
        periods = self._timeline.clock.periods
        rests = tuple(min(contract.rest_after(shift_type), periods) for shift_type in names)
        if contract.pieces is not None:
            return replace(
                self._with_pieces(name, kinds, contract.pieces), rests=rests, types=names
            )
        days = [
            Constraint(Sum(kinds, self._starts_in(day, 1)), 0, 1)
            for day in range(self._timeline.days)
        ]
        works = frozenset(work for own in {*descriptions} for work in own.works)
        shifts, work = reachable(works, contract.shifts, contract.total_work)
        paid = None
        if (seconds := _paid_total(contract)) is not None:
            unit = tours.unit(contract)
            times = frozenset(time // unit for own in {*descriptions} for time in own.paid_times)
            shifts, paid = reachable(times, shifts, (-(-seconds[0] // unit), seconds[1] // unit))
        tour = tours.of(contract, paid) if shifts[0] <= shifts[1] else None
        if tour is not None and not len(tour.arcs):
            shifts, tour = (1, 0), None
        amounts = [
            Constraint(shift_count(kinds, self._alphabet, self._width), *shifts),
            *[Constraint(Sum(kinds, (Term(WORK, 0, self._width),)), *work)] * self._by_work,
        ]
        for rule in contract.rules:
            if isinstance(rule, Amount):
                amounts += self._amounts.of_amount(
                    rule, contract.days, [*dict.fromkeys(names)], kinds
                )
            elif isinstance(rule, Runs) and rule.cost is None and not rule.off:
                amounts += self._days_in_a_row(kinds, rule, contract.days)
        rest = min(rests, default=0)
        return Group((name,), kinds, rest, (*days,), (*amounts,), True, rests, names, tour)

    def _with_pieces(
        self, name: str, kinds: tuple[int, ...], pieces: Sequence[tuple[int, int]]
    ) -> Group:
        def once(symbol: int, period: int) -> Constraint:
            return Constraint(Sum(kinds, (Term(symbol, period, period + 1),)), 1, 1)

        days = [once(self._alphabet.start, start) for start, _ in pieces]
        # The person's cell costs end every shift with its piece, unless the next piece touches it.
        ends = [
            once(self._alphabet.end, end)
            for (_, end), (start, _) in pairwise(pieces)
            if end == start
        ]
        return Group((name,), kinds, 0, tuple(days), tuple(ends), counts_shifts=False)

    def _days_in_a_row(
        self, kinds: tuple[int, ...], rule: Runs, days: PersonDays
    ) -> Iterator[Constraint]:
        """Any `most + 1` days in a row hold one that is not of the run."""
        most, count = rule.most, self._timeline.days
        if most == UNLIMITED:
            return
        firsts, before = range(count - most), 0
        if days.cyclic:
            most = min(most, count - 1)
            firsts = range(count if most < count - 1 else 1)
        while before < most and rule.goes_on(days.past_by_day.get(days.open.start - 1 - before)):
            before += 1
        windows = [(first, most + 1) for first in firsts]
        if before and days.open.start + most - before < count:
            windows.append((days.open.start, most + 1 - before))
        types = None if rule.types is None else tuple(sorted(rule.types))
        for first, length in windows:
            terms = tuple(term._replace(types=types) for term in self._starts_in(first, length))
            yield Constraint(Sum(kinds, terms), 0, length - 1)

    def _starts_in_days(self, first: int, count: int) -> tuple[Term, ...]:
        inside = (self._day - first) % self._timeline.days < count
        return tuple(Term(self._alphabet.start, low, high) for low, high, _ in spans(1 * inside))


def _paid_total(contract: BoundContract) -> tuple[int, int] | None:
    """The hard limits on the seconds of all paid time, if there are any."""
    seconds = contract.days.timeline.clock.seconds
    limits = [quota.left for rule in contract.rules if _is_total(rule) for quota in rule.quotas]
    if contract.total_work != (0, UNLIMITED):
        limits.append((contract.total_work[0] * seconds, contract.total_work[1] * seconds))
    return (max(low for low, _ in limits), min(high for _, high in limits)) if limits else None


def _is_total(rule: BoundRule) -> TypeGuard[Amount]:
    in_all = rule.cost is None and rule.rule.per in (None, "horizon")
    return isinstance(rule, Amount) and rule.is_all_work and in_all


@cache
def reachable(
    works: frozenset[int], shifts: tuple[int, int], total: tuple[int, int]
) -> tuple[tuple[int, int], tuple[int, int]]:
    """The limits on shifts and on total work, each moved inwards to a value that shifts can reach.

    Where there is none, the least lies above the most.
    """
    most = min(total[1], shifts[1] * max(works, default=0))
    if total[0] > most:
        return (1, 0), (1, 0)
    allowed = (1 << most + 1) - (1 << total[0])  # sets of totals are held as bits
    sums, reached, counts = 1, 0, []
    for count in range(shifts[1] + 1):
        if count >= shifts[0] and sums & allowed:
            counts.append(count)
            reached |= sums & allowed
        previous, sums = sums, 0
        for work in works:
            sums |= previous << work
    if not counts:
        return (1, 0), (1, 0)
    return (counts[0], counts[-1]), (
        (reached & -reached).bit_length() - 1,
        reached.bit_length() - 1,
    )


def rest_row(group: Group, period: int, timeline: Timeline, alphabet: Alphabet) -> Constraint:
    """No more people are on a shift in this period, or resting after one, than the group has."""
    clock = timeline.clock
    terms: list[Term] = []
    resting: dict[int, dict[str, None]] = defaultdict(dict)
    for shift_type, rest in zip(group.types, group.rests, strict=True):
        resting[rest][shift_type] = None
    # On a cycle, a shift and the rest after it can each run a whole lap past the horizon's end.
    for moment in range(period, (3 if clock.cyclic else 1) * clock.periods, clock.periods):
        terms.append(Term(PRESENT, moment, moment + 1))
        for rest in filter(None, resting):
            types = None if len(resting) == 1 else tuple(resting[rest])
            terms.append(Term(alphabet.end, max(moment - rest + 1, 0), moment + 1, types=types))
    return Constraint(Sum(group.kinds, tuple(terms)), 0, len(group.people))
