"""The store days of Demassey, Pesant and Rousseau: tables of demand and cost, without rules."""

import math
import re
from typing import Any

from ...model.errors import InputError
from ...model.limits import MOST_ACTIVITIES

_HEADER = re.compile(r"\bSHOE\s+ACT\s+(\d{1,6})\s+SHIFT\s+(\d{1,6})\b")
_PERIODS = 96
_TABLES = ("demand", "overcost", "undercost")


def is_store_day(text: str) -> bool:
    return _HEADER.search(text[:500]) is not None


def store_day_fields(text: str) -> dict[str, Any]:
    """The fields of a `Problem`, all but its shift types."""
    header = _HEADER.search(text)
    assert header is not None
    count, periods = int(header[1]), int(header[2])
    if not 1 <= count <= MOST_ACTIVITIES:
        raise InputError(f"must be from 1 to {MOST_ACTIVITIES}, not {count:,}", "ACT")
    if periods != _PERIODS:
        raise InputError(f"must be {_PERIODS}, a day of quarter hours, not {periods}", "SHIFT")
    demands, costs, shortages = (_columns(text, name, count, periods) for name in _TABLES)
    activities = []
    for number, (demand, cost, shortage) in enumerate(zip(demands, costs, shortages, strict=True)):
        activities.append(
            {
                "name": f"a{number + 1}",
                "demand": [math.ceil(value) for value in demand],
                "cost": cost,
                "over_cost": cost,
                "under_cost": shortage,
                "closed": _runs_of_zero(demand),
            }
        )
    # The files leave the staff out; these are the limits used in the literature.
    staff = 12 if count <= 2 else 24 if count <= 8 else 30
    return {"period": "15min", "staff": staff, "activities": activities}


def _columns(text: str, name: str, count: int, periods: int) -> list[list[float]]:
    if len(re.findall(rf"\b{name}\b", text)) > 1:
        raise InputError("the table is given twice", name)
    table = re.search(rf"\b{name}\s*+\[((?:\s*+\[[^\[\]]*+\]\s*+,?)*+)\s*+\]", text)
    if table is None:
        raise InputError("the table is missing, or its brackets do not match", name)
    rows = []
    for row in re.finditer(r"\[([^\[\]]*)\]", table[1]):
        try:
            # Python alone would read 1_0 as ten.
            values = [float(word.replace("_", "?")) for word in row[1].split(",", count)]
        except ValueError:
            values = []
        if len(values) != count or not all(0 <= value < math.inf for value in values):
            line = text.count("\n", 0, table.start(1) + row.start()) + 1
            raise InputError(
                f"expected {count} numbers of 0 or more in {row[0]:.60}", f"line {line}"
            )
        rows.append(values)
        if len(rows) > periods:
            raise InputError(f"has more than {periods} rows", name)
    if len(rows) != periods:
        raise InputError(f"has {len(rows)} rows for {periods} periods", name)
    return [list(column) for column in zip(*rows, strict=True)]


def _runs_of_zero(values: list[float]) -> list[tuple[int, int]]:
    flags = "".join("1" if value else "0" for value in values)
    return [run.span() for run in re.finditer("0+", flags)]
