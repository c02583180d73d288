"""Workbooks of Excel 97 to 2003."""

import datetime
import io
from functools import partial
from typing import Any

import xlrd

from ..grid import SPREADSHEET_ZERO, Marks, Table, require_size, rows_of, worksheet
from .sheet import Sheet

_ZERO_OF_1904 = datetime.datetime(1904, 1, 1)
_FIRST_DATE = 366  # a smaller number in the format of a date is a time or a duration


def xls_sheets(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        logfile=io.StringIO(),
    )
    return [
        Sheet(name, not book._sheet_visibility[number], partial(_table, book, number))
        for number, name in enumerate(book.sheet_names())
    ]


def _table(book: Any, number: int) -> Table:
    sheet, epoch = book.sheet_by_index(number), _ZERO_OF_1904 if book.datemode else SPREADSHEET_ZERO
    require_size(sheet.nrows, sum(map(sheet.row_len, range(sheet.nrows))))
    marks = Marks(
        [
            (range(top + 1, end + 1), range(left, stop))
            for top, end, left, stop in sheet.merged_cells
        ],
        {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden},
        {column for column, about in sheet.colinfo_map.items() if about.hidden},
    )
    rows = rows_of([_value(cell, epoch) for cell in row] for row in sheet.get_rows())
    book.unload_sheet(number)
    return worksheet(sheet.name, rows, marks, epoch)


def _value(cell: Any, epoch: datetime.datetime) -> Any:
    if cell.ctype == xlrd.XL_CELL_DATE:
        length = datetime.timedelta(seconds=round(cell.value * 86_400))
        if not 0 <= length.days < _FIRST_DATE:
            return epoch + length
        return length if length.days else (epoch + length).time()
    if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
        return int(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR")
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
