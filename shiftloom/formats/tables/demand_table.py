"""A planner's table as the people needed on each activity in each of its intervals."""

import datetime
import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...model.clock import duration_seconds
from ...model.cover import Counts
from ...model.errors import InputError
from ...model.limits import MOST_ACTIVITIES, MOST_CELLS, MOST_STAFF
from ..table_options import TableOptions
from ..text.reading import Note
from .demand_layout import Layout, find_layout
from .demand_times import RowTimes, read_row_times
from .grid import Row, Table, folded
from .number_cells import decimal_mark, is_number, read_amount

# A formula's 3.0000000000000004 means 3.
_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Demand:
    """`people` has a row for each of `names` and a column for each of `starts`, in order."""

    names: list[str]
    starts: list[int]
    people: Counts
    row_times: RowTimes


def read_demand(table: Table, options: TableOptions, note: Note) -> Demand:
    layout = find_layout(table, options.service_level is not None, note)
    row_times = read_row_times(layout, options.date_order, note)
    names, owners = _activities(layout)
    starts = sorted(set(row_times.moments))
    if len(names) > MOST_ACTIVITIES or len(names) * len(starts) > MOST_CELLS:
        raise InputError(
            f"has {len(names):,} activities at {len(starts):,} times; the limits are "
            f"{MOST_ACTIVITIES} activities and {MOST_CELLS:,} pairs of activity and time"
        )
    slots = {start: slot for slot, start in enumerate(starts)}
    cells = [
        (owner, slots[moment]) for owner, moment in zip(owners, row_times.moments, strict=True)
    ]
    _require_each_once(layout, row_times, names, starts, cells)
    amounts = np.array(_amounts(layout, table.delimiter, row_times.step, options))
    whole = np.ceil(amounts - _NOISE).astype(np.int64)
    if len(rounded := np.argwhere(whole - amounts > _NOISE)):
        row, column = rounded[0]
        note(
            f"Fractional demand was rounded up in {len(rounded):,} of {amounts.size:,} cells, "
            f"first in row {layout.rows[row].number}: "
            f"{amounts[row, column]:g} to {whole[row, column]}."
        )
    people = np.zeros((len(names), len(starts)), dtype=np.int64)
    activity, slot = np.array(cells).T
    people[activity[:, None] + np.arange(len(layout.amounts)), slot[:, None]] = whole
    return Demand(names, starts, people, row_times)


def _activities(layout: Layout) -> tuple[list[str], list[int]]:
    """The names, and for each row the first activity that it has an amount for."""
    if layout.activity is None:
        return [_name(layout.header.cell(n)) for n in layout.amounts], [0] * len(layout.rows)
    names: list[str] = []
    numbers: dict[str, int] = {}
    owners = []
    for row in layout.rows:
        if (cell := row.cell(layout.activity)) == "":
            raise InputError("the activity is missing", layout.place(row, layout.activity))
        owners.append(numbers.setdefault(folded(cell), len(numbers)))
        if len(numbers) > len(names):
            names.append(_name(cell))
    return names, owners


def _name(cell: Any) -> str:
    return " ".join(unicodedata.normalize("NFC", str(cell)).split())


def _require_each_once(
    layout: Layout,
    row_times: RowTimes,
    names: list[str],
    starts: list[int],
    cells: list[tuple[int, int]],
) -> None:
    long = layout.activity is not None
    seen = np.zeros((len(names) if long else 1, len(starts)), dtype=np.int64)
    for row, (owner, slot) in zip(layout.rows, cells, strict=True):
        if seen[owner, slot]:
            what = f"{names[owner]} at " * long + row_times.label(starts[slot])
            cause = f"{what} is repeated from row {seen[owner, slot]}{row_times.hint(starts[slot])}"
            raise InputError(cause, f"row {row.number}")
        seen[owner, slot] = row.number
    if not seen.all():
        # The rarest activity is the likeliest to be a misspelling.
        owner = int(np.count_nonzero(seen, axis=1).argmin())
        missing = row_times.label(starts[int(seen[owner].argmin())])
        raise InputError(
            f"{names[owner]!r} is named here but has no row for {missing}; "
            "add one, with 0 if no one is needed",
            f"row {seen[owner][seen[owner] > 0].min()}",
        )


def _amounts(
    layout: Layout, delimiter: str | None, step: int, options: TableOptions
) -> list[list[float]]:
    """The people that each row asks for, not yet rounded."""
    numeric = [*layout.amounts, *([] if layout.handle_time is None else [layout.handle_time])]
    distinct = {row.cell(column) for row in layout.rows for column in numeric}
    mark = options.decimal or decimal_mark(distinct, delimiter)
    from_text = cache(lambda cell: read_amount(cell, mark))

    def people(row: Row, column: int) -> float:
        place = column
        try:
            cell = row.cell(column)
            amount = from_text(cell) if isinstance(cell, str) else read_amount(cell, mark)
            if options.service_level is not None and amount:
                place = column if layout.handle_time is None else layout.handle_time
                handling = _handling_seconds(row.cell(layout.handle_time), mark, options)
                amount = _agents(amount * handling / step, handling, options)
            if amount > MOST_STAFF:
                raise InputError(f"needs more than the limit of {MOST_STAFF:,} people")
            return amount
        except InputError as error:
            raise InputError(error.cause, layout.place(row, place)) from None

    return [[people(row, column) for column in layout.amounts] for row in layout.rows]


def _handling_seconds(cell: Any, mark: str | None, options: TableOptions) -> float:
    seconds: float
    if cell == "":
        if options.handle_time is None:
            raise InputError("calls need a handling time: --handle-time, or a 'handle time' column")
        seconds = duration_seconds(options.handle_time)
    elif is_number(cell):
        # No call takes under ten seconds, so such a number was meant as minutes or days.
        if (seconds := read_amount(cell, mark)) < 10:
            raise InputError(f"{cell} would be seconds; give it a unit, as in '{cell}min'")
    elif isinstance(cell, datetime.timedelta):
        seconds = cell.total_seconds()
    elif parts := re.fullmatch(r"0?0:([0-5]\d):([0-5]\d)(\.\d+)?", str(cell)):
        seconds = int(parts[1]) * 60 + int(parts[2])
    else:
        seconds = duration_seconds(str(cell))
    if seconds <= 0:
        raise InputError("the handling time must be above 0")
    return seconds


def _agents(load: float, handling: float, options: TableOptions) -> float:
    from ...queueing.erlang import agents_needed

    if load > MOST_STAFF:
        return load
    patience = duration_seconds(options.answer_within) / handling
    agents = agents_needed(load, patience, options.service_level)
    return math.ceil(agents / (1 - (options.shrinkage or 0)) - _NOISE)
