"""Each rule across days, in a case whose optimum can be argued by hand.

A day has an early, a late and a night shift of 8 hours, from 06:00 on a Monday. A letter asks for
one of them. A missed shift costs 10, and one that was not asked for costs 1.
"""

import math

import pytest

from shiftloom import (
    Activity,
    Contract,
    Employee,
    Fairness,
    History,
    Pause,
    Problem,
    Rule,
    Segment,
    Shift,
    ShiftType,
    check,
    explain,
)
from tests.support.staff_brute_force import assert_proves

TYPES = {"E": ("early", "06:00"), "L": ("late", "14:00"), "N": ("night", "22:00")}
NIGHT = {"shift_types": ["night"]}


def roster(days, name="P1"):
    starts = [(3 * day + "ELN".index(x), x) for day, x in enumerate(days) if x != "."]
    return [Shift([Segment("desk", t, t + 1)], TYPES[x][0], name) for t, x in starts]


def workplace(wanted, *people, past="", **fields):
    demand = [int(x == own) for x in wanted for own in "ELN"]
    return Problem(
        period="8h",
        start="06:00",
        weekday=fields.pop("weekday", "Mon"),
        activities=[Activity(name="desk", demand=demand, cost=0, under_cost=10, over_cost=1)],
        shift_types=[ShiftType(name=name, start=at, length=1) for name, at in TYPES.values()],
        employees=[Employee(name=f"P{n}", **own) for n, own in enumerate(people, 1)],
        history=History(shifts=roster(past), periods=3 * len(past)) if past else None,
        **fields,
    )


# What is asked, the rule, and the setting; the optimum where the rule is hard; and, at a price of
# 0.25, what it costs to work just what is asked, which is then the best.
CASES = {
    "two shifts are 16 hours of overtime": (
        "EEEEEEE", {"work": {"max": "40h"}, "per": "week"}, {}, 20, 16),
    "a week ends on Sunday": (
        "EEEE", {"shifts": {"max": 2}, "per": "week"}, {"weekday": "Sun"}, 10, 1),
    "a least needs a whole week": (
        "........", {"shifts": {"min": 2}, "per": "week"}, {}, 2, 2),
    "three nights a week": (
        "NNNNNEE", {"shifts": {"max": 3}, "per": "week", **NIGHT}, {}, 20, 2),
    "five windows of three days": (
        "EEEEEEE", {"shifts": {"max": 2}, "per": "3 days"}, {}, 20, 5),
    "a cycle has seven such windows": (
        "EEEEEEE", {"shifts": {"max": 2}, "per": "3 days"}, {"cyclic": True}, 30, 7),
    "the history fills a window": (
        "E.E", {"shifts": {"max": 2}, "per": "3 days"}, {"past": "EE"}, 10, 1),
    "what the history broke is not charged": (
        "E", {"work": {"max": "8h"}, "per": "week"}, {"past": "EEE", "weekday": "Thu"}, 10, 8),
    "hours at night": (
        "NNE", {"work": {"max": "8h"}, "during": ["22:00", "06:00"]}, {}, 10, 8),
    "a wish to work": (
        "E..", {"shifts": {"min": 1}, "days": ["Wed"]}, {}, 1, 1),
    "a wish for a day beyond the horizon": (
        "E..", {"shifts": {"min": 1}, "days": [9]}, {}, 0, 0),
    "a weekend counts once": (
        ".....EE.....EE", {"weekends": {"max": 1}}, {}, 20, 1),
    "every other weekend": (
        ".....E.", {"weekends": {"max": 1}, "per": "2 weeks"}, {"past": "......E"}, 10, 1),
    "a long run is cut once": (
        "EEEEE", {"days_in_a_row": {"max": 3}}, {}, 10, 2),
    "a short run is filled up": (
        "..E....", {"days_in_a_row": {"min": 3}}, {}, 2, 2),
    "a run at the edge may go on": (
        "E.....E", {"days_in_a_row": {"min": 3}}, {}, 0, 0),
    "on a cycle the edges meet": (
        "E.....E", {"days_in_a_row": {"min": 3}}, {"cyclic": True}, 1, 1),
    "a run goes on from the history": (
        "EE", {"days_in_a_row": {"max": 3}}, {"past": "EEE"}, 10, 2),
    "a short run of the history must go on": (
        "...", {"days_in_a_row": {"min": 3}}, {"past": ".E"}, 2, 2),
    "runs of one type": (
        "NNNEEE", {"days_in_a_row": {"max": 2}, **NIGHT}, {}, 10, 1),
    "a lone day off is worked": (
        "EE.EE", {"days_off_in_a_row": {"min": 2}}, {}, 1, 1),
    "a long time off is broken": (
        "E....E", {"days_off_in_a_row": {"max": 2}}, {}, 1, 2),
    "two days off together each week": (
        ".EEEEE.", {"weekly_days_off": 2}, {}, 10, 1),
    "no early after a night": (
        "NE.NL", {"not_followed_by": ["early"], **NIGHT}, {}, 10, 1),
    "nor on the day after that": (
        ".E", {"not_followed_by": ["early"], "for_days": 2, **NIGHT}, {"past": "N"}, 10, 1),
    "8 hours after a night are 8 too few": (
        "NL.LE", {"rest": "16h", **NIGHT}, {}, 10, 8),
    "rest carries over": (
        "E", {"rest": "16h"}, {"past": "L"}, 10, 8),
    "a day off after a night is no weekly rest": (
        "EEN.EEE", {"weekly_rest": "40h"}, {}, 10, 1),
    "a day off between earlies is 40 hours": (
        "EEE.EEE", {"weekly_rest": "40h"}, {}, 0, 0),
    "one type a week": (
        "EEELL..LL", {"same_type": True}, {}, 20, 1),
    "starts within 8 hours": (
        "EELLN", {"starts_within": "8h"}, {}, 10, 1),
    "a pattern begins anywhere": (
        "N.EN.EN", {"pattern": "early night off"}, {}, 0, 0),
    "unless the history sets its place": (
        "E..", {"pattern": "early off off"}, {"past": ".E"}, 11, 1),
}  # fmt: skip
METHODS = ["hybrid", "cpsat"]


