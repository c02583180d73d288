import datetime as dt
import io
import random
import unicodedata

import openpyxl
import pytest

from shiftloom import InputError, ShiftType, load_problem
from shiftloom.model.cover import cover_of

ANY = [ShiftType(name="any")]
CLEAN = "time,Café,till\n12:30,1,2\n12:45,2,3\n13:00,0,4\n"
LONG = "".join(
    f"{time},{name},{people}\n"
    for name, demand in (("Café", (1, 2, 0)), ("till", (2, 3, 4)))
    for time, people in zip(("12:30", "12:45", "13:00"), demand, strict=True)
)


@pytest.fixture
def load(tmp_path):
    def loaded(content, rules=ANY, name="demand.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_problem(path, rules, on_note=loaded.notes.append, **options)

    loaded.notes = []
    return loaded


def demands(problem):
    return {activity.name: list(activity.demand) for activity in problem.activities}


def with_times(*times, heading="time"):
    rows = zip(times, ("1,2", "2,3", "0,4"), strict=True)
    return f"{heading},Café,till\n" + "".join(f"{time},{rest}\n" for time, rest in rows)


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def cells(*times):
    rows = zip(times, (1, 2, 0), (2.0, "3", 4), strict=True)
    return workbook(Plan=[["Forecast"], [], ["time", "Café", "till"], *rows])


def test_a_clean_table_gives_the_horizon_and_the_default_costs(load):
    problem = load(CLEAN)
    assert (problem.start, problem.period, problem.periods) == ("12:30", "15min", 3)
    assert demands(problem) == {"Café": [1, 2, 0], "till": [2, 3, 4]}
    assert {(a.cost, a.under_cost, a.over_cost) for a in problem.activities} == {(1, 10, 0)}
    assert load.notes == []


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": "Zeit;Café;till\n12:30;0,5;2,0\n12:45;1,25;3\n13:00;0;3,001\n",
    "quoted decimal commas": 'time,Café,till\n12:30,"0,5",2\n12:45,2,3\n13:00,0,4\n',
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "title": "Forecast, week 12\nPeriod,15 min\nPrinted,2027-03-01 08:00\n\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "empty columns": "," + CLEAN.replace("\n", ",,\n,"),
    "stray spaces": CLEAN.replace(",", " ,\u00a0").replace("\n", " \n "),
    "letter case": CLEAN.replace("time", "TIME"),
    "no heading for time": CLEAN.removeprefix("time"),
    "seconds": with_times("12:30:00", "12:45:00", "13:00:00"),
    "twelve hours": with_times("12:30 PM", "12:45pm", "1:00\u202fp.m."),
    "ranges": with_times("12:30-12:45", "12:45 \u2013 13:00", "13:00 to 13:15"),
    "ranges that share PM": with_times("12:30-12:45 PM", "12:45-1:00 PM", "1:00-1:15 PM"),
    "ranges to the last minute": with_times("12:30-12:44", "12:45-12:59", "13:00-13:14"),
    "dots and h": with_times("12.30", "12h45", "13h"),
    "from and to": with_times("12:30,12:45", "12:45,13:00", "13:00,13:15", heading="From,To"),
    "numbered rows": with_times("9,1,12:30", "9,2,12:45", "9,3,13:00", heading="Week,Period,Time"),
    "rows out of order": "time,Café,till\n13:00,0,4\n12:30,1,2\n12:45,2,3\n",
    "totals": "time,Café,till,Total\n12:30,1,2,3\n12:45,2,3,5\n13:00,0,4,4\nTotal,3,9,12\n",
    "long rows": "time,activity,demand\n" + LONG,
    "long rows in mixed case": "Start,Role,Staff\n" + LONG.replace("45,till", "45, TILL"),
    "long rows in German": "Uhrzeit,Bereich,Bedarf\n" + LONG,
    "time cells": cells(dt.time(12, 30), dt.time(12, 44, 59, 999_000), dt.time(13)),
    "duration cells": cells(*(dt.timedelta(minutes=m) for m in (750, 765, 780))),
    "a sheet of remarks": workbook(
        About=[["Read me"]], Plan=[line.split(",") for line in CLEAN.splitlines()]
    ),
    "fractions of a day": cells(750 / 1440, 765 / 1440, 780 / 1440),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it_equals_the_clean_one(load, form):
    assert load(FORMS[form]) == load(CLEAN)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Касса", "cp1251"), ("收银", "gbk"), ("Obsługa", "cp1250")]
)
def test_another_script_is_read_in_unicode_or_a_named_code_page(load, name, encoding):
    text = CLEAN.replace("Café", name)
    assert load(text.encode(encoding), encoding=encoding) == load(text)
    assert name in demands(load(text))
    with pytest.raises(InputError, match=r"line 1: .*--encoding"):
        load(text.encode(encoding))


