"""Opening hours: the same on every day, or a table by weekday and date."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

from .clock import DAY, Clock, time_seconds
from .day_names import days_rule, names_day
from .errors import InputError
from .fields import read_intervals
from .frozen import at

_OTHER_DAYS = "other"
_Pairs = Sequence[Sequence[int | str]]


def _opening_hours(value: Any) -> Any:
    if not isinstance(value, dict):
        if re.search(r"'(day ?\d|\d{4}-|[a-z]{3,9} \d)", repr(value), re.IGNORECASE):
            raise InputError('give hours by day as a table, as in { Sat = ["10:00", "16:00"] }')
        return read_intervals(value)
    table = {}
    for day, hours in value.items():
        with at(key := str(day)):
            _breadth(key)
            table[key] = read_intervals(() if hours == "closed" else hours)
            if any(isinstance(low, int) for low, _ in table[key]):
                raise InputError('the hours of a day are times, as in ["09:00", "17:00"]')
    for one, other in combinations([key for key in table if key != _OTHER_DAYS], 2):
        (form, days), (other_form, other_days) = days_rule(one), days_rule(other)
        if (
            form == other_form
            and days & other_days
            and not (days < other_days or other_days < days)
        ):
            raise InputError(f"names a day that {one!r} names too", other)
    return table


OpeningHours = Annotated[
    _Pairs | dict[str, _Pairs | str],
    PlainValidator(_opening_hours),
    PlainSerializer(lambda value: value),
]


def periods_open(hours: Any, clock: Clock) -> NDArray[np.bool_]:
    """The periods that lie wholly in the hours. Hours that pass midnight go with their start."""
    if hours is None:
        return np.ones(clock.periods, dtype=bool)
    if not isinstance(hours, dict):
        return clock.inside(hours)
    keys, step = sorted(hours, key=_breadth), clock.seconds
    days, rest = divmod(clock.periods * step, DAY)
    found = np.zeros(clock.periods, dtype=bool)
    for day in range(-1, days + 2):
        named = day % days if clock.cyclic and not rest else day
        fitting = [key for key in keys if key == _OTHER_DAYS or names_day(key, named, clock)]
        for low, high in hours[fitting[0]] if fitting else ():
            first = day * DAY + time_seconds(low) - clock.origin
            end = first + ((time_seconds(high) - time_seconds(low)) % DAY or DAY)
            found[max(-(-first // step), 0) : max(end // step, 0)] = True
    return found


def hours_text(hours: Any, clock: Clock) -> str:
    """Such as `on Sat from 10:00 to 16:00; on Sun at no time`."""
    if isinstance(hours, dict):
        days = {key: f"{key} days" if key == _OTHER_DAYS else key for key in hours}
        return "; ".join(f"on {days[key]} {hours_text(own, clock)}" for key, own in hours.items())
    ends = ([clock.label(end) if isinstance(end, int) else end for end in pair] for pair in hours)
    return ", ".join(f"from {low} to {high}" for low, high in ends) or "at no time"


def _breadth(key: str) -> int:
    """Of the keys that name a day, the narrowest gives its hours."""
    if key == _OTHER_DAYS:
        return 8
    form, days = days_rule(key)
    return len(days) if form == "weekday" else 0
