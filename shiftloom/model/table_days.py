"""Working days for a problem whose `start` is merely the first row of a demand table."""

from typing import Any

import numpy as np

from .clock import DAY, Clock, time_text
from .cover import cover_of
from .problem import Problem, clock_of

# Round-the-clock demand may dip to nothing for a period or two without the place closing.
_LEAST_LULL = 2 * 3600


def with_table_days(problem: Problem) -> Problem:
    """The problem with calendar days or, if work runs past midnight, days that end at closing.

    It is returned as it is if it has a `day_start`, or if that would change the day of no period
    that can be worked, so that it saves and resumes as it did without the key.
    """
    if problem.day_start is not None:
        return problem
    clock, cover = clock_of(problem), cover_of(problem)
    is_open = cover.most > 0
    wanted = is_open & (np.maximum(cover.demand, cover.least) > 0)
    day_start = _closing_time(clock, is_open.any(axis=0), 1)
    if day_start is None:
        day_start = _closing_time(clock, wanted.any(axis=0), _LEAST_LULL) or 0
    starts = np.flatnonzero(is_open.any(axis=0)) * clock.seconds
    moments = np.concatenate([starts, starts + clock.seconds - 1])
    if np.array_equal(moments // DAY, (moments + clock.origin - day_start) // DAY):
        return problem
    return problem.replace(day_start=time_text(day_start))


def _closing_time(clock: Clock, busy: Any, least: int) -> int | None:
    """The first time before noon from which no day is busy for `least` seconds.

    It is 0 if no work runs past midnight.
    """
    starts = (clock.origin + np.flatnonzero(busy) * clock.seconds) % DAY
    changes = np.bincount(starts, minlength=2 * DAY + 1)
    changes -= np.bincount(starts + min(clock.seconds, DAY), minlength=2 * DAY + 1)
    ever_busy = np.cumsum(changes)[:-1].reshape(2, DAY).sum(axis=0) > 0
    if not (ever_busy[-1] and ever_busy[0]):
        return 0
    busy_so_far = np.cumsum(np.append(False, ever_busy))
    quiet = np.flatnonzero(busy_so_far[least : least + DAY // 2] == busy_so_far[: DAY // 2])
    return int(quiet[0]) if len(quiet) else None
