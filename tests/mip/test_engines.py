"""One behaviour suite, run on every engine."""

import itertools
import math

import gurobipy
import numpy as np
import pytest

from shiftloom import UnsupportedError
from shiftloom.mip.engine import Hooks, Settings, Verdict
from shiftloom.mip.engines import engine_named
from shiftloom.mip.gurobi import has_full_licence
from shiftloom.mip.model import Cut, ModelBuilder

every_engine = pytest.mark.parametrize("name", ["scip", "gurobi", "highs"])
lazy_engines = pytest.mark.parametrize("name", ["scip", "gurobi"])

COLUMNS = np.arange(3)
POINTS = [x for x in itertools.product(range(4), repeat=3) if np.dot([2, 3, 4], x) >= 11]


def cost_of(x):
    return 10 + np.dot([3, 4, 5.6], x)


def covering():
    """The optimum is 25, at (1, 3, 0)."""
    builder = ModelBuilder(offset=10)
    columns = builder.add_columns(3, cost=[3, 4, 5.6], upper=3)
    builder.add_rows([([2, 3, 4], columns)], lower=11)
    return builder.build()


def market_split(seed=0, rows=3):
    """Hard for its size. It has a planted solution that costs 0."""
    random = np.random.default_rng(seed)
    weights = random.integers(0, 100, (rows, 10 * rows))
    sides = weights @ random.integers(0, 2, 10 * rows)
    builder = ModelBuilder()
    chosen = builder.add_columns(10 * rows, upper=1)
    above, below = (builder.add_columns(rows, cost=1) for _ in range(2))
    builder.add_rows([(weights, chosen), (1.0, above), (-1.0, below)], sides, sides)
    return builder.build()


@every_engine
def test_finds_the_optimum_with_its_offset(name):
    found = []
    outcome = engine_named(name).solve(covering(), Settings(), Hooks(on_solution=found.append))
    assert outcome.status == "finished"
    assert outcome.x.tolist() == found[-1].tolist() == [1, 3, 0]
    assert outcome.bound == pytest.approx(min(map(cost_of, POINTS))) == 25


@every_engine
def test_solves_a_linear_program(name):
    # Three of the second column at 4/3 a unit, then two units of the third at 7/5.
    outcome = engine_named(name).solve(covering().relaxed(), Settings())
    assert outcome.bound == pytest.approx(10 + 12 + 2.8)


@every_engine
def test_an_infeasible_model_has_an_infinite_bound(name):
    builder = ModelBuilder()
    builder.add_rows([([2, 2], builder.add_columns(2, upper=5))], 3, 3)
    outcome = engine_named(name).solve(builder.build(), Settings())
    assert (outcome.status, outcome.x, outcome.bound) == ("finished", None, math.inf)


@every_engine
def test_a_cutoff_below_the_optimum_is_the_bound(name):
    outcome = engine_named(name).solve(covering(), Settings(cutoff=24.9))
    assert (outcome.status, outcome.x) == ("finished", None)
    assert outcome.bound == pytest.approx(24.9)


@every_engine
@pytest.mark.parametrize("polls", [0, 1, 2, 3, 5, 8, 13, 40, 200])
def test_bounds_hold_wherever_the_search_is_stopped(name, polls):
    bounds, calls = [], itertools.count()
    hooks = Hooks(on_bound=bounds.append, stopped=lambda: next(calls) >= polls)
    outcome = engine_named(name).solve(market_split(rows=5), Settings(nodes=300), hooks)
    assert outcome.status == "stopped"
    assert max([*bounds, outcome.bound]) <= 1e-6


@every_engine
@pytest.mark.parametrize("limit", [{"seconds": 0.002}, {"seconds": 0.02}, {"nodes": 1}])
def test_bounds_hold_when_a_limit_ends_the_search(name, limit):
    bounds = []
    hooks = Hooks(on_bound=bounds.append)
    outcome = engine_named(name).solve(market_split(rows=5), Settings(**limit), hooks)
    assert outcome.status == "stopped"
    assert max([*bounds, outcome.bound]) <= 1e-6


