"""The LP over all legal shifts, for the whole problem or a region of it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..formulation import ledger as book
from ..formulation.charging import new_charges
from ..formulation.draft import Draft, spans_of, to_columns
from ..formulation.ledger import Records
from ..formulation.rows import END, FIRST, ROOM_FOR_ROWS
from ..mip.cover_rows import people_limits, trivial_bound
from ..native.packed import packed
from ..presolve.cost_range import dearest_schedule, typical_cost
from ..pricing.layout import Floats, Ints
from ..pricing.pricer import Pricer
from ..rules.compiled import Column
from ..rules.sums import Constraint
from . import descent, stiffness
from . import pool as kernel
from .blank_pool import blank_pool, row_scales
from .region import WHOLE, Region

_FIRST_BUDGET, _LAST_BUDGET = 20, 5_000_000  # arcs tried from each start, where counters bind
_BUDGET_FOR_SHIFTS = 320
_LONGEST_SEARCH = 250_000  # in rough microseconds; past it the budget grows no more
_COLUMNS_PER_START = 2.0  # that a round adds for each kind, over all subproblems
_PULL = 3.0  # in tolerances: what a heuristic LP gains from a whole share, to draw it to a vertex
_MOST_RIVALS = 100  # subproblems that a round prices for one start; others wait their turn
_FEW_SUBPROBLEMS = 16
_SHARE_OF_UNPROVED, _MOST_TOLERANCE = 0.3, 0.1  # see `_proof_tolerance`

MOST_BRANCHES = 200


class Multipliers(NamedTuple):
    """Those of a formulation's own rows, and of cuts and branches. Any values give a bound."""

    own: Floats
    extra: dict[Constraint, float]
    cuts: Sequence[Constraint] = ()


class Shares(NamedTuple):
    """Columns in use, to start another LP from."""

    records: Records
    values: Floats
    hashes: Ints


