"""A sheet as rows of cells: what every source gives, and every reader of tables takes."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.limits import MOST_FILE_VALUES, MOST_TABLE_ROWS

SPREADSHEET_ZERO = datetime.datetime(1899, 12, 30)

_EDGES = re.compile(r"^[\s\u200b\u200e\u200f\ufeff]+|[\s\u200b\u200e\u200f\ufeff]+$")


class Row(NamedTuple):
    """Cells are trimmed text, or a workbook's numbers and times. An empty one is `""`."""

    number: int
    cells: tuple[Any, ...]

    def cell(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(frozen=True)
class Unsaved:
    """A formula with no saved value. It is an error only where the cell is needed."""

    row: int
    column: int

    def __str__(self) -> str:
        return f"{column_letters(self.column)}{self.row}"


@dataclass(frozen=True)
class Table:
    """The rows that are not empty. Only text has a `delimiter`, and only a worksheet a `name`.

    Rows count from 1 and columns from 0. `epoch` is the date that the bare number 0 stands for.
    """

    rows: list[Row]
    delimiter: str | None = None
    name: str = ""
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    epoch: datetime.datetime = SPREADSHEET_ZERO

    def dated(self, cell: Any) -> Any:
        """A cell that is to be read as a date, with a bare number put in the usual calendar."""
        if self.epoch == SPREADSHEET_ZERO or not re.fullmatch(r"[2-7]\d{4}(\.\d+)?", str(cell)):
            return cell
        days = float(cell) + (self.epoch - SPREADSHEET_ZERO).days
        return int(days) if days.is_integer() else days


@dataclass
class Marks:
    """What a worksheet says of its cells, beside their values."""

    merged: list[tuple[range, range]] = field(default_factory=list)  # rows, and columns
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    unsaved: list[Unsaved] = field(default_factory=list)


def require_saved(cell: Any) -> None:
    if isinstance(cell, Unsaved):
        raise InputError(
            f"the formula in {cell} has no saved value; open the workbook in a spreadsheet "
            "program, and save it"
        )


@lru_cache(maxsize=4096, typed=True)
def folded(cell: Any) -> str:
    """What is left of a name or heading once case, spacing and Unicode form are set aside."""
    return " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split())


@lru_cache(maxsize=4096, typed=True)
def unaccented(cell: Any) -> str:
    """As `folded`, for looking a word up: it may have been typed without its accents."""
    letters = unicodedata.normalize("NFD", folded(cell)[:200])
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def name_in(cell: Any) -> str:
    """A cell as a name, with single spaces and in one Unicode form."""
    require_saved(cell)
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    elif isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        cell = cell.date()
    return " ".join(unicodedata.normalize("NFC", str(cell)).split())


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def listed(items: Iterable[object], most: int = 6) -> str:
    """Items for a message, as in `a, b and 3 more`."""
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def quoted(names: Iterable[object]) -> str:
    return listed(f"{str(name)[:60]!r}" for name in names)


def require_size(rows: int, cells: int) -> None:
    if rows > MOST_TABLE_ROWS or cells > MOST_FILE_VALUES:
        raise InputError(
            f"has more than the limit of {MOST_TABLE_ROWS:,} rows or {MOST_FILE_VALUES:,} cells"
        )


def rows_of(records: Iterable[Sequence[Any]]) -> list[Row]:
    """The records that are not empty, trimmed, and numbered from 1."""
    rows, size = [], 0
    trimmed = lru_cache(maxsize=65536)(lambda text: _EDGES.sub("", text.strip()))
    for number, record in enumerate(records, 1):
        require_size(number - 1, size := size + len(record))
        cells = [trimmed(c) if isinstance(c, str) else "" if c is None else c for c in record]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(number, tuple(cells)))
    return rows


def worksheet(name: str, rows: list[Row], marks: Marks, epoch: datetime.datetime) -> Table:
    """The sheet as a person sees it: a merged cell holds for all that it spans."""
    found = {row.number: row for row in rows}
    changed: dict[int, list[Any]] = {}
    size = sum(len(row.cells) for row in rows)

    def cells_of(number: int, width: int) -> list[Any]:
        nonlocal size
        if number not in changed:
            changed[number] = list(found[number].cells) if number in found else []
        missing = max(width - len(changed[number]), 0)
        require_size(number, size := size + missing)
        changed[number] += [""] * missing
        return changed[number]

    for formula in marks.unsaved:
        cells_of(formula.row, formula.column + 1)[formula.column] = formula
    require_size(0, sum(len(down) * len(along) for down, along in marks.merged))
    filled = {row.number: len(row.filled()) for row in rows} if marks.merged else {}
    for down, along in marks.merged:
        corner = changed.get(down.start) or found.get(down.start, Row(0, ())).cells
        value = corner[along.start] if along.start < len(corner) else ""
        # A title or a footnote is merged only to look well, and must not pass for headings.
        is_caption = len(along) > 1 and filled.get(down.start) == 1 and isinstance(value, str)
        for number in down if value != "" and not is_caption else ():
            cells_of(number, along.stop)[along.start : along.stop] = [value] * len(along)
    found |= {number: Row(number, tuple(cells)) for number, cells in changed.items()}
    hidden = frozenset(marks.hidden_rows & found.keys()), frozenset(marks.hidden_columns)
    return Table([found[number] for number in sorted(found)], None, name, *hidden, epoch)
