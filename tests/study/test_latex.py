"""A comparison's LaTeX, set by TeX itself."""

import re
import shutil
import subprocess

import pytest

from shiftloom import BatchRun
from shiftloom.model.result import Point
from shiftloom.study.comparison import Comparison
from shiftloom.study.measures import COUNTS, TIMED_PARTS, Trial
from shiftloom.study.tables import latex_table

USUAL = ["shoe_1", "shoe_10"], ["regular", "hybrid-plain"]
LONG = ["north/weekend_trading_hours", "W" * 30], ["hybrid:scip:no-local-search:no-cuts", "a&b%"]


def full_comparison(classes, methods):
    """Every column is filled, with figures as wide as they come."""
    stats = dict.fromkeys(COUNTS, 12_345_678) | {f"{part}_seconds": 3600 for part in TIMED_PARTS}
    trials = []
    for name in classes:
        for method in methods:
            known = {"instance": name, "method": method, "seed": 0, "seconds": 3600}
            found = BatchRun(status="feasible", cost=9, bound=0, path="result.json", **known)
            trials.append(Trial(found, name, stats, (Point(3600, 9, 0),)))
            trials += [Trial(BatchRun(status=s, **known), name) for s in ("error", "unsupported")]
    return Comparison(trials, {"time_limit": 3600})


def test_every_column_is_in_one_tabular_beside_the_class_and_the_method():
    headers = re.findall(
        r"\\toprule\nClass & Method & (.*) \\\\", latex_table(full_comparison(*USUAL))
    )
    assert " & ".join(headers) == (
        "Solved & Time (s) & Gap & Integral & Notes & Columns & Rows & Nonzeros & Nodes & "
        "Master & Checker & Repair"
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex, with booktabs")
@pytest.mark.parametrize("size", [10, 12])
def test_the_table_fits_the_page_of_an_article(tmp_path, size):
    tables = "".join(latex_table(full_comparison(*names)) for names in (USUAL, LONG))
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}"
        f"\n{tables}\\end{{document}}\n"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and r"Overfull \hbox" not in done.stdout, done.stdout
