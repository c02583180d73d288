"""Any text gives a language or an error that says where and why."""

import random
import re

import pytest

from shiftloom import Automaton, Grammar, InputError, Pattern, load_problem, save_problem
from shiftloom.rules.compile import compile_problem
from tests.languages.random_languages import MAKERS, bare_problem


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (Pattern, "a (b", "line 1, column 5: expected a name or ')', not the end of the text"),
        (Pattern, "a\n  * % b", "line 2, column 5: expected a name, not '%'"),
        (Pattern, "a{3,2}", "line 1, column 2: the least, 3, is above the most, 2"),
        (Pattern, "a{x}", "line 1, column 2: write a repeat as {4}"),
        (Pattern, "a{99999}", "a count may be at most 40,000"),
        (Pattern, "a lunch", "line 1, column 3: 'lunch' is undefined"),
        (Pattern, "$x+", "a pattern has no families"),
        (Pattern, "a[cost 1]", "a pattern has no limits or costs"),
        (Pattern, "(" * 500 + "a" + ")" * 500, "nested too deeply"),
        (Grammar, "# nothing", "has no productions"),
        (Grammar, "S -> a\nT = b", "line 2, column 3: expected '->', not '='"),
        (Grammar, "S -> (a\nT -> b", "line 1, column 8: expected a name or ')', not the end of"),
        (Grammar, "S -> a Wrk Work\nWork -> b", "column 8: 'Wrk' is undefined"),
        (Grammar, "S -> a\nT -> b", "line 2, column 1: 'T' is useless: 'S' never leads to it"),
        (Grammar, "S -> a | T\nT -> T b", "line 2, column 1: 'T' is useless"),
        (Grammar, "S -> T\nT -> U\nU -> a U", "line 3, column 1: 'U' is useless"),
        (Grammar, "S -> U\nU -> a U\nT -> a U", "line 2, column 1: 'U' is useless"),
        (Grammar, "S -> Run\nRun<$x> -> $x", "'Run' is a family"),
        (Grammar, "S -> Run<c>\nRun<$x> -> $x", "line 1, column 10: 'c' is not an activity"),
        (Grammar, "S -> Run<a>", "the family 'Run' is undefined"),
        (Grammar, "S -> p\np -> a", "line 2, column 1: 'p' is an activity, a pause"),
        (Grammar, "S -> a : lenght 2", "did you mean 'length'?"),
        (Grammar, "S -> a : cost -2", "line 1, column 15: expected a number"),
        (Grammar, "S -> a : cost 1..2", "cost: must be a number"),
        (Grammar, "S -> a : start 25:00", "'25:00' is not a time of day"),
        (Grammar, "S -> a : length 30min", "column 10: no whole number of 1h periods"),
    ],
    ids=lambda value: getattr(value, "__name__", None) or value[:30],
)
def test_a_fault_in_the_text_is_named(kind, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        bare_problem(kind(text))


@pytest.mark.parametrize(
    ("transitions", "message"),
    [
        ([("in", "c", "out")], "transitions[0].symbol: 'c' is undefined"),
        ([("in", "a", "out"), ("ni", "a", "out")], "transitions[1].source: the state 'ni'"),
        ([("in", "a", "out"), ("in", "b", "uot")], "transitions[1].target: the state 'uot'"),
        ([("in", "a")], "must be [source, symbol, target]"),
        ([], "transitions: must not be empty"),
    ],
)
def test_a_fault_in_an_automaton_is_named(transitions, message):
    with pytest.raises(InputError, match=re.escape(message)):
        bare_problem(Automaton(initial="in", accepting=["out"], transitions=transitions))


@pytest.mark.parametrize(
    ("language", "message"),
    [
        ("a+", "language: must hold just one of"),
        ({"pattern": "a", "grammar": "S -> a"}, "language: must hold just one of"),
        ({"patern": "a"}, "language.patern: unknown key; did you mean 'pattern'?"),
        ({"pattern": 3}, "language.pattern: must be a valid string"),
        ({"pattern": "a", "rest": "p"}, "language.rest: 'p' is already"),
    ],
)
def test_a_fault_in_the_table_is_named(language, message):
    with pytest.raises(InputError, match=re.escape(message)):
        bare_problem(language)


def test_a_cyclic_horizon_cannot_be_spelt_whole():
    with pytest.raises(InputError, match="spell the shift alone"):
        bare_problem(Pattern("r* a r*", rest="r")).replace(cyclic=True)


def test_comments_quotes_and_lines_that_go_on():
    text = "\r\n# a | b\nS -> 'a' # c\n\n  # d | e\n  | \"b\" T\r\nT -> | a # last"
    description = compile_problem(bare_problem(Grammar(text))).kinds[0].description
    assert description.lengths == (1, 2)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", MAKERS)
def test_a_language_survives_a_file_and_a_dump(kind, seed, tmp_path):
    language, _ = MAKERS[kind](random.Random(seed), "abpr" if seed % 2 else "abp")
    problem = bare_problem(language).replace(name="saved")
    save_problem(problem, tmp_path / "saved.toml")
    assert load_problem(tmp_path / "saved.toml") == problem
    assert type(problem)(**problem.model_dump()) == problem


_PIECES = [
    *"abpST$()[]<>{}|*+?:,.#'\"\n\n  \t\\-0123\x00é²٣",
    *("->", "S ->", "$x", "<$x>", "{2,}", "..", "length ", "cost ", "start ", "end ", "1e999"),
    *("9" * 30, "09:00", "2h", "nan", "{40000}", "()"),
]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", [Pattern, Grammar])
def test_fuzzed_text_gives_a_problem_or_a_clear_error(kind, seed):
    rng, field, outcomes = random.Random(seed), kind.__name__.lower(), set()
    for _ in range(150):
        text = getattr(MAKERS[field](rng, "abp")[0], field) if rng.random() < 0.8 else ""
        for _ in range(rng.choice([0, 1, 1, 2, 8])):
            place = rng.randint(0, len(text))
            text = text[:place] + rng.choice(_PIECES) + text[place + rng.randint(0, 2) :]
        try:
            compiled = compile_problem(bare_problem(kind(text), periods=3))
            outcomes.add(compiled.kinds[0].description.tight.graph.acyclic)
        except InputError as error:
            assert re.search(r"line \d+, column \d+: \S|has no productions", str(error)), text
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
