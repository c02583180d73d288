"""Rewrites of an acyclic graph that keep its derivations and save columns of a flow model."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ..model.limits import MOST_NETWORK_ARCS
from ..rules.graph import EMPTY, Arc, GraphBuilder, ShiftGraph

# Moving a choice up saves one column, and repeats the arc's entries in all the others.
_MOST_MOVED = 20


def factored(graph: ShiftGraph) -> ShiftGraph:
    return _without_lone_choices(_with_shared_subsets(graph))


def _builder_for(graph: ShiftGraph) -> tuple[GraphBuilder, list[int]]:
    """A builder, and its number for each leaf of the graph."""
    builder = GraphBuilder(graph.symbols, graph.width, MOST_NETWORK_ARCS)
    return builder, [*range(1 + graph.symbols), *map(builder.gate, graph.gates)]


def _with_shared_subsets(graph: ShiftGraph) -> ShiftGraph:
    """A node that has all the choices of another points at that node in their place."""
    builder, numbers = _builder_for(graph)
    numbers += [builder.node() for _ in graph.arcs[graph.leaves :]]
    by_first_arc: dict[Arc, list[int]] = defaultdict(list)
    for node, arcs in enumerate(graph.arcs):
        if len(arcs) > 1:
            by_first_arc[arcs[0]].append(node)
    for node in range(graph.leaves, len(graph.arcs)):
        own = set(graph.arcs[node])
        others = [other for arc in graph.arcs[node] for other in by_first_arc.get(arc, ())]
        for other in sorted(others, key=lambda other: -len(graph.arcs[other])):
            if len(graph.arcs[other]) < len(graph.arcs[node]) and own.issuperset(graph.arcs[other]):
                own.difference_update(graph.arcs[other])
                own.add((other, EMPTY, 0, 0.0))
        renumbered = [(numbers[a], numbers[b], gap, cost) for a, b, gap, cost in sorted(own)]
        builder.add(numbers[node], renumbered)
    return builder.finish([numbers[root] for root in graph.roots])


def _without_lone_choices(graph: ShiftGraph) -> ShiftGraph:
    """The choices of a node that only one arc uses become choices of that arc's head."""
    builder, numbers = _builder_for(graph)
    uses = Counter(child for arcs in graph.arcs for arc in arcs for child in arc[:2])
    uses.update(graph.roots)
    lone: dict[int, list[Arc]] = {}

    def ways(child: int) -> Sequence[int]:
        return [builder.node([arc]) for arc in lone[child]] if child in lone else [numbers[child]]

    for node in range(graph.leaves, len(graph.arcs)):
        arcs: list[Arc] = []
        for left, right, offset, cost in graph.arcs[node]:
            rights = ways(right)
            lefts = ways(left) if len(rights) == 1 else [numbers[left]]
            arcs += [(first, second, offset, cost) for first in lefts for second in rights]
        numbers.append(builder.node(arcs))
        if uses[node] == 1 and 1 < len(arcs) <= _MOST_MOVED:
            lone[node] = arcs
    return builder.finish([numbers[root] for root in graph.roots])
