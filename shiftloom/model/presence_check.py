"""The plain check of the skills that must be present."""

from collections.abc import Iterator, Sequence

import numpy as np

from .errors import InputError
from .presence import Presence, has_skill, periods_of, whereabouts
from .problem import Problem, people_of, timeline_of
from .schedule import Shift
from .shift_type import off_duty_pauses


def holders(problem: Problem, rule: Presence) -> frozenset[str]:
    """The employees who have the rule's skill."""
    if not problem.employees:
        raise InputError("needs `employees`, since only named people have skills", "presence")
    return frozenset(one.name for one in people_of(problem) if has_skill(one.skills, rule))


def presence_faults(
    problem: Problem, rules: Sequence[Presence], shifts: Sequence[Shift]
) -> Iterator[str]:
    timeline, away = timeline_of(problem), off_duty_pauses(problem.shift_types)
    periods, label = timeline.clock.periods, timeline.clock.label
    for rule in rules:
        skilled, people = holders(problem, rule), np.zeros((2, 2 * periods), dtype=np.int64)
        for shift in shifts:
            for run in shift.segments:
                if run.activity in rule.activities if rule.activities else run.activity not in away:
                    people[int(shift.employee in skilled), max(run.start, 0) : max(run.end, 0)] += 1
        without, having = people[:, :periods] + people[:, periods:] * problem.cyclic
        broken = periods_of(rule, timeline) & (having < (rule.least or without > 0))
        where = whereabouts(rule)
        edges = np.flatnonzero(np.diff(broken, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2).tolist():
            few = "none of those" if (rule.least or 1) == 1 else f"fewer than {rule.least} of those"
            verb = "has" if (rule.least or 1) == 1 else "have"
            yield f"{few} {where} from {label(first)} to {label(end)} {verb} the skill {rule.skill}"
