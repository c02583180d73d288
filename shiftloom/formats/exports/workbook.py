"""A schedule as a workbook. It opens on the roster, but only the sheet of shifts is read back."""

import datetime
import io
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break

from ...model.problem import Problem
from ...model.schedule import Shift
from ...report.change_words import change_summary
from ...report.grid import Grid, weeks_of
from ...report.result import Result
from ...report.tables import TABLES, Columns
from ...report.totals import DayTotals, day_totals
from ...report.view import View
from ...report.wording import day_name, verdict
from .schedule_export import SHIFTS_SHEET, cover_rows, shift_rows

_MOST_COVER_CELLS = 200_000
_DAY_WIDTH, _LETTERS_IN_A_DAY = 22, 26  # in Excel's unit of width, and in small type
_LINE_POINTS, _TALLEST_ROW = 12, 409
_MOST_POINTS_ON_ONE_PAGE = 900  # a taller week would be shrunk until it could not be read
_LEFT, _WRAPPED = Alignment(horizontal="left"), Alignment("left", "top", wrap_text=True)
_BOLD, _SMALL = Font("Calibri", 11, bold=True), Font("Calibri", 9)
_SHADED = PatternFill("solid", fgColor="EEF1F4")
_RULED = Border(*[Side("thin", "C9CFD6")] * 4)
_FORMATS = {"pay": "#,##0.00", "calls": "#,##0", "service level": "0.0%"}


