"""Kernels for the cheapest derivation of every node, with no regard to counters."""

import numpy as np

from ..native.jit import LANES, add, lesser, load, spread, store
from ..native.subroutine import inner
from .layout import (
    CARRIED,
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
def load_leaves(g: Layout, s: Scratch, part: int, prices: Floats, origin: int, end: int) -> int:
    """Begin a sweep for the part's shifts that start in `[origin, end)`:

        value(symbol, t) = prices[symbol, t] + cell cost + the charge on the symbol's class

    The caller may change these values before it passes the result to `combine`.
    """
    values, steps, swept = s.values, g.steps, s.swept
    if swept[0] != part or swept[1] != origin or swept[2] != end:
        _wipe(g, s)
        swept[0], swept[1], swept[2] = part, origin, end
    step = g.part_steps[part]
    while step < g.part_steps[part + 1] and steps[step, NODE] < g.leaves:
        node, symbol = steps[step, NODE], steps[step, NODE] - 1
        low = max(steps[step, EARLIEST], origin + steps[step, NEAREST])
        high = min(steps[step, LATEST] + 1, end + steps[step, FARTHEST])
        row = node * g.stride - origin
        if symbol >= g.symbols:
            for t in range(low, high):
                values[row + t] = g.gates[symbol - g.symbols, t]
        else:
            charged = 0 if symbol < g.activities else max(symbol - g.symbols + 4, 1)
            price, own, charge = prices[symbol], g.cell_cost[part, symbol], s.charges[charged]
            for t in range(low, high):
                values[row + t] = price[t] + own[t] + charge[t]
        step += 1
    return step


@inner
def combine(g: Layout, s: Scratch, first_step: int) -> None:
    """value(node, t) = min over its arcs of value(left, t) + value(right, t + offset) + cost"""
    values, arcs, steps, costs = s.values, g.arcs, g.steps, s.cost
    part, origin, end = s.swept[0], s.swept[1], s.swept[2]
    for step in range(first_step, g.part_steps[part + 1]):
        node = steps[step, NODE]
        low = max(steps[step, EARLIEST] - origin, steps[step, NEAREST])
        high = min(steps[step, LATEST] + 1, end + steps[step, FARTHEST]) - origin
        for t in range(low, high, LANES):
            best = spread(np.inf)
            for arc in range(g.first[node], g.first[node + 1]):
                value = add(
                    load(values, arcs[arc, LEFT_SLOT] + t),
                    load(values, arcs[arc, RIGHT_SLOT] + t),
                )
                if costs[arc] != 0.0:
                    value = add(value, spread(costs[arc]))
                best = lesser(best, value)
            store(values, node * g.stride + t, best)


@inner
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
def cheapest_arc(g: Layout, s: Scratch, node: int, t: int) -> int:
    chosen, best = g.first[node], np.inf
    for arc in range(chosen, g.first[node + 1] if g.first[node + 1] > chosen + 1 else chosen):
        value = s.values[g.arcs[arc, LEFT_SLOT] + t]
        value += s.values[g.arcs[arc, RIGHT_SLOT] + t] + s.cost[arc]
        if value < best:
            best, chosen = value, arc
    return int(chosen)


@inner
def trace(g: Layout, s: Scratch, kind: int, at: int, forced: int) -> tuple[int, int, float]:
    """Spell into `s.word` the cheapest shift from `at` periods after the sweep's origin.

    The first `forced` nodes that are not settled take their arcs from `s.choices`. Returns the
    shift's start and length, and its cost without the prices.
    """
    arcs, stack = g.arcs, s.stack
    origin, part = s.swept[1], g.kinds[kind, PART]
    start, length, used, depth = 0, 0, 0, 1
    cost = s.surcharge[0] if g.kinds[kind, CARRIED] else 0.0
    stack[0, 0], stack[0, 1] = g.kinds[kind, ROOT], at
    while depth:
        depth -= 1
        node, t = stack[depth, 0], stack[depth, 1]
        while node >= g.leaves:
            if used < forced and not g.settled[node]:
                chosen = s.choices[used]
                used += 1
            else:
                chosen = cheapest_arc(g, s, node, t)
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
