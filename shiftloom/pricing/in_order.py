"""The shifts of a kind from the cheapest up, one at a time."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from ..rules.compiled import Column, Compiled
from ..rules.graph import leaf
from .layout import Floats
from .unrolled import inside


def shifts_in_order(
    compiled: Compiled, kind: int, prices: Floats
) -> Iterator[tuple[float, Column | None]]:
    """Each derivation's value and column; the column is None where it breaks a counter.

    Python functions are not asked. An ambiguous graph yields a shift once per derivation.
    """
    language, cell_cost = compiled.kinds[kind].description.tight, compiled.kinds[kind].cell_cost
    graph, alphabet = language.graph, compiled.alphabet
    values = inside(graph, cell_cost + prices)
    own = np.vstack([np.zeros(graph.width), cell_cost, graph.gates])
    root, serial = graph.roots[0], count()
    # An entry holds its value, the nodes still to derive as a linked list, and the shift so far.
    heap: list[tuple[float, int, Any, int, tuple[int, ...], float]] = [
        (float(values[t, root]), next(serial), (root, t, None), 0, (), 0.0)
        for t in np.flatnonzero(np.isfinite(values[:, root])).tolist()
    ]
    heapq.heapify(heap)
    while heap:
        value, _, pending, start, word, cost = heapq.heappop(heap)
        while pending is not None:
            node, t, pending = pending
            if node < graph.leaves:
                cost += own[node, t]
                if node == leaf(alphabet.start):
                    start = t
                elif leaf(0) <= node < leaf(alphabet.start):
                    word += (node - leaf(0),)
                continue
            ways = sorted(
                (values[t, arc[0]] + values[t + arc[2], arc[1]] + arc[3], arc)
                for arc in graph.arcs[node]
                if t + arc[2] < graph.width
            )
            for total, (left, right, offset, paid) in ways[1:]:
                if total < np.inf:
                    rest = (left, t, (right, t + offset, pending))
                    entry = (
                        value + total - ways[0][0],
                        -next(serial),
                        rest,
                        start,
                        word,
                        cost + paid,
                    )
                    heapq.heappush(heap, entry)
            left, right, offset, paid = ways[0][1]
            pending, cost = (left, t, (right, t + offset, pending)), cost + paid
        legal = all(counter.allows(word) for counter in language.counters)
        yield float(value), Column(kind, start, word, float(cost)) if legal else None
