"""Rules, contracts, fairness and history in files and staff lists, and what is refused."""

import json
import re

import pytest

from shiftloom import InputError, Rule, check, load_problem, save_problem
from shiftloom.conflicts.requirements import requirements_of
from shiftloom.conflicts.wording import sentences
from shiftloom.model.problem import people_of
from tests.staff.test_rules_by_hand import roster, workplace
from tests.support.random_rosters import random_roster_problem

WEEK = """format = 1
period = "8h"
periods = 21
start = "06:00"
{top}
activities = [{{ name = "desk", demand = 1 }}]
shift_types = [{{ name = "early", length = 1 }}]
contracts = [{{ name = "Full 40", wage = 2 }}, {{ name = "casual", cost_if_used = 9 }}]
"""
ONE = 'employees = [{ name = "P1", min_rest = "16h" }]'


@pytest.mark.parametrize("suffix", ["toml", "json"])
@pytest.mark.parametrize("seed", range(12))
def test_a_problem_is_saved_whole(tmp_path, seed, suffix):
    problem = random_roster_problem(seed)
    save_problem(problem, path := tmp_path / f"problem.{suffix}")
    assert load_problem(path) == problem


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"cost": 1}, "rules[0]: says nothing; give one of work, shifts"),
        ({"work": 1, "shifts": 1}, "rules[0].shifts: cannot go with `work`"),
        ({"weekend": 1}, "rules[0].weekend: unknown key; did you mean 'weekends'?"),
        ({"rest": "8h", "per": "week"}, "rules[0].per: does not apply to a rule on `rest`"),
        ({"work": "8h", "per": "month"}, 'rules[0].per: must be "day", "week", "horizon", or'),
        ({"work": (3, "8h")}, "rules[0].work: the least, 24h, is above the most, 8h"),
        ({"shifts": 8, "per": "week"}, "rules[0].shifts: the least, 8, is above the 7 that can"),
        ({"days_in_a_row": (3, 2)}, "days_in_a_row: the least, 3, is above the most, 2"),
        ({"days_off_in_a_row": 0}, "days_off_in_a_row: the most must be at least 1"),
        ({"weekends": 1, "per": "9 days"}, "rules[0].per: weekends are counted in weeks"),
        ({"weekly_rest": "12h"}, "rules[0].weekly_rest: must be from 24h to 168h"),
        ({"weekly_days_off": 8}, "weekly_days_off: must be from 1 to 7"),
        ({"same_type": False}, "rules[0].same_type: must be True"),
        ({"shifts": 1, "days": []}, "rules[0].days: is empty"),
        ({"shifts": 1, "days": ["2027-01-04"]}, "rules[0].days: '2027-01-04' needs the problem's"),
        ({"not_followed_by": ["erly"]}, "'erly' is not a shift type; did you mean 'early'?"),
        ({"work": 1, "activities": ["till"]}, "activities: 'till' is not an activity or a task"),
        ({"pattern": "early nigt"}, "'nigt' is not a shift type; did you mean 'night'?"),
        ({"pattern": "early{3,2}"}, "the least, 3, is above the most, 2"),
    ],
)
def test_a_bad_rule_is_refused_with_its_place(rule, message):
    with pytest.raises(InputError, match=re.escape(message)) as error:
        workplace("E", {}, contracts=[{"name": "full", "rules": [rule]}])
    assert error.value.place.startswith("contracts['full'].rules[0]")


@pytest.mark.parametrize(
    ("person", "fields", "message"),
    [
        ({"contract": "ful"}, {"contracts": [{"name": "full"}]}, "did you mean 'full'?"),
        ({"contract": "full"}, {}, "contract: names 'full', but there are no `contracts`"),
        ({"rules": [{"weekends": 1}]}, {"weekday": None}, "needs the problem's `date` or"),
        ({"pieces": [(0, 1)], "cost_if_used": 1}, {}, "cost_if_used: cannot go with `pieces`"),
        ({}, {"past": "E", "cyclic": True}, "history: a cyclic horizon has no past"),
        (
            {},
            {"fairness": [{"of": "work", "cost": 1, "among": ["P2"]}]},
            "fairness[0].among: 'P2' is not an employee or a contract",
        ),
        (
            {"rules": [{"shifts": {"min": 3}, "per": "week"}, {"shifts": (0, 2), "per": "week"}]},
            {},
            "rules[1]: its most is below the least of rules[0]",
        ),
    ],
)
def test_what_does_not_fit_the_problem_is_refused(person, fields, message):
    with pytest.raises(InputError, match=re.escape(message)):
        workplace("E", person, **fields)


