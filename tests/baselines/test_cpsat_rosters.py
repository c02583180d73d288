"""The CP-SAT model of rosters proves the brute-force optimum, or that there is none."""

import pytest

from shiftloom import Activity, Employee, Problem, ShiftType, UnsupportedError, solve
from shiftloom.baselines.roster import clauses
from shiftloom.model.problem import clock_of, is_linked
from shiftloom.search.run import Run
from tests.languages.random_languages import MAKERS, random_language_problem
from tests.support import brute_force
from tests.support.random_problems import (
    counted_problem,
    random_problem,
    with_day_start,
    with_growth,
    with_opening_hours,
)
from tests.support.random_rosters import random_roster_problem, roster_optimum
from tests.support.staff_brute_force import (
    assert_proves,
    optimum,
    random_staff_day,
    random_staff_week,
    random_tight_roster,
    with_random_replan,
)


def with_contracts(problem):
    """The same schedules, but with contracts that make the problem a roster."""
    roomy = {"total_work": {"max": clock_of(problem).periods}}
    people = [p if p.total_work or p.pieces else p.replace(**roomy) for p in problem.employees]
    named = [Employee(name=f"e{number}", **roomy) for number in range(problem.staff or 0)]
    return problem.replace(employees=people or named)


def assert_exact(problem, best):
    assert is_linked(problem)
    return assert_proves(problem, best, method="cpsat")


@pytest.mark.parametrize("seed", range(12))
def test_every_plain_rule(seed):
    problem = counted_problem(seed) if seed % 12 == 5 else random_problem(seed, seed % 3 == 0)
    assert_exact(with_contracts(problem), brute_force.optimum(problem))


@pytest.mark.parametrize("kind", MAKERS)
def test_languages(kind):
    problem = random_language_problem(1, kind)
    assert_exact(with_contracts(problem), brute_force.optimum(problem))


@pytest.mark.parametrize("seed", range(12))
def test_contracts_days_and_growing_costs(seed):
    problem = with_contracts((random_staff_week if seed % 3 else random_tight_roster)(seed))
    problem = with_day_start(problem, seed) if seed % 2 else problem
    problem = with_growth(problem, seed) if seed % 4 < 2 else problem
    assert_exact(problem, optimum(problem))


@pytest.mark.parametrize("seed", range(8))
def test_tasks_skills_and_wishes(seed):
    problem = random_staff_day(seed, tasks=True, named=seed % 4 > 0)
    problem = with_opening_hours(problem, seed) if seed % 3 == 0 else problem
    assert_exact(problem, optimum(problem))


@pytest.mark.parametrize("seed", range(6))
def test_replans(seed):
    first = (
        with_contracts(random_staff_week(seed))
        if seed % 2
        else random_staff_day(seed, True, seed % 4 > 0)
    )
    problem = with_random_replan(first, solve(first, method="cpsat", threads=1).shifts, seed)
    assert_exact(problem, optimum(problem))


FORTNIGHT = Problem(
    periods=14 * 96,
    activities=[Activity(name="till", demand=2)],
    shift_types=[ShiftType(name="day", length=("4h", "8h"))],
    employees=[Employee(name=f"P{number}") for number in range(10)],
)


@pytest.mark.parametrize("limit", [1_000, 30_000])
def test_a_model_that_is_too_large_is_refused(monkeypatch, limit):
    monkeypatch.setattr(clauses, "MOST_SIZE", limit)
    with pytest.raises(UnsupportedError, match=r"cpsat cannot take .* variables and constraints"):
        solve(FORTNIGHT, method="cpsat")


def test_building_stops_with_the_search(monkeypatch):
    monkeypatch.setattr(Run, "stopped", lambda run: run.phase == "building the model")
    result = solve(FORTNIGHT, method="cpsat")
    assert result.status == "unknown"
    assert "columns" not in result.stats


def test_an_accept_function_is_refused():
    picky = FORTNIGHT.shift_types[0].replace(accept=lambda shift: True)
    with pytest.raises(UnsupportedError, match="accept function"):
        solve(FORTNIGHT.replace(shift_types=[picky]), method="cpsat")


@pytest.mark.parametrize("seed", range(12, 24))
def test_rules_across_days(seed):
    problem = random_roster_problem(seed)
    assert_exact(problem, roster_optimum(problem))
