"""The hand-out's kernel: swap runs of days between two people, until no contract is broken.

It anneals the sum over people of

    sum over amounts of weight * distance from the person's limits
    + sum over pairs of shifts of (a fixed charge + the periods of rest that are missing)
"""

from typing import NamedTuple

import numpy as np

from ..native.jit import kernel
from ..native.subroutine import inner
from ..pricing.layout import Floats, Ints

START, FREE_FROM, FIRST_ENTRY = range(3)  # columns of `Swaps.shifts`, which has a last, empty row

_FOR_SHORT_REST = 6


class Swaps(NamedTuple):
    cycle: int  # the periods of a cyclic horizon, or else 0
    shifts: Ints
    entries: Ints  # an amount, and what a shift adds to it
    weights: Ints  # by amount
    limits: Ints  # by person, amount, and least or most
    table: Ints  # by person and day: a shift, or -1
    sums: Ints  # by person and amount
    faults: Ints  # by person: those of amounts, and those of rest


@kernel
def swap_days(w: Swaps, picks: Floats, temperature: float) -> int:
    """Try a swap for each row of `picks`, which holds five random fractions. Returns the faults."""
    people, days = w.table.shape
    total = person = 0
    for person in range(people):
        w.faults[person, 1] = _rest_faults(w, person)
        total += w.faults[person, 0] + w.faults[person, 1]
    for move in range(len(picks) if people > 1 else 0):
        if not total:
            break
        pick = picks[move]
        # Those with no fault are passed over, but a fault can wander through them.
        for _ in range(people):
            person = person + 1 if person + 1 < people else 0
            if w.faults[person, 0] + w.faults[person, 1]:
                break
        other = (person + 1 + int(pick[0] * (people - 1))) % people
        first = int(pick[1] * days)
        end = min(first + 1 + int(pick[2] ** 4 * days), days)
        if pick[3] < 0.1:
            first, end = 0, first + 1
        before = w.faults[person, 0] + w.faults[person, 1] + w.faults[other, 0] + w.faults[other, 1]
        _swap(w, person, other, first, end)
        allowed = before - temperature * np.log(pick[4]) - w.faults[person, 0] - w.faults[other, 0]
        own = _rest_faults(w, person) if allowed >= 0 else 0
        theirs = _rest_faults(w, other) if allowed >= own else 0
        if own + theirs <= allowed:
            w.faults[person, 1], w.faults[other, 1] = own, theirs
            total += own + theirs + w.faults[person, 0] + w.faults[other, 0] - before
        else:
            _swap(w, person, other, first, end)
    return total


@inner
def _swap(w: Swaps, person: int, other: int, first: int, end: int) -> None:
    for day in range(first, end):
        for side in range(2):
            giver, taker = (other, person) if side else (person, other)
            shift = w.table[giver, day]
            if shift >= 0:
                for entry in range(w.shifts[shift, FIRST_ENTRY], w.shifts[shift + 1, FIRST_ENTRY]):
                    _add(w, giver, w.entries[entry, 0], -w.entries[entry, 1])
                    _add(w, taker, w.entries[entry, 0], w.entries[entry, 1])
        w.table[person, day], w.table[other, day] = w.table[other, day], w.table[person, day]


@inner
def _add(w: Swaps, person: int, amount: int, value: int) -> None:
    least, most, old = (
        w.limits[person, amount, 0],
        w.limits[person, amount, 1],
        w.sums[person, amount],
    )
    w.sums[person, amount] = new = old + value
    further = max(least - new, new - most, 0) - max(least - old, old - most, 0)
    w.faults[person, 0] += w.weights[amount] * further


@inner
def _rest_faults(w: Swaps, person: int) -> int:
    faults, first, free_from = 0, 1 << 40, -(1 << 40)
    for day in range(w.table.shape[1]):
        shift = w.table[person, day]
        if shift >= 0:
            start = w.shifts[shift, START]
            faults += _FOR_SHORT_REST + free_from - start if free_from > start else 0
            first, free_from = min(first, start), w.shifts[shift, FREE_FROM]
    if w.cycle and free_from > first + w.cycle:
        faults += _FOR_SHORT_REST + free_from - first - w.cycle
    return faults
