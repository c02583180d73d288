import math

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
    explain,
    save_problem,
    solve,
)
from shiftloom.cli.main import main
from shiftloom.conflicts.requirements import requirements_of, with_only
from shiftloom.conflicts.wording import sentences
from shiftloom.presolve.diagnosis import diagnose
from tests.support import brute_force, staff_brute_force
from tests.support.random_problems import random_problem

DAY = ShiftType(name="day", length=("2h", "4h"))


def shop(types=(DAY,), min_cover=0, **fields):
    till = Activity(name="till", demand=1, min_cover=min_cover)
    return Problem(
        period="1h", periods=8, start="09:00", activities=[till], shift_types=types, **fields
    )


def conflict_of(problem):
    explanation = explain(problem)
    assert (explanation.status, explanation.minimal) == ("infeasible", True)
    return set(explanation.conflict)


LATE = ShiftType(
    name="full",
    work="3h",
    start={"min": "13:00"},
    pauses=[Pause(name="lunch", count=1, length="1h", window={"max": "13:00"})],
)


def test_only_the_rules_that_clash_are_named():
    assert conflict_of(shop([DAY, LATE.replace(count={"min": 1})], staff=4)) == {
        "the number of full shifts must be at least 1",
        "each full shift must start at 13:00 or later",
        "each full shift must take lunch once",
        "lunch in full shifts must start by 13:00",
    }


def test_demand_is_narrowed_to_the_periods_that_matter():
    assert conflict_of(
        shop(min_cover=[1, 0, 0, 1, 0, 0, 0, 2], staff=1, open=["09:00", "17:00"])
    ) == {
        "till needs at least 2 at work from 16:00 to 17:00",
        "there may be at most 1 shift in all",
    }


def test_people_and_tasks_are_named():
    people = [
        Employee(name="e1", skills=["till"]),
        Employee(name="e2", available=["13:00", "17:00"]),
    ]
    task = Task(name="bank", length="1h", window=("09:00", "12:00"), skill="safe")
    assert conflict_of(shop(employees=people, tasks=[task])) == {
        "the task bank, which takes 1h, must be done",
        "the task bank must be done from 09:00 to 12:00",
        "the task bank needs the skill safe",
        "the skills of e1 are till",
        "e2 is available only from 13:00 to 17:00",
    }


def test_a_fixed_piece_is_named():
    people = [Employee(name="e1", pieces=[(0, 3)]), Employee(name="e2", pieces=[(0, 5)])]
    assert conflict_of(shop(employees=people)) == {
        "e2 works the fixed pieces from 09:00 to 14:00",
        "each day shift must last from 2h to 4h",
    }


def test_a_pin_is_named():
    pins = [Shift([Segment("till", start, start + 2)]) for start in (0, 4)]
    assert conflict_of(shop(open=["10:00", "17:00"], replan=Replan(pinned=pins))) == {
        "the shift from 09:00 to 11:00 is pinned",
        "the opening hours are from 10:00 to 17:00",
    }


def test_a_feasible_problem_says_why_a_type_has_no_shift():
    explanation = explain(shop([DAY, LATE]))
    assert (explanation.status, explanation.conflict) == ("feasible", ())
    assert explanation.notes == (
        "No full shift is legal, since these cannot all hold: lunch in full shifts must start by "
        "13:00; each full shift must start at 13:00 or later; each full shift must take lunch "
        "once.",
    )


def test_nothing_is_claimed_without_time():
    assert explain(shop(min_cover=2, staff=1), time_limit=1e-9).status == "unknown"


@pytest.mark.parametrize("seed", range(20))
def test_a_problem_is_as_feasible_as_all_of_its_requirements(seed):
    if seed % 2:
        problem, optimum = random_problem(seed), brute_force.optimum
    else:
        problem, optimum = staff_brute_force.random_staff_day(seed, True), staff_brute_force.optimum
    requirements = requirements_of(problem)
    assert all("{" not in line and "None" not in line for line in sentences(problem, requirements))
    status = solve(with_only(problem, requirements), threads=1).status
    assert (status == "infeasible") == (optimum(problem) == math.inf)


def test_the_command_exits_with_1_on_a_conflict(tmp_path, capsys):
    save_problem(shop(min_cover=2, staff=1), tmp_path / "p.toml")
    assert main(["explain", str(tmp_path / "p.toml")]) == 1
    assert "  - there may be at most 1 shift in all" in capsys.readouterr().out


def test_dead_types_and_uncoverable_demand_are_told_before_the_solve():
    problem = shop([DAY.replace(start={"min": "11:00"}), LATE], open=["09:00", "16:00"])
    notes = [
        "No full shift is legal.",
        "till has demand while closed, from 16:00 to 17:00.",
        "No legal shift can cover the demand for till from 09:00 to 11:00.",
    ]
    assert diagnose(problem) == notes == list(solve(problem, threads=1).notes[:3])


def test_tasks_that_cannot_be_done_are_told():
    tasks = [
        Task(name="long", length="5h", miss_cost=1),
        Task(name="next", length="1h", window=("09:00", "14:00"), after=["long"], miss_cost=1),
    ]
    assert diagnose(shop(tasks=tasks)) == [
        "No legal shift can hold the task long.",
        "The task next does not fit in its window, given the order of the tasks.",
    ]


@pytest.mark.parametrize("seed", range(30))
def test_a_type_is_called_dead_only_if_it_is(seed):
    problem = random_problem(seed, cyclic=seed % 3 == 0)
    notes = diagnose(problem)
    alive = [r.name for r in problem.shift_types if any(brute_force.legal_shifts(problem, r))]
    assert not [name for name in alive if f"No {name} shift is legal." in notes]
