"""Where shifts can go, and the cells that they are made of.

A *slot* takes at most one shift: it is one person's working day, or one of their fixed pieces.
A *unit* is the slots that can stand in for each other. A *lane* is one kind of shift in one unit.
A *cell* is one symbol in one period of one lane, and every rule is a sum over cells.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..model.errors import TooLargeError
from ..model.problem import contracts_of, timeline_of
from ..pricing.layout import Floats, Ints
from ..rules.compiled import Compiled, Row

# Columns of `Lanes.table`. Starts and cells run up to, and not including, their ends.
UNIT, TYPE, FIRST_START, END_START, FIRST_CELL, END_CELL = range(6)
NOBODY = -1

_MOST_CELLS = 12_000_000


class Column(NamedTuple):
    """One shift: its cells from its start mark to its end mark, and all that they cost."""

    lane: int
    cells: Ints
    cost: float

    @property
    def key(self) -> bytes:
        return self.cells.tobytes()


class Slot(NamedTuple):
    """`person` is an employee's number where their contract ties their slots together."""

    kinds: Sequence[int]
    starts: tuple[int, int]
    end: int | None
    least: int
    most: int
    person: int = NOBODY


class _Lane(NamedTuple):
    kind: int
    first: int
    last: int
    costs: Floats  # by symbol, and period from `first`


class Lanes:
    """Arrays by unit, lane and cell. With `merged`, alike slots share a unit."""

    def __init__(self, compiled: Compiled, merged: bool) -> None:
        self.compiled = compiled
        self.descriptions = list(dict.fromkeys(kind.description for kind in compiled.kinds))
        self._work_cost = compiled.prices(compiled.cover.unit)
        self._limits_on: dict[int, list[int]] = defaultdict(list)
        for number, limit in enumerate(compiled.limits):
            for kind in limit.kinds:
                self._limits_on[kind].append(number)
        units: dict[Hashable, list[tuple[Slot, list[_Lane]]]] = defaultdict(list)
        size = 0
        for number, slot in enumerate(_slots(compiled, merged)):
            lanes = [lane for kind in slot.kinds for lane in self._lane(slot, kind)]
            alone = not merged or slot.person != NOBODY
            key = number if alone else (slot.least, *map(self._signature, lanes))
            size += 0 if key in units else sum(int(np.isfinite(a.costs).sum()) for a in lanes)
            if size > _MOST_CELLS:
                raise TooLargeError(
                    f"the staff have more than {_MOST_CELLS:,} choices of job and period; "
                    "use longer periods, or plan fewer days or people at a time"
                )
            units[key].append((slot, lanes))
        self._number(list(units.values()))

    def _lane(self, slot: Slot, kind: int) -> Iterator[_Lane]:
        compiled, alphabet = self.compiled, self.compiled.alphabet
        own, (low, high) = compiled.kinds[kind], slot.starts
        cells, (shortest, longest) = own.cell_cost, own.description.lengths
        usable = (
            np.isfinite(cells[alphabet.start, low:high]) & own.description.plain.starts[low:high]
        )
        usable &= np.isfinite(cells[: alphabet.activities, low:high]).any(axis=0)
        if not usable.any() or (slot.end is not None and not shortest <= slot.end - low <= longest):
            return
        first, last = (low + np.flatnonzero(usable)[[0, -1]]).tolist()
        end = min(last + longest if slot.end is None else slot.end, compiled.width - 1)
        costs = cells[:, first : end + 1] + self._work_cost[:, first : end + 1]
        costs[alphabet.start, last - first + 1 :] = np.inf
        costs[: alphabet.start, -1] = np.inf
        costs[alphabet.end, : shortest if slot.end is None else -1] = np.inf
        yield _Lane(kind, first, last, costs)

    def _signature(self, lane: _Lane) -> Hashable:
        description = self.compiled.kinds[lane.kind].description
        return description, lane.first, lane.costs.tobytes(), *self._limits_on[lane.kind]

    def _number(self, units: list[list[tuple[Slot, list[_Lane]]]]) -> None:
        self.least = np.array([sum(slot.least for slot, _ in u) for u in units], dtype=np.int64)
        self.most = np.array([sum(slot.most for slot, _ in u) for u in units], dtype=np.int64)
        self.person = np.array([u[0][0].person for u in units], dtype=np.int64)
        self.opens = np.array([u[0][0].starts[0] for u in units], dtype=np.int64)
        self.kinds: list[list[int]] = []  # by lane, the kind that it is in each slot of its unit
        table, symbols, times, costs, count = [], [], [], [], 0
        for unit, members in enumerate(units):
            for place, lane in enumerate(members[0][1]):
                symbol, time = np.nonzero(np.isfinite(lane.costs))
                symbols.append(symbol)
                times.append(time + lane.first)
                costs.append(lane.costs[symbol, time])
                rules = self.descriptions.index(self.compiled.kinds[lane.kind].description)
                table.append((unit, rules, lane.first, lane.last + 1, count, count + len(time)))
                count += len(time)
                self.kinds.append([lanes[place].kind for _, lanes in members])
        self.table = np.array(table, dtype=np.int64).reshape(-1, 6)
        self.unit_of = np.ascontiguousarray(self.table[:, UNIT])
        none = np.zeros(0, dtype=np.int64)
        self.symbol, self.time = np.concatenate([none, *symbols]), np.concatenate([none, *times])
        self.cost: Floats = np.concatenate([np.zeros(0), *costs])
        sizes = self.table[:, END_CELL] - self.table[:, FIRST_CELL]
        self.lane = np.repeat(np.arange(len(table)), sizes)
        self.unit = self.unit_of[self.lane]
        self.first_lane = np.searchsorted(self.unit_of, np.arange(len(units) + 1))
        self.first_cell = np.searchsorted(self.unit, np.arange(len(units) + 1))
        self.starts = np.flatnonzero(self.symbol == self.compiled.alphabet.start)

    def usage(self, columns: Sequence[Column], amounts: Floats | None = None) -> Floats:
        """How much of each cell the columns use."""
        if not columns:
            return np.zeros(len(self.cost))
        cells = np.concatenate([column.cells for column in columns])
        sizes = [len(column.cells) for column in columns]
        weights = np.ones(len(cells)) if amounts is None else np.repeat(amounts, sizes)
        return np.bincount(cells, weights, minlength=len(self.cost)).astype(float, copy=False)

    def cells_of(self, lane: int, row: Row) -> Ints | None:
        """None if the lane cannot hold the row."""
        low, high = self.table[lane, FIRST_CELL], self.table[lane, END_CELL]
        known = self.symbol[low:high] * self.compiled.width + self.time[low:high]
        symbols, times = self.compiled.cells(row)
        wanted = symbols * self.compiled.width + times
        places = np.searchsorted(known, wanted).clip(max=len(known) - 1)
        return low + places if (known[places] == wanted).all() else None

    def to_columns(self, rows: Iterable[Row]) -> list[Column] | None:
        """None if the rows do not fit, as when there are more than any best schedule needs."""
        lanes_of = defaultdict(list)
        for lane, kinds in enumerate(self.kinds):
            for kind in set(kinds):
                lanes_of[kind].append(lane)
        columns, room = [], self.most.copy()
        for row in rows:
            free = (lane for lane in lanes_of[row.kind] if room[self.unit_of[lane]])
            for lane in free:
                if (cells := self.cells_of(lane, row)) is not None:
                    room[self.unit_of[lane]] -= 1
                    columns.append(Column(lane, cells, row.cost + self._paid_by_cover(cells)))
                    break
            else:
                return None
        return columns

    def to_rows(self, columns: Iterable[Column]) -> list[Row]:
        """The shifts of a unit go to its slots in turn."""
        rows, turns = [], np.zeros(len(self.most), dtype=np.int64)
        for lane, cells, cost in columns:
            kinds, unit = self.kinds[lane], self.unit_of[lane]
            word = tuple(self.symbol[cells[1:-1]].tolist())
            own = cost - self._paid_by_cover(cells)
            rows.append(Row(kinds[turns[unit] % len(kinds)], int(self.time[cells[0]]), word, own))
            turns[unit] += 1
        return rows

    def _paid_by_cover(self, cells: Ints) -> float:
        return float(self._work_cost[self.symbol[cells], self.time[cells]].sum())


