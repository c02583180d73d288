"""A grammar, times the plain rules. The graph has no cycles."""

from collections.abc import Generator, Iterator

import numpy as np

from ...model.clock import Clock
from ...model.errors import TooLargeError
from ...model.languages.binding import Definitions
from ...model.limits import MOST_GRAPH_ARCS
from ..graph import EMPTY, Arc, GraphBuilder, ShiftGraph, leaf
from ..plain import PlainRules
from .normal_form import NormalForm, members
from .parse_table import ParseTable
from .reader import PlainReader

# Two more states of the plain rules, for the rest on either side of the shift.
_BEFORE, _AFTER = -1, -2

Entry = tuple[int, int]  # a node of the parse table, and the state in which it is entered
Exits = dict[int, int]  # a node of the product, for each state in which an entry can be left


def grammar_graph(grammar: Definitions, rules: PlainRules, clock: Clock) -> ShiftGraph:
    alphabet, whole_horizon = rules.alphabet, grammar.rest is not None
    symbols = {name: symbol for symbol, name in enumerate(alphabet.names)}
    if grammar.rest is not None:
        symbols[grammar.rest] = alphabet.end  # free for now, since the table holds no marks
    longest = clock.periods if whole_horizon else rules.longest
    normal = NormalForm(grammar, clock, longest)
    shortest = longest if whole_horizon else 1
    lengths = [length for length in members(normal.lengths[normal.start]) if length >= shortest]
    builder = GraphBuilder(alphabet.size, rules.width)
    nodes = ParseTable(normal, builder, symbols, clock)
    table = builder.finish([nodes.node(normal.start, length) for length in lengths])
    return _Product(table, rules).graph(lengths, whole_horizon)


class _Product:
    def __init__(self, table: ShiftGraph, rules: PlainRules) -> None:
        self._table, self._rules = table, rules
        self._builder = GraphBuilder(table.symbols, table.width)
        self._plain = PlainReader(rules, self._builder)
        self._exits: dict[Entry, Exits] = {}

    def graph(self, lengths: list[int], whole_horizon: bool) -> ShiftGraph:
        builder, plain, cost = self._builder, self._plain, self._rules.cost
        root = builder.node([(plain.start, self._words(lengths, plain.initial), 0, cost)])
        if whole_horizon:
            either = builder.node(
                [(root, EMPTY, 0, 0.0), (self._words(lengths, _BEFORE), EMPTY, 0, cost)]
            )
            root = builder.behind(builder.gate(np.arange(builder.width) == 0), either)
        return builder.finish([root])

    def _words(self, lengths: list[int], state: int) -> int:
        """The node of all whole words read from a state, with their end marks."""
        return self._builder.node(
            (node, EMPTY if last == _AFTER else self._plain.end, length, 0.0)
            for root, length in zip(self._table.roots, lengths, strict=True)
            for last, node in self._exits_of((root, state)).items()
            if last == _AFTER or last in self._plain.accepting
        )

    def _exits_of(self, wanted: Entry) -> Exits:
        """Drives `_derive` on a stack of its own, since derivations outgrow Python's."""
        stack = [(wanted, self._derive(*wanted))]
        answer: Exits | None = None
        while stack:
            try:
                asked = next(stack[-1][1]) if answer is None else stack[-1][1].send(answer)
            except StopIteration as finished:
                answer = self._exits[stack.pop()[0]] = finished.value
                continue
            if (answer := self._exits.get(asked)) is None:
                stack.append((asked, self._derive(*asked)))
            if len(self._exits) > MOST_GRAPH_ARCS:
                raise TooLargeError("the grammar and the plain rules together need too many nodes")
        return self._exits[wanted]

    def _derive(self, node: int, state: int) -> Generator[Entry, Exits, Exits]:
        table, builder = self._table, self._builder
        if node == EMPTY:
            return {state: EMPTY}
        if node <= table.symbols:
            reads = self._reads(node - leaf(0), state)
            return {last: builder.lazy(_only, arc) for last, arc in reads}
        if node < table.leaves:
            return {state: builder.gate(table.gates[node - table.symbols - 1])}
        arcs: dict[int, list[Arc]] = {}
        for left, right, offset, cost in table.arcs[node]:
            for middle, first in (yield left, state).items():
                for last, second in (yield right, middle).items():
                    arcs.setdefault(last, []).append((first, second, offset, cost))
        return {last: builder.node(own) for last, own in arcs.items()}

    def _reads(self, symbol: int, state: int) -> Iterator[tuple[int, Arc]]:
        """The marks go with the rest beside them, so that all blocks of work stay alike."""
        plain = self._plain
        if symbol != self._rules.alphabet.end:
            if (read := plain.reads.get(state, {}).get(symbol)) is not None:
                yield read.state, (read.node, EMPTY, 0, read.cost)
            return
        if state in (_BEFORE, _AFTER):
            yield state, (EMPTY, EMPTY, 0, 0.0)
        if state == _BEFORE:
            yield plain.initial, (EMPTY, plain.start, 1, 0.0)
        if state in plain.accepting:
            yield _AFTER, (plain.end, EMPTY, 0, 0.0)


def _only(arc: Arc) -> list[Arc]:
    return [arc]
