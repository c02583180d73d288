"""What the costs alone say: the step and ceiling of a schedule's total, and the scale of prices."""

import numpy as np

from ..pricing.layout import Floats
from ..rules.compiled import Compiled
from ..rules.sums import Constraint

_FINEST_STEP = 1e-3


def cost_step(compiled: Compiled) -> float:
    """A number that every schedule's cost is a multiple of, or 0."""
    if _is_surcharged(compiled):
        return 0.0
    cover = compiled.cover
    graphs = {kind.description.priced.graph for kind in compiled.kinds}
    prices = [price for row in _soft_rows(compiled) for price in (row.under, row.over)]
    tables = [np.array([compiled.offset, *prices]), cover.unit]
    tables += [tour.costs for tour in {group.tour for group in compiled.groups} if tour]
    for rates, factors, rise in (
        (cover.under, cover.under_factors, cover.under_rise),
        (cover.over, cover.over_factors, cover.over_rise),
    ):
        tables += map(np.outer, map(np.unique, rates), np.column_stack([factors, rise]))
    tables += {id(kind.cell_cost): kind.cell_cost for kind in compiled.kinds}.values()
    tables += [table for graph in graphs for table in (graph.gates, graph.arrays.cost)]
    step = 0
    for table in tables:
        steps = np.unique(table[np.isfinite(table)]) / _FINEST_STEP
        if (np.abs(steps - np.rint(steps)) > 1e-9 + 4e-16 * steps).any():
            return 0.0
        step = int(np.gcd.reduce(np.rint(steps).astype(np.int64), initial=step))
    return step * _FINEST_STEP


def dearest_schedule(compiled: Compiled) -> float:
    """A cost that no schedule exceeds, so that a bound above it proves that there is none."""
    if _is_surcharged(compiled):
        return np.inf
    cover = compiled.cover
    fullest = np.minimum(cover.most, compiled.most_shifts)
    total = compiled.offset + np.maximum(cover.cost(cover.least), cover.cost(fullest)).sum()
    for row in _soft_rows(compiled):
        uses = sum(abs(term.weight) * (term.last - term.first) for term in row.sum.terms)
        total += (row.under + row.over) * (abs(row.target) + uses * compiled.most_shifts)
    total += sum(len(g.tour.steps) * g.tour.costs.max(initial=0) for g in compiled.groups if g.tour)
    shift = 0.0
    for graph in {kind.description.priced.graph for kind in compiled.kinds}:
        costs = [0.0] * (1 + graph.symbols) + _dearest(graph.gates).tolist()
        for arcs in graph.arcs[graph.leaves :]:
            costs.append(max([costs[a] + costs[b] + cost for a, b, _, cost in arcs], default=0.0))
        shift = max(shift, costs[graph.roots[0]])
    cells = {id(kind.cell_cost): kind.cell_cost for kind in compiled.kinds}.values()
    shift += max(_dearest(table).max() for table in cells) * (compiled.width + 2)
    return float(total + shift * compiled.most_shifts) * 1.001 + 1.0


def _is_surcharged(compiled: Compiled) -> bool:
    return any(own.surcharged for own in {kind.description for kind in compiled.kinds})


def _soft_rows(compiled: Compiled) -> list[Constraint]:
    rows = [*compiled.tasks.constraints(big_m=False), *compiled.shared_rows]
    rows += [row for group in compiled.groups for row in group.amounts]
    return [row for row in rows if row.under or row.over]


def _dearest(table: Floats) -> Floats:
    return np.where(np.isfinite(table), table, 0.0).max(axis=1)


def _cheapest(table: Floats) -> float:
    return float(np.nan_to_num(table.min(), posinf=0.0))


def typical_cost(compiled: Compiled) -> float:
    """The scale of the prices: what one person costs in a typical cell that wants people."""
    cover = compiled.cover
    wanted = (cover.demand > 0) | (cover.least > 0)
    own = min(
        kind.description.rules.cost / max(kind.description.lengths[1], 1) for kind in compiled.kinds
    )
    tables = {id(kind.cell_cost): kind.cell_cost[: len(wanted)] for kind in compiled.kinds}
    own += float(np.median([_cheapest(table) for table in tables.values()]))
    for costs in (cover.marginal(cover.demand)[wanted] + own, cover.under[wanted]):
        if (costs > 0).any():
            return float(np.median(costs[costs > 0]))
    return 1.0


def hard_penalty(compiled: Compiled) -> float:
    """A price on breaking a hard limit that outweighs what one shift is likely to save."""
    cover = compiled.cover
    longest = max(kind.description.plain.longest for kind in compiled.kinds)
    dearest = max(kind.description.rules.cost for kind in compiled.kinds)
    steepest = cover.marginal(cover.demand + 1) - cover.marginal(np.zeros_like(cover.demand))
    missed = max((row.under + row.over for row in _soft_rows(compiled)), default=0.0)
    per_period = (cover.unit + steepest).max() + typical_cost(compiled)
    return float(1 + dearest + missed + longest * per_period)
