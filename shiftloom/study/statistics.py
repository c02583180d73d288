"""The measures by which methods are compared."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from ..model.result import Point

SHIFT_SECONDS = 1.0


class Timed(Protocol):
    """A `Result` or a `BatchRun`."""

    @property
    def status(self) -> str: ...
    @property
    def seconds(self) -> float | None: ...


def solved(run: Timed) -> bool:
    """Proving that there is no schedule also solves a problem."""
    return run.status in ("optimal", "infeasible")


def charged_seconds(run: Timed, time_limit: float) -> float:
    """A miss counts at the limit, however early it gave up."""
    return min(run.seconds or 0.0, time_limit) if solved(run) else time_limit


def shifted_geometric_mean(values: Iterable[float], shift: float = SHIFT_SECONDS) -> float:
    """The shift keeps ratios between very small values from ruling the mean."""
    logs = [math.log(value + shift) for value in values]
    return max(math.exp(math.fsum(logs) / len(logs)) - shift, 0.0)


def mean_seconds(runs: Iterable[Timed], time_limit: float, shift: float = SHIFT_SECONDS) -> float:
    """The shifted geometric mean time, with misses counted at the limit."""
    return shifted_geometric_mean((charged_seconds(run, time_limit) for run in runs), shift)


def distance(value: float | None, best: float) -> float:
    """How far a cost or bound is from the best known cost, from 0 to 1. No value is 1."""
    if value is None:
        return 1.0
    if abs(value - best) <= 1e-9:
        return 0.0
    return min(abs(value - best) / max(abs(value), abs(best)), 1.0)


def primal_integral(history: Sequence[Point], best: float, time_limit: float) -> float:
    """The area under the cost's `distance` from the start to the limit, in seconds."""
    area, since, level = 0.0, 0.0, 1.0
    for point in history:
        moment = min(point.seconds, time_limit)
        area += level * (moment - since)
        since, level = moment, distance(point.cost, best)
    return area + level * (time_limit - since)


def performance_profiles(
    seconds: Mapping[str, Sequence[float | None]],
) -> dict[str, list[tuple[float, float]]]:
    """For each method, the steps (factor, share of cases solved within it of the fastest).

    Each method gives a time for every case, in one order, with None for a miss.
    """
    floor = 0.01  # below this, times are noise
    fastest = [
        min((max(time, floor) for time in case if time is not None), default=floor)
        for case in zip(*seconds.values(), strict=True)
    ]
    profiles = {}
    for method, times in seconds.items():
        pairs = zip(times, fastest, strict=True)
        factors = sorted(max(time, floor) / best for time, best in pairs if time is not None)
        shares = {factor: (rank + 1) / len(times) for rank, factor in enumerate(factors)}
        profiles[method] = list(shares.items())
    return profiles
