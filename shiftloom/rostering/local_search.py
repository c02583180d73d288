"""Replace one shift at a time by the cheapest at the margin. The same step builds a schedule."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from ..pricing.layout import Floats, Ints
from .formulation import Formulation
from .lanes import Column
from .pricing import BUDGET, LanePricer
from .repeats import price_without_repeats
from .sums import excesses, soft_costs

_MOST_PASSES = 3
_MOST_TRIED = 4


class LocalSearch:
    def __init__(self, formulation: Formulation, remaining: Callable[[], float]) -> None:
        self._formulation, self._lanes, self._remaining = formulation, formulation.lanes, remaining
        plain = formulation.sums.take(np.arange(formulation.plain))
        self._matrix, self._sides = plain.matrix.tocsc(), plain.sides

    def improved(
        self,
        units: Ints,
        columns: Sequence[Column],
        pricer: LanePricer,
        rng: np.random.Generator,
    ) -> list[Column]:
        """The columns after a few passes over the units. They may still be illegal."""
        lanes, shifts = self._lanes, defaultdict(list)
        for column in columns:
            shifts[lanes.unit_of[column.lane]].append(column)
        usage = lanes.usage(columns)
        totals, values = self._matrix @ usage, np.zeros(len(usage))
        for _ in range(_MOST_PASSES):
            changed = False
            for unit in rng.permutation(units).tolist():
                waiting, shifts[unit] = shifts[unit], []
                while (waiting or len(shifts[unit]) < lanes.most[unit]) and self._remaining():
                    old = waiting.pop() if waiting else None
                    new = self._replacement(unit, old, usage, totals, values, pricer)
                    changed |= new is not old
                    if new is not None:
                        shifts[unit].append(new)
                    elif old is None:
                        break
                shifts[unit] += waiting
            if not changed:
                break
        return [column for own in shifts.values() for column in own]

    def _cheapest(self, unit: int, values: Floats, pricer: LanePricer) -> list[Column]:
        lanes, tasks = self._lanes, self._formulation.tasks
        own = np.arange(*lanes.first_lane[unit : unit + 2])
        found = price_without_repeats(lanes, tasks, pricer, own, values, BUDGET)
        return [found.column(n) for n in np.argsort(found.values)[:_MOST_TRIED]]

    def _replacement(
        self,
        unit: int,
        old: Column | None,
        usage: Floats,
        totals: Floats,
        values: Floats,
        pricer: LanePricer,
    ) -> Column | None:
        """The best of the old shift, no shift and a few new ones, entered in usage and totals."""
        formulation, lanes, matrix = self._formulation, self._lanes, self._matrix
        cells = slice(lanes.first_cell[unit], lanes.first_cell[unit + 1])
        first = matrix.indptr[cells.start : cells.stop + 1]
        entries = slice(first[0], first[-1])
        rows, row_of = np.unique(matrix.indices[entries], return_inverse=True)
        cell_of, weights = (
            np.repeat(np.arange(len(first) - 1), np.diff(first)),
            matrix.data[entries],
        )
        sides = self._sides[rows]

        def costs(own: Floats) -> Floats:
            return soft_costs(sides, own) + formulation.penalty * excesses(sides, own)

        def effect(column: Column | None) -> Floats:
            used = np.zeros(len(first) - 1)
            if column is not None:
                used[column.cells - cells.start] = 1
            return np.bincount(row_of, weights * used[cell_of], minlength=len(rows)).astype(float)

        def enter(column: Column | None, sign: int) -> None:
            if column is not None:
                usage[column.cells] += sign

        def worth(column: Column | None) -> float:
            return float(costs(rest + effect(column)).sum()) + (column.cost if column else 0.0)

        faults, rest = formulation.faults(usage), totals[rows] - effect(old)
        enter(old, -1)
        slopes = (costs(rest + 1) - costs(rest))[row_of] * weights
        own = lanes.cost[cells] + np.bincount(cell_of, slopes, minlength=len(first) - 1)
        blocked = formulation.tasks.blocked(usage, cells) | formulation.rest.blocked(
            usage, unit, cells
        )
        values[cells] = np.where(blocked, np.inf, own)
        options = [None, *self._cheapest(unit, values, pricer)]
        best, present = old, worth(old) - 1e-7
        for value, place in sorted((worth(option), n) for n, option in enumerate(options)):
            if value >= present:
                break
            enter(options[place], 1)
            fits = formulation.faults(usage) <= faults
            enter(options[place], -1)
            if fits:
                best = options[place]
                break
        enter(best, 1)
        totals[rows] = rest + effect(best)
        return best
