"""The service level that a number of agents gives, by the Erlang C formula."""

import numpy as np
from scipy.special import gammaincc, gammaln, xlogy

from ..model.calls import Calls
from ..model.cover import Counts, Table


def answered_in_time(calls: Calls, people: Counts, period_seconds: int) -> Table:
    """The calls in each period that the people at work can be expected to answer in time."""
    offered = np.broadcast_to(np.asarray(calls.offered, dtype=float), people.shape)
    handling = np.maximum(np.asarray(calls.handle_seconds, dtype=float), 1e-9)
    load, patience = offered * handling / period_seconds, calls.answer_seconds / handling
    # After shrinkage, 8.3 agents are taken as 9 for 30% of the time and as 8 for the rest.
    extra, whole = np.modf(people * (1 - calls.shrinkage))
    fewer, more = (_share_in_time(load, agents, patience) for agents in (whole, whole + 1))
    return offered * (fewer + extra * (more - fewer))


def _share_in_time(load: Table, agents: Table, patience: Table) -> Table:
    """It is 0 where the agents cannot keep up, since the queue then grows without end."""
    stable = agents > load
    load, agents = np.where(stable, load, 0), np.maximum(agents, 1)
    # Erlang B is a Poisson term over the sum of the terms up to it.
    term = np.exp(xlogy(agents, load) - load - gammaln(agents + 1))
    blocking = term / gammaincc(agents + 1, load)
    waiting = agents * blocking / (agents - load * (1 - blocking))
    return np.where(stable, 1 - waiting * np.exp((load - agents) * patience), 0)
