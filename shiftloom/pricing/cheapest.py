"""Kernels for the cheapest legal shifts, once a sweep has priced the graph."""

import numpy as np

from ..native.jit import call_at, kernel
from ..native.subroutine import inner
from ..native.tables import as_table
from .layout import COUNTED, FIRST_START, LAST_START, PART, ROOT, Floats, Ints, Layout, Scratch
from .sweep import combine, load_leaves, trace


@inner
def search(
    g: Layout, s: Scratch, kind: int, at: int, cutoff: float, budget: int
) -> tuple[float, int, int]:
    """The cheapest legal shift from `at` below `cutoff`, trying at most `budget` arcs.

    Returns its value (`cutoff` if none), the count of choices that `trace` must follow (-1 if
    none), and the budget left. The search was complete if that is above 0.
    """
    value = s.values[g.kinds[kind, ROOT] * g.stride + at]
    if value >= cutoff:
        return cutoff, -1, budget
    if g.kinds[kind, COUNTED]:
        return call_at(s.search_counted[0], (g, s, kind, at, cutoff, budget), (value, at, budget))
    return value, 0, budget


@kernel
def cheapest_by_start(
    g: Layout,
    s: Scratch,
    prices: Floats,
    cutoffs: Floats,
    budget: int,
    narrowing: bool,
    floors: Floats,
    found: Ints,
    worth: Floats,
) -> int:
    """For each kind and start, the cheapest shift whose value is below the kind's cutoff.

    With `narrowing`, each shift found lowers its kind's cutoff. A row of `found` gets the kind,
    start, length and word; one of `worth` the value and the cost. `floors` gets a value that no
    shift of each kind lies below. Returns the number of rows.
    """
    count = 0
    for part in range(len(g.cell_cost)):
        first, last = prices.shape[1], -1
        for kind in range(len(g.kinds)):
            if g.kinds[kind, PART] == part and cutoffs[kind] > -np.inf:
                first = min(first, g.kinds[kind, FIRST_START])
                last = max(last, g.kinds[kind, LAST_START])
        for origin in range(first, last + 1, g.window):
            end = min(origin + g.window, last + 1)
            combine(g, s, load_leaves(g, s, part, as_table(prices), origin, end))
            for kind in range(len(g.kinds)):
                if g.kinds[kind, PART] != part or cutoffs[kind] == -np.inf:
                    continue
                for at in range(end - origin):
                    relaxed = s.values[g.kinds[kind, ROOT] * g.stride + at]
                    value, forced, left = search(g, s, kind, at, cutoffs[kind], budget)
                    floors[kind] = min(floors[kind], max(value, relaxed) if left > 0 else relaxed)
                    if forced < 0:
                        continue
                    start, length, cost = trace(g, s, kind, at, forced)
                    found[count, 0], found[count, 1], found[count, 2] = kind, start, length
                    for place in range(length):
                        found[count, 3 + place] = s.word[place]
                    worth[count, 0], worth[count, 1] = value, cost
                    count += 1
                    if narrowing:
                        cutoffs[kind] = value
    return count
