import pytest

from shiftloom import Activity, Employee, Problem, ShiftType, solve
from shiftloom.presolve.wages import wage_notes


def shop(*wages, period="1h", shift_cost=0, **till):
    people = [
        Employee(name=f"P{n}", **{} if wage is None else {"wage": wage})
        for n, wage in enumerate(wages, 1)
    ]
    return Problem(
        period=period,
        periods=4,
        activities=[Activity(name="till", **{"demand": 1, **till})],
        shift_types=[ShiftType(name="day", length=(2, 4), cost=shift_cost)],
        employees=people,
    )


def test_an_empty_schedule_keeps_its_cost_and_gets_its_reason():
    result = solve(shop(15, 20), threads=1)
    assert (result.status, result.cost, result.shifts) == ("optimal", 40, ())
    assert result.notes[0].startswith(
        "Covering till does not pay: an hour's work costs at least 16 (wage 15 + cost 1), and an "
        "hour's shortage only 10 (under_cost 10 for each 1h, the default)."
    )


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (shop(9), ["at least 10 (wage 9 + cost 1)"]),  # a tie may go to the empty schedule
        (shop(cost=12), ["at least 12 (cost 12)"]),
        (shop(shift_cost=40), ["at least 11 (cost 1 + share of a shift's cost 10)"]),
        (
            shop(50, period="15min"),
            ["54 (wage 50 + cost 4), and an hour's shortage only 40"],
        ),
        (shop(5, 15, 20), ["no more than the wage of P2 and P3"]),
        (shop(5, None), ["No wage is given for P2"]),
        (shop(15, None), ["No wage is given for P2", "no more than the wage of P1"]),
        (shop(5, 0), []),
        (shop(None, None), []),
        (shop(15, period="15min"), []),
        (shop(15, under_cost=[10, 10, 10, 50]), []),
        (shop(15, min_cover=1), []),
        (shop(15, under_cost=0), []),
        (shop(15, demand=2, under_growth="square"), []),  # the second person short costs 30
    ],
)
def test_notes(problem, expected):
    notes = list(wage_notes(problem))
    assert len(notes) == len(expected)
    assert all(part in note for part, note in zip(expected, notes, strict=True))
