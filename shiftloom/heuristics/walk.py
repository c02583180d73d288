"""The local search's kernel: replace one shift at a time by the cheapest, at weighted prices.

A cell that stays badly covered gains weight until some shift mends it, whatever that breaks
elsewhere. The faults wander in this way until they meet and cancel.
"""

from typing import NamedTuple

import numpy as np

from ..native.jit import inlined, inner, kernel
from ..pricing.cheapest import search
from ..pricing.layout import FIRST_START, LAST_START, PART, ROOT, Floats, Ints, Layout, Scratch
from ..pricing.sweep import sweep, trace

# Columns of `Walk.cells` and of `Walk.slots`. A slot's word follows its last column.
LEAST, DEMAND, MOST, LOW, HIGH, PEOPLE, PLACE = range(7)
KIND, START, LENGTH, MOVED, DIRTY, WORD = range(6)
# Entries of `Walk.counts`, `Walk.totals` and `Walk.knobs`.
SHIFTS, BEST_SHIFTS, FAULTS, BREACHES, STEP, RANDOM, DIRTIED, GROWING, BUDGET = range(9)
COST, BEST_COST = range(2)
GROWTH, DECAY, NOISE, BONUS, AT_DEMAND = range(5)

_TYPICAL_SHIFTS = 24  # the knobs suit this many; with more, weights change less often
_LEAST_BUDGET, _MOST_BUDGET = 60, 4_000  # arcs tried for each shift, where counters bind


class Walk(NamedTuple):
    """Cells are numbered `activity * periods + t`.

    A cell is a fault unless it holds from `LOW` to `HIGH` people, which is the aim. One more
    person falls in one of three bands: below the aim, within it, or past it.
    """

    periods: int
    activities: int
    reach: int
    cells: Ints
    slopes: Floats  # by cell: the true cost of one more person, below demand and above
    bands: Floats  # by cell and band: the price, the price per unit of weight, and the weight
    faults: Ints
    prices: Floats
    slots: Ints
    slot_costs: Floats
    best_slots: Ints
    best_costs: Floats
    dirtied: Ints  # slots that differ from the best schedule's
    members: Ints  # by kind and limit
    limits: Ints  # by limit: least, most, present number
    extras: Floats  # by kind: what one more does to the limits
    counts: Ints
    totals: Floats
    knobs: Floats


