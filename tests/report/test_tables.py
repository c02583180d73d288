import datetime
import math
from dataclasses import replace

import pytest

from shiftloom import Activity, InputError, Problem, Result, Segment, Shift, ShiftType, load_problem
from shiftloom.model.calls import Calls
from shiftloom.report.tables import TABLES
from tests.report.small_shop import small_shop
from tests.support.planned import AWKWARD_NAMES, awkward_result, busy_result, result_of


def rows(result, name, *headings):
    table = result.table(name)
    return list(zip(*(table[heading] for heading in headings), strict=True))


def test_shifts_and_their_segments():
    shop = small_shop()
    assert rows(shop, "shifts", "employee", "weekday", "start", "end", "hours", "pause_hours") == [
        ("P1", "Fri", "09:00", "17:00", 7, 1),
        ("P1", "Sun", "09:00", "17:00", 8, 0),
        ("P2", "Sat", "22:00", "02:00", 4, 0),
    ]
    assert rows(shop, "segments", "shift", "date", "activity", "kind")[-2] == (
        2,
        datetime.date(2027, 3, 7),
        "bank run",
        "task",
    )


def test_cover_and_shortages():
    shop = small_shop()
    cover = rows(shop, "cover", "activity", "time", "demand", "at_work", "short", "spare")
    assert (cover[12], cover[72 + 15]) == (
        ("till", "12:00", 1, 0, 1, 0),
        ("floor", "15:00", 0, 1, 0, 1),
    )
    assert rows(shop, "shortages", "day", "start", "end", "short_hours") == [
        (1, "12:00", "13:00", 1),
        (1, "15:00", "17:00", 2),
        (2, "09:00", "17:00", 8),
        (3, "16:00", "17:00", 1),
    ]


def test_people_against_their_contracts():
    shop = small_shop()
    assert rows(shop, "people", *list(shop.table("people"))[:7]) == [
        ("P1", 2, 15, 10, 20, 258.75, 0),
        ("P2", 1, 4, None, 8, 48, 0),
        ("P3", 0, 0, None, None, 0, 0),
    ]
    swapped = [replace(s, employee="P1" if s.employee == "P2" else "P2") for s in shop.shifts]
    assert replace(shop, shifts=swapped).table("people")["outside_contract"] == [-6, 7, 0]


def test_a_shift_counts_for_the_day_of_its_start_and_cover_for_its_own():
    assert rows(small_shop(), "days", "weekday", "hours", "short_hours", "spare_hours", "pay") == [
        ("Fri", 7, 3, 2, 120.75),
        ("Sat", 4, 8, 2, 48),
        ("Sun", 8, 1, 2, 138),
    ]
    by_night = rows(small_shop(day_start="06:00"), "days", "weekday", "spare_hours")
    assert by_night == [("Thu", 0), ("Fri", 2), ("Sat", 4), ("Sun", 0)]


def erlang_c(load, agents, patience):
    """The textbook's sum."""
    if agents <= load:
        return 0
    queued = load**agents / math.factorial(agents) * agents / (agents - load)
    waiting = queued / (queued + sum(load**k / math.factorial(k) for k in range(agents)))
    return 1 - waiting * math.exp((load - agents) * patience)


@pytest.mark.parametrize(("people", "shrinkage"), [(14, 0), (11, 0), (10, 0), (0, 0), (25, 0.5)])
def test_the_service_level_is_that_of_erlang_c(people, shrinkage):
    """100 calls of 3 minutes in half an hour are 10 erlangs, and 20 calls are 2."""
    target = {"answer_seconds": 20, "service_level": 0.8, "shrinkage": shrinkage}
    calls = Calls(offered=[100, 20, 0], handle_seconds=180, **target)
    problem = Problem(
        period="30min",
        activities=[Activity(name="phone", demand=[14, 4, 0], calls=calls)],
        shift_types=[ShiftType(name="day")],
    )
    result = result_of(problem, [Shift([Segment("phone", 0, 3)])] * people)
    agents = [12, 13] if shrinkage else [people]
    busy, calm = (sum(erlang_c(a, n, 1 / 9) for n in agents) / len(agents) for a in (10, 2))
    assert result.table("cover")["service_level"] == pytest.approx([busy, calm, None])
    overall = (100 * busy + 20 * calm) / 120
    assert rows(result, "days", "calls", "service_level") == [(120, pytest.approx(overall))]
    shown = f"<dt>Service level</dt><dd>{math.floor(overall * 1000) / 10:g}%"
    assert shown in result._repr_html_()


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_every_table_makes_a_data_frame(library):
    frame = pytest.importorskip(library).DataFrame
    for name in TABLES:
        for result in (small_shop(), busy_result(0), awkward_result()):
            assert list(frame(result.table(name)).columns) == list(small_shop().table(name))
    assert frame(small_shop().table("shifts"))["pay"].sum() == 306.75
    assert list(frame(awkward_result().table("people"))["employee"]) == AWKWARD_NAMES


def test_a_table_that_cannot_be_made_is_refused():
    with pytest.raises(InputError, match="did you mean 'shifts'"):
        small_shop().table("shift")
    with pytest.raises(InputError, match="no schedule"):
        Result("unknown", None, None, 0, problem=small_shop().problem).table("cover")
    with pytest.raises(InputError, match="pass it to load_result"):
        replace(small_shop(), problem=None).table("cover")


def test_calls_and_weekdays_reach_the_tables_from_a_demand_file(tmp_path):
    lines = [f"{day},{time},100" for day in ("Fri", "Sat") for time in ("09:00", "09:30")]
    (path := tmp_path / "calls.csv").write_text("\n".join(["day,time,phone", *lines]))
    target = {"handle_time": "3min", "service_level": 0.8, "answer_within": "20s"}
    problem = load_problem(path, [ShiftType(name="day")], **target)
    result = result_of(problem, [Shift([Segment("phone", 0, 2)])] * 14)
    assert rows(result, "days", "weekday", "calls", "service_level") == [
        ("Fri", 200, pytest.approx(erlang_c(10, 14, 1 / 9))),
        ("Sat", 200, 0),
    ]
