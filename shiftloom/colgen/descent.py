"""The kernel of column generation: coordinate descent on an augmented Lagrangian.

These LPs are so degenerate that the simplex method spends seconds on them. With shares x, row
values A x, convex row costs f, multipliers m and a stiffness k, a row's price is

    price = k * (A x + m / k - y),  where y minimises  f(y) + k / 2 * (A x + m / k - y)^2

Each share moves a little against its reduced cost, each multiplier moves towards its price, and
new shifts are priced after every pair of passes. The bound does not rest on any of this
converging. For any prices, and floors under the reduced costs of all legal shifts, it is

    sum over rows of min (f(y) - price * y)  +  sum over subproblems of floor * number of shifts
"""

import numpy as np

from ..formulation import charging
from ..formulation import ledger as book
from ..formulation.charging import Charges, cheapest_shift, open_starts, sweep_family
from ..formulation.ledger import Ledger, change, row_cost
from ..formulation.rows import END, FAMILY, FIRST, OWN_ROW
from ..formulation.tours import END_ARC, END_STEP, FIRST_ARC, FIRST_STEP, ONE_ROW, STRIDE
from ..native.jit import greater, kernel, lesser
from ..native.subroutine import inner
from ..pricing.layout import ROOT, Floats, Layout, Scratch
from .paths import price_paths, record_path
from .pool import (
    BASE,
    BOOST,
    BOUND,
    BUCKET,
    BUDGET,
    COST,
    CRAMPED,
    EARLIER,
    ENTRIES,
    ESTIMATE,
    FASTEST_PACE,
    FIRST_IMBALANCE,
    IMBALANCE,
    KINK,
    LAST_IMBALANCE,
    LEAST,
    LIVE,
    LOWEST_PRICE,
    MEAN_PRICE,
    MOST,
    MOST_SHIFTS,
    MOVED,
    MULTIPLIER,
    PATHS,
    PRICE,
    PULL,
    REDUCED,
    ROUNDS,
    SCALE,
    SHARE,
    SHORT,
    SIZE,
    SPARE,
    STIFF,
    STIFFNESS,
    SUBPROBLEMS,
    SWEPT,
    TOLERANCE,
    USED,
    WAY,
    WORK,
    Pool,
    admit,
    find_live_rows,
    follow_ledger,
    least_work,
    put_kink,
    thin_out,
)

# What has changed since the last call: nothing, the held shifts, or the rows and subproblems too.
NOTHING, HELD_SHIFTS, SOME_SUBPROBLEMS, ALL_SUBPROBLEMS = range(4)

_PASSES = 2
_OVERSHOOT = 1.5
# Far from balance, multipliers that go all the way to the prices outrun the shares, and swing.
_SLOWEST_PACE = 0.35
_BALANCED = 0.01  # an imbalance, in people, that calls for no stiffer row
_BOOST_STEP, _MOST_BOOST = 3.0, 1e12
_ROUNDING = 1e-14  # huge prices cancel in the bound, and must not lift it by their rounding


