"""The plain check and cost of whole schedules with anonymous staff."""

import pytest

from shiftloom import Activity, Problem, Segment, Shift, ShiftType, check

TILL = Activity(name="till", demand=[1, 2, 0, 1], cost=1, under_cost=10, over_cost=3)
SHORT, LONG = ShiftType(name="short", length=2, cost=5), ShiftType(name="long", cost=7)
PROBLEM = Problem(period="1h", start="09:00", activities=[TILL], shift_types=[SHORT, LONG])


def shift(start, end, type=None):
    return Shift([Segment("till", start, end)], type)


def test_the_cost_is_split_into_its_parts():
    checked = check(PROBLEM, [shift(0, 3)])
    assert checked.legal and checked.cost == 33
    assert checked.cost_parts == {"work": 3, "under": 20, "over": 3, "shifts": 7}


def test_a_shift_with_no_type_takes_the_cheapest_that_it_fits():
    checked = check(PROBLEM, [shift(0, 2), shift(0, 3), shift(0, 2, "long")])
    assert [judged.type for judged in checked.shifts] == ["short", "long", "long"]


def test_a_wrapped_shift_covers_the_start_of_a_cycle():
    assert check(PROBLEM.replace(cyclic=True), [shift(3, 6)]).cost_parts["under"] == 10
    assert (
        str(check(PROBLEM, [shift(3, 6)]).violations[0]) == "shift 1: does not fit in the horizon"
    )


def test_an_unknown_type_gets_the_nearest_name():
    (violation,) = check(PROBLEM, [shift(0, 2), shift(0, 2, "shrot")]).violations
    assert str(violation) == "shift 2: has the unknown type 'shrot'; did you mean 'short'?"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"staff": 1}, "there are 2 shifts for 1 staff"),
        ({"shift_types": [SHORT.replace(count=3)]}, "there are 2 short shifts; the least is 3"),
        ({"shift_types": [SHORT.replace(count=1)]}, "there are 2 short shifts; the most is 1"),
        (
            {"activities": [TILL.replace(min_cover=1)]},
            "till at 12:00 has 0 at work; the least is 1",
        ),
        ({"activities": [TILL.replace(max_cover=1)]}, "till at 10:00 has 2 at work; the most is 1"),
        ({"open": ["10:00", "13:00"]}, "till at 09:00 has 1 at work while it is closed"),
    ],
)
def test_each_limit_on_the_whole_schedule(changes, message):
    checked = check(PROBLEM.replace(**changes), [shift(0, 2), shift(1, 3)])
    assert list(map(str, checked.violations)) == [message]
