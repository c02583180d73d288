"""Writing tables in each format, and seeing what was read from them."""

import datetime as dt
import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt

from shiftloom import ShiftType, load_problem
from shiftloom.model.cover import cover_of
from shiftloom.model.problem import clock_of

ANY = [ShiftType(name="any")]
TARGET = {"service_level": 0.8, "answer_within": "20s"}


def read(content, rules=ANY, **options):
    """The problem, and its notes as one text."""
    notes = []
    if isinstance(content, str | bytes):
        content = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return load_problem(content, rules, on_note=notes.append, **options), "\n".join(notes)


def seen(problem):
    """Each activity's runs of open periods, as in `Mon 09:00 1 2 3 | Tue 10:00 2`."""
    clock, cover, found = clock_of(problem), cover_of(problem), {}
    for activity, demand, most in zip(problem.activities, cover.demand, cover.most, strict=True):
        runs = []
        for period in most.nonzero()[0].tolist():
            if not period or not most[period - 1]:
                day, seconds = divmod(clock.origin + period * clock.seconds, 86_400)
                label = clock.date_label(day).removeprefix("day 1")
                runs.append(f"{label} {seconds // 3600:02}:{seconds // 60 % 60:02}".strip())
            runs[-1] += f" {demand[period]}"
        found[activity.name] = " | ".join(runs)
    return found


# Each writer takes sheets by name. Rows and columns count from 0; a merge is (top, bottom, left,
# right), with both ends included. Merges and hidden lines apply to every sheet.


def xlsx(sheets, merged=(), hidden_rows=(), hidden_columns=(), of_1904=False):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    if of_1904:
        book.epoch = dt.datetime(1904, 1, 1)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for top, bottom, left, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        for row in hidden_rows:
            sheet.row_dimensions[row + 1].hidden = True
        for column in hidden_columns:
            sheet.column_dimensions["ABCDEFGH"[column]].hidden = True
    book.save(data)
    return data.getvalue()


def xls(sheets, merged=(), hidden_rows=(), hidden_columns=(), of_1904=False):
    book, data = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = of_1904
    styles = {dt.time: xlwt.easyxf("", "hh:mm"), dt.date: xlwt.easyxf("", "yyyy-mm-dd")}
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for merge in merged:
            sheet.merge(*merge)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell != "":
                    sheet.write(
                        number, column, cell, styles.get(type(cell), xlwt.Style.default_style)
                    )
        for row in hidden_rows:
            sheet.row(row).hidden = True
        for column in hidden_columns:
            sheet.col(column).hidden = True
    book.save(data)
    return data.getvalue()


def ods(sheets, merged=(), hidden_rows=(), hidden_columns=(), of_1904=False):
    spans = {
        (top, left): (bottom - top + 1, right - left + 1) for top, bottom, left, right in merged
    }
    hide = ' table:visibility="collapse"'
    xml = '<table:null-date table:date-value="1904-01-01"/>' * of_1904
    for title, rows in sheets.items():
        xml += f"<table:table table:name={quoteattr(title)}>"
        xml += "".join(f"<table:table-column{hide * (n in hidden_columns)}/>" for n in range(8))
        for number, row in enumerate(rows):
            cells = "".join(_ods_cell(cell, spans.get((number, n))) for n, cell in enumerate(row))
            xml += (
                f"<table:table-row{hide * (number in hidden_rows)}>{cells}{_REST}</table:table-row>"
            )
        xml += f'<table:table-row table:number-rows-repeated="1048000">{_REST}</table:table-row>'
        xml += "</table:table>"
    return ods_of(xml)


_REST = '<table:table-cell table:number-columns-repeated="16000"/>'  # as LibreOffice pads a sheet


def ods_of(xml):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        body = f"<office:body><office:spreadsheet>{xml}</office:spreadsheet></office:body>"
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{body}</office:document-content>"
        )
    return data.getvalue()


def _ods_cell(cell, span):
    if cell == "":
        return "<table:table-cell/>"
    if str(cell).startswith("="):
        return f"<table:table-cell table:formula={quoteattr('of:' + cell)}/>"
    if isinstance(cell, dt.time):
        value = f'"time" office:time-value="PT{cell.hour:02}H{cell.minute:02}M00S"'
    elif isinstance(cell, dt.date):
        value = f'"date" office:date-value="{cell}"'
    else:
        value = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
    if span:
        value += ' table:number-rows-spanned="{}" table:number-columns-spanned="{}"'.format(*span)
    text = f"<text:p>{escape(str(cell))}</text:p>"
    return f"<table:table-cell office:value-type={value}>{text}</table:table-cell>"
