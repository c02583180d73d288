"""A result is redone for a new calendar only where the calendar has a say."""

import pytest

from shiftloom import Activity, Employee, Problem, ShiftType
from shiftloom.study.inputs import fingerprint

TWO_DAYS = Problem(
    period="6h",
    weekday="Mon",
    activities=[Activity(name="till", demand=[1] * 8)],
    shift_types=[ShiftType(name="day", work=1)],
)


@pytest.mark.parametrize(
    ("employees", "change", "counts"),
    [
        ([], {"weekday": None, "day_start": "06:00"}, False),
        ([Employee(name="P1")], {"weekday": None}, False),
        ([Employee(name="P1")], {"day_start": "06:00"}, True),
        ([Employee(name="P1", days_off=["tue"])], {"weekday": "Tue"}, True),
    ],
)
def test_the_calendar_counts_where_it_has_a_say(employees, change, counts):
    problem = TWO_DAYS.replace(employees=employees)
    assert (fingerprint(problem) != fingerprint(problem.replace(**change))) == counts
