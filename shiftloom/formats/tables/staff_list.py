"""A list of employees in a CSV or xlsx table, one to a row.

A workbook of several sheets is read from the one named Staff.
"""

import datetime
import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import Any

from ...model.clock import time_text
from ...model.errors import InputError, suggestion
from ...model.frozen import at
from ...model.problem import Problem, timeline_of
from ...model.staff import Employee, contract_of, validate_employee
from ..table_options import TableOptions
from ..text.reading import FilePath, Note, ignore, naming
from .grid import Row, folded, read_table
from .number_cells import decimal_mark, is_number, read_amount
from .time_cells import date_readings, read_when, weekday_of

_NUMBERS = ("wage", "min_shifts", "max_shifts", "min_hours", "max_hours", "min_rest")
_COLUMNS = (
    *("name", "skills", "shift_types", "available", "unavailable", "days_off", "pieces"),
    *("preferences", "must_work", "most_days_in_a_row", *_NUMBERS),
)
_RANGES = {"shifts": ("min_shifts", "max_shifts"), "total_work": ("min_hours", "max_hours")}
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
_TIME = r"\d{1,2}(?:[:.]\d\d(?::\d\d)?(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?)"
_TIMES = re.compile(rf"(?:(.+?) )??({_TIME}) ?(?:[-\u2013\u2014]|to) ?(?:(.+?) )??({_TIME})")


def with_staff(
    problem: Problem, path: FilePath, options: TableOptions, note: Note = ignore
) -> Problem:
    """The problem with the table's employees in place of its own."""
    table = read_table(path, options, note, usual_sheet="Staff")
    with naming(path):
        columns, rows = _columns_and_rows(table.rows, note)
        numbers = [row.cell(columns.get(key)) for row in rows for key in _NUMBERS]
        reader = _Reader(
            problem, options.decimal or decimal_mark(numbers, table.delimiter), options.date_order
        )
        employees: dict[str, tuple[int, Employee]] = {}
        for row in rows:
            try:
                employee = reader.employee({key: row.cell(n) for key, n in columns.items()})
            except InputError as error:
                raise InputError(error.cause, f"row {row.number}, {error.place}") from None
            first = employees.setdefault(folded(employee.name), (row.number, employee))[0]
            if first != row.number:
                raise InputError(f"{employee.name!r} is also in row {first}", f"row {row.number}")
        return problem.replace(employees=[employee for _, employee in employees.values()])


def _key(cell: Any) -> str:
    key = re.sub(r"[ _-]+", "_", folded(cell))
    return "name" if key == "employee" else key


def _columns_and_rows(rows: list[Row], note: Note) -> tuple[dict[str, int], list[Row]]:
    place = next((n for n, row in enumerate(rows) if "name" in map(_key, row.cells)), None)
    if place is None:
        raise InputError("has no row of headings with a column called 'name'")
    header, body, columns = rows[place], rows[place + 1 :], {}
    where = f"row {header.number}"
    for number, key in enumerate(map(_key, header.cells)):
        if key in columns:
            raise InputError(f"the column {key!r} is there twice", where)
        if key in _COLUMNS:
            columns[key] = number
        elif near := get_close_matches(key, _COLUMNS, n=1, cutoff=0.7):
            raise InputError(f"{key!r} is not a known column; did you mean {near[0]!r}?", where)
        elif key:
            note(f"The staff list's column {header.cells[number]!r} is not used.")
    for row in body:
        for number, cell in enumerate(row.cells):
            if cell != "" and header.cell(number) == "":
                raise InputError(f"{str(cell)!r:.60} has no heading above it", f"row {row.number}")
    if body and folded(body[-1].cell(columns["name"])).rstrip(":") in ("total", "totals"):
        note(f"Row {body.pop().number} of the staff list was taken for a total, and left out.")
    if not (body := [row for row in body if row.cells != header.cells]):
        raise InputError("has no employees under its headings")
    return columns, body


