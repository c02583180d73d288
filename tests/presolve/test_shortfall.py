"""Counting proofs: each kind on a case argued by hand, and all of them against brute force."""

import math

import pytest

from shiftloom import Activity, Employee, Pattern, Pause, Problem, ShiftType, explain
from shiftloom.model.problem import clock_of
from shiftloom.model.shift_type import longest_shift, shortest_shift, work_limits
from shiftloom.presolve.shortfall import find_shortfall
from tests.support import brute_force, staff_brute_force
from tests.support.random_problems import random_problem

EIGHT_HOURS = [ShiftType(name="day", length="8h")]


def ward(least, people=0, types=EIGHT_HOURS, period="8h", others=(), **person):
    """`least` is the hard demand for `floor`; days begin at 06:00 on a Monday."""
    staff = [Employee(name=f"P{n + 1}", **person) for n in range(people)]
    return Problem(
        period=period,
        start="06:00",
        weekday="Mon",
        activities=[
            Activity(name="floor", demand=least, min_cover=least),
            Activity(name="desk", demand=0),
        ],
        shift_types=types,
        employees=[*staff, *others],
    )


def one_more(problem):
    if not problem.employees:
        return problem.replace(staff=problem.staff + 1)
    return problem.replace(employees=[*problem.employees, Employee(name="Extra")])


@pytest.mark.parametrize(
    ("problem", "asked", "on_offer"),
    [
        (
            ward([0, 0, 0, 2, 0, 0], 1, others=[Employee(name="Off", days_off=["Tue"])]),
            "floor needs at least 2 people at Tue 06:00",
            "at most 1 can be there",
        ),
        (
            ward([6, 6, 3] * 7, 20, shifts={"max": 5}),
            "floor needs at least 105 shifts in all",
            "the 20 people can work at most 100 shifts",
        ),
        (  # 20h hold two shifts of 8h.
            ward([1, 0, 0] * 5, 2, total_work={"max": "20h"}),
            "floor needs at least 5 shifts in all",
            "the 2 people can work at most 4 shifts",
        ),
        (
            ward([1, 0, 0] * 3, 1, shifts=(0, 2), others=[Employee(name="D", skills=["desk"])]),
            "floor needs at least 3 shifts in all",
            "the 1 person with the skill can work at most 2 shifts",
        ),
        (
            ward([1, 0, 0] * 3).replace(staff=2),
            "floor needs at least 3 shifts in all",
            "there may be at most 2 shifts",
        ),
        (
            ward([2] * 8, 2, [ShiftType(name="a", length=(4, 8))], "1h", total_work=(0, 7)),
            "floor needs at least 16h of work in all",
            "the 2 people can work at most 14h",
        ),
        (
            ward([0, 0, 0, 1, 1, 1], 2),
            "floor needs at least 3 shifts on Tue",
            "the 2 people can work at most 2 shifts then",
        ),
        (
            ward([1, 1, 0] * 3 + [0] * 12, 2, most_days_in_a_row=2),
            "floor needs at least 6 shifts from Mon to Wed",
            "the 2 people can work at most 4 shifts then, given their most days in a row",
        ),
        (  # Whoever works Monday's afternoon or night has not rested 16h by Tuesday's morning.
            ward([0, 1, 1, 1, 0, 0], 2, min_rest="16h"),
            "floor needs at least 3 shifts from Mon 14:00 to Tue 14:00",
            "the 2 people can work only one each, with 16h of rest between shifts",
        ),
    ],
)
def test_too_few_for_a_hard_demand(problem, asked, on_offer):
    assert find_shortfall(problem) == (asked, on_offer)
    assert find_shortfall(one_more(problem)) is None


@pytest.mark.parametrize(
    ("person", "asked", "on_offer"),
    [
        (
            {"total_work": ("9h", "15h")},
            "P1 must work 9h to 15h in all",
            "a shift has 8h of work, and no number of them up to 7 adds up to that",
        ),
        (
            {"shifts": 6, "most_days_in_a_row": 2},
            "P1 must work at least 6 shifts",
            "P1 has room for at most 5 shifts",
        ),
        (  # A shift and its rest take two days, so the starts are on days 1, 3, 5 and 7.
            {"total_work": {"min": "40h"}, "min_rest": "40h"},
            "P1 must work at least 40h in all",
            "P1 has room for at most 4 shifts, with 32h of work",
        ),
        (
            {"must_work": True, "available": ["09:00", "16:00"]},
            "P1 must work at least 1 shift",
            "P1 has room for no shift",
        ),
    ],
)
def test_a_contract_that_no_shifts_add_up_to(person, asked, on_offer):
    assert find_shortfall(ward([0] * 168, 1, period="1h", **person)) == (asked, on_offer)


def test_a_language_limits_the_work_in_a_shift():
    types = [ShiftType(name="pair", language=Pattern("floor floor"))]
    assert find_shortfall(ward([0] * 6, 1, types, "1h", total_work=2)) is None
    assert "a shift has 2h" in str(find_shortfall(ward([0] * 6, 1, types, "1h", total_work=1)))


def test_pauses_are_not_work():
    types = [ShiftType(name="day", length=4, pauses=[Pause(name="tea", count=1)])]
    assert find_shortfall(ward([1] * 4, 0, types, "1h").replace(staff=1)) == (
        "floor needs at least 4h of work in all",
        "1 shift can give at most 3h",
    )


def test_a_hard_demand_in_closed_time():
    problem = ward([0, 1, 0], 3).replace(open=["06:00", "14:00"])
    assert find_shortfall(problem) == (
        "floor needs at least 1 person at 14:00",
        "it is closed then",
    )


def test_explain_gives_the_count_in_place_of_a_long_list():
    explanation = explain(ward([6, 6, 3] * 7, 20, shifts={"max": 5}, min_rest="11h"))
    assert str(explanation).splitlines() == [
        "There is no legal schedule, since these cannot all hold:",
        "  - floor needs at least 105 shifts in all",
        "  - the 20 people can work at most 100 shifts",
    ]
    assert (explanation.by_counting, explanation.minimal) == (True, False)


def test_what_is_proved_of_a_roster_is_true():
    problems = map(staff_brute_force.random_tight_roster, range(100))
    proved = [problem for problem in problems if find_shortfall(problem)]
    assert len(proved) > 30
    assert {staff_brute_force.optimum(problem) for problem in proved} == {math.inf}


@pytest.mark.parametrize("seed", range(12))
def test_outlines_hold_every_shift_and_proofs_are_true_under_every_plain_rule(seed):
    problem = random_problem(seed, cyclic=seed % 3 == 0)
    clock, names = clock_of(problem), {activity.name for activity in problem.activities}
    for rules in problem.shift_types:
        least, most = work_limits(rules, clock)
        for shift in brute_force.legal_shifts(problem, rules):
            assert least <= sum(s.length for s in shift.segments if s.activity in names) <= most
            length = shift.end - shift.start
            assert shortest_shift(rules, clock) <= length <= longest_shift(rules, clock)
    first, *others = problem.activities
    hard = problem.replace(activities=[first.replace(min_cover=first.demand), *others])
    assert find_shortfall(hard) is None or brute_force.optimum(hard) == math.inf
