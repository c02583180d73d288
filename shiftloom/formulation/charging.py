"""Kernels that price one family's shifts beside those that a ledger holds.

The rows' prices are spread over the cells that their terms count. What the held shifts rule out,
by rest or by the order of tasks, gets an infinite price.
"""

from typing import NamedTuple

import numpy as np

from ..native.subroutine import inner
from ..pricing.carried import ask
from ..pricing.cheapest import search
from ..pricing.layout import (
    JUDGED,
    ON_ENDS,
    ON_PAUSES,
    ON_WORK,
    ROOT,
    WHOLE_SHIFT,
    Floats,
    Ints,
    Layout,
    Scratch,
)
from ..pricing.sweep import combine, load_leaves, trace
from ..rules.sums import PRESENT, WORK
from .ledger import (
    BY_WORK,
    CLOSES,
    END_KIND,
    END_ROOT,
    FIRST,
    FIRST_KIND,
    FIRST_ROOT,
    FLOATING,
    GROUP,
    HELD,
    KIND,
    LAST,
    LENGTH,
    ONLY,
    OPENS,
    PART,
    ROW,
    SOLE,
    START,
    STEP,
    SYMBOL,
    UNEVEN,
    WEIGHT,
    WORD,
    Ledger,
    Records,
    change,
    copy_record,
    misplaced_task,
    terms_near,
)
from .rows import Formulation

# Entries of `Charges.counts`. With `MIXED`, some term tells the family's kinds apart, so that
# each needs a sweep of its own. `REFUSED` is the symbol and `REFUSED_AT` the period of a cell of
# the last shift that was refused. Starts run from `LOW` up to `HIGH`, and the roots of their graphs
# from `ORIGIN` up to `END`.
ORIGIN, END, ON_CELLS, ON_TOTALS, MIXED, RAN_OUT, REFUSED, REFUSED_AT, LOW, HIGH, JUDGING, WHOLE = (
    range(12)
)


class Charges(NamedTuple):
    """The prices of the rows, and working memory for one family at a time."""

    cells: Floats  # by symbol and period
    slopes: Floats  # by row: the price of one unit more, and of one unit less
    aims: Ints  # by row, for a search on `WHOLE` shifts: its least and most
    fines: Floats  # and the price of a unit below the one, and above the other
    starts: Floats  # by the family's kind and by period
    on_cells: Ints  # the terms that `sweep_family` must spread
    on_totals: Ints  # those that count all of a shift's work; the caller prices the roots' arcs
    traced: Records
    found: Records
    counts: Ints


def new_charges(
    formulation: Formulation, ledger: Ledger, judging: bool, whole: bool = False
) -> Charges:
    """With `judging`, shifts that a Python function refuses are passed over."""
    layout, most_terms = formulation.layout, formulation.most_terms
    widest = int(np.diff(ledger.families[:, FIRST_KIND : END_KIND + 1]).max())
    traced, found = np.zeros((2, WORD + formulation.longest_record), dtype=np.int32)
    on_cells, on_totals = np.zeros((2, most_terms), dtype=np.int64)
    return Charges(
        cells=np.zeros(layout.cell_cost.shape[1:]),
        slopes=np.zeros((len(ledger.sides), 2)),
        aims=np.zeros((len(ledger.sides) * whole, 2), dtype=np.int64),
        fines=np.zeros((len(ledger.sides) * whole, 2)),
        starts=np.zeros((widest, layout.cell_cost.shape[2])),
        on_cells=on_cells,
        on_totals=on_totals,
        traced=traced,
        found=found,
        counts=np.array([0] * JUDGING + [judging, whole]),
    )


@inner
def toll(ledger: Ledger, c: Charges, row: int, amount: int) -> float:
    """In a search on whole shifts: the price of adding an amount to a row that is no cell."""
    old, least, most = ledger.sides[row, HELD], c.aims[row, 0], c.aims[row, 1]
    new = old + amount
    short, over = max(least - new, 0) - max(least - old, 0), max(new - most, 0) - max(old - most, 0)
    return change(ledger, row, old, new) + c.fines[row, 0] * short + c.fines[row, 1] * over


@inner
def _price_of(ledger: Ledger, c: Charges, term: int) -> float:
    """In a search on whole shifts, a start is priced by all that it does to its row."""
    weight = ledger.terms[term, WEIGHT]
    is_start = ledger.terms[term, SYMBOL] == ledger.symbols - 2
    if (
        c.counts[WHOLE]
        and is_start
        and abs(weight) > 1
        and ledger.terms[term, ROW] < ledger.lasting
    ):
        return toll(ledger, c, ledger.terms[term, ROW], weight)
    return abs(weight) * c.slopes[ledger.terms[term, ROW], np.int64(weight < 0)]


