"""Problems from files of every kind, and back to TOML or JSON."""

import re
from collections.abc import Iterable
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from ...model.clock import duration_seconds
from ...model.errors import InputError, suggestion
from ...model.frozen import at
from ...model.problem import Problem
from ...model.shift_type import ShiftType, python_fields
from ...model.table_days import with_table_days
from ..benchmarks.nurses_instance import is_nurses_instance, nurses_instance_fields
from ..benchmarks.store_day import is_store_day, store_day_fields
from ..benchmarks.task_instance import is_task_instance, task_instance_fields
from ..benchmarks.tours_instance import is_tours_instance, tours_instance_fields
from ..rule_file import RuleFile, preset_names, read_rule_file
from ..table_options import FOR_ANY_TABLE, FOR_STAFF, TableOptions
from ..tables.sources.book import is_workbook
from ..text.atomic import write_atomically
from ..text.documents import is_json
from ..text.reading import (
    FilePath,
    Note,
    Source,
    decode,
    ignore,
    is_file,
    naming,
    path_of,
    read_bytes,
)
from ..text.toml_lines import locating
from ..text.toml_writer import toml_text
from .problem_document import document_fields, json_text

_ITSELF = object()  # as `demand`, for a source that is a table
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def load_problem(
    path: Source,
    rules: FilePath | Iterable[ShiftType] | None = None,
    *,
    staff: Source | None = None,
    history: Source | None = None,
    on_note: Note | None = None,
    on_read: Note | None = None,
    **table_options: Any,
) -> Problem:
    """Read a problem file (TOML or JSON), a demand table or a benchmark instance.

    A file is given by its path, or open; a table may be a DataFrame too. `rules` replaces the
    shift types: a preset's name, a rule file or a list of `ShiftType`. `staff`, a table of named
    people, replaces the employees. `history` is the saved result of the period before. `on_read`
    is given a line on how each table was read, and `on_note` is told of each liberty taken with
    the input, such as demand rounded up.

    docs/files.md has the options for tables, such as `sheet`, `columns` and `service_level`.
    """
    note, tell, folder = on_note or ignore, on_read or ignore, path_of(path).parent
    if isinstance(staff, Real):
        raise InputError("must name a table of people; for a number, use replace(staff=)", "staff")
    options = {key: value for key, value in table_options.items() if value is not None}
    for_staff = {key: options.pop(key) for key in [*options] if key.startswith("staff_")}
    with naming(path):
        data = read_bytes(path) if is_file(path) else None
        text, fields = _own_fields(path_of(path), data, options, note)
    with locating(path_of(path), text):
        source = _take_rules(fields, rules, folder, note)
        staff, staff_options = _take_staff(fields, staff, folder, options, for_staff)
        # These speak of the employees, who may still have to be read.
        later = {key: fields.pop(key) for key in ("fairness", "history") if key in fields}
        table_sets_start = "demand" in fields and "start" not in fields
        if "demand" in fields:
            from ..tables.demand.fields import with_demand

            if (pointer := fields.pop("demand")) is _ITSELF:
                fields = with_demand(fields, path, data, TableOptions(**options), note, tell)
            else:
                file, keys = _pointed_at(pointer, "demand", folder)
                with at("demand"):
                    demand_options = TableOptions(**keys | options)
                fields = with_demand(fields, file, None, demand_options, note, tell)
        elif unused := sorted(options.keys() - {*FOR_ANY_TABLE}):
            if unused[0] not in TableOptions.model_fields:
                TableOptions(**options)
            raise InputError(f"has no demand table for the option {unused[0]} to apply to")
        problem = _problem(fields, source)
        problem = with_table_days(problem) if table_sets_start else problem
    if staff is not None:
        from ..tables.staff_list import with_staff

        problem = with_staff(problem, staff, staff_options, note, tell)
    if history is None and isinstance(later.get("history"), str):
        history = folder / later["history"]
    if history is not None:
        from .history_file import read_history

        later["history"] = read_history(history, problem, note)
    with locating(path_of(path), text):
        return problem.replace(**later) if later else problem


def load_rules(rules: FilePath) -> tuple[ShiftType, ...]:
    """The shift types of a preset or a rule file."""
    return read_rule_file(rules).shift_types


def save_problem(problem: Problem, path: FilePath) -> None:
    """Write a file that `load_problem` reads back as an equal problem: `.json`, or else TOML."""
    for rules in problem.shift_types:
        for key in python_fields(rules):
            none = "()" if key == "step_rules" else "None"
            raise InputError(
                "is a Python function, which a file cannot hold; save a copy made with "
                f"replace({key}={none}), and add the function again after loading",
                f"shift_types[{rules.name!r}].{key}",
                str(path),
            )
    write = json_text if Path(path).suffix.lower() == ".json" else toml_text
    # A file that gives no name takes its own.
    write_atomically(path, write(problem.replace(name=problem.name)))


