"""Problems from files of every kind, and back to TOML."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from ...model.clock import duration_seconds
from ...model.errors import InputError, suggestion
from ...model.frozen import at
from ...model.problem import Problem
from ...model.shift_type import ShiftType
from ...model.table_days import with_table_days
from ..benchmarks.store_day import is_store_day, store_day_fields
from ..benchmarks.task_instance import is_task_instance, task_instance_fields
from ..benchmarks.tours_instance import is_tours_instance, tours_instance_fields
from ..rule_file import RuleFile, preset_names, read_rule_file
from ..table_options import TableOptions
from ..text.atomic import write_atomically
from ..text.documents import parse_toml, require_format
from ..text.reading import FilePath, Note, decode, ignore, naming, read_bytes
from ..text.toml_lines import locating
from ..text.toml_writer import toml_text

_FILE_KEYS = ("format", "rules", "demand")
_FOR_ANY_TABLE = {"encoding", "date_order", "decimal"}
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def load_problem(
    path: FilePath,
    rules: FilePath | Iterable[ShiftType] | None = None,
    *,
    staff: FilePath | None = None,
    on_note: Note | None = None,
    **table_options: Any,
) -> Problem:
    """Read a problem file, a demand table (CSV, TSV or xlsx) or a benchmark instance.

    `rules` replaces the shift types: a preset's name, a rule file or a list of `ShiftType`.
    `staff`, a table of named people, replaces the employees. `on_note` is told of each liberty
    taken with the input, such as demand rounded up.

    The options for a table are `encoding`, `sheet`, `date_order` and `decimal`, and for one of
    calls `handle_time`, `service_level`, `answer_within` and `shrinkage`. See docs/files.md.
    """
    path, note = Path(path), on_note or ignore
    if not isinstance(staff, str | PathLike | None):
        raise InputError("must name a table of people; for a number, use replace(staff=)", "staff")
    options = {key: value for key, value in table_options.items() if value is not None}
    with naming(path):
        data = read_bytes(path)
        text, fields = _own_fields(path, data, options, note)
    with locating(path, text):
        source = _take_rules(fields, rules, path.parent, note)
        if isinstance(fields.get("employees"), str):
            listed = path.parent / fields.pop("employees")
            staff = listed if staff is None else staff
        table_sets_start = "demand" in fields and "start" not in fields
        if "demand" in fields:
            from ..tables.demand_fields import with_demand

            fields = with_demand(fields, path, data, options, note)
        elif unused := sorted(options.keys() - _FOR_ANY_TABLE):
            if unused[0] not in TableOptions.model_fields:
                TableOptions(**options)
            raise InputError(f"has no demand table for the option {unused[0]} to apply to")
        problem = _problem(fields, source)
        problem = with_table_days(problem) if table_sets_start else problem
    if staff is None:
        return problem
    from ..tables.staff_list import with_staff

    shared = {key: value for key, value in options.items() if key in _FOR_ANY_TABLE}
    return with_staff(problem, staff, TableOptions(**shared), note)


def load_rules(rules: FilePath) -> tuple[ShiftType, ...]:
    """The shift types of a preset or a rule file."""
    return read_rule_file(rules).shift_types


def save_problem(problem: Problem, path: FilePath) -> None:
    """Write a TOML file that `load_problem` reads back as an equal problem."""
    for rules in problem.shift_types:
        if rules.accept is not None:
            raise InputError(
                "is a Python function, which a file cannot hold; save a copy made with "
                "replace(accept=None), and add the function again after loading",
                f"shift_types[{rules.name!r}].accept",
                str(path),
            )
    # A file that gives no name takes its own.
    write_atomically(path, toml_text(problem.replace(name=problem.name)))


def _own_fields(
    path: Path, data: bytes, options: dict[str, Any], note: Note
) -> tuple[str, dict[str, Any]]:
    """What the file itself says, and its text if it is TOML. A table points at itself."""
    named = {"name": path.stem}
    if path.suffix.lower() in _TABLE_SUFFIXES or data.startswith(b"PK\x03\x04"):
        return "", {**named, "demand": path}
    is_toml = path.suffix.lower() == ".toml"
    text = decode(data, None if is_toml else options.get("encoding"), note)
    if not is_toml and is_store_day(text):
        return "", {**named, **store_day_fields(text)}
    if not is_toml and is_task_instance(text):
        return "", {**named, **task_instance_fields(text)}
    if not is_toml and is_tours_instance(text):
        return "", {**named, **tours_instance_fields(text)}
    if not is_toml and "=" not in text:
        return "", {**named, "demand": path}
    with locating(path, text):
        fields = parse_toml(text)
        known = (*_FILE_KEYS, *Problem.model_fields)
        for key in (key for key in fields if key not in known):
            raise InputError(f"unknown key; {suggestion(key, known)}", key)
        require_format(fields.pop("format", None))
    return text, {**named, **fields}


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
