"""TOML and JSON text as plain data, within the limits on size and nesting."""

import json
import re
import tomllib
from collections.abc import Callable
from typing import Any

from ...model.errors import InputError
from ...model.limits import MOST_FILE_GROUPS, MOST_FILE_VALUES, MOST_NESTING

FORMAT = 1

_TOO_DEEP = f"is nested more than {MOST_NESTING} levels deep"
# The TOML parser needs memory quadratic in the number of parts of a dotted key.
_LONG_KEY = re.compile(
    rf"""(?:^|[{{,])[ \t\[]{{0,80}}+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+)"""
    rf"{{{MOST_NESTING}}}",
    re.MULTILINE,
)


def is_json(text: str) -> bool:
    """No TOML begins with a brace."""
    return text.lstrip().startswith("{")


def parse_toml(text: str) -> dict[str, Any]:
    if text.count(".") >= MOST_NESTING and _LONG_KEY.search(text):
        raise InputError(_TOO_DEEP)
    try:
        document: dict[str, Any] = _parse(text, tomllib.loads)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        if re.search("[\u2018\u2019\u201c\u201d]", text):
            cause += "; note that quotes must be straight ones"
        elif cause == "Invalid value" or cause.startswith(("Expected newline", "Unclosed")):
            cause += '; text and durations need quotes, as in "4h", and lists need commas'
        raise InputError(f"not valid TOML: {cause}", place.rstrip(")")) from None
    return document


def parse_json(text: str) -> Any:
    try:
        return _parse(text, lambda text: json.loads(text, object_pairs_hook=_distinct_keys))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON: {error.msg}", place) from None


def require_format(version: Any) -> None:
    if version is None:
        raise InputError(f"is required, and must be {FORMAT}", "format")
    if type(version) is not int or version < FORMAT:
        raise InputError(f"must be {FORMAT}, not {version!r:.60}", "format")
    if version > FORMAT:
        raise InputError(f"{version} needs a newer Shiftloom; this one reads {FORMAT}", "format")


def _parse(text: str, loads: Callable[[str], Any]) -> Any:
    if text.count(",") + text.count("=") > MOST_FILE_VALUES:
        raise InputError(f"holds more than the limit of {MOST_FILE_VALUES:,} values")
    if text.count("[") + text.count("{") > MOST_FILE_GROUPS:
        raise InputError(f"holds more than the limit of {MOST_FILE_GROUPS:,} lists and tables")
    try:
        document = loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise InputError("holds a number with too many digits") from None
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MOST_NESTING):
        inner = (group.values() if isinstance(group, dict) else group for group in level)
        level = [item for items in inner for item in items if type(item) in (dict, list)]
    if level:
        raise InputError(_TOO_DEEP)
    return document


def _distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {key!r:.60} is given twice")
        table[key] = value
    return table
