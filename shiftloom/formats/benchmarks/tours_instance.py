"""The instances of Qu and Curtois: weeks of named staff, with the square of over-cover as cost.

They bring their own shift types, so no rules need be given.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.limits import MOST_ACTIVITIES, MOST_CELLS, MOST_PERIODS
from .sections import Rows, begins_with, lone_number, read_sections

_SECTIONS = ("HORIZON", "TASKS", "STAFF", "COVER")
_COVER_ROW = re.compile(
    r"(\d{1,9}),(\d\d?):(00|15|30|45)-\d\d?:\d\d,(\d{1,9}),(\d{1,9}),(\d{1,9})", re.ASCII
)
_PERIODS_IN_A_DAY = 96
_FIRST_QUARTER = 24  # the horizon begins at 06:00

# The files leave the rules out. These are the ones under which the published rosters have their
# published costs.
_START_WINDOWS = {
    "early": ("06:00", "10:00"),
    "late": ("14:00", "18:00"),
    "night": ("20:00", "00:00"),
}
_SHIFT = {"length": ("6h", "10h"), "stretch": {"min": "1h"}}
_CONTRACT = {"min_rest": "14h", "most_days_in_a_row": 5}
_COSTS = {"cost": 0, "under_cost": 0, "over_cost": 1, "over_growth": "square"}


def is_tours_instance(text: str) -> bool:
    return begins_with(text, _SECTIONS[:2])


def tours_instance_fields(text: str) -> dict[str, Any]:
    """The fields of a `Problem`. Employee 7 is named `e7`, and task 2 is the activity `t2`."""
    sections = read_sections(text, _SECTIONS)
    periods = _PERIODS_IN_A_DAY * lone_number(
        sections, "HORIZON", MOST_PERIODS // _PERIODS_IN_A_DAY
    )
    tasks = lone_number(sections, "TASKS", min(MOST_ACTIVITIES, MOST_CELLS // periods))
    least, most = _cover(sections["COVER"], tasks, periods).tolist()
    return {
        "period": "15min",
        "start": "06:00",
        "day_start": "00:00",
        "activities": [
            {"name": f"t{task + 1}", "demand": most[task], "min_cover": least[task], **_COSTS}
            for task in range(tasks)
        ],
        "shift_types": [
            {"name": name, "start": window, **_SHIFT} for name, window in _START_WINDOWS.items()
        ],
        "employees": list(_employees(sections["STAFF"])),
    }


def _employees(rows: Rows) -> Iterator[dict[str, Any]]:
    for row, place in rows:
        if not (match := re.fullmatch(r"(\w+),([0-9]{1,9}),([0-9]{1,9})", row)):
            raise InputError(f"expected an ID, least and most minutes, not {row!r:.40}", place)
        minutes = f"{match[2]}min", f"{match[3]}min"
        yield {"name": f"e{match[1]}", "total_work": minutes, **_CONTRACT}


def _cover(rows: Rows, tasks: int, periods: int) -> np.ndarray:
    """Min and Max, each by task and period."""
    cover = np.full((2, tasks, periods), -1)
    for row, place in rows:
        if not (match := _COVER_ROW.fullmatch(row)):
            raise InputError(f"expected a row like 1,06:00-06:15,1,2,3, not {row!r:.40}", place)
        day, hour, minute, task, least, most = map(int, match.groups())
        period = (day - 1) * _PERIODS_IN_A_DAY + hour * 4 + minute // 15 - _FIRST_QUARTER
        if not (0 <= period < periods and hour < 24 and 1 <= task <= tasks):
            raise InputError(f"{row} lies outside the horizon or the tasks", place)
        if cover[0, task - 1, period] >= 0:
            raise InputError(f"{row} repeats the time and task of an earlier row", place)
        cover[:, task - 1, period] = least, most
    for task, period in np.argwhere(cover[0] < 0)[:1].tolist():
        day, quarter = divmod(period + _FIRST_QUARTER, _PERIODS_IN_A_DAY)
        when = f"day {day + 1} at {quarter // 4:02}:{quarter % 4 * 15:02}"
        raise InputError(f"has no row for task {task + 1} on {when}", "SECTION_COVER")
    return cover