def test_each_liberty_is_noted(load):
    assert demands(load("time,Café\n9:00,1.2\n9:15,3.0000000000000004\n".encode("cp1252"))) == {
        "Café": [2, 3]
    }
    assert "Windows-1252" in load.notes[0]
    assert "rounded up in 1 of 2 cells, first in row 2: 1.2 to 2" in load.notes[1]
    load("store,time,till,notes\n101,9:00,1,open up\n101,9:15,1\n")
    assert load.notes[2:] == ["Left out 'store' and 'notes': not demand."]


def days(*dates, times=("09:00", "13:00")):
    return "date,time,till\n" + "".join(f"{day},{time},1\n" for day in dates for time in times)


FAULTS = [
    (days("03/04/2027", "04/04/2027"), "row 2: '03/04/2027' may have the day or the month first"),
    (days("13/04/2027", "04/14/2027"), "row 4: '04/14/2027' is not a date with the day first"),
    (days("2027-02-30"), "row 2: '2027-02-30' is not a date"),
    (days("2027-03-01", "2072-03-02"), "the limits are 40,000 periods"),
    (CLEAN + "12:45,1,1\n", "row 5: 12:45 is repeated from row 3"),
    (CLEAN + "13:30,1,1\n", "row 5: there is no row for 13:15"),
    (CLEAN + "13:20,1,1\n", "row 5: 13:20 is out of step"),
    (with_times("12:3O", "12:45", "13:00"), "row 2, column 'time': '12:3O' is not a time"),
    (with_times("12:30", "12:45", "13:00 PM"), "row 4, column 'time': '13:00 PM' is not a time"),
    (with_times("12:30", "", "13:00"), "row 3, column 'time': the time is missing"),
    (with_times("9:00-9:15", "9:15-9:45", "9:30-10:00"), "row 4: starts at 09:30, before the"),
    (CLEAN.replace(",3\n", ",three\n"), "row 3, column 'till': 'three' is not a number"),
    (CLEAN.replace(",3\n", ",-3\n"), "row 3, column 'till': -3 is negative"),
    (CLEAN.replace(",3\n", ",NaN\n"), "row 3, column 'till': 'NaN' is not a number"),
    (CLEAN.replace(",3\n", ",1_0\n"), "'1_0' is not a number"),
    (CLEAN.replace(",3\n", ",1e9\n"), "row 3, column 'till': needs more than the limit"),
    (CLEAN.replace(",3\n", ",3,5\n"), "row 3, column 4: '5' is in a column with no heading"),
    (CLEAN.replace(",3\n", ',"3\n'), "row 3: a quote is not closed"),
    ("time;till\n9:00;1.200\n9:15;2\n", "row 2, column 'till': '1.200' may have a decimal mark"),
    (CLEAN.replace("Café", "Till"), "row 1: the column 'till' is there twice"),
    (CLEAN.partition("\n")[2], "row 1: needs a header"),
    ("activity,9:00,9:15\ntill,1,2\nfloor,1,two\n", "column C, row 3: 'two' is not a number"),
    ("time,Mon,Teu,Wed\n9:00,1,1,1\n9:15,1,1,1\n", "row 1: 'Teu' stands among days"),
    ("period,till\n1,1\n2,1\n3,2\n4,1\n", "no row or column holds times of day"),
    ("time,activity,demand\n" + LONG.replace("45,till", "45,til"), "row 6: 'til' is named here"),
    ("time,queue,calls\n" + LONG, "this is a table of calls"),
    ("time,till\n9:00,1\n", "row 2: one time does not tell how long it lasts"),
    ("time,till\n00:00,1\n12:00,1\n24:00,1\n", "row 4: the times cover more than a day"),
    ("time,till\n", "there are no rows below the header"),
    ("", "is empty"),
    (b"PK\x03\x04 cut short", "is damaged"),
    (b"\xd0\xcf\x11\xe0", "has a password"),
    (workbook(A=[["time"]], B=[["time"]]), "has the sheets 'A', 'B'; choose one with --sheet"),
    (workbook(A=[["time", "a"], ["9:00", "=1+1"], ["9:15", 1]]), "formula in B2 has no"),
    (workbook(A=[["time", "a"], ["9:00", True], ["9:15", 1]]), "'True' is not a number"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=[words for _, words in FAULTS])
def test_what_is_wrong_or_ambiguous_is_refused_with_its_row_and_cause(load, content, message):
    with pytest.raises(InputError) as caught:
        load(content)
    assert message in str(caught.value)
    assert caught.value.file.endswith("demand.csv")


def test_options_settle_what_is_ambiguous(load):
    assert load(days("03/04/2027"), date_order="dmy").date == dt.date(2027, 4, 3)
    assert load(days("03/04/2027"), date_order="mdy").date == dt.date(2027, 3, 4)
    text = "time;till\n9:00;1.200\n9:15;2\n"
    assert demands(load(text, decimal=",")) == {"till": [1200, 2]}
    assert demands(load(text, decimal=".")) == {"till": [2, 2]}
    book = workbook(A=[["x"]], B=[["time", "till"], ["9:00-10:00", 3]])
    assert demands(load(book, sheet="b")) == {"till": [3]}


@pytest.mark.parametrize(
    "table",
    [
        days("2027-03-12", "2027-03-13"),
        days("12/03/2027", "13/03/2027"),
        days("3/12/27", "3/13/27"),
        days("Fri 12 Mar 2027", '"March 13th, 2027"'),
        days("46458", "46459"),
        days("2027-03-12", "2027-03-13")
        .replace("date,", "")
        .replace("2,", "2T")
        .replace("3,", "3 "),
        "Day,Date,Time,till\nFri,2027-03-12,9 AM,1\n,,1 PM,1\nSat,2027-03-13,9 AM,1\n,,1 PM,1\n",
        workbook(
            A=[
                ["when", "till"],
                *([dt.datetime(2027, 3, d, h), 1] for d in (12, 13) for h in (9, 13)),
            ]
        ),
    ],
    ids=range(8),
)
def test_dated_days_make_one_horizon_that_is_closed_overnight(load, table):
    problem = load(table)
    assert (problem.date, problem.start, problem.period) == (dt.date(2027, 3, 12), "09:00", "4h")
    assert demands(problem) == {"till": [1, 1, 0, 0, 0, 0, 1, 1]}
    assert (cover_of(problem).most[0] > 0).tolist() == [True] * 2 + [False] * 4 + [True] * 2
    assert load.notes == ["Times with no rows are closed: 2027-03-12 17:00 to 2027-03-13 09:00."]


@pytest.mark.parametrize("names", [("Sun", "Monday"), ("1", "2"), ("Day 3", "day 4")])
def test_days_may_be_weekdays_or_numbers(load, names):
    assert demands(load(days(*names))) == {"till": [1, 1, 0, 0, 0, 0, 1, 1]}


def test_times_without_dates_may_pass_midnight(load):
    problem = load("time,bar\n22:00,1\n23:00,2\n0:00,3\n1:00,4\n")
    assert (problem.start, demands(problem)) == ("22:00", {"bar": [1, 2, 3, 4]})


@pytest.mark.parametrize("lost", range(1, 47))
def test_a_row_lost_from_round_the_clock_days_is_never_taken_for_closed_time(load, lost):
    rows = [f"2027-03-{27 + h // 24},{h % 24}:00,1\n" for h in range(48) if h != lost]
    with pytest.raises(InputError, match=f"no row for 2027-03-{27 + lost // 24} {lost % 24:02}:00"):
        load("date,time,till\n" + "".join(rows))


@pytest.mark.parametrize("hours", [(0, 1, 3, 4), (0, 1, 2, 2, 3)])
def test_a_daylight_saving_day_is_refused_with_the_reason(load, hours):
    with pytest.raises(InputError, match="even when the clocks change"):
        load(days("2027-03-28", times=[f"{hour}:00" for hour in hours]))


def test_a_coarse_table_is_spread_over_the_rules_period(load):
    problem = load("time,till\n9:00,1\n9:30,2\n", "retail")
    assert (problem.period, demands(problem)) == ("15min", {"till": [1, 1, 2, 2]})


def test_a_fine_table_gives_each_period_its_highest_demand(load):
    rows = "".join(f"9:{5 * n:02},{people}\n" for n, people in enumerate((1, 3, 2, 0, 0, 1)))
    assert demands(load("time,till\n" + rows, "retail")) == {"till": [3, 1]}
    assert "highest demand" in load.notes[0]
    assert demands(load(f"time,till\n{rows}9:30,2\n", "retail")) == {"till": [3, 1, 2]}
    assert (
        "fill only in part take the demand of that part: 1, the first from 09:30" in load.notes[1]
    )
    with pytest.raises(InputError, match="one must be a multiple of the other"):
        load("time,till\n9:00,1\n9:20,1\n", "retail")


def test_calls_become_agents(load):
    # 10 erlangs at 3 minutes a call need 14 agents to answer 80% in 20 s, and 20 with 30% away.
    target = {"service_level": 0.8, "answer_within": "20s"}
    table = "time,help\n9:00,100\n9:30,0\n"
    assert demands(load(table, handle_time="3min", **target)) == {"help": [14, 0]}
    assert demands(load(table, handle_time="3min", shrinkage=0.3, **target)) == {"help": [20, 0]}
    own = "time,queue,calls,AHT (s)\n9:00,help,100,180\n9:30,help,100,00:03:00\n10:00,help,0,\n"
    assert demands(load(own, **target)) == {"help": [14, 14, 0]}
    with pytest.raises(InputError, match=r"row 2.*would be seconds"):
        load(own.replace("180", "3").replace(" (s)", ""), **target)
    with pytest.raises(InputError, match="need a handling time"):
        load(table, **target)
    with pytest.raises(InputError, match="service_level: must be less than 1"):
        load(table, handle_time="3min", service_level=80, answer_within="20s")


def test_any_damage_gives_a_problem_or_a_clear_error(load):
    rng, outcomes = random.Random(0), set()
    samples = [CLEAN, "time,activity,demand\n" + LONG, days("2027-03-12", "13/3/27")]
    samples += [
        "Day,9-10,10-11\nMon,1,2\nTue,,closed\n",
        ",Mon,,Tue\nTo,a,b,a\n12,1,2,3\n1,4,5,6\n",
    ]
    pieces = [*',;\n"\t:-./ 09eé²٣', "24:00", "pm", "total", "date", "9999", "to", "Mon"]
    for _ in range(1000):
        text = list(rng.choice(samples))
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(text))
            text[place : place + rng.randint(0, 4)] = [rng.choice(pieces)]
        try:
            outcomes.add(type(load("".join(text))).__name__)
        except InputError as error:
            outcomes.add(error.file[-10:])
    assert outcomes == {"Problem", "demand.csv"}
