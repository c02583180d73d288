"""The LP over all legal shifts, for the whole problem or a region of it.

It knows the graphs and counters but not `accept` functions, which only weakens its bounds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..mip.cover_rows import trivial_bound
from ..native.packed import packed
from ..presolve.cost_range import typical_cost
from ..pricing.layout import FIRST_START, LAST_START, Floats
from ..pricing.pricer import Pricer
from ..rules.compiled import Row
from ..rules.counters import count_range
from ..rules.graph import ShiftGraph
from . import descent as kernel
from .descent import Pool
from .region import Region, Tally

_STIFFNESS = 0.15  # what one person of imbalance adds to a price, in typical costs
_STIFFEST = 1e12
_SWINGS_TO_DAMP = 20
_CRAWLS_TO_DEFLATE = 45  # by then the stiffness no longer follows the prices
_MOST_ENTRIES = 20_000_000
_MOST_BRANCHES = 60
_FIRST_BUDGET, _LAST_BUDGET = 20, 5_000_000  # arcs tried from each start, where counters bind
_BUDGET_FOR_SHIFTS = 320
_LONGEST_SEARCH = 250_000  # in rough microseconds; past it the budget grows no more


class Multipliers(NamedTuple):
    cells: Floats
    tallies: dict[Tally, float]


class Relaxation:
    """`enter` a region, then `advance` until `bound` and `estimate` are close enough."""

    def __init__(self, pricer: Pricer) -> None:
        self._pricer, (self._layout, self._scratch) = pricer, pricer.packed
        self.compiled = compiled = pricer.compiled
        cover = compiled.cover
        self.scale = typical_cost(compiled)
        self._cells = cover.demand.size
        self._wanted = np.flatnonzero(np.maximum(cover.demand, cover.least))
        self._crowd = max(
            np.maximum(cover.demand, cover.least).sum() / max(len(self._wanted), 1), 1
        )
        self.most_tallies = len(Region.whole(compiled).ranges) + _MOST_BRANCHES
        self._pool = self._blank()
        self._packed = packed(self._pool)
        self._tallies: list[Tally] = []
        self._swings = 0  # advances in which the prices went to and fro, and gained nothing
        self._crawls = 0  # advances that ended in balance, so that only the shares were moving
        self._relink, self.region = True, Region.whole(compiled)
        self._at_demand = compiled.offset + float((cover.unit * cover.demand).sum())
        self._trivial = trivial_bound(compiled)
        self._least_work = max(
            1,
            min(
                _least_work(kind.description.tight.graph, compiled.alphabet.activities)
                for kind in compiled.kinds
            ),
        )
        self.effort = 0.0  # in rough microseconds, but the same on every machine

    @property
    def bound(self) -> float:
        """Holds for the region's schedules that are within the ceiling and have the held shifts."""
        return float(self._pool.figures[kernel.BOUND])

    @property
    def estimate(self) -> float:
        """The LP's value, as far as the shares have come. It proves nothing."""
        return float(self._pool.figures[kernel.ESTIMATE])

    @property
    def imbalance(self) -> float:
        """By how many people the shares miss their rows at the most."""
        return float(self._pool.figures[kernel.IMBALANCE])

    def enter(
        self,
        region: Region,
        ceiling: float = np.inf,
        multipliers: Multipliers | None = None,
        held: Sequence[Row] = (),
        starts: tuple[int, int] | None = None,
    ) -> None:
        """Begin from the present shares. With `starts`, only shifts that start from the first to
        the last of them are priced, and there is no bound."""
        pool, cells, compiled = self._pool, self._cells, self.compiled
        multipliers = multipliers or self.multipliers()
        self._tallies = tallies = region.tallies
        self.region = region
        rows = pool.rows[: cells + len(tallies)]
        rows[:cells, kernel.LEAST], rows[:cells, kernel.MOST] = region.people(compiled, ceiling)
        rows[:cells, kernel.MULTIPLIER] = multipliers.cells
        pool.tallies[: len(tallies)] = 0
        for place, tally in enumerate(tallies):
            pool.tallies[place, : kernel.MEMBERS] = tally[1:]
            pool.tallies[place, kernel.MEMBERS :][list(tally.kinds)] = 1
            rows[cells + place, kernel.LEAST : kernel.MOST + 1] = region.ranges[tally]
            rows[cells + place, kernel.MULTIPLIER] = multipliers.tallies.get(tally, 0.0)
        on_cells = [
            p for p, tally in enumerate(tallies) if tally != Tally.of_shifts(compiled, tally.kinds)
        ]
        charges = map(bytes, np.ascontiguousarray(pool.tallies[on_cells, kernel.MEMBERS :].T))
        leaders: dict[bytes, int] = {}
        pool.groups[:] = [leaders.setdefault(key, kind) for kind, key in enumerate(charges)]
        rows[:, kernel.HELD] = 0
        budget = max(pool.counts[kernel.BUDGET] // 16, _FIRST_BUDGET)
        pool.counts[[kernel.TALLIES, kernel.BUDGET]] = len(tallies), budget
        figures = pool.figures
        figures[kernel.BASE] = self._at_demand
        figures[kernel.MOST_SHIFTS] = self._most_shifts(ceiling)
        self.hold(held)
        if (rows[:, kernel.LEAST] > rows[:, kernel.MOST]).any():
            figures[kernel.BOUND] = np.inf
        self._layout = self._pricer.packed[0]
        if starts is not None:
            kinds = self._pricer.layout.kinds.copy()
            kinds[:, FIRST_START] = np.maximum(kinds[:, FIRST_START], starts[0])
            kinds[:, LAST_START] = np.minimum(kinds[:, LAST_START], starts[1])
            self._layout = packed(self._pricer.layout._replace(kinds=kinds))

    def hold(self, shifts: Sequence[Row]) -> None:
        """Force more shifts into the solution."""
        pool, cells = self._pool, self._cells
        if shifts:
            pool.rows[:cells, kernel.HELD] += self.compiled.people(shifts).ravel()
            for place, tally in enumerate(self._tallies, start=cells):
                pool.rows[place, kernel.HELD] += sum(
                    tally.counts(self.compiled, row) for row in shifts
                )
            pool.figures[kernel.BASE] += sum(row.cost for row in shifts)
        pool.figures[[kernel.BOUND, kernel.ESTIMATE, kernel.IMBALANCE]] = -np.inf, np.inf, np.inf
        self._swings = self._crawls = 0
        pool.figures[kernel.STIFFNESS], self._relink = self._softest(), True

    def advance(self, rounds: int, goal: float = np.inf, proving: bool = True) -> None:
        """Unless it is `proving`, good shifts are enough and the bound may stay weak."""
        pool, figures = self._pool, self._pool.figures
        if self.bound >= goal:
            return
        if not proving:
            pool.counts[kernel.BUDGET] = min(pool.counts[kernel.BUDGET], _BUDGET_FOR_SHIFTS)
        before, bound = pool.rows[:, kernel.MULTIPLIER].copy(), self.bound
        figures[kernel.TRAVEL], pool.counts[kernel.WORK] = 0.0, 0
        figures[kernel.FASTEST_PACE] = max(0.5 ** (self._swings // _SWINGS_TO_DAMP), 0.1)
        kernel.descend(self._layout, self._scratch, self._packed, rounds, float(goal), self._relink)
        self._relink, counted = False, self._pricer.counted_effort()
        self.effort += (
            60
            + rounds * self._pricer.sweep_effort * len(set(pool.groups))
            + pool.counts[kernel.WORK] / 1500
            + counted
        )
        self._adapt(before, self.bound > bound, counted)

    def _adapt(self, before: Floats, rose: bool, counted: float) -> None:
        """Set the stiffness, the pace and the budget by how the last advance went."""
        pool, figures = self._pool, self._pool.figures
        # Prices that keep going one way have far to go, as with a shortage that costs millions.
        moved = np.linalg.norm(pool.rows[:, kernel.MULTIPLIER] - before)
        if moved > 0.9 * figures[kernel.TRAVEL] and self.imbalance > 0.01:
            figures[kernel.STIFFNESS] = min(figures[kernel.STIFFNESS] * 3, _STIFFEST)
        elif moved < 0.6 * figures[kernel.TRAVEL] or self.imbalance < 1e-3:
            figures[kernel.STIFFNESS] /= 2
            self._swings += not rose and self.imbalance > 0.05
        self._crawls += self.imbalance < 1e-3
        if self._crawls >= _CRAWLS_TO_DEFLATE and self.imbalance < 1e-3:
            self._deflate()
        figures[kernel.STIFFNESS] = max(figures[kernel.STIFFNESS], self._softest())
        # A search that runs out of budget weakens the bound.
        stalled = not rose and self.imbalance < 0.05
        if (stalled or pool.counts[kernel.CRAMPED]) and counted < _LONGEST_SEARCH:
            pool.counts[kernel.BUDGET] = min(2 * pool.counts[kernel.BUDGET], _LAST_BUDGET)

    def _deflate(self) -> None:
        """Prices that cancel each other can grow until their rounding errors spoil the bound."""
        rows = self._pool.rows
        slopes = np.abs(rows[:, kernel.SHORT : kernel.SPARE + 1]).max()
        sane = 10 * max(slopes, abs(self.estimate), self.scale)
        if (largest := np.abs(rows[:, kernel.MULTIPLIER]).max()) > 100 * sane:
            rows[:, kernel.MULTIPLIER] *= sane / largest

    def forget_shifts(self) -> None:
        self._pool.counts[kernel.SIZE], self._relink = 0, True

    def multipliers(self) -> Multipliers:
        values = self._pool.rows[:, kernel.MULTIPLIER]
        return Multipliers(
            values[: self._cells].copy(),
            dict(zip(self._tallies, values[self._cells :].tolist(), strict=False)),
        )

    def people(self) -> Floats:
        return (
            self._pool.rows[: self._cells, kernel.USED]
            .reshape(self.compiled.cover.unit.shape)
            .copy()
        )

    def shares(self) -> Floats:
        """A view of the pool's shares, which the caller may lower before it next calls `hold`."""
        return self._pool.values[: self._pool.counts[kernel.SIZE], kernel.SHARE]

    def shift(self, place: int) -> Row:
        kind, start, length, _, *word = self._pool.shifts[place].tolist()
        return Row(kind, start, tuple(word[:length]), float(self._pool.values[place, kernel.COST]))

    def spans(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The kind, start and end of each shift in the pool."""
        kind, start, length = self._pool.shifts[: len(self.shares()), : kernel.ENTRIES].T
        return kind, start, start + length

    def usage(self) -> Floats:
        """The shares on each kind, symbol and period, marks included."""
        compiled, shares = self.compiled, self.shares()
        kind, start, end = (column[shares > 0, None].astype(np.int64) for column in self.spans())
        words = self._pool.shifts[: len(shares)][shares > 0, kernel.WORD :]
        periods = start + np.arange(words.shape[1])
        marks = np.broadcast_to([compiled.alphabet.start, compiled.alphabet.end], (len(kind), 2))
        real = np.hstack([periods < end, marks >= 0])
        shape = (len(compiled.kinds), compiled.alphabet.size, compiled.width)
        cells = (kind * shape[1] + np.hstack([words, marks])) * shape[2] + np.hstack(
            [periods, start, end]
        )
        weights = np.broadcast_to(shares[shares > 0, None], real.shape)
        return (
            np.bincount(cells[real], weights[real], int(np.prod(shape)))
            .reshape(shape)
            .astype(float)
        )

    def _softest(self) -> float:
        """It follows the prices where they dwarf the costs of work, as when staff are short."""
        prices = np.abs(self._pool.rows[self._wanted, kernel.MULTIPLIER])
        typical = max(self.scale, 0.5**self._crawls * prices.sum() / max(len(prices), 1))
        return min(_STIFFNESS * typical / self._crowd, _STIFFEST)

    def _most_shifts(self, ceiling: float) -> float:
        """No schedule within the ceiling has more. The fewer, the sooner the bound is tight."""
        cover = self.compiled.cover
        cheapest_excess = (cover.unit + cover.over)[cover.most > 0].min(initial=np.inf)
        if ceiling == np.inf or not cheapest_excess:
            return self.compiled.most_shifts
        work = (
            np.maximum(cover.demand, cover.least).sum()
            + max(ceiling - self._trivial, 0) / cheapest_excess
        )
        return min(self.compiled.most_shifts, float(work // self._least_work + 1))

    def _blank(self) -> Pool:
        compiled, cover, pricer = self.compiled, self.compiled.cover, self._pricer
        kinds, longest = len(compiled.kinds), pricer.found.shape[1] - 3
        rows = np.zeros((self._cells + self.most_tallies, 8))
        rows[: self._cells, kernel.DEMAND : kernel.SPARE + 1] = np.stack(
            [cover.demand, cover.unit - cover.under, cover.unit + cover.over], axis=-1
        ).reshape(-1, 3)
        # A shift is in the limits on its own kind only, but may be in every branch.
        members = np.bincount(
            [k for tally in Region.whole(compiled).tallies for k in tally.kinds], minlength=1
        )
        entries = longest + int(members.max()) + _MOST_BRANCHES
        capacity = min(
            200 + 12 * int(np.count_nonzero(cover.most)) + 8 * len(pricer.found),
            _MOST_ENTRIES // entries,
        )
        return Pool(
            periods=compiled.periods,
            activities=compiled.alphabet.activities,
            rows=rows,
            prices=np.zeros(len(rows)),
            tallies=np.zeros((self.most_tallies, kernel.MEMBERS + kinds), dtype=np.int64),
            groups=np.zeros(kinds, dtype=np.int64),
            shifts=np.zeros((capacity, kernel.WORD + longest), dtype=np.int32),
            entries=np.zeros((capacity, entries), dtype=np.int32),
            values=np.zeros((capacity, 3)),
            hashes=np.zeros(capacity, dtype=np.int64),
            seen=np.zeros(2 << int(capacity).bit_length(), dtype=np.int64),
            table=np.zeros((compiled.alphabet.size, compiled.width)),
            by_kind=np.zeros((3, kinds)),
            found=pricer.found,
            worth=pricer.worth,
            counts=np.zeros(6, dtype=np.int64),
            figures=np.zeros(8),
        )


def _least_work(graph: ShiftGraph, activities: int) -> int:
    return count_range(graph, frozenset(range(activities)))[0][graph.roots[0]]
