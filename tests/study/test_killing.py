"""Real batches in real processes, ended in the worst ways."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

from shiftloom import batch
from shiftloom.study.runner import CAN_FORK
from tests.study.days import (
    COMMAND,
    assert_every_day_once,
    freeze_a_run,
    is_gone,
    summary,
    wait_for,
    write_days,
)

pytestmark = [
    pytest.mark.usefixtures("warm"),
    pytest.mark.skipif(not CAN_FORK, reason="these tests look for forked runs"),
]

DAYS = 16
# It has no guard round its main code, which a batch must not need.
SCRIPT = """\
import sys, threading, shiftloom
out, *files = sys.argv[1:]
options = {"jobs": 1, "threads": 1}
threading.Thread(target=shiftloom.batch, args=(files, out), kwargs=options).start()
"""


@contextmanager
def caught_in_a_run(command, out):
    """The batch's process and one of its runs, once some results are in."""
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            wait_for(lambda: len(list(out.glob("results/*.json"))) >= 3)
            yield process, freeze_a_run(process.pid)
        finally:
            process.kill()


def command_for(files, out):
    return [*COMMAND, "batch", *files, "--out", out, "--jobs", "1", "--threads", "1"]


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT] if CAN_FORK else [])
def test_a_batch_ended_halfway_leaves_no_process_and_resumes(tmp_path, how):
    files, out = write_days(tmp_path, DAYS), tmp_path / "out"
    with caught_in_a_run(command_for(files, out), out) as (process, run):
        family = psutil.Process(process.pid).children(recursive=True)
        assert run in family
        process.send_signal(how)
        printed = process.communicate(timeout=60)[1].decode()
        wait_for(lambda: all(map(is_gone, family)))
    if how == signal.SIGINT:
        assert process.returncode == 130 and printed.endswith("again to resume.\n")
    done = {path: path.read_bytes() for path in out.glob("results/*.json")}
    assert 3 <= len(done) < DAYS
    (out / "results" / ".shiftloom-0.tmp").write_text("{")  # as if killed while writing
    runs = batch(files, out, jobs=1, threads=1)
    assert {run.path: run.path.read_bytes() for run in runs if run.resumed} == done
    assert_every_day_once(out, DAYS)


def test_a_killed_worker_costs_one_run_of_a_script_on_another_thread(tmp_path):
    files, out = write_days(tmp_path, DAYS), tmp_path / "out"
    script = tmp_path / "nightly.py"
    script.write_text(SCRIPT)
    with caught_in_a_run([sys.executable, script, out, *files], out) as (process, run):
        run.kill()
        assert process.communicate(timeout=120) == (b"", b"")
    assert [row["cause"] for row in summary(out) if row["status"] != "optimal"] == [
        "the solver's process was killed by SIGKILL"
    ]
    assert sum(not run.resumed for run in batch(files, out, jobs=1, threads=1)) == 1
    assert_every_day_once(out, DAYS)
