"""A schedule from a saved result, or from a table."""

from dataclasses import replace
from typing import Any, Literal
from unicodedata import normalize

from ...model.problem import Problem
from ...model.schedule import Schedule
from ..table_options import TableOptions
from ..text.documents import is_json, parse_json
from ..text.reading import Source, decode, is_file, naming, path_of, read_bytes
from .result_json import schedule_from_dict


def load_schedule(
    path: Source,
    problem: Problem,
    *,
    encoding: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
) -> Schedule:
    """Read the shifts of a JSON result or a table. Only `check` says whether they are legal.

    A file is given by its path, or open; a table may be a DataFrame too.
    """
    with naming(path):
        data = read_bytes(path) if is_file(path) else None
        is_result = path_of(path).suffix.lower() == ".json"
        if data is not None and (is_result or is_json(data[:100].decode("utf-8-sig", "ignore"))):
            return respelt(schedule_from_dict(parse_json(decode(data, "utf-8")), problem), problem)
        from ..tables.schedule_table import read_schedule_table

        options = TableOptions(encoding=encoding, date_order=date_order)
        return read_schedule_table(path if data is None else data, problem, options)


def respelt(shifts: Schedule, problem: Problem) -> Schedule:
    """Each name in the Unicode form that it has in the problem."""
    pauses = [pause for rules in problem.shift_types for pause in rules.pauses]
    groups = (problem.activities, problem.tasks, problem.shift_types, problem.employees, pauses)
    known = {item.name for group in groups for item in group}
    forms = {normalize("NFC", name): name for name in sorted(known)}

    def name(text: Any) -> Any:
        return text if text is None or text in known else forms.get(normalize("NFC", text), text)

    return tuple(
        replace(
            shift,
            segments=tuple(replace(part, activity=name(part.activity)) for part in shift.segments),
            type=name(shift.type),
            employee=name(shift.employee),
        )
        for shift in shifts
    )
