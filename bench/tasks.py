"""Solve the instances with named staff and tasks, and print the mean proved gap of each class.

    python bench/tasks.py FOLDER [--time-limit 120] [--threads 2] [--only 'PF_20*']

FOLDER holds `verify.py`, which checks every result, and the instances in `tasks/`.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean

from shiftloom import Result, load_problem, save_result, solve


def verdict(folder: Path, instance: Path, result: Result) -> str:
    """`valid`, or what is wrong."""
    if result.cost is None:
        return "no schedule"
    with tempfile.TemporaryDirectory() as scratch:
        save_result(result, path := Path(scratch, "result.json"))
        command = [sys.executable, folder / "verify.py", "tasks", instance, path]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    return "valid" if done.returncode == 0 else done.stderr.strip()


def main() -> int:
    parser = argparse.ArgumentParser(description="Mean proved gaps on the tasks family.")
    parser.add_argument("folder", type=Path, help="holds verify.py and tasks/")
    parser.add_argument("--only", default="P[FV]_*", metavar="PATTERN", help="the instances to run")
    parser.add_argument("--time-limit", type=float, default=120.0, metavar="SECONDS")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--gap", type=float, default=1e-4, help="stop once this gap is proved")
    parser.add_argument("--branching", default="totals")
    parser.add_argument("--precedence", default="periods")
    args = parser.parse_args()
    instances = sorted((args.folder / "tasks").glob(args.only))
    if not instances or not (args.folder / "verify.py").is_file():
        parser.error(f"{args.folder} must hold verify.py and tasks/{args.only}")
    names = ("time_limit", "threads", "gap", "branching", "precedence")
    options = {name: getattr(args, name) for name in names}

    classes, failed = defaultdict(list), False
    print("| Instance | Cost | Bound | Gap | Seconds | Check |\n|---|---|---|---|---|---|")
    for instance in instances:
        result = solve(load_problem(instance), **options)
        said, gap = verdict(args.folder, instance, result), 1 if result.gap is None else result.gap
        failed |= said != "valid"
        classes["_".join(instance.name.split("_")[:2])].append((gap, result.seconds))
        figures = (
            f"{value:.0f}" if value is not None else "-" for value in (result.cost, result.bound)
        )
        cells = instance.name, *figures, f"{gap:.2%}", f"{result.seconds:.1f}", said
        print(f"| {' | '.join(cells)} |", flush=True)
    print("\n| Class | Instances | Mean gap | Worst gap | Mean seconds |\n|---|---|---|---|---|")
    for name, runs in classes.items():
        gaps, seconds = zip(*runs, strict=True)
        print(
            f"| {name} | {len(runs)} | {mean(gaps):.2%} | {max(gaps):.2%} | {mean(seconds):.1f} |"
        )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
