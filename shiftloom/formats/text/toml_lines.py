"""The line of a TOML file that an error's place stands on."""

import ast
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from ...model.errors import InputError
from .documents import parse_toml
from .reading import FilePath

_STEP = re.compile(r"""\[('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\d+)\]|([^.\[\]]+)""")
_KEY = re.compile(r"((?:^|[{,])[ \t]*[\w-]+)(?=[ \t]*=)")
_TAG = "--line-"
_LONGEST_TEXT = 1_000_000


@contextmanager
def locating(path: FilePath, text: str) -> Iterator[None]:
    """Give the file's name and a line to any `InputError` raised inside that names no file."""
    try:
        yield
    except InputError as error:
        if error.file:
            raise
        line = line_of(text, error.place)
        place = f"line {line}, {error.place}" if line else error.place
        raise InputError(error.cause, place, str(path)) from None


def line_of(text: str, place: str) -> int | None:
    """The line of the deepest key of a place such as `shift_types['full'].work` that is there."""
    if not place or len(text) > _LONGEST_TEXT:
        return None
    # The parser keeps no positions, so each key is given its line as part of its name.
    tagged = map(lambda line, n: _KEY.sub(rf"\1{_TAG}{n}", line), text.split("\n"), count(1))
    try:
        item: Any = parse_toml("\n".join(tagged))
        steps = [key or ast.literal_eval(index) for index, key in _STEP.findall(place)]
    except (ValueError, SyntaxError):
        return None
    line = None
    for step in steps:
        if isinstance(item, list):
            item = next((x for n, x in enumerate(item) if step in (n, _entry(x, "name")[0])), None)
            found = _entry(item, "name")[1]
        else:
            item, found = _entry(item, step)
        line = found or line
    return line


def _entry(table: Any, key: object) -> tuple[Any, int | None]:
    for tagged, value in table.items() if isinstance(table, dict) else ():
        name, _, line = tagged.partition(_TAG)
        if name == key:
            return value, int(line) if line.isdigit() else None
    return None, None
