"""Solve a small group of shifts again, with all the others as they are. It yields no bound."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..pricing.layout import Ints
from .dive import dive
from .formulation import Formulation
from .generation import Generation
from .incumbent import Incumbent
from .lanes import NOBODY, Column
from .master import Master
from .pricing import LanePricer
from .sums import excesses
from .tree import Guide

_ROUNDS = 30
_LEAST_DIVE_EFFORT = 1_000_000
_SMALLEST, _LARGEST = 4, 120
_SETTING_UP = 200_000


class Groups:
    """Groups grow while they hold nothing better, and shrink while dives miss what they hold.

    `effort` weighs more for each time that the schedule was gone over in vain, which hands the
    time back to the tree.
    """

    def __init__(
        self, formulation: Formulation, best: Incumbent, remaining: Callable[[], float]
    ) -> None:
        self._formulation, self._best, self._remaining = formulation, best, remaining
        self._lanes = formulation.lanes
        self._size, self._fruitless = 16.0, 0.0
        self.effort, self.tried = 0.0, 0

    def step(self, guide: Guide | None, pricer: LanePricer, rng: np.random.Generator) -> None:
        formulation, lanes, best = self._formulation, self._lanes, self._best
        columns, legal = best.columns, not best.excess
        freed, units = self._group(columns, legal, guide, rng)
        old = [column for column, free in zip(columns, freed, strict=True) if free]
        staying = [column for column, free in zip(columns, freed, strict=True) if not free]
        master = Master(formulation, units, self._remaining, lanes.usage(staying))
        known = (
            [] if guide is None else [c for u in units.tolist() for c in guide.columns.get(u, ())]
        )
        master.add_columns([*old, *known])
        generation = Generation(master, pricer, None if guide is None else guide.duals[master.rows])
        present = formulation.judge(master.sums, old)[1]
        slack = max(0.5 * formulation.grain, 1e-6)
        cutoff = present + slack if legal else np.inf
        self.tried += 1
        self._fruitless += len(old) / max(len(columns), 1) if legal else 0.0
        if generation.run(cutoff - 2 * slack, _ROUNDS, slack):
            promising = formulation.rounded_up(generation.bound) < cutoff - 2 * slack
            new = (
                dive(generation, cutoff, 0.3, rng, 4 * master.effort + _LEAST_DIVE_EFFORT)
                if promising
                else None
            )
            if new is not None and best.exchange(old, new, "group"):
                self._fruitless = 0.0
            else:
                self._size *= 0.98 if promising and legal else 1.08
                self._size = max(min(self._size, _LARGEST, 0.6 * len(columns)), _SMALLEST)
        self.effort += (master.effort + _SETTING_UP) * min(1 + 2 * self._fruitless, 8)

    def _group(
        self, columns: list[Column], legal: bool, guide: Guide | None, rng: np.random.Generator
    ) -> tuple[NDArray[np.bool_], Ints]:
        """Which shifts are freed, and the units that may take new ones."""
        lanes, own = self._lanes, self._best.units
        size = max(round(self._size * rng.uniform(0.7, 1.3)), 2)
        # Days without a shift take part too, as if they had one that filled them.
        unit = lanes.unit_of[[column.lane for column in columns]]
        room = lanes.most[own] > np.bincount(unit, minlength=len(lanes.most))[own]
        spare = own[room]
        spans = [lanes.time[column.cells[[0, -1]]] for column in columns]
        spans += [self._reach(number) for number in spare.tolist()]
        unit, (start, end) = np.concatenate([unit, spare]), np.array(spans).T
        person = lanes.person[unit]

        seeds = self._troubled(columns, unit) if not legal else np.zeros(0, dtype=np.int64)
        seed = rng.choice(seeds) if len(seeds) else rng.integers(len(unit))
        moments = [rng.uniform(start[seed], end[seed]), *self._task_moments(columns, guide, rng)]
        if len(moments) > 1:
            moments.pop(0)
        by_person = person[seed] != NOBODY and (not legal or rng.random() < 0.6)
        distance = np.min([np.maximum(start - at, at - end) for at in moments], axis=0)
        distance = distance + rng.uniform(0, 0.5 * (end - start).mean(), len(unit))
        if by_person:
            distance = rng.random(person.max() + 2)[person]
            distance[person == person[seed]] = -1
        chosen = np.zeros(len(unit), dtype=bool)
        chosen[np.argsort(distance, kind="stable")[:size]] = True
        chosen[seed] |= not legal
        return chosen[: len(columns)], np.unique(unit[chosen])

    def _reach(self, unit: int) -> Ints:
        times = self._lanes.time[self._lanes.first_cell[unit] : self._lanes.first_cell[unit + 1]]
        return np.array([times.min(), times.max()])

    def _troubled(self, columns: list[Column], unit: Ints) -> Ints:
        """The places in `unit` of those that can change a sum whose hard limit is passed."""
        formulation, usage = self._formulation, self._lanes.usage(columns)
        sums = formulation.sums
        broken = np.flatnonzero(excesses(sums.sides, sums.matrix @ usage))
        cells = [sums.matrix[broken].indices, *(rule.cells for rule in formulation.broken(usage))]
        return np.flatnonzero(np.isin(unit, self._lanes.unit[np.concatenate(cells)]))

    def _task_moments(
        self, columns: list[Column], guide: Guide | None, rng: np.random.Generator
    ) -> list[float]:
        """Now and then: where a task is, and where else it might go."""
        lanes, tasks = self._lanes, self._formulation.tasks
        if not tasks.count or rng.random() > 0.3:
            return []
        cells = tasks.cells[rng.integers(tasks.count)]
        if not len(cells):
            return []
        used = cells[lanes.usage(columns)[cells] > 0]
        return [lanes.time[rng.choice(cells)], *lanes.time[used[:1]]]
