import csv
import runpy

import pytest

from shiftloom import load_problem, load_rules, solve
from shiftloom.formats.saved.result_json import result_to_dict
from tests.support.benchmarks import FOLDER, needs_benchmarks

pytestmark = needs_benchmarks


def solved(day, rules, **options):
    path = FOLDER / "retail" / day
    result = solve(load_problem(path, rules), threads=1, time_limit=300, **options)
    runpy.run_path(str(FOLDER / "verify.py"))["verify"](rules, path, result_to_dict(result))
    assert result.status == "optimal"
    return result


@pytest.mark.parametrize("day", ["shoe_1_4", "shoe_1_9", "shoe_2_7", "shoe_3_4", "shoe_7_4"])
def test_retail_results_agree_with_the_reference(day):
    with (FOLDER / "retail_reference.csv").open() as file:
        known = next(row for row in csv.DictReader(file) if row["instance"] == day)
    result = solved(day, "retail")
    assert result.cost >= float(known["best_bound"]) - 0.001
    assert result.bound <= float(known["best_cost"]) + 0.001


@pytest.mark.parametrize("day", ["shoe_1_2", "shoe_3_2", "shoe_10_1"])
def test_flex_schedules_are_legal(day):
    assert solved(day, "flex", gap=0.01).gap <= 0.01


def test_the_published_method_rejects_the_masters_own_optimum():
    result = solved("shoe_1_4", "retail", method="hybrid-plain", engine="gurobi")
    assert result.cost == pytest.approx(132.6697, abs=1e-4)
    assert result.stats["rejected"] > 0


@pytest.mark.parametrize("day", ["shoe_2_5", "shoe_8_5"])
def test_the_tree_settles_counters_that_bind_without_the_master(day):
    short, long = load_rules("flex")
    rules = [short, long.replace(time_per_activity={"a1": ("1h", "3h")})]
    result = solve(load_problem(FOLDER / "retail" / day, rules), threads=1, gap=0.01)
    assert (result.status, result.engine) == ("optimal", "")
