"""The cells of one row of a staff list, as the fields of an employee."""

import re
from collections.abc import Callable
from typing import Any

from ....model.clock import DAY
from ....model.errors import InputError, suggestion
from ....model.frozen import at
from ....model.problem import Problem, clock_of, job_names
from ...table_options import TableOptions
from ...text.documents import parse_toml
from ...text.reading import Note
from ..day_cells import date_readings
from ..grid import Row, Table, listed, name_in, quoted, require_saved
from ..number_cells import decimal_mark, is_number, read_amount
from ..words import Choices, likely_meant
from .columns import Columns
from .day_grid import DayGrid
from .days import DayReader
from .times import Pair, TimeReader
from .values import (
    hours_in_seconds,
    items_of,
    says_all,
    says_nothing,
    seconds_text,
    spelt,
    tick,
    without_currency,
    yes_or_no,
)
from .vocabulary import PER_WEEK

RANGES = {"shifts": ("min_shifts", "max_shifts"), "total_work": ("min_hours", "max_hours")}

_ALSO = {"shifts": (), "total_work": ("contract_hours",)}
_NUMBERS = ("min_shifts", "max_shifts", "min_hours", "max_hours", "contract_hours", "min_rest")
_WEEKEND = 0.4  # as a share of a week: a horizon from Monday morning to Friday evening is a week
_WITH_DAYS = ("available", "unavailable", "days_off", "pieces", "day")


