"""Benders cuts: planes between a candidate and the convex hull of one kind's legal shifts."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..colgen.columns import cell_matrix
from ..mip.lp import LinearProgram
from ..mip.master import Flow, Master
from ..mip.model import Cut, ModelBuilder
from ..pricing.layout import Floats
from ..pricing.pricer import Pricer
from ..rules.compiled import Column
from ..search.run import Run

_MOST_ROUNDS = 300
_LEAST_VIOLATION = 1e-3


class Separator:
    """Finds the mix of legal shifts nearest to a relaxed flow, by column generation.

    Its duals price the cells. No legal shift's cost less its prices lies below the pricer's
    floor, so `cost of the flow - prices @ usage >= floor * shifts` holds for every schedule.

    Where that cost has surcharges, a cut can be met by raising their column. So such a flow needs
    a second separator that leaves them out, to cut off cells that no legal shifts can make.
    """

    def __init__(
        self, run: Run, pricer: Pricer, master: Master, flow: Flow, dear: float | None = None
    ) -> None:
        """Surcharges count if `dear` is given: the cost of a dear shift, with its own."""
        self._charging = dear is not None
        flow = flow if self._charging else replace(flow, surcharge=flow.surcharge[:0])
        self._run, self._pricer, self._flow = run, pricer, flow
        self._kind = flow.kinds[0]
        self._count = master.counts[self._kind]
        # Straying from the flow must cost more than any saving on the shifts' own costs.
        self._penalty = max(1.0, 20 * float(flow.network.cost.max(initial=dear or 0)))
        builder = ModelBuilder()
        above, below = (builder.add_columns(len(flow.cells), self._penalty) for _ in range(2))
        builder.add_rows([(1.0, above), (-1.0, below)], 0, 0)
        self._program = LinearProgram(builder.build(), run.remaining)
        self._seen: set[Column] = set()

    def cut(self, x: Floats) -> Cut | None:
        """A cut that `x` breaks, or None if none is found."""
        flow, compiled = self._flow, self._run.compiled
        usage, paid, count = x[flow.usage], flow.paid(x), x[self._count]
        self._program.set_sides(np.arange(len(usage)), usage, usage)
        cutoffs = np.full(len(compiled.kinds), -np.inf)
        cutoffs[self._kind] = -1e-7 * self._penalty
        # Shifts on cells that the master lacks are in none of its solutions.
        prices = np.full((compiled.alphabet.size, compiled.width), np.inf)
        best, best_violation = None, _LEAST_VIOLATION * self._penalty
        for _ in range(_MOST_ROUNDS):
            optimum = self._program.solve()
            if optimum is None or optimum.objective - paid <= best_violation * 1.05:
                break
            duals = np.where(np.abs(optimum.duals) < 1e-9, 0.0, optimum.duals)
            prices.flat[flow.cells] = -duals
            priced = self._pricer.below(prices, cutoffs, charging=self._charging)
            floor = min(float(priced.floors[self._kind]), self._penalty)
            if (violation := duals @ usage + floor * count - paid) > best_violation:
                best, best_violation = (duals, floor), violation
            fresh = [row for row in priced.columns if row not in self._seen]
            if not fresh or self._run.stopped():
                break
            self._seen.update(fresh)
            matrix = sparse.csc_array(cell_matrix(compiled, fresh)[flow.cells])
            self._program.add_columns(np.array([row.cost for row in fresh]), matrix)
        return None if best is None else self._as_cut(*best)

    def _as_cut(self, duals: Floats, floor: float) -> Cut:
        flow = self._flow
        columns = np.concatenate([flow.usage, flow.arcs, flow.surcharge, [self._count]])
        costs = np.append(flow.network.cost, np.ones(len(flow.surcharge)))
        weights = np.concatenate([duals, -costs, [floor]]) / self._penalty
        # The surcharge column would take up any slack, and leave the bound short by as much.
        slack = 1e-8 / self._penalty if self._charging else 1e-7
        return Cut(columns[weights != 0], weights[weights != 0], slack)
