"""The shifts on the report. They are table rows, so that a printer breaks pages between them."""

from collections.abc import Iterator
from urllib.parse import quote

from ..model.clock import DAY, time_text
from .markup import Html, element, share, wide
from .view import COLOURS, Line, Mark, Panel, View
from .wording import clock_span, clock_time, counted, date_name, shift_span, times

_LETTERS_ACROSS = 92  # that fit the track on a printed page
_LABEL_SHARE = 0.085  # of an axis, which the name of a day takes
_TEXTURES = 4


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
    ticks = list(view.ticks(start, end, 8 if days else 13))
    if days and ticks and ticks[0][0] > _LABEL_SHARE:  # a first day that began before the axis
        yield 0, date_name(view.problem, (view.clock.origin + start * view.clock.seconds) // DAY)
    for place, seconds in ticks:
        is_day = days and not seconds % DAY
        yield place, date_name(view.problem, seconds // DAY) if is_day else time_text(seconds % DAY)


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


def timelines(view: View, panels: list[Panel], folded: bool) -> Iterator[Html]:
    """A folded day is printed only when it has been opened."""
    for panel in panels:
        head = element(
            "tr",
            element("th", panel.title or "Shift", class_="who"),
            element("th", "Hours", class_="hours"),
            element("th", axis(view, panel.start, panel.end)),
            element(
                "th", "Pauses and tasks" if view.problem.tasks else "Pauses at", class_="pauses"
            ),
        )
        drawn = element(
            "table",
            element("thead", head),
            element("tbody", (_row(view, panel, line) for line in panel.lines)),
            class_="timeline dense" if view.is_large else "timeline",
            style=grid_style(view, panel.start, panel.end),
        )
        size = counted(sum(line.copies for line in panel.lines), "shift")
        summary = element("summary", f"{panel.title or 'All'}: {size}")
        yield element("details", summary, wide(drawn)) if folded else wide(drawn)


def _row(view: View, panel: Panel, line: Line) -> Html:
    problem, shift, periods, bars = view.problem, line.shift, panel.end - panel.start, []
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
    kinds = [(view.marks[part.activity].kind, part) for part in shift.segments]
    pauses = " ".join(clock_time(problem, part.start) for kind, part in kinds if kind == "pause")
    tasks = (element("div", f"* {part.activity}") for kind, part in kinds if kind == "task")
    who = element("bdi", shift.employee or shift.type or "")
    copies = element("strong", times(line.copies)) if line.copies > 1 else ""
    return element(
        "tr",
        element("td", element("b", str(line.number)), copies, who, class_="who", title=shift.type),
        element("td", shift_span(problem, shift), class_="hours"),
        element("td", element("div", bars, class_="track")),
        element("td", pauses, tasks, class_="pauses"),
    )
