"""The horizon and the activities of a problem that takes its demand from a table."""

from collections.abc import Iterator
from typing import Any

from ....model.clock import (
    DAY,
    WEEKDAYS,
    duration_seconds,
    duration_text,
    time_text,
    weekday_number,
)
from ....model.errors import InputError, suggestion
from ....model.frozen import at
from ...table_options import TableOptions
from ...text.reading import Note, Source, naming, path_of
from ..grid import folded
from ..words import Choices
from .context import Context
from .days import Calendar
from .periods import Periods, Runs, natural_period
from .reader import describe, read_curves
from .staffing import activity_fields


def with_demand(
    fields: dict[str, Any],
    source: Source,
    data: bytes | None,
    options: TableOptions,
    note: Note,
    tell: Note,
) -> dict[str, Any]:
    """The fields of a `Problem`, with a table worked in. `data` is its content, if already read."""
    fields = dict(fields)
    context = Context(options, Choices(options.columns, options.leave_out, options.rename), note)
    with naming(source):
        curves = read_curves(source if data is None else data, context)
    period = fields.setdefault("period", duration_text(natural_period(curves)))
    with at("period"):
        if not (seconds := duration_seconds(str(period))):
            raise InputError("must be at least one second")
    with naming(source):
        periods = Periods(curves, seconds, fields.get("cyclic") is True, context)
        own = dict(zip(curves.names, activity_fields(curves, periods, context), strict=True))
    tell(f"Read {path_of(source).name} as {describe(curves, context)}.")
    stated: dict[str, Any] = {"start": time_text(periods.first % DAY), "periods": periods.count}
    if curves.calendar.date is not None:
        stated["date"] = curves.calendar.date
    for key in stated.keys() & fields.keys():
        if str(fields[key]) != str(stated[key]):
            raise InputError(f"the demand table makes it {stated[key]}; leave it out", key)
    if list(own) == [context.unnamed] and (name := _only_activity(fields)):
        own = {name: own[context.unnamed]}
    activities = _activities(fields, own, periods.closed())
    return {**fields, **stated, **_weekday(curves.calendar, fields), "activities": activities}


def _weekday(calendar: Calendar, fields: dict[str, Any]) -> dict[str, str]:
    """A `date` in the problem file says more, and stands."""
    if calendar.weekday is None or "date" in fields:
        return {}
    name = WEEKDAYS[calendar.weekday][:3]
    if weekday_number(str(fields.get("weekday", name))) != calendar.weekday:
        raise InputError(f"the demand table makes it {name}; leave it out", "weekday")
    return {"weekday": name}


def _only_activity(fields: dict[str, Any]) -> str | None:
    """The one activity that the problem file lists with no demand, for a grid that names none."""
    listed = fields.get("activities")
    items = [item for item in listed if isinstance(item, dict)] if isinstance(listed, list) else []
    names = [item.get("name") for item in items if "demand" not in item]
    return names[0] if len(names) == 1 and isinstance(names[0], str) else None


def _activities(fields: dict[str, Any], own: dict[str, dict[str, Any]], closed: list[Runs]) -> Any:
    """The table's activities, with what the file says of each, then those only the file has."""
    listed = fields.get("activities", [])
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        return listed  # the model says what is wrong with it
    spellings = {folded(name): name for name in _names_in_rules(fields["shift_types"])}
    merged = {
        folded(name): {"name": spellings.get(folded(name), name), **keys}
        for name, keys in own.items()
    }
    others, described = [], set()
    for item in listed:
        key, place = folded(str(item.get("name"))), f"activities[{item.get('name')!r}]"
        if key in merged and "demand" in item:
            raise InputError("is given by the demand table too", f"{place}.demand")
        if key in merged and key not in described:
            merged[key] |= item
            described.add(key)
        elif key in merged:
            raise InputError("is listed twice", place)
        elif "demand" in item or "name" not in item:
            others.append(item)
        else:
            raise InputError(f"is not in the demand table; {suggestion(key, own)}", place)
    *each, everywhere = closed
    return [*map(_closing, merged.values(), each), *(_closing(x, everywhere) for x in others)]


def _closing(activity: dict[str, Any], closed: Runs) -> dict[str, Any]:
    own = activity.get("closed", [])
    if not closed or not isinstance(own, list):
        return activity
    pairs = own if not own or isinstance(own[0], list) else [own]
    return {**activity, "closed": [*pairs, *closed]}


def _names_in_rules(shift_types: Any) -> Iterator[str]:
    for rules in shift_types if isinstance(shift_types, list | tuple) else ():
        keys = rules if isinstance(rules, dict) else getattr(rules, "__dict__", {})
        for names in (keys.get("activities"), keys.get("time_per_activity")):
            if isinstance(names, list | tuple | dict):
                yield from (name for name in names if isinstance(name, str))
