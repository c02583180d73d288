"""DataFrames of pandas, polars and the other libraries that narwhals knows."""

import datetime
import decimal
from collections.abc import Iterator
from itertools import chain
from typing import Any

import narwhals
import numpy as np

from ....model.errors import InputError
from ..grid import Table, require_size, rows_of


def frame_table(native: Any) -> Table:
    """Rows are numbered as in the CSV file that the frame would make."""
    try:
        frame = narwhals.from_native(_with_index_as_columns(native))
    except (TypeError, ValueError) as error:
        cause = f"must be a path, an open file or a DataFrame with distinct columns ({error})"
        raise InputError(cause) from None
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    require_size(len(frame), len(frame) * len(frame.columns))
    records = chain(_header_rows(frame.columns), frame.iter_rows())
    return Table(rows_of([_plain(cell) for cell in record] for record in records))


def _with_index_as_columns(native: Any) -> Any:
    """An index of pandas is data, unless it only counts the rows."""
    if not hasattr(native, "reset_index"):
        return native
    index = native.index
    counts_rows = index.names == [None] and index.dtype.kind == "i"
    repeats_columns = all(name in getattr(native, "columns", ()) for name in index.names)
    return native if counts_rows or repeats_columns else native.reset_index()


def _header_rows(columns: list[Any]) -> Iterator[tuple[Any, ...]]:
    levels = [column if isinstance(column, tuple) else (column,) for column in columns]
    return zip(*levels, strict=False)


def _plain(cell: Any) -> Any:
    if cell is None or type(cell) in (str, int, bool):
        return cell
    if type(cell).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(cell, float | np.floating | decimal.Decimal):
        number = float(cell)
        return None if number != number else int(number) if number.is_integer() else number
    if isinstance(cell, np.integer | np.bool_):
        return cell.item()
    if isinstance(cell, datetime.datetime):
        # As text, a time zone gets the same note as it does in a file.
        return cell.isoformat() if cell.tzinfo else datetime.datetime.combine(cell, cell.time())
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        return cell
    if isinstance(cell, list | tuple):
        return "; ".join(map(str, cell))
    return str(cell)
