"""What a row of a sheet is, as far as its own cells show."""

from collections.abc import Iterable
from typing import Any

from ..day_cells import is_day
from ..grid import Row, Unsaved
from ..number_cells import is_number
from ..time_cells import may_be_time, read_when, spelt_out
from ..words import TOTAL
from . import vocabulary as says
from .axis import heads_times
from .block import Block

MOST_TITLE_ROWS = 5


def has_time(row: Row, time: int, block: Block | None, above: list[Row]) -> bool:
    if not may_be_time(cell := row.cell(time)):
        return False
    if any(says.is_figure(other) for n, other in enumerate(row.cells) if n != time):
        return True
    # With no figures, it may be a title or a footnote that says when the file was printed.
    if block is None:
        return bool(above) and heads_times(above[-1].cell(time)) and len(above[-1].filled()) > 1
    first = next(other for other in block.rows if may_be_time(other.cell(time)))
    return _day_in(cell) == _day_in(first.cell(time))


def _day_in(cell: Any) -> tuple[bool, bool]:
    day = read_when(spelt_out(cell)).day
    return bool(day), bool(day) and is_day(day)


def is_summary(row: Row) -> bool:
    labels = [cell for cell in row.cells if isinstance(cell, str) and not is_number(cell)]
    return not is_text(row) and any(TOTAL.is_in(c) or says.AVERAGE.is_all_of(c) for c in labels)


def in_corner(cells: Iterable[Any]) -> list[Any]:
    """A grid's title may stand where its header meets its labels."""
    return [cell for cell in cells if cell != "" and not heads_times(cell)]


def is_text(row: Row) -> bool:
    return not any(is_number(cell) or isinstance(cell, Unsaved) for cell in row.cells)
