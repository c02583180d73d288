"""The master on an engine, with every integer candidate judged in its lazy-constraint callback."""

from collections.abc import Callable
from dataclasses import replace

from ..cpcheck.checker import Checker
from ..mip.engine import Hooks
from ..mip.master import Master
from ..mip.running import engine_for, record_size, settings_for
from ..pricing.layout import Floats
from ..pricing.pricer import Pricer
from ..search.run import Run
from .referee import Referee, Repair


def branch_and_check(
    run: Run,
    pricer: Pricer,
    repair: Repair,
    at_node: Callable[[], None],
    nodes: int | None,
    seconds: float,
) -> None:
    """Search the schedules that would beat the best one by more than the gap."""
    compiled, options = run.compiled, run.options
    run.phase = "branch and check"
    cutoff = run.target()
    languages = [kind.description.partial for kind in compiled.kinds]
    with run.timed("master"):
        master = Master(compiled, languages, options.uses("span-rows"), cutoff)
        record_size(run, master.model)
        referee = Referee(run, master, Checker(run, languages), pricer, repair, shortcuts=True)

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
