import json
import os
import re
import select
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from shiftloom import check, load_problem, load_result, load_schedule
from shiftloom.cli.main import main
from tests.support.benchmarks import ROOT

# One shift of 3 hours covers the demand exactly, at 1 an hour.
TINY = """format = 1
period = "1h"
start = "09:00"
[[activities]]
name = "till"
demand = [0, 1, 1, 1]
[[shift_types]]
name = "short"
work = [2, 3]
"""
SOLVE = ("solve", "--threads", "1", "--time-limit", "30")


@pytest.fixture
def shiftloom(tmp_path, monkeypatch, capsys):
    """Runs a command in a scratch folder, and gives its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    Path("tiny.toml").write_text(TINY)
    return lambda *words: (main(list(map(str, words))), "".join(capsys.readouterr()))


def test_solve_prints_the_schedule_and_writes_every_output(shiftloom):
    outputs = ("--out", "a.json", "--out", "a.csv", "--out", "a.xlsx", "--report", "a.html")
    code, printed = shiftloom(*SOLVE, "tiny.toml", *outputs, "--events", "a.jsonl")
    assert code == 0
    assert "1 short 10:00-13:00 TTT" in printed
    assert "optimal  cost 3  bound 3  gap 0%" in printed
    assert Path("a.csv").read_text("utf-8-sig").splitlines()[1] == "1,,short,10:00,13:00,till"
    assert "No legal schedule costs less" in Path("a.html").read_text("utf-8")
    for name in ("a.json", "a.csv", "a.xlsx"):
        assert shiftloom("check", "tiny.toml", name) == (
            0,
            "All demand is met.\nCost 3: work 3.\nLegal: no rule is broken in 1 shift.\n",
        )
    events = [json.loads(line) for line in Path("a.jsonl").read_text().splitlines()]
    best = [event for event in events if event["event"] == "schedule"][-1]
    assert (events[0]["event"], best["cost"]) == ("progress", 3)
    assert events[-1] == {"event": "result", **json.loads(Path("a.json").read_text())}
    assert best["shifts"] == events[-1]["shifts"]


def test_notes_are_printed_once_and_saved(shiftloom):
    Path("d.csv").write_text("time,till\n9:00,0.5\n10:00,1\n")
    code, printed = shiftloom(*SOLVE, "d.csv", "--rules", "retail", "--quiet", "--out", "a.json")
    notes = load_result("a.json").notes
    assert (code, printed) == (0, "".join(f"note: {note}\n" for note in notes))
    assert "rounded up" in notes[0]
    assert "No part time shift is legal." in notes


def test_an_infeasible_problem_exits_with_1_and_is_explained(shiftloom):
    Path("tiny.toml").write_text(TINY.replace("1]\n", "1]\nmin_cover = 1\n") + 'start = "10:00"')
    code, printed = shiftloom(*SOLVE, "tiny.toml", "--out", "a.json", "--out", "a.csv")
    assert (code, load_result("a.json").status) == (1, "infeasible")
    assert "cannot all hold" in printed
    assert not Path("a.csv").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "d.csv"], "d.csv: is an input"),
        (["--report", "./p.toml"], "is an input"),
        (["--events", "people.csv", "--staff", "people.csv"], "is an input"),
        (["--earlier", "old.csv", "--out", "old.csv"], "is an input"),
        (["--out", "absent/a.json"], "folder does not exist"),
        (["--out", "a.txt"], "must end in .json, .csv or .xlsx"),
        (["--out", "a.json", "--events", "a.json"], "named for two outputs"),
        (["--calendars", "ics"], "need named staff"),
        (["--rules", "absent.toml"], "absent.toml: cannot be read"),
    ],
)
def test_a_bad_path_is_refused_before_the_search(shiftloom, monkeypatch, flags, message):
    monkeypatch.setattr("shiftloom.cli.solve.solve", lambda *_, **__: pytest.fail("it searched"))
    files = {
        "d.csv": "time,till\n9:00,1\n12:00,1\n",
        "p.toml": 'format = 1\ndemand = "d.csv"\nrules = "retail"\n',
        "people.csv": "name\ne1\n",
        "old.csv": "shift,start,end,activity\n",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    code, printed = shiftloom(*SOLVE, "p.toml", *flags)
    assert (code, printed.count("\n")) == (2, 1)
    assert message in printed
    assert {name: Path(name).read_text() for name in files} == files


def test_a_bad_option_leaves_an_older_event_file_alone(shiftloom):
    Path("a.jsonl").write_text("older")
    assert shiftloom(*SOLVE, "tiny.toml", "--gap", "5", "--events", "a.jsonl")[0] == 2
    assert Path("a.jsonl").read_text() == "older"


def test_a_search_that_fails_saves_its_schedule_but_claims_nothing(shiftloom, monkeypatch):
    def fail_at_the_best(lines, event):
        if event.cost == 3:
            raise RuntimeError("broken")

    monkeypatch.setattr("shiftloom.formats.saved.event_lines.EventLines.event", fail_at_the_best)
    with pytest.raises(RuntimeError, match="broken"):
        shiftloom(*SOLVE, "tiny.toml", "--events", "a.jsonl", "--out", "a.json")
    result = load_result("a.json")
    assert (result.status, result.cost, result.bound) == ("feasible", 3, None)


def test_check_lists_every_broken_rule_and_the_cost(shiftloom):
    Path("a.csv").write_text("shift,start,end,activity\n1,9:00,13:00,till\n2,9:00,10:00,till\n")
    code, printed = shiftloom("check", "tiny.toml", "a.csv")
    assert code == 1
    assert "shift 1 (short, 09:00-13:00): works 4h; the most is 3h" in printed
    assert "shift 2 (short, 09:00-10:00): works 1h; the least is 2h" in printed
    assert "Cost 5: work 5." in printed


def test_a_replan_for_named_staff_keeps_its_pins_and_writes_calendars(shiftloom):
    Path("tiny.toml").write_text("date = 2027-03-01\n" + TINY)
    Path("people.csv").write_text("name\ne1\ne2\n")
    Path("old.csv").write_text("shift,employee,start,end,activity\n1,e2,9:00,11:00,till\n")
    flags = ("--staff", "people.csv", "--earlier", "old.csv", "--pin", "1")
    assert shiftloom(*SOLVE, "tiny.toml", *flags, "--out", "a.csv", "--calendars", "ics")[0] == 0
    shifts = load_schedule("a.csv", load_problem("tiny.toml"))
    assert [(s.employee, s.start, s.end) for s in shifts] == [("e2", 0, 2), ("e1", 2, 4)]
    assert len(list(Path("ics").glob("*.ics"))) == 2
    assert shiftloom("check", "tiny.toml", "a.csv", *flags)[0] == 0


def test_init_writes_a_problem_whose_settings_all_work_and_overwrites_nothing(shiftloom):
    assert shiftloom("init")[0] == 0
    text = Path("problem.toml").read_text()
    Path("all.toml").write_text(re.sub(r"(?m)^# (?!demand)(\w+ = )", r"\1", text))
    assert (load_problem("problem.toml").staff, load_problem("all.toml").staff) == (None, 6)
    assert shiftloom("init", "tiny.toml")[0] == 2
    assert Path("tiny.toml").read_text() == TINY


def test_inspect_gives_the_published_number_of_retail_shifts(shiftloom):
    Path("d.csv").write_text("time,a,b\n00:00-24:00,1,1\n")
    code, printed = shiftloom("inspect", "d.csv", "--rules", "retail")
    assert (code, printed.split()[-2:]) == (0, ["all", "13,404,928"])


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_saves_the_best_so_far(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    # lns proves nothing, so it runs until it is stopped.
    words = [*SOLVE, "contact_centre.toml", "--method", "lns", "--out", "best.json"]
    screen, terminal = os.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "shiftloom", *words],
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm"},
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        shown, deadline, figures = b"", time.monotonic() + 90, rb"cost [\d,.]+  bound \S+  gap"
        while not re.search(figures, shown) and process.poll() is None:
            assert time.monotonic() < deadline, shown
            shown += os.read(screen, 4096) if select.select([screen], [], [], 0.1)[0] else b""
        process.send_signal(signal.SIGINT)
        assert process.wait(10) == 0, shown
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    result = load_result(tmp_path / "best.json")
    checked = check(load_problem(tmp_path / "contact_centre.toml"), result.shifts)
    assert (result.status, result.interrupted, checked.legal) == ("feasible", True, True)
    assert checked.cost == result.cost
