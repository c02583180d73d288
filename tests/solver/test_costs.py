"""Costs that are huge, nearly whole, or growing: no bound may pass the optimum."""

import random

import pytest

from shiftloom import Activity, Problem, ShiftType, Task, solve
from tests.support import brute_force
from tests.support.random_problems import random_problem, with_growth
from tests.support.staff_brute_force import assert_proves, optimum, random_staff_day


def test_huge_costs_that_are_nearly_whole_are_not_rounded():
    """By 0: a a x a; 3: a a a a; and twice 5: a a a a."""
    under = [100000000.06, 100000001.01, 100000003.09, 900000001.06, 100000003.06]
    under += [100000000.03, 100000000.04, 100000000.05, 900000001.05]
    problem = Problem(
        period="1h",
        staff=4,
        activities=[
            Activity(name="a", demand=[1, 4, 0, 4, 1, 5, 5, 5, 3], cost=0, under_cost=under)
        ],
        shift_types=[ShiftType(name="day", length=(3, 4))],
        tasks=[Task(name="x", length=1)],
    )
    result = solve(problem, gap=0, threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(3700000006.49, abs=1e-3))


def with_huge_costs(problem, seed):
    rng = random.Random(seed)

    def huge(activity):
        under = [rng.choice([1e8, 1e8, 9e8]) + rng.randint(0, 309) / 100 for _ in activity.demand]
        return activity.replace(under_cost=under)

    return problem.replace(activities=[huge(activity) for activity in problem.activities])


@pytest.mark.parametrize("seed", range(24))
def test_an_optimum_under_huge_costs_is_true(seed):
    problem = with_huge_costs(random_staff_day(seed, tasks=seed % 2, named=seed % 3 > 0), seed)
    best = optimum(problem)
    off = ("local-search", "dives", "column-generation")[: seed // 6]
    result = solve(problem, gap=0, threads=1, time_limit=2, disable=off)
    if result.status == "infeasible":
        assert best == float("inf")
    else:
        assert result.bound <= best + 1e-6 + 1e-12 * best
        assert result.status != "optimal" or result.cost <= best + 1e-6 + 2e-12 * best


@pytest.mark.parametrize("seed", range(20))
def test_growing_costs_are_exact(seed):
    problem = with_growth(random_problem(seed, cyclic=seed % 4 == 0), seed)
    method = ("hybrid", "branch-price")[seed % 2]
    assert_proves(problem, brute_force.optimum(problem), method=method)
