"""`shiftloom batch`, and what `shiftloom compare` shares with it."""

import argparse
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from .exit_codes import NO_SCHEDULE, OK
from .input_options import add_input_options, input_options
from .solve_options import add_solve_options, solve_options

if TYPE_CHECKING:
    from ..study.batch_run import BatchRun
    from ..study.setting import Machines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_arguments(parser, "the cores, shared among the jobs")


def add_batch_arguments(parser: argparse.ArgumentParser, threads: str, single: bool = True) -> None:
    """`threads` says how many a run has by default."""
    parser.add_argument("files", nargs="+", metavar="FILE", help="problems or demand tables")
    parser.add_argument(
        "--out", required=True, metavar="DIR", help="the folder to write to, or to resume"
    )
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="runs at a time (default: as many as the cores allow)"
    )
    parser.add_argument(
        "--memory-limit",
        type=float,
        metavar="MB",
        help="for each run (default: 80%% of the memory, shared among the jobs)",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on a Dask cluster, as in tcp://HOST:8786"
    )
    add_input_options(parser)
    add_solve_options(parser, single, f"for each run (default: {threads})")


def run(args: argparse.Namespace) -> int:
    from ..study.batch import run_batch
    from ..study.inputs import instances_of
    from ..study.setting import Setting

    instances, setting = instances_of(args.files), Setting.of(solve_options(args))
    machines = machines_from(args)
    with showing_progress(len(instances)) as on_run:
        reading = input_options(args)
        runs = run_batch(instances, args.out, [setting], reading, machines, on_run, print_note)
    counts = Counter(run.status for run in runs)
    tally = ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
    if resumed := sum(run.resumed for run in runs):
        tally += f" ({resumed:,} already done)"
    print(f"{tally}. See {Path(args.out, 'summary.csv')}")
    return OK if all(run.cost is not None for run in runs) else NO_SCHEDULE


def machines_from(args: argparse.Namespace) -> "Machines":
    from ..search.options import available_cores
    from ..study.setting import Machines

    machines, cores = Machines(args.jobs, args.memory_limit, args.scheduler), available_cores()
    if args.scheduler is None and (args.jobs or 1) * (args.threads or 1) > cores:
        jobs, threads = machines.share(args.threads, args.jobs or 1)
        print_note(f"the cores ({cores}) allow only --jobs {jobs} --threads {threads}")
    return machines


def print_note(note: str) -> None:
    print(f"shiftloom: {note}", file=sys.stderr)


@contextmanager
def showing_progress(total: int) -> Iterator[Callable[["BatchRun"], None]]:
    """A bar on a terminal, and elsewhere a line for each new run. Failures always get a line."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=console,
        refresh_per_second=2,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("", total=total)

    def on_run(run: "BatchRun") -> None:
        bar.advance(task)
        if run.cause or not (console.is_terminal or run.resumed):
            names = " ".join(filter(None, (run.instance, run.method)))
            said = ": ".join(filter(None, (names, run.status, run.cause)))
            console.print(f"[{bar.tasks[0].completed:.0f}/{total}] {said}")

    try:
        with bar:
            yield on_run
    except KeyboardInterrupt:
        console.print("Stopped. Run the same command again to resume.")
        raise
