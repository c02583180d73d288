"""Branch-and-price, for every kind of problem."""

from importlib import import_module

from ..mip.cover_rows import trivial_bound
from ..rules.pricer import Pricer
from ..search.run import Run
from .branch_and_check import branch_and_check
from .proving import Prover
from .team import Team


def solve_branch_price(run: Run) -> None:
    if run.compiled.linked:
        import_module("shiftloom.rostering.solve").solve_linked(run)
        return
    run.raise_bound(trivial_bound(run.compiled))
    pricer = Pricer(run.compiled, run.stopped)
    with Team(run, pricer) as team:
        prover = Prover(run, pricer, team.hints)
        team.alongside(prover.root())
        if run.options.uses("dives"):
            team.alongside(prover.dive())
        team.alongside(prover.branch())
        if not run.stopped():
            # The tree leaves the rare nodes whose sums are whole but whose shifts are not.
            branch_and_check(run, pricer, team, prover.proof, tight=True)
