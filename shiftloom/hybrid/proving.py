"""The steps of a proof by column generation. Each yields the effort that it has just spent."""

import math
from collections.abc import Iterator

import numpy as np

from ..heuristics.dive import dive
from ..heuristics.hints import Hints
from ..pricing.lagrangian import Proof
from ..pricing.region import Region
from ..pricing.relaxation import Relaxation
from ..pricing.tree import Tree
from ..rules.pricer import Pricer
from ..search.run import ABSOLUTE_GAP, Run

_STRIDE = 10
_MOST_ROOT_ROUNDS = 3_000


class Prover:
    def __init__(self, run: Run, pricer: Pricer, hints: Hints) -> None:
        self._run, self._hints = run, hints
        self._relaxation = Relaxation(pricer)
        self._growth: Iterator[None] | None = None
        self.proof: Proof | None = None
        self.exhausted = False
        self._random = np.random.default_rng(run.options.seed)

    def root(self) -> Iterator[float]:
        self._run.phase = "column generation"
        return self._metered(self._solve_root(), math.inf)

    def branch(self, effort: float = math.inf) -> Iterator[float]:
        """Grow the tree, from where it last stopped."""
        self._run.phase = "branch and price"
        self._growth = self._growth or self._grow()
        return self._metered(self._growth, effort)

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
        self.proof = relaxation.proof()

    def _grow(self) -> Iterator[None]:
        yield from Tree(self._run, self._relaxation, self._hints.note_node, self._dive).grow()
        self.exhausted = True

    def _dive(self) -> Iterator[None]:
        run = self._run
        rows = yield from dive(self._relaxation, self._random, give_up_above=run.cost)
        if rows is not None and all(run.compiled.accepts(row) for row in rows):
            run.offer(rows, "tree")

    def _metered(self, steps: Iterator[None], effort: float) -> Iterator[float]:
        relaxation = self._relaxation
        end = relaxation.effort + effort
        while (before := relaxation.effort) < end:
            with self._run.timed("pricing"):
                if next(steps, True):
                    return
            yield relaxation.effort - before
