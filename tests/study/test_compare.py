import csv
import io
import json
import re
from html.parser import HTMLParser

import pytest

from shiftloom import BatchRun, InputError, load_problem
from shiftloom.cli.main import main
from shiftloom.model.result import Point
from shiftloom.study.classes import classes_of
from shiftloom.study.compare import compare
from shiftloom.study.comparison import Comparison
from shiftloom.study.inputs import instances_of
from shiftloom.study.measures import Trial
from shiftloom.study.page import html_page
from shiftloom.study.setting import Machines
from shiftloom.study.tables import csv_table, latex_table, markdown_table
from shiftloom.study.variants import variant_setting
from tests.study.days import write_day


def trial(instance, method, status, cost=None, bound=None, seconds=1.0, group="g", **stats):
    path = None if status in ("error", "unsupported") else "result.json"
    figures = {"cost": cost, "bound": bound, "seconds": seconds, "path": path}
    run = BatchRun(instance=instance, method=method, seed=0, status=status, **figures)
    return Trial(run, group, stats, (Point(seconds, cost, bound),))


def comparison_of(*trials):
    return Comparison(trials, {"time_limit": 7.0})


def test_the_figures_of_a_row():
    comparison = comparison_of(
        trial("x", "a", "optimal", 100, 100, seconds=1, nodes=10, master_seconds=0.5),
        trial("y", "a", "feasible", 200, 100, seconds=3, nodes=30, master_seconds=2.5),
        trial("x", "b", "unsupported"),
        trial("y", "b", "optimal", 100, 100, seconds=1),
    )
    a, b = csv.DictReader(io.StringIO(csv_table(comparison)))
    # The times are 1 and the limit of 7. The integral on y is 3 s, and then 4 s at a half.
    due = {"solved": "1", "seconds": "3", "gap": "0.25", "primal_integral": "3", "nodes": "20"}
    assert a.items() >= (due | {"master_share": "0.75", "repair_share": ""}).items()
    assert b.items() >= {"unsupported": "1", "seconds": "3", "gap": "0.5", "nodes": ""}.items()
    assert "| g | b | 1/2 | 3.00 | 50.00% | 4.00 |  |  | 1 unsupported |" in markdown_table(
        comparison
    )


@pytest.mark.parametrize(
    ("status", "bound", "wrong"),
    [("unknown", 100.01, True), ("infeasible", None, True), ("unknown", 100.000001, False)],
)
def test_a_bound_above_another_methods_cost_is_flagged_in_every_format(status, bound, wrong):
    comparison = comparison_of(
        trial("x", "honest", "feasible", 100, 90),
        trial("x", "boastful", status, None, bound),
    )
    assert [row.contradictions for row in comparison.rows] == [0, wrong]
    for writer in (markdown_table, latex_table, html_page):
        assert ("WRONG BOUND on x: boastful" in writer(comparison)) == wrong


