"""The cheapest legal shifts at given prices."""

from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np

from ..native.jit import address_of
from ..native.packed import packed
from ..rules.compiled import Column, Compiled
from .cheapest import cheapest_by_start
from .counted import search_counted
from .in_order import shifts_in_order
from .judge import Judge
from .layout import COUNTED, FIRST_START, JUDGED, LAST_START, Floats, lay_out, new_scratch


class Priced(NamedTuple):
    """Legal shifts with their values, and for each kind a value that none lies below.

    A shift's value is its cost plus the prices of its cells. A floor is infinite only where the
    kind has no legal shift at all.
    """

    columns: list[Column]
    values: list[float]
    floors: Floats


def with_surcharge(compiled: Compiled, column: Column) -> Column:
    """A column read off a graph, at its whole cost. That is infinite if the shift is refused."""
    surcharge = compiled.kinds[column.kind].description.surcharge(column.start, column.word)
    return column._replace(cost=column.cost + surcharge)


class Pricer:
    """Honours graphs, counters and Python functions. Use one per thread: see `twin`."""

    def __init__(self, compiled: Compiled, stopped: Callable[[], bool] = lambda: False) -> None:
        self.compiled, self._stopped = compiled, stopped
        self.layout, self._depth = lay_out(compiled)
        self.asks_python = self.layout.kinds[:, JUDGED] > 0
        self._starts = (
            np.diff(self.layout.kinds[:, FIRST_START : LAST_START + 1]).clip(-1)[:, 0] + 1
        )
        self._allocate()

    def counted_effort(self) -> float:
        """Rough microseconds spent on counters and Python functions since this was last asked."""
        tried, self._searched[1] = int(self._searched[1]), 0
        return tried * (0.06 + 0.003 * self.layout.counts.shape[2]) + self.judge.effort()

    def _allocate(self) -> None:
        scratch = new_scratch(self.layout, self._depth)
        self.packed = packed(self.layout), packed(scratch)
        self._scratch, self._searched = scratch, scratch.searched
        self.judge = Judge(self.compiled, scratch)
        if self.layout.kinds[:, COUNTED].any():
            scratch.search_counted[0] = address_of(search_counted, *self.packed, 0, 0, 0.0, 0)

    def twin(self) -> "Pricer":
        """A pricer on the same graph with its own working memory."""
        other = copy(self)
        other._allocate()
        return other

    def below(
        self,
        prices: Floats,
        cutoffs: Floats,
        budget: int = 2_000,
        narrowing: bool = False,
        charging: bool = True,
    ) -> Priced:
        """For each kind and start, the cheapest shift whose value is below the kind's cutoff.

        A kind whose cutoff is minus infinity is skipped. `budget` limits the search from each
        start; where it runs out shifts may be missed, but the floors still hold. Without
        `charging`, Python functions may refuse a shift but add nothing to its cost.
        """
        floors = np.where(cutoffs == -np.inf, -np.inf, np.inf)
        in_kernel = np.where(self.asks_python, -np.inf, cutoffs)
        room = int(self._starts[in_kernel > -np.inf].sum())
        shifts, worth = np.empty((room, 3 + self.layout.reach), np.int64), np.empty((room, 2))
        self._scratch.cost[:], self._scratch.charges[:] = self.layout.cost, 0.0
        count = cheapest_by_start(
            *self.packed, prices, in_kernel, budget, narrowing, floors, shifts, worth
        )
        values, costs = worth[:count].T.tolist()
        columns = [
            Column(found[0], found[1], tuple(found[3 : 3 + found[2]]), cost)
            for found, cost in zip(shifts[:count].tolist(), costs, strict=True)
        ]
        for kind in np.flatnonzero(self.asks_python & (cutoffs > -np.inf)).tolist():
            column, value, floors[kind] = self._best_judged(
                kind, prices, cutoffs[kind], budget, charging
            )
            if column is not None and value < cutoffs[kind]:
                columns.append(column)
                values.append(value)
        return Priced(columns, values, floors)

    def cheapest(
        self, prices: Floats, kind: int, budget: int = 200_000
    ) -> tuple[Column | None, float]:
        """The cheapest shift of one kind that the budget finds, and the kind's floor."""
        cutoffs = np.full(len(self.compiled.kinds), -np.inf)
        cutoffs[kind] = np.inf
        priced = self.below(prices, cutoffs, budget, narrowing=True)
        return priced.columns[-1] if priced.columns else None, float(priced.floors[kind])

    def best_shift(self, prices: Floats, kind: int) -> Column | None:
        """A cheap shift of one kind, found quickly."""
        return self.cheapest(prices, kind, budget=500)[0]

    def _best_judged(
        self, kind: int, prices: Floats, cutoff: float, budget: int, charging: bool
    ) -> tuple[Column | None, float, float]:
        """The best shift met, its value and the floor. No surcharge is negative, so the listing
        may stop where the graph's values reach the best."""
        best, least = None, np.inf
        for value, column in shifts_in_order(self.compiled, kind, prices):
            budget -= 1
            if value >= min(cutoff, least) or budget < 0 or self._stopped():
                return best, least, min(value, least)
            if column is not None:
                charged = with_surcharge(self.compiled, column)
                charged = charged if charging or charged.cost == np.inf else column
                if (total := value + (charged.cost - column.cost)) < least:
                    best, least = charged, total
        return best, least, least
