import json
import os
import threading

import pytest

from shiftloom import InputError, batch, load_problem
from shiftloom.cli.main import main
from shiftloom.study import setting
from shiftloom.study.inputs import fingerprint, instances_of
from shiftloom.study.setting import Machines
from tests.study.days import RULES, assert_every_day_once, summary, write_day, write_days

pytestmark = pytest.mark.usefixtures("warm")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def solve_all(inputs, out, **options):
    return batch(inputs, out, **{"jobs": 1, "threads": 1} | options)


def resumed(runs):
    return [run.resumed for run in runs]


def test_each_run_is_saved_summed_up_and_told_on_the_calling_thread(tmp_path, out, capfd):
    told = []

    def on_run(run):
        told.append((run.result().cost, threading.current_thread()))

    runs = solve_all(write_days(tmp_path, 3), out, on_run=on_run)
    assert told == [(cost, threading.current_thread()) for cost in (4, 8, 12)]
    assert [run.bound for run in runs] == pytest.approx([4, 8, 12], rel=1e-4)
    assert max(run.gap for run in runs) <= 1e-4
    assert_every_day_once(out, 3)
    row = summary(out)[0]
    assert list(row)[:8] == [
        *("instance", "method", "status", "cost", "bound", "gap", "seconds", "peak_memory_mb")
    ]
    assert row["method"] == "hybrid" and 10 < float(row["peak_memory_mb"]) < 2000
    assert capfd.readouterr() == ("", "")


def test_a_bad_file_is_a_row_and_the_rest_go_on(tmp_path, out, capsys):
    bad = write_day(tmp_path / "bad.toml", people=-1)
    files = [bad, tmp_path / "missing.toml", write_day(tmp_path / "good.toml")]
    assert main(["batch", *map(str, files), "--out", str(out), "--jobs", "1"]) == 1
    rows = summary(out)
    assert [row["status"] for row in rows] == ["error", "error", "optimal"]
    assert "bad.toml" in rows[0]["cause"] and "demand" in rows[0]["cause"]
    assert "cannot be read" in rows[1]["cause"]
    printed = capsys.readouterr()
    assert "2 error, 1 optimal" in printed.out and rows[0]["cause"] in printed.err
    assert main(["batch", str(files[2]), "--out", str(out)]) == 0
    assert "1 already done" in capsys.readouterr().out


def test_only_a_changed_or_damaged_run_is_redone(tmp_path, out):
    files = write_days(tmp_path, 4)
    first = solve_all(files, out)
    write_day(files[0], people=1, note="only a comment")
    write_day(files[1], people=5)
    first[2].path.write_bytes(first[2].path.read_bytes()[:100])
    runs = solve_all(files, out)
    assert resumed(runs) == [True, False, False, True]
    assert [run.cost for run in runs] == [4, 20, 12, 16]


@pytest.mark.parametrize(
    "change",
    [{"gap": 0.5}, {"seed": 1}, {"time_limit": 50}, {"disable": ["repair"]}, {"branching": "s1"}],
)
def test_a_changed_option_redoes_the_run(tmp_path, out, change):
    day = write_day(tmp_path / "day.toml")
    solve_all(day, out)
    assert resumed(solve_all(day, out, **change)) == [False]


def test_jobs_and_memory_do_not_count_as_options(tmp_path, out):
    files = write_days(tmp_path, 2)
    batch(files, out, jobs=1, time_limit=60)
    assert all(resumed(batch(files, out, jobs=2, memory_limit=9000, time_limit=60.0)))


def test_a_changed_rule_file_or_table_redoes_the_run(tmp_path, out):
    day, rules, table = (tmp_path / name for name in ("day.toml", "rules.toml", "demand.csv"))
    day.write_text('format = 1\nrules = "rules.toml"\ndemand = "demand.csv"\n')
    outcomes = []
    for work, people in ((2, 1), (2, 1), (1, 1), (1, 3)):
        rules.write_text(RULES.format(work=work))
        table.write_text(f"time,till\n09:00,{people}\n10:00,{people}\n")
        (run,) = solve_all(day, out)
        outcomes.append((run.status, run.resumed))
    assert outcomes == [("optimal", again) for again in (False, True, False, False)]


def test_a_staff_table_applies_to_every_file_and_a_change_in_it_counts(tmp_path, out):
    day, staff = write_day(tmp_path / "day.toml"), tmp_path / "staff.csv"
    command = ["batch", str(day), "--staff", str(staff), "--out", str(out), "--threads", "1"]
    # One person works two of the four hours, and the other two are short at 10 each.
    for names, cost in (("Ann", "22"), ("Ann\nBo", "4")):
        staff.write_text(f"name\n{names}\n")
        assert main(command) == 0
        assert summary(out)[0]["cost"] == cost


def test_files_with_one_name_do_not_collide_whichever_batch_they_are_in(tmp_path, out):
    north = write_day(tmp_path / "north" / "day.toml", people=1)
    south = write_day(tmp_path / "south" / "day.toml", people=2)
    capital = write_day(tmp_path / "west" / "DAY.toml", people=3)
    solve_all(north, out)
    solve_all(south, out)
    runs = solve_all([capital, south, north, north], out)
    assert [(run.instance, run.result().cost, run.resumed) for run in runs] == [
        ("DAY", 12, False),
        ("south/day.toml", 8, True),
        ("north/day.toml", 4, True),
    ]
    assert len({run.path.name.lower() for run in runs}) == 3


def test_moved_inputs_are_not_redone(tmp_path, out):
    solve_all(write_day(tmp_path / "here" / "day.toml"), out)
    assert resumed(solve_all(write_day(tmp_path / "there" / "day.toml"), out)) == [True]


