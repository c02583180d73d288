"""The rows that every formulation shares: cover against demand, and the numbers of shifts."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..model.clock import UNLIMITED
from ..model.cover import Cover, kth_factor
from ..model.errors import TooLargeError
from ..pricing.layout import Floats, Ints
from ..rules.compiled import Compiled
from .model import ModelBuilder

_MOST_STEPS = 2_000_000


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
        self._demand = compiled.cover.demand.ravel()
        self._steps = add_cover(builder, compiled.cover, people_limits(compiled, ceiling), terms)

    def fill(self, x: Floats, people: Ints) -> None:
        """Set this part of a solution from the people in each cover cell."""
        for steps, columns in self._steps:
            away = steps.sign * (self._demand - people.ravel())[steps.cells]
            x[columns] = np.clip(away - steps.first, 0, steps.size)


class _Steps(NamedTuple):
    """Each stands for `size` people short (`sign` is 1) or over (-1) in a cell, after the
    `first` so many, who all cost the same. Costs never fall, so cheap steps fill up first."""

    sign: int
    cells: Ints
    first: Ints
    size: Ints
    cost: Floats


def add_cover(
    builder: ModelBuilder,
    cover: Cover,
    limits: tuple[Ints, Ints],
    terms: Sequence[tuple[Any, Ints]],
) -> list[tuple[_Steps, Ints]]:
    """What `CoverRows` adds, for least and most people in each cell. Returns its columns."""
    least, most = (table.ravel() for table in limits)
    demand = cover.demand.ravel()
    builder.offset += float(cover.unit.ravel() @ demand)
    rows, added = [(sparse.csr_array(matrix), columns) for matrix, columns in terms], []
    for sign, low, high in (
        (1, demand - most, demand - least),
        (-1, least - demand, most - demand),
    ):
        steps = _steps(cover, sign, high)
        count, lower = len(steps.cells), np.clip(low[steps.cells] - steps.first, 0, steps.size)
        columns = builder.add_columns(count, steps.cost, lower, steps.size)
        entries = np.full(count, float(sign)), (steps.cells, np.arange(count))
        rows.append((sparse.csr_array(entries, shape=(len(demand), count)), columns))
        added.append((steps, columns))
    needed = (demand > 0) | (sum(np.diff(matrix.indptr) for matrix, _ in rows) > 0)
    sides = demand[needed]
    builder.add_rows([(matrix[needed], columns) for matrix, columns in rows], sides, sides)
    if (least > most).any():
        builder.add_rows([(1.0, builder.add_columns(1, upper=0))], lower=1)
    return added


def _steps(cover: Cover, sign: int, farthest: Ints) -> _Steps:
    """A step for each factor that differs, up to `farthest` people from each cell's demand."""
    price, factors, rise = (
        (cover.under, cover.under_factors, cover.under_rise)
        if sign > 0
        else (cover.over, cover.over_factors, cover.over_rise)
    )
    distinct = np.where(rise > 0, UNLIMITED, 1 + (factors < factors[:, -1:]).sum(axis=1))
    counts = np.clip(farthest, 0, np.where(price > 0, distinct[:, None], 1).ravel())
    if cover.grows and counts.sum() > _MOST_STEPS:
        raise TooLargeError(
            f"its growing costs need {counts.sum():,} columns, and the limit is {_MOST_STEPS:,}; "
            "give `max_cover` or `staff`, or a short list of factors"
        )
    cells = np.repeat(np.arange(len(counts)), counts)
    first = np.arange(len(cells)) - (np.cumsum(counts) - counts)[cells]
    size = np.where(first == counts[cells] - 1, farthest[cells] - first, 1)
    factor = kth_factor(factors, rise, first + 1, cells // price.shape[1])
    cost = price.ravel()[cells] * factor - sign * cover.unit.ravel()[cells]
    return _Steps(sign, cells, first, size, cost)


def cheapest_people(compiled: Compiled) -> Ints:
    """The number of people that makes each cover cell cheapest, taken alone."""
    cover = compiled.cover
    if cover.grows:
        wanted = _fewest(lambda people: cover.marginal(people) >= 0, 0 * cover.demand, cover.demand)
    else:
        wanted = np.where(cover.under > cover.unit, cover.demand, 0)
    return np.clip(wanted, cover.least, _most_people(compiled))


def _most_people(compiled: Compiled) -> Ints:
    at_once = min(compiled.most_shifts, len(compiled.problem.employees) or UNLIMITED)
    return np.minimum(compiled.cover.most, at_once)


def _fewest(enough: Callable[[Ints], Any], low: Ints, high: Ints) -> Ints:
    """By bisection, the fewest people from `low` on that are `enough` in each cell, or `high`."""
    while (low < high).any():
        middle = (low + high) // 2
        holds = enough(middle) | (low >= high)
        low, high = np.where(holds, low, middle + 1), np.where(holds & (low < high), middle, high)
    return high


def trivial_bound(compiled: Compiled) -> float:
    """What cover costs at the least, whatever the shifts."""
    return compiled.offset + float(compiled.cover.cost(cheapest_people(compiled)).sum())


def people_limits(compiled: Compiled, ceiling: float = np.inf) -> tuple[Ints, Ints]:
    """Least and most people in each cover cell, in any schedule that costs at most `ceiling`."""
    cover = compiled.cover
    least, most = cover.least, _most_people(compiled)
    if ceiling == np.inf:
        return least, most
    best = cheapest_people(compiled)
    room = max(ceiling - trivial_bound(compiled), 0.0) * (1 + 1e-9) + 1e-6
    if cover.grows:
        allowed = cover.cost(best) + room
        fewest = _fewest(lambda people: cover.cost(people) <= allowed, least, best)
        fullest = _fewest(lambda people: cover.cost(people + 1) > allowed, best, most)
        return np.maximum(least, fewest), fullest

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