def schedule_workbook(problem: Problem, result: Result) -> bytes:
    book, view = openpyxl.Workbook(), View(problem, result.shifts)
    _fill_roster(book.active, view)
    _add_sheet(book, SHIFTS_SHEET, shift_rows(view))
    if view.changes:
        _add_totals(book, "Changes", TABLES["changes"](view))
    if view.by_person:
        _add_totals(book, "People", TABLES["people"](view))
    _add_totals(book, "Days", TABLES["days"](view))
    if view.demand.size <= _MOST_COVER_CELLS:
        _add_sheet(book, "Cover", cover_rows(problem, result.shifts))
    summary: list[list[Any]] = [["problem", problem.name], ["shifts", len(result.shifts)]]
    summary += [[key, getattr(result, key)] for key in ("status", "cost", "bound", "gap")]
    summary += [*(["note", note] for note in result.notes), ["verdict", verdict(result)]]
    if view.changes is not None:
        summary.append(["changes", change_summary(view)])
    _add_sheet(book, "Summary", summary)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill_roster(sheet: Any, view: View) -> None:
    """The weeks stand one under another, and each starts a page. No pay is shown."""
    grid, weeks, number = Grid(view), weeks_of(view), 0
    totals = {total.day: total for total in day_totals(view)}
    for days in weeks:
        if number:
            sheet.row_breaks.append(Break(number := number + 1))
        head, *rows, shifts, hours = _roster_rows(grid, [totals[day] for day in days])
        for row in (head, *rows, shifts, hours):
            is_frame = row is head or row is shifts or row is hours
            _put_roster_row(sheet, number := number + 1, row, is_frame)
    names = max(map(len, view.by_person), default=0)
    for column, width in enumerate([min(max(names, 8) + 2, 40), *[_DAY_WIDTH] * len(weeks[0])], 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    _put(sheet, number + 2, 1, grid.key()).font = _SMALL
    _lay_out_pages(sheet, view.problem.name, is_one_week=len(weeks) == 1)
    advice = f"This sheet is not read back. To change a shift, edit the sheet {SHIFTS_SHEET}."
    _put(sheet, number + 3, 1, advice).font = _SMALL
    # With no password. It only keeps an edit from being made where it would be lost.
    guard = sheet.protection
    guard.sheet, guard.formatCells, guard.formatColumns, guard.formatRows = (
        True,
        False,
        False,
        False,
    )


def _lay_out_pages(sheet: Any, title: str, is_one_week: bool) -> None:
    sheet.title, sheet.freeze_panes = "Roster", "B2" if is_one_week else "B1"
    sheet.print_area, sheet.print_title_rows = sheet.dimensions, "1:1" if is_one_week else None
    # A header is short, and its ampersands begin codes.
    sheet.oddHeader.left.text = ILLEGAL_CHARACTERS_RE.sub(" ", title[:100]).replace("&", "&&")
    points = sum(row.height for row in sheet.row_dimensions.values())
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = int(is_one_week and points <= _MOST_POINTS_ON_ONE_PAGE)
    sheet.page_setup.orientation = "landscape"
    sheet.page_margins = PageMargins(left=0.4, right=0.4, top=0.6, bottom=0.4, header=0.3)


def _roster_rows(grid: Grid, totals: list[DayTotals]) -> Iterator[list[Any]]:
    view, named, days = grid.view, grid.named, [total.day for total in totals]
    yield ["Person" if named else "Shift", *(day_name(view.problem, day) for day in days), "Hours"]
    for row in grid.rows(days):
        cells = (
            "\n".join(_lines(grid, cell)) or grid.day_off(row.label, day) or None
            for day, cell in zip(days, row.cells, strict=True)
        )
        yield [row.label, *cells, round(view.hours_worked(row.shifts), 2) if named else None]
    hours = [total.hours for total in totals]
    yield ["Shifts", *(total.shifts for total in totals), None]
    yield ["Hours", *(round(value, 2) for value in (*hours, sum(hours)))]


def _lines(grid: Grid, cell: Counter[Shift]) -> Iterator[str]:
    """Broken between phrases, so that no time is parted from its role."""
    for shift, count in cell.items():
        hours, *others = (phrase.text for phrase in grid.phrases(shift, count))
        line, joint = hours, " "
        for text in others:
            if len(line) + len(joint) + len(text) > _LETTERS_IN_A_DAY:
                yield line
                line = joint = ""
            line, joint = line + joint + text, "; "
        yield line


def _put_roster_row(sheet: Any, number: int, row: list[Any], is_frame: bool) -> None:
    for column, value in enumerate(row, 1):
        cell = _put(sheet, number, column, value)
        cell.alignment, cell.border = _WRAPPED, _RULED
        cell.font = _BOLD if is_frame or column == 1 else _SMALL
        if is_frame or (column > 1 and str(value).startswith("off")):
            cell.fill = _SHADED
    # Not every spreadsheet fits a row to wrapped text when it opens the file.
    texts = (str(value).splitlines() for value in row)
    lines = max(sum(math.ceil(len(line) / _LETTERS_IN_A_DAY) for line in text) for text in texts)
    sheet.row_dimensions[number].height = min(lines * _LINE_POINTS + 3, _TALLEST_ROW)


def _add_totals(book: Any, title: str, columns: Columns) -> None:
    filled = {
        heading.replace("_", " "): cells
        for heading, cells in columns.items()
        if any(cell is not None for cell in cells)
    }
    rows = (
        [round(v, 4) if isinstance(v, float) else v for v in row]
        for row in zip(*filled.values(), strict=True)
    )
    sheet = _add_sheet(book, title, [list(filled), *rows])
    for heading, *cells in sheet.columns:
        for cell in cells if heading.value in _FORMATS else ():
            cell.number_format = _FORMATS[heading.value]


def _add_sheet(book: Any, title: str, rows: Iterable[list[Any]]) -> Any:
    sheet = book.create_sheet(title)
    widths: dict[str, int] = {}
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = _put(sheet, number, column, value)
            cell.alignment = _LEFT
            widths[cell.column_letter] = max(widths.get(cell.column_letter, 8), len(str(value)))
    for cell in sheet[1]:
        cell.font = _BOLD
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = min(width + 2, 60)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    return sheet


def _put(sheet: Any, row: int, column: int, value: Any) -> Any:
    is_text = isinstance(value, str)
    cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", value) if is_text else value)
    if is_text:
        # Text now, and still text after someone edits the cell.
        cell.data_type, cell.number_format = "s", "@"
    elif isinstance(value, datetime.timedelta):
        cell.number_format = "[hh]:mm:ss" if value.seconds % 60 else "[hh]:mm"
    return cell
