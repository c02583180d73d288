"""Employees and tasks: what they mean to the plain check, and what is refused."""

import pytest

from shiftloom import (
    Activity,
    Employee,
    InputError,
    Problem,
    Segment,
    Shift,
    ShiftType,
    Task,
    check,
    load_problem,
    save_problem,
)
from shiftloom.model.problem import is_linked
from shiftloom.rules.compile import compile_problem
from tests.support.staff_brute_force import assert_proves, optimum, random_staff_day


def week(tasks=(), days=7, cyclic=False, **person):
    return Problem(
        name="week",
        period="1h",
        periods=24 * days,
        weekday="Mon",
        cyclic=cyclic,
        activities=[Activity(name=name, demand=0, cost=0) for name in ("till", "floor")],
        shift_types=[ShiftType(name=name, length=(1, 8)) for name in ("day", "night")],
        employees=[{"name": "e1", **person}, {"name": "e2"}],
        tasks=tasks,
    )


def shift(day, start, end, job="till", who="e1"):
    return Shift([Segment(job, 24 * (day - 1) + start, 24 * (day - 1) + end)], "day", who)


def faults(problem, *shifts):
    return [violation.message for violation in check(problem, shifts).violations]


TWO_DAYS = shift(1, 14, 22), shift(2, 6, 10)


@pytest.mark.parametrize(
    ("person", "expected"),
    [
        ({"available": ["06:00", "22:00"], "min_rest": "8h", "total_work": "12h"}, None),
        ({"available": ["14:00", "10:00"], "most_days_in_a_row": 2, "days_off": ["Wed"]}, None),
        ({"pieces": [("Mon 14:00", "22:00"), ("day 2 06:00", "10:00")]}, None),
        ({"skills": ["floor"]}, "e1 lacks the skill for till at Mon 14:00"),
        ({"shift_types": ["night"]}, "e1 may not work day shifts"),
        ({"available": ["06:00", "21:30"]}, "e1 is not available at Mon 21:00"),
        ({"unavailable": ["day 2 09:30", "11:00"]}, "e1 is not available at Tue 09:00"),
        ({"unavailable": ["Sun 20:00", "Mon 15:00"]}, "e1 is not available at Mon 14:00"),
        ({"days_off": [2]}, "e1 is not available at Tue 06:00"),
        ({"days_off": ["Tue"]}, "e1 is not available at Tue 06:00"),
        ({"min_rest": "8h30"}, "e1 rests 8h before the shift at Tue 06:00; the least is 9h"),
        ({"total_work": {"max": "11h"}}, "e1 works 12h in all; the most is 11h"),
        ({"total_work": {"min": "13h"}}, "e1 works 12h in all; the least is 13h"),
        ({"shifts": 3}, "e1 works 2 shifts; the least is 3"),
        ({"shifts": 1}, "e1 works 2 shifts; the most is 1"),
        ({"most_days_in_a_row": 1}, "e1 works 2 days in a row from Mon; the most is 1"),
        ({"pieces": [(14, 22)]}, "e1 works Tue 06:00 to Tue 10:00, which is not a piece"),
    ],
)
def test_each_rule_of_a_person(person, expected):
    assert next(iter(faults(week(**person), *TWO_DAYS)), None) == expected


def test_rules_that_need_no_field():
    assert faults(week(), shift(1, 1, 3), shift(1, 9, 11)) == [
        "e1 starts 2 shifts on Mon; the most is 1"
    ]
    assert faults(week(), shift(1, 22, 28), shift(2, 3, 6)) == ["e1 is on two shifts at Tue 03:00"]
    assert faults(week(), shift(1, 1, 3, who=None)) == ["names no employee"]
    assert "unknown employee 'E1'; did you mean 'e1'" in faults(week(), shift(1, 1, 3, who="E1"))[0]
    assert faults(week(must_work=True)) == ["e1 works 0 shifts; the least is 1"]


def test_rest_and_days_in_a_row_wrap_round_a_cyclic_week():
    ends = shift(1, 6, 10), shift(7, 14, 22)
    assert faults(week(min_rest="11h", most_days_in_a_row=1), *ends) == []
    assert faults(week(cyclic=True, min_rest="11h", most_days_in_a_row=1), *ends) == [
        "e1 rests 8h before the shift at Mon 06:00; the least is 11h",
        "e1 works 2 days in a row from Sun; the most is 1",
    ]


