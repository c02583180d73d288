"""Measure the default method on made-up everyday problems, large ones and small ones.

    python bench/everyday.py FOLDER [--only ROW] [--kind KIND] [--seeds N] [--out DIR]

FOLDER holds `everyday.py`, `retail/`, `retail_reference.csv` and `verify.py`. Runs have two
threads. They are kept in DIR, and a second call resumes. Every schedule is checked, and the exit
code is 1 if one fails.
"""

import argparse
import math
import runpy
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import median

import scaled
from small_problems import MOST_SHIFTS, small_problem
from store_days import DAYS, StoreDays, exit_code, figure, table_head, table_row
from verified import Benchmarks

from shiftloom import BatchRun, Problem, ShiftloomError
from shiftloom.study.statistics import mean_seconds, solved

HERE = Path(__file__).parent
KINDS = ("short_staffed", "hard_cover", "five_minutes", "cyclic_week", "named_day", "month")
PEERS = {"implicit": "highs", "cpsat": "scip"}
LIMIT, LONG_LIMIT, SMALL_LIMIT = 30.0, 120.0, 5.0  # in seconds

Lines = Iterator[str]


class Everyday:
    def __init__(self, choices: argparse.Namespace) -> None:
        self._choices, self._kinds = choices, choices.kind or KINDS
        self._benchmarks = Benchmarks(choices.folder, choices.out)
        self._generator = runpy.run_path(str(choices.folder / "everyday.py"))
        self.faults = self._benchmarks.faults

    def kinds(self) -> Lines:
        yield table_head("To 1%", "Within 3 s", "Median, s", "Slowest, s", "Most MB")
        yield from (_spread(kind, self._seeds(kind, 0.01), 3.0) for kind in self._kinds)

    def fine(self) -> Lines:
        yield table_head("To 0.1%", "Within 30 s", "Median, s", "Slowest, s", "Most MB")
        yield from (_spread(kind, self._seeds(kind, 0.001), LIMIT) for kind in self._kinds)

    def peers(self) -> Lines:
        yield table_head("Seed 0, to 1%", "`hybrid`", "The faster peer", "Its result")
        for kind in self._kinds:
            problem = self._benchmarks.everyday(kind, 0)
            runs = {
                method: self._run(f"{kind}-{method}", problem, method=method, engine=engine)
                for method, engine in PEERS.items()
            }
            best = min(runs, key=lambda method: _rank(runs[method]))
            ours = self._seeds(kind, 0.01)[0]
            yield table_row(kind, _outcome(ours), f"`{best}`", _outcome(runs[best]))

    def tenfold(self) -> Lines:
        yield table_head("Seed 0, to 1%", "Ten times the", "Result", "Times the time", "The memory")
        for kind in self._kinds:
            problem, plain = self._benchmarks.everyday(kind, 0), self._seeds(kind, 0.01)[0]
            larger = {"people": scaled.tenfold_people(problem)}
            if not problem.employees:  # who would then have a roster
                larger["horizon"] = scaled.tenfold_horizon(problem)
            for what, large in larger.items():
                run = self._run(f"{kind}-{what}", large, time_limit=LONG_LIMIT)
                time = _ratio(run.seconds if solved(run) else None, plain.seconds)
                memory = _ratio(run.peak_memory_mb, plain.peak_memory_mb)
                yield table_row(kind, what, _outcome(run), time, memory)

    def vast(self) -> Lines:
        yield table_head("30 days of 5 minutes, 100 activities, 5,000 staff", "To 5%", "MB")
        for name, hours in (("open 15 hours a day", (7, 22)), ("always open", (0, 24))):
            problem = Problem(
                name=name,
                period="5min",
                open=[(f"{hours[0]}:00", f"{hours[1]}:00")],
                staff=5_000,
                activities=self._generator["activities"](Random(0), 100, 30, 5, 3, hours),
                shift_types=self._generator["shift_types"](change_cost=0.5),
            )
            run = self._run(f"vast-{hours[0]}", problem, gap=0.05, time_limit=LONG_LIMIT)
            yield table_row(name, _outcome(run), figure(run.peak_memory_mb, ".0f"))

    def store_days(self) -> Lines:
        days, names = StoreDays(self._choices.folder), DAYS[: self._choices.days]
        yield table_head("Store days", "Solved within 60 s", "Mean, s", "Not solved")
        for rules, gap, threads in (("retail", 0.01, 1), ("flex", 0.01, 2), ("retail", 0, 2)):
            options = {"gap": gap, "threads": threads, "engine": "scip", "time_limit": 60}
            runs = days.run(names, self._choices.out / f"{rules}-{gap}", rules=rules, **options)
            self.faults += [f"{r.instance}: {f}" for r in runs for f in days.faults(r, rules)]
            yield table_row(
                f"{rules}, gap {gap:.0%}, {threads} thread{'s' * (threads > 1)}",
                f"{sum(map(solved, runs))} of {len(runs)}",
                f"{mean_seconds(runs, 60):.2f}",
                ", ".join(f"{r.instance} ({figure(r.gap, '.3%')})" for r in runs if not solved(r)),
            )

    def small(self) -> Lines:
        problems = [small_problem(seed) for seed in range(self._choices.small)]
        ours, theirs = (
            self._benchmarks.problems(
                f"small-{method}", problems, method=method, engine=engine, gap=0, time_limit=limit
            )
            for method, engine, limit in (
                ("hybrid", "scip", SMALL_LIMIT + 1),
                ("enumerate", "highs", SMALL_LIMIT),
            )
        )
        lags = {}
        for own, peer in zip(ours, theirs, strict=True):
            if _is_settled(peer):
                lags[own.instance] = _rank(own)[1] - _rank(peer)[1]
            if _contradicts(own, peer) or _contradicts(peer, own):
                self.faults.append(f"{own.instance}: hybrid and enumerate contradict each other")
        late = [name for name, lag in lags.items() if lag > 1]
        yield (
            f"Of {len(problems)} problems with up to {MOST_SHIFTS:,} legal shifts, `enumerate` on "
            f"HiGHS settles {len(lags)} in {SMALL_LIMIT:.0f} s each. `hybrid` is over a second "
            f"behind on {len(late)}. " + ", ".join(late)
        )

    def _seeds(self, kind: str, gap: float) -> list[BatchRun]:
        problems = [self._benchmarks.everyday(kind, seed) for seed in range(self._choices.seeds)]
        return self._benchmarks.problems(f"{kind}-{gap}", problems, gap=gap, time_limit=LIMIT)

    def _run(self, label: str, problem: Problem, **options: object) -> BatchRun:
        return self._benchmarks.problems(label, [problem], **{"time_limit": LIMIT, **options})[0]


