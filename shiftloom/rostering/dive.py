"""From a fractional solution to a schedule: hold the fullest shifts, and price again."""

import numpy as np

from .generation import Generation
from .lanes import Column

_ROUNDS = 5
_MOST_RETREATS = 8
_FEASIBLE = 1e-6


def dive(
    generation: Generation, cutoff: float, pace: float, rng: np.random.Generator, effort: float
) -> list[Column] | None:
    """Each step holds about `pace` of the fractional shifts. The master is freed afterwards.

    None if time ran out, or if the bound reached the cutoff. The schedule may be illegal, and
    is merely rounded once the dive has used up its `effort`.
    """
    master, centre = generation.master, generation.centre
    banned: set[bytes] = set()
    retreats, careful, most_effort = 0, False, master.effort + effort
    # A step that costs next to nothing needs no new shifts.
    allowance = 1e-4 * abs(master.objective)
    try:
        while (shares := master.fractions()).any() and master.effort < most_effort:
            order = np.flatnonzero(shares)
            order = order[np.argsort(-shares[order] - rng.uniform(0, 0.1, len(order)))]
            count = 1 if careful else int(pace * shares.sum() + 1.5)
            chosen = np.concatenate([order[:1], order[1:count][shares[order[1:count]] > 0.5]])
            before = {master.columns[n].key: master.lower[n] for n in chosen}
            was_legal, content = master.excess <= _FEASIBLE, master.objective + allowance
            master.hold(chosen, np.ceil(master.x[chosen]))
            if not _settle(generation, cutoff, content):
                return None
            failed = generation.bound >= cutoff or (was_legal and master.excess > _FEASIBLE)
            careful = failed and len(chosen) > 1
            if failed and retreats < _MOST_RETREATS:
                retreats += 1
                chosen = np.array([n for n, c in enumerate(master.columns) if c.key in before])
                lower = np.array([before[master.columns[n].key] for n in chosen])
                master.hold(chosen, lower, np.inf if careful else float(lower[0]))
                banned.update(() if careful else before)
                if not _settle(generation, cutoff, content):
                    return None
            if generation.bound >= cutoff:
                return None
        return master.schedule()
    finally:
        freed = [n for n, c in enumerate(master.columns) if master.lower[n] or c.key in banned]
        master.hold(np.array(freed, dtype=np.int64), 0.0)
        generation.restart()
        generation.centre = centre


def _settle(generation: Generation, cutoff: float, content: float) -> bool:
    """A few rounds of pricing, and more if a hard limit is still passed."""
    generation.restart()
    if not generation.run(cutoff, _ROUNDS, content=content):
        return False
    settled = generation.master.excess <= _FEASIBLE or generation.converged
    return settled or generation.run(cutoff, 3 * _ROUNDS, content=content)
