"""The kernel that finds where a schedule loses against the LP.

With the LP's duals, the gap of a schedule is a sum of parts that are never negative:

    sum over rows of (f(y) - dual * y, less its least value) + sum over shifts of reduced cost
"""

from ..formulation.ledger import HELD, LEAST, MOST, SHIFTS, TARGET, Ledger, change, coefficients
from ..native.jit import kernel
from ..native.subroutine import inner
from ..pricing.layout import Floats, Ints

_FAINT = 0.02  # a loss below this share of a typical cost comes from duals that are inexact


@kernel
def tally_losses(
    ledger: Ledger, duals: Floats, cover: Floats, slots: Ints, scale: float, totals: Floats
) -> None:
    """Running totals over the rows that have duals, and then over a sample of the shifts, each of
    which stands for its share of them all. `cover` is the LP's."""
    total = 0.0
    for row in range(len(duals)):
        side = ledger.sides[row]
        low, high, middle = side[LEAST], side[MOST], side[TARGET]
        if row < ledger.cells:
            low, high, middle = int(cover[row]), int(cover[row]) + 1, side[HELD]
        if row >= ledger.cells or abs(cover[row] - side[HELD]) > 0.3:
            loss = max(_gain(ledger, duals, row, low), _gain(ledger, duals, row, high))
            loss = max(loss, _gain(ledger, duals, row, middle))
            total += loss if loss > _FAINT * scale else 0.0
        totals[row] = total
    for place in range(len(slots)):
        loss = ledger.costs[slots[place]]
        for entry in range(coefficients(ledger, ledger.slots[slots[place]])):
            row = ledger.entries[entry, 0]
            loss += duals[row] * ledger.entries[entry, 1] if row < len(duals) else 0.0
        total += loss * ledger.counts[SHIFTS] / len(slots) if loss > 10 * _FAINT * scale else 0.0
        totals[len(duals) + place] = total


@inner
def _gain(ledger: Ledger, duals: Floats, row: int, value: int) -> float:
    """What the row's part would fall by, if it had that value."""
    side = ledger.sides[row]
    value = min(max(value, side[LEAST], side[HELD] - 100), side[MOST], side[HELD] + 100)
    return duals[row] * (value - side[HELD]) - change(ledger, row, side[HELD], value)
