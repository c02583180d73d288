import datetime

import numpy as np
import pytest

from shiftloom import Activity, Employee, InputError, Problem, Segment, Shift, ShiftType, check
from shiftloom.model.problem import timeline_of
from shiftloom.model.table_days import with_table_days

SUNDAY = datetime.date(2027, 3, 7)


def problem_of(periods=48, period="1h", demand=1, closed=(), person=None, **fields):
    return Problem(
        period=period,
        periods=periods,
        activities=[Activity(name="till", demand=demand, closed=closed)],
        shift_types=[ShiftType(name="any")],
        employees=[] if person is None else [Employee(name="P1", **person)],
        **fields,
    )


def faults(problem, *spans):
    shifts = [Shift([Segment("till", *span)], employee="P1") for span in spans]
    return [violation.message for violation in check(problem, shifts).violations]


@pytest.mark.parametrize(
    ("fields", "runs", "calendar"),
    [
        ({"start": "11:00"}, [(0, 24), (1, 24)], [0, 1]),
        ({"start": "11:00", "day_start": "11:00", "cyclic": True}, [(0, 24), (1, 24)], [0, 1]),
        ({"start": "11:00", "day_start": "00:00"}, [(0, 13), (1, 24), (2, 11)], [0, 1, 2]),
        ({"start": "11:00", "day_start": "24:00"}, [(0, 13), (1, 24), (2, 11)], [0, 1, 2]),
        ({"start": "02:00", "day_start": "05:00"}, [(0, 3), (1, 24), (2, 21)], [-1, 0, 1]),
        # A cycle's two partial days are one.
        (
            {"start": "11:00", "day_start": "00:00", "cyclic": True},
            [(0, 13), (1, 24), (0, 11)],
            [0, 1],
        ),
        (
            {"start": "02:00", "day_start": "05:00", "cyclic": True},
            [(0, 3), (1, 24), (0, 21)],
            [1, 0],
        ),
        # The period from 23:30 starts in the old day, so no day is partial.
        ({"start": "00:30", "day_start": "00:00", "cyclic": True}, [(0, 24), (1, 24)], [0, 1]),
    ],
)
def test_periods_fall_into_days(fields, runs, calendar):
    timeline = timeline_of(problem_of(**fields))
    assert timeline.day_of(np.arange(48)).tolist() == [day for day, n in runs for _ in range(n)]
    assert [timeline.calendar_day(day) for day in range(timeline.days)] == calendar


@pytest.mark.parametrize("day", [2, "Mon", "2027-03-08", datetime.date(2027, 3, 8)])
@pytest.mark.parametrize(
    ("fields", "periods"),
    [
        ({"start": "11:00"}, range(24, 48)),
        ({"start": "11:00", "day_start": "00:00"}, range(13, 37)),
        ({"start": "02:00", "day_start": "05:00"}, range(27, 48)),
        ({"start": "02:00", "day_start": "05:00", "cyclic": True}, [0, 1, 2, *range(27, 48)]),
        # The period from 23:30 on Sunday lies partly in Monday.
        ({"start": "11:30", "day_start": "00:00"}, range(12, 37)),
    ],
)
def test_a_day_has_the_date_on_which_it_begins(day, fields, periods):
    timeline = timeline_of(problem_of(date=SUNDAY, **fields))
    assert np.flatnonzero(timeline.on_days([day])).tolist() == list(periods)


def test_the_two_partial_days_of_a_cycle_allow_one_shift():
    week = {"periods": 168, "start": "11:00", "day_start": "00:00", "weekday": "Mon", "person": {}}
    assert faults(problem_of(**week), (0, 2), (164, 166)) == []
    assert faults(problem_of(**week, cyclic=True), (0, 2), (164, 166)) == [
        "P1 starts 2 shifts on Mon; the most is 1"
    ]


@pytest.mark.parametrize(
    ("fields", "label"),
    [
        ({}, "day 2"),
        ({"weekday": "sunday"}, "Mon"),
        ({"weekday": "Sun", "periods": 200}, "Mon (day 2)"),
        ({"date": SUNDAY}, "Mon 2027-03-08"),
    ],
)
def test_messages_name_days_as_the_problem_does(fields, label):
    assert faults(problem_of(person={"unavailable": [(25, 26)]}, **fields), (25, 26), (30, 31)) == [
        f"P1 is not available at {label} 01:00",
        f"P1 starts 2 shifts on {label}; the most is 1",
    ]


def test_weekdays_need_no_date():
    person = {"days_off": ["Sat"], "unavailable": ["Fri 09:00", "10:00"]}
    problem = problem_of(weekday="Fri", person=person)
    assert faults(problem, (10, 24)) == []
    assert faults(problem, (8, 12)) == ["P1 is not available at Fri 09:00"]
    assert faults(problem, (20, 25)) == ["P1 is not available at Sat 00:00"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"weekday": "Mo"}, "weekday: 'Mo' is not a weekday"),
        ({"weekday": "Mon", "date": SUNDAY}, "weekday: 2027-03-07 is a Sunday"),
        ({"day_start": "5am"}, "day_start: '5am' is not a time of day"),
        ({"weekday": "Mon", "person": {"days_off": [SUNDAY]}}, "needs the problem's `date`;"),
    ],
)
def test_bad_days_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        problem_of(**fields)


@pytest.mark.parametrize(
    ("fields", "day_start"),
    [
        # A shop that opens late on its first day; and one that does not, where nothing changes.
        ({"start": "11:00", "periods": 28, "closed": [(4, 20)]}, "00:00"),
        ({"start": "09:00", "periods": 32, "closed": [(8, 24)]}, None),
        # A bar that opens at 20:00 and then at 17:00, and closes at 01:00 and then at 03:00.
        ({"start": "20:00", "periods": 31, "closed": [(5, 21)]}, "03:00"),
        ({"start": "20:00", "periods": 31, "demand": [1] * 5 + [0] * 16 + [1] * 10}, "03:00"),
        ({"start": "00:00", "open": [("18:00", "02:00")]}, "02:00"),
        # One night is one day.
        ({"start": "20:00", "periods": 10}, None),
        # Round the clock; a quiet hour or an afternoon's closure is no nightly closure.
        ({"start": "06:00"}, "00:00"),
        ({"start": "06:00", "demand": ([1] * 21 + [0, 1, 1]) * 2}, "00:00"),
        ({"start": "06:00", "closed": [("13:00", "16:00")]}, "00:00"),
        ({"start": "06:00", "day_start": "07:00"}, "07:00"),
    ],
)
def test_a_tables_days_follow_the_calendar_or_the_nightly_closure(fields, day_start):
    assert with_table_days(problem_of(**fields)).day_start == day_start
