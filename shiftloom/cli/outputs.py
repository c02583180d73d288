"""The files that `solve` writes: checked before the search, and saved after it."""

import argparse
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path

from ..formats.exports.calendar import require_calendars, write_calendars
from ..formats.exports.pages import write_report
from ..formats.saved.result_file import result_suffix, save_result
from ..formats.text.atomic import require_writable, same_file
from ..model.errors import InputError
from ..model.problem import Problem
from ..report.result import Result


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help="save the result as .json, .csv or .xlsx; may be repeated",
    )
    group.add_argument("--report", metavar="FILE", help="write a page of charts, as HTML")
    group.add_argument("--calendars", metavar="FOLDER", help="write an .ics file for each employee")
    group.add_argument("--events", metavar="FILE", help="stream the search's events as JSON Lines")
    group.add_argument("--quiet", action="store_true", help="print only notes and errors")


def require_outputs(args: argparse.Namespace, problem: Problem, inputs: Sequence[Path]) -> None:
    if args.calendars is not None:
        require_calendars(problem, args.calendars, inputs)
    for path in args.out:
        result_suffix(path)
    paths = [path for path in (*args.out, args.report, args.events) if path is not None]
    for path in paths:
        # A stream may go to a pipe or a terminal, which opening it will test.
        if path is not args.events or not (Path(path).is_fifo() or Path(path).is_char_device()):
            require_writable(path, inputs)
    for one, other in combinations(paths, 2):
        if same_file(one, other):
            raise InputError("is named for two outputs", "", other)


def save_outputs(args: argparse.Namespace, result: Result) -> tuple[list[str], list[str]]:
    """The files written, and why others were not. One failure does not cost the rest."""
    jobs: list[tuple[Callable[[Result, str], None], str]] = [(save_result, p) for p in args.out]
    if args.report is not None:
        jobs.append((write_report, args.report))
    if args.calendars is not None:
        jobs.append((_save_calendars, args.calendars))
    written, failures = [], []
    with _ctrl_c_ignored():
        for write, path in jobs:
            try:
                write(result, path)
                written.append(path)
            except InputError as error:
                failures.append(str(error))
            except OSError as error:
                failures.append(f"{path}: cannot be written: {error.strerror}")
    return written, failures


def _save_calendars(result: Result, folder: str) -> None:
    if result.problem is None or result.cost is None:
        raise InputError(
            f"there is no schedule to write; the status is {result.status}", "", folder
        )
    write_calendars(result.problem, result.shifts, folder)


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    """A second Ctrl-C must not lose what the first was pressed to keep."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
