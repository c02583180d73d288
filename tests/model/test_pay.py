"""The time that a shift counts as."""

import pytest

from shiftloom import Activity, Pause, Problem, ShiftType
from shiftloom.model.pay import paid_limits, paid_seconds
from shiftloom.model.problem import clock_of
from shiftloom.rules.compile import compile_problem
from tests.support.brute_force import spelt


@pytest.mark.parametrize(
    ("paid", "counts_as", "minutes"),
    [(False, None, 180), (True, None, 240), (True, "7h20", 440), (False, 2, 120), (False, 0, 0)],
)
def test_three_hours_of_work_with_a_break_and_a_lunch(paid, counts_as, minutes):
    pauses = [
        Pause(name="break", count=1, length=1, paid=paid),
        Pause(name="lunch", count=1, length=1),
    ]
    rules = ShiftType(name="day", work=3, pauses=pauses, counts_as=counts_as)
    till = Activity(name="till", demand=1)
    problem = Problem(period="1h", periods=6, activities=[till], shift_types=[rules])
    clock, compiled = clock_of(problem), compile_problem(problem)
    shift = spelt(["till", "break", "till", "lunch", "till"], 1, "day")
    symbols, _ = compiled.cells(*compiled.to_columns([shift]))
    least, most = paid_limits(rules, clock)
    assert least <= paid_seconds(rules, clock, shift) == minutes * 60 <= most
    assert compiled.alphabet.paid_weights(rules, clock)[symbols].sum() == minutes * 60
    assert compiled.kinds[0].description.paid_times == [minutes * 60]
