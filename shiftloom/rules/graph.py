"""The one graph type: an and/or graph that is the same at every period.

A node stands for a set of pieces of a shift, placed at any period `t`. Each of its arcs joins
a left child at `t` to a right child at `t + offset`. The leaves are:

- `EMPTY`, which holds nothing;
- a symbol, which holds that symbol at `t`;
- a gate, which holds nothing but has a cost for each `t`, infinite where it is shut.

A shift is a derivation of a root at any `t`. An automaton is the case in which every left child
is a leaf, and only an automaton's right children may lead back to their parent.
"""

import gc
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, ref

import numpy as np
from numpy.typing import NDArray

from ..model.errors import TooLargeError
from ..model.limits import MOST_GRAPH_ARCS

EMPTY = 0
Arc = tuple[int, int, int, float]  # left, right, offset, cost
_LEFT, _RIGHT = itemgetter(0), itemgetter(1)


def leaf(symbol: int) -> int:
    return 1 + symbol


class ArcArrays(NamedTuple):
    """The arcs of node `n` are those from `first[n]` to `first[n + 1]`."""

    first: NDArray[np.int64]
    left: NDArray[np.int64]
    right: NDArray[np.int64]
    offset: NDArray[np.int64]
    cost: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class ShiftGraph:
    """Nodes are numbered `EMPTY`, symbols, gates, then the rest.

    A child at its parent's period has the lower number. The first `finite` nodes lead to no
    cycle, and all their children have lower numbers. A root with no arcs has no shifts.
    """

    symbols: int
    gates: NDArray[np.float64]
    arcs: tuple[tuple[Arc, ...], ...]
    roots: tuple[int, ...]
    finite: int

    @property
    def width(self) -> int:
        return int(self.gates.shape[1])

    @property
    def leaves(self) -> int:
        return 1 + self.symbols + len(self.gates)

    @property
    def acyclic(self) -> bool:
        return self.finite == len(self.arcs)

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.arcs))

    @cached_property
    def arrays(self) -> ArcArrays:
        table = np.array([arc for arcs in self.arcs for arc in arcs], dtype=np.float64)
        table = table.reshape(-1, 4).T
        first = np.cumsum([0, *map(len, self.arcs)])
        left, right, offset = (np.ascontiguousarray(row, dtype=np.int64) for row in table[:3])
        return ArcArrays(first, left, right, offset, np.ascontiguousarray(table[3]))


class GraphBuilder:
    """Collects nodes in any order; `finish` prunes, merges and numbers them."""

    def __init__(self, symbols: int, width: int, most_arcs: int = MOST_GRAPH_ARCS) -> None:
        self.symbols, self.width, self._room = symbols, width, most_arcs
        self._most_arcs = most_arcs
        self._arcs: list[list[Arc]] = [[] for _ in range(1 + symbols)]
        self._gates: dict[bytes, int] = {}
        self._named: dict[Hashable, int] = {}
        self._pending: list[tuple[int, Callable[..., Iterable[Arc]], tuple[Any, ...]]] = []

    def node(self, arcs: Iterable[Arc] = ()) -> int:
        self._arcs.append([])
        number = len(self._arcs) - 1
        self.add(number, arcs)
        return number

    def add(self, node: int, arcs: Iterable[Arc]) -> None:
        arcs = list(arcs)
        self._room -= max(len(arcs), 1)
        if self._room < 0:
            raise TooLargeError(f"the rules need a graph of more than {self._most_arcs:,} arcs")
        self._arcs[node] += arcs

    def lazy(self, arcs_of: Callable[..., Iterable[Arc]], *key: Hashable) -> int:
        """The one node whose arcs are `arcs_of(*key)`. They are made later, so nothing recurses."""
        number = self._named.get((arcs_of, key))
        if number is None:
            number = self._named[arcs_of, key] = len(self._arcs)
            self._arcs.append([])
            self._pending.append((number, arcs_of, key))
        return number

    def gate(self, costs: NDArray[Any]) -> int:
        """A gate from a cost for each period, or from flags that say where it is open."""
        costs = np.where(costs, 0.0, np.inf) if costs.dtype == bool else costs.astype(np.float64)
        if not costs.any():
            return EMPTY
        key = costs.tobytes()
        if key not in self._gates:
            self._gates[key] = self.node()
        return self._gates[key]

    def behind(self, gate: int, node: int) -> int:
        """`node`, but only through `gate`."""
        return node if gate == EMPTY else self.lazy(_join, gate, node)

    def include(self, graph: ShiftGraph) -> list[int]:
        """Copy a graph in. Returns the new number of each of its nodes."""
        numbers = [*range(1 + self.symbols), *map(self.gate, graph.gates)]
        numbers += [self.node() for _ in graph.arcs[graph.leaves :]]
        for number, arcs in zip(numbers[graph.leaves :], graph.arcs[graph.leaves :], strict=True):
            self._arcs[number] = [(numbers[a], numbers[b], gap, cost) for a, b, gap, cost in arcs]
            self._room -= len(arcs)
        return numbers

    def finish(self, roots: Sequence[int]) -> ShiftGraph:
        with without_collector():
            while self._pending:
                number, arcs_of, key = self._pending.pop()
                self.add(number, arcs_of(*key))
            return self._finished(roots)

    def _finished(self, roots: Sequence[int]) -> ShiftGraph:
        arcs, leaves = self._arcs, {*range(1 + self.symbols), *self._gates.values()}
        children = _children(arcs, leaves, roots)
        order = _children_first(children)
        productive = _productive(arcs, leaves, children, order)
        if not children.keys() <= productive:
            for node in (node for node, below in children.items() if not below <= productive):
                arcs[node] = [a for a in arcs[node] if a[0] in productive and a[1] in productive]
            children = _children(arcs, leaves, roots)
            order = _children_first(children)
        used = set[int]().union(*children.values())
        gates = {node: key for key, node in self._gates.items() if node in used}
        numbers = {node: place for place, node in enumerate([*range(1 + self.symbols), *gates])}
        table, finite = _numbered({node: arcs[node] for node in children}, order, numbers)
        costs = np.array([np.frombuffer(key) for key in gates.values()]).reshape(-1, self.width)
        return ShiftGraph(self.symbols, costs, table, tuple(numbers[n] for n in roots), finite)


