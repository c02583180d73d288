"""Diving: hold the shifts of the largest shares, a few at a time, and solve the LP again."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ..colgen.relaxation import Relaxation
from .rounding import round_up

_SETTLED = 0.08  # an imbalance, in people


class Pace(NamedTuple):
    """Rounds of pricing: between looks at the LP, before the first step, and before later ones.
    Each step holds about one in `steps` of the shifts still wanted."""

    stride: int
    first: int
    later: int
    steps: int = 12

    def slowed(self, times: int) -> "Pace":
        return Pace(*(figure * times for figure in self))


THOROUGH, BRISK = Pace(10, 100, 40), Pace(5, 30, 15)


def dive(
    relaxation: Relaxation,
    random: np.random.Generator,
    pace: Pace = THOROUGH,
    give_up_above: float = np.inf,
    cut: Callable[[Relaxation], object] = lambda relaxation: None,
) -> Generator[None, None, bool]:
    """Complete the relaxation's draft, which may then break rules. Returns False if it gave up.

    Yields every few rounds of pricing.
    """
    rounds, draft = pace.first, relaxation.draft
    while True:
        for _ in range(0, rounds, pace.stride):
            relaxation.advance(pace.stride, give_up_above, proving=False)
            yield
            if relaxation.bound >= give_up_above:
                return False
            if relaxation.imbalance < 1:
                cut(relaxation)
            if relaxation.imbalance < _SETTLED:
                break
        shares = relaxation.shares()
        if (total := shares.sum()) < 0.3:
            return True
        wanted, width = 1 + int(total // pace.steps), draft.compiled.width
        order = np.argsort(-shares * random.uniform(0.7, 1.0, len(shares)))[
            : 4 * wanted + int(total)
        ]
        room = np.ones(width, dtype=np.int64)
        if wanted > 1:
            # Fractions that are rounded together should seldom meet.
            _, starts, ends = relaxation.spans()
            present = np.cumsum(
                np.bincount(starts, shares, width)
                - np.bincount(ends.clip(max=width - 1), shares, width)
            )
            room += int(present.max() // (2 * pace.steps))
        if not round_up(draft.packed, relaxation.packed, order, wanted, room):
            return True
        relaxation.follow_draft()
        rounds = pace.later
