"""Any source of tables as a book of sheets, and the choice among them."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ....model.errors import InputError, suggestion
from ...text.reading import Note, Source, decode, is_file, read_bytes
from ..grid import Table, folded, listed, quoted, require_size
from .delimited import text_table
from .sheet import Sheet

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_sheets(
    source: Source | bytes,
    encoding: str | None,
    note: Note,
    *,
    fits: Callable[[Table], bool],
    wanted: str | None = None,
    usual: str = "",
) -> list[Table]:
    """The sheet that is `wanted`, or else the `usual` one, or else each visible one that `fits`.

    If none fits, the likeliest are returned for their reader to say what is wrong.
    """
    content: Any = source
    if not isinstance(source, bytes) and is_file(source):
        content = read_bytes(source)
    if isinstance(content, bytes) and is_workbook(content):
        with _failing_as_damaged():
            tables, others = _chosen(_sheets(content), wanted, usual)
        fitting = [table for table in tables if len(tables) == 1 or fits(table)]
        # A sheet with one column is a cover page or remarks, if another has more.
        wide = [table for table in tables if any(len(row.filled()) > 1 for row in table.rows)]
        tables = fitting or wide or tables
        if unread := [name for name in others if name not in {table.name for table in tables}]:
            note(f"Sheets that hold no such table were left out: {quoted(unread)}.")
    elif wanted is not None:
        raise InputError(f"is not a workbook, so it has no sheet {wanted!r}")
    elif isinstance(content, bytes):
        tables = [text_table(decode(content, encoding, note))]
    else:
        from .frames import frame_table

        tables = [frame_table(content)]
    if not any(table.rows for table in tables):
        raise InputError("is empty")
    return tables


def only_sheet(tables: list[Table], fix: str) -> Table:
    if len(tables) > 1:
        raise InputError(f"has the sheets {quoted(table.name for table in tables)}; {fix}")
    return tables[0]


def note_hidden_rows(table: Table, note: Note) -> None:
    """They are read, since a filter that was left on hides rows without deleting them."""
    if table.hidden_rows:
        rows = listed(sorted(table.hidden_rows))
        note(f"Hidden rows of the sheet {table.name!r} were read like the others: {rows}.")


def _sheets(data: bytes) -> list[Sheet]:
    if data.startswith(_COMPOUND):
        from .xls import xls_sheets

        return xls_sheets(data)
    from .ods import is_ods, ods_sheets

    if is_ods(archive := zipfile.ZipFile(io.BytesIO(data))):
        return ods_sheets(archive)
    from .xlsx import xlsx_sheets

    return xlsx_sheets(data, archive)


def _chosen(sheets: list[Sheet], wanted: str | None, usual: str) -> tuple[list[Table], list[str]]:
    """The tables to choose from, and their names if there is a choice."""
    for sheet in sheets:
        if folded(sheet.name) == folded(wanted or usual):
            return [sheet.read()], []
    if wanted is not None:
        hint = suggestion(wanted, [sheet.name for sheet in sheets])
        raise InputError(f"has no sheet {wanted!r}; {hint}")
    tables, cells = [], 0
    for sheet in sheets:
        if sheet.visible and (table := sheet.read()).rows:
            tables.append(table)
            require_size(0, cells := cells + sum(len(row.cells) for row in table.rows))
    return tables, [table.name for table in tables]


@contextmanager
def _failing_as_damaged() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception:  # a damaged file fails in too many ways to list
        raise InputError(
            "is damaged, has a password or is not a workbook; save it as xlsx or CSV"
        ) from None
