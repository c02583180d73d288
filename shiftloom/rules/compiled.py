"""A problem as the methods see it: cover tables, kinds of shift and limits on their numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.cover import Counts, Cover, Table
from ..model.problem import Problem
from ..model.schedule import Schedule, Shift
from ..model.shift_check import shift_cost
from .alphabet import Alphabet, Word
from .description import Description


class Row(NamedTuple):
    """One shift in symbols. `cost` is all that it costs apart from cover."""

    kind: int
    start: int
    word: Word
    cost: float

    @property
    def end(self) -> int:
        return self.start + len(self.word)


@dataclass(frozen=True, eq=False)
class Kind:
    """An orbit: shifts of one type that can stand in for each other in every respect.

    `cell_cost[symbol, t]` is paid beside the graph's costs, and is infinite where the kind may
    not use the cell. A cost per shift belongs on the start mark. Kinds that hold the same
    array object are searched together.
    """

    name: str
    description: Description
    cell_cost: Table
    most: int


class Limit(NamedTuple):
    """From `least` to `most` shifts of these kinds together."""

    kinds: tuple[int, ...]
    least: int
    most: int


@dataclass(frozen=True, eq=False)
class Compiled:
    """Graphs and `cell_cost` span `width` periods: one more than the horizon, for the end mark,
    or as many more as a shift can wrap round. Period `t` there covers `t % periods`.

    A schedule costs `offset`, plus its rows' costs, plus the cost of its cover. Some optimal
    schedule has at most `most_shifts` shifts, and at most `most` of each kind.
    """

    problem: Problem
    alphabet: Alphabet
    width: int
    cover: Cover
    kinds: tuple[Kind, ...]
    limits: tuple[Limit, ...]
    most_shifts: int
    offset: float = 0.0

    @property
    def periods(self) -> int:
        return int(self.cover.demand.shape[1])

    def prices(self, cover_prices: Table) -> Table:
        """A price for each symbol and period of the graphs, from one for each cover cell."""
        prices = np.zeros((self.alphabet.size, self.width))
        prices[: len(cover_prices)] = cover_prices[:, np.arange(self.width) % self.periods]
        return prices

    def cells(self, row: Row) -> tuple[Counts, Counts]:
        """The symbols and periods that a row uses, its marks among them."""
        symbols = np.array([self.alphabet.start, *row.word, self.alphabet.end])
        return symbols, np.array([row.start, *range(row.start, row.end + 1)])

    def usage(self, rows: Iterable[Row]) -> Counts:
        """How many of the rows use each symbol in each period of the graphs."""
        used = np.zeros((self.alphabet.size, self.width), dtype=np.int64)
        for row in rows:
            used[self.cells(row)] += 1
        return used

    def people(self, rows: Iterable[Row]) -> Counts:
        """How many of the rows are on each activity in each period of the horizon."""
        used = self.usage(rows)[: self.alphabet.activities]
        people = used[:, : self.periods].copy()
        people[:, : self.width - self.periods] += used[:, self.periods :]
        return people

    def cost(self, rows: Sequence[Row]) -> float:
        """The cost of a schedule; infinite if it breaks a limit on cover or on shifts."""
        people = self.people(rows)
        counts = np.bincount([row.kind for row in rows], minlength=len(self.kinds))
        if (people < self.cover.least).any() or (people > self.cover.most).any():
            return np.inf
        if any(not low <= counts[list(kinds)].sum() <= high for kinds, low, high in self.limits):
            return np.inf
        return self.offset + sum(row.cost for row in rows) + float(self.cover.cost(people).sum())

    def to_shifts(self, rows: Iterable[Row]) -> Schedule:
        return tuple(
            Shift(
                self.alphabet.segments(row.start, row.word),
                self.kinds[row.kind].description.rules.name,
            )
            for row in sorted(rows, key=lambda row: (row.start, row.end, row))
        )

    def to_rows(self, shifts: Iterable[Shift]) -> list[Row]:
        """The rows of a legal schedule whose shifts all name their type."""
        numbers = {kind.description.rules.name: k for k, kind in enumerate(self.kinds)}
        rows = []
        for shift in shifts:
            kind = numbers[str(shift.type)]
            cost = shift_cost(self.problem, self.kinds[kind].description.rules, shift)
            start = min(segment.start for segment in shift.segments)
            rows.append(Row(kind, start, self.alphabet.word(shift), cost))
        return rows
