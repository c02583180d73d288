"""The method of Salvagnin and Walsh (2012), in its three phases."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..cpcheck.checker import Checker
from ..heuristics.exchange import exchange
from ..mip.engine import Hooks
from ..mip.highs import Highs
from ..mip.master import Master
from ..mip.running import engine_for, record_size, settings_for
from ..pricing.layout import Floats
from ..pricing.pricer import Pricer
from ..rules.compiled import Column
from ..search.refusal import refusing, require_lazy_constraints
from ..search.run import Run
from .node_check import NodeCheck
from .referee import Referee, Repair

_POOL_MARGIN = 0.2
_FIRST_PHASE_NODES = 2_000
# Ways to peel the pool's best candidate, for each of its shifts and in all. The next gets half.
_PEELINGS, _MOST_PEELINGS = 10, 300
_BUDGET, _BUDGET_IN_PYTHON = 200_000, 2_000  # for the search for one shift


def solve_published(run: Run) -> None:
    require_lazy_constraints("hybrid-plain", run.options.engine)
    with refusing("hybrid-plain", run.compiled):
        _run_phases(run)


def _run_phases(run: Run) -> None:
    engine, compiled = engine_for(run), run.compiled
    languages = [kind.description.partial for kind in compiled.kinds]
    master = Master(compiled, languages, side_rows=compiled.shared_rows)
    record_size(run, master.model)
    checker, pricer = Checker(run, languages), Pricer(compiled, run.stopped)
    repair = partial(
        exchange, compiled, best_shift=partial(_best_shift, pricer), stopped=run.stopped
    )
    referee = Referee(run, master, checker, pricer, repair, shortcuts=False)

    run.phase = "master alone"
    pool: list[Floats] = []
    with run.timed("master"):
        # This phase needs no lazy constraints, and HiGHS is several times as fast as SCIP on it.
        outcome = (engine if run.engine == "gurobi" else Highs()).solve(
            master.model,
            replace(settings_for(run), nodes=_FIRST_PHASE_NODES, seconds=run.remaining() / 2),
            Hooks(on_solution=pool.append, on_bound=run.raise_bound, stopped=run.stopped),
        )
    run.stats["nodes"] += outcome.nodes
    run.raise_bound(outcome.bound)

    if run.options.uses("repair"):
        run.phase = "repair"
        with run.timed("repair"):
            _repair_pool(run, sorted(pool, key=master.model.objective), master, referee, repair)
    if run.stopped():
        return

    run.phase = "branch and check"
    hooks = Hooks(
        check=referee.check,
        suggest=referee.suggest,
        pruner=NodeCheck(run, master, checker),
        on_bound=run.raise_bound,
        stopped=run.stopped,
    )
    with run.timed("master"):
        outcome = engine.solve(
            master.model, replace(settings_for(run), start=referee.suggest()), hooks
        )
    run.stats["nodes"] += outcome.nodes
    run.raise_bound(outcome.bound)


def _repair_pool(
    run: Run, pool: Sequence[Floats], master: Master, referee: Referee, repair: Repair
) -> None:
    """Much depends on how a candidate is peeled into shifts, so several ways are repaired."""

    def peelings(x: Floats) -> int:
        return min(_PEELINGS * int(x[master.counts].sum()), _MOST_PEELINGS)

    ceiling = master.model.objective(pool[0]) * (1 + _POOL_MARGIN) if pool else 0.0
    starts = (
        tuple(sorted(referee.salvage(x, run.options.seed + attempt)))
        for rank, x in enumerate(pool)
        if master.model.objective(x) <= ceiling
        for attempt in range(max(peelings(x) >> rank, 1))
    )
    tried = set()
    for start in starts if pool else [()]:
        if start not in tried and (repaired := repair(start)) is not None:
            run.offer(repaired, "repair")
        tried.add(start)
        if run.stopped():
            return


def _best_shift(pricer: Pricer, prices: Floats, kind: int) -> Column | None:
    """The paper gives this problem to a MIP engine. A search on the graph has the same optimum."""
    return pricer.cheapest(prices, kind, _BUDGET if pricer.is_exact else _BUDGET_IN_PYTHON)[0]
