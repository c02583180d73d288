"""The kernel of a dive: moves shifts from the LP's pool into the ledger."""

import numpy as np

from ..colgen.pool import COST, SHARE, Pool
from ..formulation.ledger import (
    GROUP,
    KIND,
    LENGTH,
    SHIFTS,
    START,
    Ledger,
    fitting_entries,
    settle_tours,
)
from ..formulation.slots import put
from ..formulation.tours import STALE
from ..native.jit import kernel
from ..pricing.layout import Ints

_NEARLY_WHOLE = 0.95


@kernel
def round_up(ledger: Ledger, p: Pool, order: Ints, wanted: int, room: Ints) -> int:
    """Hold every whole share, and then the first fractions in `order` until `wanted` shifts are
    held. A fraction takes up `room` in each of its periods. Returns the number held."""
    held = 0
    for fractions in range(2):
        for column in order:
            shift = p.records[column]
            if shift[KIND] < 0:
                continue
            group = ledger.families[ledger.family_of[shift[KIND]], GROUP]
            first, end = shift[START], shift[START] + shift[LENGTH]
            while p.values[column, SHARE] > (0.0 if fractions else _NEARLY_WHOLE):
                is_open = ledger.counts[SHIFTS] < len(ledger.slots)
                if fractions:
                    # Two fractions of one person may lie on no one path of their tour graph.
                    is_open &= held < wanted and (group < 0 or ledger.tours[group, STALE] < 2)
                    for t in range(first, end if is_open else first):
                        is_open &= room[t] > 0
                if not is_open or fitting_entries(ledger, shift) < 0:
                    break
                put(ledger, shift, p.values[column, COST])
                p.values[column, SHARE] = max(p.values[column, SHARE] - 1.0, 0.0)
                held += 1
                if fractions and group >= 0:
                    ledger.tours[group, STALE] *= 2
                for t in range(first, end):
                    room[t] -= np.int64(1)
    settle_tours(ledger)
    return held