class _Reader:
    def __init__(self, problem: Problem, mark: str | None, date_order: str | None) -> None:
        self._problem, self._mark, self._date_order = problem, mark, date_order
        activities = [activity.name for activity in problem.activities]
        self._skills = [*activities, *(task.skill for task in problem.tasks if task.skill)]
        self._jobs = [*activities, *(task.name for task in problem.tasks)]
        self._types = [rules.name for rules in problem.shift_types]
        self._reads: dict[str, Callable[[Any], Any]] = {
            "name": _name,
            "skills": lambda cell: _names(cell, self._skills),
            "shift_types": lambda cell: _names(cell, self._types),
            "days_off": lambda cell: list(map(self._day, _items(cell))),
            "preferences": self._preferences,
            "must_work": _yes_or_no,
            "wage": lambda cell: read_amount(cell, mark),
            **dict.fromkeys(("available", "unavailable", "pieces"), _times),
            **dict.fromkeys(("min_shifts", "max_shifts", "most_days_in_a_row"), self._whole),
            **dict.fromkeys(("min_hours", "max_hours", "min_rest"), self._hours),
        }

    def employee(self, cells: dict[str, Any]) -> Employee:
        fields = {}
        for key, cell in cells.items():
            with at(key):
                if cell != "":
                    fields[key] = self._reads[key](cell)
        for field, keys in _RANGES.items():
            if (ends := tuple(fields.pop(key, None) for key in keys)) != (None, None):
                fields[field] = ends
        try:
            employee, timeline = Employee(**fields), timeline_of(self._problem)
            validate_employee(employee, self._problem, timeline)
            contract_of(employee, timeline)
        except InputError as error:
            place = " and ".join(_RANGES.get(error.place, (error.place,)))
            raise InputError(error.cause, place) from None
        return employee

    def _day(self, text: str) -> str:
        if match := re.fullmatch(r"(?:day ?)?(\d{1,9})", folded(text)):
            if int(match[1]) > (days := timeline_of(self._problem).days):
                raise InputError(f"there is no day {match[1]}; the horizon has {days}")
            return text
        if weekday_of(text) is not None:
            return text
        readings = date_readings(text)
        dates = (
            {readings[self._date_order]} if self._date_order in readings else set(readings.values())
        )
        if len(dates) > 1:
            raise InputError(f"{text!r} may have the day or the month first; give --date-order")
        return str(dates.pop()) if dates else text

    def _whole(self, cell: Any) -> int:
        if (amount := read_amount(cell, self._mark)) % 1:
            raise InputError(f"{cell} is not a whole number")
        return int(amount)

    def _hours(self, cell: Any) -> str:
        """A number of hours, `37:30`, or a duration with its unit."""
        if isinstance(cell, datetime.timedelta):
            return _seconds_text(cell.total_seconds())
        if is_number(cell):
            return _seconds_text(read_amount(cell, self._mark) * 3600)
        if match := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::00)?", str(cell)):
            return _seconds_text(int(match[1]) * 3600 + int(match[2]) * 60)
        return str(cell)

    def _preferences(self, cell: Any) -> list[dict[str, Any]]:
        wishes = []
        for item in filter(str.strip, re.split(r"[;\n]", str(cell))):
            what, equals, cost = (part.strip() for part in item.rpartition("="))
            if not equals or not what:
                raise InputError(f"{item!r:.60} needs a cost per hour, as in 'till = 2; Sat = 5'")
            wish: dict[str, Any] = {"cost": read_amount(cost, self._mark)}
            if job := _spelt(what, self._jobs):
                wish["activity"] = job
            elif name := _spelt(what, self._types):
                wish["shift_type"] = name
            else:
                wish["during"] = _times(what)
            wishes.append(wish)
        return wishes


def _seconds_text(seconds: float) -> str:
    whole = round(seconds)
    return f"{whole // 3600}h" if whole % 3600 == 0 else f"{whole / 60:.10g}min"


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.datetime):
        return str(cell.date())
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _name(cell: Any) -> str:
    if not any(map(str.isalnum, name := " ".join(_text(cell).split()))):
        raise InputError(f"{name!r:.60} is not a name")
    return name


def _items(cell: Any) -> list[str]:
    if isinstance(cell, float) and not cell.is_integer():
        raise InputError(f"{cell} was taken for a number; separate the items with semicolons")
    return [item.strip() for item in re.split(r"[,;\n]", _text(cell)) if item.strip()]


def _spelt(word: str, known: Iterable[str]) -> str | None:
    """The known name that the word stands for, whatever its case."""
    matches = {name for name in known if folded(name) == folded(word)}
    return word if word in matches else matches.pop() if len(matches) == 1 else None


def _names(cell: Any, known: list[str]) -> list[str]:
    names = []
    for word in [_text(cell)] if _spelt(_text(cell), known) else _items(cell):
        if (name := _spelt(word, known)) is None:
            raise InputError(f"{word!r:.60} is unknown; {suggestion(word, dict.fromkeys(known))}")
        names.append(name)
    return names


def _yes_or_no(cell: Any) -> bool:
    if (word := folded(_text(cell))) not in (*_YES, *_NO):
        raise InputError(f"must be yes or no, not {str(cell)!r:.60}")
    return word in _YES


def _times(cell: Any) -> list[tuple[str, str]]:
    """Items such as `09:00-17:00`, `Sat 9:00-13:00`, `Fri 22:00-Sat 06:00` or a whole `Sun`."""
    pairs = []
    for item in _items(cell):
        match = _TIMES.fullmatch(folded(item))
        if match is None and re.search(rf"{_TIME}|^\d+ ?- ?\d+$|^\d+$", folded(item)):
            raise InputError(f"{item!r:.60} is not a range of times, such as 'Sat 09:00-13:00'")
        if match is None:
            pairs.append((f"{item} 00:00", "24:00"))
            continue
        when = read_when(f"{match[2]}-{match[4]}")
        ends = zip((match[1], match[3]), (when.start, when.end or 0), strict=True)
        low, high = (f"{day or ''} {time_text(seconds)}".strip() for day, seconds in ends)
        pairs.append((low, high))
    return pairs
