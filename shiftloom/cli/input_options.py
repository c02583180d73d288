"""The flags that say how to read a problem, for every command that reads one."""

import argparse
import csv
from typing import Any

from ..formats.rule_file import preset_names
from ..formats.table_options import TableOptions


class _AddPair(argparse.Action):
    def __call__(self, parser: Any, args: argparse.Namespace, text: Any, flag: Any = None) -> None:
        key, equals, value = text.rpartition("=")
        if not equals or not value.strip():
            raise argparse.ArgumentError(self, f"write {self.metavar}, not {text!r}")
        setattr(args, self.dest, (getattr(args, self.dest) or {}) | {key.strip(): value.strip()})


def _split(text: str) -> list[str]:
    """A name that holds a comma goes in double quotes, as in CSV."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True))]


# Each of these flags may be repeated.
_NAMES: dict[str, Any] = {"action": "extend", "type": _split, "metavar": "A,B"}
_PAIRS: dict[str, Any] = {"action": _AddPair}


def add_input_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument(
        "--rules", metavar="FILE", help=f"a rule file, or a preset: {', '.join(preset_names())}"
    )
    group.add_argument("--staff", metavar="FILE", help="a table of named people")
    group.add_argument(
        "--history", metavar="FILE", help="the last period's result, whose rest and runs carry over"
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of the demand, or '*' for all")
    group.add_argument("--encoding", metavar="NAME", help="a table's code page, such as cp1250")
    group.add_argument(
        "--date-order", choices=("dmy", "mdy"), help="whether 03/04 has the day or the month first"
    )
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, '.' or ','"
    )
    _add_choices(parser.add_argument_group("a demand table, where it leaves a doubt"))
    _add_staff_choices(parser.add_argument_group("a staff list, where it leaves a doubt"))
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
    calls.add_argument(
        "--sum-calls",
        action="store_true",
        default=None,
        help="add up the calls of each period, in place of taking its busiest row",
    )


def _add_choices(group: Any) -> None:
    group.add_argument("--columns", **_NAMES, help="take only these columns or activities")
    group.add_argument("--leave-out", **_NAMES, help="leave out these columns or activities")
    group.add_argument("--rename", **_PAIRS, metavar="OLD=NEW", help="of a column or an activity")
    group.add_argument("--where", **_PAIRS, metavar="COLUMN=VALUE", help="take only such rows")
    group.add_argument(
        "--times", choices=("start", "end"), help="which end of its interval each time is"
    )
    group.add_argument(
        "--gaps", choices=("closed", "zero"), help="time with no rows is closed, or needs no one"
    )


def _add_staff_choices(group: Any) -> None:
    group.add_argument("--staff-sheet", metavar="NAME", help="the sheet of the staff list")
    group.add_argument("--staff-leave-out", **_NAMES, help="leave out these columns or skills")
    group.add_argument("--staff-rename", **_PAIRS, metavar="OLD=NEW", help="of a column or a skill")


def input_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `load_problem`. Flags that were not given are left out."""
    names = ("rules", "staff", "history", *TableOptions.model_fields)
    return {name: value for name in names if (value := getattr(args, name)) is not None}
