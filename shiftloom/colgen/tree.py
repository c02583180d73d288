"""Branch-and-price on sums: numbers of shifts, people in cells, pauses, starts and ends."""

import heapq
from collections.abc import Callable, Generator, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ..search.run import Run
from .branching import Brancher, Choice
from .region import Region
from .relaxation import Multipliers, Relaxation

_STRIDE = 10
_MOST_ROUNDS = 400
_ROUGH, _FINE = 0.03, 1e-4  # imbalances, in people
_MOST_STORED_PRICES = 20_000_000


class _Node(NamedTuple):
    bound: float
    serial: int
    region: Region
    multipliers: Multipliers
    parent_estimate: float = -np.inf
    made_by: tuple[Choice, int] | None = None


class Tree:
    """Plunges from the node of the least bound. `on_node` sees each LP before it is branched on.

    A node with nothing left to branch on goes to `on_leaf`, which may find its schedule. If that
    does not close it, it stays in the bound for another method to settle.
    """

    def __init__(
        self,
        run: Run,
        relaxation: Relaxation,
        on_node: Callable[[Relaxation], None],
        on_leaf: Callable[[], Iterator[None]],
    ) -> None:
        self._run, self._relaxation, self._on_node = run, relaxation, on_node
        self._on_leaf = on_leaf
        self._serial = count(0, -1)
        self._at_root = relaxation.multipliers()
        self._open = [_Node(run.bound, 0, Region.whole(run.compiled), self._at_root)]
        self._brancher = Brancher(relaxation)
        self._left_at = np.inf  # the least bound of the nodes that are no longer open

    def grow(self) -> Iterator[None]:
        """Yields every few rounds of pricing, until no node is open."""
        run, node = self._run, None
        while node is not None or self._open:
            node = node or heapq.heappop(self._open)
            bound, children = node.bound, list[_Node]()
            if bound < run.target():
                run.stats["nodes"] += 1
                bound, children = yield from self._expand(node)
            if not children:
                self._left_at = min(self._left_at, bound)
            waiting = self._open[0].bound if self._open else bound
            worth_plunging = bound - waiting <= (run.target() - waiting) / 2
            node = children.pop() if children and worth_plunging else None
            for child in children:
                heapq.heappush(self._open, child)
            waiting = self._open[0].bound if self._open else np.inf
            run.raise_bound(min(waiting, self._left_at, node.bound if node else np.inf))

    def _expand(self, node: _Node) -> Generator[None, None, tuple[float, list[_Node]]]:
        """The node's bound and its children, with the one to plunge into last."""
        run, relaxation, brancher = self._run, self._relaxation, self._brancher
        relaxation.enter(node.region, run.cost, node.multipliers)
        choice = None
        for imbalance, rounds in ((_ROUGH, _MOST_ROUNDS), (_FINE, 10 * _MOST_ROUNDS)):
            yield from self._settle(imbalance, rounds)
            if relaxation.bound >= run.target():
                break
            self._on_node(relaxation)
            margin = 3 * max(imbalance, min(relaxation.imbalance, 0.1))
            if choice := brancher.choose(node.region, margin):
                break
        bound, estimate = max(node.bound, relaxation.bound), self._value()
        if node.made_by is not None:
            brancher.learn(*node.made_by, estimate - node.parent_estimate)
        if bound < run.target() and choice is None:
            cost = run.cost
            yield from self._on_leaf()
            if run.cost < cost and bound < run.target():
                # The bound was settled only as finely as the old cost called for.
                return bound, [node._replace(bound=bound, made_by=None)]
        if bound >= run.target() or choice is None:
            return bound, []
        multipliers = relaxation.multipliers()
        has_room = len(self._open) * len(multipliers.cells) < _MOST_STORED_PRICES
        kept = multipliers if has_room else self._at_root
        children = [
            _Node(bound, next(self._serial), region, kept, estimate, (choice, side))
            for side, region in enumerate(choice.regions(node.region, run.compiled.most_shifts))
        ]
        return bound, children if choice.value % 1 > 0.5 else children[::-1]

    def _settle(self, imbalance: float, rounds: int) -> Iterator[None]:
        """Advance until the node is closed, or is clearly not going to be."""
        run, relaxation = self._run, self._relaxation
        for _ in range(0, rounds, _STRIDE):
            relaxation.advance(_STRIDE, run.target())
            yield
            missing = run.target() - relaxation.bound
            unproved = abs(relaxation.estimate - relaxation.bound)
            if missing <= 0 or (relaxation.imbalance < imbalance and unproved < 0.3 * missing):
                return

    def _value(self) -> float:
        relaxation = self._relaxation
        worst = relaxation.scale * 1e6 + self._run.bound
        return min(max(relaxation.bound, relaxation.estimate), self._run.target(), worst)
