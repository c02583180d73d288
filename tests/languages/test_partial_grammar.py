"""A grammar gives the shape of an 18-period day, and only counters give its amounts."""

import random
from itertools import product

import numpy as np
import pytest

from shiftloom import Activity, Grammar, Pause, Problem, ShiftType, solve

PERIODS = 18
GRAMMAR = """
Day -> Rest Work Break Work Break Work Break Work Rest
Rest -> Rest rest | rest
Work -> Work work | work
Break -> Break break | break
"""


def every_shift():
    """Who is at work in each period, from the lengths of the seven runs and of the first rest."""
    for works in product(range(1, 6), repeat=4):
        for breaks in product(range(1, 5), repeat=3) if 6 <= sum(works) <= 8 else ():
            body = [1] * works[0]
            for pause, work in zip(breaks, works[1:], strict=True):
                body += [0] * pause + [1] * work
            for before in range(1, PERIODS - len(body)) if 4 <= sum(breaks) <= 6 else ():
                yield [0] * before + body + [0] * (PERIODS - before - len(body))


def best_of_two(demand, under):
    shifts = np.array([[0] * PERIODS, *every_shift()], dtype=float)
    none, one, two = (n + under * np.maximum(demand - n, 0) for n in range(3))
    alone, overlap = shifts @ (one - none), shifts * (two - 2 * one + none)
    blocks = (slice(first, first + 500) for first in range(0, len(shifts), 500))
    pairs = ((alone[b, None] + alone + overlap[b] @ shifts.T).min() for b in blocks)
    return none.sum() + min(pairs)


@pytest.mark.parametrize(
    ("method", "seed"),
    [
        *product(["hybrid", "hybrid-plain"], [1, 2]),
        *product(["grammar", "implicit", "enumerate", "cpsat"], [3]),
    ],
)
def test_it_is_solved_exactly(method, seed):
    rng = random.Random(seed)
    demand = [rng.choice([0, 1, 2, 2]) for _ in range(PERIODS)]
    under = [rng.randint(2, 9) for _ in range(PERIODS)]
    rules = ShiftType(
        name="day",
        work=(6, 8),
        pauses=[Pause(name="break", count="any", total=(4, 6))],
        language=Grammar(GRAMMAR, rest="rest"),
    )
    activity = Activity(name="work", demand=demand, under_cost=under)
    problem = Problem(staff=2, activities=[activity], shift_types=[rules])
    result = solve(problem, method=method, gap=0, threads=1)
    assert (result.status, result.cost) == ("optimal", best_of_two(np.array(demand), under))
