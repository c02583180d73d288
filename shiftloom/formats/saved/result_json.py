"""A result as the plain data of its JSON file, and back."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, get_args

from ...model.clock import UNLIMITED, duration_text, time_text
from ...model.errors import InputError
from ...model.frozen import at
from ...model.problem import Problem, clock_of
from ...model.result import Point, Status
from ...model.schedule import Schedule, Segment, Shift
from ...report.changes import changes_of
from ...report.result import Result
from ..text.documents import FORMAT, require_format

_REQUIRED = object()
_WORDS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


def result_to_dict(result: Result) -> dict[str, Any]:
    data = {
        "format": FORMAT,
        "status": result.status,
        "cost": result.cost,
        "bound": result.bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "method": result.method,
        "engine": result.engine,
        "interrupted": result.interrupted,
        "notes": result.notes,
        **({} if result.problem is None else {"horizon": _horizon(result.problem)}),
        "shifts": shifts_to_list(result.shifts),
        **_changes(result),
        "stats": result.stats,
        "history": result.history,
    }
    return {key: json_value(value) for key, value in data.items()}


def _changes(result: Result) -> dict[str, Any]:
    """For other programs. They are not read back, since they follow from the problem."""
    if result.problem is None or result.cost is None:
        return {}
    if (changes := changes_of(result.problem, result.shifts)) is None:
        return {}
    listed = [
        {
            "employee": change.employee,
            "change": change.kind,
            "shift": change.number,
            "was": change.was and shifts_to_list([change.was])[0],
        }
        for change in changes
    ]
    return {"changes": listed}


def shifts_to_list(shifts: Iterable[Shift]) -> list[dict[str, Any]]:
    return [
        {
            "employee": shift.employee,
            "type": shift.type,
            "segments": [
                {"activity": part.activity, "start": int(part.start), "end": int(part.end)}
                for part in shift.segments
            ],
        }
        for shift in shifts
    ]


def json_value(value: Any) -> Any:
    """The value in JSON's own types. JSON has no infinity, so that becomes null."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): json_value(item) for key, item in value.items()}
    return [json_value(item) for item in value] if isinstance(value, Iterable) else str(value)


def result_from_dict(data: Any, problem: Problem | None = None) -> Result:
    """Keys that are not known are passed over, since later releases may add some."""
    shifts = _shifts(data, problem)
    if (status := _get(data, "status", str)) not in get_args(Status):
        raise InputError(f"must be one of {', '.join(get_args(Status))}", "status")
    return Result(
        status=status,
        cost=_get(data, "cost", float, None),
        bound=_get(data, "bound", float, None),
        seconds=_get(data, "seconds", float),
        shifts=shifts,
        method=_get(data, "method", str, ""),
        engine=_get(data, "engine", str, ""),
        interrupted=_get(data, "interrupted", bool, False),
        stats=_get(data, "stats", dict, {}),
        history=tuple(map(_point, _get(data, "history", list, []))),
        notes=tuple(map(str, _get(data, "notes", list, []))),
        problem=problem,
    )


def schedule_from_dict(data: Any, problem: Problem) -> Schedule:
    shifts = _shifts(data, problem)
    if not shifts and data.get("status") in ("infeasible", "unknown"):
        raise InputError(f"holds no schedule; its status is {data['status']}")
    return shifts


def _horizon(problem: Problem) -> dict[str, Any]:
    clock = clock_of(problem)
    return {
        "period": duration_text(clock.seconds),
        "periods": clock.periods,
        "start": time_text(clock.origin),
        "date": problem.date and problem.date.isoformat(),
        "cyclic": clock.cyclic,
        **problem.model_dump(include={"weekday", "day_start"}, exclude_none=True),
    }


def _shifts(data: Any, problem: Problem | None) -> Schedule:
    require_format(_get(data, "format", int, None))
    # Period numbers would mean other times of day on another clock.
    written, due = _get(data, "horizon", dict, {}), _horizon(problem) if problem else {}
    for key in ("period", "start"):
        if key in written and key in due and written[key] != due[key]:
            cause = f"is {written[key]!r:.60}, but the problem's is {due[key]!r}"
            raise InputError(cause, f"horizon.{key}")
    shifts = []
    for number, shift in enumerate(_get(data, "shifts", list)):
        with at(f"shifts[{number}]"):
            if not (parts := _get(shift, "segments", list)):
                raise InputError("must not be empty", "segments")
            segments = sorted(map(_segment, range(len(parts)), parts), key=lambda part: part.start)
            names = _get(shift, "type", str, None), _get(shift, "employee", str, None)
            shifts.append(Shift(tuple(segments), *names))
    return tuple(shifts)


def _segment(number: int, data: Any) -> Segment:
    with at(f"segments[{number}]"):
        part = Segment(
            _get(data, "activity", str), _get(data, "start", int), _get(data, "end", int)
        )
        if part.end <= part.start:
            raise InputError(f"must be after the start, {part.start}", "end")
        return part


def _point(data: Any) -> Point:
    with at("history"):
        if not isinstance(data, list) or len(data) != len(Point._fields):
            raise InputError("each entry must be [seconds, cost, bound]")
        named = dict(zip(Point._fields, data, strict=True))
        cost, bound = _get(named, "cost", float, None), _get(named, "bound", float, None)
        return Point(_get(named, "seconds", float), cost, bound)


def _get(data: Any, key: str, kind: type, default: Any = _REQUIRED) -> Any:
    if not isinstance(data, dict):
        raise InputError(f"must be an object with keys, not {data!r:.60}")
    if (value := data.get(key)) is None:
        if default is _REQUIRED:
            raise InputError("is required", key)
        return default
    if kind is float and type(value) in (int, float) and abs(value) < 1e300:
        return float(value)
    too_large = isinstance(value, int) and abs(value) >= UNLIMITED
    if kind is float or too_large or type(value) is not kind:
        raise InputError(f"must be {_WORDS[kind]}, not {value!r:.60}", key)
    return value
