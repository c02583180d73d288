"""The local search's kernel: replace one shift at a time by the cheapest, at weighted prices.

A row that stays at fault gains weight until some shift mends it, whatever that breaks elsewhere.
The faults wander in this way until they meet and cancel. One more person in a cell has the price

    centre + clip(marginal cost - centre, -cap, cap) + weight * gain + noise

where the weight counts only if the person would bring the cell nearer to its aim, or past it.
"""

from typing import NamedTuple

import numpy as np

from ..formulation import charging
from ..formulation import ledger as book
from ..formulation.charging import Charges, cheapest_shift, open_starts, sweep_family, toll
from ..formulation.ledger import Ledger, Records, change, copy_record, settle_tours
from ..formulation.slots import keep, put, take
from ..native.jit import kernel
from ..native.subroutine import inner
from ..pricing.layout import ROOT, Floats, Ints, Layout, Scratch

LOW, HIGH = range(2)  # columns of `Charges.aims`
OWNER, FIRST, LAST = range(3)  # columns of `Walk.scopes`
# Entries of `Walk.counts` and of `Walk.knobs`.
FIXED, LIVE, MOMENTS, FAULTS, STEP, RANDOM, GROWING, BUDGET, SWEPT, SPAN = range(10)
GROWTH, DECAY, NOISE, CAP, LOYAL, RIVALRY = range(6)

_TYPICAL_SHIFTS = 24  # the knobs suit this many; with more, weights change less often
_LEAST_BUDGET, _MOST_BUDGET = 60, 4_000  # arcs tried for each shift, where counters bind
_TRIES_FOR_A_RIVAL = 12
_TRIES_AFTER_REFUSALS = 4


class Walk(NamedTuple):
    """A row is a fault unless its value lies from `LOW` to `HIGH`, which is the aim."""

    places: Ints  # by row: its place among the faults, or -1
    centres: Floats  # by cell
    least_fines: Floats  # by row that is no cell: for a unit outside the aim, before any weight
    gains: Floats  # by row, below the aim and above it
    weights: Floats
    scopes: Ints  # by row that is no cell: its one family or else -1, and its periods
    faults: Ints
    live: Ints  # the rows that the loose shifts can touch
    moments: Ints  # the periods in which they may start
    chosen: Records
    counts: Ints
    knobs: Floats


