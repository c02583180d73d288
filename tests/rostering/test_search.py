"""The search on linked problems: its parts, its limits and its real inputs."""

import runpy

import pytest

from shiftloom import (
    Activity,
    Employee,
    InputError,
    Problem,
    ShiftType,
    Task,
    check,
    load_problem,
    solve,
)
from shiftloom.formats.saved.result_file import result_to_dict
from shiftloom.rules.task_windows import task_windows
from tests.support.benchmarks import FOLDER, ROOT, needs_benchmarks

week = runpy.run_path(str(ROOT / "bench" / "generate_week.py"))["week"]


def day(employees=(), tasks=(), **rules):
    return Problem(
        period="1h",
        activities=[Activity(name="till", demand=[1, 2, 2, 1, 1, 0])],
        shift_types=[ShiftType(name="day", length=(2, 4), **rules)],
        employees=employees,
        tasks=tasks,
    )


def test_alike_people_do_a_task():
    people = [Employee(name=f"e{n}", wage=1) for n in range(5)] + [Employee(name="dear", wage=3)]
    result = solve(day(people, [Task(name="count", length=1)]), threads=1)
    # Seven periods of demand and one of the task, each at a wage of 1; the till costs 1 more.
    assert result.cost == 15


def test_the_generator_and_the_search_repeat_with_their_seeds():
    problem = week(1, employees=5, activities=3)
    assert problem == week(1, employees=5, activities=3) != week(2, employees=5, activities=3)
    first, second = (solve(problem, threads=1, seed=3) for _ in range(2))
    assert first.status == "optimal" and first.shifts == second.shifts


def test_a_start_is_taken_up():
    problem = week(1, employees=5, activities=3)
    best, found = solve(problem, threads=1), []
    again = solve(problem, threads=1, start=best.shifts, on_schedule=found.append)
    assert again.status == "optimal" and [event.source for event in found] == ["start"]


def test_fixed_pieces_need_no_limit_on_length():
    problem = week(0, employees=2, activities=3)
    loose = problem.replace(shift_types=[ShiftType(name="piece", change_cost=15)])
    assert solve(loose, threads=1).cost == solve(problem, threads=1).cost


@pytest.mark.parametrize(("miss_cost", "cost"), [(5, 75), (None, None)])
def test_staff_who_can_work_no_shift(miss_cost, cost):
    tasks = [Task(name="count", length=1, miss_cost=miss_cost)]
    for person in (Employee(name="e1", available=[]), Employee(name="e1", shift_types=[])):
        result = solve(day([person], tasks), threads=1)
        assert (result.status, result.cost) == ("optimal" if cost else "infeasible", cost)


def test_windows_are_narrowed_backwards_only_from_tasks_that_must_be_done():
    first = Task(name="first", length=2, miss_cost=1)
    second = Task(name="second", length=1, window=(0, 4), after=["first"])
    windows = task_windows(day(tasks=[first, second]))
    assert (windows.first_start["second"], windows.last_start["first"]) == (2, 1)
    windows = task_windows(day(tasks=[first, second.replace(miss_cost=1)]))
    assert (windows.first_start["second"], windows.last_start["first"]) == (2, 4)


@pytest.mark.parametrize("option", ["branching", "precedence"])
def test_an_unknown_rule_is_refused(option):
    with pytest.raises(InputError, match=f"{option}: 'x' is unknown"):
        solve(day(), **{option: "x"})


def test_the_shipped_week_gets_a_legal_schedule_and_a_bound():
    problem = load_problem(ROOT / "examples" / "staff" / "week.toml")
    result = solve(problem, gap=0.2, threads=1)
    assert len(problem.employees) == 25 and result.status == "optimal"
    assert check(problem, result.shifts).legal and 0 < result.bound <= result.cost


def test_the_time_limit_holds():
    result = solve(week(0, employees=40), time_limit=1.5, threads=2)
    assert result.seconds < 3 and result.status != "optimal"


@needs_benchmarks
@pytest.mark.parametrize(("name", "gap"), [("PV_50_5_5_96_1_2", 0.01), ("PF_20_5_50_672_0_2", 1)])
def test_results_pass_the_benchmarks_own_check(name, gap):
    verify = runpy.run_path(str(FOLDER / "verify.py"))["verify"]
    result = solve(load_problem(FOLDER / "tasks" / name), gap=gap, threads=1)
    assert result.status == "optimal"
    assert verify("tasks", FOLDER / "tasks" / name, result_to_dict(result)) == result.cost
