"""The price of cancelling a shift: by hand, and in every method against brute force."""

import random

import pytest

from shiftloom import Activity, Employee, Problem, Replan, Segment, Shift, ShiftType, check, solve
from shiftloom.solver.methods import METHODS
from tests.support.staff_brute_force import (
    assert_proves,
    optimum,
    random_staff_day,
    random_staff_week,
    with_random_replan,
)

TWO_DAYS = Problem(
    period="6h",
    activities=[Activity(name="till", demand=[0, 1, 0, 0, 0, 0, 0, 0])],
    shift_types=[ShiftType(name="day", length=2)],
)
PEOPLE = [Employee(name="P1"), Employee(name="P2")]
SEEDS = (0, 1, 2, 3, 5, 7)  # whose brute force is quick


def shift(start, employee=None):
    return Shift([Segment("till", start, start + 2)], "day", employee)


@pytest.mark.parametrize(
    ("now", "cancelled", "changed"),
    [
        ([shift(0, "P1")], 0, 0),
        ([shift(1, "P1")], 0, 1),
        ([], 1, 0),
        ([shift(0, "P2")], 1, 1),
        ([shift(4, "P1")], 1, 1),
    ],
)
def test_a_shift_is_cancelled_when_its_person_loses_the_day(now, cancelled, changed):
    replan = Replan(earlier=[shift(0, "P1"), shift(0, "Left")], change_cost=1, cancel_cost=7)
    parts = check(TWO_DAYS.replace(employees=PEOPLE, replan=replan), now).cost_parts
    assert (parts["cancellations"], parts["changes"]) == (7 * cancelled, changed)


def test_anonymous_shifts_are_counted_by_day():
    replan = Replan(earlier=[shift(0), shift(0), shift(1), shift(4)], cancel_cost=7)
    now = [shift(2), shift(4), shift(5)]
    assert check(TWO_DAYS.replace(replan=replan), now).cost_parts["cancellations"] == 14


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("price", "shifts", "cost"), [(1.25, 1, 5.75), (2.25, 4, 8)])
def test_idle_shifts_stay_only_if_cancelling_is_dearer_than_their_work(method, price, shifts, cost):
    """One shift meets the demand. Each of the four costs 2."""
    replan = Replan(earlier=[shift(0), shift(0), shift(4), shift(5)], cancel_cost=price)
    limit = 0.3 if method == "lns" else 30
    result = solve(TWO_DAYS.replace(replan=replan), method=method, threads=1, time_limit=limit)
    assert (len(result.shifts), result.cost) == (shifts, cost)
    assert result.bound <= cost


def replanned(first, seed):
    problem = with_random_replan(first, solve(first, threads=1).shifts, seed)
    price = random.Random(seed).choice([0.7, 3.1, 20])
    quieter = [
        activity.replace(
            demand=[people * (t % 3 == seed % 3) for t, people in enumerate(activity.demand)]
        )
        for activity in problem.activities
    ]
    return problem.replace(activities=quieter, replan=problem.replan.replace(cancel_cost=price))


@pytest.mark.parametrize("seed", SEEDS)
def test_days_have_the_brute_force_optimum_in_every_exact_method(seed):
    problem = replanned(random_staff_day(seed, named=seed % 2 == 0), seed)
    best = optimum(problem)
    for method in sorted(set(METHODS) - {"lns"}):
        assert_proves(problem, best, method=method)


@pytest.mark.parametrize("seed", SEEDS)
def test_rosters_have_the_brute_force_optimum(seed):
    problem = replanned(random_staff_week(seed), seed)
    best = optimum(problem)
    for method in ("hybrid", "cpsat"):
        assert_proves(problem, best, method=method)
