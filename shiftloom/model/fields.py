"""Field types: each takes the forms that people write and keeps one."""

import datetime
import math
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from numbers import Integral, Real
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from .clock import UNLIMITED, duration_seconds, time_seconds, time_text, weekday_number
from .errors import InputError, suggestion
from .limits import MOST_COST, MOST_GROWTH_FACTORS, MOST_STAFF

_UNWRITABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

_Item = TypeVar("_Item")
if TYPE_CHECKING:  # any sequence may be given; a tuple is kept
    Items = Sequence
else:
    Items = tuple[_Item, ...]

_Amount = int | str
_Range = _Amount | Sequence[_Amount | None] | Mapping[str, _Amount]


def _name(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"must be a name in quotes, not {value!r:.60}")
    if value != value.strip() or _UNWRITABLE.search(value):
        raise InputError(f"{value!r:.60} has a control character, or a space at one end")
    return value


def _whole(value: Any) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not 0 <= int(value) < UNLIMITED
    ):
        raise InputError(f"must be a whole number from 0 to {UNLIMITED - 1:,}, not {value!r:.60}")
    return int(value)


def _duration(value: Any) -> _Amount:
    if isinstance(value, str):
        duration_seconds(value)
        return value
    if isinstance(value, float):
        raise InputError(f"{value} needs a unit, as in '{value}h'; a bare number counts periods")
    return _whole(value)


def _time(value: Any) -> str:
    if isinstance(value, datetime.time):
        return time_text(value.hour * 3600 + value.minute * 60 + value.second)
    time_seconds(value if isinstance(value, str) else repr(value))
    return str(value)


def _weekday(value: Any) -> str:
    if not isinstance(value, str) or weekday_number(value) is None:
        raise InputError(f"{value!r:.60} is not a weekday; write it like 'Mon' or 'Monday'")
    return value


def _moment(value: Any) -> _Amount:
    return _time(value) if isinstance(value, str | datetime.time) else _whole(value)


def _ends(value: Any, read: Callable[[Any], _Amount]) -> tuple[Any, Any]:
    """A range given as one value, `[min, max]`, `{min, max}` or `"any"`."""
    if isinstance(value, Mapping):
        for key in value.keys() - {"min", "max"}:
            raise InputError(f"unknown key; {suggestion(str(key), ('min', 'max'))}", str(key))
        value = (value.get("min"), value.get("max"))
    elif not isinstance(value, list | tuple):
        value = (None, None) if value == "any" else (value, value)
    if len(value) != 2:
        raise InputError(f"a range has two ends, [min, max], not {len(value)}")
    low, high = (None if end is None else read(end) for end in value)
    if isinstance(low, int) and isinstance(high, int) and low > high:
        raise InputError(f"the least, {low}, is above the most, {high}")
    return low, high


def _span(value: Any) -> tuple[Any, Any]:
    low, high = _ends(value, _duration)
    in_words = isinstance(low, str) and isinstance(high, str)
    if in_words and duration_seconds(low) > duration_seconds(high):
        raise InputError(f"the least, {low}, is above the most, {high}")
    return low, high


def _window(value: Any) -> tuple[Any, Any]:
    low, high = _ends(value, _moment)
    if {type(low), type(high)} == {int, str}:
        raise InputError("give both ends as times of day, or both as period numbers")
    return low, high


def _windows(value: Any) -> tuple[Any, ...]:
    """One window, as a pair, or several, as pairs in a tuple."""
    is_list = isinstance(value, list | tuple)
    if is_list and any(isinstance(item, list | tuple | Mapping) for item in value):
        alone = (
            item[0] if isinstance(item, list | tuple) and len(item) == 1 else item for item in value
        )
        windows = tuple(map(_window, alone))
        if (None, None) in windows:
            return None, None
        return windows if len(windows) > 1 else windows[0]
    if is_list and len(value) > 2:
        raise InputError(
            f"a range has two ends, [min, max], not {len(value)}; give each of several times a "
            'list of its own, as in [["06:00"], ["14:00", "15:00"]]'
        )
    return _window(value)


