"""What a workbook shows beyond its values, in each format; and sources that are no path."""

import datetime as dt
import io
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

from shiftloom import InputError, batch, check, load_problem, load_schedule, solve
from tests.formats.tables import ANY, TARGET, ods, ods_of, read, seen, xls, xlsx

WRONG = Path(__file__).with_name("cases") / "wrong"
ROWS = [["time", "till", "floor"], [dt.time(9), 1, 3], [dt.time(10), 2, 4]]
RIGHT = {"till": "09:00 1 2", "floor": "09:00 3 4"}
formats = pytest.mark.parametrize("write", [xlsx, xls, ods])


@formats
def test_a_merged_cell_holds_for_all_that_it_spans(write):
    rows = [["Plan", "", ""], ROWS[0], [dt.time(9), 2, ""], [dt.time(10), "", ""]]
    problem, notes = read(write({"A": rows}, merged=[(0, 0, 0, 2), (2, 3, 1, 2)]))
    assert (seen(problem), notes) == ({"till": "09:00 2 2", "floor": "09:00 2 2"}, "")


@formats
def test_hidden_rows_are_read_and_hidden_columns_left_out_each_with_a_note(write):
    book = write({"A": ROWS}, hidden_rows=[2], hidden_columns=[2])
    problem, notes = read(book)
    assert seen(problem) == {"till": "09:00 1 2"}
    assert "were read like the others: 3." in notes
    assert "'floor': hidden" in notes
    assert seen(read(book, columns=["till", "floor"])[0]) == RIGHT
    staff = write({"A": [["name", "wage"], ["P1", 5]]}, hidden_rows=[1], hidden_columns=[1])
    problem, notes = read(book, staff=io.BytesIO(staff))
    assert problem.employees[0].wage == 5
    assert "Hidden columns of the staff list were read like the others: 'wage'" in notes


@formats
@pytest.mark.parametrize("of_1904", [False, True])
def test_bare_date_numbers_follow_the_workbooks_calendar(write, of_1904):
    day = dt.date(2027, 3, 1)
    number = (day - (dt.date(1904, 1, 1) if of_1904 else dt.date(1899, 12, 30))).days
    right = {"staff": "Mon 2027-03-01 09:00 1 | Tue 2027-03-02 09:00 2"}
    for rows in (
        [["date", "time", "staff"], [number, "9-10", 1], [day + dt.timedelta(1), "9-10", 2]],
        [["time", number, number + 1], ["9-10", 1, 2]],
        [["time", "end", "staff"], [number + 9 / 24, "10:00", 1], [number + 33 / 24, "10:00", 2]],
    ):
        problem, _ = read(
            write({"A": rows}, of_1904=of_1904),
            staff=io.BytesIO(write({"A": [["name", "days off"], ["P1", number]]}, of_1904=of_1904)),
        )
        assert seen(problem) == right
        assert problem.employees[0].days_off == ("2027-03-01",)
    shifts = [
        ["shift", "date", "start", "end", "activity"],
        [1, number + 1, "9:00", "10:00", "staff"],
    ]
    book = write({"Roster": [["P1", "9:00-10:00"]], "Mine": shifts}, of_1904=of_1904)
    assert load_schedule(io.BytesIO(book), problem)[0].start == 24


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_formula_with_no_saved_value_is_named_where_it_is_needed(write):
    with pytest.raises(InputError, match="the formula in C4 has no saved value"):
        read(write({"A": [*ROWS, [dt.time(11), 1, "=C3"]]}))
    totals = [[*ROWS[0], "Total"], *([*row, "=B2+C2"] for row in ROWS[1:]), ["Total", "=B2", "=C2"]]
    problem, _ = read(write({"A": totals}))
    assert seen(problem) == RIGHT
    shifts = [
        ["shift", "start", "end", "activity", "employee"],
        [1, "9:00", "10:00", "till", "=A1"],
    ]
    with pytest.raises(InputError, match="the formula in E2"):
        load_schedule(io.BytesIO(write({"A": shifts})), problem)


def test_the_samples_that_were_misread():
    people = load_problem(WRONG / "staff_merged.toml").employees
    assert [(p.wage, p.total_work, p.days_off) for p in people] == [
        (15, (None, "20h"), ("Sun",))
    ] * 3
    with pytest.raises(InputError, match="row 2, wage: the formula in B2 has no saved value"):
        load_problem(WRONG / "staff_formula.toml")
    with pytest.raises(InputError, match="the formula in A6 has no saved value"):
        load_problem(WRONG / "formula_rows.xlsx", ANY)


def test_the_days_of_a_table_follow_the_calendar():
    folder = WRONG / "day_off"
    problem = load_problem(folder / "demand.csv", folder / "rules.toml", staff=folder / "staff.csv")
    right = check(problem, load_schedule(folder / "right.csv", problem))
    assert (right.legal, right.cost) == (True, 108)
    assert not check(problem, load_schedule(folder / "on_day_off.csv", problem)).legal
    assert solve(problem, gap=0, threads=1).cost == 108


