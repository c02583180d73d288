"""Branch-and-price proves the brute-force optimum, or that there is none."""

from functools import cache

import pytest

from shiftloom import Pattern, solve
from shiftloom.model.staff import is_linked
from tests.support.staff_brute_force import (
    assert_proves,
    optimum,
    random_staff_day,
    random_staff_week,
    with_random_replan,
)

HEURISTICS = ("local-search", "dives")


@cache
def day_with_tasks(seed):
    problem = random_staff_day(seed, tasks=True, named=seed % 4 > 0)
    return problem, optimum(problem)


@pytest.mark.parametrize("precedence", ["periods", "big-m"])
@pytest.mark.parametrize("branching", ["s1", "s2", "s3"])
def test_each_rule_and_formulation_is_exact_on_tasks(branching, precedence):
    branched = 0
    for seed in range(36):
        problem, best = day_with_tasks(seed)
        options = {"branching": branching, "precedence": precedence, "disable": HEURISTICS}
        branched += assert_proves(problem, best, **options).stats.get("nodes", 0) > 1
    assert branched >= 3


@pytest.mark.parametrize("seed", range(60))
def test_contracts_over_several_days_are_exact(seed):
    problem = random_staff_week(seed)
    result = assert_proves(problem, optimum(problem), threads=1 + seed % 2)
    assert result.method == ("branch-price" if is_linked(problem) else "hybrid")


@pytest.mark.parametrize("seed", range(24))
def test_a_replan_with_names_and_tasks_is_exact(seed):
    first = random_staff_week(seed) if seed % 2 else random_staff_day(seed, True, seed % 4 > 0)
    problem = with_random_replan(first, solve(first, threads=1).shifts, seed)
    assert_proves(problem, optimum(problem))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    "rule",
    [{"accept": lambda shift: shift.segments[0].length != 2}, {"language": Pattern("till+ .*")}],
    ids=["accept", "pattern"],
)
def test_languages_and_accept_functions_hold_for_named_staff(rule, seed):
    problem = random_staff_day(seed, tasks=True)
    problem = problem.replace(shift_types=[rules.replace(**rule) for rules in problem.shift_types])
    assert_proves(problem, optimum(problem))
