"""A list of employees in a table, one to a row."""

from ...model.errors import InputError
from ...model.frozen import at
from ...model.problem import Problem, job_names, timeline_of
from ...model.staff import Employee
from ...model.workforce import require_fitting
from ..table_options import TableOptions
from ..text.reading import Note, Source, ignore, naming, path_of
from .grid import Row, Table, folded, listed, quoted
from .sources.book import note_hidden_rows, only_sheet, read_sheets
from .staff.columns import Columns, find_columns, holds_staff
from .staff.people import RANGES, PersonReader, skills_of
from .staff.values import person_name
from .staff.vocabulary import NAMES
from .words import Choices

_USUAL_SHEET = "Staff"


def with_staff(
    problem: Problem,
    source: Source,
    options: TableOptions,
    note: Note = ignore,
    tell: Note = ignore,
) -> Problem:
    """The problem with the table's employees in place of its own."""
    with naming(source):
        tables = read_sheets(
            source,
            options.encoding,
            note,
            fits=holds_staff,
            wanted=options.staff_sheet,
            usual=_USUAL_SHEET,
        )
        table = only_sheet(tables, f"name one {_USUAL_SHEET!r}, or choose one with --staff-sheet")
        choices = Choices((), options.staff_leave_out, options.staff_rename)
        contracts = [contract.name for contract in problem.contracts]
        columns = find_columns(table, skills_of(problem), contracts, choices, note)
        _note_hidden(table, columns, note)
        reader = PersonReader(problem, table, columns, options, choices)
        employees = [_employee(name, rows, reader, problem) for name, rows in _people(columns)]
        choices.require_all_met()
        reader.note_doubts(note)
        tell(f"Read {path_of(source).name} as {_describe(columns, len(employees))}.")
        return problem.replace(employees=employees)


def _people(columns: Columns) -> list[tuple[str, list[Row]]]:
    """Each name with its rows. There are several only where a column gives the day of each."""
    name_columns = [column for key in NAMES for column in columns.keys.get(key, ())]
    people: dict[str, tuple[str, list[Row]]] = {}
    by_day, name = "day" in columns.keys, ""
    for row in columns.rows:
        cells = [row.cell(column) for column in name_columns]
        with at(f"row {row.number}, name"):
            name = name if by_day and name and set(cells) == {""} else person_name(cells)
        rows = people.setdefault(folded(name), (name, []))[1]
        if rows and not by_day:
            raise InputError(f"{name!r} is also in row {rows[0].number}", f"row {row.number}")
        rows.append(row)
    return list(people.values())


def _employee(name: str, rows: list[Row], reader: PersonReader, problem: Problem) -> Employee:
    fields = reader.fields(rows)
    try:
        employee = Employee(name=name, **fields)
        require_fitting(employee, problem, job_names(problem), timeline_of(problem))
    except InputError as error:
        place = " and ".join(RANGES.get(error.place, (error.place,)))
        raise InputError(error.cause, f"row {rows[0].number}, {place}") from None
    return employee


def _note_hidden(table: Table, columns: Columns, note: Note) -> None:
    note_hidden_rows(table, note)
    groups = (*columns.keys.values(), *columns.days.values(), columns.skills.values())
    if hidden := sorted(table.hidden_columns.intersection(n for group in groups for n in group)):
        names = quoted(columns.names[n] or n + 1 for n in hidden)
        note(f"Hidden columns of the staff list were read like the others: {names}.")


def _describe(columns: Columns, count: int) -> str:
    parts = [
        words
        if [folded(name) for name in names] in ([key], [words])
        else f"{words} under {quoted(names)}"
        for key, found in columns.keys.items()
        for words, names in [(key.replace("_", " "), [columns.names[n] or n + 1 for n in found])]
    ]
    parts += ["a column for each day"] * bool(columns.days)
    parts += [f"a column for each of {quoted(columns.skills)}"] * bool(columns.skills)
    return f"{count:,} {'person' if count == 1 else 'people'}, with {listed(parts, 15)}"