def test_the_result_of_an_input_that_went_bad_is_put_aside(tmp_path, out):
    solve_all(write_day(tmp_path / "day.toml"), out)
    (run,) = solve_all(write_day(tmp_path / "day.toml", people=-1), out)
    assert (run.status, run.result()) == ("error", None)
    assert os.listdir(out / "results") == ["day.json.old"]


def test_problems_need_no_file_and_any_name_stays_text_inside_the_folder(tmp_path, out):
    problem = load_problem(write_day(tmp_path / "day.toml"))
    names = ["=1+1", "../up", "", "", "é" * 190]
    runs = solve_all([problem.replace(name=name) for name in names], out)
    assert [run.instance for run in runs] == ["=1+1", "../up", "problem", "problem (2)", names[4]]
    assert {run.path.parent for run in runs} == {out / "results"}
    assert len({run.path for run in runs}) == 5
    assert summary(out)[0]["instance"] == "'=1+1"


def test_a_rule_in_python_travels_and_is_always_redone(tmp_path, out):
    problem = load_problem(write_day(tmp_path / "day.toml"))
    # With only the early shift, two hours are worked at 1 and two are short at 10.
    early = problem.shift_types[0].replace(accept=lambda shift: shift.start == 0)
    for _ in range(2):
        (run,) = solve_all(problem, out, rules=[early])
        assert (run.cost, run.resumed) == (22, False)


def test_an_exception_in_the_callback_ends_the_batch_and_keeps_what_was_done(tmp_path, out):
    files = write_days(tmp_path, 3)
    with pytest.raises(ZeroDivisionError):
        solve_all(files, out, on_run=lambda run: 1 / 0)
    assert len(summary(out)) == 1
    assert resumed(solve_all(files, out)) == [True, False, False]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jobs": 0}, "jobs: must be a whole number above 0"),
        ({"memory_limit": -1}, "memory_limit: must be a number of megabytes"),
        ({"method": "hybird"}, "did you mean 'hybrid'"),
        ({"rules": "retial"}, "did you mean 'retail'"),
        ({"shet": "a"}, "did you mean 'sheet'"),
        ({"staff": 3}, "staff: must name a table"),
        ({"staff": "nobody.csv"}, "nobody.csv: cannot be read"),
        ({"rules": 3}, "rules: must be a preset"),
        ({"scheduler": 8786}, "scheduler: must be an address"),
        ({"on_run": 3}, "on_run: must be a function"),
    ],
)
def test_what_would_fail_every_run_is_refused_before_anything_is_written(out, options, message):
    with pytest.raises(InputError, match=message):
        batch(["day.toml"], out, **options)
    assert not out.exists()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("summary.csv", "mine", "holds a summary.csv that no batch wrote"),
        ("batch.json", "[]", "holds a batch.json that no batch wrote"),
        ("batch.json", '{"format": 2}', "from a later release"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(out, name, text, message):
    out.mkdir()
    (out / name).write_text(text)
    with pytest.raises(InputError, match=message):
        batch([], out)
    assert [(path.name, path.read_text()) for path in out.iterdir()] == [(name, text)]


def test_an_input_is_never_overwritten(tmp_path, out):
    day = write_day(tmp_path / "day.toml")
    with pytest.raises(InputError, match="cannot be a batch's folder"):
        batch(day, day)
    batch([], out)
    with pytest.raises(InputError, match="is an input"):
        batch(out / "summary.csv", out)


def test_two_batches_cannot_share_a_folder(tmp_path, out):
    with pytest.raises(InputError, match="in use by another batch"):
        solve_all(tmp_path / "missing", out, on_run=lambda run: batch([], out))


def test_a_folder_of_format_1_resumes(tmp_path, out):
    """Never change these values: they are what the first release wrote."""
    record = {
        "key": "c4a103a95bb0",
        "fingerprint": "761f82ad1854ee03e7ae16c8d1023d3e157c614d7502a87a8461d959ddad09ac",
        "peak_memory_mb": 99.5,
    }
    result = {"format": 1, "status": "feasible", "cost": 40, "seconds": 7, "shifts": []}
    (out / "results").mkdir(parents=True)
    (out / "batch.json").write_text('{"format": 1}')
    (out / "results" / "day.json").write_text(json.dumps({**result, "run": record}))
    day = write_day(tmp_path / "day.toml")
    (run,) = batch(day, out)
    assert (run.resumed, run.cost, run.peak_memory_mb) == (True, 40, 99.5)
    assert solve_all(day, out, seed=1)[0].path == run.path


def test_spelling_out_a_default_keeps_the_fingerprint(tmp_path):
    problem = load_problem(write_day(tmp_path / "day.toml"))
    assert fingerprint(problem.replace(cyclic=False)) == fingerprint(problem)
    assert fingerprint(problem.replace(cyclic=True)) != fingerprint(problem)


def test_instances_are_named_by_what_tells_them_apart():
    paths = ["a/x.csv", "a/x.toml", "a/day.1", "a/day.2", "a/y.csv"]
    assert [one.name for one in instances_of(paths)] == ["x.csv", "x.toml", "day.1", "day.2", "y"]


@pytest.mark.parametrize(
    ("jobs", "threads", "runs", "shared"),
    [
        (None, None, 100, (8, 1)),
        (None, None, 2, (2, 4)),
        (3, None, 100, (3, 2)),
        (None, 3, 100, (2, 3)),
        (64, 2, 100, (4, 2)),
        (2, 64, 100, (1, 8)),
    ],
)
def test_threads_never_pass_the_cores(monkeypatch, jobs, threads, runs, shared):
    monkeypatch.setattr(setting, "available_cores", lambda: 8)
    monkeypatch.setattr(setting, "memory_for_runs", lambda: 16_000)
    assert Machines(jobs).share(threads, runs) == shared
