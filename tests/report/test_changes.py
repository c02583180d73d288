"""A re-plan says what changed, and says the same in every output."""

import csv
import datetime
import io
import json
import random
from collections import Counter

import openpyxl
import pytest
from rich.console import Console

from shiftloom import (
    Activity,
    Employee,
    Pause,
    Problem,
    Replan,
    Segment,
    Shift,
    ShiftType,
    check,
    load_schedule,
    save_result,
    write_report,
    write_roster,
)
from shiftloom.report.terminal import print_changes
from shiftloom.report.view import View
from tests.support.planned import result_of

SHOP = Problem(
    period="1h",
    periods=48,
    date=datetime.date(2027, 3, 1),
    activities=[Activity(name="till", demand=0), Activity(name="floor", demand=0)],
    shift_types=[ShiftType(name="day", pauses=[Pause(name="lunch", count="any")])],
)


def shift(start, end, employee=None, activity="till", lunch=None):
    edges = [start, end] if lunch is None else [start, lunch, lunch + 1, end]
    return Shift(map(Segment, (activity, "lunch", activity), edges, edges[1:]), "day", employee)


def replanned(earlier, now, names=(), **fields):
    staff = [Employee(name=name) for name in names]
    return result_of(SHOP.replace(employees=staff, replan=Replan(earlier=earlier, **fields)), now)


def said(result, most=None):
    console = Console(file=io.StringIO())
    print_changes(console, View(result.problem, result.shifts), most)
    return [line.strip() for line in console.file.getvalue().splitlines()]


@pytest.fixture(scope="module")
def named():
    earlier = [shift(9, 17, "P1", lunch=12), shift(33, 37, "P1"), shift(9, 13, "P2")]
    earlier += [shift(33, 36, "P2"), shift(14, 16, "Left", "deli")]
    now = [shift(9, 17, "P1", lunch=13), shift(9, 13, "P2"), shift(33, 38, "P2", "floor")]
    return replanned(earlier, [*now, shift(33, 37, "<P3>")], ["P2", "P1", "<P3>"])


def test_the_terminal_tells_each_person_in_the_order_of_the_staff_list(named):
    assert said(named) == [
        "Since the earlier schedule: 2 shifts changed, 1 new and 2 cancelled, for 4 people; "
        "1 unchanged.",
        "P2, Tue 2 Mar: 09:00-12:00 is now 09:00-14:00 floor.",
        "P1, Mon 1 Mar: 09:00-17:00 till, 12:00-13:00 lunch is now "
        "09:00-17:00 till, 13:00-14:00 lunch.",
        "P1, Tue 2 Mar: 09:00-13:00 till is cancelled.",
        "<P3>, Tue 2 Mar: 09:00-13:00 till is new.",
        "Left, Mon 1 Mar: 14:00-16:00 deli is cancelled.",
    ]
    assert said(named, 2)[-1] == "and 3 more changes"


def test_the_table_says_what_differs_and_by_how_many_hours(named):
    table = named.table("changes")
    assert table["change"] == ["changed", "changed", "cancelled", "new", "cancelled"]
    assert table["differs_in"] == ["hours, activities", "pauses", None, None, None]
    assert table["shift"] == [3, 1, None, 4, None]
    assert table["hours_gained"] == [2, 0, -4, 4, -2]
    assert (table["was_end"][0], table["end"][0], table["weekday"][0]) == ("12:00", "14:00", "Tue")


@pytest.mark.parametrize("write", [write_report, write_roster])
def test_the_pages_list_and_mark_the_changes(named, write, tmp_path):
    write(named, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<td>&lt;P3&gt;</td><td>Tue 2 Mar</td><td>new</td><td></td><td>09:00-13:00 till" in page
    assert page.count('class="news">changed<') == 2
    assert page.count('class="news">new<') == page.count("off (cancelled)") == 1


def test_the_exports_hold_the_changes_and_still_read_back(named, tmp_path):
    for suffix in ("json", "csv", "xlsx"):
        save_result(named, path := tmp_path / f"plan.{suffix}")
        assert load_schedule(path, named.problem) == named.shifts
    listed = json.loads((tmp_path / "plan.json").read_text())["changes"]
    assert [(c["employee"], c["shift"]) for c in listed[1:3]] == [("P1", 1), ("P1", None)]
    assert listed[2]["was"]["segments"] == [{"activity": "till", "start": 33, "end": 37}]
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert [row["change"] for row in rows] == [*["changed"] * 3, "", "changed", "new"]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [cell.value for cell in book["Changes"]["A"]][1:] == ["P2", "P1", "P1", "<P3>", "Left"]
    assert book["Roster"]["C3"].value == "off (cancelled)"


def test_anonymous_shifts_are_paired_by_their_hours_and_counted():
    earlier = [shift(6, 12), shift(6, 12), shift(14, 20), shift(10, 12), shift(8, 16)]
    now = [shift(15, 20), shift(8, 16), shift(6, 13), shift(6, 13), shift(30, 34)]
    assert said(replanned(earlier, now))[1:] == [
        "Mon 1 Mar: 2\N{MULTIPLICATION SIGN} 06:00-12:00 is now 06:00-13:00 till.",
        "Mon 1 Mar: 10:00-12:00 till is cancelled.",
        "Mon 1 Mar: 14:00-20:00 is now 15:00-20:00 till.",
        "Tue 2 Mar: 06:00-10:00 till is new.",
    ]


def test_a_shift_under_way_goes_on_as_the_one_with_its_past():
    result = replanned([shift(8, 12), shift(9, 18)], [shift(8, 18), shift(9, 12)], before=10)
    assert result.table("changes")["start"] == result.table("changes")["was_start"]


def test_nothing_is_said_without_an_earlier_schedule_and_little_without_a_change():
    plain = result_of(SHOP, [shift(9, 12)])
    assert said(plain) == [] and plain.table("changes")["change"] == []
    assert said(replanned([shift(9, 12)], [shift(9, 12)])) == [
        "Since the earlier schedule: nothing has changed."
    ]


@pytest.mark.parametrize("seed", range(10))
def test_the_changes_shown_are_the_ones_paid_for(seed):
    rng, names = random.Random(seed), ["P1", "P2", "P3"] * (seed % 2)

    def schedule():
        duties = [(name, day) for name in names or [None] * 3 for day in (0, 24)]
        return [shift(day + rng.randint(8, 9), day + 12, n) for n, day in rng.sample(duties, 4)]

    result = replanned(schedule(), schedule(), names, change_cost=1, cancel_cost=1)
    kinds = Counter(result.table("changes")["change"])
    parts = check(result.problem, result.shifts).cost_parts
    assert parts["changes"] == kinds["new"] + kinds["changed"]
    assert parts["cancellations"] == kinds["cancelled"]