def read_intervals(value: Any) -> tuple[tuple[Any, Any], ...]:
    example = 'write a list of [from, to], as in [["09:00", "17:00"]]'
    if not isinstance(value, list | tuple):
        raise InputError(example)
    pairs = value if not value or isinstance(value[0], list | tuple) else [value]
    if any(not isinstance(pair, list | tuple) or len(pair) != 2 or None in pair for pair in pairs):
        raise InputError(example)
    return tuple(_window(pair) for pair in pairs)


def _written_range(ends: tuple[Any, Any]) -> Any:
    low, high = ends
    if low is not None and high is not None:
        return low if low == high else [low, high]
    return {key: end for key, end in (("min", low), ("max", high)) if end is not None} or "any"


def _written_windows(windows: tuple[Any, ...]) -> Any:
    if not isinstance(windows[0], tuple):
        return _written_range(windows)
    return [[w[0]] if w[0] == w[1] else _written_range(w) for w in windows]


def _cost(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= value <= MOST_COST:  # type: ignore[operator]
        raise InputError(f"must be a number from 0 to {MOST_COST:,.0f}, not {value!r:.60}")
    return float(value)


def _growth(value: Any) -> str | tuple[float, ...]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value == "square":
        return "square"
    if not isinstance(value, list | tuple | range):
        raise InputError(f'must be "square" or a list of factors like [1, 2, 5], not {value!r:.60}')
    if not 1 <= len(value) <= MOST_GROWTH_FACTORS:
        raise InputError(f"must have from 1 to {MOST_GROWTH_FACTORS:,} factors, not {len(value):,}")
    factors = tuple(map(_cost, value))
    for before, after in pairwise(factors):
        if after < before:
            raise InputError(f"the factors may not fall, but {after:g} follows {before:g}")
    return factors


def _people(value: Any) -> int:
    if isinstance(value, float | np.floating) and math.isfinite(value) and value == int(value):
        value = int(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not 0 <= int(value) <= MOST_STAFF
    ):
        raise InputError(f"must be a whole number from 0 to {MOST_STAFF:,}, not {value!r:.60}")
    return int(value)


def _series(read: Callable[[Any], float]) -> Callable[[Any], Any]:
    def read_all(value: Any) -> Any:
        if hasattr(value, "tolist"):
            value = value.tolist()
        if not isinstance(value, list | tuple | range):
            return read(value)
        known: dict[tuple[type, Any], float] = {}
        numbers = []
        for period, item in enumerate(value):
            try:
                if not isinstance(item, int | float):
                    numbers.append(read(item))
                    continue
                if (key := (type(item), item)) not in known:
                    known[key] = read(item)
                numbers.append(known[key])
            except InputError as error:
                raise InputError(f"period {period}: {error.cause}") from None
        return tuple(numbers)

    return read_all


_as_range = PlainSerializer(_written_range)
_as_is = PlainSerializer(lambda value: value)

Name = Annotated[str, PlainValidator(_name), _as_is]
Whole = Annotated[int, PlainValidator(_whole), _as_is]
People = Annotated[int, PlainValidator(_people), _as_is]
Cost = Annotated[float, PlainValidator(_cost), _as_is]
Duration = Annotated[_Amount, PlainValidator(_duration), _as_is]
Time = Annotated[str, PlainValidator(_time), _as_is]
Weekday = Annotated[str, PlainValidator(_weekday), _as_is]
Moment = Annotated[_Amount, PlainValidator(_moment), _as_is]
Count = Annotated[_Range, PlainValidator(lambda value: _ends(value, _whole)), _as_range]
Span = Annotated[_Range, PlainValidator(_span), _as_range]
Window = Annotated[_Range, PlainValidator(_window), _as_range]
Windows = Annotated[
    _Range | Sequence[_Range], PlainValidator(_windows), PlainSerializer(_written_windows)
]
Intervals = Annotated[Sequence[Sequence[_Amount]], PlainValidator(read_intervals), _as_is]
Costs = Annotated[float | Sequence[float], PlainValidator(_series(_cost)), _as_is]
Growth = Annotated[Literal["square"] | Sequence[float], PlainValidator(_growth), _as_is]
Headcounts = Annotated[int | Sequence[int], PlainValidator(_series(_people)), _as_is]


def count_limits(count: Any) -> tuple[int, int]:
    """Least and most of a `Count`, which may be absent or open at either end."""
    low, high = count or (None, None)
    return low or 0, UNLIMITED if high is None else high
