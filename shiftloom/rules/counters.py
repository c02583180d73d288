"""Counters: limits on how often symbols occur in a shift, and moving one into a graph."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from ..model.clock import UNLIMITED
from ..model.limits import MOST_GRAPH_ARCS
from .alphabet import Word
from .graph import Arc, GraphBuilder, ShiftGraph, leaf


@dataclass(frozen=True)
class Counter:
    """A shift spends from `least` to `most` periods on these symbols."""

    name: str
    symbols: frozenset[int]
    least: int
    most: int

    def allows(self, word: Word) -> bool:
        return self.least <= sum(symbol in self.symbols for symbol in word) <= self.most


@dataclass(frozen=True, eq=False)
class Language:
    """The shifts that a graph with one root derives and that obey all the counters."""

    graph: ShiftGraph
    counters: tuple[Counter, ...] = ()

    def simplified(self) -> "Language":
        """Without the counters that the graph already enforces."""
        root = self.graph.roots[0]
        if not self.graph.arcs[root]:
            return Language(self.graph)
        binding = []
        for counter in self.counters:
            least, most = count_range(self.graph, counter.symbols)
            if least[root] < counter.least or most[root] > counter.most:
                binding.append(counter)
        return Language(self.graph, tuple(binding))

    def absorbing(self, counter: Counter, most_arcs: int = MOST_GRAPH_ARCS) -> "Language":
        """The same shifts, with one counter moved into the graph."""
        rest = tuple(other for other in self.counters if other != counter)
        return Language(absorb(self.graph, counter, most_arcs), rest)


def count_range(graph: ShiftGraph, symbols: frozenset[int]) -> tuple[list[int], list[int]]:
    """For each node, bounds on how many of the symbols a derivation holds."""
    least = [0] * graph.finite + [UNLIMITED] * (len(graph.arcs) - graph.finite)
    for symbol in symbols:
        least[leaf(symbol)] = 1
    most = least.copy()
    for node in range(graph.leaves, graph.finite):
        low, high = UNLIMITED if graph.arcs[node] else 0, 0
        for left, right, _, _ in graph.arcs[node]:  # twice as fast as `min` and `max`
            if (own := least[left] + least[right]) < low:
                low = own
            if (own := most[left] + most[right]) > high:
                high = own
        least[node], most[node] = low, high
    changed = True
    while changed:
        changed = False
        for node in range(graph.finite, len(graph.arcs)):
            fewest = min([least[arc[0]] + least[arc[1]] for arc in graph.arcs[node]])
            if fewest < least[node]:
                least[node], changed = fewest, True
    return least, most


def amounts_of(graph: ShiftGraph, symbols: frozenset[int]) -> list[int]:
    """The counts of the symbols that the derivations of a graph without cycles have."""
    bits = _attainable(graph, symbols)[graph.roots[0]]
    return [amount for amount in range(bits.bit_length()) if bits >> amount & 1]


def absorb(
    graph: ShiftGraph, counter: Counter, most_arcs: int = MOST_GRAPH_ARCS, exact: bool = False
) -> ShiftGraph:
    """The graph of just those derivations that obey the counter. With `exact`, each arc of the
    root settles the count.

    A new node is an old one with the range that it must still supply. Ranges are clipped to
    what the node can supply, so that equal needs share a node and met ones reuse the old.
    """
    builder = GraphBuilder(graph.symbols, graph.width, most_arcs)
    old = builder.include(graph)
    least, most = count_range(graph, counter.symbols)
    amounts: dict[int, list[int]] = {}
    attainable = _attainable(graph, counter.symbols)

    @cache
    def need(node: int, low: int, high: int) -> tuple[int, int] | None:
        low, high = max(low, least[node]), min(high, most[node])
        return (low, high) if low <= high else None

    @cache
    def limited(node: int, low: int, high: int) -> int:
        if (low, high) == (least[node], most[node]):
            return old[node]
        return builder.lazy(arcs_of, node, low, high)

    def arcs_of(node: int, low: int, high: int) -> Iterator[Arc]:
        for left, right, offset, cost in graph.arcs[node]:
            if least[left] + least[right] > high or most[left] + most[right] < low:
                continue
            if left not in amounts:
                span = range(least[left], most[left] + 1)
                amounts[left] = [amount for amount in span if attainable[left] >> amount & 1]
            needs = [
                (need(right, low - used, high if high == UNLIMITED else high - used), used)
                for used in amounts[left]
            ]
            for rest, group in groupby(needs, key=lambda pair: pair[0]):
                if rest is not None:
                    used = [pair[1] for pair in group]
                    yield limited(left, used[0], used[-1]), limited(right, *rest), offset, cost

    roots = []
    for root in graph.roots:
        wanted = need(root, counter.least, counter.most)
        if wanted and exact:
            counts = range(wanted[0], wanted[1] + 1)
            roots.append(builder.node(arc for n in counts for arc in arcs_of(root, n, n)))
        else:
            roots.append(limited(root, *wanted) if wanted else builder.node())
    return builder.finish(roots)


def _attainable(graph: ShiftGraph, symbols: frozenset[int]) -> list[int]:
    """For each node that leads to no cycle, the counts it can supply, as bits."""
    bits = [1] * graph.leaves + [0] * (graph.finite - graph.leaves)
    for symbol in symbols:
        bits[leaf(symbol)] = 2
    for node in range(graph.leaves, graph.finite):
        for left, right, _, _ in graph.arcs[node]:
            remaining = bits[left]
            while remaining:
                lowest = remaining & -remaining
                bits[node] |= bits[right] * lowest
                remaining ^= lowest
    return bits
