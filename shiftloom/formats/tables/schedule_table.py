"""A schedule from an exported table, perhaps edited by hand since."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...model.clock import DAY, duration_text, time_text
from ...model.errors import InputError, suggestion
from ...model.frozen import at
from ...model.problem import Problem, clock_of
from ...model.schedule import Schedule, Segment, Shift
from ..exports.schedule_export import GUARDED_STARTS, SHIFTS_SHEET
from ..table_options import TableOptions
from ..text.reading import Source, ignore
from .day_cells import read_dates
from .grid import Row, Table, folded, require_saved
from .listing import header_place, rows_under
from .sources.book import only_sheet, read_sheets
from .time_cells import read_when

_REQUIRED = ("shift", "start", "end", "activity")
_OPTIONAL = ("employee", "type", "date", "day", "end date", "end day")


def read_schedule_table(
    source: Source | bytes, problem: Problem, options: TableOptions
) -> Schedule:
    tables = read_sheets(source, options.encoding, ignore, fits=_holds_shifts, usual=SHIFTS_SHEET)
    sheet = _Sheet(only_sheet(tables, f"name one {SHIFTS_SHEET!r}"), problem, options)
    groups: dict[str, list[Row]] = {}
    label = ""
    for row in sheet.rows:
        # An empty cell continues the shift above, as merged cells do.
        if not (label := folded(sheet.cell(row, "shift")) or label):
            raise InputError("the shift's number is missing", f"row {row.number}")
        groups.setdefault(label, []).append(row)
    return tuple(sheet.shift(rows) for rows in groups.values())


class _Sheet:
    def __init__(self, table: Table, problem: Problem, options: TableOptions) -> None:
        self._problem, self._clock, self._table = problem, clock_of(problem), table
        self._columns, self.rows = _columns_and_rows(table)
        self._dates = self._read_dates(options.date_order)
        pauses = [pause for rules in problem.shift_types for pause in rules.pauses]
        self._spellings = {
            "activity": _spellings((*problem.activities, *pauses, *problem.tasks)),
            "type": _spellings(problem.shift_types),
            "employee": _spellings(problem.employees),
        }

    def cell(self, row: Row, heading: str) -> Any:
        with at(_place(row, heading)):
            require_saved(cell := row.cell(self._columns.get(heading)))
        return self._table.dated(cell) if heading.endswith("date") else cell

    def shift(self, rows: list[Row]) -> Shift:
        segments = [self._segment(row) for row in rows]
        if self._clock.cyclic:
            segments = _unwrapped(segments, self._clock.periods)
        segments.sort(key=lambda part: part.start)
        return Shift(tuple(segments), self._shared(rows, "type"), self._shared(rows, "employee"))

    def _name(self, row: Row, heading: str) -> str:
        name = str(self.cell(row, heading))
        if self._table.delimiter and name.startswith("'") and name[1:].startswith(GUARDED_STARTS):
            name = name[1:]
        known = self._spellings[heading].get(folded(name), set())
        return next(iter(known)) if len(known) == 1 else name

    def _shared(self, rows: list[Row], heading: str) -> str | None:
        found = None
        for row in rows:
            name = self._name(row, heading)
            if name and found not in (None, name):
                cause = f"the {heading} is {name!r}, but {found!r} in another row of this shift"
                raise InputError(cause, f"row {row.number}")
            found = name or found
        return found

    def _segment(self, row: Row) -> Segment:
        if not (activity := self._name(row, "activity")):
            raise InputError("the activity is missing", f"row {row.number}")
        start_time, end_time = self._time(row, "start"), self._time(row, "end")
        day, end_day = self._day(row, ""), self._day(row, "end ")
        span = self._clock.periods * self._clock.seconds
        if day is not None:
            start = day * DAY + start_time - self._clock.origin
        elif span > DAY:
            cause = "the date or day is missing, and the problem has several"
            raise InputError(cause, f"row {row.number}")
        elif (start := (start_time - self._clock.origin) % DAY) > (span + DAY) / 2:
            start -= DAY  # nearer to the horizon's start than to its end
        length = (end_time - start_time) % DAY
        if day is not None and end_day is not None:
            length = (end_day - day) * DAY + end_time - start_time
        elif end_time - start_time == DAY:
            length = DAY
        if length <= 0:
            raise InputError("the end is not after the start", f"row {row.number}")
        for heading, seconds in (("start", start), ("end", start + length)):
            if seconds % self._clock.seconds:
                raise InputError(
                    f"{time_text((self._clock.origin + seconds) % DAY)} falls inside a period; "
                    f"they last {duration_text(self._clock.seconds)} "
                    f"from {time_text(self._clock.origin)}",
                    _place(row, heading),
                )
        return Segment(
            activity, start // self._clock.seconds, (start + length) // self._clock.seconds
        )

    def _time(self, row: Row, heading: str) -> int:
        cell = self.cell(row, heading)
        with at(_place(row, heading)):
            if (when := read_when(cell)).end is not None or when.day:
                raise InputError("must be one time of day, with no date")
        return when.start

    def _day(self, row: Row, prefix: str) -> int | None:
        """Days after the problem's first."""
        if (date := self.cell(row, f"{prefix}date")) != "" and self._problem.date:
            return (self._dates[date] - self._problem.date).days
        if (day := self.cell(row, f"{prefix}day")) == "":
            return None
        if not re.fullmatch(r"\d{1,6}", str(day)):
            cause = f"{str(day)!r:.60} is not a day's number; the first is 1"
            raise InputError(cause, _place(row, f"{prefix}day"))
        return int(day) - 1

    def _read_dates(self, order: str | None) -> dict[Any, datetime.date]:
        cells = [
            (f"row {row.number}", cell)
            for row in self.rows
            for heading in ("date", "end date")
            if (cell := self.cell(row, heading)) != ""
        ]
        if not cells:
            return {}
        if (first := self._problem.date) is None:
            raise InputError("gives a date, but the problem has none", cells[0][0])
        days = (self._clock.origin + self._clock.periods * self._clock.seconds) // DAY
        return read_dates(cells, order, (first, first + datetime.timedelta(days=days)))


