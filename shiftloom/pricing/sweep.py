"""Kernels for the cheapest derivation of every node, with no regard to counters."""

import numpy as np

from ..native.jit import LANES, add, inlined, inner, lesser, load, spread, store
from .layout import (
    EARLIEST,
    FARTHEST,
    LATEST,
    LEFT,
    LEFT_SLOT,
    NEAREST,
    NODE,
    OFFSET,
    PART,
    RIGHT,
    RIGHT_SLOT,
    ROOT,
    Floats,
    Layout,
    Scratch,
)


@inner
def sweep(g: Layout, s: Scratch, part: int, prices: Floats, origin: int, end: int) -> None:
    """Price every node that a shift of the part can use if it starts in `[origin, end)`."""
    values, arcs, steps, swept = s.values, g.arcs, g.steps, s.swept
    if swept[0] != part or swept[1] != origin or swept[2] != end:
        _wipe(g, s)
        swept[0], swept[1], swept[2] = part, origin, end
    for step in range(g.part_steps[part], g.part_steps[part + 1]):
        node = steps[step, NODE]
        low = max(steps[step, EARLIEST] - origin, steps[step, NEAREST])
        high = min(steps[step, LATEST] + 1, end + steps[step, FARTHEST]) - origin
        row = node * g.stride
        if node >= g.leaves:
            for t in range(low, high, LANES):
                best = spread(np.inf)
                for arc in range(g.first[node], g.first[node + 1]):
                    value = add(
                        load(values, arcs[arc, LEFT_SLOT] + t),
                        load(values, arcs[arc, RIGHT_SLOT] + t),
                    )
                    if g.cost[arc] != 0.0:
                        value = add(value, spread(g.cost[arc]))
                    best = lesser(best, value)
                store(values, row + t, best)
        elif node > g.symbols:
            for t in range(low, high):
                values[row + t] = g.gates[node - g.symbols - 1, origin + t]
        else:
            for t in range(low, high):
                cell = node - 1, origin + t
                values[row + t] = prices[cell] + g.cell_cost[part][cell]


@inlined
def _wipe(g: Layout, s: Scratch) -> None:
    """Undo the last sweep, since the next may read slots that it does not write."""
    part, origin, end = s.swept[0], s.swept[1], s.swept[2]
    if part < 0:
        return
    for step in range(g.part_steps[part], g.part_steps[part + 1]):
        low = max(g.steps[step, EARLIEST] - origin, g.steps[step, NEAREST])
        high = min(g.steps[step, LATEST] + 1, end + g.steps[step, FARTHEST]) - origin
        for t in range(low, high, LANES):
            store(s.values, g.steps[step, NODE] * g.stride + t, spread(np.inf))


@inner
def trace(g: Layout, s: Scratch, kind: int, at: int, forced: int) -> tuple[int, int, float]:
    """Spell into `s.word` the cheapest shift from `at` periods after the sweep's origin.

    The first `forced` nodes that are not settled take their arcs from `s.choices`. Returns the
    shift's start and length, and its cost without the prices.
    """
    values, arcs, stack = s.values, g.arcs, s.stack
    origin, part = s.swept[1], g.kinds[kind, PART]
    start, length, cost, used, depth = 0, 0, 0.0, 0, 1
    stack[0, 0], stack[0, 1] = g.kinds[kind, ROOT], at
    while depth:
        depth -= 1
        node, t = stack[depth, 0], stack[depth, 1]
        while node >= g.leaves:
            chosen = g.first[node]
            if used < forced and not g.settled[node]:
                chosen = s.choices[used]
                used += 1
            elif g.first[node + 1] > chosen + 1:
                best = np.inf
                for arc in range(chosen, g.first[node + 1]):
                    value = values[arcs[arc, LEFT_SLOT] + t]
                    value += values[arcs[arc, RIGHT_SLOT] + t] + g.cost[arc]
                    if value < best:
                        best, chosen = value, arc
            cost += g.cost[chosen]
            stack[depth, 0], stack[depth, 1] = arcs[chosen, RIGHT], t + arcs[chosen, OFFSET]
            depth += 1
            node = arcs[chosen, LEFT]
        if node > g.symbols:
            cost += g.gates[node - g.symbols - 1, origin + t]
        elif node:
            cost += g.cell_cost[part, node - 1, origin + t]
            if node == g.symbols - 1:
                start = origin + t
            elif node < g.symbols:
                s.word[length] = node - 1
                length += 1
    return start, length, cost
