"""Paid pauses, split shifts, named contracts, overtime and fair shares, totalled by hand."""

import datetime
import io

import pytest
from icalendar import Calendar
from rich.console import Console

from shiftloom import Problem, Segment, Shift, check, write_report, write_roster
from shiftloom.formats.exports.calendar import write_calendars
from shiftloom.report import terminal
from shiftloom.report.view import View
from tests.support.planned import result_of

PAUSES = [
    {"name": "tea", "count": "any", "paid": True},
    {"name": "away", "count": "any", "off_duty": True},
]
OVERTIME = {"work": {"max": "8h"}, "per": "week", "cost": 5}


@pytest.fixture(scope="module")
def result():
    """In each of two weeks, P1 works 8 hours and is paid for 9. P2 works once, for 4."""
    problem = Problem(
        period="1h",
        periods=14 * 24,
        date=datetime.date(2027, 3, 1),
        activities=[{"name": "till", "demand": 0, "cost": 0}],
        shift_types=[{"name": "day", "pauses": PAUSES}],
        contracts=[{"name": "student", "wage": 10, "rules": [OVERTIME], "cost_if_used": 7}],
        employees=[{"name": name, "contract": "student"} for name in ("P1", "P2")],
        fairness=[{"of": "shifts", "cost": 1}],
    )
    split = [("till", 9, 11), ("tea", 11, 12), ("till", 12, 14), ("away", 14, 17), ("till", 17, 21)]
    shifts = [
        Shift([Segment(name, start + at, end + at) for name, start, end in split], "day", "P1")
        for at in (0, 7 * 24)
    ]
    return result_of(problem, [*shifts, Shift([Segment("till", 33, 37)], "day", "P2")])


def page_of(result, write, folder):
    write(result, folder / "page.html")
    return (folder / "page.html").read_text(encoding="utf-8")


def test_pay_and_contracts_count_paid_hours_week_by_week(result):
    people = result.table("people")
    assert (people["hours"], people["paid_hours"], people["pay"]) == ([16, 4], [18, 4], [180, 40])
    assert (people["most_hours"], people["outside_contract"]) == ([8, 8], [2, 0])
    assert (people["per"][0], people["contract"][0]) == ("week", "student")
    assert result.table("shifts")["pause_hours"] == [1, 1, 0]
    assert result.table("segments")["kind"][1:4] == ["pause", "activity", "off duty"]


def test_the_report_says_what_each_new_part_of_the_cost_is_for(result, tmp_path):
    page = page_of(result, write_report, tmp_path)
    for text in ("student ≤ 8 a week (+2)", "People used", "Uneven shares", "<td>2 (due 1.5)</td>"):
        assert text in page
    assert page.count("<td>5</td></tr>") == 2


def test_the_roster_shows_two_spells_and_no_prices(result, tmp_path):
    page = page_of(result, write_roster, tmp_path)
    assert "09:00-14:00, 17:00-21:00" in page and ">Paid<" in page
    assert "away" not in page and "Overtime" not in page and "student" not in page


def test_the_terminal_leaves_the_gap_blank_and_names_the_overtime(result):
    console, view = Console(file=io.StringIO(), width=50), View(result.problem, result.shifts)
    terminal.print_chart(console, view)
    terminal.print_soft_breaches(console, view)
    terminal.print_costs(console, check(result.problem, result.shifts).cost_parts)
    text = console.file.getvalue()
    assert "09:00-14:00, 17:00-21:00 TTTT..TTTT      TTTTTTTT" in text and "away" not in text
    assert text.count("At a price of 5: P1 ") == 2
    assert "wages 220" in text and "overtime and soft rules 10, people used 14" in text


def test_a_calendar_leaves_the_person_free_between_spells(result, tmp_path):
    path = write_calendars(result.problem, result.shifts, tmp_path)[0]
    events = Calendar.from_ical(path.read_bytes()).walk("vevent")
    assert [(event.start.hour, event.end.hour) for event in events] == [(9, 14), (17, 21)] * 2
    assert len({event["uid"] for event in events}) == 4
