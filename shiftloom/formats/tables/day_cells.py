"""Days in cells: dates, with or without a year, weekdays and the numbers of days."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from ...model.clock import WEEKDAYS
from ...model.errors import InputError
from ...model.frozen import at
from .calendar_words import month_of, weekday_numbers, weekday_of, weekdays_in, weekdays_meant
from .grid import SPREADSHEET_ZERO, folded, require_saved

# These years hold each calendar there is: a 1 January on every weekday, with and without a leap.
_YEARS = range(2025, 2053)
_INITIALS = re.compile(r"s?m(?:t|tu)w(?:t|th)f(?:ss?)?")


def is_day(cell: Any) -> bool:
    """Whether a cell is a day by its own evidence. Weekdays in other languages need company."""
    return (
        bool(date_readings(cell) or years_that_fit(cell))
        or weekday_of(cell) is not None
        or bool(re.fullmatch(r"day ?\d{1,3}", folded(cell)))
    )


def days_among(cells: Sequence[Any]) -> list[Any]:
    """For each of a row of labels, the day that it is, or `""`. Weekdays are put in English."""
    weekdays = weekday_numbers(cells)
    labels = {cell for cell in cells if cell != ""}
    if len(set(weekdays.values())) < (2 if weekdays.keys() == labels else 3):
        weekdays = {}  # 'Sam' and 'Don' may be people
    days = [
        WEEKDAYS[weekdays[cell]] if cell in weekdays else cell if is_day(cell) else ""
        for cell in cells
    ]
    # A group such as `Weekday` is one only if it shares no day with those beside it.
    groups = {cell: weekdays_in(cell) for cell in labels if isinstance(cell, str)}
    singles = {weekday_of(day) for day in days}
    groups = {cell: group for cell, group in groups.items() if group and singles.isdisjoint(group)}
    if len(groups) > 1 or singles != {None} or any("-" in cell for cell in groups):
        days = [cell if cell in groups else day for cell, day in zip(cells, days, strict=True)]
    initials = [n for n, cell in enumerate(cells) if re.fullmatch("[mtwfs]|t[uh]", folded(cell))]
    if _INITIALS.fullmatch(spelling := "".join(folded(cells[n]) for n in initials)):
        for weekday, n in enumerate(initials, -spelling.startswith("s")):
            days[n] = WEEKDAYS[weekday % 7]
    return days


@lru_cache(maxsize=4096, typed=True)
def years_that_fit(cell: Any) -> list[int]:
    """The sample years that make a date of a cell such as `Mon 1 Mar` or `01/03`."""
    text = folded(cell)
    lacks_year = re.fullmatch(r"\D*\d\d?(\D+\d\d?)?\D*", text) and not date_readings(cell)
    is_hours = re.search(r"\d ?(?:[-:\u2013]|to) ?\d|\d ?(?:[ap]m|h)\b", text)
    if not lacks_year or is_hours or not re.search(r"[^\W\d]|/|\.$", text):
        return []
    if re.fullmatch(r"\w+ \d+", text) and not month_of(text.split()[0], in_english=True):
        return []  # only English puts the month first, and `Set 1` is no day of September
    return [year for year in _YEARS if date_readings(f"{text} {year}")]


@lru_cache(maxsize=4096, typed=True)
def date_readings(cell: Any) -> dict[str, dt.date]:
    """The date under each order, `dmy` and `mdy`, that makes one of the cell."""
    if re.fullmatch(r"[3-7]\d{4}", str(cell)):
        cell = SPREADSHEET_ZERO + dt.timedelta(days=int(cell))
    if isinstance(cell, dt.datetime) and cell.time() != dt.time():
        return {}
    if isinstance(cell, dt.date):
        return dict.fromkeys(("dmy", "mdy"), dt.date(cell.year, cell.month, cell.day))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|[ t]00:00(:00)?$|^'", "", folded(cell)[:80])
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    words = [word for word in re.split(r"[-/., ()年月日]+|\bde\b|\bof\b", text) if word]
    weekdays = set(range(7))
    if len(words) == 4:
        weekdays = weekdays_meant(words.pop(0 if weekdays_meant(words[0]) else -1))
    readings = {}
    for order in ("dmy", "mdy"):
        with suppress(ValueError, OverflowError):
            if (date := _date(words, order)).weekday() in weekdays:
                readings[order] = date
    return readings


def _date(words: list[str], order: str) -> dt.date:
    first, second, _ = words
    if len(first) == 4 and first.isdigit():
        year, month, day = words
    elif first.isalpha() or (order == "mdy" and not second.isalpha()):
        month, day, year = words
    else:
        day, month, year = words
    if len(year) not in (2, 4):
        raise ValueError(year)
    number = month_of(month) or int(month)
    return dt.date(int(year) + 2000 * (len(year) == 2), number, int(day))


def read_dates(
    cells: Iterable[tuple[str, Any]],
    order: str | None,
    likely: tuple[dt.date, dt.date] | None = None,
) -> dict[Any, dt.date]:
    """The date of each cell, given with its place. One order of day and month must fit them all.

    Where both do, the one that keeps every date in the `likely` range is taken.
    """
    orders = {order} if order else {"dmy", "mdy"}
    seen: dict[Any, tuple[str, dict[str, dt.date]]] = {}
    for place, cell in cells:
        if cell in seen:
            continue
        seen[cell] = place, (readings := date_readings(cell))
        if not readings:
            with at(place):
                require_saved(cell)
            cause = f"{str(cell)!r:.60} is not a date; write it like 2027-03-31"
            raise InputError(cause, place)
        if not orders & readings.keys():
            first = "day" if "dmy" in orders else "month"
            why = "as --date-order says" if order else "as the rows above have"
            raise InputError(f"{cell!r} is not a date with the {first} first, {why}", place)
        orders &= readings.keys()
    if likely is not None:
        low, high = likely
        fitting = {o for o in orders if all(low <= dates[o] <= high for _, dates in seen.values())}
        orders = fitting or orders
    for cell, (place, dates) in seen.items():
        if len(orders) > 1 and dates["dmy"] != dates["mdy"]:
            raise InputError(
                f"{cell!r} may have the day or the month first; "
                "say which with --date-order dmy or mdy",
                place,
            )
    return {cell: dates[min(orders)] for cell, (_, dates) in seen.items()}
