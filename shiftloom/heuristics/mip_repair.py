"""The published repair: the best shift to put in is found by a small MIP."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..mip.engine import Hooks, Settings
from ..mip.highs import Highs
from ..mip.model import ModelBuilder
from ..pricing.layout import Floats
from ..pricing.network import Network, unroll
from ..pricing.pricer import with_surcharge
from ..rules.compiled import Column
from ..search.run import Run
from .exchange import exchange

_MOST_REFUSALS = 10


class MipRepair:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._networks = [
            unroll(kind.description.partial.graph, kind.cell_cost) for kind in run.compiled.kinds
        ]

    def __call__(self, columns: Sequence[Column]) -> list[Column] | None:
        return exchange(self._run.compiled, columns, self._best_shift, self._run.stopped)

    def _best_shift(self, prices: Floats, kind: int) -> Column | None:
        """One unit of flow through the kind's automaton, with its counters as rows."""
        run, network = self._run, self._networks[kind]
        compiled, description = run.compiled, run.compiled.kinds[kind].description
        builder = _unit_flow(network, prices.ravel())
        arcs = np.arange(network.columns)
        symbols = np.arange(prices.size) // compiled.width
        for counter in description.partial.counters:
            weights = np.isin(symbols, list(counter.symbols)) @ network.cells
            builder.add_rows([(weights, arcs)], counter.least, counter.most)
        settings = Settings(gap=1e-3, seed=run.options.seed)
        for _ in range(_MOST_REFUSALS):
            limited = replace(settings, seconds=run.remaining())
            x = Highs().solve(builder.build(), limited, Hooks(stopped=run.stopped)).x
            if x is None:
                break
            column = network.row(np.flatnonzero(x).tolist(), compiled.alphabet, kind)
            if (column := with_surcharge(compiled, column)).cost < np.inf:
                return column
            builder.add_rows([(x, arcs)], upper=x.sum() - 1)
        return None


def _unit_flow(network: Network, prices: Floats) -> ModelBuilder:
    barred = np.isinf(prices)
    cost = network.cost + np.where(barred, 0.0, prices) @ network.cells
    builder = ModelBuilder()
    arcs = builder.add_columns(network.columns, cost, upper=barred @ network.cells == 0)
    builder.add_rows([(network.balance, arcs)], 0, 0)
    builder.add_rows([((network.root >= 0) * 1.0, arcs)], 1, 1)
    return builder
