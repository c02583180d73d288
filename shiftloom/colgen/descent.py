"""The kernel of column generation: coordinate descent on an augmented Lagrangian.

These LPs are so degenerate that the simplex method spends seconds on them. Here each shift's
share moves a little against its reduced cost, each row's price follows its imbalance, and new
shifts are priced after every pair of passes. The bound does not rest on any of this converging:
it is worked out afresh from the prices and the cheapest-shift search.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..native.jit import inlined, inner, kernel
from ..pricing.cheapest import cheapest_by_start
from ..pricing.layout import Floats, Ints, Layout, Scratch

# Columns of `Pool.rows`. `HELD` is the part of `USED` that no share accounts for.
USED, MULTIPLIER, DEMAND, SHORT, SPARE, LEAST, MOST, HELD = range(8)
# Columns of `Pool.tallies` and of `Pool.shifts`. A shift's word follows its last column.
SYMBOL, FIRST, LAST, MEMBERS = range(4)
KIND, START, LENGTH, ENTRIES, WORD = range(5)
# Columns of `Pool.values`, and entries of `Pool.counts` and `Pool.figures`.
SHARE, COST, REDUCED = range(3)
SIZE, TALLIES, ROUNDS, WORK, BUDGET, CRAMPED = range(6)
STIFFNESS, BASE, MOST_SHIFTS, BOUND, ESTIMATE, IMBALANCE, TRAVEL, FASTEST_PACE = range(8)

_PASSES = 2
_OVERSHOOT = 1.5
# Far from balance, multipliers that go all the way to the prices outrun the shares, and swing.
_SLOWEST_PACE = 0.35
_ROUNDING = 1e-14  # huge prices cancel in the bound, and must not lift it by their rounding
_KEPT_BELOW = 0.03  # an unused shift stays while its reduced cost is below this many stiffnesses


class Pool(NamedTuple):
    """The rows are the cover cells, `activity * periods + t`, and then the tallies in force.

    Kinds in one group are charged alike by the tallies on their cells.
    """

    periods: int
    activities: int
    rows: Floats
    prices: Floats
    tallies: Ints
    groups: Ints
    shifts: NDArray[np.int32]
    entries: NDArray[np.int32]
    values: Floats
    hashes: Ints
    seen: Ints
    table: Floats
    by_kind: Floats  # cutoffs, floors, and the price of one more shift
    found: Ints
    worth: Floats
    counts: Ints
    figures: Floats


@kernel
def descend(g: Layout, s: Scratch, p: Pool, rounds: int, goal: float, relink: bool) -> None:
    """Run so many rounds, or until the bound reaches `goal`. `relink` follows a change of rows."""
    rows, figures = p.rows, p.figures
    count = p.activities * p.periods + p.counts[TALLIES]
    if relink:
        for row in range(count):
            rows[row, USED] = rows[row, HELD]
        for shift in range(p.counts[SIZE]):
            _link(p, shift, g.symbols)
            for entry in range(p.shifts[shift, ENTRIES]):
                rows[p.entries[shift, entry], USED] += p.values[shift, SHARE]
    for left in range(rounds, 0, -1):
        p.counts[ROUNDS] += 1
        for row in range(count):
            p.prices[row] = _price(rows, row, figures[STIFFNESS], 1 / figures[STIFFNESS])
        for turn in range(_PASSES):
            _pass(p, p.counts[ROUNDS] * _PASSES + turn)
        bound = estimate = figures[BASE]
        imbalance = travel = 0.0
        pace = min(max(1.2 - 3 * figures[IMBALANCE], _SLOWEST_PACE), figures[FASTEST_PACE])
        for row in range(count):
            price, least, most = p.prices[row], rows[row, LEAST], rows[row, MOST]
            demand, floor = rows[row, DEMAND], np.inf
            for people in (least, min(max(demand, least), most), most):
                slope = rows[row, SHORT] if people < demand else rows[row, SPARE]
                floor = min(floor, slope * (people - demand) - price * people)
            bound += floor + price * rows[row, HELD]
            estimate += floor + price * rows[row, USED]
            bound -= _ROUNDING * abs(price) * (1 + figures[MOST_SHIFTS] + rows[row, HELD])
            move = price - rows[row, MULTIPLIER]
            imbalance, travel = max(imbalance, abs(move)), travel + move * move
            rows[row, MULTIPLIER] += pace * move
        figures[ESTIMATE] = estimate + _thin_out(p)
        figures[IMBALANCE] = imbalance / figures[STIFFNESS]
        figures[TRAVEL] += pace * np.sqrt(travel)
        # Only the bound needs a long search, so the last round alone gets the whole budget.
        budget = p.counts[BUDGET]
        slack = _generate(g, s, p, budget if left == 1 else min(budget, 160 + budget // 32))
        if bound + slack * figures[MOST_SHIFTS] > figures[BOUND]:
            figures[BOUND] = bound + slack * figures[MOST_SHIFTS]
            if figures[BOUND] >= goal:
                break


@inner
def _price(rows: Floats, row: int, stiffness: float, give: float) -> float:
    """The slope of the row's cost, smoothed round its multiplier."""
    pull = rows[row, USED] + rows[row, MULTIPLIER] * give
    price = min(max(stiffness * (pull - rows[row, DEMAND]), rows[row, SHORT]), rows[row, SPARE])
    return max(
        min(price, stiffness * (pull - rows[row, LEAST])), stiffness * (pull - rows[row, MOST])
    )


