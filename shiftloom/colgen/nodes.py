"""Branch-and-price: solves the LP of a node of the tree, and splits the node."""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..search.run import Run
from ..search.tree import Tree
from .branching import Brancher, Choice
from .cuts import broken_rows
from .region import WHOLE, Region
from .relaxation import Multipliers, Relaxation

_STRIDE = 10
_MOST_ROUNDS, _PATIENCE = 400, 5  # so many times more while only a node's bound lags
_ROUGH, _FINE, _FINEST = 0.03, 1e-4, 1e-7  # imbalances, in people
_HAIR = 0.01  # in typical costs
_BRANCHING_EFFORT = 2_500  # in rough microseconds
_MOST_STORED_PRICES = 20_000_000


class _Node(NamedTuple):
    region: Region
    multipliers: Multipliers
    parent_estimate: float = -np.inf
    made_by: tuple[Choice, int] | None = None


class BranchAndPrice:
    """`on_node` sees each LP before it is branched on.

    A node with nothing left to branch on goes to `on_leaf`, which may find its schedule. If that
    does not close it, it stays in the bound for the master to settle.
    """

    def __init__(
        self,
        run: Run,
        relaxation: Relaxation,
        on_node: Callable[[Relaxation], None],
        on_leaf: Callable[[], Iterator[None]],
    ) -> None:
        self._run, self._relaxation = run, relaxation
        self._on_node, self._on_leaf = on_node, on_leaf
        self._at_root = relaxation.multipliers()
        self._brancher = Brancher(relaxation, run.options.branching)
        self.tree = Tree(run, _Node(WHOLE, self._at_root), self._expand)

    def _expand(
        self, node: _Node, bound: float
    ) -> Generator[None, None, tuple[float, Sequence[_Node]]]:
        run, relaxation, brancher = self._run, self._relaxation, self._brancher
        relaxation.enter(node.region, run.cost, node.multipliers)
        choice = None
        for imbalance in (_ROUGH, _FINE, _FINEST):
            # A whole solution that misses the target by a hair may do so for its imbalance alone.
            if imbalance == _FINEST and run.target() - relaxation.bound > _HAIR * relaxation.scale:
                break
            yield from self._settle(imbalance, _MOST_ROUNDS * (1 if imbalance == _ROUGH else 10))
            if relaxation.bound >= run.target():
                break
            self._on_node(relaxation)
            relaxation.effort += _BRANCHING_EFFORT
            margin = 3 * max(imbalance, min(relaxation.imbalance, 0.1))
            if choice := brancher.choose(node.region, margin):
                break
        bound, estimate = max(bound, relaxation.bound), self._value()
        if node.made_by is not None:
            brancher.learn(*node.made_by, estimate - node.parent_estimate)
        if bound < run.target() and choice is None:
            cost = run.cost
            yield from self._on_leaf()
            if run.cost < cost and bound < run.target():
                # The bound was settled only as finely as the old cost called for.
                return bound, [node._replace(made_by=None)]
        if bound >= run.target() or choice is None:
            return bound, []
        multipliers = relaxation.multipliers()
        has_room = (
            len(self.tree) * (len(multipliers.own) + 20 * len(multipliers.cuts))
            < _MOST_STORED_PRICES
        )
        kept = multipliers if has_room else self._at_root
        children = [
            _Node(region, kept, estimate, (choice, side))
            for side, region in enumerate(choice.regions(node.region, run.compiled.most_shifts))
        ]
        return bound, children if choice.value % 1 > 0.5 else children[::-1]

    def _settle(self, imbalance: float, rounds: int) -> Iterator[None]:
        """Advance until the node is closed, or is clearly not going to be."""
        run, relaxation = self._run, self._relaxation
        for done in range(0, _PATIENCE * rounds, _STRIDE):
            relaxation.advance(_STRIDE, run.target())
            yield
            if (missing := run.target() - relaxation.bound) <= 0:
                return
            is_closing = relaxation.imbalance < imbalance and relaxation.estimate > run.target()
            if done + _STRIDE >= rounds and not is_closing:
                return
            unproved = abs(relaxation.estimate - relaxation.bound)
            is_settled = relaxation.imbalance < imbalance and unproved < 0.3 * missing
            if is_settled and not cut(run, relaxation, max(3 * imbalance, 0.01)):
                return

    def _value(self) -> float:
        relaxation = self._relaxation
        worst = relaxation.scale * 1e6 + self._run.bound
        return min(max(relaxation.bound, relaxation.estimate), self._run.target(), worst)


def cut(run: Run, relaxation: Relaxation, tolerance: float) -> int:
    """Add the rows that the LP breaks by more than the tolerance. Returns their number."""
    added = relaxation.add_cuts(broken_rows(relaxation, tolerance, run.options.uses("cuts")))
    if added:
        run.stats["cuts"] += added
    return added
