"""The plain check and every graph accept just the words of a language, at their cheapest cost."""

import random
from math import inf

import numpy as np
import pytest

from shiftloom import Automaton, Grammar, Pattern, Transition
from shiftloom.model.errors import TooLargeError
from shiftloom.model.shift_check import shift_cost, shift_faults
from shiftloom.presolve.counting import count_shifts
from shiftloom.pricing.unrolled import inside
from shiftloom.rules.compile import compile_problem
from shiftloom.rules.compiled import Column
from shiftloom.rules.languages import distinct
from tests.languages.random_languages import (
    MAKERS,
    bare_problem,
    possible_shifts,
    random_language_problem,
)
from tests.support.brute_force import legal_shifts, spelt


def checked_cost(problem, word, start=0):
    rules, shift = problem.shift_types[0], spelt(word, start)
    return inf if shift_faults(problem, rules, shift) else shift_cost(problem, rules, shift)


def graph_cost(compiled, language, word, start=0):
    symbols = tuple(map(compiled.alphabet.names.index, word))
    if not all(counter.allows(symbols) for counter in language.counters):
        return inf
    cells = np.full((compiled.alphabet.size, compiled.width), inf)
    cells[compiled.cells(Column(0, start, symbols, 0.0))] = 0.0
    return inside(language.graph, cells)[:, language.graph.roots[0]].min()


def assert_costs(problem, expected):
    """`expected` gives a cost for some words, each with its start."""
    compiled = compile_problem(problem)
    description = compiled.kinds[0].description
    assert description.tight.graph.acyclic
    for (word, start), cost in expected.items():
        assert checked_cost(problem, word, start) == pytest.approx(cost), (word, start)
        for language in (description.partial, description.tight, description.complete):
            assert graph_cost(compiled, language, word, start) == pytest.approx(cost), (word, start)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", MAKERS)
def test_random_languages_match_an_independent_judge(kind, seed):
    whole_horizon = seed % 2
    language, judge = MAKERS[kind](random.Random(seed), "abpr" if whole_horizon else "abp")
    expected = {
        (word, start): judge(("r" * start + word).ljust(5, "r"), 0)
        if whole_horizon
        else judge(word, start)
        for word, start in possible_shifts(5)
    }
    problem = bare_problem(language)
    assert_costs(problem, expected)
    legal = sum(cost < inf for cost in expected.values())
    assert count_shifts(compile_problem(problem).kinds[0]) == legal


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", MAKERS)
def test_counts_hold_beside_plain_rules(kind, seed):
    problem = random_language_problem(seed, kind)
    legal = len(list(legal_shifts(problem, problem.shift_types[0])))
    assert count_shifts(compile_problem(problem).kinds[0]) == legal


@pytest.mark.parametrize(
    "repeat", ["{2}", "{3}", "{,1}", "{,2}", "{,3}", "{,4}", "{2,5}", "{3,}", "*", "+", "{0}"]
)
@pytest.mark.parametrize("part", ["a", "(a | b p a)", "(b?)", "(a b?)"])
def test_repeats_mean_the_same_in_a_grammar_and_a_pattern(part, repeat):
    text = f"b {part}{repeat}"
    as_pattern = bare_problem(Pattern(text), periods=7)
    words = ["b" + "a" * n for n in range(7)] + ["b" * n for n in range(2, 8)]
    words += ["babpa", "bbpabpa", "baabab", "babaaa"]
    expected = {(word, 0): checked_cost(as_pattern, word) for word in words}
    assert_costs(as_pattern, expected)
    assert_costs(bare_problem(Grammar(f"S -> {text}"), periods=7), expected)


def test_an_ambiguous_word_costs_its_cheapest_derivation():
    grammar = Grammar("S -> S S : cost 1 | a : cost 2 | a a : cost 4.5")
    # aa is cheaper whole than split, 2 + 2 + 1, and aaa is best as aa and a.
    assert_costs(bare_problem(grammar), {("a", 0): 2, ("aa", 0): 4.5, ("aaa", 0): 7.5})


def test_different_variables_stand_for_different_activities():
    grammar = Grammar("S -> Run<$x> Run<$y> | Run<$x> p Run<$x>\nRun<$z> -> $z{2}")
    automaton = Automaton(
        initial="in",
        accepting=["out"],
        transitions=[
            ("in", "$x", "one $x"),
            ("one $x", "$x", "two $x"),
            ("two $x", "$y", "last $y"),
            ("two $x", "p", "paused $x"),
            ("paused $x", "$x", "last $x"),
            ("last $x", "$x", "out"),
        ],
    )
    expected = {"aabb": 0, "bbaa": 0, "aaaa": inf, "abab": inf, "bbpbb": 0, "aapbb": inf}
    for language in (grammar, automaton):
        assert_costs(bare_problem(language), {(word, 0): cost for word, cost in expected.items()})


def test_limits_take_durations_and_times_of_day():
    grammar = Grammar("S -> $+[length 1h..2h] p[start 02:00..03:00] $ : end ..04:00")
    expected = {("aapb", 0): 0, ("apb", 1): 0, ("apb", 0): inf, ("apb", 2): inf, ("aaapb", 0): inf}
    assert_costs(bare_problem(grammar), expected)


def test_a_window_holds_across_the_seam_of_a_cyclic_horizon():
    steps = [(0, "a", 0), Transition(source=0, symbol="b", target=1, window=(0, 0))]
    problem = bare_problem(Automaton(initial=0, accepting=[1], transitions=steps))
    assert_costs(problem.replace(cyclic=True), {("aab", 3): 0, ("aab", 2): inf, ("b", 0): 0})


def test_long_derivations_need_no_recursion():
    problem = bare_problem(Grammar("S -> a S | b"), periods=1100)
    assert_costs(problem, {("a" * 90 + "b", 2): 0, ("a" * 90, 0): inf})


def test_counting_gives_up_on_a_language_that_is_too_large(monkeypatch):
    monkeypatch.setattr(distinct, "_MOST_STEPS", 20)
    with pytest.raises(TooLargeError, match="counted"):
        count_shifts(compile_problem(bare_problem(Pattern("$* a $ $ $"), periods=9)).kinds[0])
