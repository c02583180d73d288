"""`shiftloom check`."""

import argparse

from rich.console import Console

from ..formats.saved.problem_file import load_problem
from ..formats.saved.result_file import load_schedule
from ..model.check import Violation, check
from ..model.problem import Problem
from ..model.schedule import Schedule
from ..report import terminal
from ..report.view import View
from ..report.wording import counted, dated_span
from .exit_codes import NO_SCHEDULE, OK
from .input_options import add_input_options, input_options
from .replan_options import add_replan_options, with_replan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file or a demand table")
    parser.add_argument("schedule", metavar="SCHEDULE", help="a .json, .csv or .xlsx schedule")
    add_input_options(parser)
    add_replan_options(parser)


def run(args: argparse.Namespace) -> int:
    console, notes = Console(), list[str]()
    problem = load_problem(args.problem, on_note=notes.append, **input_options(args))
    problem = with_replan(problem, args)
    shifts = load_schedule(
        args.schedule, problem, encoding=args.encoding, date_order=args.date_order
    )
    terminal.print_notes(Console(stderr=True), notes)
    checked = check(problem, shifts)
    for violation in checked.violations:
        terminal.say(console, _described(problem, checked.shifts, violation), "red")
    terminal.print_shortages(console, View(problem, checked.shifts))
    terminal.print_costs(console, checked.cost_parts)
    size = counted(len(shifts), "shift")
    if checked.legal:
        terminal.say(console, f"Legal: no rule is broken in {size}.", "bold green")
        return OK
    broken = counted(len(checked.violations), "broken rule")
    terminal.say(console, f"Not legal: {broken} in {size}.", "bold red")
    return NO_SCHEDULE


def _described(problem: Problem, shifts: Schedule, violation: Violation) -> str:
    """A number alone would mislead once rows have been moved or deleted."""
    if violation.shift is None:
        return violation.message
    shift = shifts[violation.shift]
    details = filter(
        None, (shift.employee, shift.type, dated_span(problem, shift.start, shift.end))
    )
    return f"shift {violation.shift + 1} ({', '.join(details)}): {violation.message}"
