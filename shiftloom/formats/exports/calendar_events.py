"""Shifts as iCalendar events (RFC 5545) that replace the ones published before.

A calendar program knows an event by its UID, and takes the version with the highest SEQUENCE.
"""

import datetime
import unicodedata
import uuid
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from icalendar import Event

from ...model.clock import DAY
from ...model.problem import Problem, clock_of, timeline_of
from ...model.schedule import Shift, joined
from ...report.wording import spells

_SHOWN = ("summary", "description", "status")


def shift_events(
    problem: Problem, name: str, shifts: Iterable[Shift], zone: datetime.tzinfo | None
) -> list[Event]:
    """One person's shifts in time order, with no SEQUENCE yet. A split shift is several events."""
    events, parts = [], [spell for shift in shifts for spell in spells(problem, shift)]
    for shift in sorted(parts, key=lambda shift: shift.start):
        lines = [
            f"{_moment(problem, run.start):%H:%M}-{_moment(problem, run.end):%H:%M} {run.activity}"
            for run in joined(shift.segments)
        ]
        event = Event()
        event.add("dtstart", _moment(problem, shift.start).replace(tzinfo=zone))
        event.add("dtend", _moment(problem, shift.end).replace(tzinfo=zone))
        event.add("summary", f"Shift: {shift.type}" if shift.type else "Shift")
        event.add("description", "\n".join(lines))
        event.add("status", "CONFIRMED")
        events.append(event)
    for event, uid in zip(events, _identifiers(name, events), strict=True):
        event.add("uid", uid)
    return events


def revised(
    problem: Problem,
    name: str,
    wanted: Sequence[Event],
    published: Sequence[Event],
    earlier: Sequence[Event],
    revision: Callable[[], int],
) -> list[Event]:
    """The events that turn any older calendar of this person into one of the `wanted` shifts.

    `published` are those of their last file, and `earlier` those of the re-planned schedule.
    """
    known = {str(event["uid"]): event for event in published}
    # Events that were published under other identifiers keep them.
    in_order = sorted(published, key=_wall_time)
    aliases = dict(zip(_identifiers(name, in_order), (e["uid"] for e in in_order), strict=True))
    own = {str(event["uid"]) for event in (*wanted, *earlier)}
    for event in (*wanted, *earlier):
        if (uid := str(event["uid"])) not in known and aliases.get(uid, uid) not in own:
            event["uid"] = aliases[uid]
    # Published events on other days belong to another plan, and stay.
    dropped = [*earlier, *(event for event in published if _is_planned_over(problem, event))]
    due = {str(event["uid"]): event for event in (*map(_cancelled, dropped), *wanted)}
    for uid, event in due.items():
        if (old := known.get(uid)) is None or _content(old) != _content(event):
            least = 0 if old is None else int(old.get("sequence", 0)) + 1
            event.add("sequence", max(least, revision()))
            event.add("dtstamp", datetime.datetime.now(datetime.UTC))
            known[uid] = event
    return sorted(known.values(), key=_wall_time)


def _identifiers(name: str, events: Sequence[Event]) -> Iterator[str]:
    """They rest on the person and the date alone, since anything else may change in a re-plan."""
    on_date = Counter[datetime.date]()
    for event in events:
        on_date[date := _wall_time(event).date()] += 1
        identity = f"shiftloom/{date}/{on_date[date]}/{unicodedata.normalize('NFC', name)}"
        yield str(uuid.uuid5(uuid.NAMESPACE_OID, identity))


def _cancelled(event: Event) -> Event:
    """The title says so too, for programs that show a cancelled event like any other."""
    if event.get("status") == "CANCELLED":
        return event
    cancelled = Event({key: event[key] for key in ("uid", "dtstart", "dtend")})
    cancelled.add("summary", f"Cancelled: {event.get('summary', 'Shift')}")
    cancelled.add("status", "CANCELLED")
    cancelled.add("transp", "TRANSPARENT")
    return cancelled


def _content(event: Event) -> list[str]:
    times = (event.decoded(key) for key in ("dtstart", "dtend"))
    return [*(f"{time} {time.tzinfo}" for time in times), *(str(event.get(k)) for k in _SHOWN)]


def _is_planned_over(problem: Problem, event: Event) -> bool:
    """Whether it starts on one of the problem's days, even outside the hours that it now has."""
    clock, day_start = clock_of(problem), timeline_of(problem).day_start
    offset = datetime.timedelta(seconds=(clock.origin if day_start is None else day_start) % DAY)
    first, last = (_moment(problem, period) - offset for period in (0, clock.periods - 1))
    return first.date() <= (_wall_time(event) - offset).date() <= last.date()


def _moment(problem: Problem, period: int) -> datetime.datetime:
    assert problem.date is not None
    clock, midnight = clock_of(problem), datetime.datetime.combine(problem.date, datetime.time())
    return midnight + datetime.timedelta(seconds=clock.origin + period * clock.seconds)


def _wall_time(event: Event) -> datetime.datetime:
    start: datetime.datetime = event.decoded("dtstart")
    return start.replace(tzinfo=None)
