"""A grammar's CYK table as a graph: a node for each symbol and length, an arc for each split."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...model.clock import Clock
from ...model.cover import Table
from ..graph import EMPTY, Arc, GraphBuilder, leaf
from .normal_form import NOTHING, NormalForm, Rule, members


class ParseTable:
    """Adds nodes to the builder as they are asked for. `symbols` numbers the terminals.

    Empty words become costs and gates. Symbols that derive each other at one length would make
    a cycle, so a node also counts the steps taken among them: no cost is negative, so the
    cheapest derivation visits each at most once.
    """

    def __init__(
        self, grammar: NormalForm, builder: GraphBuilder, symbols: Mapping[str, int], clock: Clock
    ) -> None:
        self._grammar, self._builder, self._symbols, self._clock = grammar, builder, symbols, clock
        self._moments = np.arange(builder.width)
        self._empty = self._costs_of_empty_words()
        self._circle = self._circles()
        self._circle_size = Counter(self._circle)
        self._toll = cache(self._toll_of)

    def node(self, symbol: int, length: int, steps: int = 0) -> int:
        return self._builder.lazy(self._arcs, symbol, length, steps)

    def _arcs(self, symbol: int, length: int, steps: int) -> Iterator[Arc]:
        grammar, behind = self._grammar, self._builder.behind
        for name in sorted(grammar.terminals.get(symbol, ())):
            yield leaf(self._symbols[name]), EMPTY, 0, 0.0
        for rule in grammar.rules[symbol]:
            if not rule.length[0] <= length <= rule.length[1]:
                continue
            lefts, rights = grammar.lengths[rule.left], grammar.lengths[rule.right]
            for split in _splits(lefts, rights, length):
                if 0 < split < length:
                    gate, cost = self._toll(rule, length, NOTHING, 0)
                    left, right = self.node(rule.left, split), self.node(rule.right, length - split)
                    yield behind(gate, left), right, split, cost
                    continue
                whole, empty = (rule.left, rule.right) if split else (rule.right, rule.left)
                taken = steps + 1 if self._circle[whole] == self._circle[symbol] else 0
                if taken < self._circle_size[self._circle[whole]]:
                    gate, cost = self._toll(rule, length, empty, split)
                    yield behind(gate, self.node(whole, length, taken)), EMPTY, 0, cost

    def _toll_of(self, rule: Rule, length: int, empty: int, offset: int) -> tuple[int, float]:
        """The gate and cost of using a rule, in which `empty` derives nothing at `offset`."""
        if empty == NOTHING and rule.start is None and rule.end is None:
            return EMPTY, rule.cost
        later = np.minimum(self._moments + offset, self._builder.width - 1)
        costs = self._rule_costs(rule, length) + self._empty[empty][later]
        least = float(costs.min()) if np.isfinite(costs).any() else 0.0
        return self._builder.gate(costs - least), least

    def _rule_costs(self, rule: Rule, length: int) -> Table:
        within, moments = self._clock.within, self._moments
        placed = within(rule.start, moments) & within(rule.end, moments + length, ending=True)
        return np.where(placed, rule.cost, np.inf)

    def _costs_of_empty_words(self) -> dict[int, Table]:
        """For each symbol that can derive the empty word, what that costs at each period."""
        grammar, width = self._grammar, self._builder.width
        costs = {s: np.full(width, np.inf) for s, bits in enumerate(grammar.lengths) if bits & 1}
        costs[NOTHING][:] = 0.0
        rules = [
            (costs[symbol], costs[rule.left], costs[rule.right], self._rule_costs(rule, 0))
            for symbol in reversed(costs)
            for rule in grammar.rules[symbol]
            if not rule.length[0] and rule.left in costs and rule.right in costs
        ]
        changed = True
        while changed:
            changed = False
            for best, left, right, own in rules:
                if ((total := left + right + own) < best).any():
                    best[:], changed = np.minimum(best, total), True
        return costs

    def _circles(self) -> list[int]:
        """A label for each symbol, shared by those that derive each other at the same length."""
        pairs = [
            (symbol, whole)
            for symbol, rules in enumerate(self._grammar.rules)
            for rule in rules
            for whole, empty in ((rule.left, rule.right), (rule.right, rule.left))
            if empty in self._empty
        ]
        count = len(self._grammar.rules)
        ends = np.array(pairs, dtype=np.int32).reshape(-1, 2).T
        links = sparse.csr_array((np.ones(len(pairs)), tuple(ends)), shape=(count, count))
        labels: list[int] = connected_components(links, connection="strong")[1].tolist()
        return labels


def _splits(lefts: int, rights: int, length: int) -> list[int]:
    """The lengths of the left part, found from whichever side has fewer."""
    fitting = (2 << length) - 1
    if rights.bit_count() < lefts.bit_count():
        return [length - n for n in members(rights & fitting) if lefts >> length - n & 1]
    return [n for n in members(lefts & fitting) if rights >> length - n & 1]
