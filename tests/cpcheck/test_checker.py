from itertools import combinations_with_replacement

import numpy as np
import pytest

from shiftloom.cpcheck.checker import Checker
from shiftloom.mip.master import Master
from shiftloom.rules.compile import compile_problem
from shiftloom.search.options import Options
from shiftloom.search.run import Run
from tests.support.brute_force import legal_shifts
from tests.support.random_problems import random_problem


def set_up(seed):
    problem = random_problem(seed)
    compiled = compile_problem(problem)
    run = Run(compiled, Options(threads=1))
    languages = [kind.description.partial for kind in compiled.kinds]
    rows = compiled.to_columns(legal_shifts(problem, problem.shift_types[0]))
    return run, Checker(run, languages), rows


def test_verdicts_and_costs_match_all_pairs_of_legal_shifts():
    verdicts = []
    for seed in range(300, 330):
        run, checker, rows = set_up(seed)
        if not 2 <= len(rows) <= 80:
            continue
        compiled, random, cheapest = run.compiled, np.random.default_rng(seed), {}
        for pair in combinations_with_replacement(rows, 2):
            key = compiled.usage(pair).tobytes()
            cheapest[key] = min(cheapest.get(key, np.inf), pair[0].cost + pair[1].cost)
        for _ in range(6):
            first, second = (rows[place] for place in random.integers(len(rows), size=2))
            if random.random() < 0.5:
                second = second._replace(word=tuple(random.permutation(second.word).tolist()))
            usage = compiled.usage([first, second])
            answer = checker.split(0, usage)
            verdicts.append(answer.verdict)
            assert answer.verdict == ("yes" if usage.tobytes() in cheapest else "no")
            if answer.verdict == "yes":
                assert np.array_equal(compiled.usage(answer.rows), usage)
                assert sum(row.cost for row in answer.rows) == pytest.approx(
                    cheapest[usage.tobytes()]
                )
                assert not checker.refutes(0, 2, usage * 0, usage + 1, np.inf)
    assert min(verdicts.count("yes"), verdicts.count("no")) >= 5


def with_shifts():
    return next(found for seed in range(300, 330) if len((found := set_up(seed))[2]) > 20)


def test_a_verdict_is_remembered():
    run, checker, rows = with_shifts()
    usage = run.compiled.usage(rows[:2])
    assert checker.split(0, usage) == checker.split(0, usage)
    assert (run.stats["checker_calls"], run.stats["checker_cache_hits"]) == (1, 1)


def test_running_out_of_effort_is_unknown_and_is_not_remembered_as_more():
    run, checker, rows = with_shifts()
    usage = run.compiled.usage(rows[:: len(rows) // 12])
    assert checker.split(0, usage, effort=1e-9).verdict == "unknown"
    assert checker.split(0, usage).verdict == "yes"


def test_limits_that_no_shift_fits_are_refuted():
    run, checker, rows = with_shifts()
    most = run.compiled.usage(rows[:1])
    assert checker.refutes(0, 2, most * 0, most, np.inf)


def test_a_legal_schedule_is_a_solution_of_the_master_at_its_cost():
    placed = 0
    for seed in range(300, 330):
        run, _, rows = set_up(seed)
        compiled = run.compiled
        languages = [kind.description.partial for kind in compiled.kinds]
        master = Master(compiled, languages, span_rows=True)
        for schedule in (rows[place : place + 2] for place in range(0, len(rows), 7)):
            if (cost := compiled.cost(schedule)) < np.inf:
                assert master.model.objective(master.solution(schedule)) == pytest.approx(cost)
                placed += 1
    assert placed > 30
