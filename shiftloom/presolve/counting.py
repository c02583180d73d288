"""The exact number of legal shifts of a kind."""

from dataclasses import replace

import numpy as np

from ..model.clock import UNLIMITED
from ..pricing.layout import Floats
from ..rules.compiled import Kind
from ..rules.counters import Counter, absorb
from ..rules.description import Description
from ..rules.graph import ShiftGraph
from ..rules.languages.distinct import without_ambiguity


def count_shifts(kind: Kind) -> int:
    """Counts distinct shifts, however many derivations each has. What is left to
    `surcharge` is not asked.

    Counters are handled by inclusion and exclusion: few of them can be broken at once, whereas
    a graph that holds them all may be vast. May raise `TooLargeError`.
    """
    description = kind.description
    return _obeying(countable_graph(description), description.tight.counters, kind.cell_cost)


def countable_graph(description: Description) -> ShiftGraph:
    """The shifts of the tight graph, with one derivation each."""
    if not description.is_ambiguous:
        return description.tight.graph
    return without_ambiguity(description.tight.graph, description.plain.alphabet)


def _obeying(graph: ShiftGraph, counters: tuple[Counter, ...], cells: Floats) -> int:
    total = count_derivations(graph, cells)
    for place, counter in enumerate(counters if total else ()):
        too_few = replace(counter, least=0, most=counter.least - 1)
        too_many = replace(counter, least=counter.most + 1, most=UNLIMITED)
        for broken in (too_few, too_many):
            if broken.least <= broken.most:
                total -= _obeying(absorb(graph, broken), counters[:place], cells)
    return total


def count_derivations(graph: ShiftGraph, cells: Floats) -> int:
    """The derivations of an acyclic graph's root that use no cell of infinite cost."""
    usable = np.isfinite(np.vstack([np.zeros(graph.width), cells, graph.gates]))
    # Floats are exact below 2**53, and far quicker than Python's integers.
    for dtype in (np.float64, object):
        ways = list(usable.astype(np.int64).astype(dtype))
        with np.errstate(over="ignore", invalid="ignore"):
            for arcs in graph.arcs[graph.leaves :]:
                row = np.zeros(graph.width, dtype=dtype)
                for left, right, offset, _ in arcs:
                    if offset < graph.width:
                        row[: graph.width - offset] += (
                            ways[left][: graph.width - offset] * ways[right][offset:]
                        )
                ways.append(row)
        total = ways[graph.roots[0]].sum()
        if total < 2**53:
            break
    return int(total)
