"""What each column of a staff list gives."""

import re
from dataclasses import dataclass, field
from typing import Any

from ....model.errors import InputError
from ...text.reading import Note
from ..day_cells import days_among
from ..grid import Row, Table, folded, quoted, require_size
from ..header import Heading, read_header
from ..listing import header_place, rows_under
from ..number_cells import is_number
from ..time_cells import may_be_time
from ..words import TOTAL, Choices, likely_meant, words_of
from .values import spelt
from .vocabulary import KEYS, NAMES, NEVER_USED, PER_OTHER, SEVERAL, key_of

_LIKE_OTHER_WORDS = ("id", "role", "day", "from", "to", "contract", "rules", "share")


@dataclass
class Columns:
    """Column numbers by what they give. A day has one column, or one for each end of its hours."""

    names: list[str]
    rows: list[Row]
    keys: dict[str, list[int]] = field(default_factory=dict)
    skills: dict[str, int] = field(default_factory=dict)
    days: dict[Any, list[int]] = field(default_factory=dict)

    def cells(self, *keys: str) -> list[Any]:
        """Those that are not empty, in all rows."""
        columns = [column for key in keys for column in self.keys.get(key, ())]
        return [cell for row in self.rows for n in columns if (cell := row.cell(n)) != ""]


def holds_staff(table: Table) -> bool:
    keys = map(key_of, table.rows[header_place(table, key_of, NAMES)].cells)
    return bool(set(NAMES) & set(keys))


def find_columns(
    table: Table, skills: list[str], contracts: list[str], choices: Choices, note: Note
) -> Columns:
    spellings = {folded(skill): skill for skill in skills}
    header, headings = _header(table, spellings, choices)
    rows, where = rows_under(table, header, note), f"row {header[0].number}"
    columns, unused = Columns([choices.name(heading.text) for heading in headings], rows), []
    for column, (heading, name) in enumerate(zip(headings, columns.names, strict=True)):
        last = choices.name(heading.parts[-1]) if heading.parts else ""
        key = key_of(name) or key_of(last)
        if key in ("contract", "contract_hours"):
            key = _contract_key(key, [row.cell(column) for row in rows], contracts)
        if choices.leaves_out(name) or (not name and heading.day == ""):
            continue
        if heading.day != "":
            columns.days.setdefault(heading.day, []).append(column)
        elif folded(last) in spellings and key != "name" and _holds_marks(rows, column):
            columns.skills[spellings[folded(last)]] = column
        elif key and _is_as_headed(key, name, rows, column):
            columns.keys.setdefault(key, []).append(column)
        else:
            unused.append(column)
    _settle_names(columns, unused, note)
    for key, found in columns.keys.items():
        if len(found) > 1 and key not in SEVERAL:
            twins = [columns.names[column] for column in found]
            cause = f"the columns {quoted(twins)} each give {key!r}"
            raise InputError(f"{cause}; choose, as with --staff-leave-out '{twins[1]}'", where)
    for column in sorted(unused):
        _require_no_slip(columns.names[column], [*KEYS, *skills], where)
        note(f"The staff list's column {columns.names[column]!r} is not used.")
    _require_headings(headings, rows)
    columns.rows = _without_total(rows, note)
    return columns


def _header(
    table: Table, skills: dict[str, str], choices: Choices
) -> tuple[list[Row], list[Heading]]:
    def meaning(cell: Any) -> object:
        if not isinstance(cell, str):
            return None
        return key_of(choices.renamed(cell)) or days_among([cell])[0] or skills.get(folded(cell))

    top = header_place(table, meaning, NAMES)
    first = table.rows[top]
    stub = next((n for n, cell in enumerate(first.cells) if meaning(cell) in NAMES), 0)
    header = [first]
    for below in table.rows[top + 1 : top + 2]:
        is_text = not any(map(is_number, below.cells)) and below.cells != first.cells
        if (
            below.cell(stub) in ("", first.cell(stub))
            and is_text
            and any(map(meaning, below.cells))
        ):
            header.append(below)
    for above in table.rows[max(top - 1, 0) : top] if len(header) == 1 else ():
        if len(set(days_among(above.cells[stub + 1 :])) - {""}) > 1:
            header.insert(0, above)
    width = max(len(row.cells) for row in header)
    require_size(0, width * len(table.rows))
    return header, read_header(table, header, stub, width, lone_days=True)


