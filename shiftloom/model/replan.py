"""Planning again: what must stay of an earlier schedule, and what changing the rest costs."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from .errors import InputError
from .fields import Cost, Name, Whole
from .frozen import Frozen, at
from .schedule import Segment, Shift, joined
from .timeline import Instant


class _WrittenSegment(Frozen):
    activity: Name
    start: Whole
    end: Whole


class _WrittenShift(Frozen):
    segments: tuple[_WrittenSegment, ...]
    type: Name | None = None
    employee: Name | None = None


def _written(shift: Shift) -> dict[str, Any]:
    labels = {"type": shift.type, "employee": shift.employee}
    return {
        **{key: label for key, label in labels.items() if label is not None},
        "segments": [
            {"activity": run.activity, "start": run.start, "end": run.end} for run in shift.segments
        ],
    }


def _schedule(value: Any) -> tuple[Shift, ...]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"must be a list of shifts, not {value!r:.60}")
    shifts = []
    for place, item in enumerate(value):
        with at(f"shift {place + 1}"):
            fields = _written(item) if isinstance(item, Shift) else item
            if not isinstance(fields, Mapping):
                raise InputError(f"must be a shift, not {item!r:.60}")
            given = _WrittenShift(**fields)
            runs = joined(Segment(run.activity, run.start, run.end) for run in given.segments)
            if not runs:
                raise InputError("has no segments")
            shifts.append(Shift(runs, given.type, given.employee))
    return tuple(shifts)


Shifts = Annotated[
    Iterable[Shift],
    PlainValidator(_schedule),
    PlainSerializer(lambda shifts: [_written(shift) for shift in shifts]),
]


class Replan(Frozen):
    """The search starts from `earlier`, and every shift in `pinned` stays as it is.

    Nothing changes `before` that time; a shift then under way may change from there on. Each
    shift of the new schedule that is not in `earlier` or `pinned` costs `change_cost`. Each
    shift fewer than before that a person, or all anonymous staff, start on a working day costs
    `cancel_cost`.
    """

    earlier: Shifts = ()
    pinned: Shifts = ()
    before: Instant | None = None
    change_cost: Cost = 0.0
    cancel_cost: Cost = 0.0
