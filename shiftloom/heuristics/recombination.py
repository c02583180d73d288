"""Has HiGHS join the pieces of the LP's shifts into a schedule.

The LP spreads itself over thousands of shifts, but they are made of a few hundred pieces. A MIP on
those often holds a schedule at the bound, which a dive would find only by luck.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..colgen.pool import COST, SHARE
from ..colgen.relaxation import Shares
from ..formulation.draft import to_columns
from ..mip.cover_rows import CoverRows, add_limit_rows, folding
from ..mip.engine import Hooks, Outcome, Settings
from ..mip.engines import engine_named
from ..mip.model import Model, ModelBuilder
from ..model.result import gap_tolerance
from ..pricing.layout import Floats
from ..pricing.network import Network
from ..pricing.pieces import Pieces
from ..pricing.pricer import Pricer
from ..rules.compiled import Column, Compiled
from ..search.run import Run

# The LP's pieces in a MIP. They grow while HiGHS finishes and finds nothing, and shrink if it
# does not finish.
_FIRST_SIZE, _GROWTH, _LARGEST = 300, 1.25, 1_200
_LEAST_SHARE = 0.003
_NOISE = 0.7  # on the logarithm of each piece's flow, so that each MIP differs
# HiGHS has no measure of its work but the times that it asks whether to stop.
_NODES, _POLLS, _SECONDS = 100, 200, 3.0
_PER_MIP, _PER_SHIFT, _PER_POLL_AND_NONZERO = 30_000, 15, 1.2  # efforts


class Recombination:
    def __init__(self, run: Run, pricer: Pricer, random: np.random.Generator) -> None:
        self._run, self._pricer, self._random = run, pricer, random
        self._size, self.effort = float(_FIRST_SIZE), 0.0

    def better(
        self, best: Sequence[Column], cost: float, solutions: Sequence[Shares]
    ) -> list[Column] | None:
        """A cheaper schedule, from the pieces of the `best` and those that the LP uses most."""
        self.effort += _PER_MIP
        if not solutions:
            return None
        compiled, pieces = self._run.compiled, Pieces(self._pricer)
        values = np.concatenate([solution.values for solution in solutions])
        records = np.concatenate([solution.records for solution in solutions])
        used = values[:, SHARE] > _LEAST_SHARE
        found, places = pieces.of(to_columns(records[used], values[used, COST]))
        distinct, numbers = np.unique(found, return_inverse=True)
        flow = np.bincount(numbers, values[used, SHARE][places])
        order = np.argsort(-flow * self._random.lognormal(0, _NOISE, len(flow)))
        chosen = np.union1d(distinct[order[: int(self._size)]], pieces.of(best)[0])
        self.effort += _PER_SHIFT * int(used.sum())
        if not len(chosen):
            return None
        network = pieces.network(chosen)
        outcome = self._solve(_model(compiled, network, cost), cost)
        size = min(self._size, max(len(distinct), _FIRST_SIZE))
        if outcome.status != "finished":
            self._size = size / _GROWTH
        elif outcome.x is None:
            self._size = min(size * _GROWTH, _LARGEST)
        if outcome.x is None:
            return None
        kinds = range(len(compiled.kinds))
        peeled = network.peel(outcome.x[: network.columns], compiled.alphabet, kinds)
        # The pieces may derive a shift at more than its cost.
        return compiled.to_columns(compiled.to_shifts(peeled))

    def _solve(self, model: Model, cost: float) -> Outcome:
        run, polls, least = self._run, 0, math.inf

        def stopped() -> bool:
            nonlocal polls
            polls += 1
            return polls > _POLLS or least <= run.good_enough() or run.stopped()

        def note(x: Floats) -> None:
            nonlocal least
            least = model.objective(x)

        settings = Settings(
            # One thread must not go by the clock.
            seconds=min(run.remaining(), _SECONDS if run.options.threads > 1 else math.inf),
            seed=int(self._random.integers(1 << 30)),
            nodes=_NODES,
            cutoff=cost - max(gap_tolerance(cost), run.cost_step / 2),
        )
        hooks = Hooks(on_solution=note, stopped=stopped)
        outcome = engine_named("highs").solve(model, settings, hooks)
        self.effort += _PER_POLL_AND_NONZERO * polls * model.matrix.nnz
        return outcome


def _model(compiled: Compiled, network: Network, ceiling: float) -> Model:
    """The network's columns come first."""
    builder, most = ModelBuilder(compiled.offset), [kind.most for kind in compiled.kinds]
    arcs = builder.add_columns(network.columns, network.cost, upper=compiled.most_shifts)
    counts = builder.add_columns(len(most), upper=most)
    builder.add_rows([(network.balance, arcs)], 0, 0)
    begins = network.root == np.arange(len(most))[:, None]
    builder.add_rows([(begins * 1.0, arcs), (-1.0, counts)], 0, 0)
    CoverRows(builder, compiled, [(folding(compiled) @ network.cells, arcs)], ceiling)
    add_limit_rows(builder, compiled, counts)
    return builder.build()
