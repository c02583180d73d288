"""Overnight, cyclic and re-planned problems have the brute-force optimum."""

import random

import pytest

from shiftloom import solve
from tests.support import brute_force
from tests.support.random_problems import random_problem
from tests.support.staff_brute_force import (
    assert_proves,
    optimum,
    random_staff_day,
    with_random_replan,
)

methods = pytest.mark.parametrize("method", ["hybrid", "hybrid-plain"])


@methods
@pytest.mark.parametrize("seed", range(100, 110))
def test_cyclic(seed, method):
    problem = random_problem(seed, cyclic=True)
    assert_proves(problem, brute_force.optimum(problem), method=method)


@methods
@pytest.mark.parametrize("seed", range(200, 210))
def test_overnight(seed, method):
    rng, problem = random.Random(seed), random_problem(seed)
    windows = {"start": ("22:00", rng.choice(["00:00", "01:00"])), "end": ("23:00", "04:00")}
    problem = problem.replace(
        start="21:00",
        open=[(rng.choice(["21:00", "22:00"]), "04:00")],
        shift_types=[rules.replace(**windows) for rules in problem.shift_types],
    )
    assert_proves(problem, brute_force.optimum(problem), method=method)


@methods
@pytest.mark.parametrize("seed", range(24))
def test_replanned(seed, method):
    first = random_staff_day(seed, named=seed % 3 == 0)
    problem = with_random_replan(first, solve(first, threads=1).shifts, seed)
    assert_proves(problem, optimum(problem), method=method)
