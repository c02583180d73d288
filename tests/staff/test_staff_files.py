"""Staff lists, task instances and calendars."""

import datetime
import random
import runpy
from dataclasses import replace

import icalendar
import openpyxl
import pytest

from shiftloom import (
    Activity,
    Employee,
    InputError,
    Problem,
    Segment,
    Shift,
    ShiftType,
    check,
    load_problem,
    solve,
)
from shiftloom.formats.exports.calendar import file_names, require_calendars, write_calendars
from shiftloom.formats.saved.result_json import shifts_to_list
from shiftloom.formats.table_options import TableOptions
from shiftloom.formats.tables.staff_list import with_staff
from tests.support.benchmarks import FOLDER, needs_benchmarks

WEEK = Problem(
    period="30min",
    periods=7 * 48,
    date=datetime.date(2026, 3, 2),
    activities=[Activity(name=name, demand=1) for name in ("till", "floor")],
    shift_types=[ShiftType(name="day", length=(2, 16))],
)
CASHIER = Employee(
    name="Caissière 1",
    skills=["till", "floor"],
    available=[("09:00", "17:30"), ("sat 22:00", "sun 06:00")],
    wage=14.5,
    total_work=(None, "2250min"),
    must_work=True,
)


def read(tmp_path, data, notes=None):
    (path := tmp_path / "staff.csv").write_bytes(data.encode() if isinstance(data, str) else data)
    return with_staff(WEEK, path, TableOptions(), ([] if notes is None else notes).append).employees


@pytest.mark.parametrize(
    "data",
    [
        "name,skills,available,wage,max_hours,must_work\n"
        "Caissière 1,till; floor,09:00-17:30; Sat 22:00-Sun 06:00,14.5,37.5,yes\n",
        "Staff in March\r\n\r\nEmployee;Skills;Available;Wage;Max hours;Must work\r\n"
        " Caissière 1 ;TILL, Floor;9:00 AM - 5:30 PM, Sat 10pm to Sun 6am;14,5;37:30;X\r\n".encode(
            "utf-16"
        ),
    ],
    ids=["clean", "as saved"],
)
def test_a_list_is_read_however_it_was_saved(tmp_path, data):
    assert read(tmp_path, data) == (CASHIER,)


def test_a_workbook_gives_numbers_dates_and_durations(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "days_off", "min_rest", "max_shifts", "preferences"])
    book.active.append([17, datetime.date(2026, 3, 4), datetime.timedelta(hours=11), 4, "Sun = 2"])
    book.save(tmp_path / "staff.xlsx")
    (person,) = with_staff(WEEK, tmp_path / "staff.xlsx", TableOptions()).employees
    wish = {"cost": 2, "during": ["Sun 00:00", "24:00"]}
    assert person == Employee(
        name="17", days_off=["2026-03-04"], min_rest="11h", shifts={"max": 4}, preferences=[wish]
    )


def test_dates_are_read_in_any_clear_form_and_a_total_is_left_out(tmp_path):
    (person,) = read(
        tmp_path, "name,days_off\ne\xa01,4 Mar 2026; 2026/03/05; 2\nTotal\n", notes := []
    )
    assert (person.name, person.days_off) == ("e 1", ("2026-03-04", "2026-03-05", "2"))
    assert notes == ["Row 3 of the staff list was taken for a total, and left out."]


