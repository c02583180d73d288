"""The cheapest shifts of each lane, found on the graphs that all lanes of a type share."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..native.jit import kernel
from ..native.tables import as_table
from ..pricing.cheapest import search
from ..pricing.layout import PART, ROOT, Floats, Ints, Layout, Scratch
from ..pricing.pricer import Pricer
from ..pricing.sweep import sweep, trace
from ..rules.compiled import Kind
from .lanes import END_CELL, END_START, FIRST_CELL, FIRST_START, TYPE, Column, Lanes

BUDGET = 2_000  # arcs tried from each start, where counters bind

_STARTS_PER_COLUMN = 8


class Found(NamedTuple):
    """Shifts with their values, and for each lane asked a value that none of its own lies below."""

    lanes: Ints
    cells: Ints  # those of shift n run from first[n] to first[n + 1]
    first: Ints
    costs: Floats
    values: Floats
    floors: Floats

    def column(self, number: int) -> Column:
        cells = self.cells[self.first[number] : self.first[number + 1]].copy()
        return Column(int(self.lanes[number]), cells, float(self.costs[number]))

    def sums(self, by_cell: Floats) -> Floats:
        return np.add.reduceat(by_cell[self.cells], self.first[:-1])


class LanePricer:
    """Use one per thread: see `twin`."""

    def __init__(self, lanes: Lanes, stopped: Callable[[], bool]) -> None:
        compiled, self._lanes = lanes.compiled, lanes
        usable = np.full((len(lanes.descriptions), compiled.alphabet.size, compiled.width), np.inf)
        usable[lanes.table[lanes.lane, TYPE], lanes.symbol, lanes.time] = 0.0
        kinds = [Kind("", *pair, 0) for pair in zip(lanes.descriptions, usable, strict=True)]
        self._pricer = Pricer(replace(compiled, kinds=tuple(kinds), limits=()), stopped)
        self._in_python = np.array(self._pricer.asks_python)[lanes.table[:, TYPE]]
        starts = lanes.table[:, END_START] - lanes.table[:, FIRST_START]
        self._room = starts // _STARTS_PER_COLUMN + starts // self.layout.window + 1
        self._longest = max(description.lengths[1] for description in lanes.descriptions)
        self._allocate()

    @property
    def layout(self) -> Layout:
        return self._pricer.layout

    def _allocate(self) -> None:
        shape = self._lanes.compiled.alphabet.size, self._lanes.compiled.width
        self._prices, self._numbers = np.full(shape, np.inf), np.zeros(shape, dtype=np.int64)

    def twin(self) -> "LanePricer":
        other = copy(self)
        other._pricer = self._pricer.twin()
        other._allocate()
        return other

    def price(self, chosen: Ints, values: Floats, budget: int) -> Found:
        """The cheapest shifts of the chosen lanes, a few from each, when cells cost `values`."""
        lanes, room = self._lanes, int(self._room[chosen].sum())
        found, worth = np.empty((room, 4 + self._longest), dtype=np.int64), np.empty((room, 2))
        floors, slow = np.full(len(chosen), np.inf), self._in_python[chosen]
        count = _price_lanes(
            *self._pricer.packed, lanes.table, np.where(slow, -1, chosen),
            lanes.symbol, lanes.time, values, budget, self._prices, self._numbers, floors, found,
            worth,
        )  # fmt: skip
        for place in np.flatnonzero(slow).tolist():
            floors[place], cells, cost = self._price_in_python(chosen[place], values, budget)
            if cells is not None:
                found[count, : 2 + len(cells)] = chosen[place], len(cells), *cells
                worth[count] = cost + values[cells].sum(), cost
                count += 1
        sizes = found[:count, 1]
        flat = found[:count, 2:][np.arange(2 + self._longest) < sizes[:, None]]
        first = np.concatenate([[0], sizes.cumsum()])
        costs = worth[:count, 1] + np.add.reduceat(lanes.cost[flat], first[:-1])
        return Found(found[:count, 0], flat, first, costs, worth[:count, 0], floors)

    def _price_in_python(
        self, lane: int, values: Floats, budget: int
    ) -> tuple[float, Ints | None, float]:
        lanes, prices = self._lanes, self._prices.copy()
        own = slice(lanes.table[lane, FIRST_CELL], lanes.table[lane, END_CELL])
        prices[lanes.symbol[own], lanes.time[own]] = values[own]
        row, floor = self._pricer.cheapest(prices, lanes.table[lane, TYPE], budget)
        return (floor, None, 0.0) if row is None else (floor, lanes.cells_of(lane, row), row.cost)


@kernel
def _price_lanes(
    g: Layout,
    s: Scratch,
    table: Ints,
    chosen: Ints,
    symbol: Ints,
    time: Ints,
    values: Floats,
    budget: int,
    prices: Floats,
    numbers: Ints,
    floors: Floats,
    found: Ints,
    worth: Floats,
) -> int:
    """A row of `found` gets a lane, a count of cells and the cells; one of `worth` the value and
    the graph's own cost. `prices` is infinite before and after. Returns the number of rows."""
    count = 0
    for place in range(len(chosen)):
        lane = chosen[place]
        if lane < 0:
            continue
        kind = table[lane, TYPE]
        for cell in range(table[lane, FIRST_CELL], table[lane, END_CELL]):
            prices[symbol[cell], time[cell]] = values[cell]
            numbers[symbol[cell], time[cell]] = cell
        for origin in range(table[lane, FIRST_START], table[lane, END_START], g.window):
            end = min(origin + g.window, table[lane, END_START])
            sweep(g, s, g.kinds[kind, PART], as_table(prices), origin, end)
            for first in range(0, end - origin, _STARTS_PER_COLUMN):
                best = np.inf
                for at in range(first, min(first + _STARTS_PER_COLUMN, end - origin)):
                    relaxed = s.values[g.kinds[kind, ROOT] * g.stride + at]
                    value, forced, left = search(g, s, kind, at, best, budget)
                    floors[place] = min(floors[place], max(value, relaxed) if left > 0 else relaxed)
                    if forced < 0:
                        continue
                    start, length, cost = trace(g, s, kind, at, forced)
                    found[count, 0], found[count, 1] = lane, length + 2
                    found[count, 2] = numbers[g.symbols - 2, start]
                    for step in range(length):
                        found[count, 3 + step] = numbers[s.word[step], start + step]
                    found[count, 3 + length] = numbers[g.symbols - 1, start + length]
                    best = value
                    worth[count, 0], worth[count, 1] = value, cost
                if best < np.inf:
                    count += 1
        for cell in range(table[lane, FIRST_CELL], table[lane, END_CELL]):
            prices[symbol[cell], time[cell]] = np.inf
    return count
