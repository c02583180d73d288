"""The graph of the shifts that plain rules and step rules allow together.

As in `blocks`, a block of work is a node of its own, which all shapes share. It stands for the
ways from one state to another in so many periods. Each shift has exactly one derivation.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...model.errors import TooLargeError
from ..blocks import ANY, run_node
from ..counters import Language
from ..graph import EMPTY, Arc, GraphBuilder, ShiftGraph, leaf
from ..plain import PlainRules
from .answers import ALWAYS, FAILED, REFUSED, Answering, as_bits, periods_in
from .machine import Node, explore
from .shapes import Shapes

# Beyond these, a search on the graph is slower than one that carries the rule along.
_MOST_ARCS = 250_000
_MOST_STEPS = 1_500_000


class _Edge(NamedTuple):
    """One segment, behind a gate if the clock has a say in whether it is taken, or at what cost."""

    node: int
    target: int
    cost: float


Exit = tuple[int, int]  # the state after a block, and its last activity where that has a cost


def step_language(
    rules: PlainRules, answers: Answering, periods: int, share: float = 1.0
) -> Language:
    """Raises `TooLargeError`, with the reason, where that takes over a `share` of the limit."""
    starts = as_bits(rules.starts[:periods])
    try:
        shapes = Shapes(rules)
        if shapes.first is None or not starts:
            builder = GraphBuilder(rules.alphabet.size, rules.width)
            return Language(builder.finish([builder.node()]))
        nodes = explore(rules, shapes, answers, starts)
        graph = _Product(rules, shapes, nodes, answers, share).graph(shapes.first)
    except RecursionError:
        raise TooLargeError("the type's shifts have too many segments") from None
    return Language(graph, tuple(c for c in rules.counters if c not in shapes.counters))


class _Product:
    def __init__(
        self,
        rules: PlainRules,
        shapes: Shapes,
        nodes: dict[int, Node],
        answers: Answering,
        share: float,
    ) -> None:
        self._rules, self._shapes, self._nodes, self._answers = rules, shapes, nodes, answers
        self._builder = builder = GraphBuilder(rules.alphabet.size, rules.width, _MOST_ARCS)
        self._end = builder.behind(builder.gate(rules.ends), leaf(rules.alphabet.end))
        self._steps_left, self._run = share * _MOST_STEPS, cache(partial(run_node, builder))
        self._node, self._gate = cache(builder.node), cache(self._gate_of)
        self._windows = {pause: builder.gate(pause.window) for pause in rules.pauses}
        self._edges, self._blocks = cache(self._edges_of), cache(self._blocks_of)
        self._opening_with = cache(self._blocks_opening_with)
        self._before, self._after = cache(self._before_block), cache(self._after_block)

    def graph(self, first: int) -> ShiftGraph:
        builder, rules = self._builder, self._rules
        start = builder.behind(builder.gate(rules.starts), leaf(rules.alphabet.start))
        body = self._before(first, 0, ANY)
        return builder.finish([builder.node([(start, body, 0, rules.cost)] if body else [])])

    def _before_block(self, place: int, state: int, before: int) -> int | None:
        """The rest of a shift from the start of a block, if there is any."""
        rules = self._rules
        if before == ANY:
            return self._choice(list(self._working(place, state, ANY)))
        arcs = []
        for first in rules.stretches:
            if rest := self._choice(list(self._working(place, state, first))):
                arcs.append((EMPTY, rest, 0, rules.change_cost_at_pause * (first != before)))
        return self._choice(arcs)

    def _working(self, place: int, state: int, first: int) -> Iterator[Arc]:
        for length, later in self._shapes.befores[place].blocks:
            if first == ANY:
                blocks = self._blocks(state, length, ANY)
            else:
                blocks = self._opening_with(state, length, first)
            self._spend(len(blocks) + 1)
            for (target, last), block in blocks.items():
                if rest := self._after(later, target, last):
                    yield block, rest, length, 0.0

    def _after_block(self, place: int, state: int, last: int) -> int | None:
        after, arcs = self._shapes.afters[place], []
        if after.may_end:
            verdict, cost = self._nodes[state].closing
            if self._answered(verdict) != REFUSED:
                arcs.append((self._end, EMPTY, 0, cost))
        for pause, length, later in after.pauses:
            for edge in self._edges(state).get(pause.symbol, {}).get(length, ()):
                if rest := self._before(later, self._answered(edge.target), last):
                    run = self._builder.behind(self._windows[pause], edge.node)
                    arcs.append((run, rest, length, edge.cost))
        return self._choice(arcs)

    def _blocks_of(self, state: int, length: int, excluded: int) -> dict[Exit, int]:
        """By exit, the blocks that open with any activity but one."""
        arcs = defaultdict(list)
        for activity in self._edges(state).keys() & self._rules.stretches.keys() - {excluded}:
            for way_out, block in self._opening_with(state, length, activity).items():
                arcs[way_out].append((block, EMPTY, 0, 0.0))
        return self._nodes_by_exit(arcs)

    def _blocks_opening_with(self, state: int, length: int, activity: int) -> dict[Exit, int]:
        rules, arcs = self._rules, defaultdict(list)
        by_length = self._edges(state).get(activity, {})
        last = activity if rules.change_cost_at_pause else ANY
        for node, target, cost in by_length.get(length, ()):
            arcs[self._answered(target), last].append((node, EMPTY, 0, cost))
        for run, edges in by_length.items() if rules.direct_changes else ():
            for node, target, cost in edges if run < length else ():
                rests = self._blocks(self._answered(target), length - run, activity)
                for way_out, rest in rests.items():
                    arcs[way_out].append((node, rest, run, cost + rules.change_cost))
        return self._nodes_by_exit(arcs)

    def _nodes_by_exit(self, arcs: dict[Exit, list[Arc]]) -> dict[Exit, int]:
        self._spend(1 + sum(map(len, arcs.values())))
        return {way_out: self._choice_of(own) for way_out, own in arcs.items()}

    def _edges_of(self, state: int) -> dict[int, dict[int, list[_Edge]]]:
        """By symbol and length."""
        builder, found = self._builder, defaultdict[int, dict[int, list[_Edge]]](dict)
        for symbols, moves in self._nodes[state].moves:
            timed = defaultdict(list)
            for move in moves:
                for length in move.lengths:
                    timed[length, move.target].append((move.times, move.cost))
            self._spend(len(timed) * len(symbols))
            for (length, target), costs in timed.items():
                gate, cost = self._gate(tuple(costs))
                for symbol in symbols:
                    node = builder.behind(gate, self._run(symbol, length))
                    found[symbol].setdefault(length, []).append(_Edge(node, target, cost))
        return found

    def _gate_of(self, costs: tuple[tuple[int, float], ...]) -> tuple[int, float]:
        """For a cost at each of some sets of periods: a gate, and the cost beside it."""
        if costs[0][0] == ALWAYS:
            return EMPTY, costs[0][1]
        least, table = min(cost for _, cost in costs), np.full(self._rules.width, np.inf)
        for times, cost in costs:
            table[periods_in(times)] = cost - least
        return self._builder.gate(table), least

    def _choice_of(self, arcs: list[Arc]) -> int:
        is_one_node = len(arcs) == 1 and arcs[0][1:] == (EMPTY, 0, 0.0)
        return arcs[0][0] if is_one_node else self._node(tuple(arcs))

    def _choice(self, arcs: list[Arc]) -> int | None:
        return self._node(tuple(arcs)) if arcs else None

    def _answered(self, target: int) -> int:
        if target == FAILED:
            raise TooLargeError(self._answers.failure)
        return target

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise TooLargeError("it has too many states")
