"""Results made without a solver, for the tests of files and views."""

import datetime
import random

from shiftloom import Activity, Employee, Pause, Problem, Result, Segment, Shift, ShiftType, check
from shiftloom.model.cover import people_at_work
from shiftloom.model.result import Point

AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    "'=1+1",
    "@SUM(A1)",
    "-x",
    "+44",
    'a,"b";c',
    "[red]x[/red]",
    "007",
    "Касса & 收银",
]


def result_of(problem, shifts):
    checked = check(problem, shifts)
    assert checked.legal, checked.violations[0]
    cost = checked.cost
    history = (
        Point(0.1, None, 0.7 * cost),
        Point(0.4, 1.3 * cost, 0.9 * cost),
        Point(1, cost, 0.98 * cost),
    )
    return Result(
        "feasible",
        cost,
        0.98 * cost,
        1.5,
        checked.shifts,
        "hybrid",
        history=history,
        problem=problem,
    )


def awkward_result():
    """Each awkward name is an activity, a shift type and an employee."""
    problem = Problem(
        name=AWKWARD_NAMES[0],
        period="1h",
        periods=4,
        activities=[Activity(name=name, demand=1) for name in AWKWARD_NAMES],
        shift_types=[ShiftType(name=name) for name in AWKWARD_NAMES],
        employees=[Employee(name=name) for name in AWKWARD_NAMES],
    )
    return result_of(problem, [Shift([Segment(n, 0, 3)], n, n) for n in AWKWARD_NAMES])


def busy_result(count, activities=8, days=1, named=False):
    """Random legal shifts, under a demand that they nearly meet."""
    rng, names = random.Random(count), [f"desk {n + 1}" for n in range(activities)]
    shifts = []
    for number in range(count):
        start = number % days * 96 + rng.randint(24, 60)
        pause = start + rng.randint(8, 16)
        segments = [
            Segment(rng.choice(names), start, pause),
            Segment("lunch", pause, pause + 2),
            Segment(rng.choice(names), pause + 2, pause + rng.randint(10, 18)),
        ]
        shifts.append(Shift(segments, None, f"e{number // days + 1}" if named else None))
    shifts.sort(key=lambda shift: shift.start)
    problem = Problem(
        name="Service desks",
        periods=96 * days,
        date=datetime.date(2027, 3, 1),
        activities=[Activity(name=name, demand=0, over_cost=0.5) for name in names],
        shift_types=[ShiftType(name="day", pauses=[Pause(name="lunch", count=1)], cost=3)],
        employees=[Employee(name=name) for name in sorted({s.employee for s in shifts} - {None})],
    )
    demands = [
        [y and y + rng.choice([0] * 28 + [1, -1]) for y in row]
        for row in people_at_work(problem, shifts).tolist()
    ]
    described = [a.replace(demand=d) for a, d in zip(problem.activities, demands, strict=True)]
    return result_of(problem.replace(activities=described), shifts)
