"""The grids on a sheet, without the titles, subtotals and footnotes round them."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ....model.errors import InputError
from ...text.reading import Note
from ..day_cells import days_among, is_day
from ..grid import Row, Table, Unsaved, folded, listed, quoted, require_size
from ..number_cells import is_number, rough_value
from ..time_cells import is_time, may_be_time, read_when, spelt_out
from ..words import TOTAL
from . import vocabulary as says
from .axis import heads_times, is_time_row, time_column, time_row
from .block import Block

_MOST_HEADER_ROWS = 3
_MOST_TITLE_ROWS = 5


def holds_demand(table: Table) -> bool:
    return time_row(table.rows) is not None or time_column(table.rows) is not None


def find_blocks(table: Table, note: Note) -> list[Block]:
    if (first := time_row(table.rows)) is not None:
        found = list(_across(table, first))
    elif (time := time_column(table.rows)) is not None:
        found = [block for part in _side_by_side(table, time) for block in _down(*part)]
    else:
        found = []
    blocks = [block for block in _without_clutter(found, note) if block.rows]
    if not blocks:
        for row in table.rows[-1:] if any(map(heads_times, table.rows[-1].cells)) else ():
            raise InputError("there are no rows below the header", f"row {row.number}")
        raise InputError(
            "is not a demand table: no row or column holds times of day. It needs a header such "
            "as 'time,till,floor', then rows such as '09:00,2,1'"
        )
    require_size(0, sum(len(block.rows) * block.width for block in blocks))
    return blocks


def _side_by_side(table: Table, time: int) -> Iterator[tuple[Table, int]]:
    """A part of the sheet for each time that the heading of the times is repeated."""
    header = next((row for row in table.rows[:100] if heads_times(row.cell(time))), Row(0, ()))
    columns = [n for n, cell in enumerate(header.cells) if cell == header.cell(time)]
    if len(columns) < 2:
        yield table, time
        return
    require_size(0, len(columns) * len(header.cells) * len(table.rows) // 2)
    lead = columns[0] - header.cells.index(header.filled()[0])
    edges = [0, *(column - lead for column in columns[1:]), len(header.cells) + 1]
    for column, low, high in zip(columns, edges, edges[1:], strict=False):
        rows = [Row(row.number, ("",) * low + row.cells[low:high]) for row in table.rows]
        yield replace(table, rows=[row for row in rows if row.filled()]), column


def _down(table: Table, time: int) -> Iterator[Block]:
    """A block runs from one header or label to the next."""
    above: list[Row] = []  # the rows since the last one with a time
    block = None
    for row in table.rows:
        if not _has_time(row, time, block, above):
            above.append(row)
            continue
        if block is None or _begins_block(above, block):
            before, title, header, faulty = _opening(above, time, block)
            if block is not None:
                block.rows.extend(before)
                yield block
            block, above = Block(table, title, header, [], time), faulty
        block.rows.extend([*above, row])
        above = []
    if block is not None:
        block.rows.extend(above)
        yield block


def _has_time(row: Row, time: int, block: Block | None, above: list[Row]) -> bool:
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


def _begins_block(above: list[Row], block: Block) -> bool:
    return any(_is_text(row) and not _is_summary(row) for row in above) or any(
        heads_times(row.cell(block.time)) for row in above
    )


def _opening(
    above: list[Row], time: int, last: Block | None
) -> tuple[list[Row], tuple[Any, ...], list[Row], list[Row]]:
    """Of the rows above a block: the last block's, the title, the header, and faulty data."""
    end = len(above)
    named = [n for n, row in enumerate(above) if heads_times(row.cell(time))]
    named = [n for n in named if len(above[n].filled()) > 1 or len(above) == n + 2]
    if named and not any(map(_is_header, above[named[-1] + _MOST_HEADER_ROWS :])):
        top = named[-1]
        end = next((n for n in range(top + 1, end) if not _is_header(above[n])), end)
    else:
        while end and not _is_text(above[end - 1]) and above[end - 1].cell(time) != "":
            end -= 1
        top = end - (end > 0 and _heads_columns(above[end - 1], time))
    while 0 < top < end < top + _MOST_HEADER_ROWS and _is_upper(
        above[top - 1], above[top:end], time
    ):
        top -= 1
    first = top
    while first and (last is None or _is_text(above[first - 1])):
        first -= 1
    labels = [row for row in above[end:] if _is_text(row)] + above[first:top][::-1]
    title = tuple(cell for row in labels[:_MOST_TITLE_ROWS] for cell in row.filled())
    header = above[top:end] or (last.header if last else [])
    title = (*_in_corner(row.cell(time) for row in above[top:end]), *title)
    return above[:first], title, header, [row for row in above[end:] if not _is_text(row)]