def test_names_stay_text_and_the_page_fetches_nothing():
    name = '=<script>"a_b"|50%&'
    comparison = comparison_of(
        trial(name, name, "optimal", 1, 1, group=name), trial(name, "b", "error", group=name)
    )
    tags = []

    class Tags(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append((tag, dict(attributes)))

    Tags().feed(page := html_page(comparison))
    assert "script" not in dict(tags) and "url(" not in page
    assert re.findall(r'(?:src|href)="([^"]*)"', page) == ["data:,"]
    assert [keys["aria-label"] for _, keys in tags if "aria-label" in keys][1:] == [name, name]
    assert "\n\"'=<script>" in csv_table(comparison)
    assert r'| =\<script\>"a_b"\|50%\& |' in markdown_table(comparison)
    assert r'=\textless{}script\textgreater{}"a\_b"\textbar{}50\%\& &' in latex_table(comparison)


def test_a_comparison_in_which_nothing_ran_still_has_a_page():
    assert "No run found a schedule" in html_page(comparison_of(trial("x", "a", "error")))


def test_classes_come_from_names():
    instances = instances_of(["shoe_7_4", "a/day12.csv", "b/day12.csv", "mon.csv", "2024.csv"])
    assert list(classes_of(instances).values()) == ["shoe_7", "day", "day", "mon", "2024"]
    assert classes_of(instances[:1], r"([a-z]+)_\d+_(\d+)") == {"shoe_7_4": "shoe_4"}
    assert list(classes_of(instances[1:3], "^[^/]+").values()) == ["a", "b"]
    for pattern, message in (("(", "not a regular expression"), ("shoe", "'a/day12.csv'")):
        with pytest.raises(InputError, match=message):
            classes_of(instances, pattern)


def test_a_variant_adds_to_the_shared_options():
    options = variant_setting("hybrid:no-repair:scip", 3, {"disable": ["cuts"]}).options
    assert options.items() >= {"method": "hybrid", "engine": "scip", "seed": 3}.items()
    assert options["disable"] == ["cuts", "repair"]
    options = variant_setting("branch-price:s1:big-m", 0, {}).options
    assert (options["branching"], options["precedence"]) == ("s1", "big-m")


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ("hybird", "did you mean 'hybrid'"),
        ("hybrid:repair", "did you mean 'no-repair'"),
        ("regular:no-repair", "only hybrid has parts"),
    ],
)
def test_a_bad_variant_is_refused(variant, message):
    with pytest.raises(InputError, match=message):
        variant_setting(variant, 0, {})


def test_the_command_runs_resumes_and_fails_on_a_wrong_bound(tmp_path, capsys, warm):
    files = [str(write_day(tmp_path / f"shop_{size}_1.toml", size)) for size in (10, 2)]
    out, methods = tmp_path / "out", ["hybrid", "hybrid:no-repair"]
    command = ["compare", *files, "--out", str(out), "--jobs", "1", "--seeds", "1", "2"]
    command += ["--methods", *methods]
    assert main(command) == 0
    assert re.search(r"shop_2 +hybrid:no-repair +2/2", capsys.readouterr().out)
    rows = csv.DictReader(io.StringIO((out / "comparison.csv").read_text("utf-8-sig")))
    assert [(row["class"], row["method"], row["solved"]) for row in rows] == [
        (group, method, solved)
        for group, solved in (("shop_2", "2"), ("shop_10", "2"), ("(all)", "4"))
        for method in methods
    ]
    record = json.loads((out / "comparison.json").read_text())
    assert record["options"].items() >= {"seeds": [1, 2], "threads": 1}.items()
    version = record["machines"][0]["versions"]["ortools"]
    for suffix in ("md", "tex", "html"):
        assert f"ortools {version}" in (out / f"comparison.{suffix}").read_text("utf-8")

    path = out / "results" / "shop_2_1.hybrid_no-repair.seed2.json"
    result = json.loads(path.read_text())
    assert result["run"]["options"].items() >= {"disable": ["repair"], "seed": 2}.items()
    path.write_text(json.dumps(result | {"cost": 9, "bound": 9}))
    assert main(command) == 1
    printed = capsys.readouterr()
    assert "WRONG BOUND" in printed.out
    assert printed.err.startswith("WRONG BOUND on shop_2_1: hybrid:no-repair (seed 2) proved a")


def test_a_method_that_refuses_a_problem_misses_it(tmp_path, warm):
    problem = load_problem(write_day(tmp_path / "day.toml"))
    rules = problem.shift_types[0].replace(accept=lambda shift: True)
    comparison = compare(
        problem.replace(shift_types=[rules]),
        tmp_path / "out",
        ["regular"],
        machines=Machines(jobs=1),
        time_limit=30,
    )
    (row,) = comparison.rows
    assert (row.solved, row.unsupported, row.errors, row.seconds) == (0, 1, 0, pytest.approx(30))
