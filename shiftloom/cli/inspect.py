"""`shiftloom inspect`."""

import argparse
from collections.abc import Callable

from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..formats.saved.problem_file import load_problem
from ..model.errors import TooLargeError
from ..model.problem import NO_PEOPLE, Problem
from ..presolve.counting import count_shifts
from ..presolve.diagnosis import diagnose_compiled
from ..pricing.network import unroll
from ..report import terminal
from ..report.view import View
from ..report.wording import counted, horizon_text
from ..rules.compile import compile_problem
from ..rules.compiled import Kind
from .exit_codes import OK
from .input_options import add_input_options, input_options

_MEASURES: dict[str, Callable[[Kind], int]] = {
    "nodes": lambda kind: len(kind.description.tight.graph.arcs),
    "arcs": lambda kind: kind.description.tight.graph.size,
    "counters": lambda kind: len(kind.description.tight.counters),
    "columns": lambda kind: unroll(kind.description.tight.graph, kind.cell_cost).columns,
    "legal shifts": count_shifts,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file or a demand table")
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    console, notes = Console(), list[str]()
    problem = load_problem(
        args.problem,
        on_note=notes.append,
        on_read=lambda line: terminal.say(console, line),
        **input_options(args),
    )
    _print_demand(console, problem)
    # The rules alone: named staff and a re-plan only narrow or repeat the same graphs.
    compiled = compile_problem(problem.replace(**NO_PEOPLE))
    table = Table("shift type", box=None, pad_edge=False)
    for heading in _MEASURES:
        table.add_column(heading, justify="right", overflow="fold")
    counts, all_built = [], True
    for kind in compiled.kinds:
        # A graph that is too large takes seconds to fail, and would fail again for each measure.
        built = _measured(_MEASURES["arcs"], kind) is not None
        sizes = [_measured(measure, kind) if built else None for measure in _MEASURES.values()]
        all_built &= built
        table.add_row(Text(kind.name), *map(_written, sizes))
        counts.append(sizes[-1])
    total = None if None in counts else sum(filter(None, counts))
    table.add_row("all", *[""] * (len(_MEASURES) - 1), _written(total), style="bold")
    console.print()
    console.print(table)
    if problem.employees or problem.replan is not None:
        notes.append("The counts leave out what each employee can do, and any re-plan.")
    if all_built:
        notes += diagnose_compiled(compiled)
    terminal.print_notes(Console(stderr=True), notes)
    return OK


def _print_demand(console: Console, problem: Problem) -> None:
    view = View(problem, ())
    terminal.say(console, f"{problem.name}: {horizon_text(problem)}", "bold")
    for activity, demand in zip(problem.activities, view.demand, strict=True):
        hours = counted(view.hours(demand.sum()), "hour")
        terminal.say(console, f"{activity.name}: {hours} of demand, at most {demand.max()} at once")
    for noun, items in (("employee", problem.employees), ("task", problem.tasks)):
        if items:
            terminal.say(console, counted(len(items), noun))


def _measured(measure: Callable[[Kind], int], kind: Kind) -> int | None:
    try:
        return measure(kind)
    except TooLargeError:
        return None


def _written(size: int | None) -> str:
    return "too large" if size is None else f"{size:,}"
