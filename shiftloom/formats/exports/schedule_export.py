"""A schedule in clock times, as CSV or as a workbook: one row for each segment."""

import csv
import datetime
import io
from collections.abc import Iterable, Iterator
from typing import Any

from ...model.clock import DAY, time_text
from ...model.cover import cover_of, people_at_work
from ...model.problem import Problem, clock_of
from ...model.schedule import Schedule
from ...report.result import Result

SHIFTS_SHEET = "Shifts"
# A spreadsheet would run a CSV cell that starts with one of these, or drop the apostrophe.
GUARDED_STARTS = ("=", "+", "-", "@", "'")

_MOST_COVER_CELLS = 200_000


def schedule_csv(problem: Problem, result: Result) -> str:
    # The byte-order mark makes Excel read the file as UTF-8.
    text = io.StringIO()
    text.write("\ufeff")
    csv.writer(text).writerows(map(_csv_cell, row) for row in _shift_rows(problem, result.shifts))
    return text.getvalue()


def schedule_workbook(problem: Problem, result: Result) -> bytes:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    _add_sheet(book, SHIFTS_SHEET, _shift_rows(problem, result.shifts))
    if clock_of(problem).periods * len(problem.activities) <= _MOST_COVER_CELLS:
        _add_sheet(book, "Cover", _cover_rows(problem, result.shifts))
    summary: list[list[Any]] = [["problem", problem.name], ["shifts", len(result.shifts)]]
    summary += [[key, getattr(result, key)] for key in ("status", "cost", "bound", "gap")]
    _add_sheet(book, "Summary", summary + [["note", note] for note in result.notes])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _day_heading(problem: Problem) -> list[str]:
    clock = clock_of(problem)
    if problem.date is not None:
        return ["date"]
    return ["day"] if clock.periods * clock.seconds > DAY else []


def _day_and_time(problem: Problem, seconds: int) -> tuple[Any, datetime.timedelta]:
    days, rest = divmod(seconds, DAY)
    day = days + 1 if problem.date is None else problem.date + datetime.timedelta(days=days)
    return day, datetime.timedelta(seconds=rest)


def _shift_rows(problem: Problem, shifts: Schedule) -> Iterator[list[Any]]:
    clock, day_heading = clock_of(problem), _day_heading(problem)
    # An end time alone tells a segment's length only if that is under a day.
    if long := any(part.length * clock.seconds >= DAY for s in shifts for part in s.segments):
        day_heading = day_heading or ["day"]
    end_heading = [f"end {word}" for word in day_heading] * long
    yield ["shift", "employee", "type", *day_heading, "start", *end_heading, "end", "activity"]
    for number, shift in enumerate(shifts, 1):
        for part in shift.segments:
            period = part.start % clock.periods if clock.cyclic else part.start
            seconds = clock.origin + period * clock.seconds
            day, start = _day_and_time(problem, seconds)
            end_day, end = _day_and_time(problem, seconds + part.length * clock.seconds - 1)
            end += datetime.timedelta(seconds=1)  # midnight is 24:00 of the day that it ends
            times = [*[day] * len(day_heading), start, *[end_day] * long, end]
            yield [number, shift.employee, shift.type, *times, part.activity]


def _cover_rows(problem: Problem, shifts: Schedule) -> Iterator[list[Any]]:
    clock, day_heading = clock_of(problem), _day_heading(problem)
    demand, people = cover_of(problem).demand, people_at_work(problem, shifts)
    words = [f"{a.name}: {word}" for a in problem.activities for word in ("demand", "at work")]
    yield [*day_heading, "time", *words]
    for period in range(clock.periods):
        day, time = _day_and_time(problem, clock.origin + period * clock.seconds)
        pairs = zip(demand[:, period].tolist(), people[:, period].tolist(), strict=True)
        yield [*[day] * len(day_heading), time, *(count for pair in pairs for count in pair)]


def _csv_cell(value: Any) -> Any:
    if isinstance(value, datetime.timedelta):
        return time_text(int(value.total_seconds()))
    return f"'{value}" if isinstance(value, str) and value.startswith(GUARDED_STARTS) else value


def _add_sheet(book: Any, title: str, rows: Iterable[list[Any]]) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Font

    sheet, left = book.create_sheet(title), Alignment(horizontal="left")
    widths: dict[str, int] = {}
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            is_text = isinstance(value, str)
            cell = sheet.cell(
                number, column, ILLEGAL_CHARACTERS_RE.sub(" ", value) if is_text else value
            )
            cell.alignment = left
            if is_text:
                # Text now, and still text after someone edits the cell.
                cell.data_type, cell.number_format = "s", "@"
            elif isinstance(value, datetime.timedelta):
                cell.number_format = "[hh]:mm:ss" if value.seconds % 60 else "[hh]:mm"
            widths[cell.column_letter] = max(widths.get(cell.column_letter, 8), len(str(value)))
    for cell in sheet[1]:
        cell.font = Font(bold=True)
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = min(width + 2, 60)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
