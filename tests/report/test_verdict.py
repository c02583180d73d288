"""The words never claim more than was proved, and are the same on every view."""

import io
from dataclasses import replace

import openpyxl
import pytest
from rich.console import Console

from shiftloom import Result, save_result
from shiftloom.report.terminal import print_verdict
from shiftloom.report.wording import percent, proof_figures, verdict
from tests.report.small_shop import small_shop

UNPROVED = "This schedule is legal, but a cheaper one may exist."


def test_a_gap_is_rounded_up():
    gaps = (0, 1e-15, 1e-6, 0.01, 0.01001)
    assert [percent(gap) for gap in gaps] == ["0%", "0.01%", "0.01%", "1.00%", "1.01%"]


@pytest.mark.parametrize(
    ("status", "cost", "bound", "figures", "words"),
    [
        ("optimal", 100, 100, ("100", "0%"), "No legal schedule costs less."),
        ("optimal", 100, 100 - 5e-7, ("100", "0%"), "costs less, to within 0.000001."),
        ("optimal", 4e9, 4e9 - 0.0025, ("4,000,000,000", "0%"), "costs less, to within 0.003."),
        ("optimal", 4e9, 4e9 - 0.5, ("3,999,999,999.5", "0.01%"), "more than 0.01% cheaper."),
        ("optimal", 100, 99.5, ("99.5", "0.50%"), "No legal schedule is more than 0.50% cheaper."),
        ("feasible", 200, 200 - 1.5e-6, ("199.9999", "0.01%"), f"{UNPROVED} No legal schedule is"),
        ("feasible", 100, 100, ("100", "0%"), UNPROVED),
        ("feasible", 100, None, ("none", "none"), UNPROVED),
    ],
)
def test_the_verdict_follows_the_status_and_the_bound(status, cost, bound, figures, words):
    result = Result(status, cost, bound, 1)
    assert proof_figures(result) == figures
    assert words in verdict(result)
    assert ("costs less" in verdict(result)) == ("costs less" in words)


@pytest.mark.parametrize("status", ["optimal", "feasible"])
def test_a_gap_too_small_to_print_is_no_proof_on_any_view(tmp_path, status):
    result = replace(shop := small_shop(), status=status, bound=shop.cost - 2e-6)
    print_verdict(Console(file=(terminal := io.StringIO()), _environ={}), result)
    save_result(result, tmp_path / "plan.xlsx")
    summary = str(list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values))
    for view in (terminal.getvalue(), result._repr_html_(), summary):
        assert "more than 0.01% cheaper" in view and "costs less" not in view
        assert (UNPROVED in view) == (status == "feasible")
