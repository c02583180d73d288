"""Availability that is spread over columns: one for each day, or `day`, `from` and `to`."""

from collections.abc import Callable
from typing import Any

from ....model.clock import time_text
from ....model.frozen import at
from ..day_cells import date_readings
from ..grid import Row, folded, name_in
from ..time_cells import may_be_time, read_when
from .columns import Columns
from .days import DayReader
from .times import Pair, TimeReader
from .values import tick


class DayGrid:
    """An empty cell is the opposite of what the filled ones say: a day off, among hours."""

    def __init__(
        self,
        columns: Columns,
        days: DayReader,
        times: TimeReader,
        doubt: Callable[[str, str], None],
    ) -> None:
        self._columns, self._days, self._times, self._doubt = columns, days, times, doubt
        cells = {row.cell(n) for row in columns.rows for day in columns.days.values() for n in day}
        marks = {folded(cell): tick(cell) for cell in cells - {""}}
        self._lists_days_off = bool(marks) and all(mark is False for mark in marks.values())
        # Beside ticks or hours, a cross rules a day out.
        self._cross_is_no = any(mark is not False for word, mark in marks.items() if word != "x")

    def available(self, row: Row) -> list[Pair] | None:
        """None where the row says nothing of it."""
        keys, grid = self._columns.keys, self._columns.days
        ends = [row.cell(keys.get(key, [None])[0]) for key in ("from", "to")]
        day = row.cell(keys.get("day", [None])[0])
        if day != "" or ends != ["", ""]:
            with at("available"):
                hours = _range(
                    ends[0] if ends[0] != "" else "00:00", ends[1] if ends[1] != "" else "24:00"
                )
                return self._times.times(f"{_day_text(day)} {hours}")
        if not grid:
            return None
        if all(row.cell(n) == "" for columns in grid.values() for n in columns):
            if not self._lists_days_off:
                self._doubt("no days", "no day is filled in, so the person may work on any")
            return None
        pairs = []
        for heading, columns in grid.items():
            with at(label := _day_text(heading)):
                for day in self._days.days(label):
                    pairs += self._on(day, [row.cell(n) for n in columns])
        return pairs

    def _on(self, day: str, cells: list[Any]) -> list[Pair]:
        filled = [cell for cell in cells if cell != ""]
        if not filled and not self._lists_days_off:
            self._doubt("empty day", "a day with an empty cell, or with no column, is a day off")
        if len(cells) == 2 == len(filled) and all(map(may_be_time, cells)):
            return self._times.times(_range(*cells), on=day)
        pairs = [(f"{day} 00:00", "24:00")] * (not filled and self._lists_days_off)
        for cell in filled:
            answer = tick(cell) if len(cells) == 1 else None
            if folded(cell) == "x":
                answer = not self._cross_is_no
                self._doubt(
                    "cross",
                    f"an x marks a day on which the person can{'' if answer else 'not'} work",
                )
            if answer is None and tick(cell) is not False:
                pairs += self._times.times(cell if isinstance(cell, str) else name_in(cell), on=day)
            elif answer:
                pairs.append((f"{day} 00:00", "24:00"))
        return pairs


def _range(start: Any, end: Any) -> str:
    """A workbook's times are written in full, so that none is taken for the afternoon."""
    is_text = [isinstance(cell, str) or (type(cell) is int and cell > 0) for cell in (start, end)]
    return "-".join(
        str(cell) if plain else time_text(read_when(cell).start)
        for cell, plain in zip((start, end), is_text, strict=True)
    )


def _day_text(cell: Any) -> str:
    return (
        name_in(cell)
        if isinstance(cell, str) or not (dates := date_readings(cell))
        else str(dates["dmy"])
    )
