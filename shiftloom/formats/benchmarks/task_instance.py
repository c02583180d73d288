"""The instances of Boyer, Gendron and Rousseau: named staff, activities, tasks and precedences.

They bring their own shift types, so no rules need be given.
"""

import re
from typing import Any

from ...model.errors import InputError

_HEADER = re.compile(r"\s*\d+\s+\d+\s+EMPL\s")
_PERIODS_IN_A_DAY = 96

# The files leave these out. The shapes are the paper's; it does not state a cost for a change.
_CHANGE_COST = 15
_DAY_TYPES = (
    {"name": "short", "length": 16, "change_cost": _CHANGE_COST},
    {
        "name": "long",
        "between_pauses": 16,
        "pauses": [{"name": "break", "count": 1, "length": 2}],
        "change_cost": _CHANGE_COST,
    },
)


def is_task_instance(text: str) -> bool:
    return _HEADER.match(text[:200]) is not None


def task_instance_fields(text: str) -> dict[str, Any]:
    """The fields of a `Problem`. In a week the pieces are fixed; in a day they are availability."""
    words = _Words(text)
    periods, _ = words.numbers(2, "the number of periods")
    is_week = periods > _PERIODS_IN_A_DAY
    employees = [_employee(words, f"e{n}", is_week) for n in range(words.section("EMPL"))]
    activities = [_activity(words, f"j{n}", periods) for n in range(words.section("ACT"))]
    tasks = [_task(words, f"j{len(activities) + n}") for n in range(words.section("TASK"))]
    words.finish()
    lengths = [end - start for e in employees for start, end in e.get("pieces", ())] or [1]
    piece = {"name": "piece", "length": (min(lengths), max(lengths)), "change_cost": _CHANGE_COST}
    return {
        "period": "15min",
        "periods": periods,
        "activities": activities,
        "shift_types": [piece] if is_week else list(_DAY_TYPES),
        "employees": employees,
        "tasks": tasks,
    }


class _Words:
    def __init__(self, text: str) -> None:
        lines = enumerate(text.split("\n"), 1)
        self._words = ((word, f"line {number}") for number, line in lines for word in line.split())

    def _next(self, wanted: str) -> tuple[str, str]:
        if (found := next(self._words, None)) is None:
            raise InputError(f"ends before {wanted}")
        return found

    def numbers(self, count: int, wanted: str) -> list[int]:
        numbers = []
        for _ in range(count):
            word, line = self._next(wanted)
            if not (word.isascii() and word.isdigit() and len(word) <= 9):
                raise InputError(f"expected a whole number for {wanted}, not {word!r:.40}", line)
            numbers.append(int(word))
        return numbers

    def counted(self, wanted: str, each: int = 1) -> list[int]:
        return self.numbers(each * self.numbers(1, wanted)[0], wanted)

    def section(self, name: str) -> int:
        word, line = self._next(name)
        if word != name:
            raise InputError(f"expected {name}, not {word!r:.40}", line)
        return self.numbers(1, f"the count after {name}")[0]

    def finish(self) -> None:
        for word, line in self._words:
            raise InputError(f"has {word!r:.40} after the last task", line)


def _employee(words: _Words, name: str, is_week: bool) -> dict[str, Any]:
    numbers = words.counted(f"the pieces of {name}", each=2)
    pieces = [
        (start, start + size) for start, size in zip(numbers[::2], numbers[1::2], strict=True)
    ]
    skills = [f"j{job}" for job in words.counted(f"the skills of {name}")]
    when = {"pieces": pieces} if is_week else {"available": pieces, "must_work": True}
    return {"name": name, "skills": skills, **when}


def _activity(words: _Words, name: str, periods: int) -> dict[str, Any]:
    shortest, longest = words.numbers(2, f"the run lengths of {name}")
    demand, over, under = (
        words.numbers(periods, f"the {table} of {name}")
        for table in ("demand", "over costs", "under costs")
    )
    runs = {"stretch": (shortest, longest)} if longest else {"max_cover": 0}
    return {
        "name": name,
        "demand": demand,
        "cost": 0,
        "over_cost": over,
        "under_cost": under,
        **runs,
    }


def _task(words: _Words, name: str) -> dict[str, Any]:
    length, _, missed, opens, width = words.numbers(5, f"the task {name}")
    return {
        "name": name,
        "length": length,
        "window": (opens, opens + width),
        "skill": name,
        "miss_cost": missed,
        "after": [f"j{job}" for job in words.counted(f"the predecessors of {name}")],
    }
