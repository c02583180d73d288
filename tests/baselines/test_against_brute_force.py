"""Every exact method finds the brute-force optimum, or proves that there is none."""

import math
from functools import cache

import pytest

from shiftloom import check, solve
from tests.languages.random_languages import MAKERS, random_language_problem
from tests.support.brute_force import optimum
from tests.support.random_problems import random_problem, with_growth

MODELS = ["compact", "regular", "grammar", "implicit", "enumerate", "cpsat"]
ENGINES = ["highs", "scip", "gurobi"]


def assert_exact(problem, best, method, engine):
    result = solve(problem, method=method, engine=engine, gap=0, threads=1)
    if best == math.inf:
        assert result.status == "infeasible"
        return
    assert (result.status, result.cost) == ("optimal", pytest.approx(best, abs=1e-5))
    assert check(problem, result.shifts).legal


@cache
def plain_case(seed):
    problem = random_problem(seed, cyclic=seed % 4 == 3)
    return problem, optimum(problem)


@pytest.mark.parametrize("method", MODELS)
@pytest.mark.parametrize("seed", range(20))
def test_plain_rules(seed, method):
    # Only the smallest models fit the licence that comes with gurobipy.
    engine = ENGINES[seed % (3 if method == "implicit" else 2)]
    assert_exact(*plain_case(seed), method, engine)


@pytest.mark.parametrize("seed", range(1, 6))
def test_costs_that_grow(seed):
    problem = with_growth(random_problem(seed, cyclic=seed % 4 == 3), seed)
    best = optimum(problem)
    for method in MODELS:
        assert_exact(problem, best, method, ENGINES[seed % 2])


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", MAKERS)
def test_languages(kind, seed):
    problem = random_language_problem(seed, kind)
    best = optimum(problem)
    for method in ["hybrid", "hybrid-plain", *MODELS[1 + (kind == "grammar") :]]:
        assert_exact(problem, best, method, "scip" if "hybrid" in method else ENGINES[seed % 2])


@pytest.mark.parametrize("method", ["enumerate", "hybrid", "hybrid-plain"])
@pytest.mark.parametrize("seed", [1, 3, 7])
def test_an_accept_function_beside_a_language(seed, method):
    problem = random_language_problem(seed, "grammar")
    rules = problem.shift_types[0].replace(accept=lambda shift: (shift.start + shift.end) % 3 > 0)
    problem = problem.replace(shift_types=[rules])
    assert_exact(problem, optimum(problem), method, "scip")


@pytest.mark.parametrize("seed", range(12))
def test_lns_finds_the_optimum_and_claims_no_more_than_it_knows(seed):
    problem, best = plain_case(seed)
    if seed % 3 == 2:
        problem = with_growth(problem, seed)
        best = optimum(problem)

    def stop_at_the_optimum(event):
        if event.cost < best + 1e-6:
            event.stop()

    limit = 0.1 if best == math.inf else 20
    result = solve(problem, method="lns", time_limit=limit, on_schedule=stop_at_the_optimum)
    assert result.cost == (None if best == math.inf else pytest.approx(best))
    assert result.bound is None or result.bound <= best + 1e-6
