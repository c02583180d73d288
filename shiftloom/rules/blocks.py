"""Plain rules as a graph on whole blocks of work.

The shape of a shift (where its pauses fall) is chosen apart from what fills each block, so the
shapes do not multiply with the activities. Each shift has exactly one derivation, unless the
graph is `merging`.
"""

from collections.abc import Iterator

from .graph import EMPTY, Arc, GraphBuilder, ShiftGraph, leaf
from .plain import PlainRules, Progress

ANY, MERGED = -1, -2


def block_graph(rules: PlainRules, merging: bool = False) -> ShiftGraph:
    """With `merging`, the activities that have no longest stretch count as one, which may follow
    itself. A shift's cheapest derivation still has its true cost, and the arcs no longer grow as
    the activities times the square of a block's length."""
    return _Blocks(rules, merging).graph()


def run_node(builder: GraphBuilder, symbol: int, length: int) -> int:
    """So many periods on one symbol."""
    return builder.lazy(_run, builder, symbol, length)


def _run(builder: GraphBuilder, symbol: int, length: int) -> Iterator[Arc]:
    if length == 1:
        yield leaf(symbol), EMPTY, 0, 0.0
    else:
        yield run_node(builder, symbol, length - 1), leaf(symbol), length - 1, 0.0


class _Blocks:
    """Each method gives the arcs of one family of nodes."""

    def __init__(self, rules: PlainRules, merging: bool) -> None:
        self._rules = rules
        self._builder = GraphBuilder(rules.alphabet.size, rules.width)
        self._node = self._builder.lazy
        self._activities = list(rules.stretches)
        # Only a cost on changing at a pause ties a block's activities to its neighbours'.
        self._edges = self._activities if rules.change_cost_at_pause else [ANY]
        longest = rules.block_lengths.stop - 1
        self._merged = [
            a for a, (_, high) in rules.stretches.items() if merging and high >= longest
        ]
        if self._merged:
            self._activities = [MERGED, *(a for a in self._activities if a not in self._merged)]

    def graph(self) -> ShiftGraph:
        builder, rules = self._builder, self._rules
        start = builder.behind(builder.gate(rules.starts), leaf(rules.alphabet.start))
        body = self._node(self._resume, rules.initial, ANY)
        return builder.finish([builder.node([(start, body, 0, rules.cost)])])

    def _resume(self, progress: Progress, before: int) -> Iterator[Arc]:
        """The rest of a shift from the start of a block; `before` was worked before the pause."""
        for first in self._edges:
            cost = 0.0 if before in (ANY, first) else self._rules.change_cost_at_pause
            yield EMPTY, self._node(self._work, progress, first), 0, cost

    def _work(self, progress: Progress, first: int) -> Iterator[Arc]:
        for length in self._rules.block_lengths:
            later = self._rules.later(progress, length)
            for last in self._edges if self._rules.direct_changes else [first]:
                block = self._node(self._block, length, first, last)
                yield block, self._node(self._pause_or_end, later, last), length, 0.0

    def _pause_or_end(self, progress: Progress, last: int) -> Iterator[Arc]:
        builder, rules = self._builder, self._rules
        if rules.complete(progress):
            yield builder.behind(builder.gate(rules.ends), leaf(rules.alphabet.end)), EMPTY, 0, 0.0
        for kind, pause in enumerate(rules.pauses):
            if (paused := rules.pausing(progress, kind)) is None:
                continue
            gate = builder.gate(pause.window)
            for length in range(max(pause.length[0], 1), min(pause.length[1], rules.longest) + 1):
                run = builder.behind(gate, run_node(self._builder, pause.symbol, length))
                yield run, self._node(self._resume, rules.later(paused, length), last), length, 0.0

    def _block(self, length: int, first: int, last: int) -> Iterator[Arc]:
        """Work with no pause in it, which starts and ends with the given activities."""
        rules = self._rules
        if first == ANY:
            for activity in self._activities:
                yield self._node(self._block, length, activity, last), EMPTY, 0, 0.0
            return
        if first == MERGED:
            yield self._node(self._merged_run, length), EMPTY, 0, 0.0
            for run in range(1, length):
                rest = self._node(self._block, length - run, ANY, last)
                yield self._node(self._merged_run, run), rest, run, rules.change_cost
            return
        shortest, longest = rules.stretches[first]
        if shortest <= length <= longest and last in (ANY, first):
            yield run_node(self._builder, first, length), EMPTY, 0, 0.0
        for run in range(shortest, min(longest, length - 1) + 1) if rules.direct_changes else ():
            rest = self._node(self._other_block, length - run, first, last)
            yield run_node(self._builder, first, run), rest, run, rules.change_cost

    def _merged_run(self, length: int) -> Iterator[Arc]:
        """Where a change is free, a run that two shorter ones can make needs no arc of its own."""
        for activity in self._merged:
            shortest = self._rules.stretches[activity][0]
            if shortest <= length and (self._rules.change_cost or length < 2 * shortest):
                yield run_node(self._builder, activity, length), EMPTY, 0, 0.0

    def _other_block(self, length: int, excluded: int, last: int) -> Iterator[Arc]:
        """A block that starts with any other activity: one listed before it, or one after."""
        place = self._activities.index(excluded)
        for step in (-1, 1):
            yield self._node(self._block_from, length, place + step, step, last), EMPTY, 0, 0.0

    def _block_from(self, length: int, place: int, step: int, last: int) -> Iterator[Arc]:
        if 0 <= place < len(self._activities):
            yield self._node(self._block, length, self._activities[place], last), EMPTY, 0, 0.0
            yield self._node(self._block_from, length, place + step, step, last), EMPTY, 0, 0.0
