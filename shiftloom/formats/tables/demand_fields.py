"""The horizon and the activities of a problem that takes its demand from a table."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...model.clock import DAY, duration_seconds, duration_text, time_text
from ...model.cover import Counts
from ...model.errors import InputError, suggestion
from ...model.frozen import at
from ...model.limits import MOST_CELLS, MOST_PERIODS
from ..table_options import TableOptions
from ..text.reading import Note, naming, read_bytes
from .demand_table import Demand, read_demand
from .grid import folded, parse_table


def with_demand(
    fields: dict[str, Any], path: Path, data: bytes, overrides: dict[str, Any], note: Note
) -> dict[str, Any]:
    """The fields of a `Problem`, with the key `demand` of the file at `path` worked in."""
    fields = dict(fields)
    source, options = _source(fields.pop("demand"), path, overrides)
    with naming(source):
        table = parse_table(data if source is path else read_bytes(source), options, note)
        demand = read_demand(table, options, note)
    row_times = demand.row_times
    period = fields.setdefault("period", duration_text(row_times.step))
    with at("period"):
        if not (seconds := duration_seconds(str(period))):
            raise InputError("must be at least one second")
    with naming(source):
        people, closed = _on_periods(demand, seconds, fields.get("cyclic") is True, note)
    stated: dict[str, Any] = {
        "start": time_text(demand.starts[0] % DAY),
        "periods": people.shape[1],
    }
    if row_times.date is not None:
        stated["date"] = row_times.date
    for key in stated.keys() & fields.keys():
        if str(fields[key]) != str(stated[key]):
            raise InputError(f"the demand table makes it {stated[key]}; leave it out", key)
    activities = _activities(fields, dict(zip(demand.names, people, strict=True)), closed)
    return {**fields, **stated, "activities": activities}


def _source(pointer: Any, path: Path, overrides: dict[str, Any]) -> tuple[Path, TableOptions]:
    if pointer is path:
        return path, TableOptions(**overrides)
    keys = dict(pointer) if isinstance(pointer, Mapping) else {"file": pointer}
    if not isinstance(file := keys.pop("file", None), str):
        raise InputError('must name a table, as in demand = "forecast.csv"', "demand")
    with at("demand"):
        return path.parent / file, TableOptions(**{**keys, **overrides})


def _on_periods(
    demand: Demand, period: int, cyclic: bool, note: Note
) -> tuple[Counts, list[tuple[int, int]]]:
    """Demand by activity and period, and the runs of periods that the table has no rows for."""
    step, first = demand.row_times.step, demand.starts[0]
    words = f"rows are {duration_text(step)} apart and periods last {duration_text(period)}"
    if max(step, period) % min(step, period):
        raise InputError(f"{words}; one must be a multiple of the other")
    length = demand.starts[-1] + step - first
    if cyclic and length % DAY:
        length += -length % DAY
        note(f"The cycle lasts {duration_text(length)}, and is closed after the table's last row.")
    periods = -(-length // period)
    if periods > MOST_PERIODS or periods * len(demand.names) > MOST_CELLS:
        span_text = " to ".join(map(demand.row_times.label, (first, demand.starts[-1])))
        raise InputError(
            f"runs from {span_text}, which is {periods:,} periods; the limits are "
            f"{MOST_PERIODS:,} periods and {MOST_CELLS:,} periods times activities"
        )
    people = np.zeros((len(demand.names), periods), dtype=np.int64)
    filled = np.zeros(periods, dtype=np.int64)
    for start, column in zip(demand.starts, demand.people.T, strict=True):
        low = (start - first) // period
        span = slice(low, low + max(step // period, 1))
        people[:, span] = np.maximum(people[:, span], column[:, None])
        filled[span] += min(step, period)
    if len(partial := np.flatnonzero(filled % period)):
        when = demand.row_times.label(first + int(partial[0]) * period)
        raise InputError(f"{words}, and the rows fill only part of the period from {when}")
    if step < period:
        note(f"The table's {words}; each period takes the highest demand of its rows.")
    edges = np.flatnonzero(np.diff(filled == 0, prepend=False, append=False)).tolist()
    return people, list(zip(edges[::2], edges[1::2], strict=True))


def _activities(
    fields: dict[str, Any], demands: dict[str, Counts], closed: list[tuple[int, int]]
) -> Any:
    """The table's activities, with what the file says of each, then those only the file has."""
    listed = fields.get("activities", [])
    if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
        return listed  # the model says what is wrong with it
    spellings = {folded(name): name for name in _names_in_rules(fields["shift_types"])}
    merged = {
        folded(name): {"name": spellings.get(folded(name), name), "demand": people.tolist()}
        for name, people in demands.items()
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
            raise InputError(f"is not in the demand table; {suggestion(key, demands)}", place)
    return [_closing(item, closed) for item in (*merged.values(), *others)]


def _closing(activity: dict[str, Any], closed: list[tuple[int, int]]) -> dict[str, Any]:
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
