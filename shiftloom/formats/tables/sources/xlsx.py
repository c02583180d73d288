"""Excel workbooks. openpyxl streams the values, and a second pass finds what it passes over."""

import io
import re
import zipfile
from functools import partial
from typing import IO, Any
from xml.parsers import expat

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from ....model.limits import MOST_FILE_VALUES
from ..grid import Marks, Table, Unsaved, require_size, rows_of, worksheet
from .sheet import Sheet, require_modest_archive

_LONGEST_ROW_BYTES = 4 * 2**20
_MOST_COLUMNS = 16_384
_MARKED = re.compile(rb"""mergeCell|hidden=["'][1t]|[<:]f[ >/]""")


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    parts = [name for name in archive.namelist() if re.search(r"/worksheets/[^/]+$", name)]
    require_modest_archive(archive, parts)
    unmarked = set()
    for part in parts:
        with archive.open(part) as xml:
            if not _survey(xml):
                unmarked.add(part)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)

    def read(sheet: Any) -> Table:
        finder = _MarkFinder()
        if (part := sheet._worksheet_path) not in unmarked:
            with archive.open(part) as xml:
                finder.parse(xml)
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
        rows = rows_of(sheet.iter_rows(values_only=True))
        return worksheet(sheet.title, rows, finder.marks, book.epoch)

    return [Sheet(s.title, s.sheet_state == "visible", partial(read, s)) for s in book.worksheets]


def _survey(xml: IO[bytes]) -> bool:
    """Refuse a sheet that is too large, and say whether it may have marks.

    Counting in the raw bytes takes a second where parsing them would take minutes.
    """
    rows, cells, marked, tail = 0, 0, False, b""
    while chunk := xml.read(_LONGEST_ROW_BYTES):
        rows += chunk.count(b"</row>")
        cells += chunk.count(b"<c ") + chunk.count(b"<c>") + chunk.count(b"<c/>")
        endless_row = len(chunk) == _LONGEST_ROW_BYTES and b"row" not in chunk
        require_size(rows, MOST_FILE_VALUES + 1 if endless_row else cells)
        marked, tail = marked or bool(_MARKED.search(tail + chunk)), chunk[-16:]
    return marked


class _MarkFinder:
    def __init__(self) -> None:
        self.marks = Marks()
        self._row, self._column = 0, -1
        self._cell: dict[str, str] = {}
        self._tag, self._has_formula, self._has_value = "", False, False

    def parse(self, xml: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.ParseFile(xml)

    def _start(self, name: str, keys: dict[str, str]) -> None:
        tag = self._tag = name.rpartition(":")[2]
        if tag == "c":
            self._column += 1
            self._cell, self._has_formula, self._has_value = keys, False, False
        elif tag == "f":
            self._has_formula = True
        elif tag in ("v", "is"):  # a formula may have given empty text
            self._has_value = tag == "is" or self._cell.get("t") == "str"
        elif tag == "row":
            self._row, self._column = int(float(keys.get("r", self._row + 1))), -1
            if keys.get("hidden") in ("1", "true"):
                self.marks.hidden_rows.add(self._row)
        elif tag == "col" and keys.get("hidden") in ("1", "true"):
            last = min(int(keys["max"]), _MOST_COLUMNS)
            self.marks.hidden_columns.update(range(max(int(keys["min"]) - 1, 0), last))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(keys["ref"])
            if left and top:
                self.marks.merged.append((range(top, bottom + 1), range(left - 1, right)))

    def _text(self, text: str) -> None:
        self._has_value |= self._tag == "v" and not text.isspace()

    def _end(self, name: str) -> None:
        if self._has_formula and not self._has_value and name.rpartition(":")[2] == "c":
            column = self._column
            if "r" in self._cell:
                column = coordinate_to_tuple(self._cell["r"])[1] - 1
            self.marks.unsaved.append(Unsaved(self._row, column))
