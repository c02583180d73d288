"""Tidying finds the tidy one among equal schedules, and never breaks a rule or raises the cost."""

import math
import random
from itertools import groupby, pairwise

import pytest

from shiftloom import (
    Activity,
    Employee,
    Pause,
    Problem,
    Replan,
    Segment,
    Shift,
    ShiftType,
    Task,
    check,
    solve,
)
from shiftloom.model.cover import cover_of, people_at_work
from shiftloom.model.staff import Preference
from shiftloom.tidy.board import Board
from shiftloom.tidy.finish import tidy

NAMES = {"a": "till", "b": "floor", "-": "rest", "T": "bank run"}
LETTERS = {name: letter for letter, name in NAMES.items()}
DAY = ShiftType(name="day", pauses=[Pause(name="rest", count="any")])


def shop(rules=DAY, periods=8, period="1h", **fields):
    activities = [Activity(name=name, demand=0) for name in ("till", "floor")]
    types = rules if isinstance(rules, list) else [rules]
    return Problem(
        period=period, periods=periods, activities=activities, shift_types=types, **fields
    )


def shifts_of(problem, *lines):
    """A line for each person, with a letter for each period."""
    names, shifts = [person.name for person in problem.employees] or [None] * len(lines), []
    for name, line in zip(names, lines, strict=True):
        for present, cells in groupby(enumerate(line), lambda cell: cell[1] != " "):
            runs = [list(run) for _, run in groupby(cells, lambda cell: cell[1])]
            if present:
                parts = [Segment(NAMES[run[0][1]], run[0][0], run[-1][0] + 1) for run in runs]
                shifts.append(Shift(parts, None, name))
    return shifts


def tidied(problem, shifts, effort=math.inf):
    before = check(problem, shifts)
    assert before.legal, before.violations
    board = Board(problem, cover_of(problem), before.shifts, before.cost, {})
    tidy(board, effort)
    after = check(problem, (board.best or before).shifts)
    assert after.legal and after.cost <= before.cost + 1e-9
    assert (people_at_work(problem, shifts) == people_at_work(problem, after.shifts)).all()
    return after.shifts


def lines_after(problem, *lines, effort=math.inf):
    drawn = {}
    for number, shift in enumerate(tidied(problem, shifts_of(problem, *lines), effort)):
        line = drawn.get(key := shift.employee or number, "").ljust(shift.start)
        drawn[key] = line + "".join(LETTERS[run.activity] * run.length for run in shift.segments)
    return [drawn[name] for name in sorted(drawn)] if problem.employees else sorted(drawn.values())


def people(*fields):
    return [Employee(name=f"P{number}", **own) for number, own in enumerate(fields, 1)]


def changes(shifts):
    jobs = ([run.activity for run in s.segments if run.activity != "rest"] for s in shifts)
    return sum(a != b for own in jobs for a, b in pairwise(own))


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["abababab", "babababa"], ["aaaaaaaa", "bbbbbbbb"]),
        (["aa-bb", "bb-aa"], ["aa-aa", "bb-bb"]),
        (["aaabbb", " bbaaaaa"], [" bbbbb", "aaaaaaaa"]),
        (["aabb", "bb"], ["aa", "bbbb"]),
        (["aabb", "aabb"], ["aabb", "aabb"]),
    ],
)
def test_needless_changes_go(lines, expected):
    assert lines_after(shop(), *lines) == expected


def test_a_shift_takes_the_type_that_goes_with_its_new_end():
    types = [ShiftType(name="short", length=4), ShiftType(name="long", length=6)]
    assert lines_after(shop(types), "aabb", "bbaaaa") == ["aaaaaa", "bbbb"]


def has_two_jobs(shift):
    return len(shift.segments) > 1


@pytest.mark.parametrize(
    "problem",
    [
        shop(DAY.replace(stretch=(1, 2))),
        shop(DAY.replace(most_on_one_activity=3)),
        shop(DAY.replace(accept=has_two_jobs)),
        shop(replan=Replan(pinned=shifts_of(shop(), "aabb"))),
        shop(replan=Replan(earlier=shifts_of(shop(), "aabb", "bbaa"))),
        shop(
            employees=people(
                *[{"preferences": [Preference(cost=1, activity="till", during=[(2, 4)])]}],
                {
                    "preferences": [
                        Preference(cost=1, activity="till", during=[(0, 2)]),
                        Preference(cost=1, activity="floor", during=[(2, 4)]),
                    ]
                },
            )
        ),
    ],
)
def test_changes_stay_where_a_rule_a_cost_or_a_promise_needs_them(problem):
    assert lines_after(problem, "aabb", "bbaa") == ["aabb", "bbaa"]


