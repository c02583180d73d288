"""A linked problem as lanes of shifts and sums over their cells."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..model.clock import UNLIMITED
from ..pricing.layout import LEFT, RIGHT, Floats, Ints, Layout
from .contracts import Rest, ceiling, contract_rules
from .lanes import NOBODY, Column, Lanes
from .sums import HIGH, LOW, OVER, UNDER, Rule, Sums, excesses, soft_costs, stacked
from .task_rules import TaskRules


class Formulation:
    """A schedule costs `offset`, plus its columns' costs, plus the costs of `sums`.

    The first sums count the shifts of each unit, and the first `plain` have no negative weight.
    Rules of order and of rest are too many to list, so `broken` makes them as they are needed.
    """

    def __init__(self, lanes: Lanes, layout: Layout, per_period: bool) -> None:
        self.lanes, self.tasks, self.rest = lanes, TaskRules(lanes, per_period), Rest(lanes)
        size, self.offset, self.impossible = len(lanes.cost), lanes.compiled.offset, False
        counts = Sums.of([*self._unit_rules(), *self._limit_rules(), *contract_rules(lanes)], size)
        cover, self.cover_periods = self._cover()
        self.cover_rows = len(counts.sides) + np.arange(len(cover.sides))
        plain = stacked([counts, cover, self.tasks.once_each()])
        self.plain = len(plain.sides)
        self.sums = stacked([plain, Sums.of(list(self.tasks.fixed_rules()), size)])
        sides, matrix = self.sums.sides, self.sums.matrix
        owners = sparse.csr_array(
            (np.ones(size), lanes.unit, np.arange(size + 1)), (size, len(lanes.most))
        )
        self._touched = (abs(matrix) @ owners).T.tocsr()

        # A sum that no unit touches is a constant.
        idle = sides[np.diff(matrix.indptr) == 0]
        self.offset += float(soft_costs(idle, np.zeros(len(idle))).sum())
        self.impossible |= bool(excesses(idle, np.zeros(len(idle))).any())
        self.impossible |= bool((sides[:, LOW] > sides[:, HIGH]).any())

        longest = max(description.lengths[1] for description in lanes.descriptions)
        shift = _dearest_derivation(layout) + (longest + 2) * lanes.cost.max(initial=0)
        self.penalty = 4 * max(
            shift + longest * sides[:, OVER].max(initial=0),
            longest * sides[:, UNDER].max(initial=0),
            1.0,
        )
        shifts = int(lanes.most.sum())
        worst = soft_costs(sides, np.zeros(len(sides))) + shifts * sides[:, OVER]
        self.ceiling = 2 * (shifts * shift + float(worst.sum())) + 1  # above any best schedule
        self.grain = _grain([layout.cost, layout.gates, lanes.cost, sides[:, UNDER:]])

    def _unit_rules(self) -> Iterator[Rule]:
        lanes = self.lanes
        edges = np.searchsorted(lanes.starts, lanes.first_cell)
        for unit, limits in enumerate(zip(lanes.least, lanes.most, strict=True)):
            yield Rule(lanes.starts[edges[unit] : edges[unit + 1]], 1, *limits)

    def _limit_rules(self) -> Iterator[Rule]:
        lanes = self.lanes
        kind = np.array([kinds[0] for kinds in lanes.kinds], dtype=np.int64)[
            lanes.lane[lanes.starts]
        ]
        for kinds, least, most in lanes.compiled.limits:
            yield Rule(lanes.starts[np.isin(kind, kinds)], 1, least, ceiling(most))

    def _cover(self) -> tuple[Sums, Ints]:
        """The sums, and the period of each."""
        lanes, compiled = self.lanes, self.lanes.compiled
        count, cover = len(compiled.problem.activities), compiled.cover
        demand, least, most, under, over = (
            table[:count].ravel()
            for table in (cover.demand, cover.least, cover.most, cover.under, cover.over)
        )
        self.impossible |= bool((least > most).any())
        target = np.clip(demand, least, most)
        self.offset += float(under @ np.maximum(demand - target, 0))
        self.offset += float(over @ np.maximum(target - demand, 0))
        cells = np.flatnonzero(lanes.symbol < count)
        rows = lanes.symbol[cells] * compiled.periods + lanes.time[cells] % compiled.periods
        shape = len(demand), len(lanes.cost)
        matrix = sparse.csr_array((np.ones(len(cells)), (rows, cells)), shape=shape)
        hard = np.where(least > 0, least, -np.inf), np.where(most < UNLIMITED, most, np.inf)
        sides = np.column_stack([hard[0], target, target, hard[1], under, over]).astype(float)
        needed = np.flatnonzero((target > 0) | (over > 0) | (most < UNLIMITED))
        return Sums(matrix, sides).take(needed), needed % compiled.periods

    def rows_of(self, units: Ints) -> Ints:
        """The sums that these units can change, their own counts first."""
        return np.unique(self._touched[units].indices)

    def broken(self, usage: Floats) -> list[Rule]:
        return [*self.tasks.broken(usage), *self.rest.broken(usage)]

    def faults(self, usage: Floats) -> float:
        """A measure of how far a whole schedule breaks the rules of order and of rest."""
        return self.tasks.faults(usage) + self.rest.faults(usage)

    def judge(self, sums: Sums, columns: Sequence[Column]) -> tuple[float, float]:
        """How far the columns are from legal, and their cost, on the given sums."""
        usage = self.lanes.usage(columns)
        totals = sums.matrix @ usage
        cost = sum(column.cost for column in columns) + soft_costs(sums.sides, totals).sum()
        return float(excesses(sums.sides, totals).sum()) + self.faults(usage), float(cost)

    def independent_units(self) -> list[Ints]:
        """The units that have lanes, in groups that share no sum and no person."""
        person, units = self.lanes.person, np.arange(len(self.lanes.most))
        own = np.flatnonzero(person != NOBODY)
        shape = len(units), int(person.max(initial=0)) + 1
        people = sparse.csr_array((np.ones(len(own)), (own, person[own])), shape=shape)
        links = sparse.hstack([self._touched, people])
        graph = sparse.block_array([[None, links], [links.T, None]])
        used = units[np.diff(self.lanes.first_lane) > 0]
        labels = connected_components(graph, directed=False)[1][used]
        return [used[labels == label] for label in np.unique(labels)]

    def rounded_up(self, bound: float) -> float:
        """Where all costs are multiples of one number, so is the cost of any schedule."""
        if not self.grain or not np.isfinite(bound):
            return bound
        return max(
            bound, self.grain * float(np.ceil((bound - 1e-6 - 1e-9 * abs(bound)) / self.grain))
        )


def _dearest_derivation(layout: Layout) -> float:
    gates = np.where(np.isfinite(layout.gates), layout.gates, 0).max(axis=1, initial=0)
    dearest = [0.0] * (1 + layout.symbols) + gates.tolist()
    first, costs = layout.first.tolist(), layout.cost.tolist()
    left, right = layout.arcs[:, LEFT].tolist(), layout.arcs[:, RIGHT].tolist()
    for node in range(layout.leaves, len(first) - 1):
        arcs = range(first[node], first[node + 1])
        dearest.append(
            max((costs[a] + dearest[left[a]] + dearest[right[a]] for a in arcs), default=0)
        )
    return max(dearest)


def _grain(tables: Sequence[Floats]) -> float:
    """The largest number of hundredths that divides every cost, or 0 if there is none."""
    costs = np.unique(np.concatenate([table.ravel() for table in tables]))
    hundredths = costs[np.isfinite(costs)] * 100
    if not np.allclose(hundredths, np.rint(hundredths), rtol=1e-14, atol=0):
        return 0.0
    return float(np.gcd.reduce(np.rint(hundredths).astype(np.int64))) / 100
