"""Kernels that count whole shifts against the rows, and keep their cost and their breaches."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..native.jit import kernel
from ..native.subroutine import inner
from ..native.tables import as_table
from ..pricing.layout import Floats, Ints
from ..rules.sums import PRESENT, WORK
from .tours import END_STEP, FAULT_ROW, FIRST_STEP, STALE, held_label, nearest_path

Records = NDArray[np.int32]

# A shift's record. Its word follows these; `STAMP` is for whoever holds the record.
KIND, START, LENGTH, STAMP, WORD = range(5)
# Columns of `Ledger.sides`. `HELD` is the row's value. A row is `RISING` if no weight in it is
# negative, `PLAIN` if all are 1 or -1, and `ON_WORK` if it counts periods of work.
LEAST, TARGET, MOST, HELD, CURVE, RISING, PLAIN, ON_WORK, SIDES = range(9)
UNIT, UNDER, OVER = range(3)  # columns of `Ledger.rates`
# Columns of `Ledger.terms`. The owner is a family, and `ONLY` one of its kinds or else -1.
# A term is `SOLE` if it is all of its row, with a weight of 1.
ROW, OWNER, ONLY, SYMBOL, FIRST, LAST, WEIGHT, STEP, SOLE, TERM = range(10)
# Columns of `Ledger.families`. The kinds of one that is `UNEVEN` differ in their rest. The
# last three are as in `Layout.kinds`, for all of the family's kinds.
PART, GROUP, FIRST_KIND, END_KIND, BY_WORK, UNEVEN, FLOATING, FIRST_ROOT, END_ROOT = range(9)
DURATION, CELLS, STARTS, OPENS, CLOSES = range(5)  # columns of `Ledger.tasks`
# Entries of `Ledger.counts` and of `Ledger.totals`.
SHIFTS, BREACHES, DIRTIED, KEPT_SHIFTS, KEPT_BREACHES, UNSETTLED = range(6)
COST, LOST, KEPT_COST = range(3)


class Ledger(NamedTuple):
    """Rows from `lasting` on are cuts and branches, which add to no cost and to no breach.

    A row with value n costs

        unit * n + under * G_under(max(target - n, 0)) + over * G_over(max(n - target, 0))

    where G(k) is k, unless the row has a curve.
    """

    periods: int
    cyclic: int
    activities: int  # tasks included
    cells: int  # the rows of cover, which tasks have none of
    symbols: int
    lasting: int
    sides: Ints
    rates: Floats
    curves: Floats  # by curve and side: G(0) to G(K), and then how much each later step rises
    terms: Ints  # in the order that `terms_near` needs
    first_term: Ints
    row_starts: Ints  # by term: the first period of its row
    brief: int  # the most periods that a brief row spans
    families: Ints
    family_kinds: Ints
    family_of: Ints
    rests: Ints  # by kind
    worked: Ints  # by group: its shifts
    free: Records  # by group and period: its people who are neither on a shift nor resting
    tasks: Ints  # their order leaves each the periods from `OPENS` up to `CLOSES`
    pairs: Ints  # a task, and one that must follow it
    tours: Ints  # these four are `TourTables`
    steps: Ints
    arcs: Ints
    arc_costs: Floats
    tour_costs: Floats  # by group, as last settled
    labels: Ints  # these three are working memory for one tour at a time
    label_prices: Floats
    paths: Floats
    slots: Records
    costs: Floats
    kept_slots: Records  # the state that `revert` goes back to
    kept_costs: Floats
    dirty: Ints  # by slot: whether it may differ from that state
    dirtied: Ints
    entries: Ints  # the rows and coefficients of the shift last looked at
    counts: Ints
    totals: Floats


@inner
def _grown(ledger: Ledger, curve: int, side: int, count: int) -> float:
    if curve < 0 or count <= 0:
        return float(max(count, 0))
    sums = ledger.curves[curve, side]
    listed = len(sums) - 2
    if count <= listed:
        return sums[count]
    more = count - listed
    return sums[listed] + more * (
        sums[listed] - sums[listed - 1] + sums[listed + 1] * (more + 1) / 2
    )


@inner
def change(ledger: Ledger, row: int, old: int, new: int) -> float:
    """What it adds to a row's cost when its value goes from `old` to `new`."""
    target, curve, rates = ledger.sides[row, TARGET], ledger.sides[row, CURVE], ledger.rates[row]
    under = _grown(ledger, curve, 0, target - new) - _grown(ledger, curve, 0, target - old)
    over = _grown(ledger, curve, 1, new - target) - _grown(ledger, curve, 1, old - target)
    return rates[UNIT] * (new - old) + rates[UNDER] * under + rates[OVER] * over


@inner
def row_cost(ledger: Ledger, row: int, value: int) -> float:
    target = ledger.sides[row, TARGET]
    return ledger.rates[row, UNIT] * target + change(ledger, row, target, value)


