"""Small problems for batches, and checks on what a batch leaves behind."""

import csv
import sys
import time
from contextlib import suppress

import psutil

from shiftloom import load_result

COMMAND = [sys.executable, "-m", "shiftloom"]
RULES = """\
format = 1
[[shift_types]]
name = "day"
work = {work}
"""


def write_day(path, people=1, work=2, note=""):
    """`people` for four hours, covered exactly by shifts of 1, 2 or 4 hours at 1 an hour."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f'# {note}\nformat = 1\nperiod = "1h"\nperiods = 4\n'
        f'[[activities]]\nname = "till"\ndemand = {people}\n'
        + RULES.format(work=work).removeprefix("format = 1\n")
    )
    return path


def write_days(folder, count):
    """Day n costs 4 n."""
    return [write_day(folder / f"day_{people}.toml", people) for people in range(1, count + 1)]


def summary(out):
    with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_every_day_once(out, count):
    days = range(1, count + 1)
    assert {path.name for path in (out / "results").iterdir()} == {f"day_{n}.json" for n in days}
    assert [load_result(out / "results" / f"day_{n}.json").cost for n in days] == [
        4 * n for n in days
    ]
    assert [(row["instance"], row["status"], row["cost"]) for row in summary(out)] == [
        (f"day_{n}", "optimal", str(4 * n)) for n in days
    ]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)
    return found


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def servers_of(pid):
    found = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.Error):
            if "shiftloom.study.server" in " ".join(child.cmdline()):
                found.append(child)
    return found


def freeze_a_run(pid):
    """Suspend one of the runs under a process, so that it is surely under way. Returns it."""

    def frozen():
        for server in servers_of(pid):
            for run in server.children():
                with suppress(psutil.NoSuchProcess):
                    run.suspend()
                    wait_for(lambda run=run: is_gone(run) or run.status() == "stopped")
                    if not is_gone(run):
                        return run
        return None

    return wait_for(frozen)