class Relaxation:
    """`enter` a region, then `advance` until `bound` and `estimate` are close enough.

    The draft's shifts are held: they are part of every solution. A `heuristic` LP passes over
    the shifts that Python functions refuse, and lets hard rows fall short at a price.
    """

    def __init__(self, pricer: Pricer, draft: Draft, heuristic: bool = False) -> None:
        self.pricer, self.draft, self.compiled = pricer, draft, draft.compiled
        self.formulation = formulation = draft.formulation
        self.scale, self._heuristic = typical_cost(self.compiled), heuristic
        self._wanted = np.maximum(formulation.cover.demand, formulation.cover.least).ravel()
        crowd = max(self._wanted.sum() / max(np.count_nonzero(self._wanted), 1), 1)
        self._pool = blank_pool(draft, self.scale, heuristic)
        self._stiffness = stiffness.Stiffness(self._pool.figures, self.scale, crowd)
        self._charges = packed(new_charges(formulation, draft.ledger, heuristic))
        self.packed = packed(self._pool)
        self.region, self.cuts = WHOLE, list[Constraint]()
        self._extra: list[Constraint] = []
        self._limits_for: tuple[Region, float] | None = None
        self._ceiling: float | None = None
        self._changed, self._is_whole = descent.ALL_SUBPROBLEMS, False
        self._fresh = True  # no row has been made stiffer
        self._trivial = trivial_bound(self.compiled)
        self._dearest = np.inf if heuristic else dearest_schedule(self.compiled)
        self._least_work = max(
            min(min(k.description.works, default=1) for k in self.compiled.kinds), 1
        )
        self.tolerance = 0.0  # what a shift must gain to enter a heuristic LP
        self.effort = 0.0  # in rough microseconds, but the same on every machine

    @property
    def bound(self) -> float:
        """Holds for the region's schedules that are within the ceiling and have the held shifts."""
        return float(self._pool.figures[kernel.BOUND]) + self.compiled.offset

    @property
    def estimate(self) -> float:
        """The LP's value, as far as the shares have come. It proves nothing."""
        return float(self._pool.figures[kernel.ESTIMATE]) + self.compiled.offset

    @property
    def imbalance(self) -> float:
        """By how many people the shares miss their rows at the most."""
        return float(self._pool.figures[kernel.IMBALANCE])

    def enter(
        self,
        region: Region = WHOLE,
        ceiling: float = np.inf,
        multipliers: Multipliers | None = None,
        subproblems: Ints | None = None,
    ) -> None:
        """Begin from the present shares. With `subproblems`, no other shifts are priced, and the
        bound holds for no others."""
        pool, multipliers = self._pool, multipliers or self.multipliers()
        self._choose(subproblems)
        self.region, self.cuts = region, list(multipliers.cuts)
        self._set_limits(region, ceiling)
        size = self.formulation.size
        pool.rows[:size, kernel.MULTIPLIER] = multipliers.own
        self._set_extra_rows(multipliers.extra)
        pool.counts[kernel.BUDGET] = max(pool.counts[kernel.BUDGET] // 16, _FIRST_BUDGET)
        self.lower_ceiling(ceiling)
        pool.figures[kernel.MEAN_PRICE] = (
            np.abs(multipliers.own[: len(self._wanted)])
            @ (self._wanted > 0)
            / max(np.count_nonzero(self._wanted), 1)
        )
        self.follow_draft()
        limits = pool.limits[: size + len(self._extra)]
        if (limits[:, 0] > limits[:, 1]).any():
            pool.figures[kernel.BOUND] = np.inf

    def lower_ceiling(self, ceiling: float) -> None:
        """Take note that no dearer schedule matters. The fewer shifts one can have, the sooner the
        bound is tight."""
        if ceiling != self._ceiling:
            self._ceiling, figures = ceiling, self._pool.figures
            figures[kernel.MOST_SHIFTS] = self._most_shifts(ceiling)
            self._stiffness.limit(min(ceiling, self._dearest) - self._trivial)

    def follow_draft(self) -> None:
        """Take note that more shifts are held."""
        figures = self._pool.figures
        figures[[kernel.BOUND, kernel.ESTIMATE, kernel.IMBALANCE]] = -np.inf, np.inf, np.inf
        is_large = self._is_whole or self._pool.counts[kernel.SUBPROBLEMS] > _FEW_SUBPROBLEMS
        of_a_dive = stiffness.OF_A_DIVE if is_large else stiffness.OF_A_PART
        self._stiffness.begin(of_a_dive if self._heuristic else stiffness.OF_A_PROOF)
        self._changed, self._fresh = max(self._changed, descent.HELD_SHIFTS), True

    def add_cuts(self, cuts: Sequence[Constraint]) -> int:
        """Returns how many were new and found room. Those with no price make way, if need be."""
        extra, known = self._extra_multipliers(), set(self.cuts)
        fresh = [cut for cut in dict.fromkeys(cuts) if cut not in known]
        room = ROOM_FOR_ROWS - MOST_BRANCHES
        if len(self.cuts) + len(fresh) > room:
            self.cuts = [cut for cut in self.cuts if extra[cut]]
        if fresh := fresh[: room - len(self.cuts)]:
            self.cuts += fresh
            self._pool.figures[kernel.IMBALANCE] = np.inf
        if len(known) != len(self.cuts) or fresh:
            self._set_extra_rows(extra)
        return len(fresh)

    def advance(self, rounds: int, goal: float = np.inf, proving: bool = True) -> None:
        """Unless it is `proving`, good shifts are enough and the bound may stay weak."""
        pool, figures = self._pool, self._pool.figures
        if self.bound >= goal:
            return
        if not proving:
            pool.counts[kernel.BUDGET] = min(pool.counts[kernel.BUDGET], _BUDGET_FOR_SHIFTS)
        bound, estimate = self.bound, self.estimate
        figures[kernel.PULL] = _PULL * self.tolerance
        figures[kernel.TOLERANCE] = self.tolerance if self._heuristic else self._proof_tolerance()
        pool.counts[kernel.WORK] = pool.counts[kernel.SWEPT] = 0
        descent.descend(*self._arguments(rounds, goal))
        self._changed, self._fresh, counted = descent.NOTHING, False, self.pricer.counted_effort()
        passes, sweeps = pool.counts[kernel.WORK] / 1500, pool.counts[kernel.SWEPT] / 10_000
        self.effort += 60 + passes + sweeps + counted
        rose, unproved = self.bound > bound, max(self.estimate - self.bound, 0.0)
        self._stiffness.adapt(rose, self.estimate - estimate, unproved, self.shares().sum())
        # A search that runs out of budget weakens the bound.
        stalled = not rose and self.imbalance < 0.05
        if (stalled or pool.counts[kernel.CRAMPED]) and counted < _LONGEST_SEARCH:
            pool.counts[kernel.BUDGET] = min(2 * pool.counts[kernel.BUDGET], _LAST_BUDGET)

    def bound_at(self, multipliers: Multipliers, ceiling: float) -> float:
        """The whole problem's bound at just these prices. It forgets the pool's columns."""
        before = self.multipliers()
        self.restart()
        self.enter(WHOLE, ceiling, multipliers)
        self._stiffness.freeze()
        self.advance(1)
        bound = self.bound
        self.enter(WHOLE, ceiling, before)
        return bound

    def _proof_tolerance(self) -> float:
        """A degenerate LP spreads itself over ever more columns that gain next to nothing. Once
        they outnumber the rows, a shift enters only for its share of what is still unproved."""
        if len(shares := self.shares()) < 200 + self._pool.counts[kernel.LIVE]:
            return 0.0
        unproved = max(min(self.estimate, 1e300) - self.bound, 0.0)
        return min(
            _SHARE_OF_UNPROVED * unproved / max(shares.sum(), 1.0), _MOST_TOLERANCE * self.scale
        )

    def _arguments(self, rounds: int, goal: float) -> tuple[Any, ...]:
        size, goal = self.formulation.size + len(self._extra), float(goal - self.compiled.offset)
        arrays = self.draft.packed, self._charges, self.packed
        return *self.pricer.packed, *arrays, size, rounds, goal, self._changed, self._fresh

    def multipliers(self) -> Multipliers:
        size = self.formulation.size
        own = self._pool.rows[:size, kernel.MULTIPLIER].copy()
        return Multipliers(own, self._extra_multipliers(), tuple(self.cuts))

    def values(self) -> Floats:
        """Of the formulation's own rows, held shifts included."""
        pool, size = self._pool, self.formulation.size
        used = pool.rows[:size, kernel.USED]
        return np.where(pool.is_live[:size], used, self.draft.values)

    def people(self) -> Floats:
        return self.values()[: self.formulation.cells].reshape(self.formulation.cover.unit.shape)

    def shares(self) -> Floats:
        """Of the pool's shifts. Its paths count as 0."""
        pool, size = self._pool, self._pool.counts[kernel.SIZE]
        return pool.values[:size, kernel.SHARE] * (pool.records[:size, book.KIND] >= 0)

    def columns(self, places: Ints) -> list[Column]:
        return to_columns(self._pool.records[places], self._pool.values[places, kernel.COST])

    def spans(self) -> tuple[Ints, Ints, Ints]:
        """The kind, start and end of each shift in the pool."""
        return spans_of(self._pool.records[: len(self.shares())])

    def in_use(self, paths: bool = False) -> Shares:
        pool, shares = self._pool, self.shares()
        used = np.flatnonzero(pool.values[: len(shares), kernel.SHARE] if paths else shares)
        return Shares(pool.records[used], pool.values[used], pool.hashes[used])

    def restart(self, shares: Shares | None = None) -> None:
        """Forget the pool's columns, and take those given. Call `enter` next."""
        pool = self._pool
        pool.counts[kernel.SIZE] = size = len(shares.values) if shares else 0
        if shares:
            pool.records[:size], pool.values[:size], pool.hashes[:size] = shares

    def _extra_multipliers(self) -> dict[Constraint, float]:
        rows = slice(self.formulation.size, self.formulation.size + len(self._extra))
        values = self._pool.rows[rows, kernel.MULTIPLIER]
        prices = dict(zip(self._extra, values.tolist(), strict=True))
        # A branch keeps its price when a child narrows it.
        return prices | {
            Constraint(row.sum): prices[row] for row in self.region.rows if row in prices
        }

    def _choose(self, subproblems: Ints | None) -> None:
        pool, was_whole, self._is_whole = self._pool, self._is_whole, subproblems is None
        if was_whole and self._is_whole:
            return
        chosen = self.formulation.subproblems if subproblems is None else subproblems
        pool.subproblems[: len(chosen)], pool.counts[kernel.SUBPROBLEMS] = chosen, len(chosen)
        width = self.compiled.width + 1
        edges = np.bincount(chosen[:, FIRST], minlength=width) - np.bincount(
            chosen[:, END], minlength=width
        )
        depth = np.cumsum(edges)
        rivals = depth.sum() / max(np.count_nonzero(depth), 1)
        every = 1 if self.compiled.linked else 1 + int(rivals / _MOST_RIVALS)
        pool.counts[kernel.PRICED_EVERY] = every
        pool.counts[kernel.BUCKET] = max(rivals / every / _COLUMNS_PER_START, 1)

    def _set_limits(self, region: Region, ceiling: float) -> None:
        if self._limits_for != (region, ceiling):
            self._limits_for, limits = (region, ceiling), self._pool.limits
            for side, table in enumerate(people_limits(self.compiled, ceiling)):
                limits[: self.formulation.cells, side] = table.ravel()[: self.formulation.cells]
            for subject, (low, high) in region.ranges.items():
                if isinstance(subject, int):
                    limits[subject] = max(limits[subject, 0], low), min(limits[subject, 1], high)

    def _set_extra_rows(self, prices: dict[Constraint, float]) -> None:
        pool, branches = self._pool, self.region.rows
        self._extra = [*branches, *self.cuts]
        self.draft.set_extra_rows(self._extra)
        rows = slice(self.formulation.size, self.formulation.size + len(self._extra))
        sides = self.draft.ledger.sides[rows]
        pool.limits[rows], pool.trends[rows, kernel.BOOST] = sides[:, [book.LEAST, book.MOST]], 1.0
        pool.trends[rows, kernel.SCALE] = row_scales(
            self.compiled, self._extra, self.scale, pool.most_work
        )
        keys = [*(Constraint(row.sum) for row in branches), *self.cuts]
        pool.rows[rows, kernel.MULTIPLIER] = [prices.get(key, 0.0) for key in keys]
        self._changed = descent.ALL_SUBPROBLEMS if self._is_whole else descent.SOME_SUBPROBLEMS

    def _most_shifts(self, ceiling: float) -> float:
        """No schedule within the ceiling has more."""
        compiled, cover = self.compiled, self.formulation.cover
        if ceiling == np.inf:
            return compiled.most_shifts
        cheapest_excess = cover.marginal(cover.demand)[cover.most > 0].min(initial=1e300)
        if not cheapest_excess:
            return compiled.most_shifts
        work = (
            self._wanted.sum()
            + sum(compiled.tasks.length)
            + max(ceiling - self._trivial, 0) / cheapest_excess
        )
        return min(compiled.most_shifts, float(work // self._least_work + 1))
