"""One grid of demand, with its times down a column, and what stands above each other column."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ....model.frozen import at
from ..grid import Row, Table, column_letters, name_in
from ..header import Heading, read_header

_MOST_SAMPLED = 240


@dataclass(frozen=True, eq=False)
class Block:
    """`title` has the cells above the header, nearest first.

    A block whose times ran across the sheet has been turned: each of its rows is numbered as a
    column of the sheet, and `lines` has the sheet's row for each of its columns.
    """

    table: Table
    title: tuple[Any, ...]
    header: list[Row]
    rows: list[Row]
    time: int
    lines: tuple[int, ...] = ()

    @cached_property
    def width(self) -> int:
        return max(len(row.cells) for row in (*self.header, *self.rows))

    @cached_property
    def headings(self) -> list[Heading]:
        with at(self.where(self.header[-1]) if self.header else ""):
            return read_header(self.table, self.header, self.time, self.width, bool(self.lines))

    def sample(self, column: int) -> list[Any]:
        """Cells from the whole length of a column."""
        return [row.cell(column) for row in self.rows[:: 1 + len(self.rows) // _MOST_SAMPLED]]

    def filled_down(self, column: int | None) -> list[Any]:
        """The cells of a column. An empty one repeats the one above, as merged cells do."""
        above = ""
        return [above := above if (cell := row.cell(column)) == "" else cell for row in self.rows]

    def distinct(self, *columns: int) -> set[tuple[Any, ...]]:
        return set(zip(*map(self.filled_down, columns), strict=True))

    def where(self, row: Row) -> str:
        line = f"column {column_letters(row.number - 1)}" if self.lines else f"row {row.number}"
        return f"sheet {self.table.name!r}, {line}" if self.table.name else line

    def place(self, row: Row, column: int) -> str:
        if self.lines:
            return f"{self.where(row)}, row {self.lines[column]}"
        label = self.header[-1].cell(column) if self.header else ""
        return f"{self.where(row)}, column {name_in(label) or column + 1!r}"
