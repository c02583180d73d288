"""The roster on a page: a table for each week, in type that lets it fit one landscape sheet."""

import math
from collections.abc import Iterator, Sequence

from ..model.schedule import Shift
from .grid import Grid, Phrase, Row, weeks_of
from .markup import Html, element
from .timeline import mark_classes
from .totals import DayTotals, PersonTotals, day_totals, people_totals
from .view import View
from .wording import day_name, days_text, hours_text, money

# What both A4 and Letter leave for a table below its titles, in CSS pixels.
_PAGE_WIDTH, _PAGE_HEIGHT = 994, 660
# Type sizes to try for print. A week that fits at none runs on over pages, at the size below.
_TYPE_SIZES = (13, 12, 11, 10, 9.5, 9, 8.5, 8, 7.5, 7)
_RUNNING_TYPE_SIZE = 9
# These follow roster.css, in units of the type size. Letters are those of a wide typeface.
_LETTER, _BOLD_LETTER, _PHRASE_GAP, _LINE = 0.54, 0.68, 0.6, 1.2
_CELL_PADDING, _ROW_PADDING, _WIDEST_NAME = 0.8, 0.35, 14


def rosters(view: View, for_manager: bool) -> Iterator[Html]:
    """The manager's adds shortages and, where one table holds all the days, contracts and pay."""
    grid, totals = Grid(view), {total.day: total for total in day_totals(view)}
    weeks = weeks_of(view)
    people = people_totals(view) if for_manager and len(weeks) == 1 else []
    for days in weeks:
        week = _Week(grid, [totals[day] for day in days], len(weeks[0]), people, for_manager)
        title = days_text(view.problem, days[0], days[-1]) if len(weeks) > 1 else ""
        yield element(
            "div",
            element("h3", title) if title else "",
            week.table(),
            element("p", grid.key(), class_="quiet"),
            class_="week",
        )


