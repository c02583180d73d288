"""The value of a model's LP relaxation."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ..mip.highs import loaded
from ..mip.model import Model
from ..model.errors import UnsupportedError

_STATUS = highspy.HighsModelStatus
_SIFTING_FROM = 50  # columns for each row
_BATCH = 1_000


def relaxation_value(model: Model) -> float:
    """Infinite if the LP has no solution.

    A model with far more columns than rows is sifted: a column joins the LP only once its
    reduced cost is negative.
    """
    matrix = sparse.csc_array(model.matrix)
    inside = np.ones(model.columns, dtype=bool)
    if model.columns > _SIFTING_FROM * model.rows:
        inside = (model.lower != 0) | (np.diff(matrix.indptr) <= 2)
    columns = ("cost", "lower", "upper", "integer", "priority")
    first = {name: getattr(model.relaxed(), name)[inside] for name in columns}
    highs = loaded(replace(model, matrix=sparse.csr_array(matrix[:, inside]), **first))
    highs.HandleUserInterrupt = True
    while True:
        _run(highs)
        status, outside = highs.getModelStatus(), np.flatnonzero(~inside)
        if status == _STATUS.kOptimal:
            reduced = (model.cost - np.array(highs.getSolution().row_dual) @ matrix)[outside]
            wanted = np.flatnonzero(reduced < -1e-7)
            if not len(wanted):
                return float(highs.getInfo().objective_function_value)
            joining = outside[wanted[np.argsort(reduced[wanted])[:_BATCH]]]
        elif status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            if not len(outside):
                return np.inf
            joining = outside[:: max(len(outside) // (_BATCH + int(inside.sum())), 1)]
        else:
            raise UnsupportedError(
                f"HiGHS left the LP unsolved: {highs.modelStatusToString(status)}"
            )
        inside[joining] = True
        new = matrix[:, joining]
        highs.addCols(
            len(joining), model.cost[joining], model.lower[joining], model.upper[joining],
            new.nnz, new.indptr[:-1].astype(np.int32), new.indices.astype(np.int32), new.data,
        )  # fmt: skip


def _run(highs: Any) -> None:
    """In a thread of its own, since HiGHS takes a Ctrl-C in its callbacks for a solver error."""
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(highs.run).result()
        except KeyboardInterrupt:
            highs.cancelSolve()
            raise
