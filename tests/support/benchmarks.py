"""The benchmark instances, which are not part of the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDER = Path(os.environ.get("SHIFTLOOM_BENCHMARKS", ROOT.parent / "shared" / "benchmarks"))

needs_benchmarks = pytest.mark.skipif(
    not FOLDER.is_dir(), reason="set SHIFTLOOM_BENCHMARKS to the folder of benchmark instances"
)
