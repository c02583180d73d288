"""Which row of a demand table is its header, and what each column holds."""

import datetime
import re
from dataclasses import dataclass

from ...model.errors import InputError
from ...model.limits import MOST_ACTIVITIES
from ..text.reading import Note
from .grid import Row, Table, folded
from .number_cells import is_number
from .time_cells import date_readings, is_time, weekday_of

_HEADINGS = {
    "time": "time|start|start time|from|interval|interval start|period|slot|time slot|hour"
    "|timestamp|datetime|date time|time of day|zeit|uhrzeit|heure|hora|ora|tijd",
    "end": "end|end time|to|until|interval end|interval ending|hour ending",
    "day": "date|day|weekday|day of week|datum|fecha|jour",
    "activity": "activity|role|queue|skill|department|job|position",
    "handle_time": "handle time|handling time|aht|average handle time|average handling time",
    "remark": "note|notes|comment|comments|remark|remarks|#|id|index|row|week|month|year",
    "total": "total|totals|sum|grand total",
}
_ROLES = {word: role for role, words in _HEADINGS.items() for word in words.split("|")}
_AMOUNTS = ("demand", "staff", "people", "required", "headcount", "agents")
_CALLS = ("calls", "volume", "call volume", "calls offered", "contacts")
_SAMPLE = 60


@dataclass(frozen=True)
class Layout:
    """Column numbers. `amounts` has one for each activity or, beside `activity`, just one."""

    header: Row
    rows: list[Row]
    time: int
    end: int | None
    day: int | None
    activity: int | None
    handle_time: int | None
    amounts: list[int]

    def place(self, row: Row, column: int) -> str:
        heading = self.header.cell(column)
        return f"row {row.number}, column {str(heading) or column + 1!r}"


def heading(cell: object) -> str:
    """A heading without its case, its punctuation or a unit in brackets."""
    return " ".join(re.sub(r"\(.*?\)|[_/:-]", " ", folded(cell)[:200]).split())


def find_layout(table: Table, of_calls: bool, note: Note) -> Layout:
    top = _header_index(table.rows)
    header, rows = table.rows[top], table.rows[top + 1 :]
    place = f"row {header.number}"
    if rows and _role(rows[-1].cells[0] or rows[-1].cells[:2][-1]) == "total":
        note(f"Row {rows.pop().number} holds totals, and was left out.")
    if not rows:
        raise InputError("there are no rows below the header", place)
    if len(header.cells) > MOST_ACTIVITIES + len(_HEADINGS):
        raise InputError(f"has more than the limit of {MOST_ACTIVITIES} activities", place)
    columns = _columns_by_role(header, rows)
    time, amounts = _only(columns, "time", header), columns.get("amount", [])
    if time is None:
        raise InputError("no column gives the start of each interval; head one 'time'", place)
    _require_headings(header, rows, time)
    activity = _only(columns, "activity", header)
    if activity is None and len(amounts) == 2 and _holds_names(rows, amounts[0]):
        activity = amounts.pop(0)
    if not amounts:
        amounts = columns.pop("total", [])
    for column in (*columns.get("total", ()), *columns.get("remark", ())):
        note(f"The column {header.cell(column)!r} was left out.")
    if activity is not None and len(amounts) > 1:
        amounts = _amount_of_long_rows(header, amounts, of_calls, note)
    if not amounts:
        raise InputError("no column holds demand", place)
    if activity is None and amounts[0] < time:
        note(f"The column {header.cell(amounts[0])!r} was read as an activity.")
    handle_time = _only(columns, "handle_time", header)
    _check_amounts(header, amounts, of_calls, activity is not None, handle_time, note)
    # A date says more than the weekday beside it.
    days = sorted(columns.get("day", ()), key=lambda day: not date_readings(rows[0].cell(day)))
    end, day = _only(columns, "end", header), days[0] if days else None
    return Layout(header, rows, time, end, day, activity, handle_time, amounts)


def _role(cell: object) -> str | None:
    return _ROLES.get(heading(cell))


def _header_index(rows: list[Row]) -> int:
    top = [row.cells[: 2 * MOST_ACTIVITIES] for row in rows[:_SAMPLE]]
    times = [sum(map(is_time, cells)) for cells in top]
    data = (n for n, cells in enumerate(top) if times[n] and any(map(is_number, cells)))
    first = next(data, len(top))
    for n in range(min(first + 1, len(top))):
        if times[n] > 4 or (times[n] > 1 and not any(times[n + 1 :]) and n < first):
            cause = "times run along this row; transpose the table, so that they run down a column"
            raise InputError(cause, f"row {rows[n].number}")
    for n in reversed(range(first)):
        if len(top[n]) > 1 and not times[n] and "time" in map(_role, top[n]):
            return n
    if first == len(top):
        raise InputError(
            "is not a demand table: it needs a header such as 'time,till,floor', "
            "then rows such as '09:00,2,1'"
        )
    while first and (times[first - 1] or any(map(is_number, top[first - 1]))):
        first -= 1
    if not first or len(top[first - 1]) < 2:
        cause = "needs a header above it that names the columns, such as 'time,till,floor'"
        raise InputError(cause, f"row {rows[first].number}")
    return first - 1


