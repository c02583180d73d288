"""The files that `solve` and `check` write: checked before the work, and saved after it."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations
from pathlib import Path

from ..formats.exports.calendar import require_calendars, time_zone, write_calendars
from ..formats.exports.pages import write_report, write_roster
from ..formats.saved.result_file import result_suffix, save_result
from ..formats.text.atomic import require_writable, same_file
from ..formats.text.reading import naming
from ..model.errors import InputError
from ..model.problem import Problem
from ..report.result import Result, problem_of_schedule


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = add_schedule_outputs(parser)
    group.add_argument("--events", metavar="FILE", help="stream the search's events as JSON Lines")
    group.add_argument("--quiet", action="store_true", help="print only notes and errors")


def add_schedule_outputs(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """The outputs that need no search."""
    group = parser.add_argument_group("output")
    group.add_argument(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help="save the result as .json, .csv or .xlsx; may be repeated",
    )
    group.add_argument("--report", metavar="FILE", help="write the manager's report, as HTML")
    group.add_argument(
        "--roster", metavar="FILE", help="write the roster to pin up, as HTML, with no pay or costs"
    )
    group.add_argument("--calendars", metavar="FOLDER", help="write an .ics file for each employee")
    group.add_argument(
        "--time-zone", metavar="NAME", help="the zone of the calendars' times, such as Europe/Paris"
    )
    return group


def require_outputs(args: argparse.Namespace, problem: Problem, inputs: Sequence[Path]) -> None:
    if args.time_zone is not None:
        if args.calendars is None:
            raise InputError("needs --calendars, since no other output has a zone", "--time-zone")
        time_zone(args.time_zone)
    if args.calendars is not None:
        require_calendars(problem, args.calendars, inputs)
    for path in args.out:
        result_suffix(path)
    events: str | None = getattr(args, "events", None)
    paths = [path for path in (*args.out, args.report, args.roster, events) if path is not None]
    for path in paths:
        # A stream may go to a pipe or a terminal, which opening it will test.
        is_stream = Path(path).is_fifo() or Path(path).is_char_device()
        if not (is_stream and path is events):
            require_writable(path, inputs)
    for one, other in combinations(paths, 2):
        if same_file(one, other):
            raise InputError("is named for two outputs", "", other)


def save_outputs(args: argparse.Namespace, result: Result) -> tuple[list[str], list[str]]:
    """The files written, and why others were not. One failure does not cost the rest."""
    jobs: list[tuple[Callable[[Result, str], None], str]] = [(save_result, p) for p in args.out]
    if args.report is not None:
        jobs.append((write_report, args.report))
    if args.roster is not None:
        jobs.append((write_roster, args.roster))
    if args.calendars is not None:
        jobs.append((partial(_save_calendars, args.time_zone), args.calendars))
    written, failures = [], []
    for write, path in jobs:
        try:
            write(result, path)
            written.append(path)
        except InputError as error:
            failures.append(str(error))
        except OSError as error:
            failures.append(f"{path}: cannot be written: {error.strerror}")
    return written, failures


def _save_calendars(zone: str | None, result: Result, folder: str) -> None:
    with naming(folder):
        problem = problem_of_schedule(result)
    write_calendars(problem, result.shifts, folder, None if zone is None else time_zone(zone))
