"""Legal shifts cut into pieces, which can be joined in other ways to make more of them."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..rules.compiled import Column
from ..rules.graph import EMPTY
from .layout import COUNTED, FLOATING, JUDGED, OFFSET, PART, Ints
from .network import Network, incidence
from .pricer import Pricer

_Placed = tuple[int, int]  # a node and its period


class _Piece(NamedTuple):
    """A column of a `Network`."""

    head: int
    root: int
    children: list[int]
    cells: list[int]
    cost: float


class Pieces:
    """A piece is the choice of an arc at a period, with all that follows up to the next choices.
    That of a root belongs to a kind, and any other to all kinds that share their cell costs.
    A shift stays in one piece, with a negative number, if its graph does not say all."""

    def __init__(self, pricer: Pricer) -> None:
        self._pricer, self._compiled, self._layout = pricer, pricer.compiled, pricer.layout
        kinds, first = self._layout.kinds, self._layout.first
        self._is_whole = kinds[:, [COUNTED, JUDGED, FLOATING]].sum(axis=1) > 0
        self._heads = np.repeat(np.arange(len(first) - 1), np.diff(first))
        self._shape = 2 * len(kinds), len(self._heads), self._compiled.width
        self._wholes: dict[Column, int] = {}
        self._nodes: dict[tuple[int, _Placed], int] = {}
        self._following = cache(self._following_from)

    def of(self, columns: Sequence[Column]) -> tuple[Ints, Ints]:
        """The numbers of the columns' pieces, and for each the place of its column."""
        kinds = np.array([column.kind for column in columns], dtype=np.int64)
        whole, cut = np.flatnonzero(self._is_whole[kinds]), np.flatnonzero(~self._is_whole[kinds])
        places, arcs, periods = self._pricer.choices([columns[place] for place in cut.tolist()]).T
        kind, is_root = kinds[cut[places]], np.diff(places, prepend=-1) > 0
        owners = np.where(is_root, kind, len(self._is_whole) + self._layout.kinds[kind, PART])
        numbers = np.ravel_multi_index((owners, arcs, periods), self._shape)
        known = self._wholes
        wholes = [known.setdefault(columns[place], -1 - len(known)) for place in whole.tolist()]
        return np.r_[numbers, np.array(wholes, np.int64)], np.r_[cut[places], whole]

    def network(self, numbers: Ints) -> Network:
        """Its roots are the kinds."""
        wholes, width = list(self._wholes), self._compiled.width
        pieces = (self._whole(wholes[-1 - n]) if n < 0 else self._cut(n) for n in numbers.tolist())
        heads, roots, children, cells, costs = zip(*sorted(pieces), strict=True)
        return Network(
            width=width,
            head=np.array(heads),
            root=np.array(roots),
            children=_by_column(children, len(self._nodes)),
            cells=_by_column(cells, self._compiled.alphabet.size * width),
            cost=np.array(costs),
        )

    def _whole(self, column: Column) -> _Piece:
        cells, _ = self._compiled.cell_numbers([column])
        return _Piece(-1, column.kind, [], cells.tolist(), column.cost)

    def _cut(self, number: int) -> _Piece:
        layout, width, kinds = self._layout, self._compiled.width, len(self._is_whole)
        owner, arc, t = map(int, np.unravel_index(number, self._shape))
        part = int(layout.kinds[owner, PART]) if owner < kinds else owner - kinds
        ends, cost = self._following(arc)
        cells, children = [], []
        for node, later in ends:
            if node >= layout.leaves:
                children.append(self._node(part, (node, t + later)))
            elif node > layout.symbols:
                cost += layout.gates[node - layout.symbols - 1, t + later]
            else:
                cells.append((node - 1) * width + t + later)
        cost += layout.cell_cost[part].ravel()[cells].sum()
        if owner < kinds:
            return _Piece(-1, owner, children, cells, cost)
        return _Piece(self._node(part, (int(self._heads[arc]), t)), -1, children, cells, cost)

    def _node(self, part: int, node: _Placed) -> int:
        return self._nodes.setdefault((part, node), len(self._nodes))

    def _following_from(self, chosen: int) -> tuple[list[_Placed], float]:
        """The leaves and choices that an arc at period 0 leads to, and its cost up to them."""
        layout, ends, forced = self._layout, [], [(chosen, 0)]
        for arc, t in forced:
            left, right, offset = layout.arcs[arc, : OFFSET + 1].tolist()
            for node, later in ((left, t), (right, t + offset)):
                if layout.first[node + 1] == layout.first[node] + 1:
                    forced.append((int(layout.first[node]), later))
                elif node != EMPTY:
                    ends.append((node, later))
        return ends, float(sum(layout.cost[arc] for arc, _ in forced))


def _by_column(entries: Sequence[list[int]], rows: int) -> sparse.csc_array:
    columns = np.repeat(np.arange(len(entries)), list(map(len, entries)))
    flat = np.array([row for own in entries for row in own], dtype=np.int64)
    return sparse.csc_array(incidence(flat, columns, (rows, len(entries))))
