"""The cover rows against the cost of each number of people, tried in turn."""

import numpy as np
import pytest

from shiftloom import Activity, Problem, ShiftType, UnsupportedError, solve
from shiftloom.mip.cover_rows import CoverRows, cheapest_people, people_limits, trivial_bound
from shiftloom.mip.model import ModelBuilder
from shiftloom.rules.compile import compile_problem
from tests.support.random_problems import random_problem, with_growth


def case(seed):
    """The problem, and the cost of each cell for 0, 1, ... people; infinite where not allowed."""
    compiled = compile_problem(with_growth(random_problem(seed), seed).replace(staff=5))
    cover = compiled.cover
    people = np.arange(compiled.most_shifts + 1)[:, None, None] + 0 * cover.demand
    allowed = (cover.least <= people) & (people <= cover.most)
    return compiled, np.where(allowed, cover.cost(people), np.inf)


@pytest.mark.parametrize("seed", range(12))
def test_limits_keep_just_the_numbers_that_a_ceiling_allows(seed):
    compiled, costs = case(seed)
    assert (cheapest_people(compiled) == costs.argmin(axis=0)).all()
    assert trivial_bound(compiled) == pytest.approx(costs.min(axis=0).sum())
    least, most = people_limits(compiled, trivial_bound(compiled) + 7.1)
    people = np.arange(len(costs))[:, None, None]
    assert (((least <= people) & (people <= most)) == (costs <= costs.min(axis=0) + 7.1)).all()


@pytest.mark.parametrize("seed", range(12))
def test_a_filled_solution_holds_and_has_the_cost_of_its_cover(seed):
    compiled, _ = case(seed)
    people = np.random.default_rng(seed).integers(*people_limits(compiled), endpoint=True)
    builder = ModelBuilder()
    columns = builder.add_columns(people.size)
    rows = CoverRows(builder, compiled, [(np.eye(people.size), columns)])
    model = builder.build()
    x = np.zeros(model.columns)
    x[columns] = people.ravel()
    rows.fill(x, people)
    assert model.holds(x)
    assert model.objective(x) == pytest.approx(compiled.cover.cost(people).sum())


def test_too_many_steps_are_refused():
    till = Activity(name="till", demand=5_000, over_cost=1, over_growth="square")
    problem = Problem(periods=30, activities=[till], shift_types=[ShiftType(name="a", length=2)])
    with pytest.raises(UnsupportedError, match=r"growing costs need [\d,]+ columns"):
        solve(problem, method="implicit")
