"""Subtotals and remarks among the rows of a block."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...text.reading import Note
from ..grid import Row, listed, quoted
from ..number_cells import is_number, rough_value
from ..time_cells import is_time, may_be_time
from .block import Block
from .row_kinds import has_time, is_summary, is_text


def without_clutter(blocks: list[Block], note: Note) -> Iterator[Block]:
    """Rows with figures and no readable time stay, to be named as faults, unless they sum up."""
    totals: list[str] = []
    remarks: list[str] = []
    for block in blocks:
        last = max(n for n, row in enumerate(block.rows) if may_be_time(row.cell(block.time)))
        rows: list[Row] = []
        sums, summed = defaultdict[int, float](float), 0  # since the last subtotal
        for n, row in enumerate(block.rows):
            cell = row.cell(block.time)
            if may_be_time(cell) and (not is_text(row) or has_time(row, block.time, block, [])):
                rows.append(row)
                continue
            for column, figure in (
                pair for other in rows[summed:] for pair in enumerate(other.cells)
            ):
                sums[column] += rough_value(figure)
            summed = len(rows)
            if is_summary(row) or (len(rows) > 1 and _adds_up(row, block.time, sums)):
                totals.append(block.where(row))
                sums.clear()
            elif is_text(row) or (n > last and _is_word(cell)):
                remarks.append(f"{block.where(row)} ({quoted(row.filled()[:1])})")
            else:
                rows.append(row)
        yield replace(block, rows=rows)
    if totals:
        note(f"Totals were left out: {listed(totals)}.")
    if remarks:
        note(f"Remarks with no time were left out: {listed(remarks, 3)}.")


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]{3}", cell)) and not is_time(cell)


def _adds_up(row: Row, time: int, sums: dict[int, float]) -> bool:
    """Whether a row with no time is the sum of those above it, whatever it is called."""
    columns = [n for n, cell in enumerate(row.cells) if n > time and is_number(cell)]
    # Under an empty time, a label is that of another activity at the time above.
    is_labelled = row.cell(time) == "" and not all(map(is_number, row.filled()))
    if not columns or is_labelled or re.search(r"\d", str(row.cell(time))):
        return False
    return all(math.isclose(rough_value(row.cell(n)), sums[n], rel_tol=0.01) for n in columns)
