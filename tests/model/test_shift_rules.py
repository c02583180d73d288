"""Grids, windows, days, opening hours, split shifts, pay, the cap on activities and skills that
must be present: tiny problems whose optima are argued by hand. A person short costs 10."""

import datetime

import pytest

from shiftloom import (
    Activity,
    Employee,
    InputError,
    Pause,
    Presence,
    Problem,
    Shift,
    ShiftType,
    check,
    explain,
    load_problem,
    save_problem,
    solve,
)
from shiftloom.model.problem import open_periods
from tests.support import brute_force, staff_brute_force
from tests.support.brute_force import spelt
from tests.support.random_problems import random_problem, with_calendar_rules, with_presence


def day(demand, rules=None, **fields):
    """Hours from 09:00 unless told. Each hour of work costs 1."""
    demands = demand if isinstance(demand, dict) else {"till": demand}
    return Problem(
        **{"period": "1h", "start": "09:00"} | fields,
        activities=[Activity(name=name, demand=own) for name, own in demands.items()],
        shift_types=[ShiftType(name="day", **rules or {})],
    )


def week(rules=None, **fields):
    """One period a day from Monday 1 March 2027, and demand for 1, 2, ... 7 people."""
    days = {"period": "1d", "start": "00:00", "date": datetime.date(2027, 3, 1)}
    return day([1, 2, 3, 4, 5, 6, 7], {"length": 1} | (rules or {}), **days | fields)


def lunch(**fields):
    return {"work": 2, "pauses": [Pause(name="lunch", count=1, length=2, **fields)]}


def keys(demand, rule, rules=None, **fields):
    """Only P1 has a key, and costs 4 an hour more than P2."""
    people = [Employee(name="P1", wage=4), Employee(name="P2", skills=["till"])]
    presence = [Presence(skill="key", **rule)]
    return day(demand, rules, employees=people, presence=presence, **fields)


AWAY_AT_NOON = [Employee(name="P1", unavailable=["10:00", "12:00"])]
PAID = [Employee(name="P1", wage=2)]
THREE_JOBS = {"till": [1, 0, 0, 1], "floor": [0, 1, 0, 0], "stock": [0, 0, 1, 0]}
ROUND_MIDNIGHT = {"period": "6h", "start": "00:00", "cyclic": True}

