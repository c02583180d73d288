"""From the runs of a comparison to its rows of figures, and the claims that cannot both be true."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from ..model.result import Point
from .batch_run import BatchRun
from .classes import natural_order
from .folder import read_document
from .job import ERROR, UNSUPPORTED
from .statistics import mean_seconds, primal_integral, solved

COUNTS = ("columns", "rows", "nonzeros", "nodes", "candidates", "rejected")
TIMED_PARTS = ("master", "checker", "repair")


@dataclass(frozen=True)
class Trial:
    """A run, with what its result file adds."""

    run: BatchRun
    group: str
    stats: dict[str, Any] = field(default_factory=dict)
    history: tuple[Point, ...] = ()
    record: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, run: BatchRun, group: str) -> "Trial":
        if run.path is None or (document := read_document(run.path)) is None:
            return cls(run, group)
        history = tuple(Point(*point) for point in document.get("history", ()))
        return cls(run, group, document.get("stats", {}), history, document["run"])


@dataclass(frozen=True)
class Row:
    """One method on one class, or on all instances if `group` is None."""

    group: str | None
    method: str
    runs: int
    solved: int
    unsupported: int
    errors: int
    seconds: float
    gap: float
    primal_integral: float | None
    counts: dict[str, float | None]
    shares: dict[str, float | None]
    contradictions: int


@dataclass(frozen=True)
class Contradiction:
    """`prover` claims that no schedule is as cheap as the one that `finder` has."""

    prover: BatchRun
    finder: BatchRun

    def __str__(self) -> str:
        prover, finder = self.prover, self.finder
        claim = "proved that there is no schedule"
        if prover.status != "infeasible":
            claim = f"proved a bound of {prover.bound:.10g}"
        return (
            f"{prover.instance}: {prover.method} (seed {prover.seed}) {claim}, but "
            f"{finder.method} (seed {finder.seed}) has a schedule that costs {finder.cost:.10g}"
        )


def cheapest_runs(runs: Iterable[BatchRun]) -> dict[str, BatchRun]:
    """For each instance that has a schedule."""
    with_schedule = [run for run in runs if run.cost is not None]
    return {run.instance: run for run in sorted(with_schedule, key=lambda run: -(run.cost or 0))}


def contradictions_in(runs: Sequence[BatchRun]) -> list[Contradiction]:
    """Every schedule has passed the plain check, so it is the bound that is wrong."""
    cheapest, found = cheapest_runs(runs), []
    for run in runs:
        bound = math.inf if run.status == "infeasible" else run.bound
        if bound is None or (finder := cheapest.get(run.instance)) is None:
            continue
        cost = finder.cost or 0.0
        if bound > cost + 1e-4 + 1e-7 * abs(cost):  # the engines' own tolerance
            found.append(Contradiction(run, finder))
    return found


def rows_of(trials: Sequence[Trial], time_limit: float) -> list[Row]:
    """By class in natural order, and then over all instances if there are several classes."""
    runs = [trial.run for trial in trials]
    cheapest = cheapest_runs(runs)
    wrong = {found.prover for found in contradictions_in(runs)}
    groups: list[str | None] = [*sorted({trial.group for trial in trials}, key=natural_order)]
    cells: dict[tuple[str | None, str], list[Trial]] = defaultdict(list)
    for trial in trials:
        for group in (trial.group, None):
            cells[group, trial.run.method].append(trial)
    return [
        _row(group, cells[group, method], cheapest, wrong, time_limit)
        for group in groups + [None] * (len(groups) > 1)
        for method in dict.fromkeys(run.method for run in runs)
    ]


def _row(
    group: str | None,
    trials: list[Trial],
    cheapest: dict[str, BatchRun],
    wrong: set[BatchRun],
    time_limit: float,
) -> Row:
    runs = [trial.run for trial in trials]
    integrals = [
        primal_integral(trial.history, cheapest[trial.run.instance].cost or 0.0, time_limit)
        for trial in trials
        if trial.run.instance in cheapest
    ]
    return Row(
        group=group,
        method=runs[0].method,
        runs=len(runs),
        solved=sum(map(solved, runs)),
        unsupported=sum(run.status == UNSUPPORTED for run in runs),
        errors=sum(run.status == ERROR for run in runs),
        seconds=mean_seconds(runs, time_limit),
        gap=fmean(map(_final_gap, runs)),
        primal_integral=fmean(integrals) if integrals else None,
        counts={name: _mean_count(trials, name) for name in COUNTS},
        shares={part: _share(trials, part) for part in TIMED_PARTS},
        contradictions=sum(run in wrong for run in runs),
    )


def _final_gap(run: BatchRun) -> float:
    if run.status == "infeasible":
        return 0.0
    return 1.0 if run.gap is None else min(run.gap, 1.0)


def _mean_count(trials: list[Trial], name: str) -> float | None:
    values = [value for trial in trials if (value := trial.stats.get(name)) is not None]
    return fmean(values) if values else None


def _share(trials: list[Trial], part: str) -> float | None:
    spent = [value for trial in trials if (value := trial.stats.get(f"{part}_seconds")) is not None]
    total = sum(trial.run.seconds or 0.0 for trial in trials if trial.run.path)
    return float(sum(spent) / total) if spent and total else None
