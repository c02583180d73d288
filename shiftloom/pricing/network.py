"""A graph laid over the periods and pruned: the columns and rows of a flow model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..model.errors import TooLargeError
from ..model.limits import MOST_NETWORK_ARCS
from ..rules.alphabet import Alphabet
from ..rules.compiled import Column
from ..rules.graph import EMPTY, ShiftGraph
from .layout import Floats, Ints
from .unrolled import inside, outside

_MOST_TABLE_ENTRIES = 40_000_000


@dataclass(frozen=True, eq=False)
class Network:
    """A column is a choice at a node, with all that follows from it up to the next choices.

    A flow `x` is a set of shifts just when it is integer and `balance @ x == 0`. They use the
    cells `cells @ x`, numbered `symbol * width + t`, and cost `cost @ x`.
    """

    width: int
    head: Ints  # the node at which each column is a choice, or -1 where it begins a shift
    root: Ints  # the root whose shift each column begins, or -1
    children: sparse.csc_array  # nodes by columns
    cells: sparse.csc_array
    cost: Floats

    @property
    def columns(self) -> int:
        return len(self.head)

    @property
    def nodes(self) -> int:
        return int(self.children.shape[0])

    @cached_property
    def balance(self) -> sparse.csr_array:
        chosen = np.flatnonzero(self.head >= 0)
        heads = incidence(self.head[chosen], chosen, self.children.shape)
        return sparse.csr_array(heads - self.children)

    @cached_property
    def _choices(self) -> Ints:
        """The columns of node `n` run from `_choices[n]` to `_choices[n + 1]`."""
        return np.searchsorted(self.head, np.arange(self.nodes + 1))

    def peel(
        self, flow: Floats, alphabet: Alphabet, kinds: Sequence[int], seed: int | None = None
    ) -> Iterator[Column]:
        """Split an integer flow into shifts. `kinds` gives the kind of each root.

        Most flows split in many ways. With a `seed`, one is drawn at random.
        """
        left = np.rint(flow).astype(np.int64)
        random = None if seed is None else np.random.default_rng(seed)
        for first in np.repeat(np.arange(self.columns), left * (self.root >= 0)).tolist():
            columns = [first]
            for column in columns:
                for node in _entries(self.children, column):
                    low, high = self._choices[node : node + 2]
                    weights = 1 if random is None else random.uniform(0.01, 1, high - low)
                    columns.append(int(low + np.argmax(left[low:high] * weights)))
                    left[columns[-1]] -= 1
            yield self.row(columns, alphabet, kinds[self.root[first]])

    def row(self, columns: Sequence[int], alphabet: Alphabet, kind: int) -> Column:
        """The shift that one derivation's columns spell."""
        cells = [divmod(cell, self.width) for c in columns for cell in _entries(self.cells, c)]
        spelt = sorted((t, symbol) for symbol, t in cells if symbol < alphabet.start)
        word = tuple(symbol for _, symbol in spelt)
        return Column(kind, spelt[0][0], word, float(self.cost[list(columns)].sum()))

    def derivation(self, root: int, cells: Ints) -> list[int] | None:
        """The cheapest columns that use just these cells, marks included, if any do."""
        foreign = np.ones(self.cells.shape[0])
        foreign[cells] = 0
        usable = np.flatnonzero(foreign @ self.cells == 0)
        by_node: dict[int, list[int]] = {}
        for column in usable.tolist():
            if self.root[column] in (-1, root):
                by_node.setdefault(int(self.head[column]), []).append(column)
        # Nodes are numbered children first, and shifts begin at "node" -1.
        best: dict[int, tuple[float, list[int]]] = {}
        for node in sorted(by_node, key=lambda node: (node < 0, node)):
            for column in by_node[node]:
                children = _entries(self.children, column)
                if all(child in best for child in children):
                    cost = self.cost[column] + sum(best[child][0] for child in children)
                    if node not in best or cost < best[node][0]:
                        best[node] = cost, [column, *(c for n in children for c in best[n][1])]
        return best[-1][1] if -1 in best else None


