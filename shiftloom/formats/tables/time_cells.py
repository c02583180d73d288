"""Times of day in cells, as people and spreadsheets write them."""

import datetime as dt
import re
from functools import lru_cache
from typing import Any, NamedTuple

from ...model.clock import DAY
from ...model.errors import InputError
from .grid import SPREADSHEET_ZERO, folded, require_saved

_HALF = r"[ap]\.? ?m?\.?"
_CLOCK = rf"\d{{1,2}}(?:(?:[:.]\d\d(?::\d\d(?:[.,]\d+)?)?|h(?:\d\d)?)(?: ?{_HALF})?| ?{_HALF})"
_WHEN = re.compile(
    rf"(?:(?P<day>.*?[\w.])(?:,? (?:at )?|(?<=\d)t))??(?P<start>{_CLOCK})"
    rf"(?: ?(?:-|\u2013|\u2014|to) ?(?P<end>{_CLOCK})|(?P<zone> ?(?:z|utc|[+-]\d\d:?\d\d)))?"
)
_PARTS = re.compile(r"(\d+)(?:[:.h](\d\d)?(?::(\d\d(?:[.,]\d+)?))?)? ?([ap])?")
_TERSE = rf"(?:{_CLOCK}|\d{{1,4}})"
_TERSE_RANGE = re.compile(rf"(.*?[\w.],? )??({_TERSE})h? ?(?:[-\u2013\u2014~]|to) ?({_TERSE})h?")
_IN_WORDS = (
    (r"\b(?:12 ?)?(?:noon|midday)\b", "12:00pm"),
    (r"\b(?:12 ?)?midnight\b", "12:00am"),
    (r"(?<=\d) (?:bis|[aà]|tot|till|until) (?=\d)", "-"),
    (r"(?<![\d:.])(\d\d?) ?(?:uhr|uur|h|hrs?|o'clock|[時时点])$", r"\1:00"),
    (r"(?<=\d) ?(?:uhr|uur|hrs?)\b|(?<=:\d\d) ?h\b|[()\[\]*]|^kl\.? ?", ""),
)


class When(NamedTuple):
    """Seconds after midnight. `day` is any date that came with them, still to be read."""

    start: int
    end: int | None = None
    day: Any = ""
    zone: str = ""
    has_half: bool = False  # whether it says AM or PM


def is_time(cell: Any) -> bool:
    """Whether a cell can only be a time: `9.30` and `0.375` might be amounts."""
    if isinstance(cell, int | float) or re.fullmatch(r"(?!0\d{3}$)[\d.,]*", str(cell)):
        return False
    return _is_moment(cell) if isinstance(cell, dt.datetime) else may_be_time(cell)


def may_be_time(cell: Any) -> bool:
    """Whether it is a time, if times are what its row or column holds."""
    try:
        read_when(spelt_out(cell))
    except InputError:
        return False
    return True


def _is_moment(cell: Any) -> bool:
    """A workbook keeps a date as its midnight."""
    return isinstance(cell, dt.datetime) and (cell.time() != dt.time() or cell.year < 1905)


@lru_cache(maxsize=65536, typed=True)
def spelt_out(cell: Any, compact: bool = False) -> Any:
    """A terse time such as `9`, `0930`, `9-10` or `9 Uhr`, as `read_when` takes it.

    Among `compact` times, which have no colon, `15` is a quarter past midnight.
    """
    if type(cell) is float and 1 <= cell <= 24:
        hundredths = round(cell % 1 * 100)  # 9.5 and 9.3 both stand for half past
        return f"{int(cell)}:{round(cell % 1 * 60) if hundredths % 25 == 0 else hundredths:02}"
    if type(cell) not in (int, str) or len(text := folded(cell).removeprefix("'")) > 80:
        return cell
    if re.fullmatch(r"\d{1,4}", text):
        return _with_colon(text.zfill(4) if compact else text)
    if re.fullmatch(r"[1-9]\d?[.,]\d", text):
        return spelt_out(float(text.replace(",", ".")))
    for words, meaning in _IN_WORDS:
        text = re.sub(words, meaning, text)
    terse = _TERSE_RANGE.fullmatch(text)
    if terse and not re.search(r"\dt\d", text):
        text = f"{terse[1] or ''}{_with_colon(terse[2])}-{_with_colon(terse[3])}"
    return cell if text == folded(cell) else text


def _with_colon(text: str) -> str:
    if not text.isdecimal():
        return text
    return f"{text}:00" if len(text) < 3 else f"{text[:-2]}:{text[-2:]}"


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
    require_saved(cell)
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
    has_half = bool(re.search("[ap]", start + (end or "")))
    if end is None:
        return When(_clock(start, cell), None, day, match["zone"] or "", has_half)
    first, last = _clock(start, cell), _clock(end, cell)
    if re.search("[ap]", end) and not re.search("[ap]", start):  # as in 1:00-1:15 PM
        first = last - ((last - first) % (DAY // 2) or DAY // 2)
    elif has_half and not re.search("[ap]", end) and last < DAY // 2 + 3600:  # as in 9am-5:00
        last = (first + ((last - first) % (DAY // 2) or DAY // 2)) % DAY
    return When(first % DAY, last, day, "", has_half)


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
        return read_when(SPREADSHEET_ZERO + dt.timedelta(minutes=round(days * 1440)))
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
