"""Times of day and dates in cells, as people and spreadsheets write them."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from ...model.clock import DAY
from ...model.errors import InputError
from .grid import folded

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)

_HALF = r"[ap]\.? ?m?\.?"
_CLOCK = rf"\d{{1,2}}(?:(?:[:.]\d\d(?::\d\d(?:[.,]\d+)?)?|h(?:\d\d)?)(?: ?{_HALF})?| ?{_HALF})"
_WHEN = re.compile(
    rf"(?:(?P<day>.*?[\w.])(?:,? (?:at )?|(?<=\d)t))??(?P<start>{_CLOCK})"
    rf"(?: ?(?:-|\u2013|\u2014|to) ?(?P<end>{_CLOCK})|(?P<zone> ?(?:z|utc|[+-]\d\d:?\d\d)))?"
)
_PARTS = re.compile(r"(\d+)(?:[:.h](\d\d)?(?::(\d\d(?:[.,]\d+)?))?)? ?([ap])?")
_SPREADSHEET_ZERO = dt.datetime(1899, 12, 30)


class When(NamedTuple):
    """Seconds after midnight. `day` is any date that came with them, still to be read."""

    start: int
    end: int | None = None
    day: Any = ""
    zone: str = ""


def is_time(cell: Any) -> bool:
    """Whether a cell can only be a time: `9.30` and `0.375` might be amounts."""
    if isinstance(cell, int | float) or re.fullmatch(r"[\d.]*", str(cell)):
        return False
    try:
        read_when(cell)
    except InputError:
        return False
    return True


@lru_cache(maxsize=65536, typed=True)
def read_when(cell: Any) -> When:
    """A time, or a range of times, perhaps after a date."""
    if isinstance(cell, dt.datetime):
        # Times made by adding fractions of a day fall a little short of the second.
        moment = cell + dt.timedelta(milliseconds=500 * (cell.year < 9999))
        return When(_seconds(moment), day=moment.date() if moment.year > 1904 else "")
    if isinstance(cell, dt.time):
        return When((_seconds(cell) + round(cell.microsecond / 1e6)) % DAY)
    if isinstance(cell, dt.timedelta) and 0 <= cell.total_seconds() < 2 * DAY:
        return When(round(cell.total_seconds()))
    text = folded(cell).removeprefix("'")
    if cell == "":
        raise InputError("the time is missing")
    if (serial := _from_serial(cell, text)) is not None:
        return serial
    match = _WHEN.fullmatch(text) if len(text) < 80 and isinstance(cell, str) else None
    if match is None:
        raise InputError(f"{str(cell)!r:.60} is not a time of day; write it like 09:00")
    day, start, end = match["day"] or "", match["start"], match["end"]
    if end and re.search(r"\dt", text) and re.search(r"\d-\d\d:\d\d$", text):
        return When(_clock(start, cell), None, day, f"-{end}")
    if end is None:
        return When(_clock(start, cell), None, day, match["zone"] or "")
    first, last = _clock(start, cell), _clock(end, cell)
    if re.search("[ap]", end) and not re.search("[ap]", start):  # as in 1:00-1:15 PM
        first = last - ((last - first) % (DAY // 2) or DAY // 2)
    return When(first % DAY, last, day)


def _seconds(moment: dt.time | dt.datetime) -> int:
    return moment.hour * 3600 + moment.minute * 60 + moment.second


def _from_serial(cell: Any, text: str) -> When | None:
    """A spreadsheet's own count of days, left behind when a cell loses its format."""
    if type(cell) not in (int, float) and not re.fullmatch(r"0|(0|\d{5})[.,]\d{3,}", text):
        return None
    days = float(text.replace(",", "."))
    if 0 <= days < 1:
        return When(round(days * 1440) * 60)
    if 30_000 < days < 80_000:
        return read_when(_SPREADSHEET_ZERO + dt.timedelta(minutes=round(days * 1440)))
    return None


def _clock(text: str, cell: Any) -> int:
    parts = _PARTS.match(text)
    assert parts is not None
    hour, minute = int(parts[1]), int(parts[2] or 0)
    second = float((parts[3] or "0").replace(",", "."))
    twelve_hour_fault = parts[4] and not 1 <= hour <= 12
    hour = hour % 12 + 12 * (parts[4] == "p") if parts[4] else hour
    seconds = hour * 3600 + minute * 60 + round(second)
    if twelve_hour_fault or minute > 59 or second >= 60 or seconds > DAY:
        raise InputError(f"{cell!r} is not a time of day")
    return seconds


def weekday_of(cell: Any) -> int | None:
    return _name_in(WEEKDAYS, folded(cell))


def _name_in(names: tuple[str, ...], word: str) -> int | None:
    word = word.rstrip(".,")
    return next(
        (n for n, name in enumerate(names) if len(word) > 2 and name.startswith(word)), None
    )


def date_readings(cell: Any) -> dict[str, dt.date]:
    """The date under each order, `dmy` and `mdy`, that makes one of the cell."""
    if re.fullmatch(r"[3-7]\d{4}", str(cell)):
        cell = _SPREADSHEET_ZERO + dt.timedelta(days=int(cell))
    if isinstance(cell, dt.datetime) and _seconds(cell):
        return {}
    if isinstance(cell, dt.date):
        return dict.fromkeys(("dmy", "mdy"), dt.date(cell.year, cell.month, cell.day))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|[ t]00:00(:00)?$|^'", "", folded(cell)[:80])
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    words = [word for word in re.split(r"[-/., 年月日]+", text) if word]
    weekday = weekday_of(words[0]) if words else None
    words = words[weekday is not None :]
    readings = {}
    for order in ("dmy", "mdy"):
        with suppress(ValueError, OverflowError):
            if weekday in (None, (date := _date(words, order)).weekday()):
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
    named = _name_in(MONTHS, month)
    number = int(month) if named is None else named + 1
    return dt.date(int(year) + 2000 * (len(year) == 2), number, int(day))


def read_dates(
    cells: Iterable[tuple[int, Any]],
    order: str | None,
    likely: tuple[dt.date, dt.date] | None = None,
) -> dict[Any, dt.date]:
    """The date of each cell, given with its row. One order of day and month must fit them all.

    Where both do, the one that keeps every date in the `likely` range is taken.
    """
    orders = {order} if order else {"dmy", "mdy"}
    seen: dict[Any, tuple[int, dict[str, dt.date]]] = {}
    for row, cell in cells:
        if cell in seen:
            continue
        seen[cell] = row, (readings := date_readings(cell))
        if not readings:
            cause = f"{str(cell)!r:.60} is not a date; write it like 2027-03-31"
            raise InputError(cause, f"row {row}")
        if not orders & readings.keys():
            first = "day" if "dmy" in orders else "month"
            why = "as --date-order says" if order else "as the rows above have"
            raise InputError(f"{cell!r} is not a date with the {first} first, {why}", f"row {row}")
        orders &= readings.keys()
    if likely is not None:
        low, high = likely
        fitting = {o for o in orders if all(low <= dates[o] <= high for _, dates in seen.values())}
        orders = fitting or orders
    for cell, (row, dates) in seen.items():
        if len(orders) > 1 and dates["dmy"] != dates["mdy"]:
            raise InputError(
                f"{cell!r} may have the day or the month first; "
                "say which with --date-order dmy or mdy",
                f"row {row}",
            )
    return {cell: dates[min(orders)] for cell, (_, dates) in seen.items()}
