"""Decides whether an aggregate of one kind splits into legal shifts, and remembers the answer."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import Literal, NamedTuple

import numpy as np

from ..pricing.layout import Ints
from ..pricing.pricer import with_surcharge
from ..rules.compiled import Column
from ..rules.counters import Language
from ..rules.graph import ShiftGraph
from ..search.run import Run


class Answer(NamedTuple):
    """With `yes`, `rows` are a cheapest split, with their surcharges. `unknown` says nothing."""

    verdict: Literal["yes", "no", "unknown"]
    rows: Sequence[Column] = ()


class Checker:
    """`effort` is in CP-SAT's deterministic seconds, so that answers do not depend on the load."""

    def __init__(self, run: Run, languages: Sequence[Language]) -> None:
        self._run, self._languages = run, languages
        self._known: dict[bytes, tuple[Answer, float]] = {}

    def split(self, kind: int, usage: Ints, effort: float = np.inf) -> Answer:
        """Is there a set of legal shifts that uses each cell just so many times?"""
        count = int(usage[self._run.compiled.alphabet.start].sum())
        return self._answer(kind, count, usage, usage, effort, cheapest=True)

    def refutes(self, kind: int, count: int, least: Ints, most: Ints, effort: float) -> bool:
        """Is it proved that no `count` legal shifts use the cells within these limits?"""
        return self._answer(kind, count, least, most, effort, cheapest=False).verdict == "no"

    def _answer(
        self, kind: int, count: int, least: Ints, most: Ints, effort: float, cheapest: bool
    ) -> Answer:
        if not count:
            return Answer("no" if least.any() else "yes")
        question = np.concatenate([[kind, count, cheapest], least.ravel(), most.ravel()])
        key = blake2b(question.tobytes(), digest_size=16).digest()
        answer, tried = self._known.get(key, (Answer("unknown"), 0.0))
        if answer.verdict == "unknown" and tried < effort:
            with self._run.timed("checker"):
                answer = self._decide(kind, count, least, most, effort, cheapest)
            self._known[key] = answer, effort
        else:
            self._run.stats["checker_cache_hits"] += 1
        return answer

    def _decide(
        self, kind: int, count: int, least: Ints, most: Ints, effort: float, cheapest: bool
    ) -> Answer:
        from ortools.sat.python import cp_model

        from .rows_model import RowsModel
        from .solving import solve_until

        run, language = self._run, self._languages[kind]
        run.stats["checker_calls"] += 1
        rows_model = RowsModel(run.compiled, kind, language, count, least, most)
        if cheapest and _has_costs_on_paths(language.graph):
            rows_model.minimise_cost()
        description = run.compiled.kinds[kind].description
        charged: set[Column] = set()
        while effort > 0 and not run.stopped():
            solver = cp_model.CpSolver()
            parameters = solver.parameters
            parameters.num_workers, parameters.random_seed = 1, run.options.seed
            parameters.max_deterministic_time, parameters.absolute_gap_limit = effort, 0.0
            # The models are small and many, and a long presolve costs more than it saves.
            parameters.cp_model_probing_level, parameters.max_presolve_iterations = 0, 1
            parameters.symmetry_level = 0
            status = solve_until(run.stopped, solver, rows_model.model)
            if status == cp_model.INFEASIBLE:
                return Answer("no")
            if status != cp_model.OPTIMAL:
                break
            rows = list(rows_model.shifts(solver))
            # The model learns a surcharge once a solution holds that shift.
            owed = {row._replace(cost=description.surcharge(row.start, row.word)) for row in rows}
            new = [r for r in sorted(owed - charged) if r.cost == np.inf or (cheapest and r.cost)]
            if not new:
                return Answer("yes", [with_surcharge(run.compiled, row) for row in rows])
            charged.update(new)
            for row in new:
                rows_model.charge(row, row.cost)
            if cheapest and description.surcharged:
                rows_model.minimise_cost()
            effort -= max(solver.deterministic_time, 0.002)
        return Answer("unknown")


def _has_costs_on_paths(graph: ShiftGraph) -> bool:
    """Whether two splits of one aggregate can differ in cost."""
    root = graph.roots[0]
    return (
        len({arc[3] for arc in graph.arcs[root]}) > 1
        or any(
            arc[3] or root in arc[:2]
            for arcs in graph.arcs[:root] + graph.arcs[root + 1 :]
            for arc in arcs
        )
        or bool(graph.gates[np.isfinite(graph.gates)].any())
    )
