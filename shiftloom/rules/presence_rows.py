"""The skills that must be present, as a row for each period."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..model.cover import Cover
from ..model.presence import Presence, periods_of
from ..model.presence_check import holders
from ..model.problem import Problem, timeline_of
from .alphabet import Alphabet
from .sums import PRESENT, Constraint, Sum, Term


def presence_rows(
    problem: Problem, rules: Sequence[Presence], alphabet: Alphabet, width: int, cover: Cover
) -> Iterator[Constraint]:
    """The people of one kind must be alike in the skills that these rules name."""
    timeline, names = timeline_of(problem), alphabet.names
    present = [(PRESENT, 1), *((symbol, -1) for symbol in alphabet.off_duty)]
    for rule in rules:
        skilled = holders(problem, rule)
        jobs = sorted(map(names.index, set(rule.activities or names[: alphabet.activities])))
        counted = [(job, 1) for job in jobs] if rule.activities else present
        unskilled = len(problem.employees) - len(skilled)
        for period in np.flatnonzero(periods_of(rule, timeline)).tolist():
            everyone = [
                Term(symbol, moment, moment + 1, weight)
                for moment in range(period, width, timeline.clock.periods)
                for symbol, weight in counted
            ]
            having = [term._replace(among=skilled) for term in everyone]
            if rule.least or cover.least[jobs, period].any():
                yield Constraint(Sum(None, tuple(having)), rule.least or 1)
                continue
            room = int(cover.most[jobs, period].sum()) - 1 if rule.activities else unskilled
            if unskilled and room >= 0:
                # Each who has the skill makes room for all who lack it.
                factor = min(unskilled, room) + 1
                making_room = (term._replace(weight=term.weight * factor) for term in having)
                yield Constraint(Sum(None, (*making_room, *map(Term.negated, everyone))), 0)
