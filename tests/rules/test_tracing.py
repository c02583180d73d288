"""Functions of a whole shift, moved into a graph. It must hold just the shifts that they allow."""

import copy
import dataclasses
import functools
import itertools
import operator
import pickle
import random
import re
from collections import Counter

import numpy as np
import pytest

from shiftloom import Activity, Pause, Problem, Segment, Shift, ShiftType, StepRule, solve
from shiftloom.hybrid import functions
from shiftloom.hybrid.proving import Prover
from shiftloom.hybrid.team import Team
from shiftloom.pricing import redescribing
from shiftloom.pricing.listing import column_at, legal_shifts
from shiftloom.rules import description
from shiftloom.rules.compile import compile_problem
from tests.support import brute_force, staff_brute_force
from tests.support.random_functions import noise, random_step_rule
from tests.support.random_problems import random_problem, with_calendar_rules

HEAVY = {"till", "stock"}
STRAIN = {"till": 2, "floor": 1, "stock": 2, "break": 0}
TILL = "till"


def work(shift):
    return [s for s in shift.segments if s.activity != "break"]


def names(shift):
    return [s.activity for s in work(shift)]


def at_most(hours, shift):
    return sum(s.length for s in work(shift)) <= hours


def is_text(value):
    try:
        return bool("".join([value]))
    except TypeError:
        return False


@dataclasses.dataclass(frozen=True, slots=True)
class Cap:
    hours: int

    def __call__(self, shift):
        return at_most(self.hours, shift)


class House:
    late = 6

    def __init__(self):
        self._cap, self.odd = Cap(3), lambda time: time % 2

    @property
    def early(self):
        return self.late - 4

    @staticmethod
    @functools.cache
    def heavy(name):
        return name in HEAVY

    def allows(self, shift):
        is_in_time = self.early <= shift.start and (shift.end <= self.late or self.odd(shift.end))
        return is_in_time and (self._cap(shift) or not self.heavy(names(shift)[0]))


class Empty:
    def __len__(self):
        return 0

    def __eq__(self, other):
        return other == "till"


EMPTY = Empty()

TRACED = {
    "a callable object": Cap(3),
    "a bound method": House().allows,
    "nothing": lambda shift: False,
    "total work": functools.partial(at_most, 3),
    "span": lambda shift: (shift.end - shift.start) % 2,
    "start": lambda shift: shift.start % 2 == 0,
    "end": lambda shift: 3 < shift.end + 1 <= 7,
    "end, from the right": lambda shift: 9 - shift.end > 2.5,
    "two times": lambda shift: shift.start + 2 < shift.end - 1,
    "a sum of times": lambda shift: (shift.start + shift.end) // 2 != 3,
    "bits of a time": lambda shift: 0b10110 >> shift.start & 1 or shift.end**2 == 49,
    "an overlap": lambda shift: min(shift.end, 5) - max(shift.start, 2) < 3,
    "a time in a range": lambda shift: shift.segments[-1].start in range(2, 5),
    "a time as an index": lambda shift: "ynnyynyny"[shift.end] == "y",
    "times in order": lambda shift: max(work(shift), key=lambda s: s.start).length > 1,
    "one activity": lambda shift: sum(s.length for s in work(shift) if s.activity == TILL) < 2,
    "a set": lambda shift: sum(s.activity in HEAVY for s in shift.segments) < 2,
    "a literal set": lambda shift: shift.segments[0].activity in {"floor", "break"},
    "a table": lambda shift: sum(STRAIN[s.activity] * s.length for s in shift.segments) < 6,
    "a default": lambda shift: STRAIN.get(names(shift)[-1][::-1], 1) == STRAIN.get(names(shift)[0]),
    "a method": lambda shift: not names(shift)[0].startswith(("f", "s")),
    "letters": lambda shift: "o" in names(shift)[-1] and len(names(shift)[0]) == 4,
    "joined names": lambda shift: "rt" not in "".join(names(shift)) and shift.end % 3,
    "two activities": lambda shift: names(shift)[0] != names(shift)[-1],
    "their order": lambda shift: names(shift) == sorted(names(shift)),
    "a counter": lambda shift: max(Counter(names(shift)).values()) == 1,
    "a module": lambda shift: all(a < b for a, b in itertools.pairwise(names(shift))),
    "a getter": lambda shift: max(map(operator.attrgetter("length"), shift.segments)) < 3,
    "a rare branch": lambda shift: shift.end != 7 or names(shift)[0] != "stock",
    "None": lambda shift: next((s for s in work(shift) if s.length > 2), None) is None,
    "a hash": lambda shift: hash(shift.segments[-1]) % 3,
    "its text": lambda shift: sum(repr(shift.segments[0]).encode()) % 3,
    "windows": lambda shift: all(2 < s.start < 6 or s.end < 3 or s.length > 1 for s in work(shift)),
    "late, then early": lambda shift: shift.start < 3 or shift.segments[-1].start < 6 < shift.end,
    "a format": lambda shift: f"{shift.start:02}{names(shift)[0]:>5}" < "03 u",
    "equality": lambda shift: Segment("till", 2, 4) not in shift.segments,
    "a whole shift": lambda shift: shift != Shift([Segment("floor", 1, 3)], "day"),
}
# With a stand-in, most of these would take another branch, and read nothing.
UNTRACED = {
    "type": lambda shift: type(shift.start) is not int or shift.start % 2,
    "type by name": lambda shift: shift.start.__class__.__name__ != "int" or shift.start % 2,
    "type in a format": lambda shift: "int" not in f"{shift.end.__class__}" or shift.end % 2,
    "type by a getter": lambda s: operator.attrgetter("__class__")(s.end) != int or s.end % 2,  # noqa: E721
    "isinstance": lambda shift: isinstance(names(shift)[0], str) and names(shift)[0] < "t",
    "identity": lambda shift: names(shift)[0] is TILL,
    "id": lambda shift: id(names(shift)[0]) == id(TILL),
    "a caught error": lambda shift: is_text(names(shift)[0]) and shift.end % 2,
    "a pickle": lambda shift: noise(pickle.loads(pickle.dumps(shift))) % 2,
    "a copy": lambda shift: copy.deepcopy(shift).start % 2,
    "its fields": lambda shift: dataclasses.astuple(shift)[0][0][2] % 2,
    "a pattern": lambda shift: re.match("t|s", names(shift)[0]),
    "an array": lambda shift: np.array([s.end for s in shift.segments]).sum() % 2,
    "a rare branch": lambda shift: shift.end != 7 or type(shift.end) is not int,
    "a hash of it all": lambda shift: hash(shift) % 3,
    "an object's truth": lambda shift: shift.end != 7 or bool(EMPTY),
    "an object's equality": lambda shift: shift.end != 7 or names(shift)[0] == EMPTY,
    "a stand-in's own attribute": lambda shift: shift.end != 7 or not hasattr(shift.end, "_later"),
    "an object": operator.attrgetter("start"),
}