def unroll(graph: ShiftGraph, cell_cost: Floats) -> Network:
    """The network of all derivations that avoid cells of infinite cost."""
    width, count, roots = graph.width, len(graph.arcs), np.array(graph.roots)
    if width * count > _MOST_TABLE_ENTRIES:
        raise TooLargeError(
            f"a graph of {count:,} nodes over {width:,} periods is too large to unroll"
        )
    below = inside(graph, cell_cost)
    above, most_arcs = outside(graph, below), MOST_NETWORK_ARCS

    # A slot is a node at a period. Later periods come first, so that children do.
    def slot(t: Ints | int, node: Ints) -> Ints:
        return (width - 1 - t) * count + node

    first, left, right, offset, cost = graph.arrays
    head = np.repeat(np.arange(count), np.diff(first))
    start, root = np.nonzero(np.isfinite(below[:, roots]))
    blank = np.zeros_like(root)
    tables = [(blank - 1, slot(start, roots[root]), blank + EMPTY, blank * 0.0)]
    for t in range(width - 1, -1, -1):
        arcs = np.flatnonzero(np.isfinite(above[t, head]) & (t + offset < width))
        later = t + offset[arcs]
        usable = np.isfinite(below[t, left[arcs]] + below[later, right[arcs]] + cost[arcs])
        arcs, later = arcs[usable], later[usable]
        tables.append(
            (slot(t, head[arcs]), slot(t, left[arcs]), slot(later, right[arcs]), cost[arcs])
        )
        if (most_arcs := most_arcs - len(arcs)) < 0:
            raise TooLargeError("the graph has too many arcs once laid over the periods")
    heads, lefts, rights, costs = (np.concatenate(column) for column in zip(*tables, strict=True))

    slots, child = np.unique(
        np.concatenate([lefts, rights, heads[len(root) :]]), return_inverse=True
    )
    arcs = np.arange(len(heads))
    uses = incidence(child[: 2 * len(arcs)], np.tile(arcs, 2), (len(slots), len(arcs)))
    owner = np.concatenate([blank - 1, child[2 * len(arcs) :]])
    choices = np.bincount(owner[len(root) :], minlength=len(slots))
    forced = (owner >= 0) & (choices[owner] == 1)
    taken = _closure(uses, owner, forced)
    reached = sparse.csr_array(uses @ taken)

    node, period = slots % count, width - 1 - slots // count
    is_leaf = node < graph.leaves
    leaf_cost = np.zeros(len(slots))
    own = np.vstack([np.zeros(width), cell_cost, graph.gates])
    leaf_cost[is_leaf] = own[node[is_leaf], period[is_leaf]]
    symbols = np.flatnonzero((node > EMPTY) & (node <= graph.symbols))
    cell = (node[symbols] - 1) * width + period[symbols]
    kept = ~is_leaf & (choices != 1)
    return Network(
        width=width,
        head=np.where(owner < 0, -1, (np.cumsum(kept) - 1)[owner])[~forced],
        root=np.concatenate([root, np.full(int((~forced).sum()) - len(root), -1)]),
        children=sparse.csc_array(reached[kept]),
        cells=sparse.csc_array(incidence(cell, symbols, (cell_cost.size, len(slots))) @ reached),
        cost=costs @ taken + leaf_cost @ reached,
    )


def _closure(uses: sparse.csr_array, owner: Ints, forced: Ints) -> sparse.csr_array:
    """Arcs by columns: each free arc, and the arcs that taking it forces."""
    arcs, only, free = len(owner), np.flatnonzero(forced), np.flatnonzero(~forced)
    follows = incidence(only, owner[only], (arcs, uses.shape[0])) @ uses
    taken = incidence(free, np.arange(len(free)), (arcs, len(free)))
    while follows.nnz:
        taken = taken + follows @ taken
        follows = follows @ follows
    return taken


def incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def _entries(matrix: sparse.csc_array, column: int) -> list[int]:
    rows: list[int] = matrix.indices[matrix.indptr[column] : matrix.indptr[column + 1]].tolist()
    return rows
