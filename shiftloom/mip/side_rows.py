"""Sums over the cells of shifts, hard or priced, as rows of a model."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from ..model.clock import UNLIMITED
from ..pricing.layout import Floats, Ints
from ..rules.compiled import Compiled
from ..rules.sums import Constraint
from .model import ModelBuilder


def cell_weights(compiled: Compiled, rows: Sequence[Constraint], number: int) -> sparse.csr_array:
    """By row and cell, for the shifts of one kind."""
    alphabet, width, kind = compiled.alphabet, compiled.width, compiled.kinds[number]
    nothing = sparse.csr_array((1, alphabet.size * width))
    lines = [
        sparse.csr_array(row.sum.weights(alphabet, width, kind.type, kind.people).reshape(1, -1))
        if row.sum.kinds is None or number in row.sum.kinds
        else nothing
        for row in rows
    ]
    return sparse.vstack([nothing[:0], *lines], format="csr")


def add_side_rows(
    builder: ModelBuilder,
    rows: Sequence[Constraint],
    terms: Iterable[tuple[sparse.csr_array, Ints]],
) -> list[tuple[Ints, sparse.csr_array, Floats]]:
    """Each term gives the weights of some columns in every row.

    Returns the priced columns, each lot with a matrix and a target: a solution `x` needs them to
    be at least `target - matrix @ x`.
    """
    if not rows:
        return []
    matrix = sparse.csr_array((len(rows), builder.columns))
    for weights, columns in terms:
        own = sparse.coo_array(weights)
        matrix += sparse.csr_array((own.data, (own.row, columns[own.col])), matrix.shape)
    least, most, target, *prices = np.array([row[1:] for row in rows], float).T
    shifts, priced = np.arange(builder.columns), []
    builder.add_rows(
        [(matrix, shifts)],
        np.where(least > -UNLIMITED, least, -np.inf),
        np.where(most < UNLIMITED, most, np.inf),
    )
    for sign, price in zip((1, -1), prices, strict=True):
        if len(soft := np.flatnonzero(price)):
            own, wanted = sign * matrix[soft], sign * target[soft]
            # CP-SAT needs a finite limit on every column.
            lowest = own.minimum(0) @ builder.build().upper[shifts] if own.min() < 0 else 0
            slack = builder.add_columns(
                len(soft), price[soft], upper=np.maximum(wanted - lowest, 0)
            )
            builder.add_rows([(own, shifts), (1.0, slack)], wanted)
            priced.append((slack, own, wanted))
    return priced
