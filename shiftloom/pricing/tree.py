"""Branch-and-price on aggregates: numbers of shifts, people in cells, starts and ends."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ..rules.layout import Floats
from ..search.run import Run
from .branching import Brancher, Choice
from .relaxation import Region, Relaxation
from .restricted import Solution


class _Node(NamedTuple):
    bound: float
    serial: int
    region: Region
    centre: Floats | None
    made_by: tuple[Choice, int] | None


class Tree:
    """Best bound first. A node whose aggregates are all whole, but whose shifts are not, cannot be
    branched on; it stays in the bound, and `unsettled` says so."""

    def __init__(
        self, run: Run, relaxation: Relaxation, on_solution: Callable[[Solution], None]
    ) -> None:
        self._run, self._relaxation, self._on_solution = run, relaxation, on_solution
        self._serial = count(0, -1)
        self._open = [_Node(run.bound, 0, Region.whole(run.compiled), None, None)]
        self._brancher = Brancher(run.compiled)
        self._closed_at = np.inf
        self._stuck_at = np.inf

    @property
    def unsettled(self) -> bool:
        return self._stuck_at < self._run.target()

    def grow(self) -> Iterator[None]:
        """Yields after each round of pricing, until no node is open."""
        run, relaxation = self._run, self._relaxation
        dearest = _dearest_schedule(run)
        while self._open and not run.stopped():
            node = heapq.heappop(self._open)
            bound = node.bound
            for proved in relaxation.rounds(node.region, node.centre):
                bound = np.inf if proved > dearest else max(bound, proved)
                self._report(bound)
                if bound >= run.target():
                    break
                yield
            run.stats["nodes"] += 1
            if node.made_by is not None:
                self._brancher.learn(*node.made_by, min(bound, run.cost) - node.bound)
            self._split(node, bound)
            self._report(np.inf)

    def _split(self, node: _Node, bound: float) -> None:
        run, solution, choice = self._run, self._relaxation.solution, None
        if solution is not None and bound < run.target():
            self._on_solution(solution)
            if solution.is_whole:
                run.offer(solution.whole_shifts(), "tree")
            else:
                choice = self._brancher.choose(solution)
        if bound >= run.target():
            self._closed_at = min(self._closed_at, bound)
        elif choice is None or solution is None:
            self._stuck_at = min(self._stuck_at, bound)
        else:
            for side, region in enumerate(self._brancher.regions(node.region, choice)):
                child = _Node(bound, next(self._serial), region, solution.duals, (choice, side))
                heapq.heappush(self._open, child)

    def _report(self, current: float) -> None:
        waiting = self._open[0].bound if self._open else np.inf
        self._run.raise_bound(min(current, waiting, self._closed_at, self._stuck_at))


def _dearest_schedule(run: Run) -> float:
    """A cost that no schedule worth having exceeds, so that a bound above it proves there is none."""
    compiled, cover = run.compiled, run.compiled.cover
    cells = np.maximum(
        cover.cost(cover.least), cover.cost(np.minimum(cover.most, compiled.most_shifts))
    )
    shift = 0.0
    for kind in compiled.kinds:
        graph = kind.description.tight.graph
        tables = (kind.cell_cost, graph.gates)
        costs = [
            0.0,
            *(c for table in tables for c in np.where(np.isfinite(table), table, 0).max(axis=1)),
        ]
        for arcs in graph.arcs[graph.leaves :]:
            costs.append(max((costs[a] + costs[b] + cost for a, b, _, cost in arcs), default=0.0))
        shift = max(shift, costs[graph.roots[0]])
    return float(compiled.offset + cells.sum() + shift * compiled.most_shifts) * (1 + 1e-6) + 1.0
