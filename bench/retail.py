"""Solve the 100 store days and print a table of them, then a summary by number of activities.

    python bench/retail.py FOLDER [--rules flex] [--gap 0.0001] [--threads 2]

FOLDER holds `retail/`, `retail_reference.csv` and `verify.py`. The exit code is 1 if a result
fails the verifier or contradicts the reference.
"""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from store_days import DAYS, PUBLISHED, SAMPLE, StoreDays, figure, table_head, table_row

from shiftloom import BatchRun, ShiftloomError
from shiftloom.study.statistics import mean_seconds, solved


def print_days(runs: Sequence[BatchRun], faults: dict[str, list[str]]) -> None:
    print(table_head("Day", "Cost", "Bound", "Gap", "Seconds", "MB", "Check"))
    for run in runs:
        figures = zip(
            (run.cost, run.bound, run.gap, run.seconds, run.peak_memory_mb),
            (".4f", ".4f", ".3%", ".2f", ".0f"),
            strict=True,
        )
        said = "; ".join(faults[run.instance]) or ("no schedule" if run.cost is None else "valid")
        print(table_row(run.instance, *(figure(*pair) for pair in figures), said))


def print_classes(runs: Sequence[BatchRun], time_limit: float) -> None:
    print(table_head("Activities", "Solved", "Mean seconds", "Most seconds", "Most MB"))
    classes = {
        str(n): [r for r in runs if r.instance.startswith(f"shoe_{n}_")] for n in range(1, 11)
    }
    for name, own in {**classes, "All": runs}.items():
        print(
            table_row(
                name,
                f"{sum(map(solved, own))} of {len(own)}",
                f"{mean_seconds(own, time_limit):.2f}",
                f"{max(run.seconds or 0 for run in own):.2f}",
                f"{max(run.peak_memory_mb or 0 for run in own):.0f}",
            )
        )


def print_published(runs: Sequence[BatchRun]) -> None:
    published = dict(zip(DAYS, PUBLISHED, strict=False))
    own = [run for run in runs if run.instance in published]
    # The published costs are rounded to two places.
    met = sum(run.cost is not None and run.cost <= published[run.instance] + 0.005 for run in own)
    print(f"One-activity days that cost no more than published: {met} of {len(own)}")


def main() -> int:
    parser = argparse.ArgumentParser(description="Solve and verify the 100 store days.")
    parser.add_argument("folder", type=Path, help="holds retail/, its reference and verify.py")
    parser.add_argument("--rules", choices=("retail", "flex"), default="retail")
    parser.add_argument("--method", default="hybrid")
    parser.add_argument("--engine", default="scip")
    parser.add_argument("--gap", type=float, default=0.01)
    parser.add_argument("--time-limit", type=float, default=60.0, metavar="SECONDS")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--sample", action="store_true", help="only three days of each class")
    parser.add_argument("--out", type=Path, help="keep the results here, and resume from them")
    args = parser.parse_args()
    names = ("rules", "method", "engine", "gap", "time_limit", "threads", "jobs")
    options = {name: getattr(args, name) for name in names}
    with tempfile.TemporaryDirectory() as scratch:
        try:
            days = StoreDays(args.folder)
            runs = days.run(SAMPLE if args.sample else DAYS, args.out or Path(scratch), **options)
        except (OSError, ShiftloomError) as error:
            parser.error(str(error))
        faults = {run.instance: list(days.faults(run, args.rules)) for run in runs}
    print_days(runs, faults)
    print()
    print_classes(runs, args.time_limit)
    print(f"\nResults with a fault: {sum(map(bool, faults.values()))}")
    if args.rules == "retail" and args.gap <= 1e-4:
        print_published(runs)
    return int(any(faults.values()))


if __name__ == "__main__":
    sys.exit(main())
