"""The rows that every formulation shares: cover against demand, and the numbers of shifts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..model.clock import UNLIMITED
from ..pricing.layout import Floats, Ints
from ..rules.compiled import Compiled
from .model import ModelBuilder


def folding(compiled: Compiled) -> sparse.csr_array:
    """Maps cells of the graphs, `symbol * width + t`, to cover cells, `activity * periods + t`."""
    activity, t = np.divmod(
        np.arange(compiled.alphabet.activities * compiled.width), compiled.width
    )
    cover_cell = activity * compiled.periods + t % compiled.periods
    shape = (compiled.cover.demand.size, compiled.alphabet.size * compiled.width)
    return sparse.csr_array((np.ones(len(t)), (cover_cell, np.arange(len(t)))), shape=shape)


class CoverRows:
    """Adds the cover costs and limits. `terms` sum to the people in each cover cell.

    With `ceiling`, the cost of a known schedule, a cell may not stray from its cheapest cover
    by more than that allows. This takes huge shortage costs out of the model.
    """

    def __init__(
        self,
        builder: ModelBuilder,
        compiled: Compiled,
        terms: Sequence[tuple[Any, Ints]],
        ceiling: float = np.inf,
    ) -> None:
        cover = compiled.cover
        least, most = (table.ravel() for table in people_limits(compiled, ceiling))
        demand, unit = cover.demand.ravel(), cover.unit.ravel()
        builder.offset += float(unit @ demand)
        self._demand = demand
        self._sides = []
        rows = [(sparse.csr_array(matrix), columns) for matrix, columns in terms]
        for sign, cost, low, high in (
            (1, cover.under.ravel() - unit, demand - most, demand - least),
            (-1, cover.over.ravel() + unit, least - demand, most - demand),
        ):
            cells = np.flatnonzero(high > 0)
            lower = np.clip(low[cells], 0, high[cells])
            columns = builder.add_columns(len(cells), cost[cells], lower, high[cells])
            entries = np.full(len(cells), float(sign)), (cells, np.arange(len(cells)))
            rows.append((sparse.csr_array(entries, shape=(len(demand), len(cells))), columns))
            self._sides.append((sign, cells, columns))
        needed = (demand > 0) | (sum(np.diff(matrix.indptr) for matrix, _ in rows) > 0)
        sides = demand[needed]
        builder.add_rows([(matrix[needed], columns) for matrix, columns in rows], sides, sides)
        if (least > most).any():
            builder.add_rows([(1.0, builder.add_columns(1, upper=0))], lower=1)

    def fill(self, x: Floats, people: Ints) -> None:
        """Set this part of a solution from the people in each cover cell."""
        for sign, cells, columns in self._sides:
            x[columns] = np.maximum(sign * (self._demand - people.ravel())[cells], 0)


def cheapest_people(compiled: Compiled) -> Ints:
    """The number of people that makes each cover cell cheapest, taken alone."""
    cover = compiled.cover
    wanted = np.where(cover.under > cover.unit, cover.demand, 0)
    return np.clip(wanted, cover.least, np.minimum(cover.most, compiled.most_shifts))


def trivial_bound(compiled: Compiled) -> float:
    """What cover costs at the least, whatever the shifts."""
    return compiled.offset + float(compiled.cover.cost(cheapest_people(compiled)).sum())


def people_limits(compiled: Compiled, ceiling: float = np.inf) -> tuple[Ints, Ints]:
    """Least and most people in each cover cell, in any schedule that costs at most `ceiling`."""
    cover = compiled.cover
    least, most = cover.least, np.minimum(cover.most, compiled.most_shifts)
    if ceiling == np.inf:
        return least, most
    best = cheapest_people(compiled)
    room = max(ceiling - trivial_bound(compiled), 0.0) * (1 + 1e-9) + 1e-6

    def steps(slope: Floats) -> Ints:
        return np.floor(np.minimum(room / np.maximum(slope, 1e-12), UNLIMITED)).astype(np.int64)

    fewest = np.minimum(best, cover.demand) - steps(cover.under - cover.unit)
    fullest = np.maximum(best, cover.demand) + steps(cover.over + cover.unit)
    return np.maximum(least, fewest), np.minimum(most, fullest)


def add_limit_rows(builder: ModelBuilder, compiled: Compiled, counts: Ints) -> None:
    """`counts` are the columns that hold the number of shifts of each kind."""
    for kinds, least, most in compiled.limits:
        upper = np.inf if most == UNLIMITED else most
        builder.add_rows([(np.ones(len(kinds)), counts[list(kinds)])], least, upper)