def shop(**fields):
    rules = ShiftType(
        name="day", length=(2, 5), pauses=[Pause(name="break", count=(0, 1), length=1)], **fields
    )
    activities = [Activity(name=name, demand=[1] * 8) for name in ("till", "floor", "stock")]
    return Problem(period="1h", staff=2, activities=activities, shift_types=[rules])


def in_the_graph(problem):
    """Each shift with its cost, once the functions are traced; None if some are not."""
    compiled = compile_problem(problem)
    traced = redescribing.redescribed(compiled, lambda own: own.with_functions(lambda: False))
    if traced.kinds[0].description.judged:
        return None
    return costs(traced)


def costs(compiled):
    table = legal_shifts(compiled, 0, lambda: None)
    columns = [column_at(table, 0, place) for place in range(len(table.cost))]
    found = {compiled.to_shifts([column])[0]: column.cost for column in columns}
    assert len(found) == len(columns)
    return found


@pytest.fixture(scope="module")
def every_shift():
    problem = shop()
    return list(brute_force.legal_shifts(problem, problem.shift_types[0]))


@pytest.mark.parametrize("name", TRACED)
def test_a_traced_function_gives_its_own_shifts(name, every_shift):
    wanted = set(filter(TRACED[name], every_shift))
    assert len(wanted) < len(every_shift)
    assert in_the_graph(shop(accept=TRACED[name])).keys() == wanted


@pytest.mark.parametrize("name", UNTRACED)
def test_a_function_that_is_not_traced_is_listed(name, every_shift):
    problem = shop(accept=UNTRACED[name])
    assert in_the_graph(problem) is None
    compiled = compile_problem(problem)
    own = redescribing.listed(compiled, compiled.kinds[0].description, lambda: False)
    assert not own.judged
    listed = costs(redescribing.redescribed(compiled, lambda _: own))
    assert listed.keys() == set(filter(UNTRACED[name], every_shift))


