"""`shiftloom compare`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..solver.methods import METHODS
from .batch import add_batch_arguments, machines_from, print_note, showing_progress
from .exit_codes import NO_SCHEDULE, OK
from .input_options import input_options
from .solve_options import solve_options

if TYPE_CHECKING:
    from rich.table import Table

    from ..study.comparison import Comparison

# Where a table that is too wide for the terminal is cut in two.
_OUTCOME_COLUMNS = ("Solved", "Time (s)", "Gap", "Integral", "Notes")
_ANY_WIDTH = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--methods",
        nargs="+",
        required=True,
        metavar="NAME",
        help=f"{', '.join(METHODS)}; add :ENGINE or :no-PART for a variant, as in hybrid:no-dives",
    )
    parser.add_argument(
        "--seeds", nargs="+", type=int, default=[0], metavar="N", help="(default: 0)"
    )
    parser.add_argument(
        "--class-pattern",
        metavar="REGEX",
        help="finds an instance's class in its name (default: the name less its last number)",
    )
    add_batch_arguments(parser, "1", single=False)


def run(args: argparse.Namespace) -> int:
    from ..study.compare import compare
    from ..study.inputs import instances_of

    total = len(instances_of(args.files)) * len(set(args.methods)) * len(set(args.seeds))
    machines = machines_from(args)
    with showing_progress(total) as on_run:
        comparison = compare(
            args.files,
            args.out,
            args.methods,
            args.seeds,
            class_pattern=args.class_pattern,
            reading=input_options(args),
            machines=machines,
            on_run=on_run,
            on_note=print_note,
            **solve_options(args),
        )
    _show(comparison)
    print(f"See {Path(args.out, 'comparison.html')}, and beside it .csv, .md and .tex")
    failed = any(run.status == "error" for run in comparison.runs)
    return NO_SCHEDULE if failed or comparison.contradictions else OK


def _show(comparison: "Comparison") -> None:
    from rich.console import Console

    from ..study.tables import shown_table

    plain = {"markup": False, "emoji": False, "highlight": False}
    screen = Console()
    # Figures are never shortened to fit.
    console = Console(width=_ANY_WIDTH, **plain)  # type: ignore[arg-type]
    header, blocks = shown_table(comparison.rows)
    tables = [_table(header, blocks, header)]
    effort = [name for name in header[2:] if name not in _OUTCOME_COLUMNS]
    if effort and screen.is_terminal and console.measure(tables[0]).maximum > screen.width:
        halves = (_OUTCOME_COLUMNS, effort)
        tables = [_table(header, blocks, [*header[:2], *half]) for half in halves]
    for table in tables:
        console.print(table)
    for warning in comparison.warnings():
        Console(stderr=True, soft_wrap=True, **plain).print(f"{warning}.", style="bold reverse")  # type: ignore[arg-type]


def _table(header: list[str], blocks: list[list[list[str]]], wanted: list[str]) -> "Table":
    from rich import box
    from rich.table import Table

    from ..study.tables import TEXT_COLUMNS

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    places = [place for place, name in enumerate(header) if name in wanted]
    for name in (header[place] for place in places):
        table.add_column(name, justify="left" if name in TEXT_COLUMNS else "right")
    for block in blocks:
        for cells in block:
            table.add_row(*(cells[place] for place in places))
        table.add_section()
    return table
