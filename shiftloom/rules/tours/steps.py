"""The steps of a tour, with as few labels as its machines can tell apart."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import cycle, groupby
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.days import PersonDays
from ..alphabet import Alphabet
from ..description import Description
from ..sums import PRESENT, Term
from .machine import Event, Machine


class Step(NamedTuple):
    """Label k stands for `events[k]`, and for all that the machines see as the same."""

    reads: Literal["starts", "ends", "under_way", "nothing"]
    day: int
    events: Sequence[Event | None]
    terms: tuple[tuple[Term, ...], ...]
    closes_day: bool = False


class Timetable:
    """When the shifts of some types may start and end."""

    def __init__(
        self, days: PersonDays, types: Sequence[Description], alphabet: Alphabet, width: int
    ) -> None:
        self._days, self._types, self._alphabet, self._width = days, types, alphabet, width
        self._periods = days.timeline.clock.periods
        self._starts = {own.rules.name: own.plain.starts[: self._periods] for own in types}

    @property
    def all_starts(self) -> list[int]:
        return [t for starts in self._starts.values() for t in np.flatnonzero(starts).tolist()]

    def steps(
        self, machines: Sequence[Machine], rest: int, gains: Mapping[str | None, int]
    ) -> list[Step]:
        """Types with different `gains` get different labels."""
        days, steps = self._days, []
        timed = [machine for machine in machines if machine.timed]
        by_clock = any(machine.reads_clock for machine in machines)
        if timed and days.cyclic:
            eve = days.timeline.day_begins(days.open.start) - 1
            terms = tuple(self._terms(PRESENT, eve, eve + 1, None))
            steps.append(Step("under_way", days.open.start, [None, Event(None, eve)], (terms,)))
        for day in days.open:

            def look(event: Event | None, day: int = day) -> Hashable:
                gain = gains.get(event.type, 0) if event else 0
                return gain, *(machine.sees(day, event) for machine in machines)

            moments = days.periods(range(day, day + 1))
            starts = self._among(self._starts, moments)
            steps.append(
                Step("starts", day, *self._labels(starts, look, self._alphabet.start, by_clock))
            )
            for ends in self._lone_ends(moments, rest) if timed else ():
                labels = self._labels(
                    ends, lambda event: (*(m.sees_end(event) for m in timed),), self._alphabet.end
                )
                steps.append(Step("ends", day, *labels))
            steps[-1] = steps[-1]._replace(closes_day=True)
        return steps or [Step("nothing", 0, [None], ())]

    @cached_property
    def _ends(self) -> dict[str, NDArray[np.bool_]]:
        found, moments = {}, np.arange(self._width)
        for own in self._types:
            shortest, longest = own.lengths
            before = np.append(0, np.cumsum(self._starts[own.rules.name]))
            first, last = (np.clip(moments - n, 0, self._periods) for n in (longest, shortest - 1))
            ends = own.plain.ends & (before[last] > before[first])
            if self._days.cyclic:
                ends = np.bincount(moments[ends] % self._periods, minlength=self._periods) > 0
            found[own.rules.name] = ends
        return found

    def _among(
        self, tables: Mapping[str, NDArray[np.bool_]], moments: range
    ) -> dict[str, list[int]]:
        found, at = {}, np.arange(moments.start, moments.stop)
        for name, table in tables.items():
            inside = at if self._days.cyclic else at[(at >= 0) & (at < len(table))]
            found[name] = inside[table[inside % len(table)]].tolist()
        return found

    def _lone_ends(self, moments: range, rest: int) -> Iterator[dict[str, list[int]]]:
        """A day's ends, in spans so short that a person has at most one in each."""
        ends = self._among(self._ends, moments)
        apart = rest + max(min((own.lengths[0] for own in self._types), default=1), 1)
        while any(ends.values()):
            limit = min(own[0] for own in ends.values() if own) + apart
            yield {name: [t for t in own if t < limit] for name, own in ends.items()}
            ends = {name: [t for t in own if t >= limit] for name, own in ends.items()}

    def _labels(
        self,
        moments: Mapping[str, Sequence[int]],
        look: Callable[[Event | None], Hashable],
        symbol: int,
        by_clock: bool = True,
    ) -> tuple[list[Event | None], tuple[tuple[Term, ...], ...]]:
        events: dict[Hashable, Event | None] = {look(None): None}
        spans: dict[Hashable, dict[tuple[int, int], list[str]]] = defaultdict(dict)
        for name, own in moments.items():
            looks = [look(Event(name, t)) for t in (own if by_clock else own[:1])]
            for seen, group in groupby(zip(cycle(looks), own), key=lambda pair: pair[0]):
                run = [t for _, t in group]
                events.setdefault(seen, Event(name, run[0]))
                spans[seen].setdefault((run[0], run[-1] + 1), []).append(name)
        terms = tuple(
            tuple(
                term
                for span, names in spans[seen].items()
                for term in self._terms(
                    symbol, *span, None if len(names) == len(moments) else (*names,)
                )
            )
            for seen in list(events)[1:]
        )
        return list(events.values()), terms

    def _terms(
        self, symbol: int, first: int, last: int, types: tuple[str, ...] | None
    ) -> Iterator[Term]:
        """On a cycle, the moments stand for their like in every lap."""
        periods, cyclic = self._periods, self._days.cyclic
        width = periods if symbol == self._alphabet.start else self._width
        for lap in range(-2 * periods, 2 * periods + 1, periods) if cyclic else (0,):
            if (low := max(first + lap, 0)) < (high := min(last + lap, width)):
                yield Term(symbol, low, high, types=types)
