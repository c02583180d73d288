"""Exported models and LP bounds."""

import csv
import math
import random
import signal
import threading

import gurobipy
import highspy
import pyscipopt
import pytest

from shiftloom import (
    Activity,
    Grammar,
    InputError,
    Problem,
    ShiftType,
    export_model,
    load_problem,
    lp_bound,
    save_problem,
)
from shiftloom.baselines import relaxation
from shiftloom.baselines.models import FORMULATIONS
from shiftloom.cli.main import main
from tests.languages.random_languages import ACTIVITIES, bare_problem, random_automaton
from tests.support.benchmarks import FOLDER, ROOT, needs_benchmarks
from tests.support.brute_force import optimum
from tests.support.random_problems import random_activity, random_problem

ONE_BREAK = ROOT / "examples" / "classic" / "one_break.toml"


def optima_of(path):
    """As Gurobi, SCIP and HiGHS each read the file; infinite if there is no solution."""
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as gurobi:
        gurobi.Params.Threads, gurobi.Params.MIPGap = 1, 0
        gurobi.optimize()
        optima = [gurobi.ObjVal if gurobi.SolCount else math.inf]
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    optima.append(scip.getObjVal() if scip.getNSols() else math.inf)
    highs = highspy.Highs()
    highs.resetGlobalScheduler(True)
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(name, value)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return [*optima, highs.getObjectiveValue() if solved else math.inf]


def exported_optima(problem, method, folder):
    paths = [folder / "model.lp", folder / "model.mps"]
    for path in paths:
        export_model(problem, path, method)
    assert sorted(folder.iterdir()) == paths
    return [value for path in paths for value in optima_of(path)]


@pytest.mark.parametrize("seed", [2, 3])
@pytest.mark.parametrize("method", FORMULATIONS)
def test_every_solver_finds_the_optimum_in_either_file(method, seed, tmp_path):
    problem = random_problem(seed)
    first, *others = exported_optima(problem, method, tmp_path)
    assert others == pytest.approx([first] * 5)
    best = optimum(problem)
    assert lp_bound(problem, method) - 1e-6 <= first <= best + 1e-6
    assert method == "hybrid-plain" or first == pytest.approx(best)


# Three people are wanted for two hours, at 1 an hour, and each hour short costs 10. One person
# costs 2 and leaves four hours short. If no shift fits, all six are short, or the cover fails.
@pytest.mark.parametrize(
    ("work", "least", "best"), [(2, 0, 42), (3, 0, 60), (3, 1, math.inf), (2, 2, math.inf)]
)
@pytest.mark.parametrize("method", FORMULATIONS)
def test_every_solver_counts_the_constant_of_the_cost(method, work, least, best, tmp_path):
    till = Activity(name="till", demand=[3, 3], under_cost=10, min_cover=least)
    day = ShiftType(name="day", work=work)
    problem = Problem(period="1h", staff=1, activities=[till], shift_types=[day])
    assert exported_optima(problem, method, tmp_path) == pytest.approx([best] * 6)