@kernel
def walk(g: Layout, s: Scratch, w: Walk, steps: int, goal: float, fresh: bool) -> None:
    """Take so many steps, or stop once the best cost is at most `goal`.

    `fresh` says that the shifts or the aim were changed from outside.
    """
    counts, slots = w.counts, w.slots
    for cell in range(len(w.cells) if fresh else 0):
        _refresh(w, cell)
    end = counts[STEP] + steps
    while counts[STEP] < end and w.totals[BEST_COST] > goal:
        counts[STEP] += 1
        slot, focus = _pick(w)
        part = -1
        if slot >= 0:
            part = g.kinds[slots[slot, KIND], PART]
            _apply(w, slot, -1)
            counts[SHIFTS] -= 1
            last = counts[SHIFTS]
            for column in range(WORD + slots[last, LENGTH]):
                if column != DIRTY:
                    slots[slot, column] = slots[last, column]
            w.slot_costs[slot] = w.slot_costs[last]
            _mark(w, slot)
        filled = counts[SHIFTS] < len(slots) and _fill(g, s, w, part, focus)
        if slot < 0:
            counts[GROWING] = min(counts[GROWING] + 2, 8) if filled else counts[GROWING] // 2
        if filled:
            _apply(w, counts[SHIFTS], 1)
            counts[SHIFTS] += 1
        if not counts[BREACHES] and w.totals[COST] < w.totals[BEST_COST] - 1e-9:
            _keep(w)
        pace = max(counts[SHIFTS] // _TYPICAL_SHIFTS, 1)
        if not counts[STEP] % pace:
            _reweigh(w, not counts[STEP] % (32 * pace))


@inner
def _random(w: Walk, below: int) -> int:
    w.counts[RANDOM] = w.counts[RANDOM] * 6364136223846793005 + 1442695040888963407
    return ((w.counts[RANDOM] >> 33) & 0x7FFFFFFF) * below >> 31


@inner
def _refresh(w: Walk, cell: int) -> None:
    """Bring the cell's price and its place among the faults up to date."""
    cells, people = w.cells, w.cells[cell, PEOPLE]
    band = (people >= cells[cell, LOW]) + (people >= cells[cell, HIGH])
    price = w.bands[cell, band, 0] + w.bands[cell, band, 1] * w.bands[cell, band, 2]
    price += w.knobs[NOISE] * (_random(w, 1 << 20) / (1 << 20) - 0.5)
    activity = np.uint32(cell) // np.uint32(w.periods)
    t = cell - activity * w.periods
    w.prices[activity, t] = price
    if t + w.periods < w.prices.shape[1]:
        w.prices[activity, t + w.periods] = price
    faulty = not cells[cell, LOW] <= people <= cells[cell, HIGH]
    if faulty and cells[cell, PLACE] < 0:
        cells[cell, PLACE] = w.counts[FAULTS]
        w.faults[w.counts[FAULTS]] = cell
        w.counts[FAULTS] += 1
    elif not faulty and cells[cell, PLACE] >= 0:
        w.counts[FAULTS] -= 1
        moved = w.faults[w.counts[FAULTS]]
        w.faults[cells[cell, PLACE]] = moved
        cells[moved, PLACE] = cells[cell, PLACE]
        cells[cell, PLACE] = -1


@inner
def _apply(w: Walk, slot: int, sign: int) -> None:
    """Count a slot's shift in (`sign` 1) or out (-1)."""
    slots, counts = w.slots, w.counts
    w.totals[COST] += sign * w.slot_costs[slot]
    for place in range(slots[slot, LENGTH]):
        symbol, t = slots[slot, WORD + place], slots[slot, START] + place
        if symbol < w.activities:
            cell = symbol * w.periods + (t if t < w.periods else t - w.periods)
            others = w.cells[cell, PEOPLE] + min(sign, 0)
            w.cells[cell, PEOPLE] += sign
            w.totals[COST] += sign * w.slopes[cell, np.int64(others >= w.cells[cell, DEMAND])]
            past = np.int64(others >= w.cells[cell, MOST]) - np.int64(others < w.cells[cell, LEAST])
            counts[BREACHES] += sign * past
            _refresh(w, cell)
    for limit in range(len(w.limits)):
        if w.members[slots[slot, KIND], limit]:
            counts[BREACHES] -= sign * (w.limits[limit, 2] + min(sign, 0) < w.limits[limit, 0])
            w.limits[limit, 2] += sign


@inlined
def _pick(w: Walk) -> tuple[int, int]:
    """A slot to empty (-1 for none), mostly one near a fault, and the period to look round."""
    shifts, slots = w.counts[SHIFTS], w.slots
    activity, t, crowded = -1, _random(w, w.periods), False
    if w.counts[FAULTS] and _random(w, 10):
        cell = w.faults[_random(w, w.counts[FAULTS])]
        activity, t = cell // w.periods, cell % w.periods
        crowded = w.cells[cell, PEOPLE] > w.cells[cell, HIGH]
    # Shifts are added the more often, the more of the latest attempts have succeeded.
    chances = 2 * w.counts[GROWING] if w.counts[FAULTS] > 4 * shifts else 0
    if shifts < len(slots) and (not shifts or _random(w, 24) < 2 + chances):
        return -1, t
    on_the_cell = crowded and _random(w, 10) < 7
    resting = w.counts[STEP] - min(shifts // 3, 8)
    slot = -1
    for _ in range(2 * shifts):
        slot = _random(w, shifts)
        if slots[slot, MOVED] >= resting:
            continue
        since = t - slots[slot, START]
        if since < -w.reach // 8 and w.prices.shape[1] > w.periods + 1:
            since += w.periods
        if on_the_cell:
            if 0 <= since < slots[slot, LENGTH] and slots[slot, WORD + since] == activity:
                break
        elif activity < 0 or -w.reach // 8 <= since <= slots[slot, LENGTH] + w.reach // 8:
            break
    return slot, t if slot < 0 else slots[slot, START] + slots[slot, LENGTH] // 2


@inlined
def _fill(g: Layout, s: Scratch, w: Walk, own_part: int, focus: int) -> bool:
    """Spell the best shift into the first free slot, if any is worth adding.

    It looks in the part that just lost a shift, and in one other that has room.
    """
    kinds, slot = len(g.kinds), w.counts[SHIFTS]
    other, chances = -1, 0
    for kind in range(kinds):
        w.extras[kind] = 0.0
        for limit in range(len(w.limits)):
            if w.members[kind, limit]:
                if w.limits[limit, 2] >= w.limits[limit, 1]:
                    w.extras[kind] = np.inf
                elif w.limits[limit, 2] < w.limits[limit, 0]:
                    w.extras[kind] -= w.knobs[BONUS]
        if w.extras[kind] < np.inf and g.kinds[kind, PART] != own_part:
            chances += 1
            if not _random(w, chances):
                other = g.kinds[kind, PART]
    best, allowed, ran_out = 0.0, _LEAST_BUDGET + w.counts[BUDGET], False
    for side in range(2):
        part = other if side else own_part
        first, last = w.prices.shape[1], -1
        for kind in range(kinds):
            if g.kinds[kind, PART] == part:
                first = min(first, g.kinds[kind, FIRST_START])
                last = max(last, g.kinds[kind, LAST_START])
        if last < first:
            continue
        origin = max(min(focus - (w.reach + g.window) // 2, last + 1 - g.window), first)
        end = min(origin + g.window, last + 1)
        sweep(g, s, part, w.prices, origin, end)
        budget = allowed
        while budget > 0:
            chosen, at, least = -1, 0, best
            for kind in range(kinds):
                if g.kinds[kind, PART] == part:
                    row = g.kinds[kind, ROOT] * g.stride
                    for t in range(end - origin):
                        if s.values[row + t] + w.extras[kind] < least:
                            chosen, at, least = kind, t, s.values[row + t] + w.extras[kind]
            if chosen < 0:
                break
            share = min(budget, allowed // 2)
            value, forced, left = search(g, s, chosen, at, best - w.extras[chosen], share)
            budget, ran_out = budget - share + left, ran_out or not left
            if forced >= 0:
                best = value + w.extras[chosen]
                start, length, w.slot_costs[slot] = trace(g, s, chosen, at, forced)
                w.slots[slot, KIND], w.slots[slot, MOVED] = chosen, w.counts[STEP]
                w.slots[slot, START], w.slots[slot, LENGTH] = start, length
                for place in range(length):
                    w.slots[slot, WORD + place] = s.word[place]
                _mark(w, slot)
                if best <= least + 1e-9:
                    break
            s.values[g.kinds[chosen, ROOT] * g.stride + at] = np.inf
    # The budget settles where about one search in thirty finds nothing for want of it.
    if ran_out and best == 0.0 and own_part >= 0:
        w.counts[BUDGET] = min(w.counts[BUDGET] + allowed // 2, _MOST_BUDGET)
    else:
        w.counts[BUDGET] = max(w.counts[BUDGET] - allowed // 60, 0)
    return best < 0.0


@inner
def _mark(w: Walk, slot: int) -> None:
    if not w.slots[slot, DIRTY]:
        w.slots[slot, DIRTY] = 1
        w.dirtied[w.counts[DIRTIED]] = slot
        w.counts[DIRTIED] += 1


@inlined
def _keep(w: Walk) -> None:
    for place in range(w.counts[DIRTIED]):
        slot = w.dirtied[place]
        w.slots[slot, DIRTY] = 0
        w.best_costs[slot] = w.slot_costs[slot]
        for column in range(WORD + w.slots[slot, LENGTH]):
            w.best_slots[slot, column] = w.slots[slot, column]
    w.counts[DIRTIED], w.counts[BEST_SHIFTS] = 0, w.counts[SHIFTS]
    w.totals[BEST_COST] = w.totals[COST]


@inlined
def _reweigh(w: Walk, fade: bool) -> None:
    for place in range(w.counts[FAULTS]):
        cell = w.faults[place]
        w.bands[cell, 0 if w.cells[cell, PEOPLE] < w.cells[cell, LOW] else 2, 2] += w.knobs[GROWTH]
        _refresh(w, cell)
    if fade:
        # The cost is summed afresh, since huge shortage costs make its rounding errors drift.
        cost = w.knobs[AT_DEMAND]
        for slot in range(w.counts[SHIFTS]):
            cost += w.slot_costs[slot]
        for cell in range(len(w.cells)):
            excess = w.cells[cell, PEOPLE] - w.cells[cell, DEMAND]
            cost += excess * w.slopes[cell, np.int64(excess >= 0)]
            if w.cells[cell, MOST]:
                w.bands[cell, 0, 2] *= 1.0 - w.knobs[DECAY]
                w.bands[cell, 2, 2] *= 1.0 - w.knobs[DECAY]
                _refresh(w, cell)
        w.totals[COST] = cost
