import pytest

from shiftloom import Activity, Problem, ShiftType
from shiftloom.presolve.cost_range import cost_step, dearest_schedule
from shiftloom.rules.compile import compile_problem


def compiled(cost=4, **rules):
    return compile_problem(
        Problem(
            periods=4,
            staff=2,
            activities=[Activity(name=name, demand=1, cost=cost, under_cost=20) for name in "ab"],
            shift_types=[ShiftType(name="day", **rules)],
        )
    )


@pytest.mark.parametrize(
    ("costs", "step"),
    [
        ({}, 4),
        ({"cost": 0.3}, 0.1),
        ({"change_cost": 1.5}, 0.5),
        ({"change_cost": 1 / 3}, 0),
        ({"cost": 4.0001}, 0),
    ],
)
def test_the_step_divides_every_cost(costs, step):
    assert cost_step(compiled(**costs)) == pytest.approx(step)


def test_no_schedule_is_dearer_than_the_dearest():
    # Two shifts that both change activity three times, and leave four cells empty.
    assert dearest_schedule(compiled(change_cost=100)) > 2 * 300 + 8 * 4 + 4 * 20
