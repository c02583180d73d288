"""The checker's CP-SAT model: a row for each shift, and a count for each cell."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model
from scipy import sparse

from ..pricing.layout import Ints
from ..pricing.network import Network, unroll
from ..rules.compiled import Column, Compiled
from ..rules.counters import Language

_Sum = cp_model.LinearExpr


class _ModelRow(NamedTuple):
    network: Network
    literals: list[Any]


class RowsModel:
    """`count` shifts of one kind that together use each cell from `least` to `most` times.

    Each row is a derivation in the language's graph (the regular or grammar constraint) and
    obeys its counters (the row cardinalities). The cell counts are the column cardinalities.
    """

    def __init__(
        self, compiled: Compiled, kind: int, language: Language, count: int, least: Ints, most: Ints
    ) -> None:
        self._compiled, self._kind, self._language = compiled, kind, language
        self.model = cp_model.CpModel()
        self._cell_cost = np.where(most > 0, compiled.kinds[kind].cell_cost, np.inf)
        self._symbols, self._periods = np.divmod(np.arange(most.size), compiled.width)
        self._users: dict[int, list[Any]] = defaultdict(list)
        self._rows: list[_ModelRow] = []
        self._surcharges: list[Any] = []
        # The start marks give the sorted starts outright, once their counts are fixed.
        starts = least[compiled.alphabet.start]
        if starts.sum() == count:
            for start in np.flatnonzero(starts).tolist():
                self._add_rows(self._network_from(start), int(starts[start]))
        else:
            self._add_rows(unroll(language.graph, self._cell_cost), count)
        for cell in np.flatnonzero(most).tolist():
            users = _Sum.sum(self._users[cell])
            self.model.add_linear_constraint(users, int(least.flat[cell]), int(most.flat[cell]))

    def minimise_cost(self) -> None:
        costs = (_Sum.weighted_sum(row.literals, row.network.cost.tolist()) for row in self._rows)
        self.model.minimize(_Sum.sum([*costs, *self._surcharges]))

    def charge(self, shift: Column, surcharge: float) -> None:
        """A row that is this shift pays, from the next `minimise_cost`. Infinity forbids it."""
        symbols, periods = self._compiled.cells(shift)
        weights = np.zeros(len(self._symbols))
        weights[symbols * self._compiled.width + periods] = 1
        for row in self._rows:
            is_it: Any = 0
            if surcharge < np.inf:
                is_it = self.model.new_bool_var("")
                self._surcharges.append(surcharge * is_it)
            self.model.add(_weighted(row, weights) <= len(symbols) - 1 + is_it)

    def shifts(self, solver: cp_model.CpSolver) -> Iterator[Column]:
        for network, literals in self._rows:
            chosen = [column for column, literal in enumerate(literals) if solver.value(literal)]
            yield network.row(chosen, self._compiled.alphabet, self._kind)

    def _network_from(self, start: int) -> Network:
        """The shifts from one start, with the limits on their length made explicit."""
        alphabet, cells = self._compiled.alphabet, self._cell_cost.copy()
        shortest, longest = self._compiled.kinds[self._kind].description.lengths
        cells[alphabet.start, np.arange(cells.shape[1]) != start] = np.inf
        cells[alphabet.end, : start + shortest] = np.inf
        cells[alphabet.end, start + longest + 1 :] = np.inf
        return unroll(self._language.graph, cells)

    def _add_rows(self, network: Network, count: int) -> None:
        """Rows that could swap places are put in order of start, end and first activity."""
        alphabet, width = self._compiled.alphabet, self._compiled.width
        rows = [self._add_row(network) for _ in range(count)]
        marks = (self._symbols == alphabet.start) * width + (self._symbols == alphabet.end)
        rank = marks * self._periods * alphabet.size
        starts = np.unique(
            self._periods[network.cells.indices][
                self._symbols[network.cells.indices] == alphabet.start
            ]
        )
        if len(starts) == 1:
            rank += (self._periods == starts[0]) * (self._symbols < alphabet.start) * self._symbols
        for before, after in pairwise(rows):
            self.model.add(_weighted(before, rank) <= _weighted(after, rank))

    def _add_row(self, network: Network) -> _ModelRow:
        model = self.model
        row = _ModelRow(network, [model.new_bool_var("") for _ in range(network.columns)])
        literals = row.literals
        model.add_exactly_one([literals[column] for column in np.flatnonzero(network.root >= 0)])
        for _, columns, signs in _lines(network.balance):
            model.add(_Sum.weighted_sum([literals[column] for column in columns], signs) == 0)
        for cell, columns, _ in _lines(sparse.csr_array(network.cells)):
            self._users[cell] += [literals[column] for column in columns]
        for counter in self._language.counters:
            total = _weighted(row, np.isin(self._symbols, list(counter.symbols)))
            model.add_linear_constraint(total, counter.least, counter.most)
        self._rows.append(row)
        return row


def _weighted(row: _ModelRow, cell_weights: Any) -> Any:
    weights = (cell_weights.astype(float) @ row.network.cells).astype(np.int64)
    used = np.flatnonzero(weights)
    return _Sum.weighted_sum([row.literals[column] for column in used], weights[used].tolist())


def _lines(matrix: sparse.csr_array) -> Iterator[tuple[int, list[int], list[int]]]:
    """Each row that has entries, with their columns and values."""
    starts, columns = matrix.indptr.tolist(), matrix.indices.tolist()
    values = matrix.data.astype(np.int64).tolist()
    for line, (low, high) in enumerate(pairwise(starts)):
        if low < high:
            yield line, columns[low:high], values[low:high]
