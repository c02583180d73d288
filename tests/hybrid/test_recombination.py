"""Shifts cut into pieces, and the MIP that joins them."""

import numpy as np
import pytest

from shiftloom import Activity, Pause, Problem, ShiftType, check
from shiftloom.colgen.pool import COST, SHARE, VALUE_COLUMNS
from shiftloom.colgen.relaxation import Shares
from shiftloom.formulation.draft import to_records
from shiftloom.heuristics import searcher
from shiftloom.heuristics.recombination import Recombination
from shiftloom.pricing.pricer import Pricer
from shiftloom.rules.compile import compile_problem
from shiftloom.search.options import Options
from shiftloom.search.run import Run
from tests.support import brute_force, staff_brute_force
from tests.support.brute_force import legal_shifts, spelt
from tests.support.random_functions import with_functions
from tests.support.random_problems import counted_problem, random_problem


def recombined(problem, shifts):
    """The check of the best schedule that the pieces of these shifts make, if there is one."""
    compiled = compile_problem(problem)
    pricer, run = Pricer(compiled), Run(compiled, Options(gap=0, threads=1))
    records, costs = to_records(compiled.to_columns(shifts), pricer.layout.reach)
    values = np.zeros((len(costs), VALUE_COLUMNS))
    values[:, SHARE], values[:, COST] = 0.5, costs
    recombination = Recombination(run, pricer, np.random.default_rng(0))
    recombination._size = 1e9
    found = recombination.better([], 1e12, [Shares(records, values, costs)])
    return found if found is None else check(problem, compiled.to_shifts(found))


def test_two_shifts_trade_their_afternoons():
    rest = Pause(name="-", count=1, length=1)
    rules = ShiftType(name="day", length=3, pauses=[rest])
    jobs = [Activity(name="a", demand=[1, 0, 0]), Activity(name="b", demand=[0, 0, 1])]
    problem = Problem(period="1h", staff=1, activities=jobs, shift_types=[rules])
    checked = recombined(problem, [spelt("a-a", type="day"), spelt("b-b", type="day")])
    assert [s.activity for s in checked.shifts[0].segments] == ["a", "-", "b"]


@pytest.mark.parametrize("seed", range(200, 224))
def test_the_pieces_of_all_shifts_make_the_optimum(seed):
    problem = counted_problem(seed) if seed % 6 == 0 else random_problem(seed, cyclic=seed % 4 == 0)
    problem = with_functions(problem, seed, whole=seed % 2) if seed % 5 == 0 else problem
    shifts = [shift for rules in problem.shift_types for shift in legal_shifts(problem, rules)]
    checked, best = recombined(problem, shifts), brute_force.optimum(problem)
    if checked is None:
        assert not shifts or best == np.inf
    else:
        assert checked.legal and checked.cost == pytest.approx(best)


@pytest.mark.parametrize("seed", range(8))
def test_as_the_first_tactic(seed, monkeypatch):
    monkeypatch.setattr(searcher, "_BEFORE_A_MIP", -1)
    monkeypatch.setattr(searcher, "_SHARE_OF_MIPS", 1e6)
    problem = staff_brute_force.random_staff_day(seed)
    staff_brute_force.assert_proves(problem, staff_brute_force.optimum(problem), disable="listing")
