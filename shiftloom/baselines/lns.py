"""Large neighbourhood search: replace one shift at a time by the cheapest, and restart."""

import numpy as np

from ..mip.cover_rows import trivial_bound
from ..mip.side_rows import cell_weights
from ..pricing.layout import Floats, Ints
from ..pricing.pricer import Pricer
from ..rules.compiled import Column
from ..search.refusal import refusing
from ..search.run import Run

_PATIENCE = 150  # restarts near one schedule that may fail before it is given up
_MOST_REDRAWN = 3
_BUDGET = 500
_GAIN = 1e-7


def solve_lns(run: Run) -> None:
    """Proves nothing but the bound that holds for any rules, so it mostly runs to the limit."""
    with refusing("lns", run.compiled):
        search = _Search(run)
    run.raise_bound(trivial_bound(run.compiled))
    run.phase = "searching"
    home = list(run.columns or ())
    while not run.stopped():
        search.explore(home)
        home = []


class _Search:
    """Broken limits on cover, and missing shifts, are charged a penalty."""

    def __init__(self, run: Run) -> None:
        self._run, self._compiled = run, (compiled := run.compiled)
        self._pricer = Pricer(compiled, run.stopped)
        self._random = np.random.default_rng(run.options.seed)
        cover, limits = compiled.cover, compiled.limits
        first, spare = cover.marginal(0 * cover.demand), cover.marginal(cover.demand)
        self._penalty = 1 + compiled.width * float(np.maximum(-first, spare).max())
        self._counted = np.zeros((len(limits), len(compiled.kinds)), dtype=np.int64)
        for line, limit in zip(self._counted, limits, strict=True):
            line[list(limit.kinds)] = 1
        self._fewest = np.array([limit.least for limit in limits], dtype=np.int64)
        self._most = np.array([limit.most for limit in limits], dtype=np.int64)
        rows, kinds = compiled.shared_rows, range(len(compiled.kinds))
        self._weights = [cell_weights(compiled, rows, kind) for kind in kinds if rows]
        self._sides = np.array([row[1:] for row in rows], float).reshape(-1, 5).T
        self._reset([])

    def explore(self, columns: list[Column]) -> None:
        """Restart from each local optimum with a few shifts drawn anew, while that helps."""
        run, home, home_cost, failures = self._run, columns, np.inf, 0
        self._reset(columns)
        while failures < _PATIENCE and not run.stopped():
            self._descend()
            run.stats["restarts"] += 1
            cost = self._penalised_cost()
            failures = 0 if cost < home_cost - _GAIN else failures + 1
            if cost < home_cost + _GAIN:
                home, home_cost = list(self._rows), cost
                if not self._weights or self._compiled.cost(home) < np.inf:
                    run.offer(home, "lns")
            self._reset(home)
            self._shake()
        if self._compiled.cost(home) == np.inf:
            self._penalty = min(10 * self._penalty, 1e13)

    def _descend(self) -> None:
        """Try each shift in turn, and an empty place, until none can be bettered."""
        columns, place, unchanged = self._rows, 0, 0
        while unchanged <= len(columns) and not self._run.stopped():
            place = (place + 1) % (len(columns) + 1)
            old = self._remove(place) if place < len(columns) else None
            prices, tolls = self._prices()
            value = 0.0 if old is None else self._value(old, prices) + tolls[old.kind]
            # The kernels add in another order, so a gain must stand clear of the rounding.
            gain = _GAIN + 1e-12 * abs(value)
            new = self._cheapest(prices, tolls, min(value, 0.0) - gain)
            if new is None and value <= gain:
                new = old
            unchanged = unchanged + 1 if new == old else 0
            if new is not None:
                self._insert(place, new)

    def _shake(self) -> None:
        random, columns = self._random, self._rows
        columns[:] = [columns[place] for place in random.permutation(len(columns))]
        for _ in range(min(int(random.integers(1, _MOST_REDRAWN + 1)), len(columns))):
            self._remove(len(columns) - 1)
        for _ in range(random.integers(1, _MOST_REDRAWN + 1)):
            tolls = np.where(self._prices()[1] < np.inf, 0.0, np.inf)
            # A mean below 0 favours long shifts, and one above 0 short ones.
            noise = random.normal(random.normal(0, 0.3), 1, self._people.shape)
            if column := self._cheapest(
                self._compiled.prices(noise * self._penalty), tolls, np.inf
            ):
                self._insert(0, column)

    def _prices(self) -> tuple[Floats, Floats]:
        """What one more person costs in each cell, and one more shift of each kind."""
        cover, people = self._compiled.cover, self._people
        prices = cover.marginal(people)
        prices[people < cover.least] -= self._penalty
        prices[people >= cover.most] += self._penalty
        tolls: Floats = (self._counts < self._fewest) * -self._penalty @ self._counted
        tolls[(self._counts >= self._most) @ self._counted > 0] = np.inf
        return self._compiled.prices(prices), tolls

    def _cheapest(self, prices: Floats, tolls: Floats, below: float) -> Column | None:
        cutoffs = np.subtract(below, tolls, out=np.full(len(tolls), -np.inf), where=tolls < np.inf)
        # Shared rows give each kind prices of its own.
        sweeps = [
            (
                self._with_rows(prices, kind),
                np.where(np.arange(len(tolls)) == kind, cutoffs, -np.inf),
            )
            for kind in range(len(self._weights))
        ]
        columns, values = [], []
        for sweep in sweeps or [(prices, cutoffs)]:
            found = self._pricer.below(*sweep, _BUDGET, narrowing=True)
            columns += found.columns
            values += [v + tolls[c.kind] for c, v in zip(found.columns, found.values, strict=True)]
        self._run.stats["steps"] += 1
        return columns[values.index(min(values))] if values else None

    def _value(self, column: Column, prices: Floats) -> float:
        own = self._with_rows(prices, column.kind) if self._weights else prices
        return column.cost + float(own[self._compiled.cells(column)].sum())

    def _with_rows(self, prices: Floats, kind: int) -> Floats:
        marginal = self._row_costs(self._sums + 1) - self._row_costs(self._sums)
        return prices + (marginal @ self._weights[kind]).reshape(prices.shape)

    def _row_costs(self, sums: Floats) -> Floats:
        least, most, target, under, over = self._sides
        faults = np.maximum(least - sums, 0) + np.maximum(sums - most, 0)
        costs: Floats = np.maximum(under * (target - sums), over * (sums - target))
        return costs + self._penalty * faults

    def _penalised_cost(self) -> float:
        cover, people = self._compiled.cover, self._people
        faults = np.maximum(cover.least - people, 0) + np.maximum(people - cover.most, 0)
        missing = np.maximum(self._fewest - self._counts, 0)
        own = sum(column.cost for column in self._rows) + self._row_costs(self._sums).sum()
        return float(
            own + cover.cost(people).sum() + self._penalty * (faults.sum() + missing.sum())
        )

    def _reset(self, columns: list[Column]) -> None:
        self._rows = list(columns)
        self._people: Ints = self._compiled.people(columns)
        self._sums: Floats = np.zeros(len(self._compiled.shared_rows))
        for column in columns:
            self._add_to_sums(column, 1)
        self._counts: Ints = self._counted[:, [column.kind for column in columns]].sum(axis=1)

    def _insert(self, place: int, column: Column) -> None:
        self._rows.insert(place, column)
        self._count(column, 1)

    def _remove(self, place: int) -> Column:
        self._count(self._rows[place], -1)
        return self._rows.pop(place)

    def _count(self, column: Column, sign: int) -> None:
        word = np.array(column.word)
        working = np.flatnonzero(word < len(self._people))
        self._people[word[working], (column.start + working) % self._compiled.periods] += sign
        self._counts += sign * self._counted[:, column.kind]
        self._add_to_sums(column, sign)

    def _add_to_sums(self, column: Column, sign: int) -> None:
        if self._weights:
            self._sums += sign * self._weights[column.kind] @ self._compiled.usage([column]).ravel()
