"""The agents that a stream of calls needs, by the Erlang C formula."""

import math
from functools import lru_cache

from scipy.special import gammaincc


@lru_cache(maxsize=65536)
def agents_needed(load: float, patience: float, service_level: float) -> int:
    """The fewest agents who answer that share of calls within `patience` handling times.

    `load` is in erlangs: the mean number of calls in hand if none had to wait.
    """
    if load <= 0:
        return 0
    agents = math.floor(load)
    # Erlang B as a ratio of Poisson terms, so that the loop need not climb from no agents.
    blocking = math.exp(agents * math.log(load) - load - math.lgamma(agents + 1))
    blocking /= float(gammaincc(agents + 1, load))
    while True:
        agents += 1
        blocking = load * blocking / (agents + load * blocking)
        waiting = agents * blocking / (agents - load * (1 - blocking))
        if 1 - waiting * math.exp((load - agents) * patience) >= service_level:
            return agents