def _slots(compiled: Compiled, merged: bool) -> Iterator[Slot]:
    problem, whole = compiled.problem, (0, compiled.periods)
    if not problem.employees:
        kinds, most = range(len(compiled.kinds)), compiled.most_shifts
        yield from (
            [Slot(kinds, whole, None, 0, most)]
            if merged
            else [Slot(kinds, whole, None, 0, 1)] * most
        )
        return
    kinds_of = defaultdict(list)
    for number, kind in enumerate(compiled.kinds):
        kinds_of[kind.people].append(number)
    timeline = timeline_of(problem)
    days = timeline.day_of(np.arange(compiled.periods))
    edges = np.searchsorted(days, np.arange(timeline.days + 1)).tolist()
    for person, contract in enumerate(contracts_of(problem)):
        own = kinds_of[problem.employees[person].name,]
        if contract.pieces is not None:
            yield from (Slot(own, (start, start + 1), end, 1, 1) for start, end in contract.pieces)
        elif contract.linked:
            for day in range(timeline.days):
                yield Slot(own, (edges[day], edges[day + 1]), None, 0, 1, person)
        elif contract.shifts[0] > contract.shifts[1]:
            yield Slot((), whole, None, 1, 1)
        elif contract.shifts[1]:
            yield Slot(own, whole, None, *contract.shifts)
