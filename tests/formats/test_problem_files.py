import datetime
from pathlib import Path

import pytest

from shiftloom import (
    Activity,
    Employee,
    Grammar,
    InputError,
    Problem,
    Replan,
    Segment,
    Shift,
    ShiftType,
    Task,
    load_problem,
    load_rules,
    save_problem,
)
from shiftloom.formats.text.reading import recording_reads
from tests.support.benchmarks import FOLDER, ROOT, needs_benchmarks
from tests.support.planned import awkward_result
from tests.support.random_problems import random_problem

HEAD = 'format = 1\nperiod = "30min"\n'
ACTIVITY = '[[activities]]\nname = "till"\ndemand = [1, 2]\n'
TYPE = '[[shift_types]]\nname = "any"\n'
RULES = """format = 1
period = "15min"
[[shift_types]]
name = "short"
work = "3h"
[[shift_types]]
work = "6h"
name = "long"
pauses = [
    { name = "break", count = 1, length = "30min" },
    { name = "lunch", count = 1, length = "1h" },
]
"""
STORE_DAY = "1 1\nSHOE\nACT 1\nSHIFT 96\n" + "".join(
    f"{name} [\n" + "[0],\n" * 95 + f"[{last}] ]\n"
    for name, last in (("demand", 1.5), ("overcost", 2), ("undercost", 9))
)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def refusal(*arguments, **options):
    with pytest.raises(InputError) as caught:
        load_problem(*arguments, **options)
    return str(caught.value)


def assert_round_trip(problem):
    save_problem(problem, "saved.toml")
    assert load_problem("saved.toml") == problem


@pytest.mark.parametrize("seed", range(60))
def test_a_random_problem_survives_a_round_trip(seed):
    assert_round_trip(random_problem(seed, cyclic=seed % 2 == 0))


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.name)
def test_an_example_survives_a_round_trip(path):
    assert_round_trip(load_problem(path))


def test_names_languages_staff_tasks_and_a_replan_survive_a_round_trip():
    assert_round_trip(awkward_result().problem)
    grammar = Grammar("S -> till S | till\n")
    assert_round_trip(
        Problem(
            periods=8,
            date=datetime.date(2027, 3, 1),
            staff=None,
            activities=[Activity(name="till", demand=1, cost=0.1 + 0.2, under_cost=1e-7)],
            shift_types=[ShiftType(name='"a.b"', language=grammar, time_per_activity={"till": 3})],
            employees=[Employee(name="e1", skills=[], preferences=[{"cost": 1}], days_off=["Tue"])],
            tasks=[Task(name="count", length="30min", window=["00:00", "01:00"])],
            replan=Replan(earlier=[Shift([Segment("till", 0, 3)], None, "e1")], before="00:30"),
        )
    )


def test_a_python_rule_cannot_be_saved():
    problem = random_problem(0).replace(shift_types=[ShiftType(name="odd", accept=bool)])
    with pytest.raises(InputError, match=r"\['odd'\].accept: is a Python function"):
        save_problem(problem, "saved.toml")
    assert not Path("saved.toml").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            'work = "6h"',
            'wrok = "6h"',
            "line 7, shift_types['long'].wrok: unknown key; did you mean 'work'?",
        ),
        (
            'length = "1h"',
            'lenght = "1h"',
            "line 11, shift_types['long'].pauses['lunch'].lenght: unknown",
        ),
        ('"3h"', '"3 hourz"', "line 5, shift_types['short'].work: '3 hourz' is not a duration"),
        ('"3h"', "3h", "line 5, column 9: not valid TOML"),
        (
            '"30min"',
            '"15min"',
            "line 10, shift_types['long'].pauses['break'].length: no whole number",
        ),
        ('"3h"', "12", "line 5, shift_types['short'].work: counts periods of 15min"),
        (
            'count = 1, length = "1h"',
            'length = "1h"',
            "line 11, shift_types['long'].pauses['lunch'].count: is required",
        ),
        ("period", "perod", "line 2, perod: unknown key; did you mean 'period'?"),
        ("format = 1", "format = 2", "line 1, format: 2 needs a newer Shiftloom"),
        ("format = 1", "format = true", "line 1, format: must be 1"),
        ("format = 1", "", "format: is required"),
    ],
)
def test_a_fault_in_a_rule_file_names_that_file_and_the_line(old, new, message):
    problem, rules = written("p.toml", HEAD + ACTIVITY), written("r.toml", RULES.replace(old, new))
    assert refusal(problem, rules).startswith(f"r.toml: {message}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + ACTIVITY, "has no shift types; give --rules"),
        (HEAD + 'rule = "retail"\n', "line 3, rule: unknown key; did you mean 'rules'?"),
        (HEAD + 'rules = "flex"\n' + ACTIVITY + TYPE, "line 3, rules: must name a preset"),
        (HEAD + ACTIVITY + "cost = nan\n" + TYPE, "line 6, activities['till'].cost: must be"),
        (HEAD + 'demand = "d.csv"\n' + ACTIVITY + TYPE, "demand: is given by the demand table too"),
        (HEAD + 'demand = "d.csv"\nstart = "08:00"\n' + TYPE, "line 4, start: the demand table"),
        (HEAD + 'demand = "d.csv"\nactivities = [{name = "til"}]\n' + TYPE, "did you mean 'till'?"),
        (HEAD + 'demand = { file = "d.csv", shet = "a" }\n' + TYPE, "line 3, demand.shet: unknown"),
        (HEAD + "demand = 3\n" + TYPE, "line 3, demand: must name a table"),
    ],
)
def test_a_fault_in_a_problem_file_is_named(text, message):
    written("d.csv", "time,till\n9:00,1\n9:30,1\n")
    error = refusal(written("p.toml", text))
    assert error.startswith("p.toml: ")
    assert message in error


