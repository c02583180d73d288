"""The local search on tours: replace all of one person's loose shifts by the cheapest path.

Cells are priced as in `walk`. Each label is priced at its cheapest shift, and each of the person's
own rows at a multiplier that grows while a new tour breaks it. A tour that breaks more of them
than the old one is never taken.
"""

from typing import NamedTuple

import numpy as np

from ..formulation import charging, tours
from ..formulation import ledger as book
from ..formulation.charging import Charges, cheapest_shift, open_starts, sweep_family
from ..formulation.ledger import Ledger, Records, copy_record, excess
from ..formulation.rows import END, FAMILY, FIRST
from ..formulation.slots import put, take
from ..native.jit import kernel
from ..native.subroutine import inner
from ..pricing.layout import ROOT, Floats, Ints, Layout, Scratch
from . import walk
from .walk import Walk

# Columns of `Tours.people`: a group, its subproblems, and its rows.
GROUP, FIRST_SUBPROBLEM, END_SUBPROBLEM, FIRST_ROW, END_ROW = range(5)

_TRIES = 3
_FOR_A_LABEL = 10_000  # a broken path counts for more than rows, which single shifts can mend
_BUDGET = 200  # arcs tried for each shift, where counters bind


class Tours(NamedTuple):
    people: Ints
    subproblems: Ints
    duals: Floats  # by row
    places: Ints  # by row of a label: its place in `Ledger.label_prices`; else -1
    shifts: Records  # by such a place: the label's cheapest shift
    costs: Floats
    old_shifts: Records
    old_costs: Floats


@kernel
def walk_tours(
    g: Layout,
    s: Scratch,
    ledger: Ledger,
    c: Charges,
    w: Walk,
    t: Tours,
    steps: int,
    goal: float,
    fresh: bool,
) -> None:
    """As `walk`, with a step for each tour."""
    if fresh:
        walk.refresh_all(ledger, c, w)
    c.counts[charging.WHOLE] = 0
    for _ in range(steps):
        if not ledger.counts[book.KEPT_BREACHES] and ledger.totals[book.KEPT_COST] <= goal:
            break
        w.counts[walk.STEP] += 1
        person, broken = t.people[0], 0
        for _ in range(2 * len(t.people) if ledger.counts[book.BREACHES] else 1):
            person = t.people[walk.random_below(w, len(t.people))]
            broken = _breaches(ledger, w, person, False)
            if broken:
                break
        old = _clear(ledger, c, w, t, person[GROUP], True)
        for attempt in range(_TRIES + 1):
            if attempt == _TRIES:
                for place in range(old):
                    walk.refresh_entries(
                        ledger, c, w, put(ledger, t.old_shifts[place], t.old_costs[place])
                    )
            elif (
                _fill(g, s, ledger, c, w, t, person)
                and _breaches(ledger, w, person, True) <= broken
            ):
                break
            else:
                _clear(ledger, c, w, t, person[GROUP], False)
        walk.keep_if_best(ledger)
        walk.reweigh(ledger, c, w, not w.counts[walk.STEP] % 32)
    c.counts[charging.WHOLE] = 1


@inner
def _breaches(ledger: Ledger, w: Walk, person: Ints, weighing: bool) -> int:
    book.settle_tours(ledger)
    total = -_FOR_A_LABEL * ledger.sides[ledger.tours[person[GROUP], tours.FAULT_ROW], book.HELD]
    for row in range(person[FIRST_ROW], person[END_ROW]):
        value = ledger.sides[row, book.HELD]
        if excess(ledger, row, value):
            total += excess(ledger, row, value)
            way = np.int64(value > ledger.sides[row, book.MOST])
            w.weights[row, way] += weighing * (0.5 + 0.3 * w.weights[row, way])
    return total


@inner
def _clear(ledger: Ledger, c: Charges, w: Walk, t: Tours, group: int, saving: bool) -> int:
    """Take out the group's loose shifts. Returns their number."""
    count = 0
    for slot in range(ledger.counts[book.SHIFTS] - 1, w.counts[walk.FIXED] - 1, -1):
        if ledger.families[ledger.family_of[ledger.slots[slot, book.KIND]], book.GROUP] == group:
            if saving:
                copy_record(ledger.slots[slot], t.old_shifts[count])
                t.old_costs[count] = ledger.costs[slot]
            walk.refresh_entries(ledger, c, w, take(ledger, slot))
            count += 1
    return count


