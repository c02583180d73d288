"""A folder with an iCalendar file for each employee, which also records what was published."""

import datetime
import hashlib
import math
import re
import time
import unicodedata
import zoneinfo
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.problem import Problem
from ...model.schedule import Shift
from ..text.atomic import require_writable, write_atomically
from ..text.reading import FilePath

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_LONGEST_STEM = 50
_PRODUCT = "-//Shiftloom//Shifts//EN"
_TEAM = "x-shiftloom-team"
# SEQUENCE is a 32-bit number. Seconds from the start of 2025 fit in it until 2093.
_EPOCH = 1_735_689_600
# A calendar must hold some component, and this one shows nothing.
_FILLER = (
    "BEGIN:VTIMEZONE\nTZID:UTC\nBEGIN:STANDARD\nDTSTART:19700101T000000\n"
    "TZOFFSETFROM:+0000\nTZOFFSETTO:+0000\nEND:STANDARD\nEND:VTIMEZONE\n"
)


class _Published(NamedTuple):
    """`team` is the same in files that were written together."""

    file: str
    team: str | None
    events: list[Any]


def time_zone(name: str) -> datetime.tzinfo:
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        cause = f"{name!r:.60} is not a time zone; write it like Europe/Paris or America/Chicago"
        raise InputError(cause, "--time-zone") from None


def require_calendars(problem: Problem, folder: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Refuse a problem with no names or no date, and a folder that cannot be written."""
    if not problem.employees:
        raise InputError("calendars need named staff, and the problem has no employees")
    if problem.date is None:
        raise InputError("calendars need the problem's `date`, the day on which it starts")
    if not Path(folder).is_dir():
        if Path(folder).exists():
            raise InputError("is not a folder", "", str(folder))
        require_writable(folder)
        return
    sources = list(inputs)
    for name in file_names(problem).values():
        require_writable(Path(folder, name), sources)


def write_calendars(
    problem: Problem, shifts: Iterable[Shift], folder: FilePath, zone: datetime.tzinfo | None = None
) -> list[Path]:
    """Each file updates or cancels the events in the last one, and those of a re-planned schedule.

    That goes for people who have left the problem too. Without `zone`, times are floating.
    """
    from .calendar_events import revised, shift_events

    require_calendars(problem, folder)
    Path(folder).mkdir(exist_ok=True)
    published, now = _published(Path(folder)), _by_person(shifts)
    earlier = _by_person(problem.replan.earlier if problem.replan else ())
    staff = [_plain(employee.name) for employee in problem.employees]
    teams = {published[name].team for name in staff if name in published} - {None}
    leavers = [*earlier, *(name for name, old in published.items() if old.team in teams)]
    team = hashlib.sha256(repr(sorted(staff)).encode()).hexdigest()[:16]
    next_revision, paths = cache(_next_revision), []
    for name, file in file_names(problem, leavers, published).items():
        paths.append(path := Path(folder, file))
        is_first = problem.replan is None and not path.exists()
        events = revised(
            problem,
            name,
            shift_events(problem, name, now[name], zone),
            published[name].events if name in published else [],
            shift_events(problem, name, earlier.get(name, ()), zone),
            (lambda: 0) if is_first else next_revision,
        )
        write_atomically(path, _calendar(name, team, events))
    return paths


def file_names(
    problem: Problem, others: Iterable[str] = (), published: Mapping[str, _Published] = {}
) -> dict[str, str]:
    """For each person, the file that they have, or a name that is safe and distinct anywhere."""
    names, taken = {}, {old.file.casefold() for old in published.values()}
    for person in dict.fromkeys((*(_plain(e.name) for e in problem.employees), *others)):
        if person in published:
            names[person] = published[person].file
            continue
        stem = re.sub(r"[^\w-]+", "-", person)[:_LONGEST_STEM].strip("-") or "employee"
        name, number = f"{stem}_.ics" if _WINDOWS_DEVICES.fullmatch(stem) else f"{stem}.ics", 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}.ics"
        taken.add(name.casefold())
        names[person] = name
    return names


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _by_person(shifts: Iterable[Shift]) -> dict[str, list[Shift]]:
    rosters = defaultdict(list)
    for shift in shifts:
        if shift.employee is not None:
            rosters[_plain(shift.employee)].append(shift)
    return rosters


def _next_revision() -> int:
    """A SEQUENCE above all that went before, even in files that are no longer at hand.

    It is the next whole second. Waiting for that to begin keeps a later run from repeating it.
    """
    now = time.time()
    time.sleep(1 - now % 1)
    return max(math.floor(now) + 1 - _EPOCH, 1)


def _published(folder: Path) -> dict[str, _Published]:
    """The calendars that Shiftloom wrote here, by person. Any other file tells nothing."""
    from icalendar import Calendar

    found: dict[str, _Published] = {}
    # Of a file and its copy, such as "P1 (2).ics", the shorter name is the original.
    for path in sorted(folder.glob("*.ics"), key=lambda path: (len(path.name), path.name)):
        try:
            if not path.is_file() or _PRODUCT.encode() not in (data := path.read_bytes()):
                continue
            calendar: Any = Calendar.from_ical(data)
            events = calendar.walk("vevent")
            if all(map(_is_whole, events)):
                old = _Published(path.name, calendar.get(_TEAM), events)
                found.setdefault(_plain(str(calendar["x-wr-calname"])), old)
        except (OSError, ValueError, KeyError, TypeError):
            continue
    return found


def _is_whole(event: Any) -> bool:
    times = (event.decoded(key) for key in ("dtstart", "dtend"))
    has_times = all(isinstance(moment, datetime.datetime) for moment in times)
    return has_times and "uid" in event and isinstance(event.get("sequence", 0), int)


def _calendar(name: str, team: str, events: list[Any]) -> bytes:
    from icalendar import Calendar, Timezone

    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", _PRODUCT)
    calendar.add("x-wr-calname", name)
    calendar.add(_TEAM, team)
    for event in events:
        calendar.add_component(event)
    if events:
        first, last = events[0].start.date(), events[-1].end.date()
        margin = datetime.timedelta(days=366)
        calendar.add_missing_timezones(first - margin, last + margin)
    else:
        calendar.add_component(Timezone.from_ical(_FILLER))
    return bytes(calendar.to_ical())
