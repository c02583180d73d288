"""The rows of a demand table, placed on one line of time."""

import datetime
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...model.clock import DAY, duration_text, time_text
from ...model.errors import InputError
from ..text.reading import Note
from .demand_layout import Layout, heading
from .grid import Row, folded
from .time_cells import WEEKDAYS, When, read_dates, read_when, weekday_of

# A gap between days is closed time if it is this long; a shorter one is a missing row.
_NIGHT_ACROSS_MIDNIGHT = 2 * 3600
_NIGHT = 6 * 3600
_CLOCK_CHANGE = " (every day has 24 hours here, even when the clocks change)"


@dataclass(frozen=True)
class RowTimes:
    """`moments` has each row's start, in seconds from the midnight that begins the first day."""

    moments: list[int]
    step: int
    date: datetime.date | None
    weekday: int | None
    dated: bool

    def label(self, moment: int) -> str:
        return _label(moment, self.date, self.weekday, self.dated)

    def hint(self, moment: int) -> str:
        """Names daylight saving where it may be why a time is missing or repeated."""
        return _CLOCK_CHANGE if self.dated and moment % DAY < 4 * 3600 else ""


def _label(moment: int, date: datetime.date | None, weekday: int | None, dated: bool) -> str:
    day, time = moment // DAY, time_text(moment % DAY)
    if date is not None:
        return f"{date + datetime.timedelta(days=day)} {time}"
    if weekday is not None:
        return f"{WEEKDAYS[(weekday + day) % 7].title()} {time}"
    return f"day {day + 1} {time}" if dated else time


def read_row_times(layout: Layout, date_order: str | None, note: Note) -> RowTimes:
    whens = [_when(layout, row) for row in layout.rows]
    if zone := next((when.zone for when in whens if when.zone), ""):
        note(f"Times were read as written; the time zone {zone.strip().upper()} was not applied.")
    cells = _day_cells(layout, whens)
    date = weekday = None
    if cells:
        days, date, weekday = _day_numbers(layout, cells, date_order)
        moments = [day * DAY + when.start for day, when in zip(days, whens, strict=True)]
    else:
        moments = _through_midnight([when.start for when in whens])
    row_times = RowTimes(moments, _step(layout, whens, moments), date, weekday, bool(cells))
    _require_regular(layout, row_times, note)
    return row_times


def _when(layout: Layout, row: Row) -> When:
    column = layout.time
    try:
        cell = row.cell(column)
        if heading(layout.header.cell(column)) == "hour" and re.fullmatch(r"\d\d?", str(cell)):
            cell = f"{cell}:00"
        when = read_when(cell)
        if layout.end is None:
            return when
        column = layout.end
        return when._replace(end=read_when(row.cell(column)).start)
    except InputError as error:
        raise InputError(error.cause, layout.place(row, column)) from None


def _day_cells(layout: Layout, whens: list[When]) -> list[Any]:
    """Each row's day, or none at all. An empty cell repeats the one above, as merged cells do."""
    cells: list[Any] = []
    for row, when in zip(layout.rows, whens, strict=True):
        above = cells[-1] if cells and layout.day is not None else ""
        own = when.day or row.cell(layout.day)
        cells.append(above if own == "" else own)
    if all(cell == "" for cell in cells):
        return []
    if "" in cells:
        raise InputError("the date is missing", f"row {layout.rows[cells.index('')].number}")
    return cells


def _day_numbers(
    layout: Layout, cells: list[Any], order: str | None
) -> tuple[list[int], datetime.date | None, int | None]:
    """Each row's day from 0, and the date or else the weekday of day 0."""
    distinct = list(dict.fromkeys(cells))
    numbers: dict[Any, int]
    if all(weekday_of(cell) is not None for cell in distinct):
        weekday = weekday_of(distinct[0]) or 0
        numbers = {cell: ((weekday_of(cell) or 0) - weekday) % 7 for cell in distinct}
        return [numbers[cell] for cell in cells], None, weekday
    date = None
    if all(re.fullmatch(r"(day )?\d{1,3}", folded(cell)) for cell in distinct):
        numbers = {cell: int(folded(cell).removeprefix("day")) for cell in distinct}
    else:
        dates = read_dates(zip((row.number for row in layout.rows), cells, strict=True), order)
        numbers = {cell: value.toordinal() for cell, value in dates.items()}
        date = min(dates.values())
    first = min(numbers.values())
    return [numbers[cell] - first for cell in cells], date, None


def _through_midnight(times: list[int]) -> list[int]:
    """Times without dates run into a second day if they pass midnight from one row to the next."""
    order = list(dict.fromkeys(times))
    falls = [(before, after) for before, after in pairwise(order) if after < before]
    if len(falls) != 1 or order[-1] > order[0]:
        return times
    before, after = falls[0]
    # Otherwise the rows are only out of order, and the wider gap is the one at midnight.
    if after + DAY - before > order[0] - order[-1]:
        return times
    return [time + DAY * (time < order[0]) for time in times]


def _step(layout: Layout, whens: list[When], moments: list[int]) -> int:
    gaps = Counter(after - before for before, after in pairwise(sorted(set(moments))))
    lengths = [None if when.end is None else _length(when) for when in whens]
    stated = Counter(length for length in lengths if length is not None)
    if not (counts := stated or gaps):
        cause = "one time does not tell how long it lasts; write a range, such as 09:00-17:00"
        raise InputError(cause, f"row {layout.rows[0].number}")
    step = min(counts, key=lambda length: (-counts[length], length))
    for row, length in zip(layout.rows, lengths, strict=True):
        if length not in (None, step):
            cause = f"lasts {duration_text(length or 0)}, but other rows last {duration_text(step)}"
            raise InputError(cause, f"row {row.number}")
    return step


def _length(when: When) -> int:
    """An end such as 09:14 or 09:14:59 is the last moment inside the interval."""
    length = ((when.end or 0) - when.start) % DAY or DAY
    return length + (1 if length % 60 == 59 else 60 if length % 300 == 240 else 0)


def _require_regular(layout: Layout, row_times: RowTimes, note: Note) -> None:
    numbers = {m: row.number for m, row in zip(row_times.moments, layout.rows, strict=True)}
    step, closed = row_times.step, []
    for before, after in pairwise(sorted(numbers)):
        due, place = before + step, f"row {numbers[after]}"
        if (after - before) % step:
            raise InputError(
                f"{row_times.label(after)} is out of step: rows are {duration_text(step)} apart, "
                f"and the one before it is {row_times.label(before)}",
                place,
            )
        night = _NIGHT if before // DAY == after // DAY else _NIGHT_ACROSS_MIDNIGHT
        if row_times.dated and after - due >= max(night, step + 1):
            closed.append((due, after))
        elif after > due:
            cause = f"there is no row for {row_times.label(due)}{row_times.hint(due)}"
            raise InputError(f"{cause}; add it, with 0 if no one is needed", place)
    last = max(numbers)
    if not row_times.dated and last + step - min(numbers) > DAY:
        raise InputError(
            "the times cover more than a day; each must be the start of its interval, "
            "and several days need a column of dates",
            f"row {numbers[last]}",
        )
    # Each pattern of closed time is named once, so that a lost first or last row stands out.
    patterns = {(low % DAY, high - low): (low, high) for low, high in reversed(closed)}
    if spans := [" to ".join(map(row_times.label, span)) for span in sorted(patterns.values())]:
        more = ", and others" if len(closed) > len(spans[:7]) else ""
        note(f"Times with no rows are closed: {'; '.join(spans[:7])}{more}.")