def _is_settled(run: BatchRun) -> bool:
    return run.status in ("optimal", "infeasible")


def _rank(run: BatchRun) -> tuple[float, float]:
    """The gap that is left to prove, and then the seconds to the proof."""
    if _is_settled(run):
        return 0.0, run.seconds or 0.0
    return math.inf if run.gap is None else run.gap, math.inf


def _contradicts(run: BatchRun, other: BatchRun) -> bool:
    """Whether the one's bound lies above the other's schedule."""
    bound = math.inf if run.status == "infeasible" else run.bound
    return bound is not None and other.cost is not None and bound > other.cost * (1 + 1e-9) + 1e-5


def _outcome(run: BatchRun) -> str:
    if run.cost is None:
        return "too large" if run.status == "unsupported" else "no schedule"
    return f"gap {figure(run.gap, '.2%')} in {figure(run.seconds, '.1f')} s"


def _ratio(large: float | None, small: float | None) -> str:
    return figure(large / small if large and small else None, ".1f")


def _spread(kind: str, runs: Sequence[BatchRun], target: float) -> str:
    seconds = [_rank(run)[1] for run in runs]
    return table_row(
        kind,
        f"{sum(time <= target for time in seconds)} of {len(runs)}",
        f"{median(seconds):.1f}" if median(seconds) < math.inf else "-",
        f"{max(seconds):.1f}" if max(seconds) < math.inf else _outcome(max(runs, key=_rank)),
        f"{max(run.peak_memory_mb or 0 for run in runs):.0f}",
    )


ROWS = ("kinds", "peers", "fine", "tenfold", "vast", "store-days", "small")


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure the targets for everyday problems.")
    parser.add_argument("folder", type=Path, help="holds everyday.py, retail/ and verify.py")
    parser.add_argument("--only", action="append", choices=ROWS, help="may be repeated")
    parser.add_argument("--kind", action="append", choices=KINDS, help="may be repeated")
    parser.add_argument("--seeds", type=int, default=10, help="of each kind")
    parser.add_argument("--days", type=int, default=len(DAYS), help="the first so many store days")
    parser.add_argument("--small", type=int, default=1_000, help="how many small problems")
    parser.add_argument("--out", type=Path, default=HERE / "out" / "everyday", help="for the runs")
    args = parser.parse_args()
    try:
        everyday = Everyday(args)
        for name in args.only or ROWS:
            for line in getattr(everyday, name.replace("-", "_"))():
                print(line, flush=True)
            print()
    except (OSError, ShiftloomError) as error:
        parser.error(str(error))
    return exit_code(everyday.faults)


if __name__ == "__main__":
    sys.exit(main())
