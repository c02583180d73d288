"""One record for each row and day of a table, whatever its layout."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from ....model.clock import WEEKDAYS
from ....model.errors import InputError
from ..calendar_words import WEEK_LABEL, weekday_of, weekdays_in, weekdays_meant
from ..day_cells import date_readings, days_among, is_day
from ..grid import Row, folded, name_in
from ..time_cells import When, read_when, spelt_out
from . import vocabulary as says
from .amounts import Series
from .block import Block
from .columns import Layout
from .context import Context


class Record(NamedTuple):
    """`activities` has the name for each of `series`. `week` tells one Monday from the next."""

    layout: Layout
    row: Row
    day: Any
    week: Any
    when: When
    activities: tuple[str, ...]
    series: list[Series]

    @property
    def where(self) -> str:
        return self.layout.block.where(self.row)


def read_records(layouts: list[Layout], context: Context) -> list[Record]:
    blocks = [layout.block for layout in layouts]
    days = _days_of(blocks) if len(blocks) > 1 else [""]
    weeks = [_week_of(block) for block in blocks]
    parts = [[*_records(*each, context)] for each in zip(layouts, days, weeks, strict=True)]
    if (titles := _titles_if_needed(parts)) is not None:
        parts = [
            [_titled(one, title, context) for one in part]
            for part, title in zip(parts, titles, strict=True)
        ]
    return [record for part in parts for record in part]


def _labels(block: Block) -> list[Any]:
    return [*block.title, block.table.name]


def _days_of(blocks: list[Block]) -> list[Any]:
    """The day that each block's title or sheet names. A label that they all share says nothing."""
    titles = _as_days([block.title for block in blocks])
    sheets = _as_days([(block.table.name,) for block in blocks])
    telling = [days for days in (titles, sheets) if len(set(days) - {""}) > 1]
    telling.sort(key=lambda days: (days.count(""), not all(map(date_readings, days))))
    return telling[0] if telling else [""] * len(blocks)


def _as_days(labels: list[tuple[Any, ...]]) -> list[Any]:
    phrases = [[phrase for cell in cells for phrase in _phrases(cell)] for cells in labels]
    shared = set(phrases[0]).intersection(*phrases)
    own = [[phrase for phrase in some if phrase not in shared] for some in phrases]
    flat = [phrase for some in own for phrase in some]
    days = dict(zip(flat, days_among(flat), strict=True))
    return [next((days[phrase] for phrase in some if days[phrase] != ""), "") for some in own]


def _phrases(cell: Any) -> list[Any]:
    """The cell, then its runs of words, longest first, since a title may have a day in it."""
    words = str(cell).split()[:12] if isinstance(cell, str) else []
    runs = (words[n : n + size] for size in (4, 3, 2, 1) for n in range(len(words) - size + 1))
    return [cell, *(" ".join(run).strip(":,()") for run in runs)]


def _week_of(block: Block) -> str:
    found = (WEEK_LABEL.search(folded(label)) for label in _labels(block))
    return next((match[0] for match in found if match), "")


def _records(layout: Layout, day: Any, week: str, context: Context) -> Iterator[Record]:
    block, rows = layout.block, layout.block.rows
    by_day = defaultdict(list)
    for series in layout.series:
        by_day[series.day].append(series)
    keys = [block.filled_down(key) for key in layout.keys]
    whens = list(_whens(layout))
    days, weeks = _day_cells(layout), block.filled_down(layout.roles.get("week"))
    has_several = len({series.name for series in layout.series}) > 1
    for heading, columns in by_day.items():
        names: dict[tuple[Any, ...], tuple[str, ...]] = {}
        for n, (row, when) in enumerate(zip(rows, whens, strict=True)):
            if (key := tuple(cells[n] for cells in keys)) not in names:
                if "" in key:
                    raise InputError(
                        "the activity is missing", block.place(row, layout.keys[key.index("")])
                    )
                names[key] = tuple(_name(key, one.name, has_several, context) for one in columns)
            own = next((cell for cell in (when.day, heading, days[n]) if cell != ""), day)
            if date_readings(days[n]) and weekday_of(own) is not None and heading == "":
                own = days[n]
            for one, later in _each_day(own):
                yield Record(layout, row, one, (weeks[n] or week, later), when, names[key], columns)


@lru_cache(maxsize=4096, typed=True)
def _each_day(day: Any) -> list[tuple[Any, str]]:
    """The days that `Mon-Fri` or `Monday week 2` stands for, each with any week that it names."""
    if group := weekdays_in(day):
        return [(WEEKDAYS[weekday], "") for weekday in group]
    week = WEEK_LABEL.search(folded(day))
    return [(folded(day).replace(week[0], "").strip(" ,"), week[0])] if week else [(day, "")]


def _name(key: tuple[Any, ...], heading: str, has_several: bool, context: Context) -> str:
    if not key:
        return heading or context.choices.name(context.unnamed)
    return context.choices.name(" ".join([*map(name_in, key), *[heading] * has_several]))


def _day_cells(layout: Layout) -> list[Any]:
    block, roles = layout.block, layout.roles
    days = [block.table.dated(cell) for cell in block.filled_down(roles.get("day"))]
    if "year" not in roles or any(map(date_readings, days[:1])) or any(days_among(days[:1])):
        return days
    years, months = (block.filled_down(roles[role]) for role in ("year", "month"))
    return ["-".join(map(name_in, date)) for date in zip(years, months, days, strict=True)]


def _whens(layout: Layout) -> Iterator[When]:
    block = layout.block
    cells = [row.cell(block.time) for row in block.rows]
    if layout.keys:  # a pivot table gives each time once, for all of its activities
        cells = block.filled_down(block.time)
    compact = any(re.fullmatch(r"\d{3,4}", str(cell)) for cell in set(cells))
    for row, cell in zip(block.rows, cells, strict=True):
        column = block.time
        try:
            when = read_when(spelt_out(block.table.dated(cell), compact))
            if isinstance(when.day, str) and when.day.isalpha() and not _may_be_day(when):
                when = when._replace(day="")  # the name of a band, as in `Early 06:00-14:00`
            if "minute" in layout.roles and row.cell(column := layout.roles["minute"]) != "":
                minutes = read_when(f"0:{name_in(row.cell(column)):0>2}").start
                when = when._replace(start=when.start + minutes)
            if "end" in layout.roles:
                end = block.table.dated(row.cell(column := layout.roles["end"]))
                when = when._replace(end=read_when(spelt_out(end, compact)).start)
        except InputError as error:
            raise InputError(error.cause, block.place(row, column)) from None
        yield when


def _may_be_day(when: When) -> bool:
    return when.end is None or is_day(when.day) or bool(weekdays_meant(when.day))


def _titles_if_needed(parts: list[list[Record]]) -> list[str] | None:
    """What tells blocks apart, where nothing inside them does: their titles, or their sheets."""
    firsts = [(one.day, one.week, one.when.start, one.activities) for one, *_ in parts]
    if len(set(firsts)) == len(firsts):
        return None
    blocks = [part[0].layout.block for part in parts]
    titles = zip(*(map(name_in, block.title) for block in blocks), strict=False)
    for labels in (*map(list, titles), [block.table.name for block in blocks]):
        if all(labels) and len(set(zip(firsts, labels, strict=True))) == len(firsts):
            return labels
    return None


def _titled(record: Record, title: str, context: Context) -> Record:
    names = (title if says.is_generic(name) else f"{title} {name}" for name in record.activities)
    return record._replace(activities=tuple(map(context.choices.name, names)))
