"""`shiftloom explain`: say why a problem has no legal schedule."""

import argparse
import sys
from functools import partial

from ..conflicts.explain import explain
from ..formats.saved.problem_file import load_problem
from .exit_codes import NO_SCHEDULE, OK
from .input_options import add_input_options, input_options
from .replan_options import add_replan_options, with_replan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file or a demand table")
    parser.add_argument(
        "--time-limit", type=float, default=60.0, metavar="SECONDS", help="(default: 60)"
    )
    add_input_options(parser)
    add_replan_options(parser)


def run(args: argparse.Namespace) -> int:
    say = partial(print, file=sys.stderr)
    problem = load_problem(args.problem, on_note=say, on_read=say, **input_options(args))
    explanation = explain(with_replan(problem, args), time_limit=args.time_limit)
    print(explanation)
    return OK if explanation.status == "feasible" else NO_SCHEDULE