@inlined
def _pass(p: Pool, serial: int) -> None:
    """Adjust each share once, in an order that differs from pass to pass."""
    size, stiffness, rows, values = p.counts[SIZE], p.figures[STIFFNESS], p.rows, p.values
    give, shift, work = 1 / stiffness, 0, 0
    # A stride that is prime and above the size visits every shift.
    stride = (1_000_003, 2_750_159, 15_485_863, 32_452_843, 49_979_687)[serial % 5] % max(size, 1)
    for _ in range(size):
        shift += stride if shift + stride < size else stride - size
        reduced, entries = values[shift, COST], p.shifts[shift, ENTRIES]
        for entry in range(entries):
            reduced += p.prices[p.entries[shift, entry]]
        values[shift, REDUCED] = reduced
        change = max(-values[shift, SHARE], -_OVERSHOOT * reduced * give / entries)
        work += entries * (5 if change else 1)
        if change:
            values[shift, SHARE] += change
            for entry in range(entries):
                row = p.entries[shift, entry]
                rows[row, USED] += change
                p.prices[row] = _price(rows, row, stiffness, give)
    p.counts[WORK] += work


@inlined
def _thin_out(p: Pool) -> float:
    """Drop unused shifts that are unlikely to be wanted. Returns what the shares cost."""
    shifts, values, size, shift, paid = p.shifts, p.values, p.counts[SIZE], 0, 0.0
    margin = _KEPT_BELOW * p.figures[STIFFNESS] if 2 * size < len(shifts) else 0.0
    while shift < size:
        if values[shift, SHARE] > 0 or values[shift, REDUCED] < margin:
            paid += values[shift, SHARE] * values[shift, COST]
            p.seen[(p.hashes[shift] >> 32) & (len(p.seen) - 1)] = p.hashes[shift] + p.counts[ROUNDS]
            shift += 1
            continue
        size -= 1
        for column in range(WORD + shifts[size, LENGTH]):
            shifts[shift, column] = shifts[size, column]
        for entry in range(shifts[size, ENTRIES]):
            p.entries[shift, entry] = p.entries[size, entry]
        for column in range(3):
            values[shift, column] = values[size, column]
        p.hashes[shift] = p.hashes[size]
    p.counts[SIZE] = size
    return paid


