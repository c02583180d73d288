"""Groups of people: their aggregate is a relaxation, and the hand-out has the last word."""

import random

import numpy as np
import pytest
from ortools.sat.python import cp_model

from shiftloom import Activity, Employee, Problem, ShiftType, check, solve
from shiftloom.formulation.grouping import Grouping
from shiftloom.rules.compile import compile_problem
from shiftloom.rules.contracts import reachable
from tests.support.random_problems import with_growth
from tests.support.staff_brute_force import assert_proves, optimum, random_staff_week


def uneven_days():
    """Two people owe 5 periods each, and three days want 4, 4 and 2. Three shifts cover that, for
    10 + 3 * 3 = 19, but no two of 4, 4 and 2 add up to 5. Four shifts, 4 + 1 each, cost 22."""
    demand = [1, 1, 1, 1, 0, 0] * 2 + [1, 1, 0, 0, 0, 0]
    return Problem(
        period="4h",
        activities=[Activity(name="till", demand=demand)],
        shift_types=[ShiftType(name="day", length=(1, 5), cost=3)],
        employees=[Employee(name=name, total_work=5) for name in ("P1", "P2")],
    )


@pytest.mark.parametrize("off", [(), ("dives",), ("dives", "column-generation")])
def test_an_aggregate_that_cannot_be_handed_out_is_rejected(off):
    problem, seen = uneven_days(), []
    result = assert_proves(problem, 22, disable=("local-search", *off), on_candidate=seen.append)
    rejected = [event for event in seen if event.verdict == "rejected"]
    assert min(event.objective for event in rejected) == pytest.approx(19)
    assert (result.stats["candidates"], result.stats["rejected"]) == (len(seen), len(rejected))
    assert result.stats["refinements"] == 1
    repairs = [event for event in rejected if event.repair]
    assert repairs
    for event in repairs:
        checked = check(problem, event.repair)
        assert checked.legal and checked.cost == pytest.approx(event.repair_cost)


def test_a_hand_out_that_times_out_has_said_nothing(monkeypatch):
    """With three shifts of 4, 4 and 2 and contracts of 4 and 6, the aggregate at 19 is right."""
    monkeypatch.setattr("shiftloom.cpcheck.solving.solve_until", lambda *_: cp_model.UNKNOWN)
    people = [Employee(name="P1", total_work=4), Employee(name="P2", total_work=6)]
    verdicts = set()
    for seed in range(6):
        result = assert_proves(
            uneven_days().replace(employees=people),
            19,
            seed=seed,
            disable=("local-search", "swaps", "repair"),
            on_candidate=lambda event: verdicts.add(event.verdict),
        )
        assert result.stats["rejected"] == 0
    assert verdicts == {"undecided", "accepted"}


def alike_people(seed):
    """People who differ at most in their limits on work and on shifts."""
    problem, rng = random_staff_week(seed), random.Random(seed)
    first = problem.employees[0]
    if first.pieces is not None:
        return problem.replace(employees=[first, first.replace(name="e2")])
    low = rng.randint(0, 4)
    second = first.replace(name="e2", total_work=(low, low + rng.randint(0, 2)))
    problem = problem.replace(employees=[first, second])
    return with_growth(problem, seed) if seed % 3 == 0 else problem


WAYS = [
    (),
    ("local-search", "dives"),
    ("local-search", "cuts"),
    ("local-search", "swaps", "repair"),
    ("local-search", "dives", "column-generation"),
    ("groups",),
]


@pytest.mark.parametrize("seed", range(48))
def test_every_way_with_groups_is_exact(seed):
    problem = alike_people(seed)
    assert_proves(problem, optimum(problem), disable=WAYS[seed // 2 % len(WAYS)])


def test_the_random_rosters_have_groups_and_some_have_no_schedule():
    problems = [alike_people(seed) for seed in range(48)]
    assert sum(not Grouping(compile_problem(problem)).is_exact for problem in problems) > 24
    assert any(optimum(problem) == np.inf for problem in problems)


def test_a_group_is_not_asked_for_more_than_its_rest_allows():
    """Both people are wanted on every night and morning, and rest lets each work every other. So
    half of the 8 is short, at 10 each, and the other half costs 4."""
    problem = Problem(
        period="12h",
        activities=[Activity(name="ward", demand=[0, 2, 2, 0, 0, 2, 2, 0])],
        shift_types=[ShiftType(name="day", length=1)],
        employees=[Employee(name=name, min_rest=1) for name in ("P1", "P2")],
    )
    result = solve(problem, gap=0, threads=1, disable=("local-search", "dives"))
    assert (result.cost, result.status) == (44, "optimal")
    assert result.stats["cuts"] >= 2 and "refinements" not in result.stats


@pytest.mark.parametrize(
    ("works", "shifts", "total", "rounded"),
    [
        ({4}, (0, 5), (0, 10), ((0, 2), (0, 8))),
        ({4, 5}, (0, 5), (6, 11), ((2, 2), (8, 10))),
        ({4, 5}, (3, 5), (0, 13), ((3, 3), (12, 13))),
        ({4, 5}, (0, 5), (6, 7), ((1, 0), (1, 0))),
    ],
)
def test_limits_move_in_to_totals_that_shifts_can_reach(works, shifts, total, rounded):
    assert reachable(frozenset(works), shifts, total) == rounded
