"""What to branch on. Every choice is a sum over cells, so pricing stays a cheapest-shift search.

The rules `s1`, `s2` and `s3` are those of Boyer, Gendron and Rousseau.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from math import floor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..formulation.draft import spans_of
from ..formulation.ledger import WORD
from ..pricing.layout import Floats, Ints
from ..rules.compiled import Column
from ..rules.sums import Sum, Term, shift_count
from .cuts import started
from .pool import SHARE
from .region import Region, Subject
from .relaxation import MOST_BRANCHES, Relaxation

_MOST_CHOICES = 400  # of one sort that are weighed; the nearest to a half


class Choice(NamedTuple):
    """A subject whose value in the LP is a fraction. Those of one `sort` gain about alike."""

    subject: Subject
    value: float
    sort: object

    def regions(self, region: Region, most: int) -> tuple[Region, Region]:
        below = floor(self.value)
        return region.narrowed(self.subject, 0, below), region.narrowed(
            self.subject, below + 1, most
        )


class _Usage(NamedTuple):
    """The LP's solution, with an item for each cell of each shift in use, marks included."""

    kind: Ints
    symbol: Ints
    period: Ints
    share: Floats


class Brancher:
    """Takes, from the first tier that has any, the choice that is expected to raise both
    children's LPs the most. It expects what the same subject gained before, or else the average
    of its sort."""

    def __init__(self, relaxation: Relaxation, rule: str) -> None:
        self._relaxation, self._compiled = relaxation, relaxation.compiled
        self._gains: dict[object, list[float]] = {}  # sum and count downwards, then upwards
        self._tiny, self._margin = 1e-4 * relaxation.scale, 0.0
        self._prefers_tasks = rule == "s3"
        self._tiers: list[Callable[[_Usage], Iterator[Choice]]] = [self._counts, self._totals]
        if self._compiled.linked:
            windows = [self._windows] if rule in ("totals", "s2") else []
            self._tiers = [
                *windows,
                *(self._tiers if rule == "totals" else ()),
                self._fullest_shift,
            ]
        self._tiers.append(self._cells)
        by_type = defaultdict(list)
        for number, kind in enumerate(self._compiled.kinds):
            by_type[kind.description].append(number)
        self._types = [tuple(kinds) for kinds in by_type.values() if len(kinds) > 1]

    def choose(self, region: Region, margin: float) -> Choice | None:
        """The best choice that is more than `margin` from a whole number."""
        usage, self._margin = self._usage(), margin
        room = len(region.ranges) < MOST_BRANCHES
        for tier in self._tiers:
            choices = [
                choice
                for choice in tier(usage)
                if (room or isinstance(choice.subject, int) or choice.subject in region.ranges)
                and _divides(region, choice)
            ]
            if choices:
                return max(choices, key=self._promise)
        return None

    def learn(self, choice: Choice, side: int, gain: float) -> None:
        moved = 1 - choice.value % 1 if side else choice.value % 1
        for key in (choice.subject, ("sort", choice.sort)):
            record = self._gains.setdefault(key, [0.0] * 4)
            record[2 * side] += max(gain, 0.0) / max(moved, 0.1)
            record[2 * side + 1] += 1

    def _promise(self, choice: Choice) -> float:
        own, sort = self._gains.get(choice.subject), self._gains.get(("sort", choice.sort))
        expected = []
        for place, moved in ((0, choice.value % 1), (2, 1 - choice.value % 1)):
            record = own if own and own[place + 1] else sort
            rate = record[place] / record[place + 1] if record and record[place + 1] else 1e9
            expected.append((rate + self._tiny) * moved)
        return (expected[0] + self._tiny) * (expected[1] + self._tiny)

    def _usage(self) -> _Usage:
        records, values, _ = self._relaxation.in_use()
        alphabet, words = self._compiled.alphabet, records[:, WORD:]
        kind, start, end = (column[:, None] for column in spans_of(records))
        periods = start + np.arange(words.shape[1])
        marks = np.broadcast_to([alphabet.start, alphabet.end], (len(kind), 2))
        real = np.hstack([periods < end, marks >= 0])
        column = np.nonzero(real)[0]
        symbols, periods = np.hstack([words, marks])[real], np.hstack([periods, start, end])[real]
        return _Usage(kind[column, 0], symbols, periods, values[column, SHARE])

    def _fractions(self, values: NDArray[Any]) -> list[int]:
        """The places of those that are far enough from a whole number."""
        away = np.abs(values - np.rint(values))
        places = np.flatnonzero(away > self._margin)
        if len(places) > _MOST_CHOICES:
            places = places[np.argsort(-away[places], kind="stable")[:_MOST_CHOICES]]
        return places.tolist()

    def _windows(self, _: _Usage) -> Iterator[Choice]:
        """The split of a task's window that comes nearest to halving the task."""
        tasks = self._compiled.tasks
        for task, begun in enumerate(started(self._relaxation) if tasks.count else ()):
            period = int(np.abs(begun - 0.5).argmin())
            if self._fractions(begun[[period]]):
                yield Choice(Sum(None, tasks.started_by(task, period)), begun[period], "window")

    def _counts(self, usage: _Usage) -> Iterator[Choice]:
        """Shifts in all, of a type, of a group, and of a kind."""
        compiled = self._compiled
        starts = usage.symbol == compiled.alphabet.start
        counts = np.bincount(usage.kind[starts], usage.share[starts], len(compiled.kinds))
        sets = [None, *self._types, *(group.kinds for group in compiled.groups)]
        sets += [(kind,) for kind in np.flatnonzero(counts).tolist()]
        totals = np.array([counts.sum() if k is None else counts[list(k)].sum() for k in sets])
        for place in self._fractions(totals):
            yield Choice(
                shift_count(sets[place], compiled.alphabet, compiled.width), totals[place], "count"
            )

    def _totals(self, usage: _Usage) -> Iterator[Choice]:
        """People on a job or on a pause, and the shifts that have started or ended by a period."""
        alphabet, width = self._compiled.alphabet, self._compiled.width
        people = self._relaxation.people().ravel()
        yield from (Choice(cell, people[cell], "people") for cell in self._fractions(people))
        together = np.bincount(
            usage.symbol * width + usage.period, usage.share, alphabet.size * width
        )
        pauses = together[alphabet.activities * width : alphabet.start * width]
        for cell in self._fractions(pauses):
            pause, t = divmod(cell, width)
            terms = (Term(alphabet.activities + pause, t, t + 1),)
            yield Choice(Sum(None, terms), pauses[cell], pause)
        for mark in (alphabet.start, alphabet.end):
            own = usage.symbol == mark
            used, place = np.unique(usage.kind[own], return_inverse=True)
            marks = np.bincount(
                place * width + usage.period[own], usage.share[own], len(used) * width
            )
            marks = marks.reshape(-1, width)
            sets: list[tuple[int, ...] | None] = [(kind,) for kind in used.tolist()]
            if len(self._compiled.kinds) > 1:
                sets, marks = [None, *sets], np.vstack([marks.sum(axis=0), marks])
            so_far = np.where(marks > self._margin / 4, marks.cumsum(axis=1), 0.0).ravel()
            for cell in self._fractions(so_far):
                kinds, t = sets[cell // width], cell % width
                sort = mark, kinds if len(sets) < 8 else kinds is None
                yield Choice(Sum(kinds, (Term(mark, 0, t + 1),)), so_far[cell], sort)

    def _fullest_shift(self, usage: _Usage) -> Iterator[Choice]:
        """Take the fractional shift that is nearest to whole, and the next of the same person and
        time. Split the jobs of the first period in which they differ."""
        relaxation, compiled = self._relaxation, self._compiled
        shares = relaxation.shares()
        places = np.flatnonzero(np.abs(shares - np.rint(shares)) > self._margin / 4)
        places = places[np.argsort(-(shares[places] % 1), kind="stable")[: 4 * _MOST_CHOICES]]
        columns = ranked = relaxation.columns(places)
        if self._prefers_tasks:
            tasks = range(compiled.tasks.first_symbol, compiled.alphabet.activities)
            ranked = sorted(columns, key=lambda column: not any(s in tasks for s in column.word))
        for first in ranked[:_MOST_CHOICES]:
            people = compiled.kinds[first.kind].people
            kinds = tuple(k for k, kind in enumerate(compiled.kinds) if kind.people == people)
            rivals = (
                other
                for other in columns
                if other is not first and other.kind in kinds and _overlap(first, other)
            )
            own = usage._replace(share=usage.share * np.isin(usage.kind, kinds))
            for terms, value in self._splits(own, first, next(rivals, None)):
                if self._fractions(np.array([value])):
                    yield Choice(Sum(kinds, terms), value, "jobs")
                    return

    def _splits(
        self, usage: _Usage, first: Column, second: Column | None
    ) -> Iterator[tuple[tuple[Term, ...], float]]:
        """For each period in which two shifts differ, a set of jobs that tells them apart."""
        symbols = self._compiled.alphabet.start
        jobs = [dict(enumerate(c.word, c.start)) if c else {} for c in (first, second)]
        for period in sorted(jobs[0].keys() | jobs[1].keys()):
            one, other = (job.get(period, -1) for job in jobs)
            if one != other:
                now = (usage.period == period) & (usage.symbol < symbols)
                used = np.bincount(usage.symbol[now], usage.share[now], symbols)
                # Jobs that are not in use are shared out, so that both sides lose some freedom.
                chosen = [other if one < 0 else one, *np.flatnonzero(used == 0)[::2].tolist()]
                yield tuple(Term(job, period, period + 1) for job in chosen), float(used[chosen[0]])

    def _cells(self, usage: _Usage) -> Iterator[Choice]:
        shape = len(self._compiled.kinds), self._compiled.alphabet.size, self._compiled.width
        cells, place = np.unique(np.ravel_multi_index(usage[:3], shape), return_inverse=True)
        values = np.bincount(place, usage.share).astype(float)
        for number in self._fractions(values):
            kind, symbol, t = map(int, np.unravel_index(cells[number], shape))
            yield Choice(Sum((kind,), (Term(symbol, t, t + 1),)), values[number], "cell")


def _overlap(first: Column, second: Column) -> bool:
    return first.start < second.end and second.start < first.end


def _divides(region: Region, choice: Choice) -> bool:
    """Shares that have not settled may lie outside the range already given to a subject."""
    least, most = region.ranges.get(choice.subject, (0, np.inf))
    return least < choice.value < most