def test_wages_and_preferences_are_paid_by_the_hour():
    wishes = [{"cost": 2, "during": ["20:00", "07:00"]}, {"cost": 9, "activity": "floor"}]
    problem = week(wage=10, preferences=wishes).replace(period="30min")
    parts = check(problem, [shift(1, 38, 44)]).cost_parts  # 19:00 to 22:00
    assert (parts["wages"], parts["preferences"]) == (30, 4)


TASKS = (
    Task(name="count", length="2h", window=("Mon 09:00", "17:00"), miss_cost=7),
    Task(name="order", length="1h", after=["count"], skill="keys"),
)


def test_tasks_are_ordered_across_people():
    problem, count = week(TASKS, skills=["keys"]), shift(1, 9, 11, "count", "e2")
    assert faults(problem, count, shift(1, 11, 12, "order")) == []
    assert faults(problem, count, shift(1, 10, 11, "order")) == [
        "the task order at Mon 10:00 must follow count, which ends at Mon 11:00"
    ]
    assert "must follow count, which is not done" in faults(problem, shift(1, 9, 10, "order"))[0]
    assert faults(problem) == ["the task order must be done, and is not"]
    assert check(problem, []).cost == 7


@pytest.mark.parametrize(
    ("shifts", "message"),
    [
        ([shift(1, 16, 18, "count")], "is outside its window, Mon 09:00 to Mon 17:00"),
        ([shift(1, 9, 10, "count")], "count at Mon 09:00 lasts 1h; the least is 2h"),
        ([shift(1, 9, 11, "count"), shift(1, 9, 11, "count", "e2")], "is done 2 times"),
    ],
)
def test_each_rule_of_a_task(shifts, message):
    (fault,) = faults(week(TASKS[:1]), *shifts)
    assert message in fault


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"skills": ["til"]}, r"employees\['e1'\].skills: 'til' .* did you mean 'till'"),
        ({"name": "e2"}, "the name 'e2' is used twice"),
        ({"days_off": ["Funday"]}, "'Funday' is not a day"),
        ({"available": ["9", "17"]}, "'9' is not a time"),
        ({"available": ["day 3 09:00", "day 2 09:00"]}, "is not after the start"),
        ({"pieces": [(0, 4), (3, 6)]}, "two pieces overlap at Mon 03:00"),
        ({"pieces": ["Mon 09:10", "12:00"]}, "is not made of whole 1h periods"),
        ({"pieces": [(160, 170)]}, "does not fit in the horizon"),
        ({"pieces": [(0, 4)], "min_rest": 3}, "min_rest: cannot go with `pieces`"),
        ({"preferences": [{"cost": 1, "activity": "tea"}]}, r"preferences\[0\].activity: 'tea'"),
        ({"tasks": [{"name": "t", "length": "90min"}]}, "length: no whole number of 1h periods"),
        ({"tasks": [{"name": "till", "length": 1}]}, "cannot have the name of an activity"),
        ({"tasks": [{"name": "t", "length": 1, "after": ["t"]}]}, "form a circle"),
        ({"tasks": [{"name": "t", "length": 1, "window": ["09:00", "17:00"]}]}, "name the day"),
    ],
)
def test_bad_fields_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        week(**fields)


def test_weekdays_need_a_first_weekday():
    with pytest.raises(InputError, match="days_off: 'Sun' needs the problem's `date`"):
        week(days_off=["Sun"]).replace(weekday=None)


def test_staff_and_tasks_survive_a_file(tmp_path):
    wish = {"cost": 2, "during": ["Sat 00:00", "24:00"]}
    problem = week(
        TASKS, skills=["keys"], days_off=[2, "Sun"], total_work={"max": "9h"}, preferences=[wish]
    )
    save_problem(problem, tmp_path / "p.toml")
    assert load_problem(tmp_path / "p.toml") == problem == Problem(**problem.model_dump())


def test_what_links_shifts():
    assert not is_linked(week(days=1, must_work=True, min_rest="11h"))
    assert all(map(is_linked, [week(), week(TASKS, days=1), week(days=1, total_work=4)]))


def test_people_are_alike_by_meaning_and_not_by_spelling():
    problem = week(days=1, skills=["floor", "till"], available=[(0, 12), (12, 24)])
    problem = problem.replace(employees=[*problem.employees, Employee(name="e3", wage=1)])
    groups = [kind.people for kind in compile_problem(problem).kinds]
    assert groups == [("e1", "e2")] * 2 + [("e3",)] * 2


@pytest.mark.parametrize("seed", range(24))
def test_hybrid_is_exact_on_a_mixed_staff(seed):
    problem = random_staff_day(seed)
    assert assert_proves(problem, optimum(problem)).method == "hybrid"
