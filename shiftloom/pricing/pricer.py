"""The cheapest legal shifts at given prices."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from ..native.jit import address_of
from ..native.packed import packed
from ..rules.compiled import Column, Compiled
from .carrying import carrying
from .cheapest import cheapest_by_start
from .counted import search_counted
from .deriving import derive
from .judge import Judge
from .layout import (
    CHARGING,
    COUNTED,
    FIRST_START,
    JUDGED,
    LAST_START,
    Floats,
    Ints,
    lay_out,
    new_scratch,
)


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
    """Its kernels honour graphs and counters, and Python rules where it carries them. Use one
    per thread: see `twin`."""

    def __init__(self, compiled: Compiled, stopped: Callable[[], bool] = lambda: False) -> None:
        self.compiled, self._stopped = compiled, stopped
        self.layout, self._depth = lay_out(compiled)
        self._carrying = cache(partial(carrying, self.layout, compiled))
        self._starts = (
            np.diff(self.layout.kinds[:, FIRST_START : LAST_START + 1]).clip(-1)[:, 0] + 1
        )
        self._allocate()

    @property
    def is_exact(self) -> bool:
        """Whether every shift that a sweep and a search find is legal, and has its whole cost."""
        return not self.layout.kinds[:, JUDGED].any()

    def counted_effort(self) -> float:
        """Rough microseconds spent on counters and Python functions since this was last asked."""
        tried, self._searched[1] = int(self._searched[1]), 0
        return tried * (0.06 + 0.003 * self.layout.counts.shape[2]) + self.judge.effort()

    def _allocate(self) -> None:
        scratch = new_scratch(self.layout, self._depth)
        self.packed = packed(self.layout), packed(scratch)
        self._scratch, self._searched = scratch, scratch.searched
        self.judge = Judge(self.compiled, scratch, self._stopped)
        if self.layout.kinds[:, COUNTED].any():
            scratch.search_counted[0] = address_of(search_counted, *self.packed, 0, 0, 0.0, 0)

    def twin(self, whole_shifts: bool = False) -> "Pricer":
        """A pricer with its own working memory. It carries step rules along its searches, and
        functions of `whole_shifts` too if that is set."""
        other = copy(self)
        vars(other).pop("exact", None)
        other.layout = self._carrying(whole_shifts)
        other._allocate()
        return other

    @cached_property
    def exact(self) -> "Pricer":
        return self if self.is_exact else self.twin(whole_shifts=True)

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
        floors, own = np.where(cutoffs == -np.inf, -np.inf, np.inf), self.exact
        room, scratch = int(self._starts[cutoffs > -np.inf].sum()), own._scratch
        shifts, worth = np.empty((room, 3 + self.layout.reach), np.int64), np.empty((room, 2))
        scratch.cost[:], scratch.charges[:], scratch.judge[CHARGING] = own.layout.cost, 0, charging
        count = cheapest_by_start(
            *own.packed, prices, cutoffs.copy(), budget, narrowing, floors, shifts, worth
        )
        scratch.judge[CHARGING] = True
        own.judge.effort()
        values, costs = worth[:count].T.tolist()
        columns = [
            Column(found[0], found[1], tuple(found[3 : 3 + found[2]]), cost)
            for found, cost in zip(shifts[:count].tolist(), costs, strict=True)
        ]
        return Priced(columns, values, floors)

    def cheapest(
        self, prices: Floats, kind: int, budget: int = 200_000
    ) -> tuple[Column | None, float]:
        """The cheapest shift of one kind that the budget finds, and the kind's floor."""
        cutoffs = np.full(len(self.compiled.kinds), -np.inf)
        cutoffs[kind] = np.inf
        priced = self.below(prices, cutoffs, budget, narrowing=True)
        return priced.columns[-1] if priced.columns else None, float(priced.floors[kind])

    def choices(self, columns: Sequence[Column]) -> Ints:
        """See `derive`."""
        shifts = np.zeros((len(columns), 3 + self.layout.reach), np.int64)
        for row, (kind, start, word, _) in zip(shifts, columns, strict=True):
            row[: 3 + len(word)] = kind, start, len(word), *word
        found = np.empty((len(columns) * self._depth, 3), np.int64)
        self._scratch.cost[:], self._scratch.charges[:] = self.layout.cost, 0.0
        barred = np.full(self.layout.cell_cost.shape[1:], np.inf)
        return found[: derive(*self.packed, shifts, barred, found)]
