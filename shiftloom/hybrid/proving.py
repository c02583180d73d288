"""The steps of a proof by column generation."""

import math
from collections.abc import Iterator

import numpy as np

from ..colgen.region import Region
from ..colgen.relaxation import Relaxation
from ..colgen.tree import Tree
from ..heuristics.dive import dive
from ..heuristics.hints import Hints
from ..pricing.pricer import Pricer
from ..search.run import ABSOLUTE_GAP, Run

_STRIDE = 10
_CHEAP_NODE = 8_000  # in rough microseconds
_MOST_ROOT_ROUNDS = 3_000

Steps = Iterator[tuple[float, float]]  # the effort just spent, and the search that should match it


class Prover:
    def __init__(self, run: Run, pricer: Pricer, hints: Hints) -> None:
        self._run, self._hints = run, hints
        self._relaxation = Relaxation(pricer)
        self._growth: Iterator[None] | None = None
        self.exhausted, self._root_effort = False, 0.0
        self._random = np.random.default_rng(run.options.seed)

    def root(self) -> Steps:
        self._run.phase = "column generation"
        return self._metered(self._solve_root(), math.inf)

    def branch(self, effort: float = math.inf) -> Steps:
        """Grow the tree, from where it last stopped."""
        self._run.phase = "branch and price"
        self._growth = self._growth or self._grow()
        return self._metered(self._growth, effort)

    def _search_ratio(self) -> float:
        """How much searching a step of the proof should be matched with. A tree with dear nodes
        will not get far, so better schedules are then the likelier way to close the gap."""
        if self._growth is None:
            return 1.0
        per_node = (self._relaxation.effort - self._root_effort) / max(self._run.stats["nodes"], 1)
        return min(max(per_node / _CHEAP_NODE, 0.5), 6.0)

    def _solve_root(self) -> Iterator[None]:
        run, relaxation = self._run, self._relaxation
        relaxation.enter(Region.whole(run.compiled), run.cost)
        for _ in range(0, _MOST_ROOT_ROUNDS, _STRIDE):
            relaxation.advance(_STRIDE, run.target())
            run.raise_bound(relaxation.bound)
            if relaxation.imbalance < 0.2:
                self._hints.note_root(relaxation)
            yield
            close = max(0.05 * run.options.gap * abs(run.bound), ABSOLUTE_GAP / 10)
            if (
                relaxation.imbalance < 0.01
                and relaxation.estimate - max(relaxation.bound, run.bound) < close
            ):
                break
            if relaxation.bound > run.dearest:
                break
        self._root_effort = relaxation.effort

    def _grow(self) -> Iterator[None]:
        yield from Tree(self._run, self._relaxation, self._hints.note_node, self._dive).grow()
        self.exhausted = True

    def _dive(self) -> Iterator[None]:
        run = self._run
        rows = yield from dive(self._relaxation, self._random, give_up_above=run.cost)
        if rows is not None and all(run.compiled.accepts(row) for row in rows):
            run.offer(rows, "tree")

    def _metered(self, steps: Iterator[None], effort: float) -> Steps:
        relaxation = self._relaxation
        end = relaxation.effort + effort
        while (before := relaxation.effort) < end:
            with self._run.timed("pricing"):
                if next(steps, True):
                    return
            spent = relaxation.effort - before
            yield spent, spent * self._search_ratio()