@inner
def excess(ledger: Ledger, row: int, value: int) -> int:
    return max(ledger.sides[row, LEAST] - value, 0) + max(value - ledger.sides[row, MOST], 0)


@inner
def terms_near(ledger: Ledger, family: int, run: int, first: int, end: int) -> tuple[int, int]:
    """One of four runs of terms, which together hold all that count the family in these periods.

    Terms lie by owner, with everyone last. An owner's long rows come first, and then its brief
    ones by their first period.
    """
    place = 2 * (family if run < 2 else len(ledger.families)) + run % 2
    low, high = ledger.first_term[place], ledger.first_term[place + 1]
    if run % 2:
        low = _first_from(ledger.row_starts, low, high, first - ledger.brief)
        high = _first_from(ledger.row_starts, low, high, end)
    return low, high


@inner
def _first_from(ordered: Ints, low: int, high: int, value: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if ordered[middle] < value else (low, middle)
    return low


@inner
def coefficients(ledger: Ledger, shift: Records) -> int:
    """Put the rows that a shift counts in into `entries`. Returns how many there are."""
    entries, terms, periods = ledger.entries, ledger.terms, ledger.periods
    kind, start, end = shift[KIND], shift[START], shift[START] + shift[LENGTH]
    count = work = 0
    for t in range(start, end):
        symbol = shift[WORD + t - start]
        work += symbol < ledger.activities
        if symbol * periods < ledger.cells:
            entries[count, 0] = symbol * periods + (t if t < periods else t - periods)
            entries[count, 1] = 1
            count += 1
    covered = count
    for run in range(4):
        low, high = terms_near(ledger, ledger.family_of[kind], run, start, end + 1)
        for term in range(low, high):
            first, last, symbol = terms[term, FIRST], terms[term, LAST], terms[term, SYMBOL]
            if last <= start or first > end or 0 <= terms[term, ONLY] != kind:
                continue
            uses = 0
            if symbol >= ledger.symbols - 2:
                uses += first <= (start if symbol == ledger.symbols - 2 else end) < last
            elif symbol == WORK and first <= start and end <= last:
                uses = work
            else:
                step = terms[term, STEP]
                for t in range(max(first, start + (first - start) % step), min(last, end), step):
                    own = shift[WORD + t - start]
                    is_work = symbol == WORK and own < ledger.activities
                    uses += own == symbol or symbol == PRESENT or is_work
            if uses:
                if count == covered or entries[count - 1, 0] != terms[term, ROW]:
                    entries[count, 0], entries[count, 1] = terms[term, ROW], 0
                    count += 1
                entries[count - 1, 1] += uses * terms[term, WEIGHT]
    return count


@inner
def busy_until(ledger: Ledger, shift: Records) -> int:
    """The end of the rest after a shift. Past a horizon that is no cycle there is nothing to do."""
    until = shift[START] + shift[LENGTH] + ledger.rests[shift[KIND]]
    return until if ledger.cyclic else min(until, ledger.periods)


@inner
def _pay(ledger: Ledger, amount: float) -> None:
    """Neumaier's summation, since huge shortage costs come and go."""
    before = ledger.totals[COST]
    ledger.totals[COST] = after = before + amount
    big, small = (before, amount) if abs(before) >= abs(amount) else (amount, before)
    ledger.totals[LOST] += (big - after) + small


@inner
def count_in(ledger: Ledger, shift: Records, cost: float, sign: int) -> int:
    """Count a shift in (`sign` 1) or out (-1). Returns the number of its `entries`."""
    counts, count = ledger.counts, coefficients(ledger, shift)
    _pay(ledger, sign * cost)
    for entry in range(count):
        row = ledger.entries[entry, 0]
        old = ledger.sides[row, HELD]
        ledger.sides[row, HELD] = new = old + sign * ledger.entries[entry, 1]
        if row < ledger.lasting:
            _pay(ledger, change(ledger, row, old, new))
            counts[BREACHES] += excess(ledger, row, new) - excess(ledger, row, old)
    group = ledger.families[ledger.family_of[shift[KIND]], GROUP]
    if group >= 0:
        ledger.worked[group] += sign
        if ledger.tours[group, END_STEP]:
            ledger.tours[group, STALE] = counts[UNSETTLED] = 1
        free, t = ledger.free[group], shift[START]
        for _ in range(t, busy_until(ledger, shift)):
            counts[BREACHES] += sign * (free[t] - (sign > 0) < 0)
            free[t] -= sign
            t = t + 1 if t + 1 < ledger.periods else 0
    if len(ledger.tasks):
        _count_tasks(ledger, shift, sign)
    return count


@inner
def settle_tours(ledger: Ledger) -> None:
    """Bring the cost and the breaches up to date with the tours that have changed."""
    for group in range(len(ledger.tours) if ledger.counts[UNSETTLED] else 0):
        tour = ledger.tours[group]
        if not tour[STALE]:
            continue
        for step in range(tour[FIRST_STEP], tour[END_STEP]):
            ledger.labels[step - tour[FIRST_STEP]] = held_label(
                ledger.sides, HELD, tour, ledger.steps[step]
            )
        faults, cost = nearest_path(
            ledger.steps, ledger.arcs, ledger.arc_costs, tour, ledger.labels, ledger.paths
        )
        _pay(ledger, -ledger.tour_costs[group])
        _pay(ledger, cost)
        ledger.counts[BREACHES] += faults + ledger.sides[tour[FAULT_ROW], HELD]
        ledger.sides[tour[FAULT_ROW], HELD], ledger.tour_costs[group], tour[STALE] = (
            -faults,
            cost,
            0,
        )
    ledger.counts[UNSETTLED] = 0


@inner
def _count_tasks(ledger: Ledger, shift: Records, sign: int) -> None:
    tasks, first_task, touched = ledger.tasks, ledger.activities - len(ledger.tasks), False
    for place in range(shift[LENGTH]):
        symbol = shift[WORD + place]
        if first_task <= symbol < ledger.activities:
            if not touched:
                ledger.counts[BREACHES] -= _order_tasks(ledger)
            touched, task = True, symbol - first_task
            tasks[task, CELLS] += sign
            if not place or shift[WORD + place - 1] != symbol:
                tasks[task, STARTS] += sign * ((shift[START] + place) % ledger.periods)
    if touched:
        ledger.counts[BREACHES] += _order_tasks(ledger)


@inner
def _order_tasks(ledger: Ledger) -> int:
    """Narrow each task to the periods that those done leave it. Returns the pairs out of order."""
    tasks, late = ledger.tasks, 0
    for task in range(len(tasks)):
        tasks[task, OPENS], tasks[task, CLOSES] = 0, ledger.periods
    for pair in range(len(ledger.pairs)):
        before, after = tasks[ledger.pairs[pair, 0]], tasks[ledger.pairs[pair, 1]]
        has_before, has_after = before[CELLS] == before[DURATION], after[CELLS] == after[DURATION]
        if has_before:
            after[OPENS] = max(after[OPENS], before[STARTS] + before[DURATION])
        if has_after:
            before[CLOSES] = min(before[CLOSES], after[STARTS])
        late += has_before and has_after and before[STARTS] + before[DURATION] > after[STARTS]
    return late


@inner
def misplaced_task(ledger: Ledger, shift: Records) -> int:
    """The symbol of a task that the shift does out of order, or round a cycle's end; else -1."""
    first_task, periods = ledger.activities - len(ledger.tasks), ledger.periods
    for place in range(shift[LENGTH] if len(ledger.tasks) else 0):
        symbol = shift[WORD + place]
        if not first_task <= symbol < ledger.activities:
            continue
        if place and shift[WORD + place - 1] == symbol:
            continue
        task, t = ledger.tasks[symbol - first_task], (shift[START] + place) % periods
        if t < task[OPENS] or t + task[DURATION] > task[CLOSES]:
            return symbol
        for pair in range(len(ledger.pairs)):
            if ledger.pairs[pair, 1] != symbol - first_task:
                continue
            for other in range(shift[LENGTH]):
                is_before = shift[WORD + other] == first_task + ledger.pairs[pair, 0]
                if is_before and (shift[START] + other) % periods > t:
                    return symbol
    return -1


@inner
def fitting_entries(ledger: Ledger, shift: Records) -> int:
    """As `coefficients`, but -1 if no legal schedule has the shift beside those already held."""
    count = coefficients(ledger, shift)
    for entry in range(count):
        side = ledger.sides[ledger.entries[entry, 0]]
        if side[RISING] and side[HELD] + ledger.entries[entry, 1] > side[MOST]:
            return -1
    group = ledger.families[ledger.family_of[shift[KIND]], GROUP]
    if group >= 0 and ledger.worked[group]:
        t = shift[START]
        for _ in range(t, busy_until(ledger, shift)):
            if ledger.free[group, t] <= 0:
                return -1
            t = t + 1 if t + 1 < ledger.periods else 0
    return count if misplaced_task(ledger, shift) < 0 else -1


@inner
def copy_record(source: Records, target: Records) -> None:
    for place in range(WORD + source[LENGTH]):
        target[place] = source[place]


@kernel
def tabulate(ledger: Ledger, shifts: Records, first_row: int, table: Ints) -> None:
    for place in range(len(shifts)):
        for entry in range(coefficients(ledger, as_table(shifts)[place])):
            row = ledger.entries[entry, 0] - first_row
            if 0 <= row < table.shape[1]:
                table[place, row] = ledger.entries[entry, 1]
