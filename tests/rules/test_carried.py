"""Python rules that are in no graph, carried along the search for the cheapest shift."""

import numpy as np
import pytest

from shiftloom import Activity, Pause, Problem, ShiftType, StepRule, check, solve
from shiftloom.hybrid.team import Team
from shiftloom.pricing import judge
from shiftloom.pricing.pricer import Pricer
from shiftloom.rules import description
from shiftloom.rules.compile import compile_problem
from shiftloom.rules.steps import answers
from tests.support.brute_force import legal_shifts
from tests.support.random_functions import noise, with_functions
from tests.support.random_problems import counted_problem, random_problem

ALONE = {"disable": ("function-graphs", "listing", "master-turns"), "gap": 0, "threads": 1}


@pytest.fixture(autouse=True)
def no_rule_compiles(monkeypatch):
    monkeypatch.setattr(answers, "_MOST_STATES", 0)


@pytest.fixture
def without_a_master(monkeypatch):
    monkeypatch.setattr(Team, "branch_and_check", lambda team, *_: assert_ended(team))


def assert_ended(team):
    assert team.crew.is_over()


def two_jobs(demand=1, periods=4, **fields):
    """Work costs 1, and a shortage 10."""
    activities = [Activity(name=name, demand=[demand] * periods) for name in "ab"]
    return Problem(
        period="1h", activities=activities, shift_types=[ShiftType(name="day", **fields)]
    )


@pytest.mark.parametrize("seed", sorted(set(range(40)) - {12, 14, 22, 24, 26, 36}))
def test_the_cheapest_shift_is_that_of_brute_force(seed):
    plain = counted_problem(seed) if seed % 5 == 0 else random_problem(seed, cyclic=seed % 4 == 0)
    problem = with_functions(plain, seed, whole=seed % 2 == 1)
    compiled = compile_problem(problem)
    pricer, random = Pricer(compiled), np.random.default_rng(seed)
    assert not pricer.is_exact
    for kind, rules in enumerate(problem.shift_types):
        legal = compiled.to_columns(legal_shifts(problem, rules))
        for _ in range(3):
            prices = random.normal(size=(compiled.alphabet.size, compiled.width))
            least = min((c.cost + prices[compiled.cells(c)].sum() for c in legal), default=np.inf)
            found, floor = pricer.cheapest(prices, kind)
            assert floor == pytest.approx(least)
            if legal:
                assert found.cost + prices[compiled.cells(found)].sum() == pytest.approx(least)
            assert pricer.cheapest(prices, kind, budget=3)[1] <= least + 1e-9


def test_floors_hold_when_the_states_outgrow_their_room(monkeypatch):
    monkeypatch.setattr(judge, "_REMEMBERED", 3)
    diary = StepRule(
        initial=(), step=lambda past, s: (*past, s), accept=lambda past: len(past) == 4
    )
    compiled = compile_problem(two_jobs(length=4, step_rules=[diary]))
    prices = np.zeros((compiled.alphabet.size, compiled.width))
    prices[1] = 1
    # Two of the four periods must be on b, at 1 each. Three states never get so far.
    assert Pricer(compiled).cheapest(prices, 0) == (None, 0)
    monkeypatch.setattr(judge, "_REMEMBERED", 100)
    assert Pricer(compiled).cheapest(prices, 0)[1] == 2


ON_A = StepRule(initial=0, step=lambda _, s: 0 if s.activity == "a" else None)


@pytest.mark.parametrize(
    ("fields", "cost"),
    [
        ({"step_rules": [ON_A]}, 4 + 40),
        ({"accept": lambda shift: all(s.activity == "a" for s in shift.segments)}, 4 + 40),
        ({"step_rules": [StepRule(initial=0, step=lambda *_: 0, cost=lambda *_: 3)]}, 8 + 2 * 3),
        ({"extra_cost": lambda shift: 2.5}, 8 + 2 * 2.5),
    ],
)
def test_the_lp_raises_the_bound(fields, cost, without_a_master):
    result = solve(two_jobs(length=4, **fields), **ALONE)
    assert (result.status, result.bound) == ("optimal", pytest.approx(cost))


def test_a_cap_on_activities_that_fits_no_graph(monkeypatch, without_a_master):
    """Each job is wanted in one half of the only shift."""
    monkeypatch.setattr(description, "_TIGHT_ARCS", 0)
    jobs = [Activity(name="a", demand=[1, 1, 0, 0]), Activity(name="b", demand=[0, 0, 1, 1])]
    problem = two_jobs(length=4, most_activities=1).replace(activities=jobs, staff=1)
    result = solve(problem, **ALONE)
    assert "most_activities" in " ".join(result.notes)
    assert (result.status, result.bound) == (
        "optimal",
        pytest.approx(check(problem, result.shifts).cost),
    )
    assert result.bound > 20


def test_an_error_counts_only_on_a_legal_shift():
    def fragile(state, segment):
        return 1 // (3 - segment.length)

    fields = {"length": 4, "step_rules": [StepRule(initial=0, step=fragile)]}
    assert solve(two_jobs(most_on_one_activity=2, **fields), **ALONE).cost == 8
    with pytest.raises(ZeroDivisionError):
        compiled = compile_problem(two_jobs(**fields))
        prices = np.zeros((compiled.alphabet.size, compiled.width))
        prices[0, :3] = prices[1, 3] = -1
        Pricer(compiled).cheapest(prices, 0)


def test_a_dive_on_many_shifts_holds_none_that_is_refused():
    rest = Pause(name="break", count=1, length=1)
    problem = two_jobs(40, 16, length=(4, 6), pauses=[rest], accept=lambda s: noise(s) % 2)
    disable = ("function-graphs", "listing")
    result = solve(problem, gap=0.02, threads=1, disable=disable)
    assert len(result.shifts) > 60 and all(noise(shift) % 2 for shift in result.shifts)
