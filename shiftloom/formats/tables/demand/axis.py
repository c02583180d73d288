"""Where the times of a sheet are: down a column, or across a row."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import Any

from ....model.clock import DAY
from ....model.errors import InputError
from ....model.limits import MOST_ACTIVITIES
from ..grid import Row
from ..number_cells import is_number
from ..time_cells import is_time, may_be_time, read_when, spelt_out
from . import vocabulary as says

# A table is looked for in this corner of its sheet.
_TOP_ROWS, _LEFT_COLUMNS = 100, 2 * MOST_ACTIVITIES
_SHORTEST_RUN = 4
_BARE = re.compile(r"[0-9]{1,4}|[0-9]{1,2}\.[0-9][0-9]")


def time_column(rows: list[Row]) -> int | None:
    """The column that times run down. Their own form counts for more than their heading."""
    top, ranks = rows[:_TOP_ROWS], {}
    for column in range(min(max(len(row.cells) for row in top), _LEFT_COLUMNS)):
        cells = [cell for row in top if (cell := row.cell(column)) != ""]
        if not any(map(may_be_time, cells)):
            continue
        headed, above = any(map(heads_times, cells)), _heading_in(top, column)
        if _only_numbers_rows(cells) or (not headed and _heads_durations(above)):
            continue
        # A time in a title, such as when it was printed, has no figures beside it.
        timed = [row for row in top if is_time(row.cell(column))]
        plain = sum(any(map(says.is_figure, row.cells)) for row in timed)
        if plain or headed or _counts_hours(cells):
            ranks[column] = (not says.END.is_in(above), min(plain, 2), headed)
    return max(ranks, key=ranks.__getitem__, default=None)


def _heading_in(rows: list[Row], column: int) -> str:
    """The last of the column's cells that is above its times, and is not a title."""
    cells = (row.cell(column) for row in rows if len(row.filled()) > 1)
    above = takewhile(lambda cell: not may_be_time(cell), cells)
    return next((str(cell) for cell in reversed([*above]) if cell != ""), "")


def time_row(rows: list[Row]) -> Row | None:
    """The first row that times run across, with figures under them."""
    top = rows[:_TOP_ROWS]
    for row, below in pairwise(top):
        if len(columns := [n for n, cell in enumerate(row.cells) if is_time(cell)]) > 1:
            if any(map(is_time, below.cells)):
                continue
            under = top[top.index(below) :][:3]
            if any(says.is_figure(other.cell(n)) for other in under for n in columns):
                return row
    if time_column(rows) is None:
        return next((row for row in top[:-1] if _counts_hours(row.filled())), None)
    return None


def heads_times(cell: Any) -> bool:
    if not isinstance(cell, str):
        return False
    return says.TIME.is_all_of(cell) or (says.END.is_in(cell) and says.TIME.is_in(cell))


def is_time_row(row: Row, first: Row) -> bool:
    """Whether a row heads columns with times, as the `first` one does."""
    if any(_heads_durations(cell) for cell in row.cells[:3] if isinstance(cell, str)):
        return False
    if any(map(is_time, first.cells)):
        return sum(map(is_time, row.cells)) > 1
    return [*filter(is_number, row.cells)] == [*filter(is_number, first.cells)]


def _heads_durations(text: str) -> bool:
    kinds = (says.HANDLE_TIME, says.HANDLING_PART, says.PHONE_MEASURE)
    return len(text) < 40 and any(kind.is_in(text) for kind in kinds)


def _only_numbers_rows(cells: Sequence[Any]) -> bool:
    """As 1, 2, 3 do under `period`."""
    numbers = [str(cell) for cell in cells if is_number(cell)]
    from_one = numbers[:2] in (["0", "1"], ["1", "2"]) and len(set(numbers)) != 24
    return from_one and any(map(says.NUMBERED.is_all_of, cells))


def _counts_hours(cells: Sequence[Any]) -> bool:
    """Whether bare numbers climb as the hours of a day do: 9, 10, 11; 900, 930; 9.00, 9.30."""
    numbers = [*dict.fromkeys(cell for cell in cells if _BARE.fullmatch(str(cell)))]
    are_dotted = all(isinstance(cell, str) and "." in cell for cell in numbers)
    if len(numbers) < (2 if are_dotted else _SHORTEST_RUN) or not all(map(may_be_time, numbers)):
        return False
    compact = any(re.fullmatch(r"\d{3,4}", str(cell)) for cell in numbers)
    try:
        times = [read_when(spelt_out(cell, compact)).start for cell in numbers]
    except InputError:
        return False
    steps = {(after - before) % DAY // 60 for before, after in pairwise(times)}
    counts_rows = str(numbers[0]) in ("0", "1") and len(numbers) < 24
    return len(steps) == 1 and steps <= {15, 30, 60} and not counts_rows
