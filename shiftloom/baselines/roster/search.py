"""CP-SAT on a roster's model, where its usual search takes minutes to find any solution."""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ...cpcheck.solving import solve_until
from ...mip.engine import Outcome, Relay, Settings
from ...mip.model import Model
from ...pricing.layout import Ints
from ..cpsat import CpSat, Reporter, solver_for, translation
from ..formulation import Part

_SHARE_FOR_FIRST = 0.5  # of the time left; a hard demand may need the LPs of the main search
_LITTLE_PRESOLVE = (
    "max_presolve_iterations: 1 cp_model_probing_level: 0 symmetry_level: 0 "
    "find_big_linear_overlap: false use_sat_inprocessing: false"
)
_ANY_SOLUTION = "num_workers: 1 cp_model_presolve: false linearization_level: 0"


class RosterCpSat(CpSat):
    """Each step is the hint for the next: each person's `parts` of the model alone; the whole
    model with no objective; and the search for the cheapest solution."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts = parts

    def _search(
        self,
        translated: cp_model.CpModel,
        model: Model,
        settings: Settings,
        relay: Relay,
        deadline: float,
    ) -> Outcome:
        hints: dict[int, int] = {}

        def possible(problem: Any, columns: Ints, until: float, *reporter: Reporter) -> bool:
            """False if there is no solution. One that is found goes into the hints."""
            solver = solver_for(settings, until)
            solver.parameters.merge_text_format(f"{_LITTLE_PRESOLVE} {_ANY_SOLUTION}")
            status = solve_until(relay.stopped, solver, problem, *reporter)
            if status == cp_model.OPTIMAL:
                hints.update(zip(columns.tolist(), solver.response_proto.solution, strict=True))
            return bool(status != cp_model.INFEASIBLE)

        for place, (rows, columns) in enumerate(self._parts):
            if (alone := translation(_part(model, rows, columns), relay)) is None:
                break
            if not possible(alone, columns, _after(deadline, 1 / (len(self._parts) - place + 1))):
                return Outcome("finished", None, np.inf, 0)
        _set_hint(translated, hints)
        until, everything = _after(deadline, _SHARE_FOR_FIRST), np.arange(model.columns)
        if not relay.stopped() and not possible(translated, everything, until, Reporter(relay)):
            return Outcome("finished", None, np.inf, 0)
        _set_hint(translated, hints)
        if relay.stopped():
            return Outcome("stopped", None, -np.inf, 0)
        return super()._search(translated, model, settings, relay, deadline)

    def _tune(self, parameters: Any, threads: int) -> None:
        """From two threads on, one searches neighbourhoods all the time, which does the most."""
        parameters.merge_text_format(_LITTLE_PRESOLVE)
        if threads == 1:
            super()._tune(parameters, threads)


def _after(deadline: float, share: float) -> float:
    """When a share of the time left will have gone."""
    return monotonic() + share * (deadline - monotonic())


def _part(model: Model, rows: slice, columns: Ints) -> Model:
    by_column = ("cost", "lower", "upper", "integer", "priority")
    return replace(
        model,
        matrix=model.matrix[rows][:, columns],
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
        **{name: getattr(model, name)[columns] for name in by_column},
    )


def _set_hint(translated: cp_model.CpModel, values: dict[int, int]) -> None:
    translated.clear_hints()
    translated.proto.solution_hint.vars.extend(list(values))
    translated.proto.solution_hint.values.extend(list(values.values()))
