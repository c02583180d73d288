import datetime

import numpy as np
import pytest

from shiftloom import Activity, InputError, Problem, Result, Segment, Shift, ShiftType
from shiftloom.model.clock import UNLIMITED, Clock, duration_seconds, duration_text
from shiftloom.model.cover import cover_of, people_at_work

HOURS = Clock(periods=24, seconds=3600)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("15min", 900), ("5h45", 20_700), ("1.5 Hours", 5400), ("1d 2h", 93_600), ("1h 30s", 3630)],
)
def test_durations_are_read_and_written(text, seconds):
    assert duration_seconds(text) == duration_seconds(duration_text(seconds)) == seconds


@pytest.mark.parametrize(
    "text", ["", "4", "-1h", "1,5h", "4:30", "1h5", "5h75", "1h 1h", "3ms", "h"]
)
def test_a_doubtful_duration_is_refused(text):
    with pytest.raises(InputError, match="is not a duration"):
        duration_seconds(text)


def test_a_range_of_durations_is_rounded_inwards():
    assert HOURS.span(("90min", "4h30")) == (2, 4)
    assert HOURS.span((3, None)) == (3, UNLIMITED)
    with pytest.raises(InputError, match="no whole number of 1h periods"):
        HOURS.span(("10min", "50min"))


def test_windows_and_opening_hours_may_pass_midnight():
    assert np.flatnonzero(HOURS.within(("22:00", "01:00"), range(24))).tolist() == [0, 1, 22, 23]
    assert np.flatnonzero(HOURS.inside([("22:30", "01:00")])).tolist() == [0, 23]
    assert np.flatnonzero(HOURS.inside([("22:30", "01:00")], wholly=False)).tolist() == [0, 22, 23]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"work": 4.5}, "work: 4.5 needs a unit"),
        ({"work": ["5h", "4h"]}, "work: the least, 5h, is above the most, 4h"),
        ({"work": {"mn": 1}}, "work.mn: unknown key; did you mean 'min'?"),
        ({"start": ["09:00", 40]}, "start: give both ends as times of day"),
        ({"start": "25:00"}, "start: '25:00' is not a time of day"),
        ({"count": True}, "count: must be a whole number"),
        ({"cost": float("nan")}, "cost: must be a number from 0"),
        ({"change_needs_pause": "no"}, "change_needs_pause: must be a valid boolean"),
        ({"name": "a\x9b31m"}, "name: 'a\\x9b31m' has a control character"),
        ({"name": "a\ud800"}, "name: 'a\\ud800' has a control character"),
    ],
    ids=range(10),
)
def test_a_bad_field_is_named_with_its_cause(fields, message):
    with pytest.raises(InputError) as caught:
        ShiftType(**{"name": "day", **fields})
    assert str(caught.value).startswith(message)


def test_fields_take_the_forms_that_programs_hold():
    assert Activity(name="a", demand=np.array([1.0, 2.0])).demand == (1, 2)
    assert ShiftType(name="a", start=datetime.time(9, 30)).start == ("09:30", "09:30")
    with pytest.raises(InputError, match="demand: period 1: must be a whole number"):
        Activity(name="a", demand=[1, 1.5])


def test_cover_is_closed_outside_opening_hours_and_wraps_on_a_cycle():
    problem = Problem(
        period="6h",
        cyclic=True,
        open=["18:00", "12:00"],
        activities=[Activity(name="a", demand=[2, 0, 0, 0], max_cover=3, over_cost=0.5)],
        shift_types=[ShiftType(name="any")],
    )
    cover, people = cover_of(problem), people_at_work(problem, [Shift([Segment("a", 3, 5)])])
    assert (cover.most.tolist(), people.tolist()) == ([[3, 3, 0, 3]], [[1, 0, 0, 1]])
    assert cover.cost(people).tolist() == [[11, 0, 0, 1.5]]


@pytest.mark.parametrize(("cost", "bound", "gap"), [(200, 150, 0.25), (0, 0, 0), (None, 1, None)])
def test_the_gap_is_a_share_of_the_cost(cost, bound, gap):
    assert Result("unknown", cost, bound, 0).gap == gap