def _place(row: Row, heading: str) -> str:
    return f"row {row.number}, column {heading!r}"


def _header(table: Table) -> Row:
    return table.rows[header_place(table, _required, _REQUIRED)]


def _required(cell: Any) -> str | None:
    return folded(cell) if folded(cell) in _REQUIRED else None


def _holds_shifts(table: Table) -> bool:
    return {*map(folded, _header(table).cells)} >= {*_REQUIRED}


def _columns_and_rows(table: Table) -> tuple[dict[str, int], list[Row]]:
    header = _header(table)
    headings, place = [folded(cell) for cell in header.cells], f"row {header.number}"
    for heading in (*_REQUIRED, *_OPTIONAL):
        if headings.count(heading) > 1:
            raise InputError(f"the column {heading!r} is there twice", place)
        if heading in _REQUIRED and heading not in headings:
            cause = f"there is no column {heading!r}; a schedule needs {', '.join(_REQUIRED)}"
            raise InputError(cause, place)
    absent = [heading for heading in ("employee", "type", "date") if heading not in headings]
    for heading in set(headings) - {*_REQUIRED, *_OPTIONAL}:
        # Other columns are the planner's own, unless one looks like a slip for one of ours.
        if (hint := suggestion(heading, absent)).startswith("did") and heading[:1] in "etd":
            raise InputError(f"the column {heading!r} is unknown; {hint}", place)
    return {heading: n for n, heading in enumerate(headings)}, rows_under(table, [header], ignore)


def _spellings(items: Iterable[Any]) -> dict[str, set[str]]:
    names: dict[str, set[str]] = {}
    for item in items:
        names.setdefault(folded(item.name), set()).add(item.name)
    return names


def _unwrapped(segments: list[Segment], periods: int) -> list[Segment]:
    """A cyclic shift begins after its longest gap; its later segments count on past the end."""
    if not all(0 <= part.start < periods for part in segments):
        return segments
    order = sorted(segments, key=lambda part: part.start)
    ends = [order[-1].end - periods, *(part.end for part in order[:-1])]
    gaps = {part: part.start - end for part, end in zip(order, ends, strict=True)}
    first = max(segments, key=gaps.__getitem__).start
    return [
        replace(part, start=part.start + periods, end=part.end + periods)
        if part.start < first
        else part
        for part in segments
    ]
