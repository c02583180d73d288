"""A mixed-integer program as sparse arrays. It is always minimised."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..pricing.layout import Floats, Ints


class Cut(NamedTuple):
    """`weights @ x[columns] <= most`."""

    columns: Ints
    weights: Floats
    most: float

    def violation(self, x: Floats) -> float:
        return float(self.weights @ x[self.columns] - self.most)


@dataclass(frozen=True, eq=False)
class Model:
    """Engines branch first on the columns of highest `priority`, where they can."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    priority: Ints
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    @property
    def columns(self) -> int:
        return len(self.cost)

    @property
    def rows(self) -> int:
        return len(self.row_lower)

    def objective(self, x: Floats) -> float:
        return float(self.cost @ x + self.offset)

    def relaxed(self) -> "Model":
        return replace(self, integer=np.zeros(self.columns, dtype=bool))

    def holds(self, x: Floats, tolerance: float = 1e-4) -> bool:
        """Whether `x` meets the bounds, the rows and integrality."""
        sums = self.matrix @ x
        return bool(
            np.all((self.lower - tolerance <= x) & (x <= self.upper + tolerance))
            and np.all((self.row_lower - tolerance <= sums) & (sums <= self.row_upper + tolerance))
            and np.all(np.abs(x - np.rint(x))[self.integer] <= tolerance)
        )


class ModelBuilder:
    def __init__(self, offset: float = 0.0) -> None:
        self.offset, self.columns, self.rows = offset, 0, 0
        self._columns: list[list[Any]] = [[np.zeros(0)] for _ in range(5)]
        self._entries: list[list[Any]] = [[np.zeros(0, dtype=np.int64)] for _ in range(3)]
        self._sides: list[list[Any]] = [[np.zeros(0)] for _ in range(2)]

    def add_columns(
        self,
        count: int,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: bool = True,
        priority: ArrayLike = 0,
    ) -> Ints:
        for parts, values in zip(
            self._columns, (cost, lower, upper, integer, priority), strict=True
        ):
            parts.append(np.broadcast_to(values, count))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(
        self,
        terms: Sequence[tuple[Any, Ints]],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        """Rows `lower <= sum(matrix @ x[columns]) <= upper`, summed over the terms.

        A matrix may be dense or sparse. A number stands for that multiple of the identity.
        """
        count = 0
        for matrix, columns in terms:
            if np.isscalar(matrix):
                matrix = matrix * sparse.eye_array(len(columns))
            block = sparse.coo_array(matrix if sparse.issparse(matrix) else np.atleast_2d(matrix))
            count = block.shape[0]
            self._entries[0].append(block.data)
            self._entries[1].append(block.row.astype(np.int64) + self.rows)
            self._entries[2].append(np.asarray(columns, dtype=np.int64)[block.col])
        self._sides[0].append(np.broadcast_to(lower, count))
        self._sides[1].append(np.broadcast_to(upper, count))
        self.rows += count

    def build(self) -> Model:
        cost, lower, upper, integer, priority = map(np.concatenate, self._columns)
        data, rows, columns = map(np.concatenate, self._entries)
        matrix = sparse.csr_array((data.astype(float), (rows, columns)), (self.rows, self.columns))
        matrix.eliminate_zeros()
        row_lower, row_upper = map(np.concatenate, self._sides)
        return Model(
            cost, lower, upper, integer.astype(bool), priority.astype(np.int64),
            matrix, row_lower, row_upper, self.offset,
        )  # fmt: skip
