import pytest

from shiftloom import BatchRun
from shiftloom.model.result import Point
from shiftloom.study.statistics import (
    mean_seconds,
    performance_profiles,
    primal_integral,
    shifted_geometric_mean,
)


def test_the_shifted_geometric_mean():
    assert shifted_geometric_mean([1, 7]) == pytest.approx(3)  # the root of 2 * 8, less 1
    assert shifted_geometric_mean([0, 30], shift=10) == pytest.approx(10)


@pytest.mark.parametrize("status", ["feasible", "unknown", "unsupported", "error"])
def test_a_miss_counts_at_the_limit_and_a_proof_of_infeasibility_is_no_miss(status):
    runs = [
        BatchRun(instance="day", method="m", seed=0, status=status, seconds=1)
        for status in ("infeasible", status)
    ]
    assert mean_seconds(runs, time_limit=7) == pytest.approx(3)


def test_the_primal_integral():
    history = [Point(1, None, 0), Point(2, 200, 0), Point(6, 125, 0), Point(11, 100, 0)]
    # 2 s with no schedule, 4 s at a half and 4 s at a fifth; the last point is past the limit.
    assert primal_integral(history, best=100, time_limit=10) == pytest.approx(2 + 2 + 0.8)
    assert primal_integral([], best=100, time_limit=10) == 10
    assert primal_integral([Point(1, 0, 0)], best=0, time_limit=10) == 1


def test_performance_profiles():
    seconds = {"a": [1, 8, None, 1], "b": [3, 2, None, None], "c": [None] * 4}
    assert performance_profiles(seconds) == {
        "a": [(1, 0.5), (4, 0.75)],
        "b": [(1, 0.25), (3, 0.5)],
        "c": [],
    }
