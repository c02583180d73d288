"""The role of one column of a block. What it holds decides, and then how it is headed."""

import re
from typing import Any

from ..day_cells import date_readings, days_among
from ..number_cells import is_number, rough_value
from ..time_cells import is_time, may_be_time, read_when, spelt_out
from ..words import bare_words
from . import vocabulary as says
from .block import Block
from .context import Context

CALENDAR = {"minute": says.MINUTE, "week": says.WEEK, "month": says.MONTH, "year": says.YEAR}


def role_of(block: Block, column: int, name: str, context: Context) -> str:
    cells = [cell for cell in block.sample(column) if cell != ""]
    cells = cells or [cell for row in block.rows if (cell := row.cell(column)) != ""][:100]
    if name and context.choices.chooses(name):
        return "figures"
    if block.headings[column].day != "":
        return "remark" if says.REMARK.is_all_of(name) else "figures"
    if not cells:
        return "empty" if not name else "figures" if _may_name_activity(name) else "remark"
    if says.HANDLE_TIME.is_in(name) or says.HANDLING_PART.is_in(name):
        return "figures"
    return _role_in_time(block, column, name, cells) or _other_role(block, column, name, cells)


def _role_in_time(block: Block, column: int, name: str, cells: list[Any]) -> str | None:
    if _ends_intervals(block, column, name, cells):
        return "end"
    if says.DAY.is_all_of(name):
        are_numbers = all(is_number(cell) and not date_readings(cell) for cell in cells)
        return "day number" if are_numbers and column > block.time else "day"
    if 2 * sum(map(bool, days_among([cell for cell in cells if not is_number(cell)]))) > len(cells):
        return "day"
    role = next((role for role, words in CALENDAR.items() if words.is_all_of(name)), None)
    if role == "minute":  # or else the least demand, as in `time,min,max`
        are_minutes = all(rough_value(cell) % 5 == 0 for cell in cells)
        return role if are_minutes and not any(map(is_time, block.sample(block.time))) else None
    return role


def _other_role(block: Block, column: int, name: str, cells: list[Any]) -> str:
    is_text = 2 * sum(says.is_figure(cell) or says.says_none(cell) for cell in cells) < len(cells)
    is_left = column < block.time
    if says.SITE.is_in(name) and (is_text or _is_identifier(block, column)):
        return "site"
    if is_left and says.SITE.is_all_of(_without_number(name)):
        return "site"
    if is_text:
        is_remark = says.REMARK.is_all_of(name) and not says.ACTIVITY.is_in(name)
        return "remark" if is_remark else "text"
    if says.ACTIVITY.is_all_of(_without_number(name)):
        return "activity number"
    if says.REMARK.is_all_of(name) or says.NUMBERED.is_all_of(name):
        return "remark"
    # Where the times come last, all of the demand is to their left.
    may_label = is_left and block.time < block.width - 1 and not says.is_generic(name)
    is_label = (is_left and not name) or (may_label and _is_identifier(block, column))
    return "remark" if is_label else "figures"


def _without_number(name: str) -> str:
    return re.sub(r" (id|no|nr|number|code|#)$", "", bare_words(name))


def _may_name_activity(name: str) -> bool:
    return not any(kind.is_all_of(name) for kind in (says.REMARK, says.DAY, says.ACTIVITY))


def _ends_intervals(block: Block, column: int, name: str, cells: list[Any]) -> bool:
    """By its heading, or since each of its times is the start of another row."""
    starts = block.sample(block.time)
    if says.END.is_in(name) and all(map(may_be_time, cells[:1])):
        is_plain = says.is_generic(says.TIME.without(says.END.without(bare_words(name))))
        return any(map(is_time, cells)) or (is_plain and not any(map(is_time, starts)))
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


def _is_identifier(block: Block, column: int) -> bool:
    """Whether numbers count the rows, or are one number that is too large to be people."""
    values = [rough_value(row.cell(column)) for row in block.rows]
    if (
        column < block.time
        and len(values) > 4
        and values == [values[0] + n for n in range(len(values))]
    ):
        return True
    columns = [n for n in range(block.width) if n not in (column, block.time)]
    others = (rough_value(row.cell(n)) for row in block.rows[:100] for n in columns)
    return len(set(values)) == 1 and values[0] > 5 * max(others, default=0) > 0