@inner
def open_starts(g: Layout, ledger: Ledger, c: Charges, family: int, origin: int, end: int) -> bool:
    """Price the family's starts in `[origin, end)`, and narrow that window to the possible ones.

    Returns whether there are any.
    """
    terms, counts, own = ledger.terms, c.counts, ledger.families[family]
    kinds, mark, group = own[END_KIND] - own[FIRST_KIND], g.symbols - 2, own[GROUP]
    usable = g.cell_cost[own[PART], mark]
    while origin < end and usable[origin] + c.cells[mark, origin] == np.inf:
        origin += 1
    while origin < end and usable[end - 1] + c.cells[mark, end - 1] == np.inf:
        end -= 1
    for place in range(kinds):
        for t in range(origin, end):
            c.starts[place, t] = 0.0
    counts[ON_CELLS], counts[ON_TOTALS], counts[MIXED] = 0, 0, own[UNEVEN] | own[FLOATING]
    for run in range(4 if origin < end else 0):
        low, high = terms_near(ledger, family, run, origin, end + g.reach)
        for term in range(low, high):
            first, last, symbol = terms[term, FIRST], terms[term, LAST], terms[term, SYMBOL]
            if last <= origin or first >= (end if symbol == mark else end + g.reach):
                continue
            spans_all = first <= origin and last >= min(end + g.reach, len(usable))
            price = _price_of(ledger, c, term)
            if (
                symbol == WORK
                and own[BY_WORK]
                and spans_all
                and terms[term, ONLY] < 0
                and terms[term, SOLE]
            ):
                c.on_totals[counts[ON_TOTALS]] = term
                counts[ON_TOTALS] += 1
            elif price == 0.0:
                continue
            elif symbol != mark:
                c.on_cells[counts[ON_CELLS]] = term
                counts[ON_CELLS] += 1
                counts[MIXED] |= terms[term, ONLY] >= 0
            else:
                for place in range(kinds):
                    kind = ledger.family_kinds[own[FIRST_KIND] + place]
                    if terms[term, ONLY] < 0 or terms[term, ONLY] == kind:
                        for t in range(max(first, origin), min(last, end)):
                            c.starts[place, t] += price
    low, high = end, 0
    for t in range(origin, end):
        is_open = False
        for place in range(kinds):
            is_open |= c.starts[place, t] < np.inf
        if is_open and usable[t] < np.inf and (group < 0 or ledger.free[group, t] > 0):
            low, high = min(low, t), t + 1
    counts[LOW], counts[HIGH] = low, high
    counts[ORIGIN], counts[END] = (own[FIRST_ROOT], own[END_ROOT]) if own[FLOATING] else (low, high)
    return low < high


@inner
def sweep_family(
    g: Layout, s: Scratch, ledger: Ledger, c: Charges, family: int, member: int
) -> None:
    """Sweep the window that `open_starts` left, for one member of the family. Unless it is
    `MIXED`, that serves all."""
    terms, charges, origin = ledger.terms, s.charges, c.counts[ORIGIN]
    only = ledger.family_kinds[ledger.families[family, FIRST_KIND] + member]
    stop = min(c.counts[END] + g.reach, charges.shape[1])
    for t in range(origin, stop):
        charges[ON_WORK, t] = charges[ON_PAUSES, t] = charges[ON_ENDS, t] = 0.0
    _bar_rest(s, ledger, ledger.families[family, GROUP], ledger.rests[only], origin, stop)
    next_step = 0
    # The charges on classes of symbols go into the leaves, and then those on single symbols.
    for single in range(2):
        if single:
            part = ledger.families[family, PART]
            next_step = load_leaves(g, s, part, c.cells, origin, c.counts[END])
        for place in range(c.counts[ON_CELLS]):
            term = c.on_cells[place]
            first, symbol, step = terms[term, FIRST], terms[term, SYMBOL], terms[term, STEP]
            if (0 <= symbol < g.symbols - 1) != single or 0 <= terms[term, ONLY] != only:
                continue
            price, high = _price_of(ledger, c, term), min(terms[term, LAST], stop)
            for t in range(max(first, origin + (first - origin) % step), high, step):
                if single:
                    s.values[(symbol + 1) * g.stride + t - origin] += price
                else:
                    charges[ON_ENDS if symbol >= 0 else ON_WORK, t] += price
                    charges[ON_PAUSES, t] += price if symbol == PRESENT else 0.0
    for t in range(origin, stop if ledger.families[family, FLOATING] else origin):
        is_open = c.counts[LOW] <= t < c.counts[HIGH]
        s.values[(g.symbols - 1) * g.stride + t - origin] += (
            c.starts[member, t] if is_open else np.inf
        )
        c.starts[member, t] = 0.0
    _bar_tasks(g, s, ledger, origin, stop)
    symbol = c.counts[REFUSED]
    if symbol >= 0:
        is_task = g.activities - len(ledger.tasks) <= symbol < g.activities
        at = c.counts[REFUSED_AT]
        for t in range(origin if is_task else at, stop if is_task else at + 1):
            s.values[(symbol + 1) * g.stride + t - origin] = np.inf
    combine(g, s, next_step)


