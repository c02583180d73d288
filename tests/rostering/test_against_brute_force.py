"""Branch-and-price proves the brute-force optimum, or that there is none."""

from functools import cache

import pytest

from shiftloom import Employee, Pattern, solve
from tests.support import brute_force
from tests.support.random_problems import random_problem
from tests.support.staff_brute_force import (
    assert_proves,
    optimum,
    random_staff_day,
    random_staff_week,
    with_random_replan,
)

HEURISTICS = ("local-search", "dives")
FRACTIONAL_AT_THE_ROOT = (37, 55, 64, 120, 121, 122, 148)


@cache
def day_with_tasks(seed):
    problem = random_staff_day(seed, tasks=True, named=seed % 4 > 0)
    return problem, optimum(problem)


@pytest.mark.parametrize("precedence", ["periods", "big-m"])
@pytest.mark.parametrize("branching", ["totals", "s1", "s2", "s3"])
def test_each_rule_and_formulation_is_exact_on_tasks(branching, precedence):
    branched = 0
    for seed in (*range(12), *FRACTIONAL_AT_THE_ROOT):
        problem, best = day_with_tasks(seed)
        options = {"branching": branching, "precedence": precedence, "disable": HEURISTICS}
        options["method"] = "branch-price"
        branched += assert_proves(problem, best, **options).stats.get("nodes", 0) > 1
    assert branched >= 3


@pytest.mark.parametrize("seed", range(40))
def test_contracts_over_several_days_are_exact(seed):
    problem = random_staff_week(seed)
    result = assert_proves(problem, optimum(problem), threads=1 + seed % 2)
    assert result.method == "hybrid"


@pytest.mark.parametrize("seed", range(12))
def test_a_replan_with_names_and_tasks_is_exact(seed):
    first = random_staff_week(seed) if seed % 2 else random_staff_day(seed, True, seed % 4 > 0)
    problem = with_random_replan(first, solve(first, threads=1).shifts, seed)
    assert_proves(problem, optimum(problem))


@pytest.mark.parametrize("seed", range(16))
def test_every_plain_rule_holds_for_named_staff(seed):
    anonymous = random_problem(seed, cyclic=seed % 3 == 0)
    roomy = {"total_work": {"max": anonymous.periods}}
    people = [Employee(name=f"e{number}", **roomy) for number in range(anonymous.staff)]
    result = assert_proves(anonymous.replace(employees=people), brute_force.optimum(anonymous))
    assert result.method == "hybrid"


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "rule",
    [
        {"accept": lambda shift: shift.segments[0].length != 2},
        {"language": Pattern("till+ (count | bank | till)*")},
    ],
    ids=["accept", "pattern"],
)
def test_languages_and_accept_functions_hold_for_named_staff(rule, seed):
    problem = random_staff_day(seed, tasks=True)
    problem = problem.replace(shift_types=[rules.replace(**rule) for rules in problem.shift_types])
    assert_proves(problem, optimum(problem))