def test_every_hard_rule_has_a_sentence():
    rules = [
        Rule(work={"max": "40h"}, per="week"),
        Rule(weekends={"max": 1}, per="2 weeks"),
        Rule(days_in_a_row=(2, 3), shift_types=["night"]),
        Rule(days_off_in_a_row={"min": 2}),
        Rule(weekly_days_off=2),
        Rule(shift_types=["night"], not_followed_by=["early", "late"], for_days=2),
        Rule(rest="14h", shift_types=["night"]),
        Rule(weekly_rest="35h"),
        Rule(same_type=True),
        Rule(starts_within="1h", per="horizon"),
        Rule(pattern="work{4} off{4}"),
    ]
    problem = workplace("E", {"rules": rules})
    assert sentences(problem, [r for r in requirements_of(problem) if r.field == "rules"]) == [
        "P1 must work at most 40h each week",
        "P1 must work at most 1 weekend in any 2 weeks in a row",
        "P1 must work from 2 to 3 days in a row (night) at a time",
        "P1 must have at least 2 days off in a row at a time",
        "P1 must have 2 days off in a row each week",
        "P1 may not work early or late in the 2 days after night",
        "P1 must rest at least 14h after night",
        "P1 must rest 35h at a time each week",
        "P1 must keep to one shift type each week",
        "P1 must keep their starts within 1h of each other throughout",
        "P1 must follow the pattern 'work{4} off{4}'",
    ]


def with_staff(tmp_path, table):
    top = (
        'employees = "staff.csv"\nfairness = [{ of = "work", cost = 1, among = ["P1", "casual"] }]'
    )
    (tmp_path / "staff.csv").write_text(table)
    (tmp_path / "week.toml").write_text(WEEK.format(top=top))
    return load_problem(tmp_path / "week.toml")


def test_a_staff_list_gives_contracts_rules_and_shares(tmp_path):
    rules = '''"work = {max = ""40h""}, per = 'week'; {weekly_days_off = 2}"'''
    table = f"Name,Contract,Rules,FTE,Cost if used\nP1,full 40,{rules},1,£5\nP2,casual,,0.5,\n"
    first, second = people_of(with_staff(tmp_path, table))
    assert first.rules == (Rule(work={"max": "40h"}, per="week"), Rule(weekly_days_off=2))
    assert (first.wage, first.cost_if_used, second.cost_if_used, second.share) == (2, 5, 9, 0.5)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("casul,", "staff.csv: row 2, contract: 'casul' is not a contract; did you mean 'casual'?"),
        (",no nights", "staff.csv: row 2, rules: not valid TOML"),
        (",weekly_days_off = 9", "staff.csv: row 2, rules[0].weekly_days_off: must be from 1 to 7"),
    ],
)
def test_a_bad_cell_is_refused_with_its_row(tmp_path, cells, message):
    with pytest.raises(InputError, match=re.escape(message)):
        with_staff(tmp_path, f"name,contract,rules\nP1,{cells}\n")


def after(tmp_path, top, on_note=None, **horizon):
    """A week that follows a saved one, in which P1 worked the last period."""
    shift = {"employee": "P1", "segments": [{"activity": "desk", "start": 17, "end": 18}]}
    gone = {**shift, "employee": "P9", "type": "old"}
    horizon = {"period": "8h", "periods": 18, "start": "06:00", **horizon}
    saved = {"format": 1, "status": "optimal", "horizon": horizon, "shifts": [shift, gone]}
    (tmp_path / "last.json").write_text(json.dumps(saved))
    (tmp_path / "week.toml").write_text(WEEK.format(top=f'{top}\n{ONE}\nhistory = "last.json"'))
    return load_problem(tmp_path / "week.toml", on_note=on_note)


def test_what_is_doubtful_in_a_history_is_noted(tmp_path):
    notes = []
    after(tmp_path, "date = 2027-03-08", notes.append, date="2027-02-22")
    assert notes == [
        "The history ends 8 days before the horizon; that is time off.",
        "The history's shifts of P9 are left out: there is no such employee.",
        "The history's old shifts count as work, but as none of the types.",
    ]


@pytest.mark.parametrize(
    ("top", "horizon", "periods"),
    [
        ("", {}, 18),
        ('weekday = "Mon"', {"weekday": "Mon"}, 21),
        ("date = 2027-03-08", {"date": "2027-03-02"}, 18),
        ("date = 2027-03-08", {"date": "2027-03-01", "start": "14:00"}, 20),
    ],
)
def test_a_saved_result_is_placed_before_the_horizon(tmp_path, top, horizon, periods):
    problem = after(tmp_path, top, **horizon)
    assert problem.history.periods == periods
    assert check(problem, roster("E")).legal == (periods >= 20)


@pytest.mark.parametrize(
    ("horizon", "message"),
    [
        ({"date": "2027-03-08"}, "horizon.date: is 2027-03-08, which is not before"),
        ({"period": "4h"}, "horizon.period: is '4h', but the problem's is '8h'"),
        ({"start": "07:00"}, "horizon.start: is not a whole number of periods"),
        ({"periods": None}, "horizon: must give the period, periods, start and"),
    ],
)
def test_a_result_that_cannot_be_the_history_is_refused(tmp_path, horizon, message):
    with pytest.raises(InputError, match=re.escape(f"last.json: {message}")):
        after(tmp_path, "date = 2027-03-08", **horizon)