CELL = '<table:table-cell office:value-type="float" office:value="1" table:number-{}="{}"/>'
ROW = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
ROW = f"<table:table>{ROW}</table:table>"


@pytest.mark.parametrize(
    "book",
    [
        lambda: ods_of(ROW.format(1, CELL.format("columns-repeated", 10**12))),
        lambda: ods_of(ROW.format(10**12, CELL.format("columns-repeated", 1))),
        lambda: ods_of(ROW.format(10**4, CELL.format("columns-repeated", 10**4))),
        lambda: ods_of(ROW.format(1, CELL.format("rows-spanned", 10**12))),
        lambda: ods_of("<table:table-row/>" * 1_100_000),
        lambda: xls({"A": [[1]]}, merged=[(0, 2, 0, 0)]).replace(
            b"\x00\x00\x02\x00\x00\x00\x00\x00>", b"\x00\x00\xff\xff\x00\x00\xff\x00>"
        ),
        lambda: "time" + ",a" * 5000 + "\n9:00,1" * 5000,
        lambda: pl.DataFrame({"time": range(1_100_000)}),
    ],
    ids=["columns", "rows", "both", "merged", "empty rows", "xls merged", "ragged", "frame"],
)
def test_a_small_file_that_would_unfold_past_the_limits_is_refused(book):
    with pytest.raises(
        InputError, match="more than the limit of 1,048,576 rows or 6,000,000 cells"
    ):
        read(book())


@formats
def test_a_workbook_that_is_cut_short_is_called_damaged(write):
    with pytest.raises(InputError, match="is damaged"):
        read(write({"A": ROWS})[:-200])


COLUMNS = {"time": ["09:00", "10:00"], "till": [1, 2], "floor": [3.0, 4.0]}


@pytest.mark.parametrize(
    "source",
    [
        lambda: pd.DataFrame(COLUMNS),
        lambda: pd.DataFrame(COLUMNS, index=[7, 3]).convert_dtypes(),
        lambda: pd.DataFrame(COLUMNS).set_index("time"),
        lambda: pd.DataFrame(COLUMNS).set_index("time").T,
        lambda: pd.DataFrame(COLUMNS).assign(time=pd.to_timedelta(["9h", "10h"])),
        lambda: pl.DataFrame(COLUMNS),
        lambda: pl.DataFrame(COLUMNS).with_columns(pl.col("time").str.to_time("%H:%M")).lazy(),
        lambda: io.StringIO(pd.DataFrame(COLUMNS).to_csv()),
    ],
    ids=range(8),
)
def test_a_frame_or_an_open_file_reads_as_a_path_does(source):
    assert seen(read(source())[0]) == RIGHT


def test_frames_may_have_dates_levels_and_missing_values():
    moments = pd.date_range("2027-03-01 23:00", periods=2, freq="h")
    night = {"bar": "Mon 2027-03-01 23:00 1 0"}
    assert seen(read(pd.DataFrame({"bar": [1, None]}, index=moments))[0]) == night
    assert seen(read(pd.Series([1, 0], index=moments, name="bar"))[0]) == night
    problem, notes = read(pd.DataFrame({"bar": [1, 0]}, index=moments.tz_localize("UTC")))
    assert (seen(problem), "time zone" in notes) == (night, True)
    levels = pd.MultiIndex.from_product([["Mon", "Tue"], ["calls", "AHT"]])
    frame = pd.DataFrame([[100, 180, 50, 400]], index=["09:00-09:30"], columns=levels)
    assert seen(read(frame, **TARGET)[0]) == {"calls": "Mon 09:00 14 | Tue 09:00 15"}


@pytest.mark.parametrize("library", [pd, pl])
def test_staff_and_schedules_may_be_frames(library):
    staff = library.DataFrame({"name": ["P1", "P2"], "wage": [5, None], "skills": [["till"], None]})
    problem, _ = read(library.DataFrame(COLUMNS), staff=staff)
    assert [(p.wage, p.skills) for p in problem.employees] == [(5, ("till",)), (0, None)]
    shifts = {"shift": [1], "start": ["10:00"], "end": ["11:00"], "activity": ["till"]}
    (shift,) = load_schedule(library.DataFrame(shifts), problem)
    assert (shift.start, shift.end) == (1, 2)


def test_a_batch_reads_one_open_staff_list_for_all_of_its_inputs(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("time,till\n9-10,1\n")
    staff = io.StringIO("name,wage\nP1,2\n")
    runs = batch(sorted(tmp_path.glob("*.csv")), tmp_path / "out", rules=ANY, staff=staff, jobs=1)
    assert [run.cost for run in runs] == [1 + 2] * 2


def test_what_is_no_table_is_refused():
    with pytest.raises(InputError, match="<dict>: must be a path, an open file or a DataFrame"):
        read(COLUMNS)
