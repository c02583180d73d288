"""The linear program over the shifts found so far, for some of the units."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse

from ..mip.lp import LinearProgram
from ..mip.model import ModelBuilder
from ..pricing.layout import Floats, Ints
from .formulation import Formulation
from .lanes import Column
from .sums import HIGH, LEAST, LOW, MOST, OVER, UNDER, Rule, Sums, stacked

# A lower penalty than is sure to work keeps the first duals tame. It is raised when it must be.
_FIRST_SHARE_OF_PENALTY = 1 / 32


class Master:
    """The cells in `beside` are used by shifts that stay as they are.

    A hard limit may be passed at a `penalty`, so the program always has a solution. The first
    rows count the shifts of `units`.
    """

    def __init__(
        self,
        formulation: Formulation,
        units: Ints,
        remaining: Callable[[], float],
        beside: Floats | None = None,
    ) -> None:
        lanes = formulation.lanes
        self.formulation, self.units = formulation, units
        self.penalty = _FIRST_SHARE_OF_PENALTY * formulation.penalty
        self.beside = np.zeros(len(lanes.cost)) if beside is None else beside
        self.columns: list[Column] = []
        self.x, self.duals, self.objective, self.excess = np.zeros(0), np.zeros(0), np.inf, 0.0
        self.lower = np.zeros(0)
        self.effort = 0
        # Nearly all entries are 1, so scaling would only cost time.
        self._lp = LinearProgram(ModelBuilder().build(), remaining, scaled=False)
        self._known: set[bytes] = set()
        self._places, self._artificials = np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        self._made: set[bytes] = set()
        self.sums = Sums.of([], len(lanes.cost))
        self.rows = formulation.rows_of(units)
        self._add_sums(formulation.sums.take(self.rows))

    def add_rules(self, rules: Sequence[Rule]) -> Ints:
        """Returns the numbers of their rows."""
        self._add_sums(Sums.of(rules, len(self.beside)))
        return np.arange(len(self.sums.sides) - len(rules), len(self.sums.sides))

    def add_broken_rules(self, usage: Floats) -> bool:
        """Returns whether any was new. One that is broken at a penalty is not."""
        rules = self.formulation.broken(usage + self.beside)
        keyed = {rule.key: rule for rule in rules if rule.key not in self._made}
        if keyed:
            self._made.update(keyed)
            self.add_rules(list(keyed.values()))
        return bool(keyed)

    def _add_sums(self, sums: Sums) -> None:
        sums, first = sums.beside(self.beside), len(self.sums.sides)
        sides, lp = sums.sides, self._lp
        own = (sums.matrix @ self._cells(self.columns)).tocsr()
        spread = own.data, self._places[own.indices], own.indptr
        matrix = sparse.csr_array(spread, shape=(len(sides), lp.columns))
        lp.add_rows(matrix, sides[:, LOW].copy(), sides[:, HIGH].copy())
        self.sums = stacked([self.sums, sums])
        self._by_cell = self.sums.matrix.tocsc()
        for sign, near, far, cost in ((1, LOW, LEAST, UNDER), (-1, HIGH, MOST, OVER)):
            soft = np.flatnonzero(sides[:, near] != sides[:, far])
            slack = self._add_slack(first + soft, sign, sides[soft, cost])
            lp.set_bounds(slack, 0, np.abs(sides[soft, near] - sides[soft, far]))
            hard = np.flatnonzero(np.isfinite(sides[:, far]))
            added = self._add_slack(first + hard, sign, np.full(len(hard), self.penalty))
            self._artificials = np.concatenate([self._artificials, added])

    def _add_slack(self, rows: Ints, sign: int, cost: Floats) -> Ints:
        entries = np.full(len(rows), float(sign)), rows, np.arange(len(rows) + 1)
        self._lp.add_columns(cost, sparse.csc_array(entries, (len(self.sums.sides), len(rows))))
        return np.arange(self._lp.columns - len(rows), self._lp.columns)

    def set_limits(self, rows: Ints, least: Floats, most: Floats) -> None:
        """Move hard limits, which must have been finite on any side that is finite now."""
        self.sums.sides[rows, :UNDER] = np.column_stack([least, least, most, most])
        self._lp.set_sides(rows, least, most)

    def raise_penalty(self, factor: float) -> None:
        self.penalty *= factor
        self._lp.set_costs(self._artificials, np.full(len(self._artificials), self.penalty))

    def _cells(self, columns: Sequence[Column]) -> sparse.csc_array:
        cells = np.concatenate([np.zeros(0, dtype=np.int64), *(c.cells for c in columns)])
        first = np.cumsum([0, *(len(column.cells) for column in columns)])
        return sparse.csc_array(
            (np.ones(len(cells)), cells, first), (len(self.beside), len(columns))
        )

    def add_columns(self, columns: Sequence[Column]) -> int:
        """Returns how many were new."""
        fresh = {key: column for column in columns if (key := column.key) not in self._known}
        if not fresh:
            return 0
        self._known.update(fresh)
        new = list(fresh.values())
        self._places = np.concatenate([self._places, self._lp.columns + np.arange(len(new))])
        self._lp.add_columns(np.array([c.cost for c in new]), self._by_cell @ self._cells(new))
        self.columns += new
        self.x, self.lower = (np.concatenate([a, np.zeros(len(new))]) for a in (self.x, self.lower))
        return len(new)

    def reduced_costs(self) -> Floats:
        prices = self._cells(self.columns).T @ self.prices(self.duals)
        return np.array([column.cost for column in self.columns]) - prices

    def keep_best_columns(self, count: int) -> None:
        """Forget the columns of highest reduced cost. No basic column is among them."""
        reduced = self.reduced_costs()
        gone = (reduced > max(np.sort(reduced)[count], 1e-6)) & (self.x < 1e-9) & (self.lower == 0)
        dropped = self._places[gone]
        self._lp.drop_columns(dropped)
        self.columns = [column for column, out in zip(self.columns, gone, strict=True) if not out]
        self._known = {column.key for column in self.columns}
        self.x, self.lower, places = self.x[~gone], self.lower[~gone], self._places[~gone]
        self._places = places - np.searchsorted(dropped, places)
        self._artificials = self._artificials - np.searchsorted(dropped, self._artificials)

    def hold(self, columns: Ints, lower: Floats | float, upper: float = np.inf) -> None:
        """Keep at least so many copies of each of these columns."""
        self.lower[columns] = lower
        self._lp.set_bounds(self._places[columns], lower, upper)

    def prices(self, duals: Floats) -> Floats:
        """What each cell earns at these duals."""
        return self.sums.matrix.T @ duals

    def solve(self) -> bool:
        """False if time ran out."""
        before = self._lp.iterations
        if (optimum := self._lp.solve()) is None:
            return False
        self.effort += (self._lp.iterations - before + 30) * (len(optimum.duals) + 100)
        self.objective, self.duals = optimum.objective, optimum.duals
        self.x, self.excess = optimum.x[self._places], float(optimum.x[self._artificials].sum())
        return True

    def usage(self) -> Floats:
        used = np.flatnonzero(self.x > 1e-9)
        return self.formulation.lanes.usage([self.columns[n] for n in used], self.x[used])

    def fractions(self) -> Floats:
        """Each column's share above a whole number; 0 where it is whole."""
        shares = self.x - np.floor(self.x + 1e-6)
        return np.where(shares > 1e-6, shares, 0.0)

    def schedule(self) -> list[Column]:
        """The solution rounded, with no more shifts in a unit than the solution has, rounded."""
        copies = np.floor(self.x + 1e-6).astype(np.int64)
        if (shares := self.fractions()).any():
            units = self.formulation.lanes.unit_of[[column.lane for column in self.columns]]
            room = np.rint(np.bincount(units, shares) - 1e-6)
            for number in np.argsort(-shares)[: np.count_nonzero(shares)].tolist():
                copies[number] += room[units[number]] > 0
                room[units[number]] -= 1
        return [self.columns[n] for n in np.flatnonzero(copies) for _ in range(copies[n])]
