"""The layout of a block: which columns say when, which name the activity, which hold demand."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from ....model.errors import InputError, suggestion
from ....model.limits import MOST_ACTIVITIES
from ..day_cells import date_readings
from ..grid import folded, name_in, quoted
from ..header import read_header
from ..number_cells import is_number
from . import vocabulary as says
from .amounts import Series, choose_series
from .block import Block
from .context import Context
from .roles import CALENDAR, role_of

_MOST_OTHER_COLUMNS = 100


@dataclass(frozen=True)
class Layout:
    """`roles` has the columns that say when, such as `end` and `day`. `keys` name the activity."""

    block: Block
    roles: dict[str, int]
    keys: list[int]
    series: list[Series]
    times_end: bool


def find_layout(block: Block, context: Context) -> Layout:
    _require_modest_width(block)
    names = [context.choices.name(heading.text) for heading in block.headings]
    block = _filtered(block, names, context)
    columns = defaultdict(list)
    for column, name in enumerate(names):
        if column != block.time and not context.choices.leaves_out(name):
            columns[role_of(block, column, name, context)].append(column)
    if not (columns["year"] and columns["month"] and columns["day"]):
        columns["remark"] += columns.pop("year") + columns.pop("month", [])
    # A date says more than the weekday beside it.
    columns["day"].sort(key=lambda day: not any(map(date_readings, block.sample(day))))
    # Numbers under a heading such as `day` or `skill` are demand, unless they tell rows apart.
    for role, numbered in (("day", "day number"), ("text", "activity number")):
        for column in columns[numbered]:
            labels = [n for kind in ("day", "text", "site", *CALENDAR) for n in columns[kind]]
            is_needed = len(block.distinct(block.time, *labels)) < len(block.rows)
            is_label = is_needed or says.REMARK.is_all_of(names[column])
            columns[role if is_label else "figures"].append(column)
    roles = {role: columns[role][0] for role in ("end", "day", *CALENDAR) if columns.get(role)}
    keys = _keys(block, names, roles, columns)
    unused = [n for role in ("text", "site", "remark") for n in columns[role] if n not in keys]
    context.left_out([names[n] or f"column {n + 1}" for n in sorted(unused)], "not demand")
    sites = [n for n in keys if n in columns["site"]]
    for site in sites:
        context.note(
            f"Each {names[site]!r} was read as an activity; {_one_site(block, names, site)}."
        )
    figures = {n: names[n] for n in sorted(columns["figures"])}
    varied = any(len(block.distinct(key)) > 1 for key in keys)
    series = choose_series(block, figures, varied, context)
    if not varied and len({one.name for one in series}) > 1:
        keys = []  # such as the one department that all of the activities belong to
    heading = names[block.time]
    ends = "end" not in roles and says.END.is_in(heading) and not says.TIME.is_all_of(heading)
    times_end = ends if context.options.times is None else context.options.times == "end"
    return Layout(block, roles, keys, series, times_end)


def _require_modest_width(block: Block) -> None:
    """Only days can make a table wider than its activities, so its first columns tell."""
    most = MOST_ACTIVITIES + _MOST_OTHER_COLUMNS
    if block.width > most:
        headings = read_header(block.table, block.header, block.time, max(most, block.time + 1))
        if all(heading.day == "" for heading in headings):
            raise InputError(f"has more than the limit of {MOST_ACTIVITIES} activities")


def _filtered(block: Block, names: list[str], context: Context) -> Block:
    """The rows that `where` asks for."""
    for heading, value in context.options.where.items():
        if folded(heading) not in (known := [folded(name) for name in names]):
            raise InputError(
                f"has no column {heading!r}; {suggestion(heading, filter(None, names))}"
            )
        cells = block.filled_down(known.index(folded(heading)))
        wanted = [folded(name_in(cell)) == folded(value) for cell in cells]
        if not any(wanted):
            hint = suggestion(value, dict.fromkeys(map(name_in, cells[:1000])))
            raise InputError(f"no row has {value!r} under {heading!r}; {hint}")
        block = replace(
            block, rows=[row for row, kept in zip(block.rows, wanted, strict=True) if kept]
        )
    return block


def _keys(
    block: Block, names: list[str], roles: dict[str, int], columns: dict[str, list[int]]
) -> list[int]:
    """The fewest columns of text that tell apart the rows of one time."""
    when = [block.time, *(column for role, column in roles.items() if role != "end")]
    texts = [n for n in columns["text"] if says.ACTIVITY.is_in(names[n]) or _holds_names(block, n)]
    texts.sort(key=lambda n: (not says.ACTIVITY.is_in(names[n]), is_number(block.rows[0].cell(n))))
    moments = len(block.distinct(*when))
    if moments == len(block.rows):
        named = [n for n in texts if says.ACTIVITY.is_in(names[n])]
        return (named or [n for n in texts if len(block.distinct(n)) == 1 < moments])[:1]
    most = len(block.distinct(*when, *texts))
    for site in columns["site"]:
        if len(block.distinct(*when, *texts, site)) > most:
            if most == moments and _holds_names(block, site):
                return [site]
            values = quoted(dict.fromkeys(map(name_in, block.filled_down(site))))
            raise InputError(f"{names[site]!r} has {values}; {_one_site(block, names, site)}")
    enough = [n for n in texts if len(block.distinct(*when, n)) == most]
    return enough[:1] or sorted(n for n in texts if len(block.distinct(*when, n)) > moments)


def _holds_names(block: Block, column: int) -> bool:
    cells = [cell for cell in block.sample(column) if cell != ""]
    is_named = block.rows[0].cell(column) != ""
    return is_named and all(isinstance(c, str) and re.search(r"[^\W\d]", c) for c in cells)


def _one_site(block: Block, names: list[str], site: int) -> str:
    return f"to plan one of them, give --where '{names[site]}={block.rows[0].cell(site)}'"