@needs_benchmarks
@pytest.mark.parametrize(
    ("method", "day"),
    [("implicit", day) for day in ("shoe_1_4", "shoe_1_9", "shoe_2_1")]
    + [("enumerate", day) for day in ("shoe_1_1", "shoe_1_4", "shoe_1_9")],
)
def test_the_lp_bound_is_the_one_over_legal_shifts(method, day):
    with (FOLDER / "retail_reference.csv").open() as file:
        known = {line["instance"]: float(line["lp_bound"]) for line in csv.DictReader(file)}
    problem = load_problem(FOLDER / "retail" / day, "retail")
    assert lp_bound(problem, method) == pytest.approx(known[day], abs=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_sifting_and_flows_give_one_bound(seed, monkeypatch):
    monkeypatch.setattr(relaxation, "_SIFTING_FROM", 0)
    monkeypatch.setattr(relaxation, "_BATCH", 2)
    problem = random_problem(seed, cyclic=seed % 2 == 1)
    assert lp_bound(problem, "enumerate") == pytest.approx(lp_bound(problem, "implicit"))


def grammar_of(automaton):
    lines = [f"Start -> Q{automaton.initial}", *(f"Q{state} ->" for state in automaton.accepting)]
    for step in automaton.transitions:
        window = "[start {}..{}]".format(*step.window) if step.window else ""
        lines.append(f"Q{step.source} -> {step.symbol}{window} Q{step.target} : cost {step.cost}")
    return Grammar("\n".join(lines), rest=automaton.rest)


@pytest.mark.parametrize("seed", range(10))
def test_an_automaton_and_its_grammar_have_one_lp_bound(seed):
    rng = random.Random(seed)
    automaton, _ = random_automaton(rng, "abpr" if seed % 2 else "abp")
    changes = {"staff": 3, "activities": [random_activity(rng, name, 7) for name in ACTIVITIES]}
    one, other = (
        bare_problem(language, periods=7).replace(**changes)
        for language in (automaton, grammar_of(automaton))
    )
    bound = pytest.approx(lp_bound(one, "regular"))
    assert lp_bound(other, "grammar") == bound
    assert lp_bound(other, "implicit") == bound


def test_ctrl_c_during_the_lp_reaches_the_caller(monkeypatch):
    load, once = relaxation.loaded, threading.Lock()

    def press_ctrl_c(event):
        if once.acquire(blocking=False):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    def loaded(model):
        highs = load(model)
        highs.cbSimplexInterrupt.subscribe(press_ctrl_c)
        return highs

    monkeypatch.setattr(relaxation, "loaded", loaded)
    with pytest.raises(KeyboardInterrupt):
        lp_bound(load_problem(ONE_BREAK))


def test_an_lp_with_no_solution_has_an_infinite_bound():
    assert lp_bound(load_problem(ONE_BREAK).replace(staff=3)) == math.inf


@pytest.mark.parametrize(
    ("name", "method", "message"),
    [
        ("model.txt", "implicit", "must end in .mps or .lp"),
        ("absent/model.lp", "implicit", "cannot be written"),
        ("model.lp", "lns", "not a method with one model"),
    ],
)
def test_bad_requests_are_named(name, method, message, tmp_path):
    with pytest.raises(InputError, match=message):
        export_model(random_problem(2), tmp_path / name, method)
    assert not list(tmp_path.iterdir())


def test_the_command_writes_the_model_and_prints_the_bound(tmp_path, capsys):
    out = tmp_path / "model.mps"
    assert main(["export", str(ONE_BREAK), "--out", str(out), "--lp-bound"]) == 0
    assert f"LP bound: {lp_bound(load_problem(ONE_BREAK)):.4f}" in capsys.readouterr().out
    assert "ENDATA" in out.read_text()


def test_the_command_needs_a_task_and_spares_its_input(tmp_path, capsys):
    path = tmp_path / "problem.lp"
    save_problem(random_problem(2), path)
    assert main(["export", str(path)]) == 2
    assert main(["export", str(path), "--out", str(path)]) == 2
    errors = capsys.readouterr().err
    assert "nothing to do" in errors and "would be overwritten" in errors


def test_the_command_spares_a_table_that_the_problem_names(tmp_path, capsys):
    table = tmp_path / "demand.lp"
    table.write_text("time,till\n08:00,1\n09:00,1.5\n")
    problem = tmp_path / "problem.toml"
    problem.write_text(
        'format = 1\ndemand = "demand.lp"\n[[shift_types]]\nname = "day"\nwork = "1h"\n'
    )
    assert main(["export", str(problem), "--out", str(table)]) == 2
    errors = capsys.readouterr().err
    assert "would be overwritten" in errors and "rounded up" in errors
    assert table.read_text().startswith("time,till")
