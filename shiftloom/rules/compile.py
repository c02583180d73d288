"""From a `Problem` to a `Compiled` one. Graphs are built later, when a method asks."""

import numpy as np

from ..model.cover import cover_of
from ..model.fields import count_limits
from ..model.problem import Problem, clock_of
from ..model.shift_type import longest_shift
from .alphabet import Alphabet
from .compiled import Compiled, Kind, Limit
from .description import Description


def compile_problem(problem: Problem) -> Compiled:
    clock, alphabet, cover = clock_of(problem), Alphabet.of(problem), cover_of(problem)
    longest = max(1, *(longest_shift(rules, clock) for rules in problem.shift_types))
    width = clock.periods + (longest if clock.cyclic else 1)

    cell_cost = np.zeros((alphabet.size, width))
    closed = cover.most[:, np.arange(width) % clock.periods] == 0
    cell_cost[: alphabet.activities][closed] = np.inf
    cell_cost[: alphabet.start, -1] = np.inf
    cell_cost[alphabet.start, clock.periods :] = np.inf

    # No cost is negative, so a shift that no demand and no limit needs can be dropped.
    counts = [count_limits(rules.count) for rules in problem.shift_types]
    most_shifts = int(np.maximum(cover.demand, cover.least).sum()) + sum(low for low, _ in counts)
    limits = [
        Limit((kind,), *count)
        for kind, count in enumerate(counts)
        if problem.shift_types[kind].count is not None
    ]
    if problem.staff is not None:
        most_shifts = min(most_shifts, problem.staff)
        limits.append(Limit(tuple(range(len(counts))), 0, problem.staff))
    kinds = tuple(
        Kind(
            rules.name,
            Description(problem, rules, alphabet, width),
            cell_cost,
            min(most, most_shifts),
        )
        for rules, (_, most) in zip(problem.shift_types, counts, strict=True)
    )
    return Compiled(problem, alphabet, width, cover, kinds, tuple(limits), most_shifts)