OPTIMA = {
    # Demand at 11:00 alone. Grids count from midnight, so the shift is 10-12, or 11-15.
    "start grid": (lambda: day([0, 0, 1, 0, 0, 0], {"start_grid": "2h"}), 2),
    "end grid": (lambda: day([0, 0, 1, 0, 0, 0], {"end_grid": "5h"}), 4),
    # 09:00 and 13:00 are met directly, and 11:00 by going on from 09:00: 3 + 1 hours.
    "windows": (lambda: day([1, 0, 1, 0, 1], {"start": [["09:00"], ["12:00", "13:00"]]}), 4),
    # 13 people are wanted at the weekend, and 15 before it.
    "days": (lambda: week({"days": "Sat-Sun"}), 13 + 150),
    "a date left out": (lambda: week({"except_days": ["2027-03-03"]}), 25 + 30),
    # The shift from 18:00 on the only day wraps round to 06:00, and is still Friday's.
    "days on a cycle": (
        lambda: day([1, 0, 0, 1], {"length": 2, "days": "Fri"}, weekday="Fri", **ROUND_MIDNIGHT),
        2,
    ),
    # Closed on Tuesday the 2nd and on Sunday, when 2 + 7 are wanted.
    "opening hours": (
        lambda: week(open={"Mon-Sat": ["00:00", "24:00"], "2027-03-02": "closed"}),
        19 + 90,
    ),
    # P1 is away between the two hours of demand, which only a split shift allows.
    "split": (lambda: day([1, 0, 0, 1], lunch(off_duty=True), employees=AWAY_AT_NOON), 2),
    "not split": (lambda: day([1, 0, 0, 1], lunch(), employees=AWAY_AT_NOON), 20),
    # Two hours of work cost 2, and the wage is paid for 4 hours, or for 2h30.
    "paid pause": (lambda: day([1, 0, 0, 1], lunch(paid=True), employees=PAID), 2 + 8),
    "counts as": (lambda: day([1, 0, 0, 1], lunch() | {"counts_as": "2h30"}, employees=PAID), 7),
    # One person works four hours, one of them on an activity that needs nobody then.
    "two activities": (lambda: day(THREE_JOBS, {"most_activities": 2}, staff=1), 4 + 10),
    # P2 may not work alone, so P1 works both hours at 5, and P2 joins in the second.
    "a key holder": (lambda: keys([1, 2], {}), 11),
    # P1 works the first hour at 5, and P2 the other two.
    "a key holder to open": (lambda: keys([1, 1, 1], {"during": ["09:00", "10:00"]}), 7),
    # Without demand nobody need come, unless the rule asks for someone in any case.
    "nobody present": (lambda: keys([0, 0], {}), 0),
    "someone in any case": (lambda: keys([0, 0], {"least": 1}), 10),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_an_optimum_by_hand(name, tmp_path):
    make, cost = OPTIMA[name]
    for suffix in ("toml", "json"):
        save_problem(make(), tmp_path / f"saved.{suffix}")
        assert load_problem(tmp_path / f"saved.{suffix}") == make()
    for method in ("hybrid", "compact", "cpsat"):
        result = solve(make(), method=method, gap=0, threads=1)
        assert (result.status, result.cost) == ("optimal", pytest.approx(cost)), method


@pytest.mark.parametrize("seed", range(7))
def test_calendar_rules_against_brute_force(seed):
    problem = with_calendar_rules(random_problem(seed, cyclic=seed % 2 == 0), seed)
    if seed % 3 == 0:
        problem = problem.replace(open={"Sun": ["22:00", "01:00"], "other": ["02:00", "12:00"]})
    best = brute_force.optimum(problem)
    others = ("hybrid-plain", "compact", "regular", "grammar", "implicit", "enumerate", "cpsat")
    for method in ("hybrid", others[seed % len(others)]):
        staff_brute_force.assert_proves(problem, best, method=method)


@pytest.mark.parametrize("seed", range(12))
def test_presence_and_split_shifts_against_brute_force(seed):
    make = staff_brute_force.random_staff_week if seed > 8 else staff_brute_force.random_staff_day
    problem = with_presence(make(seed), seed)
    problem = problem if seed > 8 else problem.replace(cyclic=seed % 3 == 0)
    best = staff_brute_force.optimum(problem)
    for method in ("hybrid", "cpsat"):
        staff_brute_force.assert_proves(problem, best, method=method)


@pytest.mark.parametrize(
    ("name", "word", "start", "message"),
    [
        ("start grid", ["till"], 2, "starts at 11:00; it must start on a grid of 2h"),
        ("end grid", ["till"], 2, "ends at 12:00; it must end on a grid of 5h"),
        ("windows", ["till"], 1, "starts at 10:00; it must start at 09:00, or from 12:00 to 13:00"),
        ("days", ["till"], 4, "starts on Fri 2027-03-05, which is not a day for day shifts"),
        (
            "two activities",
            [*THREE_JOBS],
            0,
            "works 3 activities (till, floor, stock); the most is 2",
        ),
        (
            "a key holder",
            ["till"] * 2,
            0,
            "none of those present from 09:00 to 11:00 has the skill key",
        ),
    ],
)
def test_check_speaks_the_planners_words(name, word, start, message):
    shift = Shift(spelt(word, start).segments, employee="P2")
    assert [fault.message for fault in check(OPTIMA[name][0](), [shift]).violations] == [message]


@pytest.mark.parametrize(
    ("pause", "counted", "legal"),
    [({}, None, True), ({"off_duty": True}, None, False), ({}, ["till"], False)],
)
def test_a_key_holder_at_lunch_is_present_unless_off_duty_or_work_alone_counts(
    pause, counted, legal
):
    rules = {"pauses": [Pause(name="lunch", count=(0, 1), **pause)]}
    problem = keys([1, 1, 1], {"activities": counted}, rules)
    first, second = spelt(["till", "lunch", "till"]), spelt(["till"], 1)
    shifts = [Shift(first.segments, "day", "P1"), Shift(second.segments, "day", "P2")]
    assert check(problem, shifts).legal == legal


def test_late_hours_go_with_the_day_on_which_they_begin_and_the_narrowest_key_wins():
    hours = {"Mon-Sun": ["06:00", "12:00"], "Sun": ["18:00", "06:00"], "day 2": []}
    problem = day([1] * 28, weekday="Mon", open=hours, **ROUND_MIDNIGHT)
    by_day = ["".join(map(str, own)) for own in open_periods(problem).reshape(7, 4).astype(int)]
    assert by_day == ["1100", "0000", "0100", "0100", "0100", "0100", "0001"]


def needed(problem, **fields):
    activities = [a.replace(min_cover=a.demand) for a in problem.activities]
    return problem.replace(activities=activities, **fields)


@pytest.mark.parametrize(
    ("make", "line"),
    [
        (lambda: day([1, 0], {"start_grid": "2h"}), "day shifts start on a grid of 2h"),
        (lambda: day([0, 1], {"end_grid": "2h"}), "day shifts end on a grid of 2h"),
        (
            lambda: day([1, 0, 0], {"start": [["10:00"], ["11:00"]]}),
            "each day shift must start at 10:00, or at 11:00",
        ),
        (
            lambda: day([1], {"days": "Sat-Sun"}, weekday="Mon"),
            "day shifts start only on these days: Sat-Sun",
        ),
        (
            lambda: day([1], {"except_days": ["Mon"]}, weekday="Mon"),
            "no day shift starts on these days: Mon",
        ),
        (
            lambda: day([1], weekday="Mon", open={"Mon": [], "other": ["09:00", "17:00"]}),
            "the opening hours are on Mon at no time; on other days from 09:00 to 17:00",
        ),
        (
            lambda: day(THREE_JOBS, {"most_activities": 2}, staff=1),
            "the most different activities in each day shift is 2",
        ),
        (
            lambda: keys([1, 1], {}, {"length": 1}),
            "at least one of those present must have the skill key",
        ),
    ],
)
def test_explain_names_the_rule(make, line):
    explanation = explain(needed(make()))
    assert explanation.status == "infeasible"
    assert line in explanation.conflict


SPLIT_IN_ONE = [ShiftType(name="a", **lunch(off_duty=True)), ShiftType(name="b", **lunch())]
BOTH = {"most_activities": 1, "time_per_activity": {"till": 1, "floor": 1}}


@pytest.mark.parametrize(
    ("make", "place", "cause"),
    [
        (lambda: day([1], {"start_grid": 0}), "start_grid", "must be above 0"),
        (lambda: day([1], {"end_grid": "1h"}, start="09:15"), "end_grid", "no period ends"),
        (lambda: day([1], {"start_grid": "2h", "start": "09:00"}), "start_grid", "lies in `start`"),
        (lambda: day([1], {"start": ["06:00", "14:00", "22:00"]}), "start", "a list of its own"),
        (lambda: day([1], {"days": "Sat"}), "days", "needs the problem's `date` or `weekday`"),
        (lambda: week({"days": ["Caturday"]}), "days", "is not a day"),
        (lambda: week({"days": []}), "days", "names no day"),
        (lambda: week({"days": "Sat", "except_days": "Fri-Sun"}), "except_days", "leaves no day"),
        (lambda: week(open={"Mon-Wed": [], "Wed-Fri": []}), "open.Wed-Fri", "'Mon-Wed' names too"),
        (lambda: week(open={"Sat": [0, 4]}), "open.Sat", "are times"),
        (lambda: week(open=[["Sat 10:00", "16:00"]]), "open", "as a table"),
        (lambda: day([1], open={"2027-03-01": []}), "open", "needs the problem's `date`"),
        (
            lambda: day([1]).replace(shift_types=SPLIT_IN_ONE),
            "pauses['lunch']",
            "off duty in another",
        ),
        (lambda: day([1], {"most_activities": 0}), "most_activities", "at least 1"),
        (lambda: day(THREE_JOBS, BOTH), "most_activities", "asks for till, floor"),
        (lambda: keys([1], {"activities": ["til"]}), "presence[0].activities", "mean 'till'"),
        (lambda: keys([1], {"least": 0}), "least", "at least 1"),
        (
            lambda: keys([1], {}).replace(employees=[Employee(name="P2", skills=["till"])]),
            "presence[0].skill",
            "no employee has 'key'",
        ),
        (lambda: solve(keys([1], {}).replace(employees=())), "presence", "needs `employees`"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused(make, place, cause):
    with pytest.raises(InputError) as caught:
        make()
    assert caught.value.place.endswith(place)
    assert cause in caught.value.cause
