"""A cap on the different activities in a shift, as a copy of a graph for each choice of them."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb

from ..model.errors import TooLargeError
from ..model.limits import MOST_GRAPH_ARCS
from .counters import count_range
from .graph import Arc, GraphBuilder, ShiftGraph, leaf

_MOST_CHOICES = 2_000


def confined(
    graph: ShiftGraph, activities: Sequence[int], most: int, most_arcs: int = MOST_GRAPH_ARCS
) -> ShiftGraph:
    """The derivations with at most so many of the activities.

    A shift has a derivation for each choice that it fits. Copies share the nodes on which they
    agree.
    """
    if comb(len(activities), most) > _MOST_CHOICES:
        raise TooLargeError("there are too many ways to choose the activities")
    builder = GraphBuilder(graph.symbols, graph.width, most_arcs)
    leaves = [*range(1 + graph.symbols), *map(builder.gate, graph.gates)]
    below = _activities_below(graph, activities)
    works = count_range(graph, frozenset(activities))[0]

    def copy(node: int, chosen: int) -> int:
        if node < len(leaves):
            return leaves[node]
        return builder.lazy(arcs_of, node, chosen & below[node])

    def arcs_of(node: int, chosen: int) -> Iterator[Arc]:
        for left, right, offset, cost in graph.arcs[node]:
            if all(below[child] & chosen or not works[child] for child in (left, right)):
                yield copy(left, chosen), copy(right, chosen), offset, cost

    choices = (sum(1 << a for a in chosen) for chosen in combinations(activities, most))
    root = builder.node(arc for chosen in choices for arc in arcs_of(graph.roots[0], chosen))
    return builder.finish([root])


def _activities_below(graph: ShiftGraph, activities: Sequence[int]) -> list[int]:
    """For each node, as bits, those that its derivations hold; all, if it leads to a cycle."""
    bits = [0] * graph.finite + [-1] * (len(graph.arcs) - graph.finite)
    for activity in activities:
        bits[leaf(activity)] = 1 << activity
    for node in range(graph.leaves, graph.finite):
        for left, right, _, _ in graph.arcs[node]:
            bits[node] |= bits[left] | bits[right]
    return bits
