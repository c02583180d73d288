"""Instance files that are made of `SECTION_NAME` lines, each with rows under it."""

import re
from collections.abc import Sequence

from ...model.errors import InputError

Rows = list[tuple[str, str]]  # each row without its spaces, and its place in the file


def begins_with(text: str, names: Sequence[str]) -> bool:
    return all(re.search(rf"^\s*SECTION_{name}\b", text[:2000], re.M) for name in names)


def read_sections(
    text: str, needed: Sequence[str], optional: Sequence[str] = ()
) -> dict[str, Rows]:
    sections: dict[str, Rows] = {}
    rows = None
    for number, line in enumerate(text.splitlines(), 1):
        row, place = "".join(line.split()), f"line {number}"
        if not row or row.startswith("#"):
            continue
        if (name := row.removeprefix("SECTION_")) in (*needed, *optional):
            if name in sections:
                raise InputError(f"{row} is given twice", place)
            rows = sections[name] = []
        elif rows is None or name != row:
            known = ", ".join(f"SECTION_{name}" for name in (*needed, *optional))
            raise InputError(f"expected one of {known}, not {row!r:.40}", place)
        else:
            rows.append((row, place))
    for name in needed:
        if not sections.get(name):
            raise InputError("is missing or empty", f"SECTION_{name}")
    return {name: [] for name in optional} | sections


def lone_number(sections: dict[str, Rows], name: str, most: int) -> int:
    for _, place in sections[name][1:]:
        raise InputError(f"SECTION_{name} holds just one number", place)
    row, place = sections[name][0]
    if not (re.fullmatch(r"[0-9]{1,9}", row) and 1 <= int(row) <= most):
        raise InputError(f"expected a number from 1 to {most}, not {row!r:.40}", place)
    return int(row)