def test_a_column_that_is_not_used_is_told(tmp_path):
    read(tmp_path, "name,phone\ne1,123\n", notes := [])
    assert notes == ["The staff list's column 'phone' is not used."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wage\n3\n", "has no row of headings with a column called 'name'"),
        ("name,wage\n", "has no employees"),
        ("name,skils\ne1,till\n", "row 1: 'skils' is not a known column; did you mean 'skills'"),
        ("name,wage\ne1,3\nE1,4\n", "row 3: 'E1' is also in row 2"),
        ("name,wage\n,3\n", "row 2, name: is required"),
        ("name,wage\ne1,high\n", "row 2, wage: 'high' is not a number"),
        ("name,wage\ne1,3,5\ne2,4\n", "row 2: '5' has no heading above it"),
        ("name,skills\ne1,til\n", "row 2, skills: 'til' is unknown; did you mean 'till'"),
        ("name,available\ne1,9:00\n", "row 2, available: '9:00' is not a range of times"),
        (
            "name,days_off\ne1,3/4/2026\n",
            "row 2, days_off: '3/4/2026' may have the day or the month",
        ),
        ("name,days_off\ne1,46085\n", "row 2, days_off: there is no day 46085"),
        ("name,days_off\ne1,someday\n", "row 2, days_off: 'someday' is not a"),
        ("name\ne1\n---\n", "row 3, name: '---' is not a name"),
        ("name,min_hours,max_hours\ne1,9,8\n", "row 2, min_hours and max_hours: the least"),
        ("name,must_work\ne1,maybe\n", "row 2, must_work: must be yes or no"),
    ],
)
def test_a_bad_list_names_the_row_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"staff.csv: {message}"):
        read(tmp_path, text)


def test_a_calendar_holds_one_persons_shifts_in_wall_clock_time(tmp_path):
    problem = WEEK.replace(employees=[CASHIER, Employee(name="e2")])
    night = Shift([Segment("till", 44, 48), Segment("floor", 48, 52)], "day", CASHIER.name)
    own, idle = write_calendars(problem, [night], tmp_path / "out")
    (event,) = icalendar.Calendar.from_ical(own.read_bytes()).events
    assert (str(event.start), str(event.end)) == ("2026-03-02 22:00:00", "2026-03-03 02:00:00")
    assert event["description"] == "22:00-00:00 till\n00:00-02:00 floor"
    assert (
        own.name == "Caissière-1.ics" and not icalendar.Calendar.from_ical(idle.read_bytes()).events
    )


def test_calendar_files_have_safe_and_distinct_names():
    people = [Employee(name=name) for name in ("../a", "A", "con", "???")]
    names = file_names(WEEK.replace(employees=people)).values()
    assert list(names) == ["a.ics", "A-2.ics", "con_.ics", "employee.ics"]


def test_calendars_need_names_and_a_date(tmp_path):
    with pytest.raises(InputError, match="need named staff"):
        require_calendars(WEEK, tmp_path)
    with pytest.raises(InputError, match="need the problem's `date`"):
        require_calendars(WEEK.replace(employees=[{"name": "e1"}], date=None), tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4 1 EMPL 1\n1 0 4\n", "ends before the skills of e0"),
        ("4 1 EMPL 1\n1 0 x\n", "line 2: expected a whole number for the pieces of e0, not 'x'"),
        ("4 1 EMPL 0\nTASK 0", "line 2: expected ACT"),
    ],
)
def test_a_bad_task_instance_names_the_place(tmp_path, text, message):
    (tmp_path / "instance").write_text(text)
    with pytest.raises(InputError, match=message):
        load_problem(tmp_path / "instance")


@needs_benchmarks
@pytest.mark.parametrize("name", ["PV_20_5_5_96_1_2", "PF_20_5_50_672_1_2"])
def test_the_plain_check_agrees_with_the_benchmarks_own(name):
    verifier, path = runpy.run_path(str(FOLDER / "verify.py")), FOLDER / "tasks" / name
    problem, rng, verdicts = load_problem(path), random.Random(0), set()
    shifts = solve(problem, gap=1, threads=1).shifts
    jobs = [job.name for job in (*problem.activities, problem.tasks[0])]
    for _ in range(25):
        place = rng.randrange(len(shifts))
        runs = list(shifts[place].segments)
        at = rng.choice([n for n, run in enumerate(runs) if run.activity != "break"])
        runs[at] = replace(runs[at], activity=rng.choice(jobs))
        changed = [*shifts[:place], replace(shifts[place], segments=runs), *shifts[place + 1 :]]
        checked = check(problem, changed)
        try:
            theirs = verifier["tasks_cost"](path, shifts_to_list(changed))
        except verifier["Invalid"]:
            theirs = None
        assert theirs == (checked.cost if checked.legal else None)
        verdicts.add(checked.legal)
    assert verdicts == {True, False}
