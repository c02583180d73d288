"""The blocks of a sheet whose times run across a row, turned so that they run down."""

import re
from collections.abc import Iterator
from typing import Any

from ..day_cells import days_among
from ..grid import Row, Table, require_size
from ..number_cells import is_number
from ..time_cells import may_be_time
from ..words import TOTAL
from . import vocabulary as says
from .axis import is_time_row
from .block import Block
from .row_kinds import MOST_TITLE_ROWS, in_corner, is_text


def blocks_across(table: Table, first: Row) -> Iterator[Block]:
    """A block runs from one row of times, or label, to the next."""
    left = next(n for n, cell in enumerate(first.cells) if may_be_time(cell))
    axis: list[Row] = []
    body: list[Row] = []
    labels: list[Row] = []
    title: tuple[Any, ...] = ()
    for row, before in zip(table.rows, [None, *table.rows], strict=False):
        is_axis = row.number >= first.number - 1 and is_time_row(row, first)
        has_cells = any(cell != "" for cell in row.cells[left:])
        is_data = bool(axis) and has_cells and not is_axis and not _has_days(row, left)
        if body and not is_data:
            yield _turned(table, title, axis, body, left)
            body = []
        if is_axis and axis and before is axis[-1]:
            axis = [*axis, row]
        elif is_axis:
            days = [labels.pop()] if labels and _has_days(labels[-1], left) else []
            axis = [*days, row]
        elif is_data:
            if not body:
                title = tuple(cell for other in labels[::-1] for cell in other.filled())
                labels = []
            body.append(row)
        else:
            labels = [*labels[1 - MOST_TITLE_ROWS :], row]
    if body:
        yield _turned(table, title, axis, body, left)


def _has_days(row: Row, left: int) -> bool:
    return is_text(row) and any(days_among(row.cells[left:]))


def _turned(
    table: Table, title: tuple[Any, ...], axis: list[Row], body: list[Row], left: int
) -> Block:
    lines = [*axis, *body]
    width = max(len(row.cells) for row in lines)
    require_size(0, width * len(lines))
    rows = [Row(n + 1, tuple(row.cell(n) for row in lines)) for n in range(width)]
    time = int(_has_days(axis[0], left))
    header, labels = [], rows[:left] or [row for row in rows[-1:] if is_text(row)]
    for row in labels:
        corner, names = row.cell(time), row.cells[len(axis) :]
        if says.DAY.is_all_of(corner):
            names = tuple(f"day {n}" if re.fullmatch(r"\d{1,3}", str(n)) else n for n in names)
        is_remark = says.REMARK.is_all_of(corner) and (
            len(labels) > 1 or any(map(is_number, names))
        )
        if any(names) and not TOTAL.is_in(corner) and not is_remark:
            corners = (cell if says.END.is_in(cell) else "" for cell in row.cells[: len(axis)])
            header.append(Row(row.number, (*corners, *names)))
    title = (*in_corner(axis[time].cells[:left]), *title)
    data = [row for row in rows[left:] if row.filled() and row not in labels]
    return Block(table, title, header, data, time, tuple(row.number for row in lines))
