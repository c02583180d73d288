"""Models with variables of their own for each employee."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..mip.cover_rows import CoverRows, add_limit_rows, folding
from ..mip.model import Model, ModelBuilder
from ..mip.side_rows import add_side_rows, cell_weights
from ..pricing.layout import Floats, Ints
from ..rules.compiled import Column, Compiled
from ..rules.counters import Counter
from .formulation import Formulation, Poll, require_room


class OneShift(NamedTuple):
    """A model of one shift of a kind, or none. Its first column says which.

    The shift uses the cells `cells @ x`, and `shift` reads it from a solution.
    """

    model: Model
    cells: sparse.csr_array
    shift: Callable[[Floats], Column]


def add_counter_rows(
    builder: ModelBuilder, counters: tuple[Counter, ...], cells: sparse.csr_array, width: int
) -> None:
    """The counters of a `OneShift` model, as linear rows."""
    symbols, columns = np.arange(cells.shape[0]) // width, np.arange(cells.shape[1])
    for counter in counters:
        total = (np.isin(symbols, list(counter.symbols)) * 1.0 @ cells, columns)
        if counter.least:
            builder.add_rows([total, (-float(min(counter.least, width)), columns[:1])], lower=0)
        if counter.most < width:
            builder.add_rows([total, (-float(counter.most), columns[:1])], upper=0)


def per_employee(
    compiled: Compiled, one_shift: Callable[[Compiled, int], OneShift], poll: Poll
) -> Formulation:
    """Each employee gets a copy of the model of each kind that they may work, and uses one."""
    builder, fold = ModelBuilder(compiled.offset), folding(compiled)
    counts = builder.add_columns(len(compiled.kinds), upper=[kind.most for kind in compiled.kinds])
    copies: list[tuple[OneShift, Ints]] = []
    terms, sums, nonzeros = [], [], 0
    for kinds, size in _crews(compiled):
        working = []
        for kind in kinds:
            poll()
            one = one_shift(compiled, kind)
            covers = fold @ one.cells
            nonzeros += size * (one.model.matrix.nnz + covers.nnz)
            require_room(builder.columns + size * one.model.columns, nonzeros)
            columns = _add_copies(builder, one.model, size)
            copies.append((one, columns))
            terms.append((sparse.kron(np.ones((1, size)), covers, "csr"), columns.ravel()))
            weights = cell_weights(compiled, compiled.shared_rows, kind) @ one.cells
            sums += [(weights, own) for own in columns]
            working.append(columns[:, 0])
            builder.add_rows([(np.ones(size), columns[:, 0]), (-1.0, counts[[kind]])], 0, 0)
        if len(kinds) > 1:
            builder.add_rows([(1.0, used) for used in working], upper=1)
        # The members of a crew are alike, so those who work may come first.
        steps = sparse.eye_array(size - 1, size) - sparse.eye_array(size - 1, size, k=1)
        builder.add_rows([(steps, used) for used in working], lower=0)
    poll()
    CoverRows(builder, compiled, terms or [(sparse.csr_array((fold.shape[0], 0)), counts[:0])])
    add_limit_rows(builder, compiled, counts)
    add_side_rows(builder, compiled.shared_rows, sums)

    def shifts(x: Floats) -> list[Column]:
        return [one.shift(own) for one, columns in copies for own in x[columns] if own[0] > 0.5]

    return Formulation(builder.build(), shifts)


def _crews(compiled: Compiled) -> Iterator[tuple[list[int], int]]:
    """Groups of alike employees: the kinds that each may choose from, and how many they are."""
    free = {number: kind.most for number, kind in enumerate(compiled.kinds) if kind.most}
    for limit in sorted(compiled.limits, key=lambda limit: len(limit.kinds)):
        kinds = [kind for kind in limit.kinds if kind in free]
        size, apart = min(limit.most, compiled.most_shifts), sum(free[kind] for kind in kinds)
        # One crew for kinds of which few are allowed would be far larger than a crew for each.
        if 0 < size < apart and size * len(kinds) <= 2 * apart:
            yield kinds, size
            free = {kind: most for kind, most in free.items() if kind not in kinds}
    yield from (([kind], most) for kind, most in free.items())


def _add_copies(builder: ModelBuilder, model: Model, count: int) -> Ints:
    """Returns the columns, with a line for each copy."""
    cost, lower, upper = (np.tile(part, count) for part in (model.cost, model.lower, model.upper))
    columns = builder.add_columns(count * model.columns, cost, lower, upper)
    builder.add_rows(
        [(sparse.kron(sparse.eye_array(count), model.matrix, "coo"), columns)],
        np.tile(model.row_lower, count),
        np.tile(model.row_upper, count),
    )
    return columns.reshape(count, -1)
