"""The kernel that finds the choices by which the graph derives given shifts."""

import numpy as np

from ..native.jit import kernel
from ..native.tables import as_table
from .layout import LEFT, OFFSET, PART, RIGHT, ROOT, Floats, Ints, Layout, Scratch
from .sweep import cheapest_arc, combine, load_leaves


@kernel
def derive(g: Layout, s: Scratch, shifts: Ints, barred: Floats, choices: Ints) -> int:
    """A row of `shifts` has a kind, a start, a length and a word; `barred` is infinite
    in every cell. A row of `choices` gets a shift's number, an arc and its period: for the root
    first, and then for each node that has several arcs. Returns the number of rows."""
    count, stack = 0, s.stack
    for number in range(len(shifts)):
        kind, start, length = shifts[number, 0], shifts[number, 1], shifts[number, 2]
        for price in (0.0, np.inf):
            barred[g.symbols - 2, start] = barred[g.symbols - 1, start + length] = price
            for place in range(length):
                barred[shifts[number, 3 + place], start + place] = price
            if not price:
                part = g.kinds[kind, PART]
                combine(g, s, load_leaves(g, s, part, as_table(barred), start, start + 1))
        stack[0, 0], stack[0, 1], depth, first = g.kinds[kind, ROOT], 0, 1, count
        while depth:
            depth -= 1
            node, t = stack[depth, 0], stack[depth, 1]
            while node >= g.leaves:
                arc = cheapest_arc(g, s, node, t)
                if count == first or g.first[node + 1] > g.first[node] + 1:
                    choices[count, 0], choices[count, 1], choices[count, 2] = number, arc, start + t
                    count += 1
                stack[depth, 0], stack[depth, 1] = g.arcs[arc, RIGHT], t + g.arcs[arc, OFFSET]
                node, depth = g.arcs[arc, LEFT], depth + 1
    return count
