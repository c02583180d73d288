"""People's contracts as constraints on their own shifts."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from ..model.clock import UNLIMITED
from ..model.staff import Contract
from ..model.timeline import Timeline
from .alphabet import Alphabet
from .sums import PRESENT, WORK, Constraint, Sum, Term, shift_count


@dataclass(frozen=True, eq=False)
class Group:
    """People whose contracts are held only in total. For one person that is exact.

    Each of `days` counts the starts in a working day, or in a fixed piece; a shift is in just one.
    `amounts` are all other sums. `rest` is too many rows to list: see `rest_row`.
    """

    people: tuple[str, ...]
    kinds: tuple[int, ...]
    rest: int
    days: tuple[Constraint, ...]
    amounts: tuple[Constraint, ...]
    counts_shifts: bool = True  # whether the first amount is the number of shifts


class ContractRules:
    """Makes a `Group` of each person. With `by_work`, everyone gets a row on their total work, so
    that those with no limit on it can share a group with the others."""

    def __init__(self, timeline: Timeline, alphabet: Alphabet, width: int, by_work: bool) -> None:
        self._by_work = by_work
        self._timeline, self._alphabet, self._width = timeline, alphabet, width
        self._day = timeline.day_of(np.arange(timeline.clock.periods))
        self._starts_in = cache(self._starts_in_days)

    def group_of(
        self, name: str, kinds: tuple[int, ...], contract: Contract, works: Iterable[int]
    ) -> Group:
        """`works` are the amounts of work that one of the person's shifts can have."""
        if contract.pieces is not None:
            return self._with_pieces(name, kinds, contract.pieces)
        days = [
            Constraint(Sum(kinds, self._starts_in(day, 1)), 0, 1)
            for day in range(self._timeline.days)
        ]
        shifts, work = reachable(frozenset(works), contract.shifts, contract.total_work)
        amounts = [
            Constraint(shift_count(kinds, self._alphabet, self._width), *shifts),
            *[Constraint(Sum(kinds, (Term(WORK, 0, self._width),)), *work)] * self._by_work,
            *self._days_in_a_row(kinds, contract.days_in_a_row),
        ]
        rest = min(contract.rest, self._timeline.clock.periods)
        return Group((name,), kinds, rest, tuple(days), tuple(amounts))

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

    def _days_in_a_row(self, kinds: tuple[int, ...], most: int) -> Iterator[Constraint]:
        """Any `most + 1` days in a row hold a day off."""
        days = self._timeline.days
        firsts = range(days - most)
        if self._timeline.clock.cyclic and most < UNLIMITED:
            most = min(most, days - 1)
            firsts = range(days if most < days - 1 else 1)
        for first in firsts:
            yield Constraint(Sum(kinds, self._starts_in(first, most + 1)), 0, most)

    def _starts_in_days(self, first: int, count: int) -> tuple[Term, ...]:
        inside = (self._day - first) % self._timeline.days < count
        edges = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)
        return tuple(Term(self._alphabet.start, low, high) for low, high in edges.tolist())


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
    terms = []
    # On a cycle, a shift and the rest after it can each run a whole lap past the horizon's end.
    for moment in range(period, (3 if clock.cyclic else 1) * clock.periods, clock.periods):
        terms.append(Term(PRESENT, moment, moment + 1))
        if group.rest:
            terms.append(Term(alphabet.end, max(moment - group.rest + 1, 0), moment + 1))
    return Constraint(Sum(group.kinds, tuple(terms)), 0, len(group.people))