def test_rules_are_a_preset_a_file_or_shift_types():
    problem = written("p.toml", 'format = 1\nrules = "flex"\n' + ACTIVITY)
    assert load_problem(problem).shift_types == load_rules("flex")
    assert load_problem(problem, "retail").shift_types == load_rules("retail")
    assert load_problem(problem, written("r.toml", RULES)).shift_types[0].work == ("3h", "3h")
    assert load_problem(problem, load_rules("r.toml")).shift_types == load_rules("r.toml")
    assert refusal(problem, "retial").endswith("nor a preset; did you mean 'retail'?")
    assert refusal("absent.csv", "retail").startswith("absent.csv: cannot be read")


def test_a_problem_file_finds_its_tables_beside_itself_and_adds_to_them():
    written("plan/d.csv", "time,TILL,floor\n9:00,1,0\n10:00,2,1\n")
    written("plan/people.csv", "name\ne1\ne2\n")
    written("plan/r.toml", RULES)
    text = 'format = 1\ndemand = "d.csv"\nrules = "r.toml"\nemployees = "people.csv"\n'
    with recording_reads() as read:
        problem = load_problem(
            written("plan/p.toml", text + '[[activities]]\nname = "till"\ncost = 3')
        )
    assert problem.activities[0] == Activity(name="till", demand=[1] * 4 + [2] * 4, cost=3)
    assert [person.name for person in problem.employees] == ["e1", "e2"]
    assert {path.name for path in read} == {"p.toml", "d.csv", "r.toml", "people.csv"}
    assert len(load_problem("plan/p.toml", staff=written("one.csv", "name\ne9\n")).employees) == 1


def test_a_cyclic_table_is_filled_to_whole_days():
    written("d.csv", "time,till\n9:00,1\n15:00,2\n")
    problem = load_problem(
        written("p.toml", 'format = 1\ncyclic = true\ndemand = "d.csv"\n' + TYPE)
    )
    assert (problem.activities[0].demand, problem.activities[0].closed) == ((1, 2, 0, 0), ((2, 4),))


def test_an_option_that_would_do_nothing_is_refused():
    problem = written("p.toml", HEAD + ACTIVITY + TYPE)
    assert "no demand table for the option handle_time" in refusal(problem, handle_time="3min")
    assert "did you mean 'sheet'?" in refusal(problem, shet="a")


def test_a_store_day_is_read_as_published():
    (activity,) = load_problem(written("day", STORE_DAY), "retail").activities
    last = [values[-1] for values in (activity.demand, activity.cost, activity.under_cost)]
    assert (last, activity.closed) == ([2, 2, 9], ((0, 95),))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1.5]", "[nan]", "line 101: expected 1 numbers"),
        ("[1.5]", "[1_5]", "line 101: expected 1 numbers"),
        ("[1.5]", "[1,5]", "line 101: expected 1 numbers"),
        ("[1.5]", "", "demand: has 95 rows for 96 periods"),
        ("[9] ]", "[9", "undercost: the table is missing"),
        ("overcost", "demand", "demand: the table is given twice"),
        ("SHIFT 96", "SHIFT 48", "SHIFT: must be 96"),
        ("ACT 1", "ACT 0", "ACT: must be from 1"),
    ],
)
def test_a_damaged_store_day_is_refused(old, new, message):
    assert refusal(written("day", STORE_DAY.replace(old, new)), "retail").startswith(
        f"day: {message}"
    )


@needs_benchmarks
def test_benchmark_instances_are_recognised_and_survive_a_round_trip():
    assert_round_trip(load_problem(FOLDER / "retail" / "shoe_3_1", "retail"))
    problem = load_problem(min((FOLDER / "tasks").glob("PV_20*")))
    assert len(problem.employees) == 20
    assert_round_trip(problem)
