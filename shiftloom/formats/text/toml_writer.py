"""A model as TOML that a person can read: short lists on one line, and only the keys given."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w
from pydantic import BaseModel

from .documents import FORMAT

_WIDTH = 96


def toml_text(model: BaseModel) -> str:
    return "\n".join(_table({"format": FORMAT, **given_fields(model)}, "")) + "\n"


def given_fields(model: BaseModel) -> Any:
    return _without_none(model.model_dump(exclude_unset=True))


def _without_none(value: Any) -> Any:
    """TOML has no None; a key that is left out means the same."""
    if isinstance(value, Mapping):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple) and not (value and type(value[0]) in (int, float)):
        return [_without_none(item) for item in value]
    return value


def _table(table: Mapping[str, Any], path: str) -> Iterator[str]:
    later = {key: value for key, value in table.items() if _needs_header(value, path)}
    for key, value in table.items():
        if key not in later:
            yield f"{_key(key)} = {_block(value)}"
    for key, value in later.items():
        name = f"{path}{_key(key)}"
        for item in [value] if isinstance(value, Mapping) else value:
            yield f"\n[{name}]" if item is value else f"\n[[{name}]]"
            yield from _table(item, f"{name}.")


def _needs_header(value: Any, path: str) -> bool:
    if isinstance(value, Mapping):
        return len(_inline(value)) > _WIDTH - 20
    is_list = isinstance(value, list | tuple) and bool(value)
    return not path and is_list and all(isinstance(item, Mapping) for item in value)


def _block(value: Any) -> str:
    if isinstance(value, str) and "\r" not in value:
        return tomli_w.dumps({"v": value}, multiline_strings=True)[4:-1]
    text = _inline(value)
    if len(text) <= _WIDTH - 20 or not isinstance(value, list | tuple):
        return text
    if all(isinstance(item, int | float) for item in value):
        lines = textwrap.wrap(text[1:-1] + ",", _WIDTH, break_on_hyphens=False)
    else:
        lines = [f"{_inline(item)}," for item in value]
    return "[\n" + "".join(f"    {line}\n" for line in lines) + "]"


def _inline(value: Any) -> str:
    if type(value) in (int, float):
        return repr(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(k)} = {_inline(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"v": value})[4:-1]


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _inline(key)
