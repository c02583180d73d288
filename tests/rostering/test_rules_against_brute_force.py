"""Amounts, runs, fairness and history: the hybrid proves the brute-force optimum."""

import pytest

from tests.support.random_rosters import random_roster_problem, roster_optimum
from tests.support.staff_brute_force import assert_proves


@pytest.mark.parametrize("seed", range(48))
def test_every_rule_across_days_is_exact(seed):
    problem = random_roster_problem(seed)
    # Without the heuristics, the tree and the master must find the optimum themselves.
    assert_proves(
        problem, roster_optimum(problem), disable=("local-search", "dives") * (seed // 12 % 2)
    )