@pytest.mark.parametrize("seed", (2, 4, 5, 6, 7, 8, 9, 10, 11, 13))
def test_beside_other_rules_and_with_a_cost(seed):
    rng, problem = random.Random(seed), random_problem(seed, cyclic=seed % 3 == 0)
    problem = with_calendar_rules(problem, seed) if seed % 3 == 1 else problem
    chosen = [name for name in TRACED if name not in ("a time as an index", "a table", "nothing")]
    accept, charged = (TRACED[name] for name in rng.sample(chosen, 2))
    rules = problem.shift_types[0].replace(
        accept=accept,
        extra_cost=lambda shift: 0.75 if charged(shift) else 0.25,
        step_rules=[random_step_rule(seed)][: seed % 2],
    )
    problem = problem.replace(shift_types=[rules])
    legal = brute_force.legal_shifts(problem, rules)
    wanted = {shift: brute_force.shift_cost(problem, rules, shift) for shift in legal}
    assert in_the_graph(problem) == pytest.approx(wanted)


def test_the_original_sees_no_stand_in():
    seen = []
    assert in_the_graph(shop(accept=lambda shift: seen.append(shift) or shift.start % 2)) is None
    assert all(type(shift.start) is int for shift in seen)


def test_a_function_that_keeps_count_is_not_traced():
    calls = 0

    def tiring(shift):
        nonlocal calls
        calls += 1
        return calls < 10_000

    assert in_the_graph(shop(accept=tiring)) is None


ODD_HOURS = Problem(
    period="1h",
    staff=4,
    activities=[Activity(name="till", demand=[0, 1] * 4)],
    shift_types=[ShiftType(name="hour", length=1)],
)


def given(problem, **fields):
    return problem.replace(shift_types=[rules.replace(**fields) for rules in problem.shift_types])


@pytest.fixture
def by_graphs_alone(monkeypatch):
    monkeypatch.setattr(Prover, "_carry_python_rules", lambda prover: iter(()))
    monkeypatch.setattr(Team, "branch_and_check", lambda *_: None)


@pytest.mark.parametrize("start_of", [lambda shift: shift.start, operator.attrgetter("start")])
def test_the_bound_rises_by_tracing_and_by_listing(start_of, by_graphs_alone):
    """No wanted hour can be worked, so four are short at 10. Without the rule they cost 1."""
    problem = given(ODD_HOURS, accept=lambda shift: start_of(shift) % 2 == 0)
    staff_brute_force.assert_proves(problem, 40, disable=["listing"])
    result = solve(problem, threads=1, disable=["listing", "function-graphs"])
    assert (result.cost, result.bound) == (40, pytest.approx(4))


def test_a_step_rule_that_was_put_off_is_compiled_later(monkeypatch, by_graphs_alone):
    monkeypatch.setattr(description, "_QUICK", 0.0)
    rule = StepRule(initial=0, step=lambda _, s: 0, cost=lambda _, s: 2.5 * (s.start % 2))
    staff_brute_force.assert_proves(given(ODD_HOURS, step_rules=[rule]), 14, disable=["listing"])


def test_a_function_that_refuses_everything():
    result = solve(shop(accept=TRACED["nothing"], count=1), threads=1)
    assert result.status == "infeasible"


def test_a_guess_keeps_the_shapes_that_pass_and_yields_no_bound(monkeypatch):
    """The sample is of the till, so the guess has only shifts of two hours. They leave 20 hours
    short, and two of five hours on the floor leave 14."""

    def accept(shift):
        return isinstance(shift, Shift) and (
            shift.end - shift.start == 2 or "till" not in names(shift)
        )

    compiled = compile_problem(shop(accept=accept))
    guess = redescribing.guessed(compiled, compiled.kinds[0].description, lambda: False)
    assert guess.judged and guess.lengths == (2, 2)
    monkeypatch.setattr(functions, "_FIRST_TURN", 0)
    monkeypatch.setattr(functions, "_ends_within", only_when_restricted(functions._ends_within))
    staff_brute_force.assert_proves(shop(accept=accept), 10 + 14 * 10)


def only_when_restricted(search):
    return lambda run, *a, **k: isinstance(run, functions._Restricted) and search(run, *a, **k)


@pytest.mark.parametrize("seed", range(3))
def test_named_people_on_traced_graphs(seed, monkeypatch):
    monkeypatch.setattr(functions, "_ends_within", lambda *_, **__: False)
    fields = {"accept": TRACED["a hash"], "extra_cost": lambda shift: shift.end % 3 * 0.5}
    problem = given(staff_brute_force.random_staff_week(seed), **fields)
    best = staff_brute_force.optimum(problem)
    staff_brute_force.assert_proves(problem, best, disable=["whole-tours"])