def _in_corner(cells: Iterable[Any]) -> list[Any]:
    """A grid's title may stand where its header meets its labels."""
    return [cell for cell in cells if cell != "" and not heads_times(cell)]


def _is_text(row: Row) -> bool:
    return not any(is_number(cell) or isinstance(cell, Unsaved) for cell in row.cells)


def _is_header(row: Row) -> bool:
    return _is_text(row) and len(row.filled()) > 1


def _heads_columns(row: Row, time: int) -> bool:
    return len(row.filled()) > 1 or (len(row.cells) == time + 2 and row.cell(time) == "")


def _is_upper(row: Row, below: list[Row], time: int) -> bool:
    """Whether a row above the header is part of it, as days are above their activities."""
    labels = row.cells[time + 1 :]
    if len(set(days_among(labels)) - {""}) > 1:
        return True
    width = max(len(other.cells) for other in (row, *below))
    names = [tuple(folded(other.cell(n)) for other in below) for n in range(time + 1, width)]
    names = [name for name in names if any(name)]
    return (len(set(labels) - {""}) > 1 and len(set(names)) < len(names)) or row.cell(
        time
    ) == below[0].cell(time) != ""


def _across(table: Table, first: Row) -> Iterator[Block]:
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
            labels = [*labels[1 - _MOST_TITLE_ROWS :], row]
    if body:
        yield _turned(table, title, axis, body, left)


def _has_days(row: Row, left: int) -> bool:
    return _is_text(row) and any(days_among(row.cells[left:]))


def _turned(
    table: Table, title: tuple[Any, ...], axis: list[Row], body: list[Row], left: int
) -> Block:
    lines = [*axis, *body]
    width = max(len(row.cells) for row in lines)
    require_size(0, width * len(lines))
    rows = [Row(n + 1, tuple(row.cell(n) for row in lines)) for n in range(width)]
    time = int(_has_days(axis[0], left))
    header = []
    for row in rows[:left]:
        corner, names = row.cell(time), row.cells[len(axis) :]
        if says.DAY.is_all_of(corner):
            names = tuple(f"day {n}" if re.fullmatch(r"\d{1,3}", str(n)) else n for n in names)
        is_remark = says.REMARK.is_all_of(corner) and (left > 1 or any(map(is_number, names)))
        if any(names) and not TOTAL.is_in(corner) and not is_remark:
            corners = (cell if says.END.is_in(cell) else "" for cell in row.cells[: len(axis)])
            header.append(Row(row.number, (*corners, *names)))
    title = (*_in_corner(axis[time].cells[:left]), *title)
    data = [row for row in rows[left:] if row.filled()]
    return Block(table, title, header, data, time, tuple(row.number for row in lines))


def _without_clutter(blocks: list[Block], note: Note) -> Iterator[Block]:
    """Rows with figures and no readable time stay, to be named as faults, unless they sum up."""
    totals: list[str] = []
    remarks: list[str] = []
    for block in blocks:
        last = max(n for n, row in enumerate(block.rows) if may_be_time(row.cell(block.time)))
        rows: list[Row] = []
        since = 0  # the first row after the last subtotal
        for n, row in enumerate(block.rows):
            cell = row.cell(block.time)
            if may_be_time(cell) and (not _is_text(row) or _has_time(row, block.time, block, [])):
                rows.append(row)
            elif _is_summary(row) or _adds_up(row, block.time, rows[since:]):
                totals.append(block.where(row))
                since = len(rows)
            elif _is_text(row) or (n > last and _is_word(cell)):
                remarks.append(f"{block.where(row)} ({quoted(row.filled()[:1])})")
            else:
                rows.append(row)
        yield replace(block, rows=rows)
    if totals:
        note(f"Totals were left out: {listed(totals)}.")
    if remarks:
        note(f"Remarks with no time were left out: {listed(remarks, 3)}.")


def _is_summary(row: Row) -> bool:
    labels = [cell for cell in row.cells if isinstance(cell, str) and not is_number(cell)]
    return not _is_text(row) and any(TOTAL.is_in(c) or says.AVERAGE.is_all_of(c) for c in labels)


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]{3}", cell)) and not is_time(cell)


def _adds_up(row: Row, time: int, rows: list[Row]) -> bool:
    """Whether a row with no time is the sum of those above it, whatever it is called."""
    columns = [n for n, cell in enumerate(row.cells) if n > time and is_number(cell)]
    if len(rows) < 2 or not columns or re.search(r"\d", str(row.cell(time))):
        return False
    return all(
        math.isclose(
            rough_value(row.cell(n)), sum(rough_value(r.cell(n)) for r in rows), rel_tol=0.01
        )
        for n in columns
    )
