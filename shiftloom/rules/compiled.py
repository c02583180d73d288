"""A problem as the methods see it: cover tables, kinds of shift and limits on their numbers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.check import check_against
from ..model.cover import Counts, Cover, Table
from ..model.problem import Problem, jobs_problem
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
    array object are searched together. `people` are the named staff who share its shifts.
    """

    name: str
    description: Description
    cell_cost: Table
    most: int
    people: tuple[str, ...] = ()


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

    A `linked` problem has rules across shifts that are not said here. Its tasks are the last
    activities, and each of its kinds belongs to one person if staff are named.
    """

    problem: Problem
    alphabet: Alphabet
    width: int
    cover: Cover
    kinds: tuple[Kind, ...]
    limits: tuple[Limit, ...]
    most_shifts: int
    offset: float = 0.0
    linked: bool = False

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

    def accepts(self, row: Row) -> bool:
        """The verdict of the `accept` function of the row's type, if it has one."""
        return self.kinds[row.kind].description.accepts(row.start, row.word)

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
        if self.linked:
            checked = check_against(self.problem, self.cover, self.to_shifts(rows))
            return checked.cost if checked.legal else np.inf
        people = self.people(rows)
        counts = np.bincount([row.kind for row in rows], minlength=len(self.kinds))
        if (people < self.cover.least).any() or (people > self.cover.most).any():
            return np.inf
        if any(not low <= counts[list(kinds)].sum() <= high for kinds, low, high in self.limits):
            return np.inf
        return self.offset + sum(row.cost for row in rows) + float(self.cover.cost(people).sum())

    def to_shifts(self, rows: Iterable[Row]) -> Schedule:
        """Shifts go to the people of their kind in turn."""
        shifts, turns = [], Counter[tuple[str, ...]]()
        for row in sorted(rows, key=lambda row: (row.start, row.end, row)):
            kind, name = self.kinds[row.kind], None
            if kind.people:
                name = kind.people[turns[kind.people] % len(kind.people)]
                turns[kind.people] += 1
            segments = self.alphabet.segments(row.start, row.word)
            shifts.append(Shift(segments, kind.description.rules.name, name))
        return tuple(shifts)

    def to_rows(self, shifts: Iterable[Shift]) -> list[Row]:
        """The rows of a legal schedule whose shifts all name their type."""
        jobs, named = jobs_problem(self.problem), bool(self.problem.employees)
        # Later kinds are the narrower: they hold what a re-plan keeps.
        choices = defaultdict(list)
        for number, kind in reversed(list(enumerate(self.kinds))):
            for name in kind.people or (None,):
                choices[kind.description.rules.name, name].append(number)
        rows, used = [], Counter[int]()
        for shift in shifts:
            start, word = min(run.start for run in shift.segments), self.alphabet.word(shift)
            cells = self.cells(Row(0, start, word, 0.0))
            numbers = choices[str(shift.type), shift.employee if named else None]
            paid = {k: float(self.kinds[k].cell_cost[cells].sum()) for k in numbers}
            fitting = [k for k in numbers if paid[k] < np.inf]
            number = next((k for k in fitting if used[k] < self.kinds[k].most), fitting[-1])
            used[number] += 1
            own = shift_cost(jobs, self.kinds[number].description.rules, shift)
            rows.append(Row(number, start, word, own + paid[number]))
        return rows