@inner
def _bar_rest(s: Scratch, ledger: Ledger, group: int, rest: int, origin: int, stop: int) -> None:
    """No one is left to work where `free` is 0, nor to end a shift whose rest would reach there."""
    if group < 0 or not ledger.worked[group]:
        return
    last = stop + rest if ledger.cyclic else min(stop + rest, ledger.periods)
    full, folded = last + rest + 1, (last - 1) % ledger.periods
    for t in range(last - 1, origin - 1, -1):
        if ledger.free[group, folded] <= 0:
            full = t
            if t < stop:
                s.charges[ON_WORK, t] = s.charges[ON_PAUSES, t] = np.inf
        if t < stop and full < t + rest:
            s.charges[ON_ENDS, t] = np.inf
        folded = folded - 1 if folded else ledger.periods - 1


@inner
def _bar_tasks(g: Layout, s: Scratch, ledger: Ledger, origin: int, stop: int) -> None:
    for task in range(len(ledger.tasks)):
        opens, closes = ledger.tasks[task, OPENS], ledger.tasks[task, CLOSES]
        row = (g.activities - len(ledger.tasks) + task + 1) * g.stride - origin
        for t in range(origin, stop if opens or closes < ledger.periods else origin):
            if not opens <= (t if t < ledger.periods else t - ledger.periods) < closes:
                s.values[row + t] = np.inf


@inner
def cheapest_shift(
    g: Layout,
    s: Scratch,
    ledger: Ledger,
    c: Charges,
    family: int,
    place: int,
    low: int,
    high: int,
    cutoff: float,
    budget: int,
) -> tuple[float, float, float]:
    """After a sweep: the cheapest shift of the family's `place`-th kind that starts from `low` up
    to `high` and whose value is below `cutoff`. It goes into `found`. The starts tried are spent.

    Returns its value (`cutoff` if there is none), its cost, and a value that no such shift lies
    below, whether it is refused or not.
    """
    kind = ledger.family_kinds[ledger.families[family, FIRST_KIND] + place]
    origin, starts = c.counts[ORIGIN], c.starts[place]
    row, paid, floor, left = g.kinds[kind, ROOT] * g.stride - origin, 0.0, np.inf, 2 * budget
    while True:
        start, least = -1, np.inf
        for t in range(low, high):
            if s.values[row + t] + starts[t] < least:
                start, least = t, s.values[row + t] + starts[t]
        if least >= cutoff or left <= 0:
            return cutoff, paid, min(floor, least)
        extra, share, starts[start] = starts[start], min(left, budget), np.inf
        value, forced, unused = search(g, s, kind, start - origin, cutoff - extra, share)
        floor = min(floor, max(value + extra, least) if unused > 0 else least)
        left -= share - unused
        c.counts[RAN_OUT] |= unused <= 0
        if forced < 0:
            continue
        start, length, cost = trace(g, s, kind, start - origin, forced)
        surcharge = _surcharge(g, s, ledger, c, kind, start, length)
        if value + extra + surcharge < cutoff:
            cutoff, paid = value + extra + surcharge, cost + surcharge
            copy_record(c.traced, c.found)
        left -= budget // 4 + 1 if surcharge else 0


@inner
def _surcharge(
    g: Layout, s: Scratch, ledger: Ledger, c: Charges, kind: int, start: int, length: int
) -> float:
    """Record the traced shift. Returns infinity if it is refused, and notes a cell to blame."""
    shift = c.traced
    shift[KIND], shift[START], shift[LENGTH] = kind, start, length
    for place in range(length):
        shift[WORD + place] = s.word[place]
    if not c.counts[JUDGING]:
        return 0.0
    task = misplaced_task(ledger, shift)
    if task >= 0:
        c.counts[REFUSED] = task
        return np.inf
    if not g.kinds[kind, JUDGED]:
        return 0.0
    surcharge = ask(s, kind, 0, WHOLE_SHIFT, start, length)
    if surcharge == np.inf:
        s.searched[0] += 1
        place = (s.searched[0] * 2654435761 >> 8) % length
        c.counts[REFUSED], c.counts[REFUSED_AT] = s.word[place], start + place
    return surcharge
