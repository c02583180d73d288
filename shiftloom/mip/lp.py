"""A linear program that grows and is solved again from its last basis."""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..pricing.layout import Floats, Ints
from .highs import loaded
from .model import Model

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class Optimum(NamedTuple):
    objective: float
    x: Floats
    duals: Floats


class LinearProgram:
    def __init__(self, model: Model, remaining: Callable[[], float], scaled: bool = True) -> None:
        self._highs, self._remaining = loaded(model.relaxed()), remaining
        self._highs.setOptionValue("presolve", "off")
        if not scaled:
            self._highs.setOptionValue("simplex_scale_strategy", 0)
        self.columns, self.iterations = model.columns, 0
        self._bounds_changed = True

    def add_columns(self, cost: Floats, matrix: sparse.csc_array) -> None:
        count = len(cost)
        self._highs.addCols(
            count, cost, np.zeros(count), np.full(count, np.inf), matrix.nnz,
            matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data,
        )  # fmt: skip
        self.columns += count

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self._highs.addRows(
            len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1].astype(np.int32),
            matrix.indices.astype(np.int32), matrix.data,
        )  # fmt: skip
        self._bounds_changed = True

    def drop_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))
        self.columns -= len(columns)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._highs.changeColsBounds(*_ranges(columns, lower, upper))
        self._bounds_changed = True

    def set_sides(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._highs.changeRowsBounds(*_ranges(rows, lower, upper))
        self._bounds_changed = True

    def solve(self) -> Optimum | None:
        """None if time ran out or HiGHS gave up. Callers keep the program feasible."""
        highs = self._highs
        strategy = _DUAL_SIMPLEX if self._bounds_changed else _PRIMAL_SIMPLEX
        self._bounds_changed = False
        for _ in range(2):
            if not (seconds := self._remaining()):
                break
            highs.setOptionValue("simplex_strategy", strategy)
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            self.iterations += highs.getInfoValue("simplex_iteration_count")[1]
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                solution = highs.getSolution()
                x, duals = np.array(solution.col_value), np.array(solution.row_dual)
                return Optimum(highs.getObjectiveValue(), x, duals)
            # A stale basis is the usual cause.
            highs.clearSolver()
            strategy = _DUAL_SIMPLEX
        return None


def _ranges(places: Ints, lower: ArrayLike, upper: ArrayLike) -> tuple[Any, ...]:
    sides = (np.array(np.broadcast_to(side, len(places)), dtype=float) for side in (lower, upper))
    return len(places), places.astype(np.int32), *sides
