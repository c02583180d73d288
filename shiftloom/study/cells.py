"""Tables as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence

from ..formats.exports.schedule_export import GUARDED_STARTS


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str) and value.startswith(GUARDED_STARTS):
        return f"'{value}"
    return value
