"""The filters of a rule in the planner's words."""

from collections.abc import Sequence

from .clock import Clock
from .rule import Rule


def joined_by_or(names: Sequence[object]) -> str:
    return " or ".join(map(str, names))


def narrowing(rule: Rule, clock: Clock) -> str:
    """What follows an amount, such as ` (night, on Sat or Sun)`; nothing if all counts."""
    parts = [joined_by_or(names) for names in (rule.shift_types, rule.activities) if names]
    if rule.days:
        days = [f"day {day}" if isinstance(day, int) else day for day in rule.days]
        parts.append(f"on {joined_by_or(days)}")
    for pair in rule.during or ():
        low, high = (clock.label(end) if isinstance(end, int) else end for end in pair)
        parts.append(f"{low} to {high}")
    return f" ({', '.join(parts)})" if parts else ""
