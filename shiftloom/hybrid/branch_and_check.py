"""The master on an engine, with every integer candidate judged in its lazy-constraint callback."""

from collections.abc import Callable
from dataclasses import replace

from ..cpcheck.checker import Checker
from ..formulation.rows import Formulation
from ..mip.engine import Hooks
from ..mip.master import Master, master_size
from ..mip.running import engine_for, record_size, settings_for
from ..model.errors import TooLargeError
from ..model.limits import MOST_NETWORK_ARCS
from ..model.result import gap_tolerance
from ..pricing.layout import Floats
from ..pricing.pricer import Pricer
from ..search.run import Run
from .referee import Deliver, Referee, Repair


def branch_and_check(
    run: Run,
    pricer: Pricer,
    formulation: Formulation,
    repair: Repair,
    deliver: Deliver,
    at_node: Callable[[], None],
    nodes: int | None,
    seconds: float,
) -> None:
    """Search the schedules that would beat the best one by more than the gap."""
    compiled, options = formulation.compiled, run.options
    if master_size(compiled) > MOST_NETWORK_ARCS:
        raise TooLargeError("the master would have too many columns")
    run.phase = "branch and check"
    cutoff = run.target()
    languages = [kind.description.partial for kind in compiled.kinds]
    with run.timed("master"):
        master = Master(
            compiled, languages, options.uses("span-rows"), cutoff, formulation.all_side_rows()
        )
        record_size(run, master.model)
        hand_out = (formulation.grouping, deliver) if compiled.groups else (None, None)
        referee = Referee(run, master, Checker(run, languages), pricer, repair, True, *hand_out)
        referee.cutoff = cutoff + gap_tolerance(cutoff) / 2

        def suggest() -> Floats | None:
            at_node()
            return referee.suggest()

        hooks = Hooks(referee.check, suggest, on_bound=run.raise_bound, stopped=run.stopped)
        seconds = min(seconds, run.remaining())
        settings = replace(
            settings_for(run), seconds=seconds, cutoff=cutoff, nodes=nodes, threads=1
        )
        outcome = engine_for(run).solve(master.model, settings, hooks)
    run.stats["nodes"] += outcome.nodes
    run.raise_bound(outcome.bound)
