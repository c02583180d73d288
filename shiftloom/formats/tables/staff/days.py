"""Days as a staff list names them: `Sun`, `Mon-Fri`, `weekends`, dates and ranges of dates."""

import datetime
import re
from collections.abc import Iterable
from typing import Any

from ....model.clock import WEEKDAYS
from ....model.errors import InputError
from ....model.problem import Problem, timeline_of
from ..calendar_words import weekday_numbers, weekday_of, weekdays_from, weekdays_in, weekdays_meant
from ..day_cells import date_readings, years_that_fit
from ..grid import folded

_THROUGH = re.compile(r" (?:to|through|thru|until|bis|au|al?|t/m) |\.\.| ?[\u2013\u2014] ?| - |-")
_LONGEST_RANGE = 3 * 366


class DayReader:
    """Gives each day in a form that `Employee` takes."""

    def __init__(self, problem: Problem, date_order: str | None, texts: Iterable[Any]) -> None:
        """`texts` are all of the cells that name days, which between them show their language."""
        self._problem, self._date_order = problem, date_order
        words = {word for text in texts for word in re.findall(r"[^\W\d]+", folded(text))}
        self._weekdays = weekday_numbers(sorted(words - {"to"}))

    def guesses(self) -> list[str]:
        """How each short name was read that is another weekday in another language."""
        unsure = {word: n for word, n in self._weekdays.items() if len(weekdays_meant(word)) > 1}
        return [
            f"{word!r} as {WEEKDAYS[n]}" for word, n in unsure.items() if weekday_of(word) is None
        ]

    def days(self, text: str) -> list[str]:
        """A list of days and ranges, with commas or words between them."""
        items = re.split(r"[;\n&+]|,(?! ?\d{4}\b(?![-/.]))| (?:and|und|et|y) ", text)
        return [day for item in items if (words := item.strip(" :")) for day in self._item(words)]

    def _item(self, text: str) -> list[str]:
        if (day := self._one(text)) is not None:
            return [day]
        # A bare hyphen is tried last, since dates have them too.
        for dash in sorted(_THROUGH.finditer(text[:100]), key=lambda dash: dash[0] == "-"):
            first, last = text[: dash.start()].strip(), text[dash.end() :].strip()
            if (
                len(first) < 3
                and first.isdecimal()
                and (month := re.fullmatch(r"\d\d?( \w{3,}.*)", last))
            ):
                first += month[1]  # as in 2-4 March
            if (
                not re.fullmatch(r"\d{4}", first)
                and (low := self._one(first))
                and (high := self._one(last))
            ):
                return _through(low, high, text)
        if weekdays := weekdays_in(text):
            return [WEEKDAYS[weekday][:3] for weekday in weekdays]
        if len(parts := re.split(r"[ /|]+", text)) > 1 and not re.search(r"\d", text):
            return [day for word in parts for day in self._item(word)]
        raise InputError(
            f"{text!r:.60} is not a day; write it like 'Sun', 'Mon-Fri' or '2027-03-31'"
        )

    def _one(self, text: str) -> str | None:
        if match := re.fullmatch(r"(?:day ?)?(\d{1,9})", folded(text)):
            if int(match[1]) > (days := timeline_of(self._problem).days):
                raise InputError(f"there is no day {match[1]}; the horizon has {days}")
            return text
        if weekday_of(text) is not None and text.isalpha():
            return text
        word = folded(text).rstrip(".")
        if (weekday := self._weekdays.get(word, weekday_of(word.removesuffix("s")))) is not None:
            return WEEKDAYS[weekday][:3]
        readings = date_readings(text) or self._in_nearest_year(text)
        dates = (
            {readings[self._date_order]} if self._date_order in readings else {*readings.values()}
        )
        if len(dates) > 1:
            raise InputError(f"{text!r} may have the day or the month first; give --date-order")
        return str(dates.pop()) if dates else None

    def _in_nearest_year(self, text: str) -> dict[str, datetime.date]:
        if (start := self._problem.date) is None or not years_that_fit(text):
            return {}
        found = (date_readings(f"{text} {start.year + n}").items() for n in (-1, 0, 1))
        pairs = [pair for readings in found for pair in readings]
        return dict(sorted(pairs, key=lambda pair: -abs((pair[1] - start).days)))


def _through(low: str, high: str, text: str) -> list[str]:
    first, last = weekday_of(low), weekday_of(high)
    if first is not None and last is not None:
        return [WEEKDAYS[weekday][:3] for weekday in weekdays_from(first, last)]
    if "-" in low and "-" in high:
        start, end = map(datetime.date.fromisoformat, (low, high))
        if 0 <= (length := (end - start).days) <= _LONGEST_RANGE:
            return [str(start + datetime.timedelta(days=n)) for n in range(length + 1)]
    elif first is last and "-" not in low + high:
        least, most = (int(re.sub(r"\D", "", end)) for end in (low, high))
        if least <= most:
            return [f"day {number}" for number in range(least, most + 1)]
    raise InputError(
        f"{text!r:.60} is not a range of days: its ends must be of one kind, in order, "
        "and at most three years apart"
    )
