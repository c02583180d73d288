"""CP-SAT behind the engine contract, for models whose rows and columns are all integer."""

from itertools import pairwise
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from ..cpcheck.solving import solve_until
from ..mip.engine import Engine, Outcome, Relay, Settings
from ..mip.model import Model
from ..pricing.layout import Floats, Ints

_LARGEST = 2**60
_FULL_PORTFOLIO = 8  # workers
_ROWS_BETWEEN_POLLS = 2_000


class CpSat(Engine):
    """It takes no start, cutoff or node limit."""

    name = "cpsat"
    has_lazy_constraints = False

    def _solve(self, model: Model, settings: Settings, relay: Relay) -> Outcome:
        deadline = monotonic() + settings.seconds
        if (translated := translation(model, relay)) is None:
            return Outcome("stopped", None, -np.inf, 0)
        return self._search(translated, model, settings, relay, deadline)

    def _search(
        self,
        translated: cp_model.CpModel,
        model: Model,
        settings: Settings,
        relay: Relay,
        deadline: float,
    ) -> Outcome:
        costs, scale = whole_costs(model)
        objective = translated.proto.objective
        objective.vars.extend(np.flatnonzero(costs).tolist())
        objective.coeffs.extend(costs[costs != 0].tolist())
        objective.offset = model.offset * scale
        solver = solver_for(settings, deadline)
        solver.parameters.relative_gap_limit = settings.gap
        self._tune(solver.parameters, settings.threads)
        solver.best_bound_callback = lambda bound: relay.bounded(bound / scale)
        status = solve_until(relay.stopped, solver, translated, Reporter(relay))
        assert status != cp_model.MODEL_INVALID, translated.validate()
        if status == cp_model.INFEASIBLE:
            return Outcome("finished", None, np.inf, solver.num_branches)
        if status == cp_model.UNKNOWN:
            return Outcome("stopped", None, -np.inf, solver.num_branches)
        x = np.array(list(solver.response_proto.solution), dtype=float)
        bound = solver.best_objective_bound / scale
        finished = status == cp_model.OPTIMAL
        return Outcome("finished" if finished else "stopped", x, bound, solver.num_branches)

    def _tune(self, parameters: Any, threads: int) -> None:
        if threads < _FULL_PORTFOLIO:
            # By default so few workers leave out the full LP, and one alone runs no neighbourhood
            # search. Taking turns gives both, and is many times faster on these models.
            parameters.interleave_search = True
            parameters.subsolvers.append("max_lp")


def solver_for(settings: Settings, deadline: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(deadline - monotonic(), 0.0)
    solver.parameters.num_workers, solver.parameters.random_seed = settings.threads, settings.seed
    return solver


def whole_costs(model: Model) -> tuple[Ints, float]:
    """The costs times the least power of ten that makes them whole, and that power.

    Where none does before sums would overflow, they are rounded down. No column is negative,
    so bounds still hold.
    """
    reach = float(np.abs(model.cost) @ np.maximum(model.upper, 1)) + 1
    finest = min(int(np.log10(_LARGEST / reach) + 100) - 100, 10)
    for scale in 10.0 ** np.arange(min(finest, 0), finest + 1):
        scaled: Floats = model.cost * scale
        whole = np.isclose(scaled, np.rint(scaled), rtol=1e-15, atol=1e-11 * scale)
        if whole.all():
            break
    return np.where(whole, np.rint(scaled), np.floor(scaled)).astype(np.int64), float(scale)


def translation(model: Model, relay: Relay) -> cp_model.CpModel | None:
    """The constraints alone. None if the search was stopped meanwhile."""
    translated = cp_model.CpModel()
    proto, matrix = translated.proto, model.matrix
    for domain in _domains(model.lower, model.upper):
        proto.variables.add().domain.extend(domain)
    columns, weights = matrix.indices.astype(np.int64), matrix.data.astype(np.int64)
    sides, is_clause = _domains(model.row_lower, model.row_upper), _clause_rows(model).tolist()
    literals = np.where(weights > 0, columns, -1 - columns)
    for row, (low, high) in enumerate(pairwise(matrix.indptr.tolist())):
        if row % _ROWS_BETWEEN_POLLS == 0 and relay.stopped():
            return None
        if is_clause[row]:
            proto.constraints.add().bool_or.literals.extend(literals[low:high].tolist())
            continue
        linear = proto.constraints.add().linear
        linear.vars.extend(columns[low:high].tolist())
        linear.coeffs.extend(weights[low:high].tolist())
        linear.domain.extend(sides[row])
    return translated


def _clause_rows(model: Model) -> NDArray[np.bool_]:
    """The rows that say that one of some literals is true. CP-SAT is slow to see that itself."""
    matrix = model.matrix
    binary = (model.lower == 0) & (model.upper == 1)
    is_literal = (np.abs(matrix.data) == 1) & binary[matrix.indices]
    others, negated = (
        np.diff(np.cumsum(np.append(0, flags))[matrix.indptr])
        for flags in (~is_literal, matrix.data < 0)
    )
    return np.asarray(
        (others == 0) & (model.row_lower == 1 - negated) & (model.row_upper == np.inf)
    )


def _domains(lower: Floats, upper: Floats) -> list[list[int]]:
    ends = np.clip(np.column_stack([lower, upper]), -_LARGEST, _LARGEST)
    domains: list[list[int]] = ends.astype(np.int64).tolist()
    return domains


class Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, relay: Relay) -> None:
        super().__init__()
        self._relay = relay

    def on_solution_callback(self) -> None:
        self._relay.found(np.array(list(self.response_proto.solution), dtype=float))
