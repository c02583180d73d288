"""Best-first branch and bound, with plunges. The caller says what a node is."""

import heapq
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from itertools import count
from typing import Generic, TypeVar

from .run import Run

Node = TypeVar("Node")


class Tree(Generic[Node]):
    """`expand` takes a node and its bound. It returns a new bound and the node's children, with
    the one to plunge into last. A node left with no children stays in the tree's bound."""

    def __init__(
        self,
        run: Run,
        root: Node,
        expand: Callable[[Node, float], Generator[None, None, tuple[float, Sequence[Node]]]],
    ) -> None:
        self._run, self._expand, self._serial = run, expand, count(0, -1)
        self._open = [(run.bound, next(self._serial), root)]
        self._left_at = math.inf  # the least bound of the nodes that are no longer open

    def __len__(self) -> int:
        return len(self._open)

    def grow(self) -> Iterator[None]:
        """Yields whenever `expand` does, until no node is open."""
        run, plunge = self._run, None
        while plunge is not None or self._open:
            bound, _, node = plunge or heapq.heappop(self._open)
            children: Sequence[Node] = ()
            if bound < run.target():
                run.stats["nodes"] += 1
                bound, children = yield from self._expand(node, bound)
            if not children:
                self._left_at = min(self._left_at, bound)
            entries = [(bound, next(self._serial), child) for child in children]
            waiting = self._open[0][0] if self._open else bound
            worth_plunging = bound - waiting <= (run.target() - waiting) / 2
            plunge = entries.pop() if entries and worth_plunging else None
            for entry in entries:
                heapq.heappush(self._open, entry)
            waiting = self._open[0][0] if self._open else math.inf
            run.raise_bound(min(waiting, self._left_at, bound if plunge else math.inf))
