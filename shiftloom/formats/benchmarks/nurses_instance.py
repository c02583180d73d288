"""The instances of Curtois and Qu: weeks of nurses on fixed shift types, with no clock times.

A period is a day, and each shift type is the one way to work an activity of the same name.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from ...model.errors import InputError, suggestion
from ...model.frozen import at
from ...model.limits import MOST_PERIODS
from .sections import Rows, begins_with, lone_number, read_sections

_NEEDED = ("HORIZON", "SHIFTS", "STAFF", "COVER")
_OPTIONAL = ("DAYS_OFF", "SHIFT_ON_REQUESTS", "SHIFT_OFF_REQUESTS")
_HOURS_IN_A_DAY = 24

_Fields = dict[str, Any]


def is_nurses_instance(text: str) -> bool:
    return begins_with(text, _NEEDED[:2])


def nurses_instance_fields(text: str) -> _Fields:
    """The fields of a `Problem`."""
    sections = read_sections(text, _NEEDED, _OPTIONAL)
    days = lone_number(sections, "HORIZON", MOST_PERIODS)
    minutes, successions = _shift_types(sections["SHIFTS"])
    people = list(_employees(sections["STAFF"], minutes, successions, days))
    _add_requests({person["name"]: person for person in people}, sections, minutes, days)
    return {
        "period": "24h",
        "periods": days,
        "weekday": "Mon",
        "activities": _activities(sections["COVER"], minutes, days),
        "shift_types": [
            {"name": name, "length": 1, "activities": [name], "counts_as": f"{length}min"}
            for name, length in minutes.items()
        ],
        "employees": people,
    }


def _shift_types(rows: Rows) -> tuple[dict[str, int], list[_Fields]]:
    """The minutes of each type, and a rule for each set of types that some may not precede."""
    names = [row.partition(",")[0] for row, _ in rows]
    minutes, before = {}, defaultdict(list)
    for row, place in rows:
        with at(place):
            name, length, barred = _cells(row, "D,480,E|L")
            if name in minutes:
                raise InputError(f"the shift type {name!r} is given twice")
            minutes[name] = _number(length)
            if barred:
                before[tuple(sorted(_among(n, names) for n in barred.split("|")))].append(name)
    return minutes, [{"shift_types": own, "not_followed_by": key} for key, own in before.items()]


def _employees(
    rows: Rows, types: Collection[str], successions: list[_Fields], days: int
) -> Iterator[_Fields]:
    for row, place in rows:
        with at(place):
            name, listed, *numbers = _cells(row, "A,E=14|L=14,4320,3360,5,2,2,1")
            most, least, longest, shortest, shortest_off, weekends = map(_number, numbers)
            pairs = (cap.partition("=") for cap in listed.split("|"))
            caps = {_among(own, types): _number(cap) for own, _, cap in pairs}
        yield {
            "name": name,
            "shift_types": [own for own in types if caps.get(own) != 0],
            "total_work": (f"{least}min", f"{most}min"),
            "days_off": [],
            "preferences": [],
            "rules": [
                {"days_in_a_row": (shortest, longest)},
                {"days_off_in_a_row": {"min": shortest_off}},
                {"weekends": {"max": weekends}},
                *successions,
                *(
                    {"shifts": {"max": cap}, "shift_types": [own]}
                    for own, cap in caps.items()
                    if 0 < cap < days
                ),
            ],
        }


def _add_requests(
    people: dict[str, _Fields], sections: dict[str, Rows], types: Collection[str], days: int
) -> None:
    for row, place in sections["DAYS_OFF"]:
        with at(place):
            name, *listed = row.split(",")
            people[_among(name, people)]["days_off"] += [_day(day, days) + 1 for day in listed]
    for section in _OPTIONAL[1:]:
        for row, place in sections[section]:
            with at(place):
                name, day_text, own, weight = _cells(row, "A,5,L,1")
                person, day = people[_among(name, people)], _day(day_text, days)
                own, cost = _among(own, types), _number(weight)
            if section == "SHIFT_ON_REQUESTS":
                wish = {"shifts": {"min": 1}, "shift_types": [own], "days": [day + 1]}
                person["rules"].append({**wish, "cost": cost})
            else:
                wish = {"activity": own, "during": [(day, day + 1)]}
                person["preferences"].append({**wish, "cost": cost / _HOURS_IN_A_DAY})


def _activities(rows: Rows, types: Collection[str], days: int) -> list[_Fields]:
    keys = ("demand", "under_cost", "over_cost")
    series = {name: {key: [0] * days for key in keys} for name in types}
    seen = set()
    for row, place in rows:
        with at(place):
            day_text, name, *numbers = _cells(row, "0,E,4,100,1")
            if (cell := (_among(name, types), _day(day_text, days))) in seen:
                raise InputError(f"{row} repeats the day and shift type of an earlier row")
            seen.add(cell)
            for key, number in zip(keys, numbers, strict=True):
                series[name][key][cell[1]] = _number(number)
    return [{"name": name, "cost": 0, **own} for name, own in series.items()]


def _cells(row: str, example: str) -> list[str]:
    if row.count(",") != example.count(","):
        raise InputError(f"expected a row like {example}, not {row!r:.40}")
    return row.split(",")


def _number(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}|-0", text):  # one of the published files has a -0
        raise InputError(f"{text!r:.40} is not a whole number from 0")
    return int(text)


def _day(text: str, days: int) -> int:
    if (day := _number(text)) >= days:
        raise InputError(f"day {day} lies outside the horizon, whose days are 0 to {days - 1}")
    return day


def _among(name: str, known: Collection[str]) -> str:
    if name not in known:
        raise InputError(f"{name!r:.40} is unknown; {suggestion(name, known):.200}")
    return name
