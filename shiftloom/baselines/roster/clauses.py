"""Literals, clauses and sums, gathered into a sparse model.

A literal is a variable's number, from 1, or minus that for its negation.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from math import inf

import numpy as np
from scipy import sparse

from ...mip.model import ModelBuilder
from ...model.errors import TooLargeError
from ..formulation import Part

TRUE, FALSE = 1, -1

# Variables and constraints together. At this size CP-SAT needs about 2 GB on two threads.
MOST_SIZE = 800_000

Terms = Iterable[tuple[int, int]]  # literals and their weights


class Line(dict[int, int]):
    """A literal for each period; false where there is none."""

    def __missing__(self, period: int) -> int:
        return FALSE


class Clauses:
    def __init__(self) -> None:
        self._cost, self._upper = array("d", [0]), array("q", [1])
        self._literals, self._weights, self._ends = array("q"), array("q"), array("q", [0])
        self._least, self._most = array("d"), array("d")

    @property
    def size(self) -> int:
        return len(self._cost) + len(self._least)

    @contextmanager
    def part(self, parts: list[Part]) -> Iterator[None]:
        """Add to `parts` what is made inside, which may use no earlier variable but `TRUE`."""
        variable, row = len(self._cost), len(self._least)
        yield
        parts.append(Part(slice(row, len(self._least)), np.r_[0, variable : len(self._cost)]))

    def variable(self, cost: float = 0.0, most: int = 1) -> int:
        self._cost.append(cost)
        self._upper.append(most)
        return len(self._cost)

    def most_of(self, literal: int) -> int:
        return self._upper[abs(literal) - 1]

    def charge(self, variable: int, cost: float) -> None:
        self._cost[variable - 1] += cost

    def any_of(self, *literals: int) -> None:
        if TRUE not in literals:
            left = [literal for literal in literals if literal != FALSE] or [FALSE]
            self._row(left, [1] * len(left), 1, inf)

    def total(self, terms: Terms, least: float = -inf, most: float = inf) -> None:
        left = [term for term in terms if term[0] != FALSE and term[1]] or [(FALSE, 1)]
        literals, weights = zip(*left, strict=True)
        self._row(literals, weights, least, most)

    def builder(self) -> ModelBuilder:
        """A model in which each variable's column is its number less one."""
        builder = ModelBuilder()
        count, literals = len(self._cost), np.array(self._literals)
        columns = builder.add_columns(count, self._cost, np.arange(count) == 0, self._upper)
        weights, ends = np.array(self._weights), np.array(self._ends)
        matrix = (weights * np.sign(literals), np.abs(literals) - 1, ends)
        constants = np.diff(np.cumsum(np.append(0, weights * (literals < 0)))[ends])
        builder.add_rows(
            [(sparse.csr_array(matrix, shape=(len(constants), count)), columns)],
            np.array(self._least) - constants,
            np.array(self._most) - constants,
        )
        return builder

    def _row(
        self, literals: Sequence[int], weights: Sequence[int], least: float, most: float
    ) -> None:
        self._literals.extend(literals)
        self._weights.extend(weights)
        self._ends.append(len(self._literals))
        self._least.append(least)
        self._most.append(most)


def each(literals: Iterable[int], weight: int = 1) -> list[tuple[int, int]]:
    return [(literal, weight) for literal in literals]


def require_size(size: int) -> None:
    if size > MOST_SIZE:
        raise TooLargeError(
            f"its model needs {size:,} variables and constraints or more, and the limit is "
            f"{MOST_SIZE:,}, which takes about 2 GB"
        )
