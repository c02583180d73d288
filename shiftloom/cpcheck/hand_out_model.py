"""Can these shifts be handed out to these people? CP-SAT's answer, which alone may be no."""

from collections import defaultdict
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..pricing.layout import Ints
from ..search.run import Run

Verdict = Literal["yes", "no", "unknown"]


class Question(NamedTuple):
    """A shift keeps its person busy from `start` until `free_from`. Its `day` holds no other."""

    day: Ints
    start: Ints
    free_from: Ints
    cycle: int  # the periods of a cyclic horizon, or else 0
    amounts: Ints  # by shift and amount
    limits: Ints  # by person, amount, and least or most


def decide(run: Run, question: Question, hint: Ints, effort: float) -> tuple[Verdict, Ints]:
    """The verdict and each shift's person. `effort` is in CP-SAT's deterministic seconds."""
    from ortools.sat.python import cp_model

    from .solving import solve_until

    model, shifts, people = cp_model.CpModel(), range(len(hint)), range(len(question.limits))
    works = [[model.new_bool_var("") for _ in shifts] for _ in people]
    for shift in shifts:
        model.add_exactly_one(own[shift] for own in works)
    cliques, alike = _cliques(question), defaultdict(list)
    for own, limits in zip(works, question.limits, strict=True):
        alike[limits.tobytes()].append(own)
        for clique in cliques:
            model.add(sum(own[shift] for shift in clique) <= 1)
        for weights, (least, most) in zip(question.amounts.T, limits.tolist(), strict=True):
            total = cp_model.LinearExpr.weighted_sum(own, weights.tolist())
            model.add_linear_constraint(total, least, most)
    # People on one contract are ordered by the shift that they have on the fullest day.
    fullest = np.flatnonzero(
        question.day == np.bincount(question.day, minlength=1).argmax()
    ).tolist()
    for team in alike.values():
        ranks = [sum(rank * own[shift] for rank, shift in enumerate(fullest, 1)) for own in team]
        for first, second in pairwise(ranks if fullest else ()):
            model.add(first >= second)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = 1, run.options.seed
    solver.parameters.max_deterministic_time = effort
    run.stats["checker_calls"] += 1
    status = solve_until(run.stopped, solver, model)
    if status == cp_model.OPTIMAL:
        chosen = [[solver.boolean_value(cell) for cell in own] for own in works]
        return "yes", np.array(chosen).reshape(len(people), len(shifts)).argmax(axis=0)
    return "no" if status == cp_model.INFEASIBLE else "unknown", hint


def _cliques(question: Question) -> list[tuple[int, ...]]:
    """Sets of shifts of which a person can work only one. One that meets itself is listed twice."""
    found = [np.flatnonzero(question.day == day) for day in np.unique(question.day)]
    laps = (-question.cycle, 0, question.cycle, 2 * question.cycle) if question.cycle else (0,)
    for moment in np.unique(question.start):
        busy = [
            (question.start <= moment + lap) & (moment + lap < question.free_from) for lap in laps
        ]
        found.append(np.nonzero(busy)[1])
    return [*dict.fromkeys(tuple(clique.tolist()) for clique in found if len(clique) > 1)]