@inlined
def _generate(g: Layout, s: Scratch, p: Pool, budget: int) -> float:
    """Add the shifts of negative reduced cost. Returns a reduced cost that none lies below."""
    cells, kinds, width = p.activities * p.periods, len(p.groups), p.table.shape[1]
    cutoffs, floors, extras = p.by_kind[0], p.by_kind[1], p.by_kind[2]
    for activity in range(p.activities):
        for t in range(width):
            p.table[activity, t] = p.prices[
                activity * p.periods + (t if t < p.periods else t - p.periods)
            ]
    slack = gain = 0.0
    for group in range(kinds):
        if p.groups[group] != group:
            continue
        for kind in range(kinds):
            extras[kind], floors[kind] = 0.0, np.inf
        _charge(p, group, g.symbols, True)
        for kind in range(kinds):
            cutoffs[kind] = -extras[kind] if p.groups[kind] == group else -np.inf
        count = cheapest_by_start(g, s, p.table, cutoffs, budget, False, floors, p.found, p.worth)
        _charge(p, group, g.symbols, False)
        for kind in range(kinds):
            slack = min(slack, floors[kind] + extras[kind])
        for place in range(count):
            gain = min(gain, p.worth[place, 0] + extras[p.found[place, 0]])
            _admit(p, place, g.symbols)
    p.counts[WORK] += 8 * cells
    # The floors lie this far below all that was found only if searches ran out of budget.
    p.counts[CRAMPED] = slack < 4 * gain - 1e-9
    return slack


@inner
def _charge(p: Pool, group: int, symbols: int, on: bool) -> None:
    """Put the tallies' prices on the table for one group, or take them off again."""
    for tally in range(p.counts[TALLIES]):
        symbol, first, last = (
            p.tallies[tally, SYMBOL],
            p.tallies[tally, FIRST],
            p.tallies[tally, LAST],
        )
        price = p.prices[p.activities * p.periods + tally]
        if symbol == symbols - 2 and last - first == p.table.shape[1]:
            for kind in range(len(p.groups) if on else 0):
                p.by_kind[2, kind] += price * p.tallies[tally, MEMBERS + kind]
        elif p.tallies[tally, MEMBERS + group]:
            for t in range(first, last):
                plain = (
                    p.prices[symbol * p.periods + t % p.periods] if symbol < p.activities else 0.0
                )
                p.table[symbol, t] = p.table[symbol, t] + price if on else plain


@inlined
def _admit(p: Pool, place: int, symbols: int) -> None:
    shift, key = p.counts[SIZE], 0
    for column in range(3 + p.found[place, 2]):
        key = (key ^ (key >> 31) ^ (p.found[place, column] + 1)) * 0x2545F4914F6CDD1D
    if shift == len(p.shifts) or p.seen[(key >> 32) & (len(p.seen) - 1)] == key + p.counts[ROUNDS]:
        return
    for column in range(3 + p.found[place, 2]):
        p.shifts[shift, column + (column >= 3)] = p.found[place, column]
    p.hashes[shift], p.values[shift, SHARE], p.values[shift, COST] = key, 0.0, p.worth[place, 1]
    p.counts[SIZE] += 1
    p.counts[WORK] += 500
    _link(p, shift, symbols)


@inner
def _link(p: Pool, shift: int, symbols: int) -> None:
    """List the rows that a shift counts in."""
    start, length, count = p.shifts[shift, START], p.shifts[shift, LENGTH], 0
    for place in range(length):
        symbol, t = p.shifts[shift, WORD + place], start + place
        if symbol < p.activities:
            p.entries[shift, count] = symbol * p.periods + (t if t < p.periods else t - p.periods)
            count += 1
    for tally in range(p.counts[TALLIES]):
        symbol, first, last = (
            p.tallies[tally, SYMBOL],
            p.tallies[tally, FIRST],
            p.tallies[tally, LAST],
        )
        if symbol >= symbols - 2:
            counted = first <= start + (length if symbol == symbols - 1 else 0) < last
        else:
            counted = (
                0 <= first - start < length and p.shifts[shift, WORD + first - start] == symbol
            )
        if counted and p.tallies[tally, MEMBERS + p.shifts[shift, KIND]]:
            p.entries[shift, count] = p.activities * p.periods + tally
            count += 1
    p.shifts[shift, ENTRIES] = count
