import pytest

from shiftloom import check, load_problem, solve
from shiftloom.model.problem import sharings_of
from tests.support.benchmarks import ROOT


@pytest.mark.parametrize(("name", "cost"), [("shop", 734), ("warehouse", 114)])
def test_an_example_is_proved_optimal(name, cost):
    result = solve(load_problem(ROOT / "examples" / f"{name}.toml"), threads=1)
    assert (result.status, result.cost) == ("optimal", cost)


def test_the_contact_centre_is_covered_through_the_night_by_shifts_that_wrap():
    problem = load_problem(ROOT / "examples" / "contact_centre.toml")
    result = solve(problem, threads=1, gap=0.1)
    assert result.status == "optimal"
    assert check(problem, result.shifts).legal
    assert any(shift.end > problem.periods for shift in result.shifts)


def test_the_shop_s_next_week_follows_its_saved_one():
    problem = load_problem(ROOT / "examples" / "next_week" / "shop.toml")
    assert problem.history.periods == 7 * 24
    assert check(problem.replace(history=None), problem.history.shifts).legal


def test_the_ward_shares_its_nights_among_those_who_work_them():
    nights, _ = sharings_of(load_problem(ROOT / "examples" / "ward.toml"))
    assert sorted(nights.shares.values()) == [3] * 3 + [5] * 7