@inner
def _fill(
    g: Layout, s: Scratch, ledger: Ledger, c: Charges, w: Walk, t: Tours, person: Ints
) -> bool:
    """Put in the shifts of the cheapest path. Returns whether there is one."""
    tour, prices = ledger.tours[person[GROUP]], ledger.label_prices
    for row in range(person[FIRST_ROW], person[END_ROW]):
        held = ledger.sides[row, book.HELD]
        price = t.duals[row] or book.change(ledger, row, held, held + 1)
        price += w.gains[row, 0] * (w.weights[row, 1] - w.weights[row, 0])
        is_full = ledger.sides[row, book.RISING] and held >= ledger.sides[row, book.MOST]
        c.slopes[row, 0], c.slopes[row, 1] = np.inf if is_full else price, -price
    steps = tour[tours.END_STEP] - tour[tours.FIRST_STEP]
    for place in range(steps):
        step = ledger.steps[tour[tours.FIRST_STEP] + place]
        held = tours.held_label(ledger.sides, book.HELD, tour, step)
        for label in range(step[tours.LABELS] + 1):
            prices[place + step[tours.FIRST_LABEL] + label] = 0.0 if label == held else np.inf
    for subproblem in range(person[FIRST_SUBPROBLEM], person[END_SUBPROBLEM]):
        _price_labels(g, s, ledger, c, w, t, t.subproblems[subproblem])
    table, arcs, costs = ledger.steps, ledger.arcs, ledger.arc_costs
    if tours.value_paths(table, arcs, costs, tour, prices, ledger.paths) == np.inf:
        return False
    tours.trace_path(table, arcs, costs, tour, prices, ledger.paths, 0.0, 0, ledger.labels)
    w.counts[walk.SWEPT] += (30 + 2 * tour[tours.STRIDE]) * (
        ledger.steps[tour[tours.END_STEP], tours.END_ARC]
        - ledger.steps[tour[tours.FIRST_STEP], tours.FIRST_ARC]
    )
    for place in range(steps):
        step, label = ledger.steps[tour[tours.FIRST_STEP] + place], ledger.labels[place]
        is_new = label and not tours.held_label(ledger.sides, book.HELD, tour, step)
        if is_new and ledger.counts[book.SHIFTS] < len(ledger.slots):
            chosen = place + step[tours.FIRST_LABEL] + label
            walk.refresh_entries(ledger, c, w, put(ledger, t.shifts[chosen], t.costs[chosen]))
    return True


@inner
def _price_labels(
    g: Layout, s: Scratch, ledger: Ledger, c: Charges, w: Walk, t: Tours, subproblem: Ints
) -> None:
    """Offer each kind's cheapest shift to its label."""
    family, own = subproblem[FAMILY], ledger.families[subproblem[FAMILY]]
    if not open_starts(g, ledger, c, family, subproblem[FIRST], subproblem[END]):
        return
    low, high, per_period = c.counts[charging.ORIGIN], c.counts[charging.END], 0.0
    for number in range(c.counts[charging.ON_TOTALS]):
        per_period -= c.slopes[ledger.terms[c.on_totals[number], book.ROW], 1]
    for place in range(own[book.FIRST_KIND], own[book.END_KIND]):
        root = g.kinds[ledger.family_kinds[place], ROOT]
        for arc in range(g.first[root], g.first[root + 1]):
            s.cost[arc] = g.cost[arc] + per_period * g.work[arc]
    for place in range(own[book.END_KIND] - own[book.FIRST_KIND]):
        if not place or c.counts[charging.MIXED]:
            c.counts[charging.REFUSED] = -1
            sweep_family(g, s, ledger, c, family, place)
            w.counts[walk.SWEPT] += 10_000 + g.sweep_efforts[own[book.PART]] * (16 + high - low)
        value, cost, _ = cheapest_shift(g, s, ledger, c, family, place, low, high, np.inf, _BUDGET)
        for entry in range(book.coefficients(ledger, c.found) if value < np.inf else 0):
            row = ledger.entries[entry, 0]
            label = t.places[row] if row < ledger.lasting else -1
            if label >= 0 and value < ledger.label_prices[label]:
                ledger.label_prices[label], t.costs[label] = value, cost
                copy_record(c.found, t.shifts[label])
