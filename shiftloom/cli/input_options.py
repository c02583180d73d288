"""The flags that say how to read a problem, for every command that reads one."""

import argparse
from typing import Any

from ..formats.rule_file import preset_names
from ..formats.table_options import TableOptions


def add_input_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument(
        "--rules", metavar="FILE", help=f"a rule file, or a preset: {', '.join(preset_names())}"
    )
    group.add_argument("--staff", metavar="FILE", help="a table of named people, CSV or xlsx")
    group.add_argument("--sheet", metavar="NAME", help="the worksheet that holds the demand")
    group.add_argument("--encoding", metavar="NAME", help="a table's code page, such as cp1250")
    group.add_argument(
        "--date-order", choices=("dmy", "mdy"), help="whether 03/04 has the day or the month first"
    )
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, '.' or ','"
    )
    calls = parser.add_argument_group("a table of calls, turned into demand by Erlang C")
    calls.add_argument("--handle-time", metavar="TIME", help="mean time per call, such as 4min")
    calls.add_argument(
        "--service-level", type=float, metavar="SHARE", help="calls to answer in time, such as 0.8"
    )
    calls.add_argument("--answer-within", metavar="TIME", help="what is in time, such as 20s")
    calls.add_argument(
        "--shrinkage",
        type=float,
        metavar="SHARE",
        help="work time lost to other things (default: 0)",
    )


def input_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `load_problem`. Flags that were not given are left out."""
    names = ("rules", "staff", *TableOptions.model_fields)
    return {name: value for name in names if (value := getattr(args, name)) is not None}
