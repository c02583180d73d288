"""Graphs with step rules, calendar rules and a cap on activities hold just the legal shifts."""

import math

import pytest

from shiftloom import Activity, Pattern, Problem, load_rules
from shiftloom.presolve.counting import count_shifts
from shiftloom.rules import activity_cap
from shiftloom.rules.compile import compile_problem
from shiftloom.rules.steps import answers
from tests.support.brute_force import legal_shifts
from tests.support.derivations import derived, rounded
from tests.support.random_functions import with_functions
from tests.support.random_problems import counted_problem, random_problem, with_calendar_rules


def assert_languages_are_exact(problem, judged):
    compiled = compile_problem(problem)
    for kind, rules in enumerate(problem.shift_types):
        legal = rounded(compiled.to_columns(legal_shifts(problem, rules)))
        description = compiled.kinds[kind].description
        assert judged in (None, description.judged)
        small = description.partial.graph.acyclic or compiled.width < 8
        languages = [description.tight, description.priced, description.complete]
        for language in dict.fromkeys(languages + [description.partial] * small):
            rows = derived(compiled, kind, language)
            if language is description.tight and not description.is_ambiguous:
                assert len({row[:3] for row in rows}) == len(rows)
            cheapest = {row[:3]: row for row in sorted(rows, reverse=True)}.values()
            priced = [r._replace(cost=r.cost + description.surcharge(*r[1:3])) for r in cheapest]
            assert rounded(row for row in priced if row.cost < math.inf) == legal
        if not description.judged:
            assert count_shifts(compiled.kinds[kind]) == len(legal)


def tiny(seed):
    return counted_problem(seed) if seed % 9 == 8 else random_problem(seed, cyclic=seed % 3 == 0)


@pytest.mark.parametrize("seed", range(1, 25))
def test_step_rules_that_compile(seed):
    assert_languages_are_exact(with_functions(tiny(seed), seed), judged=False)


@pytest.mark.parametrize("seed", range(64, 70))
def test_functions_that_run_on_whole_shifts(seed, monkeypatch):
    monkeypatch.setattr(answers, "_MOST_STATES", seed % 4)
    assert_languages_are_exact(with_functions(tiny(seed), seed, whole=True), judged=None)


@pytest.mark.parametrize("seed", range(10, 24))
def test_calendar_rules(seed):
    problem = with_calendar_rules(random_problem(seed, cyclic=seed % 2 == 0), seed)
    assert_languages_are_exact(with_functions(problem, seed) if seed > 20 else problem, False)


@pytest.mark.parametrize("seed", [0, 5, 7])
def test_two_activities_of_three(seed, monkeypatch):
    problem = counted_problem(seed).replace(cyclic=seed % 2 == 1)
    language = Pattern("(till | floor | stock | break)+ till") if seed == 5 else None
    rules = problem.shift_types[0].replace(most_activities=2, language=language)
    if no_room := seed >= 6:
        monkeypatch.setattr(activity_cap, "_MOST_CHOICES", 2)
    assert_languages_are_exact(problem.replace(shift_types=[rules]), judged=no_room)


def test_a_cap_of_two_among_six_activities_compiles():
    """Of the four stretches of a full-time shift, 6 + 15 * 14 of the 6**4 fillings are left."""

    def full_time(**fields):
        activities = [Activity(name=f"a{number}", demand=1) for number in range(6)]
        rules = load_rules("retail")[1].replace(work=(24, 25), **fields)
        return compile_problem(Problem(periods=31, activities=activities, shift_types=[rules]))

    capped, free = (full_time(**fields).kinds[0] for fields in ({"most_activities": 2}, {}))
    assert not capped.description.judged
    assert capped.description.priced.graph.size < 15 * free.description.priced.graph.size
    assert count_shifts(capped) * 6**4 == count_shifts(free) * 216
