"""The steps of a proof by column generation. Each yields the effort that it has just spent."""

from collections.abc import Iterator
from itertools import islice

from ..heuristics.dive import dive
from ..heuristics.searcher import Hints
from ..pricing.lagrangian import Proof
from ..pricing.relaxation import Region, Relaxation
from ..pricing.tree import Tree
from ..rules.pricer import Pricer
from ..search.run import Run


class Prover:
    def __init__(self, run: Run, pricer: Pricer, hints: Hints) -> None:
        self._run, self._hints = run, hints
        self._relaxation = Relaxation(run, pricer)
        self._tree = Tree(run, self._relaxation, hints.add)
        self._growth = self._tree.grow()
        self.proof: Proof | None = None

    @property
    def effort(self) -> float:
        return self._relaxation.effort

    def root(self) -> Iterator[float]:
        run, relaxation = self._run, self._relaxation
        run.phase = "column generation"
        for rows in (*list(self._hints.visited), run.rows or ()):
            relaxation.program.add(
                row
                for row in rows
                if run.compiled.kinds[row.kind].description.accepts(row.start, row.word)
            )
        yield from self._metered(
            run.raise_bound(bound) for bound in relaxation.rounds(Region.whole(run.compiled))
        )
        self.proof = relaxation.proof
        if relaxation.solution is not None:
            self._hints.add(relaxation.solution)

    def dive(self) -> Iterator[float]:
        self._run.phase = "dive"
        return self._metered(dive(self._run, self._relaxation, (), self._hints.starts.append))

    def branch(self, effort: float = float("inf")) -> Iterator[float]:
        """Grow the tree, from where it last stopped."""
        self._run.phase, end = "branch and price", self.effort + effort
        for spent in self._metered(self._growth):
            yield spent
            if self.effort >= end:
                return

    def _metered(self, steps: Iterator[None]) -> Iterator[float]:
        while True:
            before = self.effort
            with self._run.timed("pricing"):
                stepped = list(islice(steps, 1))
            if not stepped:
                return
            yield self.effort - before
