"""Times as a staff list gives them: `Mon-Fri 9-5; Sat`, `after 17:00`, `Fri 22:00-Sat 06:00`."""

import re
from collections.abc import Callable

from ....model.clock import DAY, time_text
from ....model.errors import InputError
from ..calendar_words import month_of
from ..grid import folded
from ..time_cells import read_when, spelt_out
from .days import DayReader

Pair = tuple[str, str]

_NOON, _HOUR = DAY // 2, 3600
_HALF = r" ?[ap]\.?m?\b\.?"
_PLAIN = rf"(?:\d\d?(?:(?:[:.]\d\d(?::\d\d)?|h(?:\d\d)?)(?:{_HALF})?|{_HALF})|noon|midnight)"
_ANY = rf"(?:{_PLAIN}|\d\d?)"
_TO = r" ?(?:[-\u2013\u2014]|to|till?|until|bis) ?"
_END_DAY = r"(?:(?P<end_day>[^\W\d]{2,}|day ?\d+|\d{4}-\d\d-\d\d) (?=" + _PLAIN + "))?"
_RANGE = re.compile(
    rf"(?:\bfrom )?(?<![\d.:-])(?<!\d/)(?<!\bday )"
    rf"(?:(?P<start>{_ANY}){_TO}{_END_DAY}(?P<end>{_ANY})"
    rf"|(?P<compact>\d\d\d\d-\d\d\d\d))(?: ?uhr)?(?![\d:-]|[/.]\d)"
    rf"|\b(?:(?:after|from|ab) (?P<after>{_PLAIN}|1[3-9]|2\d)(?!\d)"
    rf"|(?:before|until|till|bis) (?P<before>{_PLAIN}))"
)
_LATEST_AFTERNOON_START = 6 * _HOUR  # `2-6` is in the afternoon, and `6-10` in the morning


class TimeReader:
    """`doubt` is told a kind of doubt, and how a cell of that kind was read."""

    def __init__(self, days: DayReader, doubt: Callable[[str, str], None]) -> None:
        self._days, self._doubt = days, doubt

    def times(self, text: str, on: str | None = None) -> list[Pair]:
        """A semicolon ends an item. Hours that name no day are daily, or else `on` that day."""
        items = (item.strip() for item in re.split(r"[;\n]", text))
        return [pair for item in items if item for pair in self._item(item, on)]

    def _item(self, written: str, on: str | None) -> list[Pair]:
        text = folded(written)[:1000]
        ranges = [found for found in _RANGE.finditer(text) if not _is_of_dates(found)]
        if not ranges:
            if on or re.search(r"\d:\d\d|\d ?[ap]m|^\d+$", text):
                raise InputError(
                    f"{written!r:.60} is not a range of times, such as 'Sat 09:00-13:00'"
                )
            return _whole(self._days.days(written))
        edges = [0, *(edge for found in ranges for edge in found.span()), len(text)]
        between = [text[low:high] for low, high in zip(edges[::2], edges[1::2], strict=True)]
        *groups, rest = [self._days.days(_trimmed(words)) for words in between]
        if rest and not groups[0] and "," not in between[-1]:  # as in 9-5 Mon-Fri
            groups, rest = [*groups[1:], rest], []
        pairs: list[Pair] = []
        days = [on or ""]
        for found, own in zip(ranges, groups, strict=True):
            days, (start, end) = own or days, self._hours(found)
            last = self._days.days(found["end_day"])[0] if found["end_day"] else ""
            pairs += [(f"{day} {start}".strip(), f"{last} {end}".strip()) for day in days]
        pairs += _whole(rest)
        if _has_loose_comma(between):
            reading = "; ".join(f"{low}-{high}" for low, high in pairs[:8])
            self._doubt(
                "comma", f"{written!r} was read as {reading}. A semicolon keeps items apart"
            )
        return pairs

    def _hours(self, found: re.Match[str]) -> Pair:
        first = found["start"] or found["after"] or "00:00"
        last = found["end"] or found["before"] or "24:00"
        when = read_when(spelt_out(found["compact"] or f"{first}-{last}"))
        start, end = when.start, when.end or 0
        if found["after"]:
            start, end = read_when(spelt_out(first)).start, DAY
        elif found["before"]:
            start, end = 0, read_when(spelt_out(last)).start
        elif (
            not (when.has_half or found["end_day"] or found["compact"])
            and max(start, end) < _NOON + _HOUR
        ):
            start, end = self._on_twelve_hours(found[0], first, last, start, end)
        return time_text(start), time_text(end)

    def _on_twelve_hours(
        self, text: str, first: str, last: str, start: int, end: int
    ) -> tuple[int, int]:
        """A leading zero shows a clock of 24 hours, on which an end may be on the next day."""
        is_padded = last.startswith("0")
        is_early = _HOUR <= start < _LATEST_AFTERNOON_START and not first.startswith("0")
        if not is_padded and is_early and start < end:
            start, end = start + _NOON, min(end + _NOON, DAY)
        elif not is_padded and end <= start:
            end += _NOON
        elif not 0 < end <= start:
            return start, end
        kind = "night" if is_padded else "afternoon"
        reading = f"{time_text(start)} to {time_text(end)}" + " on the next day" * is_padded
        self._doubt(kind, f"{text!r} was read as {reading}")
        return start, end


def _is_of_dates(found: re.Match[str]) -> bool:
    """As in `2-4 March`."""
    after = found.string[found.end() :].split()
    return bool(re.fullmatch(r"\d+ ?- ?\d+", found[0]) and after and month_of(after[0]))


def _whole(days: list[str]) -> list[Pair]:
    return [(f"{day} 00:00", "24:00") for day in days]


def _trimmed(words: str) -> str:
    return re.sub(r"^[ ,/&+()]*(?:and\b|on\b)?|[ ,/()]*$", "", words)


def _has_loose_comma(between: list[str]) -> bool:
    """Whether a comma has days on just one side of it, or hours on both."""
    inner = any("," in words and not _trimmed(words) for words in between[1:-1])
    ends = "," in between[0] or "," in between[-1]
    return ends or (inner and bool(between[0])) or any("," in _trimmed(words) for words in between)
