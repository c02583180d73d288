"""Every graph of a type holds just the shifts that the plain check allows, at their costs."""

import numpy as np
import pytest

from shiftloom import Activity, Problem, load_rules
from shiftloom.presolve.counting import count_shifts
from shiftloom.pricing.in_order import shifts_in_order
from shiftloom.pricing.pricer import Pricer
from shiftloom.rules.compile import compile_problem
from tests.support.brute_force import legal_shifts
from tests.support.derivations import derived, rounded
from tests.support.random_problems import counted_problem, random_problem


@pytest.mark.parametrize("seed", range(100, 175))
def test_graphs_and_kernels_agree_with_the_plain_check(seed):
    problem = random_problem(seed, cyclic=seed % 4 == 0) if seed < 160 else counted_problem(seed)
    compiled = compile_problem(problem)
    pricer, random = Pricer(compiled), np.random.default_rng(seed)
    for kind, rules in enumerate(problem.shift_types):
        legal = compiled.to_columns(legal_shifts(problem, rules))
        description = compiled.kinds[kind].description
        small = compiled.width < 9 and description.partial.graph.size < 60
        for language in (description.tight, description.complete, *[description.partial] * small):
            assert rounded(derived(compiled, kind, language)) == rounded(legal)
        assert count_shifts(compiled.kinds[kind]) == len(legal)

        prices = random.normal(size=(compiled.alphabet.size, compiled.width))
        values = sorted(row.cost + prices[compiled.cells(row)].sum() for row in legal)
        in_order = [value for value, row in shifts_in_order(compiled, kind, prices) if row]
        assert in_order == pytest.approx(values)
        row, floor = pricer.cheapest(prices, kind)
        assert floor == pytest.approx(min(values, default=np.inf))
        assert row is None if not legal else rounded([row])[0] in rounded(legal)


def open_day(preset, activities, periods=96):
    return Problem(
        periods=periods,
        activities=[Activity(name=f"a{number}", demand=1) for number in range(activities)],
        shift_types=load_rules(preset),
    )


@pytest.mark.parametrize(
    ("activities", "shifts"),
    [(2, 13_404_928), (3, 67_752_783), (4, 214_010_944), (10, 8_354_684_800)],
)
def test_retail_has_the_published_number_of_shifts(activities, shifts):
    assert sum(map(count_shifts, compile_problem(open_day("retail", activities)).kinds)) == shifts


@pytest.mark.parametrize("strength", ["partial", "tight"])
def test_flex_graphs_grow_linearly_with_the_activities(strength):
    def size(activities):
        kinds = compile_problem(open_day("flex", activities)).kinds
        return sum(getattr(kind.description, strength).graph.size for kind in kinds)

    assert size(20) - size(10) == 2 * (size(10) - size(5))


@pytest.mark.parametrize("periods", [40, 400])
@pytest.mark.parametrize("seed", range(3))
def test_the_kernel_respects_counters_that_are_not_in_the_graph(seed, periods):
    """One activity is far the cheapest, so its cap binds. 400 periods need several windows."""
    compiled = compile_problem(open_day("flex", 3, periods))
    prices = np.random.default_rng(seed).normal(size=(compiled.alphabet.size, compiled.width))
    prices[0] -= 1
    description, pricer = compiled.kinds[0].description, Pricer(compiled)
    assert description.tight.counters
    best = next(value for value, row in shifts_in_order(compiled, 0, prices) if row)
    row, floor = pricer.cheapest(prices, 0)
    assert all(counter.allows(row.word) for counter in description.tight.counters)
    assert floor == pytest.approx(best) == prices[compiled.cells(row)].sum()
    assert pricer.cheapest(prices, 0, budget=1)[1] <= best + 1e-9
