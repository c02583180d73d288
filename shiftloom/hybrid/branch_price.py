"""Branch-and-price, for every kind of problem."""

from ..search.refusal import require_lazy_constraints
from ..search.run import Run
from .proving import Prover
from .team import Team


def solve_branch_price(run: Run) -> None:
    if run.compiled.linked:
        from ..rostering.solve import solve_linked

        solve_linked(run)
        return
    require_lazy_constraints("branch-price", run.options.engine)
    with Team(run, without=("local-search",)) as team:
        prover = Prover(run, team.pricer, team.hints)
        team.alongside(prover.root())
        team.alongside(prover.branch())
        # The tree leaves the rare nodes whose sums are whole but whose shifts are not.
        team.finish()
