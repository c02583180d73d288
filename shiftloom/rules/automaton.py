"""Plain rules as a deterministic automaton that reads one period at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .graph import EMPTY, Arc, GraphBuilder, ShiftGraph, leaf
from .plain import PlainRules, Progress

NONE = -1


class State(NamedTuple):
    progress: Progress
    symbol: int  # the one last read
    run: int  # periods on it, counted only as far as a rule looks
    block: int  # periods of work since the last pause, likewise
    resumes: int  # in a pause, the activity before it, where changing then has a cost


class Step(NamedTuple):
    symbol: int
    state: State
    cost: float
    window: NDArray[np.bool_] | None  # the periods in which it may be taken, if not all


class PlainAutomaton:
    """Reads a shift from its first period to its last. It leaves out the counters, the fixed
    cost and the windows on the start and the end."""

    def __init__(self, rules: PlainRules) -> None:
        self._rules = rules
        self._pauses = {pause.symbol: pause for pause in rules.pauses}
        self.initial = State(rules.initial, NONE, 0, 0, NONE)

    def accepts(self, state: State) -> bool:
        return self._may_stop_work(state) and self._rules.complete(state.progress)

    def steps(self, state: State) -> Iterator[Step]:
        rules = self._rules
        later = rules.later(state.progress, 1)
        if state.symbol in self._pauses:
            length = self._pauses[state.symbol].length
            if (run := self._counted(state.run, length)) is not None:
                yield Step(state.symbol, state._replace(progress=later, run=run), 0.0, None)
            if state.run < length[0]:
                return
        block = self._counted(state.block, rules.between_pauses)
        for symbol, stretch in rules.stretches.items() if block is not None else ():
            cost = self._cost_of_moving(state, symbol)
            run = self._counted(state.run if symbol == state.symbol else 0, stretch)
            if cost is not None and run is not None and block is not None:
                yield Step(symbol, State(later, symbol, run, block, NONE), cost, None)
        for kind, pause in enumerate(rules.pauses) if self._may_stop_work(state) else ():
            progress, run = rules.pausing(state.progress, kind), self._counted(0, pause.length)
            if progress is not None and run is not None:
                resumes = state.symbol if rules.change_cost_at_pause else NONE
                paused = State(rules.later(progress, 1), pause.symbol, run, 0, resumes)
                yield Step(pause.symbol, paused, 0.0, None if pause.window.all() else pause.window)

    def _counted(self, periods: int, limits: tuple[int, int]) -> int | None:
        """One period more, or None if that is too many."""
        least, most = limits
        if most >= self._rules.longest:
            return min(periods + 1, least, self._rules.longest)
        return periods + 1 if periods < most else None

    def _cost_of_moving(self, state: State, activity: int) -> float | None:
        rules = self._rules
        if state.symbol not in rules.stretches:
            return 0.0 if state.resumes in (NONE, activity) else rules.change_cost_at_pause
        if state.symbol == activity:
            return 0.0
        allowed = rules.direct_changes and state.run >= rules.stretches[state.symbol][0]
        return rules.change_cost if allowed else None

    def _may_stop_work(self, state: State) -> bool:
        stretch = self._rules.stretches.get(state.symbol)
        return (
            stretch is not None
            and state.run >= stretch[0]
            and state.block >= self._rules.between_pauses[0]
        )


def automaton_graph(rules: PlainRules) -> ShiftGraph:
    """The automaton as a graph, with the marks, the fixed cost and all windows."""
    automaton, alphabet = PlainAutomaton(rules), rules.alphabet
    builder = GraphBuilder(alphabet.size, rules.width)
    end = builder.behind(builder.gate(rules.ends), leaf(alphabet.end))

    def arcs_of(state: State) -> Iterator[Arc]:
        if automaton.accepts(state):
            yield end, EMPTY, 0, 0.0
        for step in automaton.steps(state):
            gate = EMPTY if step.window is None else builder.gate(step.window)
            read = builder.behind(gate, leaf(step.symbol))
            yield read, builder.lazy(arcs_of, step.state), 1, step.cost

    start = builder.behind(builder.gate(rules.starts), leaf(alphabet.start))
    root = builder.node([(start, builder.lazy(arcs_of, automaton.initial), 0, rules.cost)])
    return builder.finish([root])
