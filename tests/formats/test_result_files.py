import csv
import datetime
import json
import random
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from shiftloom import (
    Activity,
    InputError,
    Pause,
    Problem,
    Result,
    Segment,
    Shift,
    ShiftType,
    check,
    load_result,
    load_schedule,
    save_result,
)
from tests.support.planned import AWKWARD_NAMES, awkward_result, busy_result, result_of

HEADER = "shift,employee,type,start,end,activity\n"


def problem_of(**horizon):
    return Problem(
        activities=[Activity(name="till", demand=1)],
        shift_types=[ShiftType(name="day", pauses=[Pause(name="lunch", count="any")])],
        **{"period": "30min", "periods": 16, "start": "09:00", **horizon},
    )


def read(tmp_path, text, problem=None, name="edited.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return load_schedule(tmp_path / name, problem or problem_of())


def test_json_holds_the_fixed_keys_and_the_whole_result(tmp_path):
    result = replace(busy_result(3), stats={"candidates": np.int64(3)}, notes=("A note.",))
    save_result(result, path := tmp_path / "result.JSON")
    data, first = json.loads(path.read_text()), result.shifts[0].segments[0]
    assert (data["format"], data["status"], data["cost"]) == (1, "feasible", result.cost)
    assert (data["bound"], data["seconds"], data["stats"]) == (result.bound, 1.5, {"candidates": 3})
    assert data["shifts"][0]["employee"] is None
    assert data["shifts"][0]["segments"][0] == {
        "activity": first.activity,
        "start": first.start,
        "end": first.end,
    }
    assert load_result(path) == result


def test_no_schedule_is_never_passed_off_as_an_empty_one(tmp_path):
    result = Result("infeasible", None, None, 0.1, problem=problem_of())
    with pytest.raises(InputError, match="no schedule to write"):
        save_result(result, tmp_path / "plan.csv")
    save_result(result, tmp_path / "plan.json")
    assert load_result(tmp_path / "plan.json") == result
    with pytest.raises(InputError, match="holds no schedule"):
        load_schedule(tmp_path / "plan.json", result.problem)


def test_json_from_another_clock_is_refused(tmp_path):
    save_result(result_of(problem_of(), []), tmp_path / "plan.json")
    with pytest.raises(
        InputError, match=r"horizon\.start: is '09:00', but the problem's is '08:00'"
    ):
        load_schedule(tmp_path / "plan.json", problem_of(start="08:00"))


@pytest.mark.parametrize(
    ("segment", "message"),
    [
        (
            '{"activity": "till", "start": 1.5, "end": 3}',
            r"shifts\[0\].segments\[0\].start: must be a whole",
        ),
        ('{"activity": "till", "start": true, "end": 3}', "start: must be a whole"),
        ('{"activity": "till", "start": 1}', "end: is required"),
        ('{"activity": "till", "start": 3, "end": 3}', "end: must be after the start"),
        ('{"activity": "till", "start": 1, "end": 2, "end": 3}', "'end' is given twice"),
        ("[]", "must be an object"),
        ("", "segments: must not be empty"),
        ("{", "line 1, column 41: not valid JSON"),
    ],
)
def test_damaged_json_is_refused_with_its_place(tmp_path, segment, message):
    with pytest.raises(InputError, match=message):
        read(
            tmp_path, f'{{"format": 1, "shifts": [{{"segments": [{segment}]}}]}}', name="plan.json"
        )


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "horizon",
    [
        {},
        {"start": "20:00"},
        {"start": "06:00", "periods": 48},
        {"start": "00:00", "periods": 48, "cyclic": True},
        {"cyclic": True},
        {"periods": 48 * 7, "cyclic": True},
        {"start": "22:00", "date": datetime.date(2027, 3, 1)},
        {"periods": 150, "date": datetime.date(2027, 12, 30)},
        {"period": "1d", "periods": 7},
        {"period": "90s"},
    ],
    ids=str,
)
def test_any_shift_on_any_horizon_survives_an_export(tmp_path, suffix, horizon):
    problem, rng, shifts = problem_of(**horizon), random.Random(0), []
    periods = problem.periods
    for length in [periods, periods, *(rng.randint(3, periods) for _ in range(25))]:
        start = rng.randrange(periods if problem.cyclic else periods - length + 1)
        pause = start + rng.randint(1, length - 2)
        parts = (
            ("till", start, pause),
            ("lunch", pause, pause + 1),
            ("till", pause + 1, start + length),
        )
        shifts.append(Shift([Segment(*part) for part in parts], "day"))
    result = result_of(problem, [*shifts, Shift([Segment("till", 0, periods)], "day")])
    save_result(result, path := tmp_path / f"plan.{suffix}")
    assert load_schedule(path, problem) == result.shifts


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_awkward_names_survive_an_export_and_a_check(tmp_path, suffix):
    result = awkward_result()
    save_result(result, path := tmp_path / f"plan.{suffix}")
    checked = check(result.problem, load_schedule(path, result.problem))
    assert (checked.legal, checked.shifts, checked.cost) == (True, result.shifts, result.cost)


