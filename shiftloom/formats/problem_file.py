"""Problem files and rule files."""

import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

from ..model.errors import InputError
from ..model.problem import Problem
from .store_day import is_store_day, store_day_fields

_PRESETS = Path(__file__).with_name("presets")


def load_problem(path: str | PathLike[str], rules: str | PathLike[str] | None = None) -> Problem:
    """Read a problem. `rules`, a preset's name or a rule file, replaces its shift types."""
    try:
        text = Path(path).read_text(encoding="utf-8")
        fields = store_day_fields(text) if is_store_day(text) else _fields(text)
        if rules is not None:
            preset = _PRESETS / f"{rules}.toml"
            source = preset if preset.is_file() else Path(rules)
            fields["shift_types"] = _fields(source.read_text(encoding="utf-8"))["shift_types"]
        return Problem(**{"name": Path(path).stem, **fields})
    except InputError as error:
        raise error.in_file(path) from None


def _fields(text: str) -> dict[str, Any]:
    fields = tomllib.loads(text)
    if fields.pop("format", None) != 1:
        raise InputError("must be 1", "format")
    return fields
