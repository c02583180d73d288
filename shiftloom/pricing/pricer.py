"""The cheapest legal shifts at given prices."""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from ..native.jit import address_of
from ..native.packed import packed
from ..rules.compiled import Compiled, Row
from .cheapest import cheapest_by_start
from .counted import search_counted
from .in_order import shifts_in_order
from .layout import COUNTED, FIRST_START, LAST_START, Floats, lay_out, new_scratch


class Priced(NamedTuple):
    """Legal shifts with their values, and for each kind a value that none lies below.

    A shift's value is its cost plus the prices of its cells. A floor is infinite only where the
    kind has no legal shift at all.
    """

    rows: list[Row]
    values: list[float]
    floors: Floats


class Pricer:
    """Honours graphs, counters and `accept` functions. Use one per thread: see `twin`."""

    def __init__(self, compiled: Compiled, stopped: Callable[[], bool] = lambda: False) -> None:
        self.compiled, self._stopped = compiled, stopped
        self.layout, self._depth = lay_out(compiled)
        self.asks_python = [bool(kind.description.rules.accept) for kind in compiled.kinds]
        self._allocate()
        # Rough microseconds to price all starts. Efforts pace the search the same on any machine.
        windows = max(len(self.found) / len(compiled.kinds) / self.layout.window, 1)
        self.sweep_effort = len(self.layout.cell_cost) * windows * self.window_effort

    @property
    def window_effort(self) -> float:
        return 3 + len(self.layout.arcs) * min(self.layout.window, 64) / 10_000

    def counted_effort(self) -> float:
        """Spent on counters since this was last asked. It can dwarf that of the sweeps."""
        tried, self._searched[1] = int(self._searched[1]), 0
        return tried * (0.06 + 0.003 * self.layout.counts.shape[2])

    def _allocate(self) -> None:
        scratch, kinds = new_scratch(self.layout, self._depth), self.layout.kinds
        self.packed = packed(self.layout), packed(scratch)
        self._searched = scratch.searched
        if kinds[:, COUNTED].any():
            scratch.search_counted[0] = address_of(search_counted, *self.packed, 0, 0, 0.0, 0)
        starts = int(np.maximum(kinds[:, LAST_START] - kinds[:, FIRST_START] + 1, 0).sum())
        longest = max(kind.description.plain.longest for kind in self.compiled.kinds)
        self.found = np.empty((starts, 3 + min(longest, self.layout.stride)), dtype=np.int64)
        self.worth = np.empty((starts, 2))

    def twin(self) -> "Pricer":
        """A pricer on the same graph with its own working memory."""
        other = copy(self)
        other._allocate()
        return other

    def below(
        self, prices: Floats, cutoffs: Floats, budget: int = 2_000, narrowing: bool = False
    ) -> Priced:
        """For each kind and start, the cheapest shift whose value is below the kind's cutoff.

        A kind whose cutoff is minus infinity is skipped. `budget` limits the search from each
        start; where it runs out shifts may be missed, but the floors still hold.
        """
        floors = np.where(cutoffs == -np.inf, -np.inf, np.inf)
        in_kernel = np.where(self.asks_python, -np.inf, cutoffs)
        count = cheapest_by_start(
            *self.packed, prices, in_kernel, budget, narrowing, floors,
            self.found, self.worth,
        )  # fmt: skip
        values, costs = self.worth[:count].T.tolist()
        rows = [
            Row(found[0], found[1], tuple(found[3 : 3 + found[2]]), cost)
            for found, cost in zip(self.found[:count].tolist(), costs, strict=True)
        ]
        for kind in np.flatnonzero(self.asks_python & (cutoffs > -np.inf)).tolist():
            row, floors[kind] = self._first_accepted(kind, prices, cutoffs[kind], budget)
            if row is not None:
                rows.append(row)
                values.append(floors[kind])
        return Priced(rows, values, floors)

    def cheapest(
        self, prices: Floats, kind: int, budget: int = 200_000
    ) -> tuple[Row | None, float]:
        """The cheapest shift of one kind that the budget finds, and the kind's floor."""
        cutoffs = np.full(len(self.compiled.kinds), -np.inf)
        cutoffs[kind] = np.inf
        priced = self.below(prices, cutoffs, budget, narrowing=True)
        return priced.rows[-1] if priced.rows else None, float(priced.floors[kind])

    def best_shift(self, prices: Floats, kind: int) -> Row | None:
        """A cheap shift of one kind, found quickly."""
        return self.cheapest(prices, kind, budget=500)[0]

    def _first_accepted(
        self, kind: int, prices: Floats, cutoff: float, budget: int
    ) -> tuple[Row | None, float]:
        description = self.compiled.kinds[kind].description
        for value, row in shifts_in_order(self.compiled, kind, prices):
            budget -= 1
            if value >= cutoff or budget < 0 or self._stopped():
                return None, value
            if row is not None and description.accepts(row.start, row.word):
                return row, value
        return None, np.inf
