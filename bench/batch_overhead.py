"""The overhead of a batch for each run, and the memory of the batch's own process over time.

python bench/batch_overhead.py [--problems 1000] [--jobs 1] [--method NAME]
"""

import argparse
import random
import sys
import tempfile
from pathlib import Path
from time import monotonic

import psutil

import shiftloom
from shiftloom import Activity, BatchRun, Problem, ShiftType
from shiftloom.study.machine import describe_machine
from shiftloom.study.setting import Machines

MOST_OVERHEAD_SECONDS = 0.2
MOST_GROWTH_MB = 5.0


def write_problems(folder: Path, count: int) -> list[Path]:
    paths = [folder / f"day_{number}.toml" for number in range(count)]
    for number, path in enumerate(paths):
        demand = tuple(random.Random(number).choices((1, 2, 3), k=12))
        problem = Problem(
            period="1h",
            activities=(Activity(name="till", demand=demand),),
            shift_types=(ShiftType(name="day", work=(3, 6)),),
        )
        shiftloom.save_problem(problem, path)
    return paths


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--problems", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--method")
    args = parser.parse_args()
    jobs, _ = Machines(args.jobs).share(1, args.problems)
    options = {"jobs": jobs, "threads": 1, "method": args.method}
    process, memory = psutil.Process(), []

    def sample(run: BatchRun) -> None:
        memory.append(process.memory_info().rss / 2**20)

    with tempfile.TemporaryDirectory() as folder:
        paths, out = write_problems(Path(folder), args.problems), Path(folder, "out")
        started = monotonic()
        runs = shiftloom.batch(paths, out, on_run=sample, **options)
        finished = monotonic()
        shiftloom.batch(paths, out, **options)
        resuming = monotonic() - finished
        # The same solves in this warm process, so that a slow start inside a run counts too.
        problems = [shiftloom.load_problem(path) for path in paths]
    alone = [shiftloom.solve(one, threads=1, method=args.method) for one in problems[:1] + problems]
    solving = sum(result.seconds for result in alone[1:]) / len(runs)

    each = (finished - started) * jobs / len(runs)
    growth = max(memory) - memory[len(memory) // 10]
    optimal = sum(run.status == "optimal" for run in runs)
    machine = describe_machine()
    print(f"{machine['processor']}, {machine['cores']} cores; {jobs} at a time")
    print(f"optimal          {optimal} of {len(runs)}")
    print(f"each run         {each:.3f} s in the batch, {solving:.3f} s in a plain loop")
    print(f"overhead         {each - solving:.3f} s (target: under {MOST_OVERHEAD_SECONDS})")
    print(f"resuming all     {resuming:.2f} s")
    tenths = (memory[(len(memory) - 1) * tenth // 10] for tenth in range(11))
    print(f"parent, MB       {' '.join(f'{size:.1f}' for size in tenths)}")
    print(f"growth after 10% {growth:.1f} MB (target: under {MOST_GROWTH_MB})")
    met = each - solving < MOST_OVERHEAD_SECONDS and growth < MOST_GROWTH_MB
    return 0 if met and optimal == len(runs) else 1


if __name__ == "__main__":
    sys.exit(main())