def _columns_by_role(header: Row, rows: list[Row]) -> dict[str, list[int]]:
    roles = {n: _role(cell) for n, cell in enumerate(header.cells)}
    for column in roles:
        sample = [row.cell(column) for row in rows[:_SAMPLE]]
        timed = any(is_time(cell) and not date_readings(cell) for cell in sample)
        if roles[column] in (None, "day") and timed and "time" not in roles.values():
            roles[column] = "time"
        elif roles[column] is None and not is_number(sample[0]) and _is_day(sample[0]):
            roles[column] = "day"
        elif roles[column] == "day" and _is_activity_named_day(sample, roles):
            raise InputError(
                "the column 'day' must hold a date, a weekday or a day's number, in order; "
                "an activity needs another name",
                f"row {header.number}",
            )
    timed_columns = [n for n in roles if roles[n] == "time" and is_time(rows[0].cell(n))]
    for column in roles if timed_columns else ():
        # Such a column numbers the rows beside the one that gives their times.
        if column not in timed_columns and heading(header.cells[column]) in ("period", "slot"):
            roles[column] = "remark"
    columns: dict[str, list[int]] = {}
    for column, role in roles.items():
        if role or header.cells[column] != "":
            columns.setdefault(role or "amount", []).append(column)
    return columns


def _is_day(cell: object) -> bool:
    return bool(date_readings(cell)) or weekday_of(cell) is not None


def _is_activity_named_day(sample: list[object], roles: dict[int, str | None]) -> bool:
    """As in `time,day,night`: small numbers to the right of the time."""
    order = [role for role in roles.values() if role in ("time", "day")]
    numbers = all(is_number(cell) and not date_readings(cell) for cell in sample)
    return numbers and order[0] == "time"


def _only(columns: dict[str, list[int]], role: str, header: Row) -> int | None:
    found = columns.get(role, [])
    if len(found) > 1:
        names = " and ".join(repr(header.cell(column)) for column in found[:2])
        cause = f"the columns {names} both give the {role.replace('_', ' ')}; remove or rename one"
        raise InputError(cause, f"row {header.number}")
    return found[0] if found else None


def _require_headings(header: Row, rows: list[Row], time: int) -> None:
    blank = [n for n, cell in enumerate(header.cells) if cell == "" and n != time]
    unnamed = [n for n in blank if not _is_day(rows[0].cell(n))]
    for row in rows:
        stray = [n for n in unnamed if row.cell(n) != ""]
        if stray or len(row.cells) > len(header.cells):
            column = stray[0] if stray else len(row.cells) - 1
            raise InputError(
                f"{str(row.cells[column])!r:.60} is in a column with no heading "
                "(between commas, a number with a decimal comma needs quotes)",
                f"row {row.number}, column {column + 1}",
            )


def _holds_names(rows: list[Row], column: int) -> bool:
    return len(rows) > 1 and all(
        isinstance(cell := row.cell(column), str) and cell and not is_number(cell)
        for row in rows[:_SAMPLE]
    )


def _amount_of_long_rows(header: Row, columns: list[int], of_calls: bool, note: Note) -> list[int]:
    words = _CALLS if of_calls else _AMOUNTS
    found = [column for column in columns if heading(header.cell(column)) in words]
    if len(found) != 1:
        names = ", ".join(repr(header.cell(column)) for column in columns)
        cause = f"just one of the columns {names} must be headed {words[0]!r}"
        raise InputError(cause, f"row {header.number}")
    for column in columns:
        if column not in found:
            note(f"The column {header.cell(column)!r} was left out.")
    return found


def _check_amounts(
    header: Row, amounts: list[int], of_calls: bool, long: bool, handle_time: int | None, note: Note
) -> None:
    place, seen = f"row {header.number}", set()
    cells = [header.cell(column) for column in amounts]
    days = [cell for cell in cells if isinstance(cell, datetime.date) or _is_day(cell)]
    if len(days) > 1:
        cause = f"{str(days[0])!r} is a day, not an activity; put the days in a column headed 'day'"
        raise InputError(cause, place)
    for cell in cells:
        if folded(cell) in seen:
            raise InputError(f"the column {cell!r} is there twice", place)
        seen.add(folded(cell))
    calls = [cell for cell in cells if heading(cell) in _CALLS]
    if not of_calls and (handle_time is not None or (calls and long)):
        cause = "this is a table of calls; give --service-level and --answer-within"
        raise InputError(cause, place)
    if not of_calls and calls:
        note(
            f"The column {calls[0]!r} was read as people. If it counts calls, "
            "give --handle-time, --service-level and --answer-within."
        )
