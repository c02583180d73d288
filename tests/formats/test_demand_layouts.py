"""Demand in the layouts that planners have. The right reading is what a person sees."""

import datetime as dt
import re
import shlex
from pathlib import Path

import pytest

from shiftloom import InputError, load_problem
from shiftloom.cli.main import main
from tests.formats.tables import ANY, TARGET, read, seen, xlsx
from tests.support.benchmarks import FOLDER

CASES = Path(__file__).with_name("cases")
PUBLIC = FOLDER.parent / "cases" / "public"
A, B, C = "09:00 1 2 3 1 2 3", "09:00 2 3 1 2 3 1", "09:00 3 1 2 3 1 2"
TWOS = "09:00 2 2 2 2 2 2"
WEEK = f"Mon {A} | Tue {B} | Wed {C} | Thu {A} | Fri {B} | Sat {C} | Sun {A}"

SAMPLES = {
    "bands_uneven.csv": {"till": "08:00 1 1 1 3 3 3 2 2 3 3 3 3"},
    "bar_past_midnight_days.csv": {"bar": "Fri 20:00 1 2 3 4 5 6 7 | Sat 20:00 1 2 3 4 5 6 7"},
    "blank_is_zero.csv": {"till": TWOS, "stock": "09:00 1 1 0 0 0 0"},
    "calc.ods": {"till": TWOS},
    "closed_word.csv": {"till": f"Sat {TWOS}"},
    "daily_subtotals.csv": {"till": f"Mon 2027-03-01 {A} | Tue 2027-03-02 {A}"},
    "dates_across.csv": {"staff": f"Mon 2027-03-01 {A} | Tue 2027-03-02 {B} | Wed 2027-03-03 {C}"},
    "footfall_and_staff.csv": {"Staff needed": A},
    "footnote.csv": {"till": A, "floor": B},
    "german.csv": {"Kasse": f"Mon 2027-03-15 {A} | Tue 2027-03-16 {A}"},
    "hhmm.csv": {"till": A},
    "hidden_helper_col.xlsx": {"till": A},
    "hour_ending.csv": {"till": A},
    "hour_ranges_short.csv": {"till": "09:00 1 2 2 3 2 1"},
    "long_sparse.csv": {"till": A, "stock": "09:00 1 2 0 0 0 0"},
    "merged_values.xlsx": {"till": TWOS},
    "old.xls": {"till": TWOS},
    "pandas_index.csv": {"till": A},
    "sheet_per_day.xlsx": {
        "till": f"Mon {A} | Tue {A} | Wed {A}",
        "floor": f"Mon {B} | Tue {B} | Wed {B}",
    },
    "short_saturday.csv": {"till": f"Fri {TWOS} | Sat 10:00 2 2 2"},
    "store_col.csv": {"till": A},
    "times_across_activities.csv": {"till": A, "floor": B},
    "times_across_days.csv": {"staff": WEEK},
    "total_as_activity_long.csv": {"till": A, "floor": B},
    "total_staff_col.csv": {"till": A, "floor": B},
    "twelve_hour_no_pm.csv": {"till": "09:00 1 2 2 3 2 1"},
    "two_headers_merged.xlsx": {
        "till": f"Mon {A} | Tue {B}",
        "floor": f"Mon 09:00 1 1 1 1 1 1 | Tue {TWOS}",
    },
    "weekdays_across.csv": {"staff": WEEK},
}
# By Erlang C, 80% in 20 s: 100 calls of 3 minutes in half an hour need 14, and 50 of 400 s need 15.
FOURTEEN = "09:00 14 14 14 14"
QUEUES = dict.fromkeys(("Sales", "Support"), f"Mon 2027-03-01 {FOURTEEN}")
SAMPLES |= {
    "cc_aht_min.csv": {"Calls": FOURTEEN},
    "cc_aht_per_queue.csv": {"Sales": FOURTEEN, "Support": "09:00 15 15 15 15"},
    "cc_full_long.csv": QUEUES,
    "cc_mmss.csv": QUEUES,
    "cc_mmss_excel.xlsx": {"calls": FOURTEEN},
    "cc_one_queue.csv": {"Offered": FOURTEEN},
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_reads_as_it_stands(name):
    problem, _ = read(CASES / "demand" / name, **(TARGET if name.startswith("cc_") else {}))
    assert seen(problem) == SAMPLES[name]
    assert problem.period == ("30min" if name.startswith("cc_") else "1h")


def test_one_gap_in_a_day_needs_the_option_that_the_message_names():
    path = CASES / "demand" / "lunch_closed_gap.csv"
    with pytest.raises(InputError, match=r"no row for 13:00.*--gaps closed"):
        read(path)
    assert seen(read(path, gaps="closed")[0]) == {"till": "08:00 2 2 2 2 2 | 15:00 2 2 2 2"}
    assert seen(read(path, gaps="zero")[0]) == {"till": "08:00 2 2 2 2 2 0 0 2 2 2 2"}


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public sample files are not there")
def test_public_files_read_as_they_stand():
    quarter, _ = read(PUBLIC / "quarter.xlsx")
    assert (quarter.period, quarter.periods) == ("6h", 28)
    assert seen(quarter)["staff"].startswith("Mon 00:00 8 5 8 10 10 5 12")
    (queue,) = read(PUBLIC / "scheduling_input.csv", **TARGET)[0].activities
    assert (queue.calls.offered[:2], queue.calls.handle_seconds[:2]) == ((15, 11), (203.25, 241))
    bank, notes = read(PUBLIC / "bank_week.csv", "retail", handle_time="3min", **TARGET)
    assert bank.activities[0].calls.offered[0] == 111 + 113 + 76
    assert bank.activities[0].calls.offered[56:58] == (79, 0)
    assert "--sum-calls" in notes


TWO_DAYS = {"till": "Mon 09:00 1 2 | Tue 09:00 5 6", "floor": "Mon 09:00 3 4 | Tue 09:00 7 8"}
ONE_ACTIVITY = {"staff": "Mon 09:00 1 2 | Tue 09:00 3 4 | Wed 09:00 5 6"}
ONE_DAY = {"till": "09:00 1 2 4", "floor": "09:00 2 1 1"}
TILL = {"till": "09:00 1 2 4"}
TWO_WEEKS = {
    "staff": "Mon (day 1) 09:00 1 | Tue (day 2) 09:00 2 | Mon (day 8) 09:00 3 | Tue (day 9) 09:00 4"
}
WORKING_WEEK = {
    "staff": "Mon 09:00 1 | Tue 09:00 1 | Wed 09:00 1 | Thu 09:00 1 | Fri 09:00 1"
    " | Sat 09:00 2 | Sun 09:00 2"
}
# A bar stands for the end of a line.
LAYOUTS = {
    "merged days saved as CSV": (
        ",Mon,,Tue,|Time,till,floor,till,floor|9:00,1,3,5,7|10:00,2,4,6,8",
        TWO_DAYS,
    ),
    "activities above days": (
        "Time,till,,floor,|,Mon,Tue,Mon,Tue|9:00,1,5,3,7|10:00,2,6,4,8",
        TWO_DAYS,
    ),
    "day and activity in one": (
        "Time,Mon till,Mon floor,Tue till,Tue floor|9:00,1,3,5,7|10:00,2,4,6,8",
        TWO_DAYS,
    ),
    "a total for each day": (
        ",Mon,,,Tue,,|Time,till,floor,Total,till,floor,Total|9:00,1,3,4,5,7,12|10:00,2,4,6,6,8,14",
        TWO_DAYS,
    ),
    "a block for each day": (
        "Shop 12|Monday|Time,till,floor|9:00,1,3|10:00,2,4|Sum,3,7||Tuesday|Time,floor,till"
        "|9:00,7,5|10:00,8,6",
        TWO_DAYS,
    ),
    "days as labels between rows": (
        "Time,till,floor|Monday|9:00,1,3|10:00,2,4|Tuesday|9:00,5,7|10:00,6,8",
        TWO_DAYS,
    ),
    "the day heads the times": (
        "Mon,till,floor|9:00,1,3|10:00,2,4||Tue,till,floor|9:00,5,7|10:00,6,8",
        TWO_DAYS,
    ),
    "blocks side by side": (
        "Monday,,,,Tuesday|Time,till,floor,,Time,till,floor|9:00,1,3,,9:00,5,7"
        "|10:00,2,4,,10:00,6,8",
        TWO_DAYS,
    ),
    "a block for each activity": (
        "till|Time,Mon,Tue|9:00,1,5|10:00,2,6||floor|Time,Mon,Tue|9:00,3,7|10:00,4,8",
        TWO_DAYS,
    ),
    "activity down, days across": (
        "Time,Area,Mon,Tue|9:00,till,1,5|,floor,3,7|10:00,till,2,6|,floor,4,8",
        TWO_DAYS,
    ),
    "day and activity down": (
        "Day,Role,9:00,10:00,Total|Mon,till,1,2,3|,floor,3,4,7|Tue,till,5,6,11|,floor,7,8,15"
        "|Total,,16,20,36",
        TWO_DAYS,
    ),
    "days above times": (
        ",Mon,,Tue,|Role,9:00,10:00,9:00,10:00|till,1,2,5,6|floor,3,4,7,8",
        TWO_DAYS,
    ),
    "times across, under labels": (
        "Role,9am,10am|Monday|till,1,2|floor,3,4|Tuesday|till,5,6|floor,7,8",
        TWO_DAYS,
    ),
    "times across, a block a day": (
        "Monday,9-10,10-11|till,1,2|floor,3,4||Tuesday,9-10,10-11|till,5,6|floor,7,8",
        TWO_DAYS,
    ),
    "Finnish, long and reordered": (
        "Määrä;Tehtävä;Päivä;Kello|1;till;ma;9.00|3;floor;ma;9.00|2;till;ma;10.00|4;floor;ma;10.00"
        "|5;till;ti;9.00|7;floor;ti;9.00|6;till;ti;10.00|8;floor;ti;10.00",
        TWO_DAYS,
    ),
    "German days": ("Uhrzeit;Mo;Di;Mi;Summe|9 Uhr;1;3;5;9|10 Uhr;2;4;6;12", ONE_ACTIVITY),
    "French days": ("Créneau;lundi;mardi;mercredi|9h-10h;1;3;5|10h-11h;2;4;6", ONE_ACTIVITY),
    "Spanish days down": ("Día;09:00;10:00|lun.;1;2|mar.;3;4|mié.;5;6", ONE_ACTIVITY),
    "Japanese days": ("時間,月,火,水|9時,1,3,5|10時,2,4,6", ONE_ACTIVITY),
    "dates with no year": (
        "Time,Mon 1 Mar,Tue 2 Mar,Wed 3 Mar|9:00,1,3,5|10:00,2,4,6",
        ONE_ACTIVITY,
    ),
    "dates in figures with no year": (
        "Time,Mon 01/03,Tue 02/03,Wed 03/03|9:00,1,3,5|10:00,2,4,6",
        ONE_ACTIVITY,
    ),
    "an unknown word for the week": (
        "Time,Mon,Tue,Wed,Viikko|9:00,1,3,5,9|10:00,2,4,6,12",
        ONE_ACTIVITY,
    ),
    "a closed day": ("Time,Mon,Tue,Wed,Thu|9:00,1,3,5,Closed|10:00,2,4,6,", ONE_ACTIVITY),
    "initials": (
        "Time,M,T,W,T,F|9-10,1,2,3,4,5",
        {"staff": "Mon 09:00 1 | Tue 09:00 2 | Wed 09:00 3 | Thu 09:00 4 | Fri 09:00 5"},
    ),
    "weekdays above dates": (
        ",Mon,Tue|Time,15/03/2027,16/03/2027|9-10,1,2",
        {"staff": "Mon 2027-03-15 09:00 1 | Tue 2027-03-16 09:00 2"},
    ),
    "dates in titles": (
        "Plan for Montag, 15. März 2027|Zeit;Kasse|9-10;1|Plan for Dienstag, 16. März 2027"
        "|Zeit;Kasse|9-10;2",
        {"Kasse": "Mon 2027-03-15 09:00 1 | Tue 2027-03-16 09:00 2"},
    ),
    "two weeks": (
        "Week,Day,Time,till|1,Mon,9-10,1|1,Tue,9-10,2|2,Mon,9-10,3",
        {"till": "Mon (day 1) 09:00 1 | Tue (day 2) 09:00 2 | Mon (day 8) 09:00 3"},
    ),
    "a date in three columns": (
        "Year,Month,Day,Hour,till|2027,3,31,9,1|2027,3,31,10,2|2027,4,1,9,3|2027,4,1,10,4",
        {"till": "Wed 2027-03-31 09:00 1 2 | Thu 2027-04-01 09:00 3 4"},
    ),
    "hours across": ("Role,9,10,11,12|till,1,2,4,4", {"till": "09:00 1 2 4 4"}),
    "hours under any heading": ("Klo,till|9,1|10,2|11,4|12,4", {"till": "09:00 1 2 4 4"}),
    "hours and minutes": ("Hour,Minute,till|9,0,1|9,30,2|10,0,4", TILL),
    "decimal hours": ("Time,till|9,1|9.5,2|10,4", TILL),
    "no colons": ("Interval,till|900,1|930,2|1000,4", TILL),
    "from and to across": ("From,9:00,10:00,11:00|To,10:00,11:00,12:00|till,1,2,4", TILL),
    "ends in another language": ("Od,Do,till|9:00,10:00,1|10:00,11:00,2|11:00,12:00,4", TILL),
    "the end first": ("End,Start,till|10:00,9:00,1|11:00,10:00,2|12:00,11:00,4", TILL),
    "only ends": ("Interval End,till|10:00,1|11:00,2|12:00,4", TILL),
    "a row of units": ("Time,till,floor|hh:mm,people,people|9:00,1,2|10:00,2,1|11:00,4,1", ONE_DAY),
    "a header on each page": (
        "Time,till,floor|9:00,1,2|Page 1 of 2|Time,till,floor|10:00,2,1|11:00,4,1",
        ONE_DAY,
    ),
    "parts of the day": (
        "Time,till,floor|Morning|9:00,1,2|10:00,2,1|Late morning|11:00,4,1",
        ONE_DAY,
    ),
    "a total by another name": (
        "Time,till,floor,Yht|9:00,1,2,3|10:00,2,1,3|11:00,4,1,5|Yht,7,4,11",
        ONE_DAY,
    ),
    "a total of people": (
        "Time,Staff needed,till,floor|9:00,3,1,2|10:00,3,2,1|11:00,5,4,1",
        ONE_DAY,
    ),
    "a total first": ("Time,till,floor|Total,7,4|9:00,1,2|10:00,2,1|11:00,4,1", ONE_DAY),
    "an unlabelled total": ("Time,till,floor|9:00,1,2|10:00,2,1|11:00,4,1|,7,4", ONE_DAY),
    "remarks and a footer": (
        "Time,till,floor,Huom|9:00,1,2,delivery|10:00,2*,1,|11:00,4,1,||* with a trainee"
        "|Printed 2027-03-01 08:00",
        ONE_DAY,
    ),
    "measures": (
        "Time,Footfall,Revenue (£),till,floor,Cover %|9:00,9,£70,1,2,90%|10:00,9,£80,2,1,90%"
        "|11:00,9,£90,4,1,90%",
        ONE_DAY,
    ),
    "a plan beside the need": (
        "Time,Required,Scheduled,Variance|9:00,1,2,1|10:00,2,1,-1",
        {"Required": "09:00 1 2"},
    ),
    "people beside large numbers": (
        "Time,Asiakkaat,FTE|9:00,80,1|10:00,150,2",
        {"FTE": "09:00 1 2"},
    ),
    "people beside other people": (
        "Time,agents,leads|9:00,9,1|10:00,8,1",
        {"agents": "09:00 9 8", "leads": "09:00 1 1"},
    ),
    "activities named day and night": (
        "time,day,night|9:00,1,0|9:15,1,2",
        {"day": "09:00 1 1", "night": "09:00 0 2"},
    ),
    "activities that look like other things": (
        "time,wrap,sales,team lead,shop floor,Sam|9:00,1,2,1,3,1|10:00,2,9,1,3,0",
        {
            "wrap": "09:00 1 2",
            "sales": "09:00 2 9",
            "team lead": "09:00 1 1",
            "shop floor": "09:00 3 3",
            "Sam": "09:00 1 0",
        },
    ),
    "a remark between rows": ("Time,till|9:00,1|Note:,delivery today|10:00,2|11:00,4", TILL),
    "a third activity that is no subtotal": (
        "Time,Role,N|9-10,till,1|,floor,1|,deli,2",
        {"till": "09:00 1", "floor": "09:00 1", "deli": "09:00 2"},
    ),
    "days of the month": ("Time,Mon 1st,Tue 2nd,Wed 3rd|9:00,1,3,5|10:00,2,4,6", ONE_ACTIVITY),
    "weeks across": (",Week 1,,Week 2,|Time,Mon,Tue,Mon,Tue|9-10,1,2,3,4", TWO_WEEKS),
    "weekdays twice": ("Time,Mon,Tue,Mon,Tue|9-10,1,2,3,4", TWO_WEEKS),
    "a range of days across": ("Time,Mon-Fri,Sat,Sun|9-10,1,2,2", WORKING_WEEK),
    "groups of days": ("Time,Weekday,Weekend|9-10,1,2", WORKING_WEEK),
    "ranges of days down": ("Tag,Zeit,staff|Mo-Fr,9-10,1|Sa-So,9-10,2", WORKING_WEEK),
    "opening times above": (
        "Time,Mon,Tue,Wed|Open,9:00,9:00,9:00|9:00,1,3,5|10:00,2,4,6",
        ONE_ACTIVITY,
    ),
    "all of them": ("Time,Dept,N|9-10,a,1|9-10,b,1|9-10,All,2", {"a": "09:00 1", "b": "09:00 1"}),
    "numbered sets": ("Time,Set 1,Set 2|9-10,1,2", {"Set 1": "09:00 1", "Set 2": "09:00 2"}),
    "times last": ("pickers,lead,Time|20,1,9-10", {"pickers": "09:00 20", "lead": "09:00 1"}),
    "a site by another name": ("Myymälä,Time,till|104,9:00,1|104,10:00,2|104,11:00,4", TILL),
    "a row of dashes": ("Time,till|hh:mm,-|9:00,1|10:00,2|11:00,4", TILL),
    "a store to the right": ("Time,till,Store|9:00,1,104|10:00,2,104|11:00,4,104", TILL),
    "labels to the right": ("9:00,10:00,11:00,Role|1,2,4,till|2,1,1,floor", ONE_DAY),
    "customers beside a role": (
        "Time,Customers,Sales,till|9:00,40,300,1|10:00,80,9,2|11:00,9,9,4",
        TILL,
    ),
    "a need and a plan for each role": (
        "Time,till needed,till scheduled|9:00,1,2|10:00,2,2",
        {"till needed": "09:00 1 2"},
    ),
    "a sum by chance": (
        "time,a,b,c|9:00,1,1,2|10:00,1,1,2",
        {"a": "09:00 1 1", "b": "09:00 1 1", "c": "09:00 2 2"},
    ),
    "named shifts": (
        "Shift,Mon,Tue|Early (06:00-14:00),3,4|Late (14:00-22:00),2,3|Night (22:00-06:00),1,2",
        {"staff": "Mon 06:00 3 2 1 4 3 2"},
    ),
    "bands of twelve hours": ("Time,till|9-12,1|12-1,3|1-3,2", {"till": "09:00 1 1 1 3 2 2"}),
    "noon": ("Time,till|11am,1|noon,3|1pm,2", {"till": "11:00 1 3 2"}),
    "bands for each activity": (
        "Role,From,To,People|till,9:00,12:00,2|stock,10:00,11:00,1",
        {"till": "09:00 2 2 2", "stock": "09:00 0 1 0"},
    ),
    "a night in a grid": (
        "Time,Fri,Sat|23:00,1,3|00:00,2,4",
        {"staff": "Fri 23:00 1 2 | Sat 23:00 3 4"},
    ),
    "lunch on each day": (
        "Time,Mon,Tue|11:00,1,1|12:00,2,2|14:00,3,3|15:00,4,4",
        {"staff": "Mon 11:00 1 2 | Mon 14:00 3 4 | Tue 11:00 1 2 | Tue 14:00 3 4"},
    ),
    "one activity closed": (
        "Time,till,deli|9:00,1,closed|10:00,2,1|11:00,4,-",
        {**TILL, "deli": "10:00 1 0"},
    ),
    "days that end at midnight": (
        "Date,Hour ending,till|2027-03-01,12,1|2027-03-01,24,2|2027-03-02,12,3",
        {"till": "Mon 2027-03-01 00:00 1 2 3"},
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_known_by_its_structure(name):
    text, right = LAYOUTS[name]
    assert seen(read(text.replace("|", "\n"))[0]) == right


@pytest.mark.parametrize(
    "names",
    [
        "Mo Tu We Th Fr Sa Su",
        "Mo Di Mi Do Fr Sa So",
        "lu ma me je ve sa di",
        "Lun Mar Mié Jue Vie Sáb Dom",
        "seg ter qua qui sex sáb dom",
        "ma di wo do vr za zo",
        "mån tis ons tor fre lör sön",
        "Pn Wt Śr Czw Pt Sob Nd",
        "Пн Вт Ср Чт Пт Сб Вс",
    ],
)
def test_a_week_in_short_names(names):
    problem, _ = read(f"Time,{names.replace(' ', ',')}\n0-24,1,2,3,4,5,6,7\n")
    assert seen(problem) == {"staff": "Mon 00:00 1 2 3 4 5 6 7"}


NOT_MEASURES = (
    "front end,art,traffic,turnover,on demand,data,day,team,shop floor,dim sum,total loss,"
    "hold,wrap,missed deliveries,rate desk,"
    "Personal,incoming,customers,orders,store,min,revenue protection,"
    "transactions,team lead,scheduled care,sales,agents,Don,May"
)


@pytest.mark.parametrize("name", NOT_MEASURES.split(","))
def test_an_activity_or_a_queue_is_not_lost_for_its_name(name):
    rows = "|Mon,9,2,1|Mon,10,3,1|Tue,9,1,2|Tue,10,1,2".replace("|", "\n")
    is_queue = name not in ("agents", "hold", "wrap")
    for options in ({}, {**TARGET, "handle_time": "3min"})[: 1 + is_queue]:
        problem, _ = read(f"Weekday,Hour,till,{name}{rows}", **options)
        assert [activity.name for activity in problem.activities] == ["till", name]


# Each has 100 calls of 3 minutes in the half hour from 09:00, and none in the next.
EXPORTS = {
    "with staffing": "Interval,Calls,AHT,Agents,Occupancy|9:00,100,180,12,0.8|9:30,0,,3,0",
    "in parts": "Time,Calls Offered,ACD Calls,Avg ACD Time,Avg ACW Time,Aban Calls,Avg Speed Ans"
    "|9:00 - 9:30AM,100,90,2:30,:30,10,:12|9:30 - 10:00AM,0,0,:00,:00,0,:00",
    "with totals of time": "Interval Start,Media Type,Queue Id,Queue Name,Offer,Answer"
    ",Total Handle,Avg Handle"
    "|9:00,voice,q1,Help,100,90,16200,180|9:30,voice,q1,Help,0,0,,",
    "contacts": "Queue,StartInterval,EndInterval,Contacts queued,Contacts handled"
    ",Average handle time,Service level 60 seconds"
    "|Help,2027-03-01T09:00:00.000Z,2027-03-01T09:30:00.000Z,100,90,180,80.5"
    "|Help,2027-03-01T09:30:00.000Z,2027-03-01T10:00:00.000Z,0,0,,",
    "run together": "IntervalStart,CallsPresented,CallsHandled,AvgHandleTime|9:00,100,90,0:03:00"
    "|9:30,0,0,N/A",
    "German": "Uhrzeit;Anrufe gesamt;Angenommen;Ø Bearbeitungszeit (Min);Erreichbarkeit"
    "|9:00;100;90;3,0;90|9:30;0;0;;",
    "Spanish": "Franja;Recibidas;Atendidas;TMO|9:00;100;90;3m 0s|9:30;0;0;-",
    "milliseconds": "time,nOffered,AHT (ms)|9:00,100,180000|9:30,0,0",
    "fractions of a day": "time,calls,AHT|9:00,100,0.002083333333|9:30,0,0",
    "measures down": ",9:00,9:30|Offered,100,0|Answered,90,0|AHT,03:00,00:00",
    "hours, and a duration": "Time,Volume,Handle time|900,100,00:03:00|930,0,00:00:00",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_a_phone_systems_export_is_one_queue(name):
    problem, _ = read(EXPORTS[name].replace("|", "\n"), **TARGET)
    assert (problem.start, problem.period) == ("09:00", "30min")
    assert [activity.demand for activity in problem.activities] == [(14, 0)]


def test_each_day_and_each_numbered_queue_has_its_own_handling_time():
    by_day = ",Mon,,Tue,\nTime,Calls,AHT,Calls,AHT\n9:00-9:30,100,180,50,400\n"
    assert seen(read(by_day, **TARGET)[0]) == {"Calls": "Mon 09:00 14 | Tue 09:00 15"}
    in_pairs = "Time,Sales,AHT,Support,AHT\n9:00-9:30,100,180,50,400\n"
    assert seen(read(in_pairs, **TARGET)[0]) == {"Sales": "09:00 14", "Support": "09:00 15"}
    numbered = "Time,Skill,Offered,AHT\n9:00-9:30,101,100,180\n9:00-9:30,102,50,400\n"
    assert seen(read(numbered, **TARGET)[0]) == {"101": "09:00 14", "102": "09:00 15"}


def test_calls_may_be_summed_over_a_period():
    # 50 calls of 3 minutes in 15 are 10 erlangs. The busiest row, with 30 in 5 minutes, is 18.
    table = "time,calls,AHT\n9:00,10,120\n9:05,30,180\n9:10,10,240\n"
    highest, notes = read(table, "retail", **TARGET)
    summed, _ = read(table, "retail", sum_calls=True, **TARGET)
    assert "--sum-calls" in notes
    assert highest.activities[0].demand > (18,)
    assert summed.activities[0].demand == (14,)
    assert (summed.activities[0].calls.offered, summed.activities[0].calls.handle_seconds) == (
        (50,),
        (180,),
    )


# The message names an option, and the table reads with just that.
DOUBTS = {
    "several stores": ("Store,Time,till|104,9-10,1|105,9-10,2", {"till": "09:00 1"}),
    "least and most": ("Time,Min staff,Max staff|9-10,1,2", {"Min staff": "09:00 1"}),
    "two numbers for a role": (
        "Time,Role,Am,Bm|9-10,till,1,2|9-10,deli,3,4",
        {"till": "09:00 1", "deli": "09:00 3"},
    ),
    "a misspelt name": ("Time,Role,N|9-10,till,1|10-11,til,2|11-12,till,4", TILL),
    "calls in minutes": ("time,calls,AHT|9:00-9:30,100,3", {"calls": "09:00 14"}),
    "calls as rows": (
        "time,Measure,Value|9:00-9:30,Offered,100|9:00-9:30,Answered,95",
        {"Offered": "09:00 14"},
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_names_the_option_that_settles_it(name):
    text, right = DOUBTS[name]
    options = {**TARGET, "handle_time": "3min"} if name.startswith("calls") else {}
    with pytest.raises(InputError) as caught:
        read(text.replace("|", "\n"), **options)
    flag, value = shlex.split(re.search(r"--\S+ '.*?'", str(caught.value))[0])
    options[flag[2:]] = dict([value.split("=")]) if "=" in value else [value]
    assert seen(read(text.replace("|", "\n"), **options)[0]) == right


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Time,till,Asiakkaat|9:00,1,80|10:00,2,150", "--leave-out 'Asiakkaat'"),
        ("time,a,b,c|9:00,1,1,2|10:00,1,1,2", "--leave-out 'c'"),
        ("Store,Time,Staff|North,9-10,1|South,9-10,2", "--where 'Store=North'"),
        ("Hour,till|12,1|24,2", "--times end"),
    ],
)
def test_a_lesser_doubt_gets_a_note_with_its_option(text, words):
    assert words in read(text.replace("|", "\n"))[1]


def test_a_column_that_may_be_no_queue_or_no_mean_gets_a_note():
    _, notes = read("Kello,Puhelut,Vastatut,Handle time\n9:00-9:30,20,19,3600\n", **TARGET)
    assert "--leave-out 'Vastatut'" in notes
    assert "--leave-out 'Handle time'" in notes


def test_sheets_are_read_together_if_they_are_days_or_if_asked():
    def grid(first):
        return [
            ["Time", "Mon", "Tue"],
            [dt.time(9), first, first + 4],
            [dt.time(10), first + 1, first + 5],
        ]

    book = xlsx({"Notes": [["Read me", "first"]], "till": grid(1), "floor": grid(3)})
    with pytest.raises(InputError, match=r"--sheet '\*'"):
        read(book)
    assert seen(read(book, sheet="*")[0]) == TWO_DAYS
    days = {
        day: [["Zeit", "till"], ["9-10", n]] for n, day in enumerate(("Mo", "Di", "Mi", "Woche"))
    }
    problem, notes = read(xlsx(days))
    assert seen(problem) == {"till": "Mon 09:00 0 | Tue 09:00 1 | Wed 09:00 2"}
    assert "'Woche'" in notes


def test_options_choose_rename_and_leave_out_in_a_file_and_on_the_command_line(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(
        "Ende,Kasse,Lager,Extra\n10:00,1,2,7\n11:00,2,1,7\n12:00,4,1,7\n"
    )
    (tmp_path / "a.toml").write_text(
        'format = 1\n[demand]\nfile = "a.csv"\nleave_out = ["extra"]\ntimes = "end"\n'
        'rename = { Kasse = "till", Lager = "floor" }\n'
    )
    lines = []
    assert seen(load_problem(tmp_path / "a.toml", ANY, on_read=lines.append)) == ONE_DAY
    assert lines == [
        "Read a.csv as people for 'till' and 'floor', from 09:00 to 12:00 in intervals of 1h "
        "(times down, each ending its interval)."
    ]
    assert seen(load_problem(tmp_path / "a.toml", ANY, columns=["Kasse"])) == TILL
    words = ["inspect", str(tmp_path / "a.csv"), "--rules", "retail", "--rename", "Kasse=till"]
    assert main([*words, "--columns", "till,Lager"]) == 0
    assert "as people for 'till' and 'Lager'" in capsys.readouterr().out
    assert main([*words, "--leave-out", "Lagr"]) == 2
    assert "did you mean 'Lager'" in capsys.readouterr().err


def test_a_grid_that_names_no_activity_takes_the_one_in_the_problem_file(tmp_path):
    (tmp_path / "a.csv").write_text("Time,Mon,Tue\n9-10,1,2\n")
    (tmp_path / "a.toml").write_text(
        'format = 1\ndemand = "a.csv"\ndate = 2027-03-01\nactivities = [{ name = "till"'
        ", cost = 3 }]"
    )
    assert seen(load_problem(tmp_path / "a.toml", ANY)) == {
        "till": "Mon 2027-03-01 09:00 1 | Tue 2027-03-02 09:00 2"
    }