def test_a_task_goes_only_to_someone_with_its_skill():
    tasks = [Task(name="bank run", length=1, skill="keys")]
    skilled, unskilled = {"skills": ["till", "floor", "keys"]}, {"skills": ["till", "floor"]}
    problem = shop(tasks=tasks, employees=people(skilled, unskilled))
    assert changes(tidied(problem, shifts_of(problem, "aaTbb", "bbbaa"))) == 2
    assert "T" in lines_after(problem, "aaTbb", "bbbaa")[0]


def test_the_whole_check_undoes_a_bad_move_and_lets_good_ones_follow():
    """A longer shift is legal by itself, and only the whole check sees what its cover costs."""
    problem = shop()
    board = Board(
        problem,
        cover_of(problem),
        shifts := check(problem, shifts_of(problem, "aabb", "bbaa")).shifts,
        8,
        {},
    )
    longer = Shift([Segment("till", 0, 5)], "day")
    assert board.attempt({0: longer}) and not board.settle()
    assert board.shifts == list(shifts) and board.best is None
    assert not board.attempt({0: longer})
    tidy(board, math.inf)
    assert changes(board.best.shifts) == 0


EARLY_THEN_LATE, LATE_THEN_EARLY = "a     a a   ", "  a a     a "


def test_people_keep_their_starts():
    problem = shop(periods=12, period="6h", employees=people({}, {}))
    steady = lines_after(problem, EARLY_THEN_LATE, LATE_THEN_EARLY)
    assert sorted(steady) == ["  a   a   a", "a   a   a"]


def test_starts_stay_unsteady_where_a_contract_needs_it():
    """Each day has a long shift and a short one, and only this split gives equal hours."""
    problem = shop(periods=8, period="6h", employees=people(*[{"total_work": 3}] * 2))
    assert lines_after(problem, "aa    a", "  a aa") == ["aa    a", "  a aa"]


@pytest.mark.parametrize(
    "fields",
    [
        {"employees": people(*[{"rules": [{"work": {"max": 3}, "cost": 1}]}] * 2)},
        {"employees": people({}, {}), "fairness": [{"of": "work", "cost": 1}]},
    ],
)
def test_starts_stay_unsteady_where_overtime_or_fairness_would_cost_more(fields):
    problem = shop(periods=8, period="6h", **fields)
    assert lines_after(problem, "aa    a", "  a aa") == ["aa    a", "  a aa"]


def test_no_effort_means_no_change():
    assert lines_after(shop(), "abab", "baba", effort=0) == ["abab", "baba"]


@pytest.mark.parametrize("seed", range(40))
def test_random_rosters_stay_legal_and_get_no_more_changes(seed):
    rng = random.Random(seed)

    def day():
        word = "".join(rng.choice("ab") * rng.randint(1, 2) for _ in range(2))
        word += rng.choice(["", "-a", "-b"])
        return (" " * rng.randint(0, 1) + word).ljust(8)

    lines = [day() + day() + day() for _ in range(4)]
    staff = [
        {"wage": rng.choice([1, 1, 2]), "total_work": (0, len(line.replace(" ", "")))}
        for line in lines
    ]
    rules = DAY.replace(change_cost=rng.choice([0, 1]), stretch=(1, rng.randint(4, 6)))
    problem = shop(rules, 24, "3h", employees=people(*staff), cyclic=seed % 4 == 0)
    shifts = shifts_of(problem, *lines)
    assert changes(tidied(problem, shifts)) <= changes(shifts)


TIED = shop(ShiftType(name="day", length=4)).replace(
    activities=[Activity(name=name, demand=[1] * 4 + [0] * 4) for name in ("till", "floor")]
)


@pytest.mark.parametrize(
    ("options", "left"), [({}, 0), ({"disable": ["tidy"]}, 6), ({"method": "implicit"}, 6)]
)
def test_solve_tidies_unless_it_is_told_not_to_or_runs_a_baseline(options, left):
    result = solve(TIED, start=shifts_of(TIED, "abab", "baba"), threads=1, **options)
    assert (result.status, result.cost, changes(result.shifts)) == ("optimal", 8, left)


def test_a_search_that_is_stopped_is_not_tidied():
    start = shifts_of(TIED, "abab", "baba")
    result = solve(TIED, start=start, threads=1, on_schedule=lambda event: event.stop())
    assert changes(result.shifts) == 6


def test_a_saving_is_reported_like_any_other():
    problem, found = TIED.replace(shift_types=[ShiftType(name="day", length=4, change_cost=1)]), []
    start = shifts_of(problem, "abab", "baba")
    result = solve(problem, start=start, gap=0.5, threads=1, on_schedule=found.append)
    assert [(event.source, event.cost) for event in found] == [("start", 14), ("tidy", 8)]
    assert result.cost == result.history[-1].cost == 8
