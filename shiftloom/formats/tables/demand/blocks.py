"""The grids on a sheet, without the titles, subtotals and footnotes round them."""

from ....model.errors import InputError
from ...text.reading import Note
from ..grid import Table, require_size
from .across import blocks_across
from .axis import heads_times, time_column, time_row
from .block import Block
from .clutter import without_clutter
from .down import blocks_down, side_by_side


def holds_demand(table: Table) -> bool:
    return time_row(table.rows) is not None or time_column(table.rows) is not None


def find_blocks(table: Table, note: Note) -> list[Block]:
    if (first := time_row(table.rows)) is not None:
        found = list(blocks_across(table, first))
    elif (time := time_column(table.rows)) is not None:
        found = [block for part in side_by_side(table, time) for block in blocks_down(*part)]
    else:
        found = []
    blocks = [block for block in without_clutter(found, note) if block.rows]
    if not blocks:
        for row in table.rows[-1:] if any(map(heads_times, table.rows[-1].cells)) else ():
            raise InputError("there are no rows below the header", f"row {row.number}")
        raise InputError(
            "is not a demand table: no row or column holds times of day. It needs a header such "
            "as 'time,till,floor', then rows such as '09:00,2,1'"
        )
    require_size(0, sum(len(block.rows) * block.width for block in blocks))
    return blocks
