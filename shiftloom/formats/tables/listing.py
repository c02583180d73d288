"""A table with one item to a row, such as a staff list or a schedule, among its clutter."""

from collections.abc import Callable, Sequence
from typing import Any

from ..text.reading import Note
from .grid import Row, Table, folded, listed, quoted

_TOP_ROWS, _LEFT_COLUMNS = 100, 2000
_WORDS_OF_A_REMARK = 5


def header_place(table: Table, meaning: Callable[[Any], object], vital: Sequence[str]) -> int:
    """Among the rows, the place of the first with a `vital` heading and the most with a `meaning`.

    A title such as `Staff` may have one too, so a heading that is spelt as its meaning counts more.
    """

    def rank(row: Row) -> tuple[bool, int, bool]:
        meanings = set(map(meaning, row.cells[:_LEFT_COLUMNS])) - {None}
        is_exact = not set(map(folded, row.cells[:_LEFT_COLUMNS])).isdisjoint(vital)
        return not meanings.isdisjoint(vital), len(meanings), is_exact

    ranks = list(map(rank, table.rows[:_TOP_ROWS]))
    return ranks.index(max(ranks))


def rows_under(table: Table, header: list[Row], note: Note) -> list[Row]:
    """The rows of items: no repeat of the header, as on each printed page, and no footnote."""
    repeats = {row.cells for row in header}
    rows = [row for row in table.rows if row.number > header[-1].number]
    end = len(rows)
    while end and len(header[-1].filled()) > 1 and _is_remark(rows[end - 1]):
        end -= 1
    if remarks := [f"row {row.number} ({quoted(row.filled())})" for row in rows[end:]]:
        note(f"Remarks under the table were left out: {listed(remarks, 3)}.")
    return [row for row in rows[:end] if row.cells not in repeats]


def _is_remark(row: Row) -> bool:
    text, *others = row.filled()
    if others or not isinstance(text, str):
        return False
    return text.startswith("*") or ": " in text or len(text.split()) >= _WORDS_OF_A_REMARK