def _contract_key(key: str, cells: list[Any], contracts: list[str]) -> str | None:
    """A column headed `Contract` may hold hours, the problem's contracts, or other words."""
    if key == "contract":
        return key if contracts else None
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    is_named = any(spelt(text, contracts) or not re.search(r"\d", text) for text in texts)
    return "contract" if contracts and is_named else key


def _holds_marks(rows: list[Row], column: int) -> bool:
    return all(len(str(row.cell(column))) < 12 for row in rows)


def _is_as_headed(key: str, name: str, rows: list[Row], column: int) -> bool:
    """Some headings have a second meaning, as `Start` has for the first day of employment."""
    cells = [cell for row in rows if (cell := row.cell(column)) != ""]
    if key in ("from", "to"):
        return bool(cells) and all(may_be_time(cell) and len(str(cell)) < 10 for cell in cells)
    if key == "day":
        return len({row.cell(0) for row in rows}) < len(rows) or words_of(name) != "date"
    if key == "contract_hours" and not any(re.search(r"\d", str(cell)) for cell in cells):
        return False
    if key == "days_off" and not re.search("off", folded(name)):  # or the days left to take
        return not all(map(is_number, cells))
    return key not in ("wage", "contract_hours", "min_hours", "max_hours") or not PER_OTHER.is_in(
        name
    )


def _settle_names(columns: Columns, unused: list[int], note: Note) -> None:
    keys = columns.keys
    if "name" in keys and ("first_name" in keys) != ("last_name" in keys):
        keys["last_name" if "first_name" in keys else "first_name"] = keys.pop("name")
    if not keys.keys() & set(NAMES):
        blank = [n for n, name in enumerate(columns.names[:1]) if not name]
        texts = [n for n in (*blank, *unused) if _holds_distinct_text(columns.rows, n)]
        is_list = keys or columns.days or columns.skills
        if not (found := (texts or keys.get("id", []))[:1]) or not is_list:
            raise InputError(
                "has no row of headings with a column called 'name'; "
                "if it has another heading, give --staff-rename 'HEADING=name'"
            )
        keys["name"] = found
        note(f"The names were read from the column {columns.names[found[0]] or found[0] + 1!r}.")
    for key in ("id", *(NAMES[1:] if "name" in keys else ())):
        unused += keys.pop(key, [])
    if not keys.keys() & {"from", "to"}:
        unused += keys.pop("day", [])
    unused[:] = [column for column in unused if column not in keys.get("name", ())]


def _holds_distinct_text(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows]
    are_words = all(isinstance(cell, str) and re.search(r"[^\W\d]", cell) for cell in cells)
    return bool(cells) and are_words and len(set(cells)) == len(cells)


def _require_no_slip(name: str, known: list[str], where: str) -> None:
    if key_of(name) or NEVER_USED.is_in(name) or name in known:
        return
    own = [key for key in known if key not in (*_LIKE_OTHER_WORDS, *NAMES[1:])]
    if near := likely_meant(name, [key.replace("_", " ") for key in own], likeness=0.8):
        cause = f"{name!r} is not a known column; did you mean {near!r}?"
        raise InputError(f"{cause} If not, give --staff-leave-out '{name}'", where)


def _require_headings(headings: list[Heading], rows: list[Row]) -> None:
    """The first column may do without, since it may hold the names or count the rows."""
    for row in rows:
        for column, cell in enumerate(row.cells):
            is_bare = column >= len(headings) or (column and headings[column] == Heading("", ()))
            if cell != "" and is_bare:
                raise InputError(f"{str(cell)!r:.60} has no heading above it", f"row {row.number}")


def _without_total(rows: list[Row], note: Note) -> list[Row]:
    totals = {row.number for row in rows if TOTAL.is_all_of(row.filled()[0])}
    for number in sorted(totals):
        note(f"Row {number} of the staff list was taken for a total, and left out.")
    if not (rows := [row for row in rows if row.number not in totals]):
        raise InputError("has no employees under its headings")
    return rows