@pytest.mark.parametrize("case", CASES)
def test_a_rule_hard_and_soft(case):
    wanted, rule, setting, hard, units = CASES[case]
    problem = workplace(wanted, {"rules": [rule]}, **setting)
    assert check(problem, roster(wanted)).legal == (units == 0)
    assert_proves(problem, hard)
    problem = workplace(wanted, {"rules": [{**rule, "cost": 0.25}]}, **setting)
    assert check(problem, roster(wanted)).cost == 0.25 * units
    assert_proves(problem, 0.25 * units)


@pytest.mark.parametrize("method", METHODS)
def test_a_cost_for_each_person_finds_the_smallest_team(method):
    """Four shifts need two people who work at most three each."""
    person = {"cost_if_used": 5, "shifts": {"max": 3}}
    result = assert_proves(workplace("EEEE", person, person, person), 10, method=method)
    assert len({shift.employee for shift in result.shifts}) == 2


def shared(nights, first, second, **fairness):
    rule = Fairness(**{"of": "shifts", "cost": 3, **NIGHT, **fairness})
    return workplace("N" * nights, first, second, fairness=[rule])


@pytest.mark.parametrize(("own", "cost"), [(3, 0), (2, 0), (4, 6), (5, 12)])
def test_what_cannot_be_divided_is_free(own, cost):
    """Each is due 2.5 of five nights, and half a night is free: 4 and 1 both miss by one more."""
    shifts = roster("N" * own) + roster("." * own + "N" * (5 - own), "P2")
    assert check(shared(5, {}, {}), shifts).cost_parts["fairness"] == cost
    assert check(shared(5, {}, {}, of="work"), shifts).cost_parts["fairness"] == 8 * cost


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"share": 1}, {"share": 0.5}),
        ({"total_work": {"max": "96h"}}, {"total_work": {"max": "48h"}}),
        ({"rules": [Rule(work={"max": "40h"}, per="week", cost=0)]},
         {"rules": [Rule(work={"max": "20h"}, per="week", cost=0)]}),
    ],
)  # fmt: skip
def test_nights_are_shared_in_proportion(first, second, method):
    """Of six nights, the dearer person is due two. With one, both would miss by 1 - 2/3 at 3."""
    problem = shared(6, first, {**second, "wage": 0.125})
    result = assert_proves(problem, 2, method=method)
    assert sum(shift.employee == "P2" for shift in result.shifts) == 2


