"""Set covering with a column for every legal shift."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..mip.cover_rows import CoverRows, add_limit_rows
from ..mip.model import ModelBuilder
from ..mip.side_rows import add_side_rows, cell_weights
from ..model.errors import TooLargeError
from ..presolve.counting import count_derivations, countable_graph
from ..pricing.layout import Floats
from ..pricing.network import Network, unroll
from ..rules.compiled import Column, Compiled
from .formulation import MOST_COLUMNS, Formulation, Poll, require_room

_MOST_TABLE_ENTRIES = 250_000_000


class _Table(NamedTuple):
    """Shifts or pieces of them. A line holds one more than the symbol at each period, or 0."""

    lines: NDArray[np.unsignedinteger]
    cost: Floats

    def where(self, chosen: NDArray[np.integer | np.bool_]) -> "_Table":
        return _Table(self.lines[chosen], self.cost[chosen])


def set_covering(compiled: Compiled, poll: Poll) -> Formulation:
    _require_few_enough(compiled)
    builder, kinds = ModelBuilder(compiled.offset), compiled.kinds
    counts = builder.add_columns(len(kinds), upper=[kind.most for kind in kinds])
    tables, terms, nonzeros = [], [], 0
    for number, kind in enumerate(kinds):
        table = _legal_shifts(compiled, number, poll)
        nonzeros += int(np.count_nonzero(table.lines))
        require_room(builder.columns + len(table.cost), nonzeros)
        columns = builder.add_columns(len(table.cost), table.cost, upper=kind.most)
        builder.add_rows([(np.ones(len(columns)), columns), (-1.0, counts[[number]])], 0, 0)
        tables.append(table)
        terms.append((_cover(compiled, table), columns))
    poll()
    CoverRows(builder, compiled, terms)
    add_limit_rows(builder, compiled, counts)
    sums = (
        (cell_weights(compiled, compiled.shared_rows, kind) @ _cells(compiled, table), columns)
        for kind, (table, (_, columns)) in enumerate(zip(tables, terms, strict=True))
    )
    add_side_rows(builder, compiled.shared_rows, sums)

    def shifts(x: Floats) -> list[Column]:
        return [
            _row(table, kind, int(place))
            for kind, (table, (_, columns)) in enumerate(zip(tables, terms, strict=True))
            for place in np.repeat(np.arange(len(columns)), np.rint(x[columns]).astype(int))
        ]

    return Formulation(builder.build(), shifts)


def _require_few_enough(compiled: Compiled) -> None:
    count = sum(
        count_derivations(countable_graph(k.description), k.cell_cost) for k in compiled.kinds
    )
    most = min(MOST_COLUMNS, _MOST_TABLE_ENTRIES // compiled.width)
    if count > most:
        raise TooLargeError(f"it would list {count:,} shifts, and the limit is {most:,}")


def _legal_shifts(compiled: Compiled, kind: int, poll: Poll) -> _Table:
    description = compiled.kinds[kind].description
    network = unroll(description.tight.graph, compiled.kinds[kind].cell_cost)
    table = _words(network, len(compiled.alphabet.names), description.is_ambiguous, poll)
    for counter in description.tight.counters:
        counted = np.isin(np.arange(compiled.alphabet.size) - 1, list(counter.symbols))
        total = counted[table.lines].sum(axis=1)
        table = table.where((counter.least <= total) & (total <= counter.most))
    if description.judged:
        surcharges = np.zeros(len(table.cost))
        for place in range(len(surcharges)):
            poll()
            row = _row(table, kind, place)
            surcharges[place] = description.surcharge(row.start, row.word)
        table = _Table(table.lines, table.cost + surcharges).where(surcharges < np.inf)
    return table


def _words(network: Network, symbols: int, ambiguous: bool, poll: Poll) -> _Table:
    """Every word, built from the leaves up. A node's table goes once nothing needs it."""
    own = np.zeros((network.columns, network.width), dtype=np.min_scalar_type(symbols))
    cells = sparse.coo_array(network.cells)
    symbol, period = np.divmod(cells.row, network.width)
    spelt = symbol < symbols
    own[cells.col[spelt], period[spelt]] = symbol[spelt] + 1

    children = np.split(network.children.indices, network.children.indptr[1:-1])
    users = np.bincount(network.children.indices, minlength=network.nodes)
    choices = np.searchsorted(network.head, np.arange(-1, network.nodes + 1))
    tables: dict[int, _Table] = {}
    for node in [*range(network.nodes), -1]:
        poll()
        parts = [_Table(own[:0], network.cost[:0])]
        for column in range(choices[node + 1], choices[node + 2]):
            lines, cost = own[column : column + 1], network.cost[column : column + 1]
            for child in children[column].tolist():
                users[child] -= 1
                below = tables[child] if users[child] else tables.pop(child)
                lines = (lines[:, None] + below.lines).reshape(-1, network.width)
                cost = (cost[:, None] + below.cost).ravel()
            parts.append(_Table(lines, cost))
            if ambiguous and sum(part.lines.size for part in parts[1:]) > _MOST_TABLE_ENTRIES:
                parts = [_united(parts, ambiguous)]
        tables[node] = _united(parts, ambiguous)
    return tables[-1]


def _united(parts: list[_Table], ambiguous: bool) -> _Table:
    """Of the derivations of one word, only the cheapest is kept."""
    table = _Table(*map(np.concatenate, zip(*parts, strict=True)))
    if not ambiguous:
        return table
    table = table.where(np.argsort(table.cost, kind="stable"))
    whole_lines = table.lines.view(f"V{table.lines.itemsize * table.lines.shape[1]}").ravel()
    return table.where(np.unique(whole_lines, return_index=True)[1])


def _cover(compiled: Compiled, table: _Table) -> sparse.csc_array:
    working = (table.lines > 0) & (table.lines <= compiled.alphabet.activities)
    periods = np.broadcast_to(np.arange(compiled.width, dtype=np.int32), working.shape)[working]
    activities = table.lines[working].astype(np.int32) - 1
    cells = activities * compiled.periods + periods % compiled.periods
    firsts = np.concatenate([[0], np.cumsum(working.sum(axis=1))])
    shape = (compiled.cover.demand.size, len(working))
    return sparse.csc_array((np.ones(len(cells), dtype=np.int8), cells, firsts), shape=shape)


def _cells(compiled: Compiled, table: _Table) -> sparse.csr_array:
    """By cell and shift, with the marks."""
    alphabet, width, present = compiled.alphabet, compiled.width, table.lines > 0
    shifts, periods = np.nonzero(present)
    starts, each = present.argmax(axis=1), np.arange(len(present))
    cells = np.r_[
        (table.lines[present].astype(np.int64) - 1) * width + periods,
        alphabet.start * width + starts,
        alphabet.end * width + starts + present.sum(axis=1),
    ]
    shape = (alphabet.size * width, len(present))
    return sparse.csr_array((np.ones(len(cells)), (cells, np.r_[shifts, each, each])), shape=shape)


def _row(table: _Table, kind: int, place: int) -> Column:
    periods = np.flatnonzero(table.lines[place])
    word = tuple((table.lines[place, periods] - 1).tolist())
    return Column(kind, int(periods[0]), word, float(table.cost[place]))
