"""A part of the schedules, cut out by limits on sums that pricing can charge for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..mip.cover_rows import people_limits
from ..pricing.layout import Ints
from ..rules.compiled import Compiled, Row


class Tally(NamedTuple):
    """Counts the shifts of some kinds that have a symbol from period `first` up to `last`.

    Only a mark may span more than one period, so that no shift counts twice.
    """

    kinds: tuple[int, ...]
    symbol: int
    first: int
    last: int

    @classmethod
    def of_shifts(cls, compiled: Compiled, kinds: tuple[int, ...]) -> "Tally":
        return cls(tuple(sorted(kinds)), compiled.alphabet.start, 0, compiled.width)

    def counts(self, compiled: Compiled, row: Row) -> bool:
        if row.kind not in self.kinds:
            return False
        if self.symbol < compiled.alphabet.start:
            return (
                row.start <= self.first < row.end
                and row.word[self.first - row.start] == self.symbol
            )
        return (
            self.first
            <= (row.start if self.symbol == compiled.alphabet.start else row.end)
            < self.last
        )


Subject = Tally | int  # a tally, or a cover cell's number


@dataclass(frozen=True, eq=False)
class Region:
    """The schedules in which each subject lies in its range."""

    ranges: Mapping[Subject, tuple[int, int]]

    @classmethod
    def whole(cls, compiled: Compiled) -> "Region":
        region, most_shifts = cls({}), compiled.most_shifts
        for kinds, least, most in compiled.limits:
            region = region.narrowed(
                Tally.of_shifts(compiled, kinds), least, min(most, most_shifts)
            )
        for number, kind in enumerate(compiled.kinds):
            if kind.most < most_shifts:
                region = region.narrowed(Tally.of_shifts(compiled, (number,)), 0, kind.most)
        return region

    def narrowed(self, subject: Subject, least: int, most: int) -> "Region":
        low, high = self.ranges.get(subject, (least, most))
        return replace(self, ranges={**self.ranges, subject: (max(low, least), min(high, most))})

    @property
    def tallies(self) -> list[Tally]:
        return [subject for subject in self.ranges if isinstance(subject, Tally)]

    def people(self, compiled: Compiled, ceiling: float) -> tuple[Ints, Ints]:
        """Least and most people in each cell, in its schedules up to the cost `ceiling`."""
        least, most = (np.array(table).ravel() for table in people_limits(compiled, ceiling))
        for subject, (low, high) in self.ranges.items():
            if not isinstance(subject, Tally):
                least[subject], most[subject] = max(least[subject], low), min(most[subject], high)
        return least, most
