"""When a shift of a type may start and end: its windows, grids and days."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .day_names import names_day
from .shift_type import ShiftType
from .timeline import Timeline


def allowed_starts(rules: ShiftType, timeline: Timeline, moments: Any) -> NDArray[np.bool_]:
    clock = timeline.clock
    allowed = clock.within(rules.start, moments) & clock.on_grid(rules.start_grid, moments)
    if rules.days is None and not rules.except_days:
        return allowed
    days, places = np.unique(timeline.day_of(moments), return_inverse=True)
    return allowed & np.array([runs_on(rules, timeline, int(day)) for day in days])[places]


def allowed_ends(rules: ShiftType, timeline: Timeline, moments: Any) -> NDArray[np.bool_]:
    clock = timeline.clock
    in_window = clock.within(rules.end, moments, ending=True)
    return in_window & clock.on_grid(rules.end_grid, moments, ending=True)


def runs_on(rules: ShiftType, timeline: Timeline, day: int) -> bool:
    """Whether a shift of the type may start in that working day."""

    def is_among(names: Any) -> bool:
        return any(names_day(name, timeline.calendar_day(day), timeline.clock) for name in names)

    return (rules.days is None or is_among(rules.days)) and not is_among(rules.except_days)