def test_no_exported_cell_is_a_formula(tmp_path):
    for name in ("plan.csv", "plan.xlsx"):
        save_result(awkward_result(), tmp_path / name)
    rows = csv.reader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines())
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert [cell.value for cell in book["Shifts"]["B"]][1:] == AWKWARD_NAMES


def test_a_schedule_edited_by_hand_is_understood(tmp_path):
    text = (
        "Week 12\n\nActivity;END;Start;Shift;My remarks\n"
        "Till ;1:00 PM;9:00;A;keys\nLUNCH;13:30:00;13.00;;\n"
        "till;12:00;10:00;B\ntill;17:00;13:30;a\n"
    )
    first = Shift([Segment("till", 0, 8), Segment("lunch", 8, 9), Segment("till", 9, 16)])
    shifts = read(tmp_path, text)
    assert shifts == (first, Shift([Segment("till", 2, 6)]))
    assert [shift.type for shift in check(problem_of(), shifts).shifts] == ["day", "day"]


def test_a_wrapped_shift_is_understood_after_its_rows_are_sorted(tmp_path):
    problem = problem_of(start="00:00", periods=48, cyclic=True)
    (shift,) = read(
        tmp_path,
        HEADER + "1,,,00:00,00:30,lunch\n1,,,00:30,4:00,till\n1,,,22:00,0:00,till\n",
        problem,
    )
    assert shift.segments == (
        Segment("till", 44, 48),
        Segment("lunch", 48, 49),
        Segment("till", 49, 56),
    )


def test_the_horizon_settles_dates_that_a_spreadsheet_rewrote(tmp_path):
    problem = problem_of(periods=96, date=datetime.date(2027, 3, 1))
    for date in ("02/03/2027", "3/2/2027"):
        text = f"shift,date,start,end,activity\n1,{date},9:00,10:00,till\n"
        assert read(tmp_path, text, problem)[0].start == 48
    with pytest.raises(InputError, match="row 2: the date or day is missing"):
        read(tmp_path, HEADER + "1,,,9:00,10:00,till\n", problem)


def test_a_start_before_the_horizon_is_a_broken_rule(tmp_path):
    checked = check(problem_of(), read(tmp_path, HEADER + "1,,,8:00,12:00,till\n"))
    assert [str(fault) for fault in checked.violations] == ["shift 1: does not fit in the horizon"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "1,,,9:10,12:00,till\n", "row 2, column 'start': 09:10 falls inside a period"),
        (HEADER + "1,,,9:00,noon,till\n", "row 2, column 'end': 'noon' is not a time"),
        (HEADER + "1,,,9:00,9:00,till\n", "row 2: the end is not after the start"),
        (HEADER + "1,,,9:00,12:00,\n", "row 2: the activity is missing"),
        (HEADER + "1,e1,,9:00,10:00,till\n1,e2,,10:00,11:00,till\n", "row 3: the employee is 'e2'"),
        (HEADER.replace("employee", "employe"), "row 1: .*did you mean 'employee'"),
        (HEADER.replace("end", "finish"), "row 1: there is no column 'end'"),
    ],
)
def test_an_edit_that_cannot_be_read_is_refused_with_its_row(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
