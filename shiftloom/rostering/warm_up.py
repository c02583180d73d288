"""Good duals and shifts from subgradient steps, before any LP is solved.

Pricing is far cheaper than a simplex run on a large master, so this saves most of the root.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from ..pricing.layout import Floats, Ints
from .generation import Generation, Relaxed
from .lanes import Column
from .master import Master
from .repeats import repeating
from .sums import HIGH, LEAST, LOW, MOST, OVER, UNDER, usable_duals

_STEPS = 200
_STEPS_KEPT = 40
_STEPS_PER_SEPARATION = 10
_LAST_RATE = 0.02


class _Momentum:
    """Steps of about 1 along the parts of a noisy gradient that keep their sign."""

    def __init__(self) -> None:
        self._mean, self._square, self._steps = np.zeros(0), np.zeros(0), 0

    def step(self, gradient: Floats) -> Floats:
        mean, square = (_padded(old, len(gradient)) for old in (self._mean, self._square))
        self._steps += 1
        self._mean = mean + 0.3 * (gradient - mean)
        self._square = square + max(0.05, 1 / self._steps) * (gradient**2 - square)
        return self._mean / np.sqrt(self._square + 0.01)


def warm_up(generation: Generation, cutoff: float, stopped: Callable[[], bool]) -> None:
    """Move the centre near the best duals, and give the master the shifts that are cheap there."""
    master, held = generation.master, generation.held()
    formulation = master.formulation
    _, on_cover, places = np.intersect1d(master.rows, formulation.cover_rows, return_indices=True)
    periods = formulation.cover_periods[places]
    by_sum, by_period = _Momentum(), _Momentum()
    recent: deque[Relaxed] = deque(maxlen=_STEPS_KEPT)
    duals, usage = generation.padded_centre(), np.zeros(len(formulation.lanes.cost))
    base = 0.25 * _usual_price(master, on_cover)
    for step in range(_STEPS):
        if stopped() or generation.bound >= cutoff:
            break
        recent.append(generation.price(held, duals, repeats=True))
        latest = recent[-1].usage(len(usage))
        usage += max(0.1, 1 / (step + 1)) * (latest - usage)
        if (step + 1) % _STEPS_PER_SEPARATION == 0:
            master.add_broken_rules(usage)
        sides = master.sums.sides
        duals = _padded(duals, len(sides))
        gradient = _gradient(sides, duals, master.sums.matrix @ latest)
        gradient[: len(master.units)] = 0
        rate = _LAST_RATE ** (step / _STEPS)
        move = (base + 0.2 * np.abs(duals)) * by_sum.step(gradient)
        # People swing between activities far more than their number in a period does.
        together = by_period.step(np.bincount(periods, gradient[on_cover]).astype(float))
        move[on_cover] += 2 * base * together[periods]
        duals = usable_duals(sides, duals + rate * move)
    columns: list[Column] = []
    for _, found, best, _ in recent:
        sound = ~repeating(formulation.lanes, formulation.tasks, found)
        columns += map(found.column, best[sound[best]].tolist())
    master.add_columns(columns)


def _usual_price(master: Master, on_cover: Ints) -> float:
    """What one person for one period is worth, roughly."""
    work = sum(len(column.cells) for column in master.columns)
    paid = sum(column.cost for column in master.columns) / max(work, 1)
    straying = master.sums.sides[on_cover, UNDER:].min(axis=1)
    return paid + (float(np.median(straying)) if len(straying) else 0.0) or 1.0


def _padded(values: Floats, size: int) -> Floats:
    return np.concatenate([values, np.zeros(size - len(values))])


def _gradient(sides: Floats, duals: Floats, totals: Floats) -> Floats:
    """How far each total is from those that its dual makes cheapest."""
    steps, ends = (sides[:, UNDER], 0, -sides[:, OVER]), sides[:, [LEAST, LOW, HIGH]].T
    lowest = np.select([duals >= step for step in steps], list(ends), sides[:, MOST])
    highest = np.select([duals > step for step in steps], list(ends), sides[:, MOST])
    return np.clip(totals, lowest, highest) - totals
