"""OpenDocument spreadsheets.

The libraries for them either drop merged cells and hidden columns or unfold every repeated cell
before the limits on size can be checked, so the XML is streamed here.
"""

import datetime
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import repeat
from typing import Any
from xml.parsers import expat

from ..grid import SPREADSHEET_ZERO, Marks, Table, Unsaved, require_size, rows_of, worksheet
from .sheet import Sheet, require_modest_archive

_CONTENT = "content.xml"
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_MOST_COLUMNS = 16_384


def is_ods(archive: zipfile.ZipFile) -> bool:
    return _CONTENT in archive.namelist()


def ods_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    require_modest_archive(archive, [_CONTENT])
    cells = rows = 0
    with archive.open(_CONTENT) as xml:  # counting is far quicker than parsing
        while chunk := xml.read(2**22):
            rows += chunk.count(b"<table:table-row")
            require_size(rows, cells := cells + chunk.count(b"<table:table-cell"))
    content, parser = _Content(), expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler = content.text
    with archive.open(_CONTENT) as xml:
        parser.ParseFile(xml)
    return content.sheets


class _Content:
    """Collects sheets from the parser's events. A run of empty cells or rows is only counted."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._epoch, self._size = SPREADSHEET_ZERO, 0
        self._style, self._hidden_styles = "", set[str]()
        self._marks, self._runs = Marks(), list[tuple[list[Any], int]]()
        self._cells: list[Any] = []
        self._row, self._column = 1, 0
        self._open: dict[str, dict[str, str]] = {}  # the keys of each element that has not ended
        self._text, self._has_paragraph = list[str](), False

    def start(self, name: str, full_keys: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        keys = {key.rpartition(" ")[2]: value for key, value in full_keys.items()}
        self._open[tag] = keys
        if tag in ("table-cell", "covered-table-cell"):
            self._text, self._has_paragraph = [], "string-value" in keys
        elif tag in ("p", "line-break", "s", "tab"):
            self._has_paragraph = True  # a formula that gave empty text has an empty one
            if self._text:
                self.text(" " if tag in ("s", "tab") else "\n")
        elif tag == "table-row":
            self._cells, self._column = [], 0
        elif tag == "table-column":
            first = self._column
            self._column = min(first + _count(keys, "columns-repeated"), _MOST_COLUMNS)
            if keys.get("visibility", "visible") != "visible":
                self._marks.hidden_columns.update(range(first, self._column))
        elif tag == "table":
            self._marks, self._runs, self._row, self._column = Marks(), [], 1, 0
        elif tag == "style":
            self._style = keys.get("name", "")
        elif tag == "table-properties" and keys.get("display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "null-date" and "date-value" in keys:
            self._epoch = datetime.datetime.fromisoformat(keys["date-value"])

    def text(self, text: str) -> None:
        if "p" in self._open and "annotation" not in self._open:
            self._text.append(text)

    def end(self, name: str) -> None:
        keys = self._open.pop(tag := name.rpartition(" ")[2], {})
        if tag == "table-cell":
            self._end_cell(keys)
        elif tag == "covered-table-cell":
            self._column += _count(keys, "columns-repeated")
        elif tag == "table-row":
            self._end_row(keys)
        elif tag == "table":
            title, visible = keys.get("name", ""), keys.get("style-name") not in self._hidden_styles
            read = partial(_table, title, self._runs, self._marks, self._epoch)
            self.sheets.append(Sheet(title, visible, read))

    def _end_cell(self, keys: dict[str, str]) -> None:
        value, count = _value(keys, "".join(self._text)), _count(keys, "columns-repeated")
        if value == "" and "formula" in keys and not self._has_paragraph:
            value = Unsaved(self._row, self._column)
        if value != "":
            require_size(0, self._size + self._column + count)
            self._cells += [""] * (self._column - len(self._cells)) + [value] * count
            down, along = _count(keys, "rows-spanned"), _count(keys, "columns-spanned")
            if down * along > 1:
                rows = range(self._row, self._row + down)
                self._marks.merged.append((rows, range(self._column, self._column + along)))
        self._column += count

    def _end_row(self, keys: dict[str, str]) -> None:
        first, count = self._row, _count(keys, "rows-repeated")
        self._row += count
        self._runs.append((self._cells, count))
        if self._cells:
            self._size += len(self._cells) * count
            require_size(self._row - 1, self._size)
            if keys.get("visibility", "visible") != "visible":
                self._marks.hidden_rows.update(range(first, self._row))


def _count(keys: dict[str, str], what: str) -> int:
    return max(int(keys.get(f"number-{what}", 1)), 1)


def _value(keys: dict[str, str], text: str) -> Any:
    if keys.get("value-type") == "error":
        return text
    if "value" in keys:
        number = float(keys["value"])
        return int(number) if number.is_integer() else number
    if "date-value" in keys:
        return datetime.datetime.fromisoformat(keys["date-value"])
    if parts := _DURATION.fullmatch(keys.get("time-value", "")):
        length = datetime.timedelta(
            hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3])
        )
        return length if length.days else (SPREADSHEET_ZERO + length).time()
    if "boolean-value" in keys:
        return keys["boolean-value"] == "true"
    return keys.get("string-value") or text


def _table(
    name: str, runs: list[tuple[list[Any], int]], marks: Marks, epoch: datetime.datetime
) -> Table:
    def records() -> Iterator[list[Any]]:
        last = max((n for n, (cells, _) in enumerate(runs) if cells), default=-1)
        for cells, count in runs[: last + 1]:
            yield from repeat(cells, count)

    return worksheet(name, rows_of(records()), marks, epoch)