def test_a_person_s_own_terms_go_first_and_rules_add_up():
    nights = Contract(name="nights", wage=1, shifts={"max": 1}, rules=[Rule(same_type=True)])
    own = {"contract": "nights", "shifts": {"max": 2}, "rules": [Rule(rest="24h")]}
    checked = check(workplace("EL", own, {"contract": "nights"}, contracts=[nights]), roster("LE"))
    assert checked.cost_parts["wages"] == 16
    assert list(map(str, checked.violations)) == [
        "P1 rests 8h before the shift at Tue 06:00; the least is 24h",
        "P1 works late and early from Mon to Tue; one type only",
    ]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("paid", "cost"),
    [({}, 4), ({"pauses": [Pause(name="tea", count=1, length=1, paid=True)]}, 6 + 2 * 2),
     ({"counts_as": "2h30"}, 5 + 2 * 1)],
)  # fmt: skip
def test_wages_and_overtime_are_on_paid_time(paid, cost, method):
    """Two shifts with 2 hours of work and a pause of one; beyond 4 hours, overtime costs 2."""
    rules = {"length": 3, "start": "00:00", "pauses": [Pause(name="tea", count=1, length=1)]}
    overtime = Rule(work={"max": "4h"}, cost=2)
    problem = Problem(
        period="1h",
        periods=48,
        activities=[Activity(name="desk", demand=0, cost=0)],
        shift_types=[ShiftType(name="day", **rules | paid)],
        employees=[Employee(name="P1", wage=1, shifts=2, rules=[overtime])],
    )
    assert_proves(problem, cost, method=method)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("two shifts are 16 hours of overtime", "works 56h from Mon to Sun; the most is 40h"),
        ("three nights a week", "works 5 shifts (night) from Mon to Sun; the most is 3"),
        ("a wish to work", "works 0 shifts (on Wed) in all; the least is 1"),
        ("every other weekend", "works 2 weekends in the 2 weeks up to Sun; the most is 1"),
        ("runs of one type", "works 3 days of night shifts in a row from Mon; the most is 2"),
        ("a lone day off is worked", "has 1 day off in a row from Wed; the least is 2"),
        ("no early after a night", "works early on Tue, which may not follow night on Mon"),
        ("two days off together each week", "does not have 2 days off in a row from Mon to Sun"),
        ("starts within 8 hours", "has starts 16h apart from Mon to Fri; the most is 8h"),
        (
            "a run goes on from the history",
            "works 5 days in a row from 3 days before the horizon; the most is 3",
        ),
        (
            "a day off after a night is no weekly rest",
            "rests at most 32h at a time from Mon to Sun; the weekly rest is 40h",
        ),
    ],
)
def test_the_check_says_what_is_broken(case, message):
    wanted, rule, setting, *_ = CASES[case]
    checked = check(workplace(wanted, {"rules": [rule]}, **setting), roster(wanted))
    assert list(map(str, checked.violations)) == [f"P1 {message}"]


@pytest.mark.parametrize("method", METHODS)
def test_rules_that_no_days_can_keep(method):
    rules = [Rule(pattern="work"), Rule(weekly_days_off=1)]
    assert_proves(workplace("EEEEEEE", {"rules": rules}), math.inf, method=method)


def test_explain_names_the_rules_and_the_history():
    rules = [Rule(shifts={"max": 1}, per="2 days"), Rule(work="8h", cost=1), Rule(rest="8h")]
    person = {"contract": "light", "must_work": True}
    problem = workplace("E", person, past="E", contracts=[Contract(name="light", rules=rules)])
    assert explain(problem).conflict == (
        "P1 must work at most 1 shift in any 2 days in a row",
        "P1 must work",
        "rest, runs and amounts carry over from the history",
    )