@kernel
def walk(
    g: Layout, s: Scratch, ledger: Ledger, c: Charges, w: Walk, steps: int, goal: float, fresh: bool
) -> None:
    """Take so many steps, or stop at a legal schedule that costs at most `goal`. The ledger keeps
    the best state: that with the fewest breaches, and then the cheapest.

    `fresh` says that the shifts or the aim were changed from outside.
    """
    counts, tallies, totals = w.counts, ledger.counts, ledger.totals
    if fresh:
        refresh_all(ledger, c, w)
    end = counts[STEP] + steps
    while counts[STEP] < end and (tallies[book.KEPT_BREACHES] or totals[book.KEPT_COST] > goal):
        counts[STEP] += 1
        slot, family, focus, wanted = _pick(g, ledger, c, w)
        if slot >= 0:
            refresh_entries(ledger, c, w, take(ledger, slot))
        cost = np.inf
        if tallies[book.SHIFTS] < len(ledger.slots):
            cost = _choose(g, s, ledger, c, w, family, focus, wanted)
        if slot < 0:
            counts[GROWING] = min(counts[GROWING] + 2, 8) if cost < np.inf else counts[GROWING] // 2
        if cost < np.inf:
            w.chosen[book.STAMP] = counts[STEP] & 0x3FFFFFFF
            refresh_entries(ledger, c, w, put(ledger, w.chosen, cost))
        keep_if_best(ledger)
        pace = max((tallies[book.SHIFTS] - counts[FIXED]) // _TYPICAL_SHIFTS, 1)
        if w.knobs[GROWTH] and not counts[STEP] % pace:
            reweigh(ledger, c, w, not counts[STEP] % (32 * pace))


@inner
def refresh_all(ledger: Ledger, c: Charges, w: Walk) -> None:
    for place in range(w.counts[FAULTS]):
        w.places[w.faults[place]] = -1
    w.counts[FAULTS] = 0
    for place in range(w.counts[LIVE]):
        _refresh(ledger, c, w, w.live[place])


@inner
def keep_if_best(ledger: Ledger) -> None:
    settle_tours(ledger)
    mended = ledger.counts[book.KEPT_BREACHES] - ledger.counts[book.BREACHES]
    saved = ledger.totals[book.KEPT_COST] - (ledger.totals[book.COST] + ledger.totals[book.LOST])
    if mended > 0 or (mended == 0 and saved > -1e-11):
        keep(ledger)


@inner
def random_below(w: Walk, below: int) -> int:
    w.counts[RANDOM] = w.counts[RANDOM] * 6364136223846793005 + 1442695040888963407
    return ((w.counts[RANDOM] >> 33) & 0x7FFFFFFF) * below >> 31


@inner
def _refresh(ledger: Ledger, c: Charges, w: Walk, row: int) -> None:
    """Bring the row's price and its place among the faults up to date."""
    aims, side, knobs = c.aims, ledger.sides[row], w.knobs
    value = side[book.HELD]
    if row < ledger.cells:
        away = (value >= aims[row, LOW]) + (value >= aims[row, HIGH]) - 1
        price = change(ledger, row, value, value + 1) - w.centres[row]
        price = (
            -np.inf if value < side[book.LEAST] else np.inf if value >= side[book.MOST] else price
        )
        price = min(max(price, -knobs[CAP]), knobs[CAP])
        if away:
            end = np.int64(away > 0)
            price = away * abs(price) if knobs[LOYAL] else price
            price += away * w.gains[row, end] * w.weights[row, end]
        price += w.centres[row] + knobs[NOISE] * (random_below(w, 1 << 20) / (1 << 20) - 0.5)
        activity = np.uint32(row) // np.uint32(ledger.periods)
        for t in range(row - activity * ledger.periods, c.cells.shape[1], ledger.periods):
            c.cells[activity, t] = price
    else:
        for way in range(2):
            c.fines[row, way] = w.least_fines[row] + w.gains[row, 0] * w.weights[row, way]
        # Weights on single cells that cancel each other cannot be priced one by one.
        is_priced = side[book.PLAIN] or side[book.ON_WORK]
        is_full = side[book.RISING] and not side[book.ON_WORK] and value >= side[book.MOST]
        c.slopes[row, 0] = np.inf if is_full else toll(ledger, c, row, 1) * is_priced
        c.slopes[row, 1] = toll(ledger, c, row, -1) * is_priced
    faulty = not aims[row, LOW] <= value <= aims[row, HIGH]
    if faulty and w.places[row] < 0:
        w.places[row] = w.counts[FAULTS]
        w.faults[w.counts[FAULTS]] = row
        w.counts[FAULTS] += 1
    elif not faulty and w.places[row] >= 0:
        w.counts[FAULTS] -= 1
        moved = w.faults[w.counts[FAULTS]]
        w.faults[w.places[row]] = moved
        w.places[moved] = w.places[row]
        w.places[row] = -1


@inner
def refresh_entries(ledger: Ledger, c: Charges, w: Walk, count: int) -> None:
    for entry in range(count):
        if ledger.entries[entry, 0] < ledger.lasting:
            _refresh(ledger, c, w, ledger.entries[entry, 0])


@inner
def _pick(g: Layout, ledger: Ledger, c: Charges, w: Walk) -> tuple[int, int, int, int]:
    """A slot to empty, mostly one near a fault; the family to fill from; the period to look
    round; and a cell that lacks people. All but the period may be -1."""
    slots, fixed, periods = ledger.slots, w.counts[FIXED], ledger.periods
    loose, t = ledger.counts[book.SHIFTS] - fixed, w.moments[random_below(w, w.counts[MOMENTS])]
    activity = owner = wanted = -1
    is_near = crowded = False
    if w.counts[FAULTS] and random_below(w, 10):
        row = w.faults[random_below(w, w.counts[FAULTS])]
        is_near, crowded = True, ledger.sides[row, book.HELD] > c.aims[row, HIGH]
        if row < ledger.cells:
            activity, t, wanted = row // periods, row % periods, -1 if crowded else row
        else:
            owner, first, last = w.scopes[row, OWNER], w.scopes[row, FIRST], w.scopes[row, LAST]
            t = t if first <= t < last else first + random_below(w, last - first)
            is_near = last - first < periods
    # Shifts are added the more often, the more of the latest attempts have succeeded.
    is_building = w.counts[FAULTS] > 4 * loose or not w.knobs[GROWTH]
    chances = 2 * w.counts[GROWING] if is_building else 0
    if owner >= 0 and not crowded:
        chances = 8
    if not loose or random_below(w, 24) < 2 + chances:
        return -1, owner, t, wanted
    on_the_cell = crowded and activity >= 0 and random_below(w, 10) < 7
    now, margin = w.counts[STEP] & 0x3FFFFFFF, g.reach // 8
    slot = -1
    for _ in range(2 * loose):
        slot = fixed + random_below(w, loose)
        since = t - slots[slot, book.START]
        if since < -margin and ledger.cyclic:
            since += periods
        if is_near and not -margin <= since <= slots[slot, book.LENGTH] + margin:
            continue
        if 0 <= now - slots[slot, book.STAMP] <= min(loose // 3, 8):
            continue
        if owner >= 0 and ledger.family_of[slots[slot, book.KIND]] != owner:
            continue
        if not on_the_cell:
            break
        if 0 <= since < slots[slot, book.LENGTH] and slots[slot, book.WORD + since] == activity:
            break
    middle = slots[slot, book.START] + slots[slot, book.LENGTH] // 2
    return slot, ledger.family_of[slots[slot, book.KIND]], middle, wanted


@inner
def _choose(
    g: Layout, s: Scratch, ledger: Ledger, c: Charges, w: Walk, own: int, focus: int, wanted: int
) -> float:
    """Put the best shift into `chosen` and return its cost, or infinity if none is worth adding.

    It looks in one family, and then at a rival: another that has room, or the same on another day.
    """
    best, paid, allowed = 0.0, np.inf, _LEAST_BUDGET + w.counts[BUDGET]
    c.counts[charging.RAN_OUT], families = 0, len(ledger.families)
    has_contract = own >= 0 and ledger.families[own, book.GROUP] >= 0
    has_rival = own < 0 or random_below(w, 1000) < 1000 * w.knobs[RIVALRY]
    for attempt in range(own < 0, 1 + _TRIES_FOR_A_RIVAL * has_rival):
        family, at = own, focus
        if attempt == 1 and has_contract and not random_below(w, 3):
            at = w.moments[random_below(w, w.counts[MOMENTS])] + g.reach // 2
        elif attempt:
            if families == 1 and own >= 0:
                break
            family = (own + 1 + random_below(w, families - (own >= 0))) % families
            cells = g.cell_cost[ledger.families[family, book.PART]]
            if wanted >= 0 and cells[wanted // ledger.periods, wanted % ledger.periods] == np.inf:
                continue
        value, cost = _best_in_family(g, s, ledger, c, w, family, at, best, allowed // 2)
        if value < best:
            best, paid = value, cost
        if attempt and value < np.inf:
            break
    # The budget settles where about one search in thirty finds nothing for want of it.
    if c.counts[charging.RAN_OUT] and best == 0.0 and own >= 0:
        w.counts[BUDGET] = min(w.counts[BUDGET] + allowed // 2, _MOST_BUDGET)
    else:
        w.counts[BUDGET] = max(w.counts[BUDGET] - allowed // 60, 0)
    return paid


@inner
def _best_in_family(
    g: Layout,
    s: Scratch,
    ledger: Ledger,
    c: Charges,
    w: Walk,
    family: int,
    focus: int,
    cutoff: float,
    budget: int,
) -> tuple[float, float]:
    """The value and cost of a shift below the cutoff, which goes into `chosen`. Without one the
    value is the cutoff, or infinity if the family has no room round the focus."""
    own, span = ledger.families[family], w.counts[SPAN]
    kinds, first, end = (
        own[book.END_KIND] - own[book.FIRST_KIND],
        own[book.FIRST_ROOT],
        own[book.END_ROOT],
    )
    if own[book.FLOATING] and first < end:
        first, end, span = 0, ledger.periods, ledger.periods
    origin = max(min(focus - (g.reach + span) // 2, end - span), first)
    best, paid, c.counts[charging.REFUSED] = cutoff, 0.0, -1
    for _ in range(_TRIES_AFTER_REFUSALS):
        if not open_starts(g, ledger, c, family, origin, min(origin + span, end)):
            return np.inf, paid
        low, high = c.counts[charging.ORIGIN], c.counts[charging.END]
        for place in range(own[book.FIRST_KIND], own[book.END_KIND]):
            root = g.kinds[ledger.family_kinds[place], ROOT]
            for arc in range(g.first[root], g.first[root + 1]):
                s.cost[arc] = g.cost[arc]
                for number in range(c.counts[charging.ON_TOTALS]):
                    row = ledger.terms[c.on_totals[number], book.ROW]
                    s.cost[arc] += toll(ledger, c, row, g.work[arc])
        for place in range(kinds):
            if not place or c.counts[charging.MIXED]:
                sweep_family(g, s, ledger, c, family, place)
                c.counts[charging.REFUSED] = -1
                w.counts[SWEPT] += g.sweep_efforts[own[book.PART]] * (16 + high - low)
            value, cost, _ = cheapest_shift(g, s, ledger, c, family, place, low, high, best, budget)
            if value < best:
                best, paid = value, cost
                copy_record(c.found, w.chosen)
        if c.counts[charging.REFUSED] < 0 or best < cutoff:
            break
    return best, paid


@inner
def reweigh(ledger: Ledger, c: Charges, w: Walk, fade: bool) -> None:
    for place in range(w.counts[FAULTS]):
        row = w.faults[place]
        w.weights[row, np.int64(ledger.sides[row, book.HELD] > c.aims[row, HIGH])] += w.knobs[
            GROWTH
        ]
        _refresh(ledger, c, w, row)
    for place in range(w.counts[LIVE] if fade else 0):
        row = w.live[place]
        if row < ledger.cells or w.weights[row, 0] or w.weights[row, 1]:
            w.weights[row, 0] *= 1.0 - w.knobs[DECAY]
            w.weights[row, 1] *= 1.0 - w.knobs[DECAY]
            _refresh(ledger, c, w, row)