@lazy_engines
def test_lazy_cuts_are_enforced(name):
    cut = Cut(np.array([1]), np.array([1.0]), 0)
    hooks = Hooks(check=lambda x: Verdict([cut] if cut.violation(x) > 0 else []))
    outcome = engine_named(name).solve(covering(), Settings(), hooks)
    best = min(cost_of(x) for x in POINTS if not x[1])
    assert outcome.status == "finished"
    assert cost_of(outcome.x) == best
    assert outcome.bound == pytest.approx(best)


@lazy_engines
@pytest.mark.parametrize("refused", [1, 4, 9])
def test_excluded_points_are_lost_and_no_others(name, refused):
    ranked = sorted(POINTS, key=cost_of)

    def check(x):
        return Verdict(excluded=COLUMNS) if tuple(x) in ranked[:refused] else Verdict()

    outcome = engine_named(name).solve(covering(), Settings(), Hooks(check=check))
    assert outcome.status == "finished"
    assert tuple(outcome.x) not in ranked[:refused]
    assert cost_of(outcome.x) == cost_of(ranked[refused]) == pytest.approx(outcome.bound)


@lazy_engines
def test_excluding_every_point_proves_infeasibility(name):
    hooks = Hooks(check=lambda x: Verdict(excluded=COLUMNS))
    outcome = engine_named(name).solve(covering(), Settings(), hooks)
    assert (outcome.status, outcome.x, outcome.bound) == ("finished", None, math.inf)


@lazy_engines
def test_an_undecided_candidate_is_neither_accepted_nor_passed(name):
    hooks = Hooks(check=lambda x: Verdict(undecided=cost_of(x) == 25))
    outcome = engine_named(name).solve(covering(), Settings(), hooks)
    assert outcome.status == "stopped"
    assert outcome.bound <= 25 + 1e-6
    assert outcome.x is None or cost_of(outcome.x) > 25


@lazy_engines
def test_a_suggested_solution_becomes_the_incumbent(name):
    random = np.random.default_rng(0)
    random.integers(0, 100, (5, 50))
    planted = np.concatenate([random.integers(0, 2, 50), np.zeros(10)])
    waiting = [planted]
    hooks = Hooks(check=lambda x: Verdict(), suggest=lambda: waiting.pop() if waiting else None)
    outcome = engine_named(name).solve(market_split(rows=5), Settings(nodes=50), hooks)
    assert outcome.status == "finished"
    assert outcome.x.tolist() == planted.tolist()


@pytest.mark.parametrize(
    ("name", "hook"),
    [
        *itertools.product(["scip", "gurobi"], ["check", "suggest"]),
        *itertools.product(["scip", "gurobi", "highs"], ["on_solution", "on_bound"]),
    ],
)
def test_an_exception_in_a_hook_reaches_the_caller(name, hook):
    def fail(*_):
        raise ZeroDivisionError("from the hook")

    hooks = {"check": lambda x: Verdict()} if hook == "suggest" else {}
    with pytest.raises(ZeroDivisionError, match="from the hook"):
        engine_named(name).solve(market_split(), Settings(), Hooks(**hooks, **{hook: fail}))


def test_highs_refuses_lazy_constraints():
    with pytest.raises(UnsupportedError, match="no lazy constraints"):
        engine_named("highs").solve(covering(), Settings(), Hooks(check=lambda x: Verdict()))


def test_a_gurobi_error_without_a_message_gives_one_line(monkeypatch):
    def fail(*_):
        raise gurobipy.GurobiError(gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED, "")

    monkeypatch.setattr("shiftloom.mip.gurobi._Search.run", fail)
    with pytest.raises(UnsupportedError, match="stops at 2,000"):
        engine_named("gurobi").solve(covering(), Settings())


def test_too_large_a_model_for_the_gurobi_licence_gives_one_line():
    if has_full_licence():
        pytest.skip("this Gurobi licence has no size limit")
    builder = ModelBuilder()
    builder.add_columns(2_500, cost=1)
    with pytest.raises(UnsupportedError, match=r"stops at 2,000.*2,500 variables.*scip") as refusal:
        engine_named("gurobi").solve(builder.build(), Settings())
    assert "\n" not in str(refusal.value)
