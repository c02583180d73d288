"""The retail rules as plain rules, as an automaton with counters and as a grammar."""

import pytest

from shiftloom import Activity, Problem, load_problem, load_rules, solve
from shiftloom.presolve.counting import count_shifts
from shiftloom.rules.compile import compile_problem
from tests.support.benchmarks import FOLDER, ROOT, needs_benchmarks

CLASSIC = ROOT / "examples" / "classic"
RULES = {
    "plain": "retail",
    "automaton": CLASSIC / "retail_automaton.toml",
    "grammar": CLASSIC / "retail_grammar.toml",
}


@pytest.mark.parametrize(
    ("activities", "published"),
    [(2, 13_404_928), (3, 67_752_783), (4, 214_010_944), (10, 8_354_684_800)],
)
@pytest.mark.parametrize("form", RULES)
def test_each_has_the_published_number_of_shifts(form, activities, published):
    problem = Problem(
        periods=96,
        activities=[Activity(name=f"a{number}", demand=1) for number in range(activities)],
        shift_types=load_rules(RULES[form]),
    )
    assert sum(map(count_shifts, compile_problem(problem).kinds)) == published


@needs_benchmarks
@pytest.mark.parametrize(
    ("method", "day", "optimum"),
    [
        ("implicit", "shoe_1_1", 172.6665),
        ("hybrid", "shoe_1_1", 172.6665),
        ("hybrid", "shoe_2_2", 212.2888),
    ],
)
@pytest.mark.parametrize("form", RULES)
def test_each_has_the_same_optimum(form, method, day, optimum):
    problem = load_problem(FOLDER / "retail" / day, RULES[form])
    result = solve(problem, method=method, gap=1e-6, threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, abs=1e-3))
