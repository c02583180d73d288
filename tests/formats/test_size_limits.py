"""Each file is loaded in a process of its own, under a cap of 2 GB."""

import os
import subprocess
import sys
import zipfile

import pytest

from shiftloom.model import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap needs Linux")

LOADER = """
import resource, sys, time
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
import shiftloom
for path in sys.argv[1:]:
    began = time.process_time()
    try:
        problem = shiftloom.load_problem(path, "retail")
        said = f"{problem.periods} {len(problem.activities)} {len(problem.employees)}"
    except shiftloom.InputError as error:
        said = error
    print(time.process_time() - began, said)
"""


def load_capped(*paths):
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", LOADER, *map(str, paths)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=60)
    assert done.returncode == 0, done.stderr
    return [(float(line.split()[0]), line.partition(" ")[2]) for line in done.stdout.splitlines()]


def test_a_month_of_five_minutes_with_100_activities_and_5000_staff_is_accepted(tmp_path):
    header = "time," + ",".join(f"a{n}" for n in range(100))
    rows = (
        f"2027-03-{day:02} {minute // 60}:{minute % 60:02}" + f",{minute % 7}" * 100
        for day in range(1, 32)
        for minute in range(0, 1440, 5)
    )
    (tmp_path / "month.csv").write_text("\n".join([header, *rows]))
    people = "".join(
        f'[[employees]]\nname = "e{n}"\nskills = ["a{n % 100}"]\n' for n in range(5000)
    )
    (tmp_path / "month.toml").write_text(
        f'format = 1\nperiod = "5min"\ndemand = "month.csv"\n{people}'
    )
    assert load_capped(tmp_path / "month.toml")[0][1] == "8928 100 5000"


def test_past_a_limit_the_refusal_is_quick_and_clear(tmp_path):
    activity = 'format = 1\nperiods = {}\nactivities = [{{ name = "a", demand = {} }}]\n'
    cases = {
        "periods.toml": (activity.format(10**9, 1), "from 1 to 40,000"),
        "demand.toml": (activity.format(1, 10**9), "from 0 to 100,000"),
        "staff.toml": (activity.format(1, 1) + "staff = 100001", "from 0 to 100,000"),
        "lists.toml": ("a = " + "[" * 50_000, "nested more than 32"),
        "levels.toml": ("a = " + "[" * 40 + "]" * 40, "nested more than 32"),
        "keys.toml": ("a." * 200_000 + "a = 1", "nested more than 32"),
        "digits.toml": ("a = " + "9" * 10_000, "too many digits"),
        "values.toml": ("a = [" + "1," * limits.MOST_FILE_VALUES + "]", "6,000,000 values"),
        "groups.toml": ("a = [" + "[]," * limits.MOST_FILE_GROUPS + "]", "lists and tables"),
        "wide.csv": ("time" + ",a" * 10_000 + "\n9:00" + ",1" * 10_000, "500 activities"),
        "cells.csv": ("," * (limits.MOST_FILE_VALUES + 1), "6,000,000 cells"),
        "rows.csv": ("1\n" * (limits.MOST_TABLE_ROWS + 1), "1,048,576 rows"),
        "cell.csv": ("time,a\n9:00," + "1" * 10**6, "too long"),
        "years.csv": ("time,a\n0001-01-01 9:00-10:00,1\n9999-01-01 9:00-10:00,1", "40,000 periods"),
        "huge.csv": ("", "limit of 64 MB"),
        "row.xlsx": ("", "6,000,000 cells"),
        "packed.xlsx": ("", "unpacks to more than"),
    }
    for name, (text, _) in cases.items():
        (tmp_path / name).write_text(text)
    os.truncate(tmp_path / "huge.csv", limits.MOST_FILE_BYTES + 1)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 40_000_000)
    with zipfile.ZipFile(tmp_path / "row.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b"<row>" + b"<c/>" * 3_000_000)
    answers = load_capped(*(tmp_path / name for name in cases))
    for (name, (_, words)), (seconds, said) in zip(cases.items(), answers, strict=True):
        assert words in said, name
        assert seconds < 3, name
