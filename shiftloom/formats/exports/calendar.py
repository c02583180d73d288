"""An iCalendar file for each employee, with an event for each of their shifts."""

import datetime
import re
import unicodedata
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...model.errors import InputError
from ...model.problem import Problem, clock_of, timeline_of
from ...model.schedule import Shift, joined
from ..text.atomic import require_writable, write_atomically
from ..text.reading import FilePath

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_LONGEST_STEM = 50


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


def write_calendars(problem: Problem, shifts: Iterable[Shift], folder: FilePath) -> list[Path]:
    """Someone with no shift gets an empty calendar, which replaces any older one."""
    require_calendars(problem, folder)
    Path(folder).mkdir(exist_ok=True)
    rosters = defaultdict(list)
    for shift in shifts:
        rosters[shift.employee].append(shift)
    paths = []
    for name, file in file_names(problem).items():
        paths.append(Path(folder, file))
        write_atomically(paths[-1], calendar_of(problem, name, rosters[name]))
    return paths


def file_names(problem: Problem) -> dict[str, str]:
    """For each employee, a name that is safe and distinct on any file system."""
    names, taken = {}, set()
    for employee in problem.employees:
        plain = unicodedata.normalize("NFC", employee.name)
        stem = re.sub(r"[^\w-]+", "-", plain)[:_LONGEST_STEM].strip("-") or "employee"
        name, number = f"{stem}_" if _WINDOWS_DEVICES.fullmatch(stem) else stem, 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        names[employee.name] = f"{name}.ics"
    return names


def calendar_of(problem: Problem, name: str, shifts: Sequence[Shift]) -> bytes:
    """Times are wall-clock, so they carry no time zone."""
    import icalendar

    assert problem.date is not None
    clock, midnight = clock_of(problem), datetime.datetime.combine(problem.date, datetime.time())

    def moment(period: int) -> datetime.datetime:
        return midnight + datetime.timedelta(seconds=clock.origin + period * clock.seconds)

    calendar = icalendar.Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//Shiftloom//Shifts//EN")
    calendar.add("x-wr-calname", name)
    on_day = Counter[int]()
    for shift in sorted(shifts, key=lambda shift: shift.start):
        runs, day = joined(shift.segments), timeline_of(problem).day_of(shift.start)
        on_day[day] += 1
        # A re-planned shift keeps its identity, so that importing again moves it.
        identity = repr((problem.name, name, problem.date.toordinal() + day, on_day[day]))
        lines = [f"{moment(r.start):%H:%M}-{moment(r.end):%H:%M} {r.activity}" for r in runs]
        event = icalendar.Event()
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, identity)))
        event.add("dtstamp", datetime.datetime.now(datetime.UTC))
        event.add("dtstart", moment(shift.start))
        event.add("dtend", moment(shift.end))
        event.add("summary", f"Shift: {shift.type}" if shift.type else "Shift")
        event.add("description", "\n".join(lines))
        calendar.add_component(event)
    return bytes(calendar.to_ical())
