"""A schedule as a workbook. It opens on the roster, but only the sheet of shifts is read back."""

import datetime
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from ...model.problem import Problem
from ...model.schedule import Shift
from ...report.grid import Grid, weeks_of
from ...report.result import Result
from ...report.tables import TABLES, Columns
from ...report.totals import day_totals
from ...report.view import View
from ...report.wording import day_name, verdict
from .schedule_export import SHIFTS_SHEET, cover_rows, shift_rows

_MOST_COVER_CELLS = 200_000
_DAY_WIDTH = 26  # letters
_LINE_POINTS = 12.5
_MOST_POINTS_ON_ONE_PAGE = 1000  # a taller week would be shrunk until it could not be read
_LEFT, _WRAPPED = Alignment(horizontal="left"), Alignment("left", "top", wrap_text=True)
_BOLD, _SMALL = Font(bold=True), Font(size=9)
_SHADED = PatternFill("solid", fgColor="EEF1F4")
_RULED = Border(*[Side("thin", "C9CFD6")] * 4)
_FORMATS = {"pay": "#,##0.00", "calls": "#,##0", "service level": "0.0%"}


def schedule_workbook(problem: Problem, result: Result) -> bytes:
    book, view = openpyxl.Workbook(), View(problem, result.shifts)
    _fill_roster(book.active, view)
    _add_sheet(book, SHIFTS_SHEET, shift_rows(problem, result.shifts))
    if view.by_person:
        _add_totals(book, "People", TABLES["people"](view))
    _add_totals(book, "Days", TABLES["days"](view))
    if view.demand.size <= _MOST_COVER_CELLS:
        _add_sheet(book, "Cover", cover_rows(problem, result.shifts))
    summary: list[list[Any]] = [["problem", problem.name], ["shifts", len(result.shifts)]]
    summary += [[key, getattr(result, key)] for key in ("status", "cost", "bound", "gap")]
    summary += [*(["note", note] for note in result.notes), ["verdict", verdict(result)]]
    _add_sheet(book, "Summary", summary)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill_roster(sheet: Any, view: View) -> None:
    """The weeks stand one under another, and each starts a page. No pay is shown."""
    grid, weeks, tallest = Grid(view), weeks_of(view), 0.0
    number = 0
    for days in weeks:
        if number:
            sheet.row_breaks.append(Break(number := number + 1))
        rows, points = list(_roster_rows(grid, days)), 0.0
        for place, row in enumerate(rows):
            number += 1
            is_frame = not 0 < place < len(rows) - 2
            for column, value in enumerate(row, 1):
                cell = _put(sheet, number, column, value)
                cell.alignment, cell.border = _WRAPPED, _RULED
                cell.font = _BOLD if is_frame or column == 1 else _SMALL
                if is_frame or (column > 1 and value == "off"):
                    cell.fill = _SHADED
            sheet.row_dimensions[number].height = height = _height(row)
            points += height
        tallest = max(tallest, points)
    names = max(map(len, view.by_person), default=0)
    for column, width in enumerate([min(max(names, 8) + 2, 40), *[_DAY_WIDTH] * len(weeks[0])], 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    _put(sheet, number + 2, 1, grid.key()).font = _SMALL
    sheet.print_area = sheet.dimensions
    advice = f"This sheet is not read back. To change a shift, edit the sheet {SHIFTS_SHEET}."
    _put(sheet, number + 3, 1, advice).font = _SMALL
    # With no password. It only keeps an edit from being made where it would be lost.
    sheet.protection.sheet = True
    sheet.protection.formatCells = sheet.protection.formatColumns = False
    sheet.protection.formatRows = False
    sheet.title, sheet.freeze_panes = "Roster", "B2" if len(weeks) == 1 else "B1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = int(len(weeks) == 1 and tallest <= _MOST_POINTS_ON_ONE_PAGE)
    margins = sheet.page_margins
    margins.left = margins.right = margins.top = margins.bottom = 0.4
    if len(weeks) == 1:
        sheet.print_title_rows = "1:1"


def _roster_rows(grid: Grid, days: list[int]) -> Iterator[list[Any]]:
    view, named = grid.view, grid.named
    yield ["Person" if named else "Shift", *(day_name(view.problem, day) for day in days), "Hours"]
    for row in grid.rows(days):
        cells = (_cell_text(grid, cell) or ("off" if named else None) for cell in row.cells)
        yield [row.label, *cells, round(view.hours_worked(row.shifts), 2) if named else None]
    totals = [total for total in day_totals(view) if total.day in days]
    hours = [total.hours for total in totals]
    yield ["Shifts", *(total.shifts for total in totals), None]
    yield ["Hours", *(round(value, 2) for value in (*hours, sum(hours)))]


def _cell_text(grid: Grid, cell: Counter[Shift]) -> str:
    """For each shift a line of hours, one of roles and one of pauses."""
    return "\n".join(
        "; ".join(phrase.text for phrase in phrases)
        for shift, count in cell.items()
        for _, phrases in groupby(grid.phrases(shift, count), lambda phrase: phrase.kind)
    )


def _height(row: list[Any]) -> float:
    """Excel does not fit a row to wrapped text until someone edits it."""
    lines = (sum(len(line) // (_DAY_WIDTH + 3) + 1 for line in str(v).split("\n")) for v in row)
    return min(max(lines) * _LINE_POINTS + 3, 409)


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
