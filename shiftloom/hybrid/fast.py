"""The default method: cheap steps first, and each only if the gap is still open."""

from contextlib import suppress
from itertools import count

from ..model.errors import UnsupportedError
from ..search.refusal import refusing, require_lazy_constraints
from ..search.run import Run
from .proving import Prover
from .team import Team

_FIRST_TURN = 1_500_000  # in rough microseconds
# An engine's effort grows about as the square of the model's size. These are its factors.
_AT_THE_ROOT, _PER_NODE = 3, 1 / 800


def solve_hybrid(run: Run) -> None:
    require_lazy_constraints("hybrid", run.options.engine)
    with refusing("hybrid", run.compiled), Team(run) as team:
        team.open()
        if not run.stopped():
            _prove(run, team)


def _prove(run: Run, team: Team) -> None:
    """The tree and a small master take ever longer turns. Each closes gaps that stall the other:
    the tree has the stronger LP, and the engine has cutting planes and learns from conflicts."""
    uses, prover = run.options.uses, Prover(run, team.pricer, team.hints)
    if uses("column-generation"):
        team.alongside(prover.root())
    for turn in count() if uses("column-generation") and uses("tree") else ():
        effort = _FIRST_TURN * 2**turn
        team.alongside(prover.branch(effort))
        if run.stopped():
            return
        square = _master_size(run, tight=False) ** 2
        if prover.exhausted:
            # Only the tight master is left, so a turn that costs less than its root is worth it.
            effort = _master_size(run, tight=True) ** 2 // 10
        if uses("master") and _AT_THE_ROOT * square < effort:
            with suppress(UnsupportedError):  # the tree can go on without it
                team.branch_and_check(prover.proof, False, int(effort / (_PER_NODE * square)))
        if prover.exhausted:
            break
    team.finish(prover.proof, uses("tight-master"))


def _master_size(run: Run, tight: bool) -> int:
    """About how many columns a master has."""
    compiled = run.compiled
    descriptions = [kind.description for kind in compiled.kinds]
    arcs = sum((one.tight if tight else one.partial).graph.size for one in descriptions)
    return int(arcs * compiled.width * (compiled.cover.most > 0).mean() / 3) + 1