class PersonReader:
    def __init__(
        self,
        problem: Problem,
        table: Table,
        columns: Columns,
        options: TableOptions,
        choices: Choices,
    ) -> None:
        self._table, self._columns, self._choices = table, columns, choices
        wages = [without_currency(cell) for cell in columns.cells("wage")]
        numbers = [*columns.cells(*_NUMBERS, "share"), *(number for number, _ in wages)]
        self._mark = options.decimal or decimal_mark(numbers, table.delimiter)
        self._skills = skills_of(problem)
        self._jobs = job_names(problem)
        self._types = [rules.name for rules in problem.shift_types]
        self._weeks = clock_of(problem).periods * clock_of(problem).seconds / (7 * DAY)
        self._doubts: dict[str, str] = {}
        self._unneeded: dict[str, None] = {}
        self._where = ""
        self._days = DayReader(problem, options.date_order, columns.cells(*_WITH_DAYS))
        self._times = TimeReader(self._days, self._doubt)
        self._grid = DayGrid(columns, self._days, self._times, self._doubt)
        contracts = [contract.name for contract in problem.contracts]
        self._reads: dict[str, Callable[[Any], Any]] = {
            "skills": self._skill_names,
            "role": self._skill_names,
            "shift_types": self._type_names,
            "days_off": lambda cell: self._days.days(self._text(cell)),
            "preferences": self._preferences,
            "must_work": yes_or_no,
            "contract": lambda cell: spelt(name_in(cell), contracts) or name_in(cell),
            "rules": _rules,
            "share": lambda cell: read_amount(cell, self._mark),
            **dict.fromkeys(("wage", "cost_if_used"), self._money),
            **dict.fromkeys(("available", "unavailable", "pieces"), self._time_pairs),
            **dict.fromkeys(("min_shifts", "max_shifts", "most_days_in_a_row"), self._whole),
            **dict.fromkeys(("min_hours", "max_hours", "contract_hours", "min_rest"), self._hours),
        }
        if len(signs := {sign: None for _, sign in wages if sign}) > 1:
            self._doubts["currency"] = f"Wages in {quoted(signs)} were all read as one currency."
        self._judge_roles()

    def fields(self, rows: list[Row]) -> dict[str, Any]:
        """A person has several rows where each gives the hours of one day."""
        fields: dict[str, Any] = {}
        for row in rows:
            self._where = f"row {row.number}"
            try:
                for key, value in self._values(row):
                    if isinstance(value, list):
                        fields[key] = [
                            *fields.get(key, ()),
                            *(v for v in value if v not in fields.get(key, ())),
                        ]
                    elif fields.setdefault(key, value) != value:
                        raise InputError(f"differs from that in row {rows[0].number}", key)
            except InputError as error:
                raise InputError(error.cause, f"{self._where}, {error.place}") from None
        if fields.get("skills") == []:
            self._doubt("unskilled", "there is no skill that this problem needs")
        for field, keys in RANGES.items():
            ends = {key: fields.pop(key) for key in (*keys, *_ALSO[field]) if key in fields}
            weekly = {key: ends.pop(key) for key in [*ends] if self._is_each_week(key)}
            if ends:
                fields[field] = self._range(ends, keys)
            if weekly:
                rule = {field.removeprefix("total_"): self._range(weekly, keys), "per": "week"}
                fields["rules"] = [*fields.get("rules", ()), rule]
        return fields

    def note_doubts(self, note: Note) -> None:
        if self._unneeded:
            note(f"Skills that this problem does not need were left out: {quoted(self._unneeded)}.")
        if guesses := self._days.guesses():
            note(f"Weekdays in the staff list were read so: {listed(guesses)}.")
        for text in self._doubts.values():
            note(text)

    def _doubt(self, kind: str, text: str) -> None:
        self._doubts.setdefault(kind, f"In the staff list, first in {self._where}: {text}.")

    def _values(self, row: Row) -> list[tuple[str, Any]]:
        values: list[tuple[str, Any]] = []
        for key, columns in self._columns.keys.items():
            for column in columns if key in self._reads else ():
                with at(key):
                    require_saved(cell := row.cell(column))
                    if not says_nothing(cell) and (value := self._reads[key](cell)) is not None:
                        values.append(("skills" if key == "role" else key, value))
        for skill, column in self._columns.skills.items():
            with at(skill):
                has_it = row.cell(column) != "" and yes_or_no(row.cell(column))
                values.append(("skills", [skill] * has_it))
        if (free := self._grid.available(row)) is not None:
            values.append(("available", free))
        return values

    def _judge_roles(self) -> None:
        """Roles are skills only if some role is one; otherwise they are job titles."""
        roles = [
            item for cell in self._columns.cells("role") for item in items_of(cell, self._skills)
        ]
        named = map(self._choices.renamed, dict.fromkeys(roles))
        if roles and not any(
            spelt(n, self._skills) or likely_meant(n, self._skills) for n in named
        ):
            heading = self._heading("role")
            del self._reads["role"]
            self._doubts["role"] = (
                f"The staff list's column {heading!r} is not used, since it names no activity. If "
                f"it should, say which, as with --staff-rename '{roles[0]}={self._skills[0]}'."
            )

    def _skill_names(self, cell: Any) -> list[str] | None:
        names = []
        for word in map(self._choices.name, items_of(cell, self._skills)):
            if name := spelt(word, self._skills):
                names.append(name)
            elif says_all(word):
                names += self._skills
            elif not self._choices.leaves_out(word):
                if near := likely_meant(word, self._skills):
                    cause = f"{word!r:.60} is unknown; did you mean {near!r}?"
                    raise InputError(f"{cause} If not, give --staff-leave-out '{word}'")
                self._unneeded[word] = None
        return list(dict.fromkeys(names))

    def _type_names(self, cell: Any) -> list[str] | None:
        names = []
        for word in map(self._choices.name, items_of(cell, self._types)):
            if (name := spelt(word, self._types)) is None and says_all(word):
                return None
            if name is None:
                raise InputError(f"{word!r:.60} is unknown; {suggestion(word, self._types)}")
            names.append(name)
        return names

    def _text(self, cell: Any) -> str:
        if isinstance(cell, float) and not cell.is_integer():
            raise InputError(f"{cell} was taken for a number; separate the items with semicolons")
        if not isinstance(cell, str) and (dates := date_readings(self._table.dated(cell))):
            return str(dates["dmy"])
        return cell if isinstance(cell, str) else name_in(cell)

    def _time_pairs(self, cell: Any) -> list[Pair]:
        if not is_number(cell) and (answer := tick(cell)) is not None:
            return [("00:00", "24:00")] * answer
        return self._times.times(self._text(cell))

    def _money(self, cell: Any) -> float:
        return read_amount(without_currency(cell)[0], self._mark)

    def _whole(self, cell: Any) -> int:
        if (amount := read_amount(cell, self._mark)) % 1:
            raise InputError(f"{cell} is not a whole number")
        return int(amount)

    def _hours(self, cell: Any) -> str:
        text = seconds_text(hours_in_seconds(cell, self._mark))
        return (
            cell if isinstance(cell, str) and re.fullmatch(r"[\d. ]+[a-z][\w. ]*", cell) else text
        )

    def _heading(self, key: str) -> str:
        return self._columns.names[self._columns.keys[key][0]]

    def _is_each_week(self, key: str) -> bool:
        """In a horizon of a week or less, an amount for a week is one for the horizon."""
        if is_so := self._weeks > 1 and PER_WEEK.is_in(self._heading(key)):
            self._doubts[key] = f"{self._heading(key)!r} holds for each week, from Monday."
        return is_so

    def _range(self, given: dict[str, Any], keys: tuple[str, str]) -> tuple[Any, Any]:
        ends = []
        for key in keys:
            source = key if key in given or key != self._contract_end else "contract_hours"
            value = given.get(source)
            if value is not None and source == "contract_hours":
                self._note_contract_hours()
            is_part = self._weeks + _WEEKEND < 1 and key == keys[0] and value is not None
            if is_part and PER_WEEK.is_in(heading := self._heading(source)):
                self._doubts[key] = f"{heading!r} is for a week, so it sets no least for less."
                value = None
            ends.append(value)
        return ends[0], ends[1]

    @property
    def _contract_end(self) -> str:
        return "min_hours" if "max_hours" in self._columns.keys else "max_hours"

    def _note_contract_hours(self) -> None:
        heading = self._heading("contract_hours")
        self._doubts["contract"] = (
            f"{heading!r} was read as the least hours of work."
            if self._contract_end == "min_hours"
            else f"{heading!r} was read as the most hours of work. "
            f"If they are the least, give --staff-rename '{heading}=min hours'."
        )

    def _preferences(self, cell: Any) -> list[dict[str, Any]]:
        wishes = []
        for item in filter(str.strip, re.split(r"[;\n]", str(cell))):
            what, equals, cost = (part.strip() for part in item.rpartition("="))
            if not equals or not what:
                raise InputError(
                    f"{item!r:.60} needs a cost per hour, as in 'till = 2; Sat = 5'. If the column "
                    "holds remarks, give --staff-leave-out preferences"
                )
            wish: dict[str, Any] = {"cost": self._money(cost)}
            if job := spelt(what, self._jobs):
                wish["activity"] = job
            elif name := spelt(what, self._types):
                wish["shift_type"] = name
            else:
                wish["during"] = self._times.times(what)
            wishes.append(wish)
        return wishes


def _rules(cell: Any) -> list[dict[str, Any]]:
    """Each is written as in a problem file, with or without its braces."""
    items = filter(None, map(str.strip, re.split(r"[;\n]", str(cell))))
    tables = (item if item.startswith("{") else f"{{{item}}}" for item in items)
    try:
        return [parse_toml(f"rule = {table}")["rule"] for table in tables]
    except InputError as error:
        example = 'work = {max = "40h"}, per = "week"; weekly_days_off = 2'
        raise InputError(f"{error.cause}; write rules like: {example}") from None


def skills_of(problem: Problem) -> list[str]:
    names = [activity.name for activity in problem.activities]
    names += [rule.skill for rule in problem.presence]
    return list(dict.fromkeys([*names, *(task.skill for task in problem.tasks if task.skill)]))
