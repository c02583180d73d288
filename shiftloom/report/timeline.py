"""The shifts on the report. They are table rows, so that a printer breaks pages between them."""

from collections.abc import Iterator
from urllib.parse import quote

from ..model.clock import DAY, time_text
from ..model.schedule import Shift
from .markup import Html, element, share, table
from .view import COLOURS, Mark, Panel, View
from .wording import amount, clock_span, clock_time, day_name, day_of, has_days

_LETTERS_ACROSS = 92  # that fit the track on a printed page
_TEXTURES = 4
_ROSTER_DAYS = 7


def mark_classes(mark: Mark) -> str:
    """Colours repeat with another texture once they run out."""
    texture, colour = divmod(mark.number, len(COLOURS))
    return f"c{colour} t{texture % _TEXTURES}" if mark.kind == "activity" else mark.kind


def axis(view: View, start: int, end: int) -> Html:
    ticks = (tick for tick in _ticks(view, start, end) if tick[0] < 0.955)
    labels = (element("span", text, style=f"left:{share(place)}") for place, text in ticks)
    return element("div", labels, class_="axis")


def grid_style(view: View, start: int, end: int) -> str:
    """A vertical line under each tick, as a background that every row can share."""
    lines = (
        element("rect", x=share(place), width=1, height="100%", fill="#dfe3e8")
        for place, _ in _ticks(view, start, end)
    )
    image = element("svg", lines, xmlns="http://www.w3.org/2000/svg")
    return f"--grid:url(data:image/svg+xml,{quote(image)})"


def _ticks(view: View, start: int, end: int) -> Iterator[tuple[float, str]]:
    days = (end - start) * view.clock.seconds > 2 * DAY
    for place, seconds in view.ticks(start, end, 8 if days else 13):
        is_day = days and not seconds % DAY
        yield place, day_name(view.problem, seconds // DAY) if is_day else time_text(seconds % DAY)


def legend(view: View) -> Html:
    keys = [(m, name) for name, m in view.marks.items() if m.kind == "activity"]
    for kind in ("task", "pause"):
        if own := {name: mark for name, mark in view.marks.items() if mark.kind == kind}:
            keys.append((next(iter(own.values())), ", ".join(own) if len(own) < 5 else f"{kind}s"))
    items = (
        element("li", element("i", m.letter.strip("."), class_=mark_classes(m)), name)
        for m, name in keys
    )
    return element("ul", items, class_="legend")


def timelines(view: View) -> Iterator[Html]:
    for panel in view.panels():
        head = element(
            "tr",
            element("th", panel.title or "Shift", class_="who"),
            element("th", "Hours", class_="hours"),
            element("th", axis(view, panel.start, panel.end)),
            element("th", "Pauses at", class_="pauses"),
        )
        rows = (_row(view, panel, number, shift) for number, shift in panel.shifts)
        yield element(
            "table",
            element("thead", head),
            element("tbody", rows),
            class_="timeline dense" if len(view.shifts) > 40 else "timeline",
            style=grid_style(view, panel.start, panel.end),
        )


def rosters(view: View) -> Iterator[Html]:
    """For named staff over several days: a row for each person, a week to a table."""
    problem = view.problem
    if not problem.employees or not has_days(problem):
        return
    own: dict[str, dict[int, list[Shift]]] = {person.name: {} for person in problem.employees}
    for shift in sorted(view.shifts, key=lambda shift: shift.start):
        by_day = own.setdefault(shift.employee or "", {})
        by_day.setdefault(day_of(problem, shift.start), []).append(shift)
    last = day_of(problem, view.clock.periods - 1)
    for first in range(0, last + 1, _ROSTER_DAYS):
        days, rows = range(first, min(first + _ROSTER_DAYS, last + 1)), []
        for name, by_day in own.items():
            week = [by_day.get(day, []) for day in days]
            spans = [" ".join(clock_span(problem, s.start, s.end) for s in day) for day in week]
            parts = [part for day in week for shift in day for part in shift.segments]
            worked = sum(p.length for p in parts if view.marks[p.activity].kind != "pause")
            rows.append([name, *spans, amount(round(view.hours(worked), 2))])
        yield table(["Person", *(day_name(problem, day) for day in days), "Hours"], rows, "roster")


def _row(view: View, panel: Panel, number: int, shift: Shift) -> Html:
    problem, periods, bars = view.problem, panel.end - panel.start, []
    for part, start, end in view.pieces(shift):
        mark, width = view.marks[part.activity], (end - start) / periods
        fitting = (
            t
            for t in (part.activity, mark.letter.strip("."))
            if len(t) + 0.5 < width * _LETTERS_ACROSS
        )
        bars.append(
            element(
                "i",
                next(fitting, ""),
                class_=mark_classes(mark),
                style=f"left:{share((start - panel.start) / periods)};width:{share(width)}",
                title=f"{part.activity} {clock_span(problem, part.start, part.end)}",
            )
        )
    pauses = [part for part in shift.segments if view.marks[part.activity].kind == "pause"]
    who = element("bdi", shift.employee or shift.type or "")
    return element(
        "tr",
        element("td", element("b", str(number)), who, class_="who", title=shift.type),
        element("td", clock_span(problem, shift.start, shift.end), class_="hours"),
        element("td", element("div", bars, class_="track")),
        element("td", " ".join(clock_time(problem, p.start) for p in pauses), class_="pauses"),
    )
