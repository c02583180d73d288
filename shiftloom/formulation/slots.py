"""Kernels that add and remove a ledger's shifts, and keep or revert those changes."""

from ..native.jit import kernel
from ..native.subroutine import inner
from ..native.tables import as_table
from ..pricing.layout import Floats
from .ledger import (
    BREACHES,
    COST,
    DIRTIED,
    HELD,
    KEPT_BREACHES,
    KEPT_COST,
    KEPT_SHIFTS,
    LENGTH,
    LOST,
    SHIFTS,
    STAMP,
    WORD,
    Ledger,
    Records,
    coefficients,
    copy_record,
    count_in,
    fitting_entries,
    settle_tours,
)


@inner
def _mark(ledger: Ledger, slot: int) -> None:
    if not ledger.dirty[slot]:
        ledger.dirty[slot] = 1
        ledger.dirtied[ledger.counts[DIRTIED]] = slot
        ledger.counts[DIRTIED] += 1


@inner
def put(ledger: Ledger, shift: Records, cost: float) -> int:
    """Add a shift, in the last slot. Returns the number of its `entries`."""
    slot = ledger.counts[SHIFTS]
    copy_record(shift, ledger.slots[slot])
    ledger.costs[slot] = cost
    ledger.counts[SHIFTS] += 1
    _mark(ledger, slot)
    return count_in(ledger, shift, cost, 1)


@inner
def take(ledger: Ledger, slot: int) -> int:
    """Remove a shift; the last one takes its slot. Returns the number of its `entries`."""
    count = count_in(ledger, ledger.slots[slot], ledger.costs[slot], -1)
    ledger.counts[SHIFTS] = last = ledger.counts[SHIFTS] - 1
    copy_record(ledger.slots[last], ledger.slots[slot])
    ledger.costs[slot] = ledger.costs[last]
    _mark(ledger, slot)
    _mark(ledger, last)
    return count


@inner
def keep(ledger: Ledger) -> None:
    counts = ledger.counts
    for place in range(counts[DIRTIED]):
        slot = ledger.dirtied[place]
        ledger.dirty[slot], ledger.kept_costs[slot] = 0, ledger.costs[slot]
        copy_record(ledger.slots[slot], ledger.kept_slots[slot])
    counts[DIRTIED], counts[KEPT_SHIFTS] = 0, counts[SHIFTS]
    counts[KEPT_BREACHES] = counts[BREACHES]
    ledger.totals[KEPT_COST] = ledger.totals[COST] + ledger.totals[LOST]


KEEP, REVERT, PUT, PUT_IF_IT_FITS, TAKE, TRUNCATE, RECOUNT = range(7)


@kernel
def amend(ledger: Ledger, order: int, shifts: Records, costs: Floats, slot: int) -> int:
    """The one way in from Python, so that all of this is compiled once. See `Draft`."""
    counts, done = ledger.counts, 0
    if order == REVERT:
        for place in range(counts[DIRTIED]):
            slot = ledger.dirtied[place]
            if slot < counts[SHIFTS]:
                count_in(ledger, ledger.slots[slot], ledger.costs[slot], -1)
            copy_record(ledger.kept_slots[slot], ledger.slots[slot])
            ledger.costs[slot] = ledger.kept_costs[slot]
            if slot < counts[KEPT_SHIFTS]:
                count_in(ledger, ledger.slots[slot], ledger.costs[slot], 1)
        counts[SHIFTS] = counts[KEPT_SHIFTS]
    elif order == RECOUNT:
        for slot in range(counts[SHIFTS]):
            for entry in range(coefficients(ledger, ledger.slots[slot])):
                if ledger.entries[entry, 0] >= ledger.lasting:
                    ledger.sides[ledger.entries[entry, 0], HELD] += ledger.entries[entry, 1]
    elif order == TRUNCATE:
        while counts[SHIFTS] > slot:
            take(ledger, counts[SHIFTS] - 1)
    for place in range(len(costs)):
        shift = as_table(shifts)[place]
        if order == TAKE:
            slot = _slot_of(ledger, shift)
            if slot >= 0:
                take(ledger, slot)
                done += 1
        elif counts[SHIFTS] < len(ledger.slots) and (
            order == PUT or fitting_entries(ledger, shift) >= 0
        ):
            put(ledger, shift, costs[place])
            done += 1
    settle_tours(ledger)
    if order <= REVERT:
        keep(ledger)
    return done


@inner
def _slot_of(ledger: Ledger, shift: Records) -> int:
    for slot in range(ledger.counts[SHIFTS] - 1, -1, -1):
        place = 0
        while place == STAMP or ledger.slots[slot, place] == shift[place]:
            place += 1
            if place == WORD + shift[LENGTH]:
                return slot
    return -1
