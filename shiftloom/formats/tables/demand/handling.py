"""The mean handling time of calls, in each of the ways that phone systems write it."""

import datetime
import re
from statistics import median
from typing import Any

from ....model.clock import duration_seconds
from ....model.errors import InputError
from ..grid import folded, require_saved
from ..number_cells import is_number, read_amount, rough_value
from ..words import Vocabulary, words_of
from . import vocabulary as says
from .block import Block
from .context import Context

_UNITS = {
    0.001: Vocabulary("ms|msec|milliseconds"),
    1.0: Vocabulary("s|secs?|seconds|sek|sekunden|seg|segundos|secondes"),
    60.0: Vocabulary("m|mins?|minutes|minuten|minutos"),
    3600.0: Vocabulary("h|hrs|hours"),
}
_CLOCK = re.compile(r"(?:(\d{1,2}):)??(\d{0,3}):([0-5]\d(?:[.,]\d+)?)")
_UNKNOWN = ("n/a", "na", "nan", "null", "#n/a", "#div/0!")
# With no unit, a usual value outside these is not one of seconds.
_FEWEST_SECONDS, _MOST_SECONDS = 10, 3 * 3600
_MOST_DAYS = 0.05
_LONG_CALL = 20 * 60


class HandlingColumn:
    """The whole of a column shows its unit, where the heading gives none."""

    def __init__(self, block: Block, column: int, mark: str | None, context: Context) -> None:
        self._mark, name = mark, context.choices.name(block.headings[column].text)
        cells = block.sample(column)
        self._unit = next((unit for unit, words in _UNITS.items() if words.is_in(name)), 0.0)
        numbers = [value for cell in cells if (value := rough_value(cell))]
        if not self._unit:
            is_part = not says.HANDLE_TIME.is_in(name)
            self._unit = _unit_of(median(numbers), name, is_part) if numbers else 1
        is_mean = says.AVERAGE.is_in(name) or "aht" in words_of(name)
        if numbers and not is_mean and median(numbers) * self._unit > _LONG_CALL:
            context.note(f"{name!r} was read as the time for one call. {_if_total(name)}.")
        # A spreadsheet takes 03:00 for three hours, and keeps it so.
        clocks = [seconds for cell in cells if (seconds := _clock_seconds(cell))]
        mistaken = clocks and median(clocks) >= 3600 and not any(time % 60 for time in clocks)
        self._clock_unit = 1 / 60 if mistaken else 1
        if mistaken:
            context.note(
                f"{name!r} holds hours and minutes, which were read as minutes and seconds."
            )

    def seconds(self, cell: Any) -> float:
        """0 where the cell gives none."""
        require_saved(cell)
        if says.says_none(cell) or folded(cell) in _UNKNOWN:
            return 0
        if is_number(cell):
            return read_amount(cell, self._mark) * self._unit
        if (seconds := _clock_seconds(cell)) is not None:
            return seconds * self._clock_unit
        return duration_seconds(str(cell))


def _unit_of(usual: float, name: str, is_part: bool) -> float:
    if usual < _MOST_DAYS:  # a duration that has lost its format
        return 86_400
    if usual <= _MOST_SECONDS and (usual >= _FEWEST_SECONDS or (is_part and usual % 1 == 0)):
        return 1
    unit = "min" if usual < _FEWEST_SECONDS else "ms"
    raise InputError(
        f"{usual:g} under {name!r} would be seconds, which is unlikely; give the unit, "
        f"as with --rename '{name}={name} ({unit})'" + f". {_if_total(name)}" * (unit == "ms")
    )


def _if_total(name: str) -> str:
    return (
        f"If it is the time for all of a row's calls, give --leave-out '{name}' and --handle-time"
    )


def _clock_seconds(cell: Any) -> float | None:
    if isinstance(cell, datetime.timedelta):
        return max(cell.total_seconds(), 0)
    if isinstance(cell, datetime.datetime) and cell.year < 1905:
        cell = cell.time()
    if not (parts := _CLOCK.fullmatch(str(cell))):
        return None
    return int(parts[1] or 0) * 3600 + int(parts[2] or 0) * 60 + float(parts[3].replace(",", "."))
