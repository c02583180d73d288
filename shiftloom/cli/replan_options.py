"""The flags that turn a problem into a re-plan of an earlier schedule."""

import argparse
from unicodedata import normalize

from ..formats.saved.schedule_file import load_schedule
from ..model.errors import InputError, suggestion
from ..model.problem import Problem
from ..model.replan import Replan
from ..model.schedule import Schedule

_FLAGS = {"before": "--keep-before", "change_cost": "--change-cost", "cancel_cost": "--cancel-cost"}


def add_replan_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("re-planning")
    group.add_argument(
        "--earlier", metavar="FILE", help="a schedule to start from: JSON, CSV or xlsx"
    )
    group.add_argument(
        "--pin",
        action="append",
        default=[],
        metavar="NUMBERS",
        help="shifts of that schedule to keep, counted from 1, such as 2,5-7",
    )
    group.add_argument(
        "--pin-employee",
        action="append",
        default=[],
        metavar="NAME",
        help="keep this person's shifts; may be repeated",
    )
    group.add_argument(
        "--keep-before", metavar="TIME", help="change nothing before 13:00, or 'day 2 13:00'"
    )
    group.add_argument(
        "--change-cost", type=float, metavar="COST", help="the price of each new or altered shift"
    )
    group.add_argument(
        "--cancel-cost", type=float, metavar="COST", help="the price of each cancelled shift"
    )


def with_replan(problem: Problem, args: argparse.Namespace) -> Problem:
    """The problem with the re-plan that the flags ask for, if any, in place of its own."""
    if args.earlier is None:
        for name in ("pin", "pin_employee", "keep_before", "change_cost", "cancel_cost"):
            if getattr(args, name) not in (None, []):
                flag = "--" + name.replace("_", "-")
                raise InputError("needs --earlier, the schedule to start from", flag)
        return problem
    reading = {key: getattr(args, key, None) for key in ("encoding", "date_order")}
    earlier = load_schedule(args.earlier, problem, **reading)
    places = {place for text in args.pin for place in _numbered(text, len(earlier))}
    places |= {place for name in args.pin_employee for place in _worked_by(name, earlier)}
    pinned = [earlier[place] for place in sorted(places)]
    try:
        replan = Replan(
            earlier=earlier,
            pinned=pinned,
            before=args.keep_before,
            change_cost=args.change_cost or 0,
            cancel_cost=args.cancel_cost or 0,
        )
        return problem.replace(replan=replan)
    except InputError as error:
        field = error.place.removeprefix("replan").strip(".").split(".")[0]
        raise InputError(error.cause, _FLAGS.get(field, "--earlier")) from None


def _numbered(text: str, count: int) -> list[int]:
    places: list[int] = []
    for item in text.split(","):
        ends = [end.strip() for end in item.split("-")]
        if len(ends) > 2 or not all(end.isdecimal() and len(end) < 10 for end in ends):
            raise InputError(f"{text!r:.60} is not a list of shift numbers, such as 2,5-7", "--pin")
        if not 1 <= int(ends[0]) <= int(ends[-1]) <= count:
            raise InputError(f"{item.strip()} is not among the shifts 1 to {count}", "--pin")
        places += range(int(ends[0]) - 1, int(ends[-1]))
    return places


def _worked_by(name: str, earlier: Schedule) -> list[int]:
    workers = [normalize("NFC", shift.employee or "") for shift in earlier]
    if places := [n for n, other in enumerate(workers) if other == normalize("NFC", name) != ""]:
        return places
    names = dict.fromkeys(shift.employee for shift in earlier if shift.employee)
    hint = suggestion(name, names) if names else "its shifts have no names"
    raise InputError(f"{name!r} has no shift in the earlier schedule; {hint}", "--pin-employee")
