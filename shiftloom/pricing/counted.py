"""The kernel for counters and rules that the graph leaves out: a depth-first search.

The sweep's values are exact costs to go when those are ignored, so the search ends at once
wherever they do not bind.
"""

import numpy as np

from ..native.jit import kernel
from ..native.subroutine import inner
from .carried import begin_reading, future_of, mixed, read_on
from .layout import CARRIED, LEFT, LEFT_SLOT, OFFSET, RIGHT, RIGHT_SLOT, ROOT, Layout, Scratch

_BROKEN, _OPEN, _MET = range(3)
_TIE = 1e-11


@kernel
def search_counted(
    g: Layout, s: Scratch, kind: int, at: int, cutoff: float, budget: int
) -> tuple[float, int, int]:
    """`cheapest.search`, for a kind with counters or carried rules."""
    values, arcs, pending, frames, bounds = s.values, g.arcs, s.stack, s.frames, s.bounds
    root, carries = g.kinds[kind, ROOT], g.kinds[kind, CARRIED] > 0
    begin_reading(s)
    for counter in range(g.counts.shape[2]):
        s.tallies[0, 0, counter] = g.counts[root, 0, counter]
        s.tallies[0, 1, counter] = g.counts[root, 1, counter]
    s.searched[0] += 1
    # A frame holds the head of a linked list of nodes still to derive, and its last arc tried.
    pending[0, 0], pending[0, 1], pending[0, 2] = root, at, -1
    frames[0, 0], frames[0, 1] = 0, -1
    # Its bounds are the least value below it, that of the last arc, and the rules' charges so far.
    bounds[0, 0], bounds[0, 1], bounds[0, 2] = values[root * g.stride + at], -np.inf, 0.0
    depth, forced = 0, -1
    while depth >= 0 and budget > 0:
        entry = frames[depth, 0]
        node, t, rest = pending[entry, 0], pending[entry, 1], pending[entry, 2]
        chosen, least = -1, np.inf
        for arc in range(g.first[node], g.first[node + 1]):
            own = values[arcs[arc, LEFT_SLOT] + t] + values[arcs[arc, RIGHT_SLOT] + t] + s.cost[arc]
            after_last = own > bounds[depth, 1] or (
                own == bounds[depth, 1] and arc > frames[depth, 1]
            )
            if own < least and after_last:
                chosen, least = arc, own
        value = bounds[depth, 0] + (least - values[node * g.stride + t])
        if chosen < 0 or value >= cutoff - _TIE:
            depth -= 1
            continue
        budget -= 1
        s.searched[1] += 1
        frames[depth, 1], bounds[depth, 1] = chosen, least
        left, right = arcs[chosen, LEFT], arcs[chosen, RIGHT]
        verdict, key = _tally(g, s, kind, depth, node, left, right)
        if verdict == _BROKEN:
            continue
        for side in range(2):
            child = left if side else right
            if carries or not g.settled[child]:
                entry = 2 * depth + 1 + side
                pending[entry, 0], pending[entry, 2] = child, rest
                pending[entry, 1] = t if side else t + arcs[chosen, OFFSET]
                rest = entry
        paid = 0.0
        if carries:
            rest, paid = read_on(g, s, kind, depth, rest, bounds[depth, 2])
            if np.isnan(paid):
                return cutoff, forced, 0
            value += paid - bounds[depth, 2]
            if value >= cutoff - _TIE:
                continue
            verdict, key = _MET if rest < 0 else _OPEN, key ^ future_of(g, s, kind, depth + 1)
        if verdict == _MET:
            cutoff, forced, s.surcharge[0] = value, depth + 1, paid
            for level in range(forced):
                s.choices[level] = frames[level, 1]
        elif not ((carries or pending[rest, 2] < 0) and _seen_cheaper(g, s, key, rest, value)):
            depth += 1
            frames[depth, 0], frames[depth, 1] = rest, -1
            bounds[depth, 0], bounds[depth, 1], bounds[depth, 2] = value, -np.inf, paid
    return cutoff, forced, budget


@inner
def _tally(
    g: Layout, s: Scratch, kind: int, depth: int, node: int, left: int, right: int
) -> tuple[int, int]:
    """Narrow each counter's range by one arc. Returns a verdict and a hash of what still binds."""
    verdict, key = _MET, mixed(0, s.searched[0])
    counts, tallies = g.counts, s.tallies
    for c in range(counts.shape[2]):
        least = tallies[depth, 0, c] - counts[node, 0, c] + counts[left, 0, c] + counts[right, 0, c]
        most = tallies[depth, 1, c] - counts[node, 1, c] + counts[left, 1, c] + counts[right, 1, c]
        if least > g.limits[kind, 1, c] or most < g.limits[kind, 0, c]:
            return _BROKEN, key
        tallies[depth + 1, 0, c], tallies[depth + 1, 1, c] = least, most
        if least < g.limits[kind, 0, c] or most > g.limits[kind, 1, c]:
            verdict = _OPEN
            key = mixed(key, c << 32 | least + 1)
    return verdict, key


@inner
def _seen_cheaper(g: Layout, s: Scratch, key: int, rest: int, value: float) -> bool:
    """Whether this search has had the same nodes left to derive, with the same key, for less."""
    while rest >= 0:
        key, rest = mixed(key, s.stack[rest, 0] * g.stride + s.stack[rest, 1]), s.stack[rest, 2]
    slot = (key >> 32) & (len(s.memo_keys) - 1)
    if s.memo_keys[slot] == key and s.memo_costs[slot] <= value + _TIE:
        return True
    s.memo_keys[slot], s.memo_costs[slot] = key, value
    return False
