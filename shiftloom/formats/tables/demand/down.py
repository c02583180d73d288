"""The blocks of a sheet whose times run down a column."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..day_cells import days_among
from ..grid import Row, Table, folded, require_size
from ..time_cells import is_time
from .axis import heads_times
from .block import Block
from .row_kinds import MOST_TITLE_ROWS, has_time, in_corner, is_summary, is_text

_MOST_HEADER_ROWS = 3


def side_by_side(table: Table, time: int) -> Iterator[tuple[Table, int]]:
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


def blocks_down(table: Table, time: int) -> Iterator[Block]:
    """A block runs from one header or label to the next."""
    above: list[Row] = []  # the rows since the last one with a time
    block = None
    for row in table.rows:
        if not has_time(row, time, block, above):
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


def _begins_block(above: list[Row], block: Block) -> bool:
    return any(is_text(row) and not is_summary(row) for row in above) or any(
        heads_times(row.cell(block.time)) for row in above
    )


def _opening(
    above: list[Row], time: int, last: Block | None
) -> tuple[list[Row], tuple[Any, ...], list[Row], list[Row]]:
    """Of the rows above a block: the last block's, the title, the header, and faulty data."""
    top, end = _header_among(above, time, last)
    first = top
    while first and (last is None or is_text(above[first - 1])):
        first -= 1
    labels = [row for row in above[end:] if is_text(row)] + above[first:top][::-1]
    title = [cell for row in labels[:MOST_TITLE_ROWS] for cell in row.filled()]
    corner = in_corner(row.cell(time) for row in above[top:end])
    header = above[top:end] or (last.header if last else [])
    faulty = [row for row in above[end:] if not is_text(row)]
    return above[:first], (*corner, *title), header, faulty


def _header_among(above: list[Row], time: int, last: Block | None) -> tuple[int, int]:
    """Where the header begins and ends: at a heading of the times, or else just above the data."""
    end = len(above)
    named = [n for n, row in enumerate(above) if heads_times(row.cell(time))]
    named = [n for n in named if len(above[n].filled()) > 1 or len(above) == n + 2]
    if named and not any(map(_is_header, above[named[-1] + _MOST_HEADER_ROWS :])):
        top = named[-1]
        end = next((n for n in range(top + 1, end) if not _is_header(above[n])), end)
    else:
        while end and not is_text(above[end - 1]) and above[end - 1].cell(time) != "":
            end -= 1
        top = end - (end > 0 and _heads_columns(above[end - 1], time, last))
    highest = max(end - _MOST_HEADER_ROWS, 0)
    while highest < top < end and _is_upper(above[top - 1], above[top:end], time):
        top -= 1
    return top, end


def _is_header(row: Row) -> bool:
    return is_text(row) and len(row.filled()) > 1 and not any(map(is_time, row.cells))


def _heads_columns(row: Row, time: int, last: Block | None) -> bool:
    """Below a block, a row of text may be a remark; a header has days, or a heading seen before."""
    if last is not None:
        known = {folded(cell) for other in last.header for cell in other.filled()}
        has_days = any(days_among(row.cells[time + 1 :]))
        if known.isdisjoint(map(folded, row.filled())) and not has_days:
            return False
    return len(row.filled()) > 1 or (len(row.cells) == time + 2 and row.cell(time) == "")


def _is_upper(row: Row, below: list[Row], time: int) -> bool:
    """Whether a row above the header is part of it, as days are above their activities."""
    labels = row.cells[time + 1 :]
    if len(set(days_among(labels)) - {""}) > 1:
        return True
    width = max(len(other.cells) for other in (row, *below))
    names = [tuple(folded(other.cell(n)) for other in below) for n in range(time + 1, width)]
    names = [name for name in names if any(name)]
    tells_apart = len(set(labels) - {""}) > 1 and len(set(names)) < len(names)
    is_merged_down = row.cell(time) == below[0].cell(time) != ""
    return tells_apart or is_merged_down
