"""The bound that any prices prove, and what they rule out.

It rests on the pricer's floors alone, so it holds however the prices were found.
"""

from typing import NamedTuple

import numpy as np

from ..mip.master import Restriction
from ..rules.compiled import Compiled
from ..rules.layout import Floats, Ints


class Proof(NamedTuple):
    """A schedule costs at least `bound`, plus the regrets of its cells and of its shifts.

    A shift's regret is its cost, plus the prices of its cells, less its kind's `par`. A cell's
    is its cost, less its price for each person, less the least that this can be.
    """

    bound: float
    prices: Floats  # by activity and period
    pars: Floats
    least: Ints  # the people that the cells were known to hold
    most: Ints


def cell_floors(compiled: Compiled, prices: Floats, least: Ints, most: Ints) -> tuple[Floats, Ints]:
    """For each cell the least of its cost less its prices, and the people who reach it."""
    cover = compiled.cover
    wanted = np.where(prices > cover.unit - cover.under, cover.demand, least)
    people = np.clip(np.where(prices > cover.unit + cover.over, most, wanted), least, most)
    return cover.cost(people) - prices * people, people


def restriction(compiled: Compiled, proof: Proof, ceiling: float) -> Restriction:
    """What any schedule that costs at most `ceiling` keeps to."""
    cover = compiled.cover
    room = max(ceiling - proof.bound, 0.0) + 1e-7 + 1e-9 * abs(ceiling)
    least, most = proof.least, proof.most
    floors, best = cell_floors(compiled, proof.prices, least, most)

    def farthest(limit: Ints) -> Ints:
        """Regret is convex in the people, so halving finds where it passes the room."""
        fits, beyond = best, limit + np.where(limit >= best, 1, -1)
        while (np.abs(beyond - fits) > 1).any():
            middle = np.where(np.abs(beyond - fits) > 1, (fits + beyond) // 2, fits)
            within = cover.cost(middle) - proof.prices * middle - floors <= room
            fits, beyond = np.where(within, middle, fits), np.where(within, beyond, middle)
        return fits

    return Restriction(
        compiled.prices(proof.prices), proof.pars + room, farthest(least), farthest(most)
    )


def typical_cost(compiled: Compiled) -> float:
    """The scale of the prices: what one person costs in a typical cell that wants people."""
    cover = compiled.cover
    wanted = (cover.demand > 0) | (cover.least > 0)
    own = min(
        kind.description.rules.cost / max(kind.description.lengths[1], 1) for kind in compiled.kinds
    )
    for costs in ((cover.over + cover.unit)[wanted] + own, cover.under[wanted]):
        if (costs > 0).any():
            return float(np.median(costs[costs > 0]))
    return 1.0
