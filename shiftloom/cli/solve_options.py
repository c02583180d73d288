"""The flags that mirror the options of `solve`, for every command that solves."""

import argparse
from typing import Any

from ..search.options import BRANCHING_RULES, ENGINES, PARTS, PRECEDENCE_FORMS
from ..solver.methods import METHODS


def add_solve_options(
    parser: argparse.ArgumentParser,
    single: bool = True,
    threads_help: str = "(default: the cores available)",
) -> None:
    """Without `single`, the method and the seed are left to the command."""
    group = parser.add_argument_group("search")
    if single:
        group.add_argument(
            "--method",
            metavar="NAME",
            help=f"{', '.join(METHODS)} (default: the fastest that fits)",
        )
        group.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    group.add_argument(
        "--engine",
        default="auto",
        metavar="NAME",
        help=f"{', '.join(ENGINES)}; auto takes Gurobi only with a full licence",
    )
    group.add_argument(
        "--gap", type=float, default=1e-4, help="stop once this gap is proved (default: 0.0001)"
    )
    group.add_argument(
        "--time-limit", type=float, default=60.0, metavar="SECONDS", help="(default: 60)"
    )
    group.add_argument("--threads", type=int, metavar="N", help=threads_help)
    group.add_argument(
        "--disable",
        action="append",
        default=[],
        metavar="PART",
        help=f"switch off a part of hybrid; may be repeated: {', '.join(PARTS)}",
    )
    for flag, words, what, default in (
        ("--branching", BRANCHING_RULES, "how branch-price splits a node", "totals"),
        ("--precedence", PRECEDENCE_FORMS, "how it orders tasks", "periods"),
    ):
        group.add_argument(
            flag,
            default=argparse.SUPPRESS,
            metavar="NAME",
            help=f"{what}: {', '.join(words)} (default: {default})",
        )


def solve_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `solve`."""
    names = ("method", "seed", "engine", "gap", "time_limit", "threads", "disable")
    return {
        name: getattr(args, name)
        for name in (*names, "branching", "precedence")
        if hasattr(args, name)
    }
