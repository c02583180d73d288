import math
from fractions import Fraction

import pytest

from shiftloom.queueing.erlang import agents_needed


def answered_in_time(agents, load, patience):
    """From the M/M/n queue's state probabilities, summed in exact arithmetic."""
    load, terms = Fraction(load), [Fraction(1)]
    for busy in range(1, agents + 1):
        terms.append(terms[-1] * load / busy)
    queued = terms.pop() * agents / (agents - load)
    return 1 - float(queued / (sum(terms) + queued)) * math.exp(float(load - agents) * patience)


def test_the_reference_agrees_with_values_worked_by_hand():
    # One agent at half load is busy half of the time; two at one erlang are both busy a third.
    assert answered_in_time(1, 0.5, 0) == pytest.approx(1 / 2)
    assert answered_in_time(2, 1, 0) == pytest.approx(2 / 3)


@pytest.mark.parametrize("load", [0.125, 0.5, 1, 2.75, 10, 37.5, 200, 1200])
@pytest.mark.parametrize(
    ("patience", "level"), [(1 / 9, 0.8), (0, 0.95), (0.5, 0.5), (0.05, 0.999)]
)
def test_the_answer_is_the_fewest_agents_that_reach_the_target(load, patience, level):
    agents = agents_needed(load, patience, level)
    assert answered_in_time(agents, load, patience) >= level
    assert agents - 1 <= load or answered_in_time(agents - 1, load, patience) < level
