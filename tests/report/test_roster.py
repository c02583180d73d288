"""The roster, on a page and in the workbook, and `check`, which prints it again."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from shiftloom import Segment, Shift, load_schedule, save_problem, save_result, write_roster
from shiftloom.cli.main import main
from tests.report.conftest import pages_of
from tests.report.small_shop import small_shop
from tests.support.planned import AWKWARD_NAMES, awkward_result, busy_result, result_of


def cells(page):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(".roster tr").evaluate_all(script)


def workbook(result, folder):
    save_result(result, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def test_the_staff_see_times_roles_pauses_days_off_and_totals_and_no_money(opened):
    shop = replace(small_shop(), notes=("A wage is high.",))
    page = opened(shop, write_roster)
    assert cells(page) == [
        ["Person", "Fri 5 Mar", "Sat 6 Mar", "Sun 7 Mar", "Hours"],
        [
            "P1",
            "09:00-17:00 till 15:00 floor 12:00 lunch",
            "off",
            "09:00-17:00 till 16:00 bank run",
            "15",
        ],
        ["P2", "off", "22:00-02:00 floor", "off", "4"],
        ["P3", "off", "off", "off", "0"],
        ["Shifts", "1", "1", "1", ""],
        ["Hours", "7", "4", "8", "19"],
    ]
    assert "lunch 1h" in page.inner_text("body")
    source = re.sub(r"(?s)<style>.*?</style>", "", page.content())
    private = rf"(?i)wage|pay|cost|bound|gap|feasible|hybrid|17\.25|258\.75|{shop.cost:g}"
    assert not re.search(private, source)


def test_the_manager_also_sees_contracts_pay_and_shortages(opened):
    rows = cells(opened(small_shop()))
    assert [row[-3:] for row in rows[:4]] == [
        ["Hours", "Contract", "Pay"],
        ["15", "10-20", "258.75"],
        ["4", "≤ 8", "48.00"],
        ["0", "", "0.00"],
    ]
    assert rows[-1][:5] == ["Hours short", "3", "8", "1", "12"]


def test_a_week_is_one_sheet_and_needs_no_sideways_scrolling_on_a_phone(opened):
    page = opened(busy_result(7 * 16, activities=2, days=7, named=True), write_roster)
    assert pages_of(page, "A4") == pages_of(page, "Letter") == 1
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_month_has_a_sheet_for_each_week_and_totals_by_person(opened):
    month = busy_result(60, activities=2, days=30, named=True)
    assert pages_of(opened(month, write_roster)) == 5
    assert "<h2>People</h2>" in month._repr_html_()


def test_awkward_names_stay_text(opened, tmp_path):
    page = opened(awkward_result(), write_roster)
    assert page.locator("script").count() == 0
    assert page.title() == AWKWARD_NAMES[0]
    due = [[name, f"00:00-03:00 {name}"] for name in AWKWARD_NAMES]
    assert [row[:2] for row in cells(page)[1:-2]] == due
    book = workbook(awkward_result(), tmp_path)
    for sheet in ("Roster", "People"):
        names = book[sheet]["A"][1 : len(AWKWARD_NAMES) + 1]
        assert [(c.value, c.data_type) for c in names] == [(name, "s") for name in AWKWARD_NAMES]


def test_the_workbook_opens_on_the_roster_and_totals_each_person(tmp_path):
    book = workbook(small_shop(), tmp_path)
    assert book.sheetnames == ["Roster", "Shifts", "People", "Days", "Cover", "Summary"]
    assert list(book.active.values)[1] == (
        "P1",
        "09:00-17:00 till\n15:00 floor; 12:00 lunch",
        "off",
        "09:00-17:00 till\n16:00 bank run",
        15,
    )
    assert [row[:7] for row in book["People"].values][:2] == [
        ("employee", "shifts", "hours", "least hours", "most hours", "pay", "outside contract"),
        ("P1", 2, 15, 10, 20, 258.75, 0),
    ]


def test_a_shift_after_midnight_stands_under_its_working_day_and_names_its_own(tmp_path):
    problem = small_shop(day_start="06:00").problem.replace(tasks=())
    problem = problem.replace(employees=problem.employees[2:])
    result = result_of(problem, [Shift([Segment("till", 25, 29)], "day", "P3")])
    by_day = dict(zip(*list(workbook(result, tmp_path).active.values)[:2], strict=True))
    assert (by_day["Fri 5 Mar"], by_day["Sat 6 Mar"]) == ("Sat 6 Mar 01:00-05:00 till", "off")


def test_weekdays_without_dates_reach_every_output(tmp_path):
    shop = small_shop(date=None, weekday="Fri")
    book = workbook(shop, tmp_path)
    assert next(book.active.values) == ("Person", "Fri", "Sat", "Sun", "Hours")
    assert [list(book[sheet].values)[-1][-1] for sheet in ("Shifts", "Cover")] == ["Sat", "Sun"]
    assert "till, Sat, 09:00-17:00" in shop._repr_html_()
    assert not re.search(r"Day \d", shop._repr_html_())
    save_result(shop, path := tmp_path / "plan.csv")
    rows = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert {(row["day"], row["weekday"]) for row in rows} == {
        ("1", "Fri"),
        ("2", "Sat"),
        ("3", "Sun"),
    }
    assert load_schedule(path, shop.problem) == shop.shifts


@pytest.fixture
def check_edited(tmp_path, monkeypatch):
    """Changes cells of the exported shift of P2, and checks the workbook."""
    monkeypatch.chdir(tmp_path)
    save_problem(small_shop().problem, "shop.toml")

    def run(edits, *flags):
        book = workbook(small_shop(), tmp_path)
        for column, value in edits.items():
            book["Shifts"][f"{column}8"] = value
        book.save("plan.xlsx")
        return main(["check", "shop.toml", "plan.xlsx", *flags])

    return run


OUTPUTS = ("--report", "a.html", "--roster", "b.html", "--out", "c.xlsx", "--calendars", "ics")


def test_check_reprints_an_edited_schedule_and_claims_no_proof(check_edited):
    assert check_edited({"B": "P3"}, *OUTPUTS, "--time-zone", "Asia/Tokyo") == 0
    report = Path("a.html").read_text("utf-8")
    assert "a cheaper one may exist" in report
    assert not re.search("Proved bound|<h2>Search|costs less", report)
    assert openpyxl.load_workbook("c.xlsx").active["C4"].value == "22:00-02:00 floor"
    assert "DTSTART;TZID=Asia/Tokyo:20270306T220000" in Path("ics/P3.ics").read_text()
    assert "Draft" not in Path("b.html").read_text("utf-8")


@pytest.mark.parametrize("edits", [{"B": "P9"}, {"B": None}, {"D": "2028-01-01"}, {"G": "tea"}])
def test_an_illegal_schedule_is_printed_as_one_and_not_exported(check_edited, edits, capsys):
    assert check_edited(edits, *OUTPUTS) == 1
    assert ">not legal<" in Path("a.html").read_text("utf-8")
    roster = Path("b.html").read_text("utf-8")
    assert "Draft" in roster and "22:00-02:00" in roster
    assert "c.xlsx: not written" in capsys.readouterr().err
    assert not Path("c.xlsx").exists() and not Path("ics").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "plan.xlsx"], "is an input"),
        (["--report", "a.html", "--roster", "a.html"], "named for two outputs"),
        (["--time-zone", "Asia/Tokyo"], "needs --calendars"),
    ],
)
def test_outputs_that_would_lose_something_are_refused(check_edited, flags, message, capsys):
    assert check_edited({}, *flags) == 2
    assert message in capsys.readouterr().err


def test_a_cycle_starts_on_its_first_weekday_and_a_long_shift_names_both_its_days(tmp_path):
    problem = small_shop(date=None, weekday="Fri", cyclic=True, day_start="06:00").problem
    problem = problem.replace(tasks=(), employees=problem.employees[2:])
    result = result_of(problem, [Shift([Segment("till", 8, 44)], "day", "P3")])
    head, row = list(workbook(result, tmp_path).active.values)[:2]
    assert (head[1:4], row[1]) == (("Fri", "Sat", "Sun"), "Fri, 08:00 to Sat, 20:00\ntill")
