"""The default method: cheap steps first, and each only if the gap is still open."""

from ..mip.cover_rows import trivial_bound
from ..rules.pricer import Pricer
from ..search.run import Run
from .scope import require_lazy_constraints, require_unlinked
from .team import Team


def solve_hybrid(run: Run) -> None:
    require_unlinked(run)
    require_lazy_constraints(run)
    run.phase = "local search"
    run.raise_bound(trivial_bound(run.compiled))
    pricer = Pricer(run.compiled, run.stopped)
    with Team(run, pricer) as team:
        team.open()
        if not run.stopped():
            _prove(run, pricer, team)


def _prove(run: Run, pricer: Pricer, team: Team) -> None:
    from .branch_and_check import branch_and_check
    from .proving import Prover

    uses, proof = run.options.uses, None
    if uses("column-generation"):
        prover = Prover(run, pricer, team.hints)
        team.alongside(prover.root())
        proof = prover.proof
        if uses("dives"):
            team.alongside(prover.dive())
        if uses("tree"):
            team.alongside(prover.branch())
    if not run.stopped():
        branch_and_check(run, pricer, team, proof, uses("tight-master"))
