"""Each way of installing gives a command that works away from the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys

import pytest

from tests.support.benchmarks import ROOT


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


FIRST_RUN = """
import sys
from shiftloom import load_problem, solve
from shiftloom.heuristics.walk import walk
from shiftloom.pricing.counted import search_counted

result = solve(load_problem(sys.argv[1]), threads=2, time_limit=2, gap=0.5)
print(result.cost is not None, len(walk.stats.cache_hits), len(walk.stats.cache_misses))
print(len(search_counted.signatures))
"""


def test_a_wheel_holds_every_file_and_its_first_run_compiles_off_the_clock(tmp_path):
    """In two processes, and only what it needs. One test, since each empty cache costs dear."""
    pytest.importorskip("build")
    source, target = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT / "shiftloom", source / "shiftloom", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    wanted = {path.relative_to(source) for path in source.glob("shiftloom/**/*") if path.is_file()}
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source)
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), target, "zip")
    assert {path for path in wanted if not (target / path).is_file()} == set()

    # With -S the editable install is out of sight, and only the dependencies are on the path.
    paths = os.pathsep.join([str(target), *site.getsitepackages()])
    command = sys.executable, "-S", "-m", "shiftloom"
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": paths}}
    options["env"]["NUMBA_CACHE_DIR"] = str(tmp_path / "kernels")
    said = run(sys.executable, "-S", "-c", FIRST_RUN, ROOT / "examples" / "shop.toml", **options)
    assert said.split() == ["True", "1", "0", "0"]
    run(*command, "init", "shop.toml", **options)
    run(*command, "solve", "shop.toml", "--gap", "0.05", "--out", "result.json", **options)
    assert json.loads((tmp_path / "result.json").read_text())["status"] == "optimal"
