"""Every rule against every kind of segment, person and horizon, on `check` and on `solve`.

tests/support/rule_matrix.py says how to read the words. Each answer can be counted off its word.
"""

from itertools import cycle, product

import pytest

from shiftloom import Activity, Employee, Pattern, Problem, ShiftType, Task, check, explain, solve
from shiftloom.model.problem import timeline_of
from shiftloom.model.staff import free_periods
from tests.support.rule_matrix import HORIZONS, PEOPLE, SEGMENTS, staged

NEXT_DAY = "aaXX" + "." * 20 + "aa"  # the same start, a day later
SAME_DAY = "X.a"

# The word, where the rule goes, its key, a value that the word just meets, and one that it breaks.
LIMITS = [
    # A task is work and a pause is not: this word has 4h of work in 5h.
    ("aa-XX", "type", "work", (0, 4), (0, 3)),
    ("aa-XX", "type", "work", (4, 8), (5, 8)),
    ("aa-XX", "type", "length", (1, 5), (1, 4)),
    ("aa-XX", "type", "length", (5, 8), (6, 8)),
    ("XX-aa", "type", "start", "+0", ("+1", "+3")),
    ("aa-XX", "type", "end", "+5", ("+2", "+4")),
    ("aaXXX", "type", "stretch", (1, 3), (1, 2)),
    ("aaX", "type", "stretch", (1, 3), (2, 3)),
    ("aaXX-a", "type", "between_pauses", (1, 4), (1, 3)),
    ("aa-X", "type", "between_pauses", (1, 2), (2, 2)),
    ("aaXX", "type", "activities", ["till", "job"], ["till"]),
    ("aaXX", "type", "change_needs_pause", False, True),
    ("aa-XX", "type", "time_per_activity", {"job": (0, 2)}, {"job": (0, 1)}),
    ("aa-XX", "type", "time_per_activity", {"job": (2, 8)}, {"job": (3, 8)}),
    ("aaXXX", "type", "most_on_one_activity", 3, 2),
    ("aaXX", "type", "count", 1, 2),
    ("a-X==a", "type", "pause_order", ["break", "lunch"], ["lunch", "break"]),
    ("aa-XX", "type", "language", Pattern("till+ break job+"), Pattern("till+ break job")),
    (
        "aaXX",
        "type",
        "accept",
        lambda s: s.segments[-1].length == 2,
        lambda s: s.end == s.start + 3,
    ),
    ("aa-XX", "break", "count", (1, 2), 2),
    ("a--XX", "break", "length", (2, 3), 1),
    ("a--XX", "break", "total", (0, 2), (0, 1)),
    ("XX-aa", "break", "window", ("+1", "+2"), ("+3", "+4")),
    ("XX-aa", "break", "after_start", (2, 3), (3, 4)),
    ("aaXX", "problem", "staff", 1, 0),
    ("aaXX", "problem", "open", ["+0", "+4"], ["+0", "+3"]),
    ("XXaa", "problem", "open", ["+0", "+4"], ["+1", "+4"]),
    # No one works in a pause, so it may fall in closed time.
    ("aa-XX", "problem", "open", [["+0", "+2"], ["+3", "+5"]], [["+0", "+2"], ["+4", "+5"]]),
    ("aa-XX", "activity", "closed", ["+0", "+3"], ["+0", "+4"]),
    ("aaXX", "activity", "stretch", (1, 2), (1, 1)),
    ("aaXX", "activity", "max_cover", 1, 0),
    ("aaXX", "task", "window", ["@2", "@4"], ["@2", "@3"]),
    ("aaXX", "task", "length", 2, 3),
    ("aaXX", "person", "skills", ["till", "job"], ["till"]),
    ("aaXX", "person", "shift_types", ["a"], []),
    ("aa-XX", "person", "available", ["+0", "+5"], ["+0", "+4"]),
    # Unlike the opening hours, a person's times hold for pauses too.
    ("aa-XX", "person", "available", [["+0", "+3"], ["+3", "+5"]], [["+0", "+2"], ["+3", "+5"]]),
    ("aa-XX", "person", "unavailable", ["+5", "+6"], ["+4", "+6"]),
    ("aa-XX", "person", "unavailable", ["+5", "+0"], ["+2", "+3"]),
    ("aaXX", "person", "days_off", ["Sun"], ["that day"]),
    ("aa-XX", "contract", "total_work", (0, 4), (0, 3)),
    ("aa-XX", "contract", "total_work", (4, 9), (5, 9)),
    (NEXT_DAY, "contract", "shifts", (0, 2), (0, 1)),
    (NEXT_DAY, "contract", "shifts", (2, 3), 3),
    (NEXT_DAY, "contract", "min_rest", "20h", "21h"),
    (NEXT_DAY, "contract", "most_days_in_a_row", 2, 1),
]

