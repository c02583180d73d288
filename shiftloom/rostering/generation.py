"""Stabilised column generation. Every set of duals that is priced gives a Lagrangian bound."""

from typing import NamedTuple

import numpy as np

from ..pricing.layout import Floats, Ints
from .master import Master
from .pricing import BUDGET, Found, LanePricer
from .repeats import price_without_repeats
from .sums import HIGH, LOW, dual_value, usable_duals

_SMOOTHING = 0.7
_MOST_BUDGET = 20_000_000
_MOST_PENALTY = 1e11
_FEASIBLE = 1e-6


class Held(NamedTuple):
    """The columns that a dive holds, and the room that they leave in each unit."""

    cells: Ints
    graph_cost: float
    least: Floats
    most: Floats


class Relaxed(NamedTuple):
    """The `best` of the shifts `found` in each unit, and the `copies` of it that are taken."""

    bound: float
    found: Found
    best: Ints
    copies: Floats

    def usage(self, cells: int) -> Floats:
        amounts = np.zeros(len(self.found.lanes))
        amounts[self.best] = self.copies
        weights = np.repeat(amounts, np.diff(self.found.first))
        return np.bincount(self.found.cells, weights, minlength=cells).astype(float, copy=False)


class Generation:
    """`bound` holds for the master as it stands, held columns and all.

    Prices are a blend of the master's duals and the `centre`, the duals of the best bound.
    """

    def __init__(self, master: Master, pricer: LanePricer, centre: Floats | None = None) -> None:
        self.master, self.pricer, self._lanes = master, pricer, master.formulation.lanes
        self.centre = np.zeros(0) if centre is None else centre
        self.bound, self.converged = -np.inf, False
        self.forbidden = np.zeros(0, dtype=np.int64)
        self._own_lanes = np.flatnonzero(np.isin(self._lanes.unit_of, master.units))
        self._place = np.searchsorted(master.units, self._lanes.unit_of)
        self._budget, self._smoothing = BUDGET, _SMOOTHING

    def restart(self) -> None:
        """Call when the master's limits or held columns have changed."""
        self.bound, self.converged = -np.inf, False

    def run(
        self,
        cutoff: float,
        rounds: int,
        tolerance: float = 0.0,
        exact: bool = False,
        content: float = -np.inf,
    ) -> bool:
        """Go on until `converged`, or the bound reaches the cutoff, or the rounds are used up.

        Converged means that the master's solution breaks no rule, and that its cost is within
        `tolerance` of the bound or no better column was found. Only `exact` spends more on a
        search that ran out of budget, or on telling whether a solution exists. Nothing is
        priced once the cost is down to `content`. The master is left solved; False means that
        time ran out.
        """
        master, held = self.master, self.held()
        while master.solve():
            if master.add_broken_rules(master.usage()):
                continue
            if self.bound >= cutoff or rounds <= 0 or master.objective <= content:
                return True
            rounds -= 1
            if len(master.columns) > 4 * len(master.duals) + 200:
                master.keep_best_columns(2 * len(master.duals) + 100)
            close = master.objective - max(tolerance, 1e-7 + 1e-10 * abs(master.objective))
            if tolerance and (grain := master.formulation.grain):
                # A bound that rounds up to the same cost is as good.
                close = min(close, master.formulation.rounded_up(master.objective) - 0.99 * grain)
            if self.bound < close and self._add_columns(held, min(cutoff, close)):
                continue
            if self.bound >= cutoff:
                return True
            if exact and self.bound < close - 1e-6 and self._budget < _MOST_BUDGET:
                self._budget *= 10
            elif master.excess > _FEASIBLE and master.penalty < master.formulation.penalty:
                master.raise_penalty(8)
            elif not (exact and master.excess > _FEASIBLE and self._press(held, cutoff)):
                self.converged = True
                return True
        return False

    def padded_centre(self) -> Floats:
        """Rows that came after the centre have no dual in it."""
        return np.concatenate(
            [self.centre, np.zeros(len(self.master.sums.sides) - len(self.centre))]
        )

    def held(self) -> Held:
        master, count = self.master, len(self.master.units)
        numbers = np.flatnonzero(master.lower)
        columns = [master.columns[n] for n in numbers for _ in range(int(master.lower[n]))]
        cells = np.concatenate([np.zeros(0, dtype=np.int64), *(c.cells for c in columns)])
        cost = sum(column.cost for column in columns) - self._lanes.cost[cells].sum()
        taken = np.bincount(self._place[[column.lane for column in columns]], minlength=count)
        least, most = (
            np.maximum(master.sums.sides[:count, side] - taken, 0) for side in (LOW, HIGH)
        )
        return Held(cells, float(cost), least, most)

    def _add_columns(self, held: Held, enough: float) -> bool:
        """Price ever nearer to the master's duals, until a column improves the master."""
        master, count = self.master, len(self.master.units)
        earned = master.prices(master.duals)
        for step in range(1, 8):
            weight = max(1 - step * (1 - self._smoothing), 0.0) if len(self.centre) else 0.0
            found = self.price(
                held, weight * self.padded_centre() + (1 - weight) * master.duals
            ).found
            if self.bound >= enough:
                return False
            reduced = found.costs - found.sums(earned)
            better = np.flatnonzero(reduced < -1e-7)
            if len(better) > (room := max(2 * count, 100)):
                better = _best_of_each(better, reduced, self._place[found.lanes], room)
            if master.add_columns([found.column(n) for n in better.tolist()]):
                return True
            if not weight:
                break
        return False

    def price(self, held: Held, duals: Floats, repeats: bool = False) -> Relaxed:
        """Solve the Lagrangian relaxation at these duals, which become the centre if best.

        Allowing shifts with `repeats` of a task is quicker, and gives a weaker bound.
        """
        master, count = self.master, len(self.master.units)
        duals = usable_duals(master.sums.sides, duals)
        duals[:count] = 0.0
        values = self._lanes.cost - master.prices(duals)
        bound = dual_value(master.sums.sides, duals) + held.graph_cost + values[held.cells].sum()
        values[self.forbidden] = np.inf
        chosen = self._own_lanes[held.most[self._place[self._own_lanes]] > 0]
        if repeats:
            found = self.pricer.price(chosen, values, self._budget)
        else:
            tasks = master.formulation.tasks
            found = price_without_repeats(
                self._lanes, tasks, self.pricer, chosen, values, self._budget
            )
        master.effort += 200 * len(chosen)
        floors = np.full(count, np.inf)
        np.minimum.at(floors, self._place[chosen], found.floors)
        copies = np.where(floors < 0, held.most, held.least)
        bound += floors[copies > 0] @ copies[copies > 0]
        # Large duals cancel in the sum, and rounding must not lift the bound.
        bound -= 1e-14 * np.abs(duals).sum() * len(duals) ** 0.5
        if bound > self.bound:
            self.bound, self.centre = float(bound), duals
        units = self._place[found.lanes]
        order = np.argsort(found.values, kind="stable")
        best = order[np.unique(units[order], return_index=True)[1]]
        return Relaxed(float(bound), found, best, copies[units[best]])

    def _press(self, held: Held, cutoff: float) -> bool:
        """The master passes a hard limit. Prove that it must, or make doing so dearer."""
        centre, bound = self.centre, self.bound
        if self.price(held, 1e4 * self.master.duals).bound >= cutoff:
            self.centre = centre
            return True
        self.centre, self.bound = centre, bound
        if self.master.penalty > _MOST_PENALTY:
            return False
        self.master.raise_penalty(10)
        return True


def _best_of_each(candidates: Ints, reduced: Floats, units: Ints, room: int) -> Ints:
    """The best candidate of each unit, and then the best of the rest while there is room."""
    ranked = candidates[np.argsort(reduced[candidates], kind="stable")]
    first = np.zeros(len(ranked), dtype=bool)
    first[np.unique(units[ranked], return_index=True)[1]] = True
    return np.concatenate([ranked[first], ranked[~first]])[:room]
