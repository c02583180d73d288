"""Tables that cannot be replaced, as on Windows while Excel has them open."""

import errno
import os
from pathlib import Path

import pytest

from shiftloom import batch
from shiftloom.cli.main import main
from shiftloom.study import dispatch, folder
from tests.study.days import assert_every_day_once, write_days

pytestmark = pytest.mark.usefixtures("warm")


@pytest.fixture
def in_use(monkeypatch):
    """The names of the files that another program holds."""
    names, replace = set(), os.replace

    def replace_unless_held(source, target):
        if Path(target).name in names:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_held)
    monkeypatch.setattr(dispatch, "_SUMMARY_SECONDS", 0)
    monkeypatch.setattr(folder, "_RETRY_SECONDS", (0,))
    return names


def test_the_batch_goes_on_and_writes_the_summary_once_it_can(tmp_path, in_use):
    out, written, notes = tmp_path / "out", [], []
    in_use.add("summary.csv")

    def on_run(run):
        written.append((out / "summary.csv").exists())
        if len(written) == 2:
            in_use.clear()

    batch(write_days(tmp_path, 3), out, jobs=1, threads=1, on_run=on_run, on_note=notes.append)
    assert (written, notes) == ([False, False, True], [])
    assert_every_day_once(out, 3)


def test_a_summary_held_to_the_end_is_written_beside_it_until_the_next_batch(tmp_path, in_use):
    files, out, notes = write_days(tmp_path, 2), tmp_path / "out", []
    in_use.add("summary.csv")
    runs = batch(files, out, threads=1, on_note=notes.append)
    assert [run.cost for run in runs] == [4, 8]
    (note,) = notes
    assert "summary.csv: cannot be written: Access is denied" in note and "pending.csv" in note
    pending = (out / "summary.pending.csv").read_text()
    in_use.clear()
    assert all(run.resumed for run in batch(files, out, threads=1))
    assert (out / "summary.csv").read_text() == pending
    assert not (out / "summary.pending.csv").exists()


def test_a_comparison_writes_the_tables_that_it_can(tmp_path, in_use, capsys):
    in_use.update(["comparison.csv", "summary.csv", "summary.pending.csv"])
    out = tmp_path / "out"
    command = ["compare", str(*write_days(tmp_path, 1)), "--methods", "hybrid", "--out", str(out)]
    assert main(command) == 0
    said = capsys.readouterr().err
    assert "summary.csv: cannot be written" in said and "summary.pending" not in said
    assert "see comparison.pending.csv" in said
    assert (out / "comparison.pending.csv").exists() and (out / "comparison.html").exists()
