"""Staff lists as planners keep them. The right reading is what a person sees in the list."""

import io
import random
import unicodedata
from pathlib import Path

import pytest

from shiftloom import InputError, Rule, load_problem
from shiftloom.model.problem import timeline_of
from shiftloom.model.staff import free_periods
from tests.formats.tables import ANY, xlsx

CASES = Path(__file__).parents[1] / "formats" / "cases" / "staff"
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
WEEK = """format = 1
period = "1h"
periods = {}
date = 2027-03-01
activities = [
    {{ name = "till", demand = 1 }},
    {{ name = "floor", demand = 1 }},
    {{ name = "café", demand = 0 }},
]
"""


def read(staff, days=7, **options):
    notes = []
    if isinstance(staff, str):
        staff = io.StringIO(staff.replace("|", "\n"))
    week = io.StringIO(WEEK.format(24 * days))
    problem = load_problem(week, ANY, staff=staff, on_note=notes.append, **options)
    return problem, "\n".join(notes)


def hours(problem, person=0):
    """When someone is free, as in `Mon 9-17 Tue 0-24`."""
    words, free = [], free_periods(problem.employees[person], timeline_of(problem))
    for day, row in zip(DAYS, free.reshape(7, 24).tolist(), strict=True):
        edges = [n for n in range(25) if [False, *row, False][n] != [*row, False][n]]
        words += [day] * bool(edges) + [
            f"{a}-{b}" for a, b in zip(edges[::2], edges[1::2], strict=True)
        ]
    return " ".join(words)


def on(days, span="0-24"):
    return " ".join(f"{DAYS[int(day)]} {span}" for day in days)


@pytest.mark.parametrize(
    ("name", "free", "note"),
    [
        ("9to5", on("0123456", "9-17"), "09:00 to 17:00"),
        ("9to5_colon", on("0123456", "9-17"), "09:00 to 17:00"),
        ("common_headings", on("01234", "9-17"), "'Contract hours' was read as the most"),
        ("days_comma_hours", on("02", "9-13"), "semicolon"),
        ("daysoff_range", on("01234"), ""),
        ("weekday_grid", "Mon 9-17 Tue 9-17 Fri 12-20", "empty cell"),
    ],
)
def test_each_sample_gives_its_hours(name, free, note):
    problem, notes = read(CASES / f"{name}.csv")
    assert (hours(problem), note in notes) == (free, True)


def test_each_sample_gives_its_other_fields():
    def field(name, key):
        return [getattr(person, key) for person in read(CASES / f"{name}.csv")[0].employees]

    usual = [field("common_headings", key) for key in ("name", "skills", "wage", "total_work")]
    assert usual == [["A"], [("till",)], [15], [(None, "20h")]]
    assert hours(read(CASES / "daysoff_range.csv")[0], 1) == on("0456")
    assert field("first_last", "name") == ["A One"]
    assert field("skills_matrix", "skills") == [("till",), ("till", "floor")]
    assert field("skills_slash", "skills") == [("till", "floor"), ("till",)]
    assert field("wage_currency", "wage") == [12.5, 15]
    assert (field("wage15", "wage"), field("wage_blank", "wage")) == ([15, 15], [5, 0])


def test_weekdays_in_the_demand_give_meaning_to_those_in_the_list():
    problem = load_problem(CASES / "_named_week.csv", ANY, staff=CASES / "weekday_demand.csv")
    free = free_periods(problem.employees[0], timeline_of(problem))
    # The horizon starts on Monday at 09:00; these are Saturday's 20:00 and Sunday's 09:00.
    assert (problem.weekday, free[5 * 24 + 11], free[6 * 24]) == ("Mon", True, False)


