"""A problem file's own keys, to and from TOML and JSON."""

import json
import unicodedata
from typing import Any

from ...model.errors import InputError, suggestion
from ...model.problem import Problem
from ..text.documents import FORMAT, is_json, parse_json, parse_toml, require_format
from ..text.toml_writer import given_fields

_FILE_KEYS = ("format", "rules", "demand")
SCHEMA_KEY = "$schema"  # by which an editor finds the JSON Schema


def document_fields(text: str) -> dict[str, Any]:
    fields = parse_json(text) if is_json(text) else parse_toml(text)
    fields.pop(SCHEMA_KEY, None)
    if "shifts" in fields and "status" in fields:
        raise InputError("is a result, not a problem")
    known = (*_FILE_KEYS, *Problem.model_fields)
    for key in (key for key in fields if key not in known):
        raise InputError(f"unknown key; {suggestion(key, known)}", key)
    require_format(fields.pop("format", None))
    return fields if text.isascii() and "\\u" not in text else _in_one_form(fields)


def json_text(problem: Problem) -> str:
    """A line for each key, and for each item of a list of tables."""

    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, default=str)

    parts = []
    for key, value in {"format": FORMAT, **given_fields(problem)}.items():
        spread = isinstance(value, list) and value and isinstance(value[0], dict)
        text = "[\n  " + ",\n  ".join(map(line, value)) + "\n ]" if spread else line(value)
        parts.append(f' "{key}": {text}')
    return "{\n" + ",\n".join(parts) + "\n}\n"


def _in_one_form(fields: dict[str, Any]) -> Any:
    """Names that differ only in Unicode form are one name, spelt as it first was."""
    spellings: dict[str, str] = {}

    def respelt(value: Any) -> Any:
        if isinstance(value, str):
            return spellings.setdefault(unicodedata.normalize("NFC", value), value)
        if isinstance(value, dict):
            return {respelt(key): respelt(item) for key, item in value.items()}
        return list(map(respelt, value)) if isinstance(value, list) else value

    return respelt(fields)
