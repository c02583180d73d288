"""The method of Salvagnin and Walsh (2012), in its three phases."""

from dataclasses import replace

from ..cpcheck.checker import Checker
from ..heuristics.mip_repair import MipRepair
from ..mip.engine import Hooks
from ..mip.master import Master
from ..mip.running import engine_for, record_size, settings_for
from ..pricing.layout import Floats
from ..pricing.pricer import Pricer
from ..search.refusal import refusing, require_lazy_constraints
from ..search.run import Run
from .node_check import NodeCheck
from .referee import Referee

_POOL_MARGIN = 0.2
_FIRST_PHASE_NODES = 2_000


def solve_published(run: Run) -> None:
    require_lazy_constraints("hybrid-plain", run.options.engine)
    with refusing("hybrid-plain", run.compiled):
        _run_phases(run)


def _run_phases(run: Run) -> None:
    engine, compiled = engine_for(run), run.compiled
    languages = [kind.description.partial for kind in compiled.kinds]
    master = Master(compiled, languages, side_rows=compiled.shared_rows)
    record_size(run, master.model)
    checker, repair = Checker(run, languages), MipRepair(run)
    referee = Referee(run, master, checker, Pricer(compiled, run.stopped), repair, shortcuts=False)

    run.phase = "master alone"
    pool: list[Floats] = []
    with run.timed("master"):
        outcome = engine.solve(
            master.model,
            replace(settings_for(run), nodes=_FIRST_PHASE_NODES, seconds=run.remaining() / 2),
            Hooks(on_solution=pool.append, on_bound=run.raise_bound, stopped=run.stopped),
        )
    run.stats["nodes"] += outcome.nodes
    run.raise_bound(outcome.bound)

    run.phase = "repair"
    pool.sort(key=master.model.objective)
    ceiling = master.model.objective(pool[0]) * (1 + _POOL_MARGIN) if pool else 0.0
    starts = [referee.salvage(x) for x in pool if master.model.objective(x) <= ceiling]
    for rows in (starts or [[]]) if run.options.uses("repair") else ():
        with run.timed("repair"):
            repaired = repair(rows)
        if repaired is not None:
            run.offer(repaired, "repair")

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
