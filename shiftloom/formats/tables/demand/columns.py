"""The role of each column of a block. What it holds decides, and then how it is headed."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

from ....model.errors import InputError, suggestion
from ....model.limits import MOST_ACTIVITIES
from ..day_cells import date_readings, days_among
from ..grid import Row, folded, name_in, quoted
from ..number_cells import is_number, rough_value
from ..time_cells import is_time, may_be_time, read_when, spelt_out
from . import vocabulary as says
from .amounts import Series, choose_series
from .block import Block
from .context import Context

_MOST_OTHER_COLUMNS = 100
_CALENDAR = {"minute": says.MINUTE, "week": says.WEEK, "month": says.MONTH, "year": says.YEAR}


@dataclass(frozen=True)
class Layout:
    """`roles` has the columns that say when, such as `end` and `day`. `keys` name the activity."""

    block: Block
    roles: dict[str, int]
    keys: list[int]
    series: list[Series]
    times_end: bool


def find_layout(block: Block, context: Context) -> Layout:
    if len({heading.text for heading in block.headings}) > MOST_ACTIVITIES + _MOST_OTHER_COLUMNS:
        raise InputError(f"has more than the limit of {MOST_ACTIVITIES} activities")
    names = [context.choices.name(heading.text) for heading in block.headings]
    block = _filtered(block, names, context)
    columns = defaultdict(list)
    for column, name in enumerate(names):
        if column != block.time and not context.choices.leaves_out(name):
            columns[_role(block, column, name, context)].append(column)
    if not (columns["year"] and columns["month"] and columns["day"]):
        columns["remark"] += columns.pop("year") + columns.pop("month", [])
    # A date says more than the weekday beside it.
    columns["day"].sort(key=lambda day: not any(map(date_readings, block.sample(day))))
    roles = {role: columns[role][0] for role in ("end", "day", *_CALENDAR) if columns.get(role)}
    keys = _keys(block, names, roles, columns)
    unused = [n for role in ("text", "site", "remark") for n in columns[role] if n not in keys]
    context.left_out([names[n] or f"column {n + 1}" for n in sorted(unused)], "not demand")
    sites = [n for n in keys if n in columns["site"]]
    for site in sites:
        context.note(
            f"Each {names[site]!r} was read as an activity; {_one_site(block, names, site)}."
        )
    figures = {n: names[n] for n in columns["figures"]}
    varied = any(len(_distinct(block, key)) > 1 for key in keys)
    series = choose_series(block, figures, varied, context)
    if not varied and len({one.name for one in series}) > 1:
        keys = []  # such as the one department that all of the activities belong to
    heading = names[block.time]
    ends = "end" not in roles and says.END.is_in(heading) and not says.TIME.is_all_of(heading)
    times_end = ends if context.options.times is None else context.options.times == "end"
    return Layout(block, roles, keys, series, times_end)


def _filtered(block: Block, names: list[str], context: Context) -> Block:
    """The rows that `where` asks for."""
    for heading, value in context.options.where.items():
        if folded(heading) not in (known := [folded(name) for name in names]):
            raise InputError(
                f"has no column {heading!r}; {suggestion(heading, filter(None, names))}"
            )
        cells = filled_down(block.rows, known.index(folded(heading)))
        wanted = [folded(name_in(cell)) == folded(value) for cell in cells]
        if not any(wanted):
            hint = suggestion(value, dict.fromkeys(map(name_in, cells[:1000])))
            raise InputError(f"no row has {value!r} under {heading!r}; {hint}")
        block = replace(
            block, rows=[row for row, kept in zip(block.rows, wanted, strict=True) if kept]
        )
    return block


def filled_down(rows: list[Row], column: int | None) -> list[Any]:
    """The cells of a column. An empty one repeats the one above, as merged cells do."""
    above = ""
    return [above := above if (cell := row.cell(column)) == "" else cell for row in rows]


def _role(block: Block, column: int, name: str, context: Context) -> str:
    cells = [cell for cell in block.sample(column) if cell != ""]
    cells = cells or [cell for row in block.rows if (cell := row.cell(column)) != ""][:100]
    if block.headings[column].day != "" or (name and context.choices.chooses(name)):
        return "figures"
    if not cells:
        return "empty" if not name else "figures" if _may_name_activity(name) else "remark"
    if says.HANDLE_TIME.is_in(name) or says.HANDLING_PART.is_in(name):
        return "figures"
    if _ends_intervals(block, column, name, cells):
        return "end"
    labels = [cell for cell in cells if not is_number(cell)]
    if says.DAY.is_all_of(name) and not _is_activity_named_day(block, column, cells):
        return "day"
    if 2 * sum(map(bool, days_among(labels))) > len(cells):
        return "day"
    for role, words in _CALENDAR.items():
        if words.is_all_of(name) and (role != "minute" or column == block.time + 1):
            return role
    if says.SITE.is_in(name) and (column < block.time or len(labels) == len(cells)):
        return "site"
    if says.ACTIVITY.is_in(name) and _repeats_times(block) and column < block.width - 1:
        return "text" if labels or _names_by_number(block, column) else "figures"
    if says.REMARK.is_all_of(name) or says.NUMBERED.is_all_of(name):
        return "remark"
    if 2 * sum(says.is_figure(cell) or says.says_none(cell) for cell in cells) < len(cells):
        return "text"
    if column < block.time and (not name or _is_identifier(block, column)):
        return "remark"
    return "figures"


def _may_name_activity(name: str) -> bool:
    return not any(kind.is_all_of(name) for kind in (says.REMARK, says.DAY, says.ACTIVITY))


def _ends_intervals(block: Block, column: int, name: str, cells: list[Any]) -> bool:
    """By its heading, or since each of its times is the start of another row."""
    starts = block.sample(block.time)
    if says.END.is_in(name) and all(map(may_be_time, cells[:1])):
        return any(map(is_time, cells)) or not any(map(is_time, starts))
    pairs = zip(block.rows[:20], block.rows[1:], strict=False)
    follows = [row.cell(column) == after.cell(block.time) for row, after in pairs]
    return any(map(is_time, cells)) and (
        2 * sum(follows) > len(follows) or _is_later(block, column)
    )


def _is_later(block: Block, column: int) -> bool:
    """Whether the column beside the times is always one and the same while after them."""
    pairs = [(row.cell(block.time), row.cell(column)) for row in block.rows[:20]]
    if column != block.time + 1 or not all(may_be_time(cell) for pair in pairs for cell in pair):
        return False
    starts = [[read_when(spelt_out(cell)).start for cell in pair] for pair in pairs]
    return len({after - before for before, after in starts}) == 1


def _is_activity_named_day(block: Block, column: int, cells: list[Any]) -> bool:
    """As in `time,day,night`: small numbers to the right of times that come just once."""
    numbers = all(is_number(cell) and not date_readings(cell) for cell in cells)
    return numbers and column > block.time and not _repeats_times(block)


def _repeats_times(block: Block) -> bool:
    return len(_distinct(block, block.time)) < len(block.rows)


def _names_by_number(block: Block, column: int) -> bool:
    """Whether numbers are those of queues: each comes once with each time, or once a day."""
    times, names = _distinct(block, block.time), _distinct(block, column)
    return len(names) > 1 and len(_distinct(block, block.time, column)) == len(times) * len(names)


def _is_identifier(block: Block, column: int) -> bool:
    """Whether numbers count the rows, or are one number that is too large to be people."""
    values = [rough_value(row.cell(column)) for row in block.rows]
    if len(values) > 4 and values == [values[0] + n for n in range(len(values))]:
        return True
    others = (rough_value(cell) for row in block.rows[:100] for cell in row.cells[block.time + 1 :])
    return len(set(values)) == 1 and values[0] > 5 * max(others, default=0) > 0


def _distinct(block: Block, *columns: int) -> set[tuple[Any, ...]]:
    return set(zip(*(filled_down(block.rows, column) for column in columns), strict=True))


def _keys(
    block: Block, names: list[str], roles: dict[str, int], columns: dict[str, list[int]]
) -> list[int]:
    """The fewest columns of text that tell apart the rows of one time."""
    when = [block.time, *(column for role, column in roles.items() if role != "end")]
    texts = [n for n in columns["text"] if says.ACTIVITY.is_in(names[n]) or _holds_names(block, n)]
    texts.sort(key=lambda n: (not says.ACTIVITY.is_in(names[n]), is_number(block.rows[0].cell(n))))
    moments = len(_distinct(block, *when))
    if moments == len(block.rows):
        named = [n for n in texts if says.ACTIVITY.is_in(names[n])]
        return (named or [n for n in texts if len(_distinct(block, n)) == 1 < moments])[:1]
    most = len(_distinct(block, *when, *texts))
    for site in columns["site"]:
        if len(_distinct(block, *when, *texts, site)) > most:
            if most == moments and _holds_names(block, site):
                return [site]
            values = quoted(dict.fromkeys(map(name_in, filled_down(block.rows, site))))
            raise InputError(f"{names[site]!r} has {values}; {_one_site(block, names, site)}")
    enough = [n for n in texts if len(_distinct(block, *when, n)) == most]
    return enough[:1] or sorted(n for n in texts if len(_distinct(block, *when, n)) > moments)


def _holds_names(block: Block, column: int) -> bool:
    cells = [cell for cell in block.sample(column) if cell != ""]
    is_named = block.rows[0].cell(column) != ""
    return is_named and all(isinstance(c, str) and re.search(r"[^\W\d]", c) for c in cells)


def _one_site(block: Block, names: list[str], site: int) -> str:
    return f"to plan one of them, give --where '{names[site]}={block.rows[0].cell(site)}'"
