"""A pattern or automaton, times the plain rules. The graph keeps its cycles, so it is small."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from ...model.clock import Clock
from ...model.cover import Table
from ..graph import EMPTY, Arc, GraphBuilder, ShiftGraph
from ..plain import PlainRules
from .acceptors import Acceptor
from .reader import PlainReader


def regular_graph(
    acceptor: Acceptor, rest: str | None, rules: PlainRules, clock: Clock
) -> ShiftGraph:
    """The rest before and after a shift becomes gates, so the graph holds the shift alone."""
    builder = GraphBuilder(rules.alphabet.size, rules.width)
    plain, moments = PlainReader(rules, builder), np.arange(rules.width)
    symbols = {name: symbol for symbol, name in enumerate(rules.alphabet.names)}
    resting = None if rest is None else _Resting(acceptor, rest, clock)

    @cache
    def gate(window: Any) -> int:
        return builder.gate(clock.within(window, moments))

    def arcs_of(state: Any, plain_state: int) -> Iterator[Arc]:
        if plain_state in plain.accepting:
            if resting is None and acceptor.accepts(state):
                yield plain.end, EMPTY, 0, 0.0
            elif resting is not None and np.isfinite(costs := resting.leaving(state)).any():
                yield builder.behind(builder.gate(costs), plain.end), EMPTY, 0, 0.0
        reads = plain.reads[plain_state]
        for names, target, window, cost in acceptor.edges(state):
            for symbol in sorted(symbols[name] for name in names if name != rest):
                if (read := reads.get(symbol)) is not None:
                    after = builder.lazy(arcs_of, target, read.state)
                    yield builder.behind(gate(window), read.node), after, 1, cost + read.cost

    entries = resting.arriving() if resting else {acceptor.initial: np.zeros(rules.width)}
    root = builder.node(
        (
            builder.behind(builder.gate(costs), plain.start),
            builder.lazy(arcs_of, state, plain.initial),
            0,
            rules.cost,
        )
        for state, costs in entries.items()
    )
    return builder.finish([root])


class _Resting:
    """Costs of the runs that read only rest, for each period boundary of the horizon."""

    def __init__(self, acceptor: Acceptor, rest: str, clock: Clock) -> None:
        self._acceptor, self._rest, self._clock = acceptor, rest, clock
        self._steps = cache(self._steps_from)
        self.leaving = cache(self._leaving)

    def arriving(self) -> dict[Any, Table]:
        """By state, the cost of reaching it from the start of the horizon."""
        periods = self._clock.periods
        costs: dict[Any, Table] = {}
        frontier = {self._acceptor.initial: 0.0}
        for t in range(periods):
            reached, frontier = frontier, {}
            for state, cost in reached.items():
                if state not in costs:
                    costs[state] = np.full(periods + 1, np.inf)
                costs[state][t] = cost
                for target, step in self._steps(state):
                    if cost + step[t] < frontier.get(target, np.inf):
                        frontier[target] = cost + step[t]
        return costs

    def _leaving(self, state: Any) -> Table:
        """The cost of going on from a state to be accepted at the end of the horizon."""
        periods = self._clock.periods
        costs = np.full(periods + 1, np.inf)
        # After `taken` steps, the frontier holds a cost for each period of setting out.
        frontier = {state: np.zeros(periods + 1)}
        for taken in range(periods + 1):
            reached, frontier, last = frontier, {}, periods - taken
            for source, paid in reached.items():
                if self._acceptor.accepts(source):
                    costs[last] = min(costs[last], paid[last])
                for target, step in self._steps(source):
                    further = paid[:last] + step[taken:]
                    frontier[target] = np.minimum(frontier.get(target, np.inf), further)
        return costs

    def _steps_from(self, state: Any) -> list[tuple[Any, Table]]:
        moments = np.arange(self._clock.periods)
        return [
            (target, np.where(self._clock.within(window, moments), cost, np.inf))
            for names, target, window, cost in self._acceptor.edges(state)
            if self._rest in names
        ]
