import numpy as np
import pytest

from shiftloom import (
    Activity,
    InputError,
    Problem,
    Segment,
    Shift,
    ShiftType,
    check,
    load_problem,
    save_problem,
)
from shiftloom.model.cover import cover_of


def problem_of(*activities, periods=1):
    return Problem(periods=periods, activities=activities, shift_types=[ShiftType(name="any")])


def activity(name, growth):
    costs = {"cost": 1, "under_cost": 10, "over_cost": 3}
    return Activity(name=name, demand=4, under_growth=growth, over_growth=growth, **costs)


MIXED = problem_of(
    activity("linear", None),
    activity("square", "square"),
    activity("steps", [1, 2, 5]),
    activity("first free", [0, 1]),
    periods=9,
)
# The sums of the first 0 to 4 factors.
SUMS = np.array([[0, 1, 2, 3, 4], [0, 1, 4, 9, 16], [0, 1, 3, 8, 13], [0, 0, 1, 2, 3]])


def test_the_kth_person_short_or_over_pays_the_kth_factor():
    people = np.tile(np.arange(9), (4, 1))
    expected = people + np.hstack([10 * SUMS[:, :0:-1], 3 * SUMS])
    cover = cover_of(MIXED)
    assert cover.grows
    assert cover.cost(people).tolist() == expected.tolist()
    assert cover.marginal(people)[:, :-1].tolist() == np.diff(expected).tolist()
    halves = (expected[:, :-1] + expected[:, 1:]) / 2
    assert cover.cost(people + 0.5)[:, :-1].tolist() == halves.tolist()


@pytest.mark.parametrize("growth", [None, [1], [1, 1]])
def test_factors_of_one_are_linear(growth):
    cover = cover_of(problem_of(activity("a", growth), periods=3))
    assert not cover.grows
    assert cover.marginal(np.array([[3, 4, 5]])).tolist() == [[-9, 4, 4]]


@pytest.mark.parametrize(("people", "under", "over"), [(1, 90, 0), (6, 0, 12)])
def test_check_gives_the_grown_parts(people, under, over):
    checked = check(problem_of(activity("a", "square")), [Shift([Segment("a", 0, 1)])] * people)
    assert checked.cost_parts == {"work": people, "under": under, "over": over, "shifts": 0}


@pytest.mark.parametrize(
    ("growth", "cause"),
    [
        ("cube", 'must be "square" or a list'),
        (2, 'must be "square" or a list'),
        ([], "from 1 to 1,000 factors"),
        ([2, 1], "1 follows 2"),
        ([-1, 1], "must be a number from 0"),
    ],
)
def test_bad_growth_is_refused(growth, cause):
    with pytest.raises(InputError, match=f"under_growth: .*{cause}"):
        Activity(name="a", demand=1, under_growth=growth)


def test_growth_is_saved(tmp_path):
    save_problem(MIXED, tmp_path / "p.toml")
    assert load_problem(tmp_path / "p.toml") == MIXED
