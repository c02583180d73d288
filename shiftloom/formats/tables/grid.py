"""CSV, TSV and xlsx files as rows of cells, however they were saved."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from typing import IO, Any, NamedTuple

from ...model.errors import InputError, suggestion
from ...model.limits import MOST_FILE_VALUES, MOST_TABLE_ROWS, MOST_UNPACKED_BYTES
from ..table_options import TableOptions
from ..text.reading import FilePath, Note, decode, ignore, naming, read_bytes

_DELIMITERS = "\t;,|"
_EDGES = re.compile(r"^[\s\u200b\u200e\u200f\ufeff]+|[\s\u200b\u200e\u200f\ufeff]+$")
_MOST_SHARED_PART_BYTES = 32 * 2**20
_LONGEST_ROW_BYTES = 4 * 2**20


class Row(NamedTuple):
    """Cells are trimmed text, or a workbook's numbers and times. An empty one is `""`."""

    number: int
    cells: tuple[Any, ...]

    def cell(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """The rows that are not empty. A workbook has no `delimiter`."""

    rows: list[Row]
    delimiter: str | None


def read_table(
    path: FilePath, options: TableOptions, note: Note = ignore, usual_sheet: str = ""
) -> Table:
    """`usual_sheet` is taken from a workbook of several sheets when the options name none."""
    with naming(path):
        return parse_table(read_bytes(path), options, note, usual_sheet)


def parse_table(data: bytes, options: TableOptions, note: Note, usual_sheet: str = "") -> Table:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or password-protected workbook; save it as plain .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        table = Table(_workbook_rows(data, options.sheet, usual_sheet, note), None)
    elif options.sheet is not None:
        raise InputError(f"is not a workbook, so it has no sheet {options.sheet!r}")
    else:
        table = _text_table(decode(data, options.encoding, note))
    if not table.rows:
        raise InputError("is empty")
    return table


@lru_cache(maxsize=4096, typed=True)
def folded(cell: Any) -> str:
    """What is left of a name or heading once case, spacing and Unicode form are set aside."""
    return " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split())


def _text_table(text: str) -> Table:
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _likely_delimiter(text[:200_000])
    if text.count(delimiter) > MOST_FILE_VALUES or text.count("\n") > MOST_TABLE_ROWS:
        raise _too_large()
    return Table(_kept(_records(text, delimiter)), delimiter)


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    # Without a last line to find, a quote left open would swallow the rest in silence.
    lines = io.StringIO(text + "\n\x1a")
    number, cells = 0, ["\x1a"]
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            number += 1
            if not cells or not cells[-1].endswith("\x1a"):
                yield cells
    except (csv.Error, ValueError):
        raise InputError(
            "a cell is too long, or a quote is not closed", f"row {number + 1}"
        ) from None
    if cells != ["\x1a"]:
        raise InputError("a quote is not closed", f"row {number}")


def _likely_delimiter(sample: str) -> str:
    """The one that splits the most rows into one number of cells."""

    def agreement(delimiter: str) -> int:
        lines = re.sub(r'"[^"]*"', "x", sample).split("\n")
        widths = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return max(widths.values(), default=0)

    return max(_DELIMITERS, key=agreement)


def _kept(records: Iterable[Sequence[Any]]) -> list[Row]:
    rows, size = [], 0
    trimmed = lru_cache(maxsize=65536)(lambda text: _EDGES.sub("", text.strip()))
    for number, record in enumerate(records, 1):
        if (size := size + len(record)) > MOST_FILE_VALUES or number > MOST_TABLE_ROWS + 1:
            raise _too_large()
        cells = [trimmed(c) if isinstance(c, str) else "" if c is None else c for c in record]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(number, tuple(cells)))
    return rows


def _too_large() -> InputError:
    return InputError(
        f"has more than the limit of {MOST_TABLE_ROWS:,} rows or {MOST_FILE_VALUES:,} cells"
    )


def _workbook_rows(data: bytes, sheet: str | None, usual_sheet: str, note: Note) -> list[Row]:
    import openpyxl

    try:
        _require_modest_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            with closing(book):
                return _kept(_values(_chosen_sheet(book.worksheets, sheet, usual_sheet, note)))
    except InputError:
        raise
    except Exception:  # a damaged archive fails in too many ways to list
        raise InputError("is damaged, or is not an xlsx workbook; save it as xlsx or CSV") from None


def _require_modest_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        sheets = [part for part in parts if re.search(r"/worksheets/[^/]+$", part.filename)]
        # Sheets are read a row at a time, but every other part is held whole.
        total, streamed = (sum(part.file_size for part in group) for group in (parts, sheets))
        if total > MOST_UNPACKED_BYTES or total - streamed > _MOST_SHARED_PART_BYTES:
            raise InputError(
                f"unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB, or "
                f"{_MOST_SHARED_PART_BYTES >> 20} MB outside its sheets; save the one sheet as CSV"
            )
        for sheet in sheets:
            with archive.open(sheet) as xml:
                _require_modest_sheet(xml)


def _require_modest_sheet(xml: IO[bytes]) -> None:
    """Counting in the raw bytes takes a second where parsing them would take minutes."""
    rows = cells = 0
    while chunk := xml.read(_LONGEST_ROW_BYTES):
        rows += chunk.count(b"</row>")
        cells += chunk.count(b"<c ") + chunk.count(b"<c>") + chunk.count(b"<c/>")
        endless_row = len(chunk) == _LONGEST_ROW_BYTES and b"row" not in chunk
        if endless_row or rows > MOST_TABLE_ROWS or cells > MOST_FILE_VALUES:
            raise _too_large()


def _values(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    rows: Iterator[Sequence[Any]] = sheet.iter_rows(values_only=True)
    return rows


def _chosen_sheet(sheets: list[Any], wanted: str | None, usual: str, note: Note) -> Any:
    for sheet in sheets:
        if folded(sheet.title) == folded(wanted or usual):
            return sheet
    if wanted is not None:
        hint = suggestion(wanted, [sheet.title for sheet in sheets])
        raise InputError(f"has no sheet {wanted!r}; {hint}")
    filled = [
        sheet
        for sheet in sheets
        if sheet.sheet_state == "visible"
        and any(cell is not None for row in _values(sheet) for cell in row)
    ]
    # A sheet with one column is a cover page or remarks, if another has more.
    wide = [
        sheet
        for sheet in filled
        if any(sum(cell is not None for cell in row) > 1 for row in _values(sheet))
    ]
    if len(filled) > 1 and len(wide) == 1:
        note(f"The sheet {wide[0].title!r} was read; no other holds a table.")
        return wide[0]
    if len(filled) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in filled)
        fix = f"name one {usual!r}" if usual else "choose one with --sheet"
        raise InputError(f"has the sheets {titles}; {fix}")
    return (filled or sheets)[0]
