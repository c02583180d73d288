"""Patterns, automata and grammars, for the shift in one slot."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from ...pricing.network import unroll
from ...rules.description import Description
from .clauses import each
from .shift import ShiftLiterals


def add_language(shift: ShiftLiterals, own: Description) -> None:
    """A derivation in the type's graph spells the shift, and bears its own costs."""
    clauses, alphabet, width = shift.clauses, shift.alphabet, own.plain.width
    allows = {(s, t): [(v, -1)] for s, line in enumerate(shift.on) for t, v in line.items()}
    for t in shift.periods:
        allows[alphabet.start, t] = [(shift.started(t), -1), (shift.started(t - 1), 1)]
        allows[alphabet.end, t + 1] = [(shift.ended(t + 1), -1), (shift.ended(t), 1)]
    cells = np.full((alphabet.size, width), np.inf)
    cells[tuple(np.transpose(list(allows)))] = 0
    network = unroll(own.partial.graph, cells)
    arcs = np.array([clauses.variable(cost) for cost in network.cost.tolist()], dtype=np.int64)
    clauses.total([*each(arcs[network.root == 0].tolist()), (shift.types[own], -1)], 0, 0)
    for _, terms in _rows(network.balance, arcs):
        clauses.total(terms, 0, 0)
    for cell, terms in _rows(sparse.csr_array(network.cells), arcs):
        clauses.total([*terms, *allows[divmod(cell, width)]], most=0)


def _rows(
    matrix: sparse.csr_array, variables: np.ndarray
) -> Iterator[tuple[int, list[tuple[int, int]]]]:
    """Each row that has entries, with them as terms."""
    terms = list(zip(variables[matrix.indices].tolist(), map(int, matrix.data), strict=True))
    for row, (low, high) in enumerate(pairwise(matrix.indptr.tolist())):
        if low < high:
            yield row, terms[low:high]
