"""The plain rules as the smallest deterministic automaton, for products with a language."""

from collections.abc import Hashable
from typing import NamedTuple

from ...model.errors import TooLargeError
from ...model.limits import MOST_GRAPH_ARCS
from ..automaton import PlainAutomaton, Step
from ..graph import EMPTY, GraphBuilder, leaf
from ..plain import PlainRules


class Read(NamedTuple):
    node: int  # the symbol, behind its window if it has one
    state: int
    cost: float


class PlainReader:
    """States are numbers. Where the plain rules say little, all activities share a state.

    `start` and `end` are the marks behind their windows, as nodes of the builder.
    """

    initial = 0

    def __init__(self, rules: PlainRules, builder: GraphBuilder) -> None:
        self.start = builder.behind(builder.gate(rules.starts), leaf(rules.alphabet.start))
        self.end = builder.behind(builder.gate(rules.ends), leaf(rules.alphabet.end))

        def node(step: Step) -> int:
            gate = EMPTY if step.window is None else builder.gate(step.window)
            return builder.behind(gate, leaf(step.symbol))

        automaton = PlainAutomaton(rules)
        states, numbers, arcs = [automaton.initial], {automaton.initial: 0}, 0
        reads: list[dict[int, Read]] = []
        for state in states:
            reads.append({})
            for step in automaton.steps(state):
                if numbers.setdefault(step.state, len(states)) == len(states):
                    states.append(step.state)
                reads[-1][step.symbol] = Read(node(step), numbers[step.state], step.cost)
            if (arcs := arcs + len(reads[-1])) > MOST_GRAPH_ARCS:
                raise TooLargeError(f"the rules need a graph of over {MOST_GRAPH_ARCS:,} arcs")
        accepts = [automaton.accepts(state) for state in states]
        classes = _alike(reads, accepts)
        self.accepting = {group for group, ends in zip(classes, accepts, strict=True) if ends}
        self.reads = {
            group: {
                symbol: read._replace(state=classes[read.state]) for symbol, read in own.items()
            }
            for group, own in zip(classes, reads, strict=True)
        }


def _alike(reads: list[dict[int, Read]], accepts: list[bool]) -> list[int]:
    """A class for each state, by Moore's refinement. The first state is in class 0."""
    classes, count = [int(flag) for flag in accepts], 0
    while True:
        known: dict[Hashable, int] = {}
        classes = [
            known.setdefault(
                (group, frozenset((r.node, classes[r.state], r.cost) for r in own.values())),
                len(known),
            )
            for group, own in zip(classes, reads, strict=True)
        ]
        if len(known) == count:
            return classes
        count = len(known)
