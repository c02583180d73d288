"""Proofs by counting, for people who have rules across days."""

import random

import pytest

from shiftloom import check
from shiftloom.model.cover import people_at_work
from shiftloom.model.problem import people_of
from shiftloom.presolve.shortfall import find_shortfall
from tests.staff.test_rules_by_hand import workplace
from tests.support.random_rosters import daily_choices, random_roster_problem


def all_required(problem, demand=None):
    (activity,) = problem.activities
    least = activity.demand if demand is None else demand
    return problem.replace(activities=[activity.replace(min_cover=least)])


@pytest.mark.parametrize(
    ("rule", "offer"),
    [
        ({"work": {"max": "40h"}, "per": "week"}, "at most 10 shifts"),
        ({"shifts": {"max": 5}, "per": "week"}, "at most 10 shifts"),
        ({"shifts": {"max": 4}, "per": "7 days"}, "at most 8 shifts"),
    ],
)
def test_limits_for_each_week_add_up(rule, offer):
    fortnight = "EEEEEE.EEEEE.."
    assert offer in find_shortfall(all_required(workplace(fortnight, {"rules": [rule]}))).on_offer
    soft = workplace(fortnight, {"rules": [{**rule, "cost": 1}]})
    assert find_shortfall(all_required(soft)) is None


def test_no_count_rules_out_the_cover_of_a_full_legal_roster():
    judged = 0
    for seed in range(60):
        problem = random_roster_problem(seed, 9, ["work", "shifts", "rest"][seed % 3])
        rng, shifts = random.Random(seed), []
        slots = [day[1:] for person in people_of(problem) for day in daily_choices(problem, person)]
        broken = len(check(problem, []).violations)
        for shift in map(rng.choice, filter(None, slots)):
            if (count := len(check(problem, [*shifts, shift]).violations)) <= broken:
                shifts, broken = [*shifts, shift], count
        if not broken:
            judged += 1
            assert find_shortfall(all_required(problem, people_at_work(problem, shifts)[0])) is None
    assert judged > 30