@pytest.mark.parametrize(
    ("cell", "free"),
    [
        ("Mon-Fri 9-5", on("01234", "9-17")),
        ("9am-5pm Mon to Wed", on("012", "9-17")),
        ("Mon-Tue, 9-5", on("01", "9-17")),
        ("Weekdays after 5pm; weekends", on("01234", "17-24") + " " + on("56")),
        ("Sat until 13:00", "Sat 0-13"),
        ("Mon/Wed/Fri 10-2", on("024", "10-14")),
        ("Mon 9-12, 14-18, Tue 2-6", "Mon 9-12 14-18 Tue 14-18"),
        ("Mon: 0900-1300 & Thursdays", "Mon 9-13 Thu 0-24"),
        ("Fri-Mon", on("0456")),
        ("Fri 10:00-02:00", "Fri 10-24 Sat 0-2"),
        ("Fri 18-2", "Fri 18-24 Sat 0-2"),
        ("Mo-Mi 8-16 Uhr; Do 9.00-12.00", on("012", "8-16") + " Thu 9-12"),
        ("lun-mar 9h-17h", on("01", "9-17")),
        ("2027-03-02 9-12; day 4 13:00-15:00", "Tue 9-12 Thu 13-15"),
        ("2-4 March 2027", on("123")),
        ("16:00-22:00, Sat", on("01234", "16-22") + " Sat 0-24 Sun 16-22"),
        ("Any", on("0123456")),
    ],
)
def test_availability_in_words(cell, free):
    assert hours(read(f'name,available|P1,"{cell}"')[0]) == free


@pytest.mark.parametrize(
    ("cell", "free"),
    [
        ("Sat & Sun", "01234"),
        ("Sat Sun", "01234"),
        ("weekend", "01234"),
        ("27/02/2027 - 2027-03-03", "3456"),
        ("March 2, 2027, 5 Mar", "02356"),
        ("2-3", "03456"),
        ("-", "0123456"),
    ],
)
def test_days_off_in_words(cell, free):
    assert hours(read(f'name,Days off|P1,"{cell}"')[0]) == on(free)


@pytest.mark.parametrize(
    ("text", "free"),
    [
        ("Name,Mon,Tue,Wed|P1,x,,x", on("02")),
        ("Name,Mon,Tue,Wed|P1,9-5,x,yes", "Mon 9-17 Wed 0-24"),
        ("Name,Mon,Tue,Wed,Thu,Fri,Sat,Sun|P1,,off,,,,OFF,", on("02346")),
        ("Name;Mo;Di;Mi|P1;8-12;frei;14-18", "Mon 8-12 Wed 14-18"),
        (",Mon,Tue|P1,9-12,", "Mon 9-12"),
        ("Name,2027-03-02,2027-03-03|P1,9-12,Y", "Tue 9-12 Wed 0-24"),
        ("Name,Mon start,Mon end,Tue start,Tue end|P1,9:00,17:00,,", "Mon 9-17"),
        ("Name,Mon,,Tue,|,From,To,From,To|P1,9,5,off,", "Mon 9-17"),
        ("Name,Availability,|,Mon,Tue|P1,9-5,1", "Mon 9-17 Tue 0-24"),
        ("Name,Day,From,To|P1,Mon,09:00,12:00|,Wed,13:00,18:00", "Mon 9-12 Wed 13-18"),
        ("Name,Earliest start,Latest finish|P1,08:00,16:00", on("0123456", "8-16")),
    ],
)
def test_availability_in_columns(text, free):
    assert hours(read(text)[0]) == free


@pytest.mark.parametrize(
    "text",
    [
        "Employee ID,Surname,First Name,Age,Start,Department,Pay rate (£/h),Max hours per week"
        "|7,One,P,31,2020-01-06,Till,£12.50/h,20",
        "Staff,March|Name,Skills,Wage,Hours|P One,till,12.5,20",
        "Vorname;Name;Qualifikation;Stundenlohn;Wochenstunden|P;One;till;12,50 €;20",
        "Team list|Nimi,Till,Floor,Keys,Wage,Hours|P One,✓,no,✓,EUR 12.5,20h|Total,1,0,1,,20"
        "|* Hours are as agreed",
        "Name,Skills,,Rate,Max hours|,till,floor,,|P One,2,0,12.5,20:00",
        "Name,Job title,Skills,Wage,Max hours|P One,Supervisor,till + first aid,12.5,20",
    ],
)
def test_usual_headings(text):
    (person,) = read(text)[0].employees
    assert (person.name, person.skills, person.wage) == ("P One", ("till",), 12.5)
    assert person.total_work == (None, "20h")


def test_amounts_for_a_week_hold_in_each_week_of_a_longer_horizon():
    problem, notes = read("name,Hours per week,min_hours,Days per week|P1,20,10,4", days=28)
    (person,) = problem.employees
    assert (person.total_work, "for each week" in notes) == (("10h", None), True)
    assert person.rules == (
        Rule(shifts=(None, 4), per="week"),
        Rule(work=(None, "20h"), per="week"),
    )


