"""The master on an engine, with every integer candidate judged in its lazy-constraint callback."""

from dataclasses import replace

import numpy as np

from ..cpcheck.checker import Checker
from ..mip.engine import Hooks
from ..mip.master import Master
from ..mip.running import engine_for, record_size, settings_for
from ..pricing.lagrangian import Proof, restriction
from ..rules.layout import Floats
from ..rules.pricer import Pricer
from ..search.run import Run
from .referee import Referee
from .team import Team


def branch_and_check(
    run: Run, pricer: Pricer, team: Team, proof: Proof | None, tight: bool, nodes: int | None = None
) -> None:
    """Search the schedules that would beat the best one by more than the gap."""
    compiled, options = run.compiled, run.options
    run.phase = "branch and check"
    cutoff, ceiling = run.target(), run.cost
    languages = [
        kind.description.tight if tight else kind.description.partial for kind in compiled.kinds
    ]
    fixing = proof is not None and options.uses("fixing") and np.isfinite(proof.bound + cutoff)
    with run.timed("master"):
        limits = restriction(compiled, proof, cutoff) if fixing and proof else None
        master = Master(compiled, languages, options.uses("span-rows"), ceiling, limits)
        record_size(run, master.model)
        referee = Referee(run, master, Checker(run, languages), pricer, team.repair, shortcuts=True)

        def suggest() -> Floats | None:
            team.take_turn()
            return referee.suggest()

        hooks = Hooks(referee.check, suggest, on_bound=run.raise_bound, stopped=run.stopped)
        settings = replace(settings_for(run), cutoff=cutoff, nodes=nodes, threads=1, gap=0.0)
        outcome = engine_for(run).solve(master.model, settings, hooks)
    run.stats["nodes"] += outcome.nodes
    run.raise_bound(outcome.bound)
