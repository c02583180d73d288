"""The days of a table's records, counted from the first."""

import datetime
import re
from dataclasses import dataclass, replace
from typing import Any

from ....model.clock import DAY, WEEKDAYS, time_text
from ....model.errors import InputError
from ..calendar_words import weekday_numbers, weekdays_meant
from ..day_cells import date_readings, read_dates, years_that_fit
from ..grid import folded
from .context import Context
from .records import Record

_CLOCK_CHANGE = " (every day has 24 hours here, even when the clocks change)"


@dataclass(frozen=True)
class Calendar:
    """What is known of day 0. A moment is in seconds from the midnight that begins it."""

    has_days: bool = False
    date: datetime.date | None = None
    weekday: int | None = None

    def label(self, moment: int) -> str:
        day, time = moment // DAY, time_text(moment % DAY)
        if self.date is not None and self.date.toordinal() + day <= datetime.date.max.toordinal():
            return f"{self.date + datetime.timedelta(days=day)} {time}"
        if self.weekday is not None:
            return f"{WEEKDAYS[(self.weekday + day) % 7]} {time}"
        return f"day {day + 1} {time}" if self.has_days else time

    def hint(self, moment: int) -> str:
        """Names daylight saving where it may be why a time is missing or repeated."""
        return _CLOCK_CHANGE if self.has_days and moment % DAY < 4 * 3600 else ""

    def moved(self, days: int) -> "Calendar":
        date = self.date and datetime.date.fromordinal(max(self.date.toordinal() + days, 1))
        weekday = None if self.weekday is None else (self.weekday + days) % 7
        return replace(self, date=date, weekday=weekday)


def number_days(records: list[Record], context: Context) -> tuple[list[int], Calendar]:
    firsts = {record.day: record for record in reversed(records)}
    cells = list(dict.fromkeys(record.day for record in records))
    if cells == [""]:
        return [0] * len(records), Calendar()
    if "" in firsts:
        raise InputError("the date is missing", firsts[""].where)
    if len(weekdays := weekday_numbers(cells)) == len(cells):
        first = weekdays[cells[0]]
        weeks = {week: n for n, week in enumerate(dict.fromkeys(r.week for r in records))}
        return _by_weekday(records, weekdays, weeks), Calendar(True, weekday=first)
    calendar = Calendar(True)
    if all(re.fullmatch(r"(day ?)?\d{1,3}", folded(cell)) for cell in cells):
        numbers = {cell: int(folded(cell).removeprefix("day")) for cell in cells}
    elif all(map(years_that_fit, cells)) and (dates := _in_sample_year(cells, context)):
        numbers = {cell: date.toordinal() for cell, date in dates.items()}
        if any(
            weekdays_meant(str(cell).split()[0]) and len(years_that_fit(cell)) < 20
            for cell in cells
        ):
            calendar = Calendar(True, weekday=min(dates.values()).weekday())
        context.note("The dates have no year. To keep them, give `date` in a problem file.")
    else:
        places = ((firsts[cell].where, cell) for cell in cells)
        dates = read_dates(places, context.options.date_order)
        numbers = {cell: date.toordinal() for cell, date in dates.items()}
        calendar = Calendar(True, min(dates.values()))
    first = min(numbers.values())
    return [numbers[record.day] - first for record in records], calendar


def _by_weekday(
    records: list[Record], weekdays: dict[Any, int], weeks: dict[Any, int]
) -> list[int]:
    """A week begins on the first weekday that the longest of the weeks has."""
    days: dict[Any, dict[int, None]] = {week: {} for week in weeks}
    for record in records:
        days[record.week][weekdays[record.day]] = None
    begins = max(([*week] for week in days.values()), key=len)[0]
    if len({day for week in days.values() for day in week}) == sum(map(len, days.values())):
        weeks, begins = dict.fromkeys(weeks, 0), weekdays[records[0].day]  # no weekday comes twice
    numbers = [7 * weeks[r.week] + (weekdays[r.day] - begins) % 7 for r in records]
    return [number - numbers[0] for number in numbers]


def _in_sample_year(cells: list[Any], context: Context) -> dict[Any, datetime.date]:
    """Dates with no year, in the year and the order that fit them all and keep them closest."""
    orders = [context.options.date_order] if context.options.date_order else ["dmy", "mdy"]
    readings = []
    for year in years_that_fit(cells[0]):
        for order in orders:
            dates: list[datetime.date] = []
            for cell in cells:
                found = (date_readings(f"{cell} {year + n}").get(order) for n in (0, 1))
                if not (
                    later := [d for d in found if d and (not dates or (dates[0] - d).days < 180)]
                ):
                    break
                dates.append(later[0])
            else:
                readings.append(dates)
    closest = min(readings, key=lambda dates: max(dates) - min(dates), default=[])
    return dict(zip(cells, closest, strict=False))