@pytest.mark.parametrize(("days", "right"), [(1, (None, "20h")), (5, ("10h", "20h"))])
def test_part_of_a_week_counts_for_the_most_hours_and_not_for_the_least(days, right):
    problem, _ = read("name,Min weekly hours,Max weekly hours|P1,10,20", days=days)
    assert problem.employees[0].total_work == right


def test_a_skill_that_is_not_needed_gets_a_note_unless_it_looks_misspelt():
    problem, notes = read("name,skills|P1,till; bakery|P2,bakery")
    assert [person.skills for person in problem.employees] == [("till",), ()]
    assert "does not need were left out: 'bakery'" in notes
    assert "row 3: there is no skill that this problem needs" in notes
    with pytest.raises(InputError, match=r"did you mean 'floor'\? If not, give --staff-leave-out"):
        read("name,skills|P1,flour")
    assert read("name,skills|P1,flour;till", staff_leave_out="flour")[0].employees[0].skills == (
        "till",
    )


def test_a_weekday_that_differs_between_languages_gets_a_note():
    assert "'di' as Tuesday" in read("name,days off|P1,Di")[1]
    problem, notes = read("name,days off|P1,di|P2,je")
    assert (hours(problem), "'di' as Sunday" in notes) == (on("012345"), True)
    assert read("name,available|P1,Mon to Sat 09:00 to 17:00")[1] == ""


def test_roles_that_name_no_activity_are_job_titles_until_renamed():
    problem, notes = read("name,Role|P1,Cashier")
    assert (problem.employees[0].skills, "--staff-rename 'Cashier=till'" in notes) == (None, True)
    problem, _ = read("name,Role|P1,Cashier", staff_rename={"Cashier": "till"})
    assert problem.employees[0].skills == ("till",)


def test_a_problem_file_gives_the_options_of_its_staff_list(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(xlsx({n: [["Who", "Tarif"], [n, 9]] for n in ("P1", "P2")}))
    keys = 'employees = { file = "a.xlsx", sheet = "P2", rename = { Tarif = "wage" } }'
    (tmp_path / "a.toml").write_text(WEEK.format(24) + keys, encoding="utf-8")
    (person,) = load_problem(tmp_path / "a.toml", ANY).employees
    assert (person.name, person.wage) == ("P2", 9)


def test_names_that_differ_only_in_unicode_form_are_the_same():
    apart = unicodedata.normalize("NFD", "café")
    (person,) = read(f"name,skills|{apart} 1,{apart}")[0].employees
    assert (person.name, person.skills) == ("café 1", ("café",))
    with pytest.raises(InputError, match="is also in row 2"):
        read(f"name|café|{apart}")
    text = WEEK.format(24) + f'employees = [{{ name = "P1", skills = ["{apart}"] }}]'
    assert load_problem(io.StringIO(text), ANY).employees[0].skills == ("café",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,available|P1,mornings", "'mornings' is not a day"),
        ("name,available|P1,9-5 except Fri", "'except' is not a day"),
        ("name,Mon,Tue|P1,early,9-5", "row 2, Mon: 'early' is not a range of times"),
        ("name,days_off|P1,2027-03-04 to 2027-03-02", "is not a range of days"),
        ("name,wage|P1,£90/day", "is not a number"),
        ("name,till|P1,soon", "row 2, till: must be yes or no"),
        ("name,wage,rate|P1,1,2", "--staff-leave-out 'rate'"),
    ],
)
def test_what_cannot_be_told_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_any_damage_gives_people_or_a_clear_error():
    rng, outcomes = random.Random(0), set()
    samples = [path.read_text(encoding="utf-8") for path in sorted(CASES.glob("[!_]*.csv"))]
    pieces = [*',;\n"-:./ 09x£²', "Mon", "to", "pm", "name", "day", "From", "9999", "off"]
    for _ in range(200):
        text = list(rng.choice(samples))
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(text))
            text[place : place + rng.randint(0, 3)] = [rng.choice(pieces)]
        try:
            outcomes.add(type(read("".join(text))[0]).__name__)
        except InputError as error:
            outcomes.add(error.file)
    assert outcomes == {"Problem", "<StringIO>"}
