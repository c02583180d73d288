"""Diving: force the shifts of the largest shares into the LP, a few at a time."""

from collections.abc import Generator, Sequence

import numpy as np

from ..colgen.relaxation import Relaxation
from ..rules.compiled import Row

_STRIDE = 10
_FIRST_ROUNDS, _LATER_ROUNDS = 100, 40
_SETTLED = 0.08  # an imbalance, in people
_STEPS_LEFT = 12  # each step forces in about this fraction of the shifts still wanted


def dive(
    relaxation: Relaxation,
    random: np.random.Generator,
    kept: Sequence[Row] = (),
    give_up_above: float = np.inf,
) -> Generator[None, None, list[Row] | None]:
    """Complete `kept`, which the relaxation already holds, with new shifts.

    The result may break limits on cover and on shifts. Yields every few rounds of pricing.
    """
    compiled, rows, rounds = relaxation.compiled, list(kept), _FIRST_ROUNDS
    while len(rows) < compiled.most_shifts:
        for _ in range(0, rounds, _STRIDE):
            relaxation.advance(_STRIDE, give_up_above, proving=False)
            yield
            if relaxation.bound >= give_up_above:
                return None
            if relaxation.imbalance < _SETTLED:
                break
        if relaxation.shares().sum() < 0.3:
            break
        forced = _force(relaxation, random)
        relaxation.hold(forced)
        rows, rounds = rows + forced, _LATER_ROUNDS
    return rows


def _force(relaxation: Relaxation, random: np.random.Generator) -> list[Row]:
    """Take whole shares, or else round up the largest that do not overlap in time."""
    shares = relaxation.shares()
    counts = np.floor(shares + 0.05).astype(np.int64)
    if not counts.any():
        _, starts, ends = relaxation.spans()
        present = np.zeros(relaxation.compiled.width)
        room = 1 + relaxation.people().sum(axis=0).max() // (2 * _STEPS_LEFT)
        wanted = 1 + shares.sum() // _STEPS_LEFT
        order = np.argsort(-shares * random.uniform(0.7, 1.0, len(shares)))
        for place in order[: int(4 * wanted)].tolist():
            if wanted and shares[place] and present[starts[place] : ends[place]].max() < room:
                present[starts[place] : ends[place]] += 1
                counts[place], wanted = 1, wanted - 1
    np.maximum(shares - counts, 0.0, out=shares)
    return [
        row
        for place in np.flatnonzero(counts).tolist()
        for row in [relaxation.shift(place)] * counts[place]
    ]
