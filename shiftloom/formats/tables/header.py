"""A header of one row or several, as a day and a text for each column."""

import re
from typing import Any, NamedTuple

from .calendar_words import WEEK_LABEL, weekday_of
from .day_cells import date_readings, days_among
from .grid import Row, Table, folded, name_in

_DAY_OF_MONTH = re.compile(r"\d\d?(?:st|nd|rd|th|\.)?")
_DASHES = ("-", "\u2013", "\u2014")
_WITH_A_DAY = (
    re.compile(r"(?P<day>[^ _]+)[ _:/-]+(?P<text>.+)"),
    re.compile(r"(?P<text>.+?)[ _:/(-]+(?P<day>[^ _()]+)\)?"),
)


class Heading(NamedTuple):
    """`parts` has what else stands above the column, from the top down."""

    day: Any
    parts: tuple[str, ...]

    @property
    def text(self) -> str:
        return " ".join(self.parts)


def read_header(
    table: Table, header: list[Row], stub: int, width: int, lone_days: bool = False
) -> list[Heading]:
    """`stub` is the column that labels the rows; a heading to its right may span several columns.

    A day alone in the last row is taken for a name, unless `lone_days`.
    """
    days: list[Any] = [""] * width
    levels = []
    for row in header:
        cells = ["" if row.cell(n) in _DASHES else row.cell(n) for n in range(width)]
        for column in range(stub + 2, width) if row is not header[-1] else ():
            if cells[column] == "" and header[-1].cell(column) != "":
                cells[column] = cells[column - 1]  # it was merged, before it was saved as CSV
        found, texts = _days_and_texts(table, cells, lone_days or row is not header[-1])
        # A date says more than the weekday beside it.
        days = [
            old if new == "" or date_readings(old) else new
            for old, new in zip(days, found, strict=True)
        ]
        levels.append(texts)
    # A level that says the same of every column, such as a unit, tells none apart.
    telling = [texts for texts in levels if len(set(texts[stub + 1 :]) - {""}) > 1]
    telling = telling or [texts for texts in levels if any(texts[stub + 1 :])][:1]
    texts_of = ((texts[n] for texts in (telling if n > stub else levels)) for n in range(width))
    named = zip(days, texts_of, strict=True)
    return _with_weeks(
        [Heading(day, (*dict.fromkeys(filter(None, texts)),)) for day, texts in named]
    )


def _with_weeks(headings: list[Heading]) -> list[Heading]:
    """A weekday that comes again is in another week, as in `Monday week 2`."""
    found, seen, week = list[Heading](), set[Heading](), 1
    for day, parts in headings:
        if day != "":
            parts = tuple(part for part in parts if not WEEK_LABEL.fullmatch(folded(part)))
        if weekday_of(day) is not None and (day, parts) in seen and found[-1].day != _in(day, week):
            seen, week = set(), week + 1
        seen.add(Heading(day, parts))
        found.append(Heading(_in(day, week), parts))
    return found


def _in(day: Any, week: int) -> Any:
    return f"{day} week {week}" if week > 1 and weekday_of(day) is not None else day


def _days_and_texts(table: Table, cells: list[Any], lone: bool) -> tuple[list[Any], list[str]]:
    days, texts = days_among([table.dated(cell) for cell in cells]), list(map(name_in, cells))
    if len(set(days) - {""}) > (0 if lone else 1):
        return days, ["" if day else text for day, text in zip(days, texts, strict=True)]
    for form in _WITH_A_DAY:  # as in `Mon till`, or `till_Mon`
        parts = [form.fullmatch(text[:200]) for text in texts]
        days = days_among([part["day"] if part else "" for part in parts])
        if len(set(days) - {""}) > 1:
            pieces = zip(days, parts, texts, strict=True)
            texts = [part["text"] if part and day else text for day, part, text in pieces]
            # Numbers that differ from day to day, as in `Mon 1st`, are days of the month.
            own = [text for day, text in zip(days, texts, strict=True) if day]
            if all(map(_DAY_OF_MONTH.fullmatch, own)) and len(set(own)) >= len(set(days) - {""}):
                texts = ["" if day else text for day, text in zip(days, texts, strict=True)]
            return days, texts
    return [""] * len(cells), texts
