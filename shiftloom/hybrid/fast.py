"""The default method: cheap steps first, and each only if the gap is still open."""

import math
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
    prover = Prover(run, team.pricer, team.hints)
    if run.options.uses("column-generation"):
        team.alongside(prover.root())
        if run.options.uses("tree"):
            _take_turns(run, team, prover)
    team.finish()


def _take_turns(run: Run, team: Team, prover: Prover) -> None:
    """The tree and the master take ever longer turns. Each closes gaps that stall the other:
    the tree has the stronger LP, and the engine has cutting planes and learns from conflicts."""
    has_master = run.options.uses("master-turns")
    for turn in count():
        effort, begun = _FIRST_TURN * 2**turn, run.elapsed()
        team.alongside(prover.branch(effort))
        if run.stopped() or prover.exhausted:
            return
        # Nodes can be far dearer than estimated, but one thread must not go by the clock.
        seconds = run.elapsed() - begun if run.options.threads > 1 else math.inf
        try:
            if has_master and _AT_THE_ROOT * (square := _master_size(run) ** 2) < effort:
                team.branch_and_check(int(effort / (_PER_NODE * square)), seconds)
        except UnsupportedError:  # too large for the limits or the licence; the tree goes on
            has_master = False


def _master_size(run: Run) -> int:
    """About how many columns the master has."""
    compiled = run.compiled
    arcs = sum(kind.description.partial.graph.size for kind in compiled.kinds)
    return int(arcs * compiled.width * (compiled.cover.most > 0).mean() / 3) + 1