class _Week:
    def __init__(
        self,
        grid: Grid,
        totals: Sequence[DayTotals],
        columns: int,
        people: Sequence[PersonTotals],
        with_shortages: bool,
    ) -> None:
        self._grid, self._view, self._totals, self._columns = grid, grid.view, totals, columns
        self._days = [day_name(grid.view.problem, total.day) for total in totals]
        self._rows = grid.rows([total.day for total in totals])
        if not grid.named:  # rows mean nothing, so each day's shifts run down one cell
            self._rows = [Row("", [grid.on_day[total.day] for total in totals])]
        self._people = {person.employee: person for person in people}
        self._with_shortages = with_shortages
        # The longest text in each column after the days.
        self._figures = {"Hours": max("Hours", hours_text(sum(t.hours for t in totals)), key=len)}
        self._paid = hours_text(self._view.hours_paid(s for row in self._rows for s in row.shifts))
        if grid.view.pay_differs:
            self._figures["Paid"] = max("Paid", self._paid, key=len)
        if any(person.terms for person in people):
            self._figures["Contract"] = max("Contract", *(p.terms for p in people), key=len)
        if any(person.pay for person in people):
            self._figures["Pay"] = money(sum(person.pay for person in people))
        names = ("Hours short" if with_shortages else "Person", *(row.label for row in self._rows))
        self._name_width = min(max(map(_width, names)), _WIDEST_NAME)

    def table(self) -> Html:
        def heading(text: str, style: str, width: float) -> Html:
            return element("th", text, class_=style, style=f"width:{width:.1f}em")

        head = element(
            "tr",
            heading("Person" * self._grid.named, "name", self._name_width),
            (element("th", name) for name in self._days),
            (heading(name, "figure", _width(text)) for name, text in self._figures.items()),
            self._padding(),
        )
        feet = list(self._feet())
        size = next((s for s in _TYPE_SIZES if self._fits(s, len(feet))), _RUNNING_TYPE_SIZE)
        return element(
            "table",
            element("thead", head),
            element("tbody", map(self._row, self._rows)),
            element("tfoot", feet),
            class_="roster" if self._grid.named else "roster unnamed",
            style=f"--print-size:{size}px",
        )

    def _row(self, row: Row) -> Html:
        offs = (self._grid.day_off(row.label, total.day) for total in self._totals)
        cells = (
            element(
                "td",
                (self._shift(*item) for item in cell.items()) if cell else off,
                class_=None if cell else "off",
                data_label=day,
            )
            for day, cell, off in zip(self._days, row.cells, offs, strict=True)
        )
        figures = {"Hours": hours_text(self._view.hours_worked(row.shifts)) * self._grid.named}
        figures["Paid"] = hours_text(self._view.hours_paid(row.shifts)) * self._grid.named
        if person := self._people.get(row.label):
            figures |= {"Contract": person.terms, "Pay": money(person.pay)}
        name = element("td", element("bdi", row.label) if row.label else "", class_="name")
        outside = person is not None and bool(person.outside_contract)
        return element("tr", name, cells, self._figure_cells(figures, outside), self._padding())

    def _shift(self, shift: Shift, count: int) -> Html:
        def marked(phrase: Phrase) -> Html:
            colour = mark_classes(self._view.marks[phrase.activity]) if phrase.activity else ""
            return element("span", phrase.text, class_=f"{phrase.kind} {colour}".strip())

        return element("div", Html(" ".join(map(marked, self._grid.phrases(shift, count)))))

    def _feet(self) -> Iterator[Html]:
        hours, pay = [t.hours for t in self._totals], money(sum(t.pay for t in self._totals))
        yield self._foot("Shifts", [total.shifts for total in self._totals], {})
        yield self._foot(
            "Hours", hours, {"Hours": hours_text(sum(hours)), "Paid": self._paid, "Pay": pay}
        )
        if self._with_shortages:
            short = [total.short_hours for total in self._totals]
            yield self._foot("Hours short", short, {"Hours": hours_text(sum(short))}, "bad")

    def _foot(
        self, label: str, values: Sequence[float], figures: dict[str, str], style: str | None = None
    ) -> Html:
        cells = (
            element("td", hours_text(value), class_=style if value else None, data_label=day)
            for day, value in zip(self._days, values, strict=True)
        )
        name = element("td", label, class_="name")
        return element("tr", name, cells, self._figure_cells(figures), self._padding())

    def _figure_cells(self, figures: dict[str, str], outside: bool = False) -> Iterator[Html]:
        for heading in self._figures:
            style = "figure bad" if outside and heading == "Contract" else "figure"
            yield element("td", figures.get(heading, ""), class_=style, data_label=heading)

    def _padding(self) -> list[Html]:
        """Keeps the days of a last, short week under those of the others."""
        return [element("td", class_="unused")] * (self._columns - len(self._days))

    def _fits(self, size: float, feet: int) -> bool:
        """An estimate from the number of letters, since the page runs no script."""
        fixed = self._name_width + sum(map(_width, self._figures.values()))
        room = (_PAGE_WIDTH / size - fixed) / self._columns - _CELL_PADDING
        left = _PAGE_HEIGHT - (1 + feet) * ((_LINE + _ROW_PADDING) * size + 1)
        for row in self._rows:
            name = math.ceil(_width(row.label) / self._name_width)
            cells = (sum(self._lines(*item, room) for item in cell.items()) for cell in row.cells)
            if (left := left - (max(1, name, *cells) * _LINE + _ROW_PADDING) * size - 1) < 0:
                return False
        return True

    def _lines(self, shift: Shift, count: int, room: float) -> float:
        lines, used = 0.0 if self._grid.named else _ROW_PADDING, math.inf
        for phrase in self._grid.phrases(shift, count):
            width = len(phrase.text) * _LETTER + _PHRASE_GAP
            if (used := used + width) > room:
                lines, used = lines + math.ceil(width / room), width
        return lines


def _width(text: str) -> float:
    """Of a column that holds the text in bold, in units of the type size."""
    return len(text) * _BOLD_LETTER + _CELL_PADDING
