"""`shiftloom export`: a method's model as a file, and its LP bound."""

import argparse
import math
import sys
from functools import partial

from ..model.errors import InputError
from .exit_codes import OK
from .input_options import add_input_options, input_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="FILE", help="a problem file or a demand table")
    parser.add_argument(
        "--method",
        default="implicit",
        metavar="NAME",
        help="compact, regular, grammar, implicit (the default), enumerate, cpsat, "
        "or hybrid-plain for its master",
    )
    parser.add_argument("--out", metavar="FILE", help="the model to write: .mps or .lp")
    parser.add_argument("--lp-bound", action="store_true", help="solve the LP and print its value")
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    from ..baselines.export import model_of, require_model_path, write_model
    from ..baselines.relaxation import relaxation_value
    from ..formats.saved.problem_file import load_problem
    from ..formats.text.atomic import require_writable
    from ..formats.text.reading import recording_reads

    if args.out is None and not args.lp_bound:
        raise InputError("there is nothing to do; give --out FILE, --lp-bound or both")
    if args.out is not None:
        require_model_path(args.out)
    with recording_reads() as inputs:
        say = partial(print, file=sys.stderr)
        problem = load_problem(args.problem, on_note=say, on_read=say, **input_options(args))
    if args.out is not None:
        require_writable(args.out, inputs)
    model = model_of(problem, args.method)
    sizes = f"{model.columns:,} columns, {model.rows:,} rows, {model.matrix.nnz:,} nonzeros"
    print(f"{args.method}: {sizes}", flush=True)
    if args.out is not None:
        write_model(model, args.out)
        print(f"Wrote {args.out}", flush=True)
    if args.lp_bound:
        bound = relaxation_value(model)
        print(f"LP bound: {bound:.4f}" if bound < math.inf else "The LP has no solution")
    return OK
