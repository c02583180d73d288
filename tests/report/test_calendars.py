"""Calendars, as a program that imports one file after another would show them."""

import datetime
import itertools
import random
from pathlib import Path
from types import SimpleNamespace

import icalendar
import pytest

from shiftloom import Activity, Employee, InputError, Problem, Replan, Segment, Shift, ShiftType
from shiftloom.formats.exports import calendar
from shiftloom.formats.exports.calendar import time_zone, write_calendars
from tests.support.planned import AWKWARD_NAMES, awkward_result

MONDAY = datetime.date(2027, 3, 22)


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Time passes only while the writer waits, so every run would fall in the same second."""
    now = [1_800_000_000.25]
    fake = SimpleNamespace(time=lambda: now[0], sleep=lambda wait: now.insert(0, now[0] + wait))
    monkeypatch.setattr(calendar, "time", fake)


def week(people=("P1", "P2"), earlier=None, **fields):
    return Problem(
        activities=[Activity(name="till", demand=0)],
        shift_types=[ShiftType(name="day")],
        employees=[Employee(name=name) for name in people],
        replan=None if earlier is None else Replan(earlier=earlier),
        **{"period": "1h", "periods": 168, "date": MONDAY, **fields},
    )


def shift(person, day, start=9, end=17):
    return Shift([Segment("till", 24 * day + start, 24 * day + end)], "day", person)


def events_in(path):
    return icalendar.Calendar.from_ical(Path(path).read_bytes()).events


class Importer:
    """Takes an event only if it is new, or has a higher SEQUENCE than the one that it holds."""

    def __init__(self):
        self.held = {}

    def take(self, paths):
        for path in paths:
            for event in events_in(path):
                old = self.held.get(event["uid"], (None, {"sequence": -1}))[1]
                if event["sequence"] > old["sequence"]:
                    self.held[event["uid"]] = path.stem, event
        live = ((who, e) for who, e in self.held.values() if e["status"] != "CANCELLED")
        return sorted((who, f"{e.start:%a %d %H}-{e.end:%H}") for who, e in live)


@pytest.mark.parametrize("record", ["folder", "earlier", "both"])
def test_after_each_of_many_replans_an_importer_shows_the_latest_plan(tmp_path, record):
    rng, importer, shifts = random.Random(record), Importer(), None
    for version in range(12):
        people = ["P1", *rng.sample(["P2", "P3"], rng.randint(0, 2))]
        earlier = None if record == "folder" else shifts
        problem = week(people, earlier, name=f"forecast {version}")
        slots = itertools.product(people, range(3), (6, 14))
        share = 0 if version == 5 else 0.5  # one plan cancels everything
        picked = [(*slot, rng.choice((4, 6))) for slot in slots if rng.random() < share]
        shifts = [shift(who, day, hour, hour + length) for who, day, hour, length in picked]
        folder = tmp_path / (str(version) if record == "earlier" else "ics")
        assert importer.take(write_calendars(problem, shifts, folder)) == sorted(
            (who, f"{('Mon', 'Tue', 'Wed')[day]} {22 + day} {hour:02}-{hour + length}")
            for who, day, hour, length in picked
        )


def test_only_what_changed_is_revised(tmp_path):
    plan = [shift("P1", day) for day in range(3)]
    before = events_in(write_calendars(week(), plan, tmp_path)[0])
    path = write_calendars(week(), [plan[0], shift("P1", 1, 10)], tmp_path)[0]
    after, written = events_in(path), path.read_bytes()
    assert [e["uid"] for e in after] == [e["uid"] for e in before]
    assert [e["sequence"] for e in before] == [0, 0, 0]
    assert [(e["sequence"] > 0, e["status"]) for e in after] == [
        (False, "CONFIRMED"),
        (True, "CONFIRMED"),
        (True, "CANCELLED"),
    ]
    write_calendars(week(), [plan[0], shift("P1", 1, 10)], tmp_path)
    assert path.read_bytes() == written


def test_an_identifier_does_not_depend_on_the_horizon(tmp_path):
    later = week(date=MONDAY + datetime.timedelta(1), start="13:00", period="30min")
    (one,) = events_in(write_calendars(week(), [shift("P1", 2)], tmp_path / "a")[0])
    (other,) = events_in(write_calendars(later, [shift("P1", 0, 40, 56)], tmp_path / "b")[0])
    assert (other.start, other["uid"]) == (one.start, one["uid"])


def test_another_week_or_another_team_in_the_folder_is_left_alone(tmp_path):
    write_calendars(week(), [shift("P1", 6)], tmp_path)
    write_calendars(week(["Q1"]), [shift("Q1", 0)], tmp_path)
    write_calendars(week(date=MONDAY + datetime.timedelta(7)), [shift("P1", 0)], tmp_path)
    assert Importer().take(tmp_path.iterdir()) == [
        ("P1", "Mon 29 09-17"),
        ("P1", "Sun 28 09-17"),
        ("Q1", "Mon 22 09-17"),
    ]


def test_people_with_like_names_keep_their_files(tmp_path):
    write_calendars(week(["a b", "a-b"]), [shift("a b", 0)], tmp_path)
    paths = write_calendars(week(["a-b", "a b"]), [shift("a b", 0)], tmp_path)
    assert [(path.name, len(events_in(path))) for path in paths] == [
        ("a-b-2.ics", 0),
        ("a-b.ics", 1),
    ]


def test_events_of_the_first_release_keep_their_identifiers(tmp_path):
    events = "".join(
        f"BEGIN:VEVENT\nDTSTART:202703{day}T090000\nDTEND:202703{day}T170000\n"
        f"DTSTAMP:20270301T000000Z\nUID:old-{day}\nSUMMARY:Shift: day\nEND:VEVENT\n"
        for day in (22, 23)
    )
    head = "BEGIN:VCALENDAR\nVERSION:2.0\nPRODID:-//Shiftloom//Shifts//EN\nX-WR-CALNAME:P1\n"
    (tmp_path / "P1.ics").write_text(f"{head}{events}END:VCALENDAR\n")
    problem = week(earlier=[shift("P1", 0), shift("P1", 1)])
    for hour in (10, 11):
        after = events_in(write_calendars(problem, [shift("P1", 0, hour)], tmp_path)[0])
        assert [(e["uid"], e["status"], e.start.hour, e["sequence"] > 0) for e in after] == [
            ("old-22", "CONFIRMED", hour, True),
            ("old-23", "CANCELLED", 9, True),
        ]


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: text.replace(b"DTEND:2027", b"DTEND:x"),
        lambda text: text.replace(b"SEQUENCE:0", b"SEQUENCE:x"),
        lambda text: text.replace(b"UID", b"X-UID"),
        lambda text: text + text,
        lambda text: b"\xff\x00",
    ],
)
def test_a_damaged_file_is_replaced_by_one_that_still_updates(tmp_path, damage):
    importer, paths = Importer(), write_calendars(week(), [shift("P1", 0)], tmp_path)
    importer.take(paths)
    paths[0].write_bytes(damage(paths[0].read_bytes()))
    paths = write_calendars(week(), [shift("P1", 0, 11)], tmp_path)
    assert importer.take(paths) == [("P1", "Mon 22 11-17")]


def test_a_person_with_no_shifts_gets_a_calendar_with_a_component(tmp_path):
    idle = icalendar.Calendar.from_ical(write_calendars(week(), [], tmp_path)[0].read_bytes())
    assert [part.name for part in idle.walk()] == ["VCALENDAR", "VTIMEZONE", "STANDARD"]


def test_a_zone_is_defined_in_the_file_and_follows_a_change_of_clocks(tmp_path):
    night = shift("P1", 5, 22, 30)  # Paris goes from UTC+1 to UTC+2 in that night
    (floating,) = events_in(write_calendars(week(), [night], tmp_path)[0])
    path = write_calendars(week(), [night], tmp_path, time_zone("Europe/Paris"))[0]
    (event,) = events_in(path)
    utc = [f"{moment.astimezone(datetime.UTC):%d %H:%M}" for moment in (event.start, event.end)]
    assert utc == ["27 21:00", "28 04:00"]
    assert b"BEGIN:VTIMEZONE\r\nTZID:Europe/Paris" in path.read_bytes()
    assert floating.start.tzinfo is None
    assert event["uid"] == floating["uid"] and event["sequence"] > floating["sequence"]


@pytest.mark.parametrize("name", ["Paris", "Europe", "", "../x", "+01:00"])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(InputError, match="is not a time zone"):
        time_zone(name)


def test_awkward_names_stay_text_and_are_known_again(tmp_path):
    result = awkward_result()
    problem = result.problem.replace(date=MONDAY)
    paths = write_calendars(problem, result.shifts, tmp_path)
    assert write_calendars(problem, result.shifts, tmp_path) == paths
    events = [event for path in paths for event in events_in(path)]
    assert [(e["summary"], e["sequence"]) for e in events] == [
        (f"Shift: {name}", 0) for name in AWKWARD_NAMES
    ]
