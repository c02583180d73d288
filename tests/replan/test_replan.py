import json

import pytest

from shiftloom import (
    Activity,
    Employee,
    InputError,
    Problem,
    Replan,
    Segment,
    Shift,
    ShiftType,
    check,
    load_problem,
    save_problem,
    solve,
)
from shiftloom.cli.main import main

PROBLEM = Problem(
    name="day",
    period="1h",
    start="08:00",
    activities=[Activity(name="till", demand=[0, 1, 1, 1, 1, 0])],
    shift_types=[ShiftType(name="day", length=(2, 4))],
)


def shift(start, end, employee=None):
    return Shift([Segment("till", start, end)], "day", employee)


def spans(**replan):
    result = solve(PROBLEM.replace(replan=Replan(**replan)), threads=1)
    return [(s.start, s.end) for s in result.shifts], result.cost


def test_a_pinned_shift_stays_although_it_is_wasteful():
    assert spans(pinned=[shift(0, 3)]) == ([(0, 3), (3, 5)], 5)


def test_a_shift_under_way_may_change_only_from_then_on():
    problem = PROBLEM.replace(replan=Replan(earlier=[shift(0, 3)], before="10:00"))
    assert check(problem, [shift(0, 2), shift(2, 5)]).legal
    assert list(map(str, check(problem, [shift(1, 5)]).violations)) == [
        "nothing may change before 10:00, but the shift from 08:00 to 10:00 is missing or changed",
        "nothing may change before 10:00, but the shift from 09:00 to 10:00 is new",
    ]


def test_demand_in_the_past_stays_uncovered():
    assert spans(before="10:00") == ([(2, 5)], 13)


@pytest.mark.parametrize(("price", "expected"), [(8, ([(1, 5)], 12)), (10, ([(1, 4)], 13))])
def test_a_shift_changes_only_where_that_saves_more_than_its_price(price, expected):
    assert spans(earlier=[shift(1, 4)], change_cost=price) == expected


def test_the_search_starts_from_the_earlier_schedule():
    found = []
    solve(PROBLEM.replace(replan=Replan(earlier=[shift(1, 4)])), on_schedule=found.append)
    assert (found[0].source, found[0].cost) == ("earlier schedule", 13)


@pytest.mark.parametrize("pin", [shift(0, 5), shift(5, 8), Shift([Segment("tea", 0, 2)])])
def test_an_illegal_pin_leaves_no_schedule_and_is_named(pin):
    result = solve(PROBLEM.replace(replan=Replan(pinned=[pin])), threads=1)
    assert result.status == "infeasible"
    assert result.notes[0].startswith("A shift that must be kept is not legal")


def test_the_shifts_of_someone_who_has_left_go_to_others():
    replan = Replan(earlier=[shift(1, 5, "e1")], change_cost=2)
    result = solve(PROBLEM.replace(employees=[Employee(name="e2")], replan=replan), threads=1)
    assert (result.shifts, result.cost) == ((shift(1, 5, "e2"),), 6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cyclic": True, "replan": {"before": 2}}, "replan.before: a cyclic horizon has no past"),
        ({"replan": {"before": "19:00"}}, "replan.before: 19:00 lies outside the horizon"),
        ({"replan": {"pinned": [3]}}, "replan.pinned.shift 1: must be a shift"),
        ({"replan": {"pinned": [shift(1, 3)]}, "employees": [{"name": "e1"}]}, "names no employee"),
    ],
)
def test_bad_replans_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        PROBLEM.replace(**changes)


def test_a_replan_survives_a_file(tmp_path):
    replan = Replan(earlier=[shift(0, 3)], pinned=[shift(3, 5)], before="09:00", change_cost=1)
    save_problem(problem := PROBLEM.replace(replan=replan), tmp_path / "p.toml")
    assert load_problem(tmp_path / "p.toml") == problem == Problem(**problem.model_dump())


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_problem(PROBLEM, "p.toml")
    segments = [{"activity": "till", "start": 0, "end": 3}]
    (tmp_path / "old.json").write_text(
        json.dumps({"format": 1, "shifts": [{"segments": segments}]})
    )
    return lambda flags: main(["solve", "p.toml", "--out", "new.json", *flags.split()])


def test_the_command_pins_by_number(command, tmp_path):
    assert command("--earlier old.json --pin 1 --change-cost 2") == 0
    assert json.loads((tmp_path / "new.json").read_text())["cost"] == 7


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--change-cost 0", "--change-cost: needs --earlier"),
        ("--earlier old.json --pin 2", "--pin: 2 is not among the shifts 1 to 1"),
        ("--earlier old.json --pin x", "--pin: 'x' is not a list of shift numbers"),
        ("--earlier old.json --pin-employee e1", "--pin-employee: 'e1' has no shift"),
        ("--earlier old.json --keep-before noon", "--keep-before: 'noon' is not a time"),
        ("--earlier old.json --change-cost -1", "--change-cost: must be a number from 0"),
    ],
)
def test_bad_flags_are_named(command, capsys, flags, message):
    assert command(flags) == 2
    assert message in capsys.readouterr().err