# The word, where the rule goes, its fields, and what the word then costs.
COSTS = [
    ("aaXX", "type", {"cost": 7}, 7),
    ("aaXa-a", "type", {"change_cost": 3}, 6),
    ("aa-XX", "type", {"change_cost": 3}, 0),
    ("aa-XX", "type", {"change_cost": 3, "change_needs_pause": True}, 3),
    ("aa-XXa", "type", {"change_cost_at_pause": 5}, 5),
    ("aa-XX", "activity", {"cost": 2}, 4),
    pytest.param("aa-XX", "activity", {"demand": 0, "over_cost": 3, "over_growth": [2]}, 12),
    ("aaXX", "task", {"miss_cost": 9}, 0),
    ("aa-XX", "person", {"wage": 10}, 40),
    ("aa-XXX", "person", {"preferences": [{"cost": 2, "activity": "job"}]}, 6),
    ("aa-XX", "person", {"preferences": [{"cost": 2, "shift_type": "a"}]}, 8),
    ("aa-XX", "person", {"preferences": [{"cost": 2, "during": ["+1", "+4"]}]}, 4),
]


def settings_for(part):
    """Few settings, in which each kind of segment, person and horizon that can meet a rule does."""
    segments = [part] if part in SEGMENTS else SEGMENTS[::-1]
    people = {"person": PEOPLE[1:], "contract": ("contract", "pinned")}.get(part, PEOPLE)
    return list(zip(cycle(segments), cycle(people), reversed(HORIZONS)))


def assert_outcome(word, part, rule, cost, settings):
    """A `cost` of None stands for an illegal word."""
    cases = {each: staged(word, part, rule, *each) for each in settings}
    assert any(cases.values())
    for setting, (problem, shifts) in ((s, case) for s, case in cases.items() if case):
        checked = check(problem, shifts)
        assert (checked.cost if checked.legal else None) == cost, (setting, checked.violations)
        result = solve(problem, gap=0, threads=1)
        status = "infeasible" if cost is None else "optimal"
        assert (result.status, result.cost) == (status, cost), setting


@pytest.mark.parametrize(("word", "part", "key", "met", "broken"), LIMITS)
def test_a_limit(word, part, key, met, broken):
    settings = settings_for(part)
    assert_outcome(word, part, {key: met}, 0, settings)
    assert_outcome(word, part, {key: broken}, None, settings)


@pytest.mark.parametrize(("word", "part", "rule", "cost"), COSTS)
def test_a_cost(word, part, rule, cost):
    assert_outcome(word, part, rule, cost, settings_for(part))


@pytest.mark.parametrize("segment", SEGMENTS)
def test_a_named_person_starts_one_shift_a_day(segment):
    # From 22:00 the second shift starts at midnight, on a new day. From 08:00 or 09:00 it does not.
    for person, (name, horizon) in product(["anonymous", "contract"], HORIZONS.items()):
        cost = 0 if person == "anonymous" or horizon.hour == 22 else None
        assert_outcome(SAME_DAY, "type", {}, cost, [(segment, person, name)])


def test_a_task_does_not_wrap_round_a_cycle_though_an_activity_does():
    assert_outcome("aXXa", "type", {}, 0, [("activity", "anonymous", "round a cycle")])
    assert_outcome("aXXa", "task", {"window": None}, None, [("task", "anonymous", "round a cycle")])


CLOSED_TASK = Problem(
    period="1h",
    start="08:00",
    open=[("09:00", "10:00")],
    activities=[Activity(name="till", demand=[0, 1])],
    shift_types=[ShiftType(name="day", length=(1, 2))],
    tasks=[Task(name="count", length=1, window=(0, 1))],
)


def test_a_task_in_closed_time_is_explained():
    explanation = explain(CLOSED_TASK)
    assert set(explanation.conflict) == {
        "the task count, which takes 1h, must be done",
        "the task count must be done from 08:00 to 09:00",
        "the opening hours are from 09:00 to 10:00",
    }
    assert (
        "The task count does not fit in the opening hours within its window." in explanation.notes
    )


@pytest.mark.parametrize(
    ("periods", "away"), [(10, ["12:00", "15:00"]), (72, ["Thu 09:00", "12:00"])]
)
def test_a_time_that_a_short_cycle_never_reaches_does_not_fold_onto_it(periods, away):
    fields = {"activities": [Activity(name="till", demand=1)], "tasks": (), "start": "00:00"}
    cycle = CLOSED_TASK.replace(periods=periods, cyclic=True, weekday="Mon", **fields)
    assert free_periods(Employee(name="P1", unavailable=away), timeline_of(cycle)).all()