def merged(graphs: Sequence[ShiftGraph]) -> ShiftGraph:
    """One graph with the roots of all, in which equal nodes are shared."""
    if len(graphs) == 1:
        return graphs[0]
    # The parts of a horizon mostly ask for the same.
    wanted = tuple(map(ref, graphs))
    last = _LAST_MERGED.get(graphs[0])
    if last is None or last[0] != wanted:
        last = _LAST_MERGED[graphs[0]] = wanted, _merged(graphs)
    return last[1]


_LAST_MERGED = WeakKeyDictionary[ShiftGraph, tuple[object, ShiftGraph]]()


def _merged(graphs: Sequence[ShiftGraph]) -> ShiftGraph:
    distinct = dict.fromkeys(graphs)
    builder = GraphBuilder(graphs[0].symbols, graphs[0].width, 4 * MOST_GRAPH_ARCS)
    with without_collector():
        numbers = {graph: builder.include(graph) for graph in distinct}
    return builder.finish([numbers[graph][root] for graph in graphs for root in graph.roots])


def _join(gate: int, node: int) -> list[Arc]:
    return [(gate, node, 0, 0.0)]


@contextmanager
def without_collector() -> Iterator[None]:
    """Building a graph makes so many objects that the cycle collector would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _children(arcs: list[list[Arc]], leaves: set[int], roots: Sequence[int]) -> dict[int, set[int]]:
    """Of each node that the roots lead to."""
    children: dict[int, set[int]] = {}
    seen, stack = {*leaves, *roots}, list(dict.fromkeys(roots))
    while stack:
        node = stack.pop()
        children[node] = {*map(_LEFT, arcs[node]), *map(_RIGHT, arcs[node])}
        new = children[node] - seen
        seen |= new
        stack += new
    return children


def _productive(
    arcs: list[list[Arc]], leaves: set[int], children: dict[int, set[int]], order: list[int]
) -> set[int]:
    """The nodes that have a derivation. `order` has those that lead to no cycle."""
    productive = set(leaves)

    def sweep(nodes: Iterable[int]) -> bool:
        before = len(productive)
        for node in nodes:
            if any(arc[0] in productive and arc[1] in productive for arc in arcs[node]):
                productive.add(node)
        return len(productive) > before

    sweep(order)
    finite = set(order)
    looping = [node for node in reversed(children) if node not in finite]
    while sweep(looping):
        looping = [node for node in looping if node not in productive]
    return productive


def _children_first(children: dict[int, set[int]]) -> list[int]:
    """The nodes that lead to no cycle, each after its children."""
    parents: dict[int, list[int]] = {node: [] for node in children}
    missing = dict.fromkeys(children, 0)
    for node, below in children.items():
        for child in below:
            if child in parents:
                parents[child].append(node)
                missing[node] += 1
    ready, order = deque(node for node, count in missing.items() if not count), []
    while ready:
        order.append(ready.popleft())
        for parent in parents[order[-1]]:
            missing[parent] -= 1
            if not missing[parent]:
                ready.append(parent)
    return order


def _numbered(
    arcs: dict[int, list[Arc]], order: list[int], numbers: dict[int, int]
) -> tuple[tuple[tuple[Arc, ...], ...], int]:
    """Extend `numbers` from the leaves to all nodes, sharing a number between equal ones."""

    def renumbered(node: int) -> tuple[Arc, ...]:
        return tuple(
            sorted({(numbers[a], numbers[b], gap, cost) for a, b, gap, cost in arcs[node]})
        )

    table: list[tuple[Arc, ...]] = [()] * len(numbers)
    known: dict[tuple[Arc, ...], int] = {}
    for node in order:
        own = renumbered(node)
        if len(own) == 1 and EMPTY in own[0][:2] and not own[0][2] * own[0][1] and not own[0][3]:
            numbers[node] = own[0][0] or own[0][1]
            continue
        numbers[node] = known.setdefault(own, len(table))
        if numbers[node] == len(table):
            table.append(own)
    finite = len(table)
    same_period = {
        node: {arc[0] for arc in arcs[node]} | {arc[1] for arc in arcs[node] if not arc[2]}
        for node in arcs
        if node not in numbers
    }
    looping = _children_first(same_period)
    assert len(looping) == len(same_period), "a cycle must move on in time"
    numbers.update((node, finite + place) for place, node in enumerate(looping))
    return (*table, *map(renumbered, looping)), finite
