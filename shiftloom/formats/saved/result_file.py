"""Results to JSON, CSV and xlsx, and back from JSON."""

import json
from pathlib import Path

from ...model.errors import InputError
from ...model.problem import Problem
from ...report.result import Result, problem_of_schedule
from ..exports.schedule_export import schedule_csv
from ..text.atomic import write_atomically
from ..text.documents import parse_json
from ..text.reading import FilePath, naming, read_text
from .result_json import result_from_dict, result_to_dict

__all__ = ["load_result", "result_from_dict", "result_to_dict", "save_result"]

_SUFFIXES = (".json", ".csv", ".xlsx")


def result_suffix(path: FilePath) -> str:
    """The format that a path asks for."""
    if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
        raise InputError("the name must end in .json, .csv or .xlsx", "", str(path))
    return suffix


def save_result(result: Result, path: FilePath) -> None:
    """Write the whole result as `.json`, or its schedule in clock times as `.csv` or `.xlsx`."""
    if (suffix := result_suffix(path)) == ".json":
        write_atomically(path, _json_text(result))
        return
    with naming(path):
        problem = problem_of_schedule(result)
        if suffix == ".csv":
            write_atomically(path, schedule_csv(problem, result))
        else:
            from ..exports.workbook import schedule_workbook

            write_atomically(path, schedule_workbook(problem, result))


def load_result(path: FilePath, problem: Problem | None = None) -> Result:
    """Read a JSON result. Give its problem if it is to be shown, or saved in clock times."""
    with naming(path):
        return result_from_dict(parse_json(read_text(path, "utf-8")), problem)


def _json_text(result: Result) -> str:
    """A line for each key and each shift, so that the file can be read and edited."""

    def line(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    parts = []
    for key, value in result_to_dict(result).items():
        spread = key in ("shifts", "changes") and value
        text = "[\n  " + ",\n  ".join(map(line, value)) + "\n ]" if spread else line(value)
        parts.append(f' "{key}": {text}')
    return "{\n" + ",\n".join(parts) + "\n}\n"
