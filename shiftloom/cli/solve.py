"""`shiftloom solve`."""

import argparse
from contextlib import closing, nullcontext
from dataclasses import replace

from rich.console import Console

from ..formats.saved.event_lines import EventLines
from ..formats.saved.problem_file import load_problem
from ..formats.text.reading import recording_reads
from ..model.check import check
from ..model.problem import Problem
from ..report import terminal
from ..report.result import Result
from ..report.view import View
from ..search.events import ProgressEvent
from ..solver.interrupts import held_interrupts
from ..solver.solve import solve
from .exit_codes import BAD_INPUT, INTERRUPTED, NO_SCHEDULE, OK
from .input_options import add_input_options, input_options
from .outputs import add_output_options, require_outputs, save_outputs
from .replan_options import add_replan_options, with_replan
from .solve_options import add_solve_options, solve_options

_MOST_SHIFTS_SHOWN = 60  # when a file holds them all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file or a demand table")
    add_output_options(parser)
    add_solve_options(parser)
    add_input_options(parser)
    add_replan_options(parser)


def run(args: argparse.Namespace) -> int:
    errors, notes, readings = Console(stderr=True), list[str](), list[str]()
    with recording_reads() as inputs:
        problem = load_problem(
            args.problem, on_note=notes.append, on_read=readings.append, **input_options(args)
        )
        problem = with_replan(problem, args)
    require_outputs(args, problem, inputs)
    if readings and not args.quiet:
        terminal.say(errors, "\n".join(readings))
    terminal.print_notes(errors, notes)
    events = None if args.events is None else EventLines(args.events)
    # Held until the schedule is saved and shown, so that no Ctrl-C falls between the steps.
    with held_interrupts() as interrupts, nullcontext() if events is None else closing(events):
        result = _search(problem, args, events, errors)
        result = replace(result, notes=tuple(dict.fromkeys((*notes, *result.notes))))
        written, failures = save_outputs(args, result)
        if events is not None:
            interrupts.call_breakably(events.result, result)
        for failure in failures:
            terminal.say(errors, f"shiftloom: {failure}")
        if not args.quiet:
            interrupts.call_breakably(_show, problem, result, written)
    if result.status == "infeasible" and not args.quiet and not interrupts.count:
        _explain(problem, args.time_limit - result.seconds)
    if result.cost is not None:
        return BAD_INPUT if failures else OK
    return INTERRUPTED if result.interrupted else NO_SCHEDULE


def _search(
    problem: Problem, args: argparse.Namespace, events: EventLines | None, errors: Console
) -> Result:
    log = None if events is None else events.event
    with terminal.live_progress(errors, args.quiet) as show:

        def on_progress(event: ProgressEvent) -> None:
            show(event)
            if log is not None:
                log(event)

        try:
            return solve(
                problem,
                on_progress=on_progress,
                on_schedule=log,
                on_candidate=log,
                on_note=lambda note: terminal.print_notes(errors, [note]),
                **solve_options(args),
            )
        except Exception as error:
            _rescue(args, getattr(error, "partial_result", None), errors)
            raise


def _rescue(args: argparse.Namespace, found: Result | None, errors: Console) -> None:
    """The schedule of a search that failed has passed the check, but its bound is in doubt."""
    if found is not None and found.cost is not None:
        notes = (*found.notes, "The search ended with an error.")
        kept = replace(found, status="feasible", bound=None, history=(), notes=notes)
        for path in save_outputs(args, kept)[0]:
            terminal.say(errors, f"Wrote the best schedule so far to {path}.")


def _show(problem: Problem, result: Result, written: list[str]) -> None:
    console = Console()
    if result.cost is not None:
        view = View(problem, result.shifts)
        terminal.print_chart(console, view, _MOST_SHIFTS_SHOWN if written else None)
        console.print()
        terminal.print_changes(console, view, _MOST_SHIFTS_SHOWN if written else None)
        terminal.print_shortages(console, view)
        terminal.print_soft_breaches(console, view)
        terminal.print_costs(console, check(problem, result.shifts).cost_parts)
    terminal.print_verdict(console, result)
    if written:
        terminal.say(console, f"Wrote {', '.join(written)}.")


def _explain(problem: Problem, seconds_left: float) -> None:
    from ..conflicts.explain import explain

    explanation = explain(problem, time_limit=max(seconds_left, 1.0))
    if explanation.status == "infeasible":
        terminal.say(Console(), str(replace(explanation, notes=())))
    else:
        terminal.say(Console(), "There was no time left to find out why; try shiftloom explain.")