@kernel
def descend(
    g: Layout,
    s: Scratch,
    ledger: Ledger,
    c: Charges,
    p: Pool,
    size: int,
    rounds: int,
    goal: float,
    changed: int,
    fresh: bool,
) -> None:
    """Run so many rounds on the first `size` rows, or until the bound reaches `goal`."""
    rows, figures = p.rows, p.figures
    if changed > HELD_SHIFTS:
        find_live_rows(g, ledger, p, size, changed == ALL_SUBPROBLEMS)
    for place in range(p.counts[LIVE]):
        row = p.live[place]
        trend = p.trends[row]
        trend[BOOST] = 1.0 if fresh else trend[BOOST]
        trend[EARLIER], trend[FIRST_IMBALANCE], trend[WAY] = rows[row, MULTIPLIER], -1.0, 0.0
        p.prices[row, STIFF] = figures[STIFFNESS] * trend[SCALE] ** 2 * trend[BOOST]
    for left in range(rounds, 0, -1):
        # Dropped columns leave their entries behind, until there is little room.
        if changed or 4 * p.counts[ENTRIES] > 3 * len(p.entry_rows):
            follow_ledger(ledger, p)
            changed = NOTHING
        p.counts[ROUNDS] += 1
        for place in range(p.counts[LIVE]):
            row = p.live[place]
            if ledger.sides[row, book.CURVE] >= 0:
                _move_kink(ledger, p, row)
            p.prices[row, PRICE] = _price(rows, row, p.prices[row, STIFF])
        for turn in range(_PASSES):
            _pass(p, p.counts[ROUNDS] * _PASSES + turn)
        bound = _move_multipliers(ledger, c, p)
        figures[ESTIMATE] += thin_out(p)
        # Only the bound needs a long search, so the last round alone gets the whole budget.
        budget = (
            p.counts[BUDGET] if left == 1 else min(p.counts[BUDGET], 160 + p.counts[BUDGET] // 32)
        )
        bound += _generate(g, s, ledger, c, p, budget)
        if bound > figures[BOUND]:
            figures[BOUND] = bound
            if bound >= goal:
                break
    _adapt(ledger, p)


@inner
def _adapt(ledger: Ledger, p: Pool) -> None:
    """A multiplier that keeps going one way, and whose row comes no nearer to balance, has far to
    go, as with a shortage that costs millions. Its row gets stiffer, and the others do not."""
    moved = travel = total = 0.0
    wanted = 0
    for place in range(p.counts[LIVE]):
        row = p.live[place]
        trend, multiplier = p.trends[row], p.rows[row, MULTIPLIER]
        net, give = abs(multiplier - trend[EARLIER]), min(trend[SCALE], 1.0) / p.prices[row, STIFF]
        imbalance = trend[LAST_IMBALANCE]
        if net > 0.98 * trend[WAY] and imbalance > max(trend[FIRST_IMBALANCE] / 2, _BALANCED):
            trend[BOOST] = min(trend[BOOST] * _BOOST_STEP, _MOST_BOOST)
        elif net < 0.9 * trend[WAY] or imbalance < _BALANCED / 10:
            trend[BOOST] = max(trend[BOOST] / _BOOST_STEP, 1.0)
        moved, travel = moved + (net * give) ** 2, travel + (trend[WAY] * give) ** 2
        if row < ledger.cells and (ledger.sides[row, book.TARGET] or ledger.sides[row, book.LEAST]):
            total, wanted = total + abs(multiplier), wanted + 1
    p.figures[MOVED], p.figures[MEAN_PRICE] = (
        np.sqrt(moved / (travel + 1e-300)),
        total / max(wanted, 1),
    )


@inner
def _price(rows: Floats, row: int, stiffness: float) -> float:
    own = rows[row]
    used, multiplier = own[USED], own[MULTIPLIER]
    price = lesser(greater(multiplier + stiffness * (used - own[KINK]), own[SHORT]), own[SPARE])
    price = lesser(price, greater(multiplier + stiffness * (used - own[LEAST]), own[LOWEST_PRICE]))
    return greater(price, multiplier + stiffness * (used - own[MOST]))


@inner
def _move_kink(ledger: Ledger, p: Pool, row: int) -> None:
    """A cost that grows has a kink at every whole number. Near y, only the nearest one counts."""
    stiffness, kink = p.prices[row, STIFF], int(p.rows[row, KINK])
    pull = p.rows[row, USED] + p.rows[row, MULTIPLIER] / stiffness
    while kink < p.limits[row, 1] and p.rows[row, SPARE] < stiffness * (pull - kink - 0.5):
        kink += 1
        put_kink(ledger, p, row, kink)
    while kink > p.limits[row, 0] and p.rows[row, SHORT] > stiffness * (pull - kink + 0.5):
        kink -= 1
        put_kink(ledger, p, row, kink)


@inner
def _pass(p: Pool, serial: int) -> None:
    """Adjust each share once, in an order that differs from pass to pass."""
    size, rows, values, prices = p.counts[SIZE], p.rows, p.values, p.prices
    column = work = 0
    # A stride that is prime and above the size visits every column.
    stride = (1_000_003, 2_750_159, 15_485_863, 32_452_843, 49_979_687)[serial % 5] % max(size, 1)
    for _ in range(size):
        column += stride if column + stride < size else stride - size
        reduced, first, end = values[column, COST], p.spans[column, 0], p.spans[column, 1]
        curvature = 0.0
        for entry in range(first, end):
            row, weight = p.entry_rows[entry], p.entry_weights[entry]
            reduced += prices[row, PRICE] * weight
            curvature += prices[row, STIFF] * (weight * weight)
        values[column, REDUCED] = reduced
        reduced -= p.figures[PULL] * lesser(values[column, SHARE], 1.0)
        step = max(
            -values[column, SHARE], -_OVERSHOOT * reduced / max(curvature, p.figures[STIFFNESS])
        )
        work += (end - first) * (5 if step else 1)
        if step:
            values[column, SHARE] += step
            for entry in range(first, end):
                row = p.entry_rows[entry]
                rows[row, USED] += step * p.entry_weights[entry]
                prices[row, PRICE] = _price(rows, row, prices[row, STIFF])
    p.counts[WORK] += work


@inner
def _move_multipliers(ledger: Ledger, c: Charges, p: Pool) -> float:
    """Also hands the prices to pricing. Returns the rows' part of the bound."""
    rows, figures, periods = p.rows, p.figures, ledger.periods
    bound = estimate = figures[BASE]
    imbalance = 0.0
    pace = min(max(1.2 - 3 * figures[IMBALANCE], _SLOWEST_PACE), figures[FASTEST_PACE])
    activity = 0
    for place in range(p.counts[LIVE]):
        row = p.live[place]
        price, held = p.prices[row, PRICE], ledger.sides[row, book.HELD]
        floor = _least_net_cost(ledger, p, row, price)
        bound += (
            floor + price * held - _ROUNDING * abs(price) * (1 + figures[MOST_SHIFTS] + abs(held))
        )
        estimate += floor + price * rows[row, USED]
        move, trend = abs(price - rows[row, MULTIPLIER]), p.trends[row]
        trend[LAST_IMBALANCE] = move * min(trend[SCALE], 1.0) / p.prices[row, STIFF]
        if trend[FIRST_IMBALANCE] < 0:
            trend[FIRST_IMBALANCE] = trend[LAST_IMBALANCE]
        trend[WAY] += pace * move
        imbalance = greater(imbalance, trend[LAST_IMBALANCE])
        rows[row, MULTIPLIER] += pace * (price - rows[row, MULTIPLIER])
        is_full = ledger.sides[row, book.RISING] and held >= p.limits[row, 1]
        if row >= ledger.cells:
            c.slopes[row, 0], c.slopes[row, 1] = np.inf if is_full else price, -price
            p.floors[row] = np.nan
            continue
        while row >= (activity + 1) * periods:
            activity += 1
        for t in range(row - activity * periods, c.cells.shape[1], periods):
            c.cells[activity, t] = np.inf if is_full else price
    figures[ESTIMATE], figures[IMBALANCE] = estimate, imbalance
    p.counts[WORK] += 12 * p.counts[LIVE]
    return bound


@inner
def _least_net_cost(ledger: Ledger, p: Pool, row: int, price: float) -> float:
    """The least of f(y) - price * y within the row's limits."""
    least, most = p.limits[row, 0], p.limits[row, 1]
    y = min(max(int(p.rows[row, KINK]), least), most)
    if ledger.sides[row, book.CURVE] >= 0:
        while y < most and change(ledger, row, y, y + 1) < price:
            y += 1
        while y > least and change(ledger, row, y - 1, y) > price:
            y -= 1
    elif price > p.rows[row, SPARE]:
        y = most
    elif price < p.rows[row, SHORT]:
        y = least
    return row_cost(ledger, row, y) - price * y


@inner
def _generate(g: Layout, s: Scratch, ledger: Ledger, c: Charges, p: Pool, budget: int) -> float:
    """Price the subproblems, and add the shifts of negative reduced cost.

    Returns their part of the bound. A subproblem's own row need not be priced: whatever its
    price, the best number of shifts for it is its least or its most.
    """
    most_shifts, slack, unowned, gain = p.figures[MOST_SHIFTS], 0.0, 0.0, 0.0
    for place in range(p.counts[SUBPROBLEMS]):
        row, floor = p.subproblems[place, OWN_ROW], np.inf
        if row < 0 or c.slopes[row, 0] < np.inf:
            floor, best = _price_subproblem(g, s, ledger, c, p, place, budget)
            gain, slack = min(gain, best), min(slack, floor)
        if row < 0:
            unowned = min(unowned, floor)
        elif not p.floors[row] <= floor:
            p.floors[row] = floor
    # The floors lie this far below all that was found only if searches ran out of budget.
    p.counts[CRAMPED] = slack < 4 * gain - 1e-9
    apart = unowned * most_shifts
    for place in range(p.counts[SUBPROBLEMS]):
        row = p.subproblems[place, OWN_ROW]
        if row < 0 or np.isnan(p.floors[row]):
            continue
        price, held = -c.slopes[row, 1], ledger.sides[row, book.HELD]
        fewest, most = max(p.limits[row, 0] - held, 0), min(p.limits[row, 1] - held, most_shifts)
        net, p.floors[row] = p.floors[row] - price, np.nan
        apart -= _least_net_cost(ledger, p, row, price) + price * held
        if net < 0 or fewest:
            apart += net * (most if net < 0 else fewest)
    return _generate_paths(ledger, c, p) + max(apart, slack * most_shifts)


@inner
def _generate_paths(ledger: Ledger, c: Charges, p: Pool) -> float:
    """The same for tours, of which each person has just one."""
    bound = 0.0
    for group in range(len(ledger.tours)):
        row = ledger.tours[group, ONE_ROW]
        if ledger.tours[group, END_STEP] and p.is_live[row]:
            tour, value = ledger.tours[group], price_paths(ledger, p.is_live, c.slopes, group)
            bound += value - _least_net_cost(ledger, p, row, c.slopes[row, 0])
            arcs = ledger.steps[tour[END_STEP], END_ARC] - ledger.steps[tour[FIRST_STEP], FIRST_ARC]
            p.counts[WORK] += arcs * (5 + tour[STRIDE] // 4)
            gain = -(value + c.slopes[row, 0])
            for number in range(p.counts[PATHS] if gain > p.figures[TOLERANCE] else 0):
                seed = (p.counts[ROUNDS] << 24) + (group << 4) + number
                admit(
                    ledger,
                    p,
                    c.found,
                    record_path(ledger, group, gain * (number > 0), seed, c.found),
                )
    return bound


@inner
def _price_subproblem(
    g: Layout, s: Scratch, ledger: Ledger, c: Charges, p: Pool, subproblem: int, budget: int
) -> tuple[float, float]:
    """A floor under its reduced costs, and the least that was found."""
    family, first = p.subproblems[subproblem, FAMILY], p.subproblems[subproblem, FIRST]
    own, floor, best = ledger.families[family], np.inf, 0.0
    if not open_starts(g, ledger, c, family, first, p.subproblems[subproblem, END]):
        return floor, best
    origin, end = c.counts[charging.ORIGIN], c.counts[charging.END]
    cutoff = -p.figures[TOLERANCE]
    p.counts[WORK] += 600 + 100 * (own[book.END_KIND] - own[book.FIRST_KIND])
    _price_work(g, s, ledger, c, p, family)
    for place in range(own[book.END_KIND] - own[book.FIRST_KIND]):
        if not place or c.counts[charging.MIXED]:
            c.counts[charging.REFUSED] = -1
            sweep_family(g, s, ledger, c, family, place)
            p.counts[SWEPT] += g.sweep_efforts[own[book.PART]] * (16 + end - origin)
        for low in range(origin, end, p.counts[BUCKET]):
            high = min(low + p.counts[BUCKET], end)
            value, cost, below = cheapest_shift(
                g, s, ledger, c, family, place, low, high, cutoff, budget
            )
            floor, best = min(floor, below), min(best, value)
            if value < cutoff:
                admit(ledger, p, c.found, cost)
    return floor, best


@inner
def _price_work(g: Layout, s: Scratch, ledger: Ledger, c: Charges, p: Pool, family: int) -> None:
    """Charge the roots' arcs for their work, and shut those with more or less than can be had."""
    own = ledger.families[family]
    for place in range(own[book.FIRST_KIND], own[book.END_KIND]):
        kind, price, least, most = ledger.family_kinds[place], 0.0, 0, p.most_work
        for number in range(c.counts[charging.ON_TOTALS]):
            row = ledger.terms[c.on_totals[number], book.ROW]
            price -= c.slopes[row, 1]
            most = min(most, p.limits[row, 1] - ledger.sides[row, book.HELD])
            needed = least_work(ledger, p, row, own[book.GROUP])
            if needed <= p.most_work:
                least = max(least, needed)
        for arc in range(g.first[g.kinds[kind, ROOT]], g.first[g.kinds[kind, ROOT] + 1]):
            work = g.work[arc]
            s.cost[arc] = g.cost[arc] + price * work if least <= work <= most else np.inf