def _own_fields(
    path: Path, data: bytes | None, options: dict[str, Any], note: Note
) -> tuple[str, dict[str, Any]]:
    """What the file itself says, and its text if it is TOML or JSON."""
    named = {"name": "" if path.name.startswith("<") else path.stem}
    if data is None or path.suffix.lower() in _TABLE_SUFFIXES or is_workbook(data):
        return "", {**named, "demand": _ITSELF}
    is_toml = path.suffix.lower() == ".toml"
    text = decode(data, None if is_toml else options.get("encoding"), note)
    if not is_toml and is_store_day(text):
        return "", {**named, **store_day_fields(text)}
    if not is_toml and is_task_instance(text):
        return "", {**named, **task_instance_fields(text)}
    if not is_toml and is_nurses_instance(text):
        return "", {**named, **nurses_instance_fields(text)}
    if not is_toml and is_tours_instance(text):
        return "", {**named, **tours_instance_fields(text)}
    if (
        not is_toml
        and not is_json(text)
        and not re.search(r"(?m)^\t*[^,;\t\n]*=", text.removeprefix("sep="))
    ):
        return "", {**named, "demand": _ITSELF}
    with locating(path, text):
        return text, {**named, **document_fields(text)}


def _pointed_at(pointer: Any, key: str, folder: Path) -> tuple[Path, dict[str, Any]]:
    """The table that a key names, and the options beside its name."""
    keys = dict(pointer) if isinstance(pointer, dict) else {"file": pointer}
    if not isinstance(file := keys.pop("file", None), str):
        raise InputError(f'must name a table, as in {key} = "{key}.csv"', key)
    return folder / file, keys


def _take_staff(
    fields: dict[str, Any],
    staff: Source | None,
    folder: Path,
    options: dict[str, Any],
    own: dict[str, Any],
) -> tuple[Source | None, TableOptions]:
    """The staff list, if any, and how to read it. The caller's word goes before the file's."""
    stated = {}
    if isinstance(fields.get("employees"), str | dict):
        file, keys = _pointed_at(fields.pop("employees"), "employees", folder)
        for key in keys.keys() - {*FOR_STAFF, *FOR_ANY_TABLE}:
            hint = suggestion(key, ("file", *FOR_STAFF, *FOR_ANY_TABLE))
            raise InputError(f"unknown key; {hint}", f"employees.{key}")
        if staff is None:
            staff, stated = file, {"staff_" * (key in FOR_STAFF) + key: keys[key] for key in keys}
    shared = {key: options[key] for key in FOR_ANY_TABLE if key in options}
    staff_options = TableOptions(**stated | shared | own)
    if own and staff is None:
        raise InputError(f"has no staff list for the option {min(own)} to apply to")
    return staff, staff_options


def _take_rules(
    fields: dict[str, Any], rules: FilePath | Iterable[ShiftType] | None, folder: Path, note: Note
) -> RuleFile | None:
    """Settle the shift types in `fields`. Returns the rule file that they came from, if any."""
    named, source = fields.pop("rules", None), None
    if named is not None and (not isinstance(named, str) or "shift_types" in fields):
        raise InputError("must name a preset or a rule file, in place of shift_types", "rules")
    if isinstance(rules, str | PathLike):
        source = read_rule_file(rules, note=note)
    elif rules is not None:
        fields["shift_types"] = tuple(rules)
    elif named is not None:
        source = read_rule_file(named, folder, note)
    elif "shift_types" not in fields:
        presets = ", ".join(preset_names())
        raise InputError(
            f"has no shift types; give --rules with a rule file or a preset: {presets}"
        )
    if source is not None:
        _apply_rules(source, fields)
    return source


def _apply_rules(source: RuleFile, fields: dict[str, Any]) -> None:
    fields["shift_types"] = source.shift_types
    if "demand" in fields and source.period is not None:
        fields.setdefault("period", source.period)
    if "demand" not in fields or "period" in fields:
        period = str(fields.get("period", Problem.model_fields["period"].default))
        with at("period"):
            duration_seconds(period)
        source.require_period(period)


def _problem(fields: dict[str, Any], source: RuleFile | None) -> Problem:
    try:
        return Problem(**fields)
    except InputError as error:
        if source is None or not error.place.startswith("shift_types"):
            raise
        with locating(source.path, source.text):
            raise
