"""`shiftloom check`."""

import argparse

from rich.console import Console

from ..formats.saved.problem_file import load_problem
from ..formats.saved.schedule_file import load_schedule
from ..formats.text.reading import recording_reads
from ..model.check import Check, Violation, check
from ..model.problem import Problem
from ..model.schedule import Schedule
from ..report import terminal
from ..report.result import Result
from ..report.view import View
from ..report.wording import counted, dated_span
from .exit_codes import BAD_INPUT, NO_SCHEDULE, OK
from .input_options import add_input_options, input_options
from .outputs import add_schedule_outputs, require_outputs, save_outputs
from .replan_options import add_replan_options, with_replan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file or a demand table")
    parser.add_argument("schedule", metavar="SCHEDULE", help="a .json, .csv or .xlsx schedule")
    add_schedule_outputs(parser)
    add_input_options(parser)
    add_replan_options(parser)


def run(args: argparse.Namespace) -> int:
    console, errors, notes = Console(), Console(stderr=True), list[str]()
    with recording_reads() as inputs:
        problem = load_problem(args.problem, on_note=notes.append, **input_options(args))
        problem = with_replan(problem, args)
        shifts = load_schedule(
            args.schedule, problem, encoding=args.encoding, date_order=args.date_order
        )
    require_outputs(args, problem, inputs)
    terminal.print_notes(errors, notes)
    checked = check(problem, shifts)
    written, failures = _reprint(args, problem, checked, notes)
    for violation in checked.violations:
        terminal.say(console, _described(problem, checked.shifts, violation), "red")
    view = View(problem, checked.shifts)
    terminal.print_changes(console, view)
    terminal.print_shortages(console, view)
    terminal.print_soft_breaches(console, view)
    terminal.print_costs(console, checked.cost_parts)
    size = counted(len(shifts), "shift")
    if checked.legal:
        terminal.say(console, f"Legal: no rule is broken in {size}.", "bold green")
    else:
        broken = counted(len(checked.violations), "broken rule")
        terminal.say(console, f"Not legal: {broken} in {size}.", "bold red")
    for failure in failures:
        terminal.say(errors, f"shiftloom: {failure}")
    if written:
        terminal.say(console, f"Wrote {', '.join(written)}.")
    return NO_SCHEDULE if not checked.legal else BAD_INPUT if failures else OK


def _reprint(
    args: argparse.Namespace, problem: Problem, checked: Check, notes: list[str]
) -> tuple[list[str], list[str]]:
    """Only the pages say when a schedule is not legal, so only they are written for such a one."""
    result = Result(
        status="feasible" if checked.legal else "unknown",
        cost=checked.cost,
        bound=None,
        seconds=0.0,
        shifts=checked.shifts,
        notes=tuple(notes),
        problem=problem,
    )
    if checked.legal:
        return save_outputs(args, result)
    pages = argparse.Namespace(**vars(args) | {"out": [], "calendars": None})
    written, failures = save_outputs(pages, result)
    withheld = filter(None, (*args.out, args.calendars))
    return written, failures + [f"{p}: not written, as the schedule is not legal" for p in withheld]


def _described(problem: Problem, shifts: Schedule, violation: Violation) -> str:
    """A number alone would mislead once rows have been moved or deleted."""
    if violation.shift is None:
        return violation.message
    shift = shifts[violation.shift]
    details = filter(
        None, (shift.employee, shift.type, dated_span(problem, shift.start, shift.end))
    )
    return f"shift {violation.shift + 1} ({', '.join(details)}): {violation.message}"
