"""SCIP, with the lazy constraint as a constraint handler."""

from collections.abc import Sequence
from time import monotonic
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_HEURTIMING, SCIP_RESULT, SCIP_STAGE
from pyscipopt.scip import Expr, ExprCons, Term

from ..pricing.layout import Floats, Ints
from .engine import Engine, Outcome, Relay, Settings
from .model import Cut, Model

_LAST = -9_000_000  # a priority below every built-in handler's, so that they reject first
_AT_A_NODE = SCIP_EVENTTYPE.NODEFOCUSED | SCIP_EVENTTYPE.LPEVENT
_FINISHED = ("optimal", "gaplimit", "infeasible", "inforunbd")


class Scip(Engine):
    name = "scip"

    def _solve(self, model: Model, settings: Settings, relay: Relay) -> Outcome:
        deadline = monotonic() + settings.seconds
        scip = pyscipopt.Model()
        try:
            search = _Search(scip, model, relay)
            if not search.load(deadline):
                return Outcome("stopped", None, -np.inf, 0)
            search.configure(settings, deadline - monotonic())
            scip.optimizeNogil()
            return search.outcome()
        finally:
            # Plugins and the model refer to each other, so the collector would free them late.
            scip.free()


class _Search:
    def __init__(self, scip: Any, model: Model, relay: Relay) -> None:
        self.scip, self.model, self.relay = scip, model, relay
        self.variables: list[Any] = []
        self._terms: list[Any] = []

    def load(self, deadline: float) -> bool:
        """False if time ran out first."""
        scip, model = self.scip, self.model
        scip.hideOutput()
        columns = zip(
            *(a.tolist() for a in (model.cost, model.lower, model.upper, model.integer)),
            strict=True,
        )
        for place, (cost, lower, upper, integer) in enumerate(columns):
            if not place % 4096 and (monotonic() > deadline or self.relay.stopped()):
                return False
            lower, upper = max(lower, -scip.infinity()), min(upper, scip.infinity())
            self.variables.append(scip.addVar("", "I" if integer else "C", lower, upper, cost))
        self._terms = [Term(variable) for variable in self.variables]
        for column in np.flatnonzero(model.priority).tolist():
            scip.chgVarBranchPriority(self.variables[column], int(model.priority[column]))
        scip.addObjoffset(model.offset)
        matrix = model.matrix
        for row in range(model.rows):
            if not row % 1024 and (monotonic() > deadline or self.relay.stopped()):
                return False
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            self.add_row(
                matrix.indices[span], matrix.data[span], model.row_lower[row], model.row_upper[row]
            )
        return True

    def add_row(self, columns: Ints, weights: Floats, lower: float, upper: float) -> None:
        terms = Expr(
            dict(zip([self._terms[c] for c in columns.tolist()], weights.tolist(), strict=True))
        )
        infinity = self.scip.infinity()
        self.scip.addCons(
            ExprCons(terms, max(float(lower), -infinity), min(float(upper), infinity))
        )

    def configure(self, settings: Settings, seconds: float) -> None:
        scip, hooks = self.scip, self.relay.hooks
        scip.setParams(
            {
                "limits/time": min(max(seconds, 0.0), 1e20),
                "limits/gap": settings.gap,
                "limits/totalnodes": -1 if settings.nodes is None else settings.nodes,
                "randomization/randomseedshift": settings.seed,
                "misc/catchctrlc": False,
            }
        )
        if settings.cutoff < np.inf:
            scip.setObjlimit(settings.cutoff)
        scip.includeEventhdlr(_Watcher(self), "watcher", "reports progress and stops the search")
        if hooks.check is not None:
            # Each of these reasons from the rows alone, which do not tell the whole story.
            scip.setParams(
                {
                    "misc/allowstrongdualreds": False,
                    "misc/allowweakdualreds": False,
                    "misc/usesymmetry": 0,
                    "presolving/donotmultaggr": True,
                    "constraints/components/maxprerounds": 0,
                    "constraints/components/propfreq": -1,
                }
            )
            handler = _LazyConstraint(self)
            scip.includeConshdlr(
                handler, "lazy", "asks the hooks", enfopriority=_LAST, chckpriority=_LAST,
                propfreq=-1 if hooks.pruner is None else 1,
            )  # fmt: skip
            scip.addPyCons(scip.createCons(handler, "lazy"))
        if hooks.suggest is not None:
            timing = SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.AFTERLPNODE
            scip.includeHeur(
                _Suggester(self), "suggester", "hands in solutions", "S", timingmask=timing
            )
        if settings.start is not None:
            scip.addSol(self.solution(scip.createSol(), settings.start))

    def values(self, solution: Any) -> Floats:
        value = self.scip.getSolVal
        return np.array([value(solution, variable) for variable in self.variables])

    def solution(self, blank: Any, x: Floats) -> Any:
        for column in np.flatnonzero(x).tolist():
            self.scip.setSolVal(blank, self.variables[column], x[column])
        return blank

    def poll(self) -> None:
        if self.relay.stopped():
            self.scip.interruptSolve()

    def outcome(self) -> Outcome:
        scip = self.scip
        x = self.relay.rounded(self.values(scip.getBestSol())) if scip.getNSols() else None
        bound = scip.getDualbound()
        bound = np.inf * bound if scip.isInfinity(abs(bound)) else bound
        status = scip.getStatus()
        bound = np.inf if status in ("infeasible", "inforunbd") else bound
        return Outcome(
            "finished" if status in _FINISHED else "stopped", x, bound, scip.getNTotalNodes()
        )


class _Watcher(pyscipopt.Eventhdlr):
    def __init__(self, search: _Search) -> None:
        self._search = search

    def eventinit(self) -> None:
        for event in ("BESTSOLFOUND", "NODEFOCUSED", "LPEVENT", "PRESOLVEROUND", "ROWADDEDLP"):
            self.model.catchEvent(getattr(SCIP_EVENTTYPE, event), self)

    def eventexec(self, event: Any) -> None:
        search, kind, scip = self._search, event.getType(), self.model
        solving = scip.getStage() == SCIP_STAGE.SOLVING
        if kind == SCIP_EVENTTYPE.BESTSOLFOUND:
            if search.relay.hooks.on_solution is not None:
                search.relay.found(search.values(scip.getBestSol()))
        # The bound is read only while a node is in hand. As SCIP clears its tree, for a restart
        # or at the end, it reports the best solution's cost as the bound.
        elif (
            solving and kind & _AT_A_NODE and not scip.isInfinity(abs(bound := scip.getDualbound()))
        ):
            search.relay.bounded(bound)
        if solving or scip.getStage() == SCIP_STAGE.PRESOLVING:
            search.poll()


class _Suggester(pyscipopt.Heur):
    def __init__(self, search: _Search) -> None:
        self._search = search

    def heurexec(self, _timing: int, _infeasible: bool) -> dict[str, int]:
        search = self._search
        x = search.relay.call(search.relay.hooks.suggest)
        taken = x is not None and self.model.trySol(
            search.solution(self.model.createOrigSol(self), x), printreason=False
        )
        return {"result": SCIP_RESULT.FOUNDSOL if taken else SCIP_RESULT.DIDNOTFIND}


class _LazyConstraint(pyscipopt.Conshdlr):
    def __init__(self, search: _Search) -> None:
        self._search = search
        self._waiting: list[Cut] = []  # found while checking, when SCIP takes no rows

    def conslock(self, _constraint: Any, kind: int, positive: int, negative: int) -> None:
        for variable in self._search.variables:
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)

    def conscheck(self, _constraints: Any, solution: Any, *_flags: bool) -> dict[str, int]:
        search = self._search
        x = search.values(solution)
        if not search.model.holds(x):
            return {"result": SCIP_RESULT.INFEASIBLE}
        verdict = search.relay.check(x)
        self._waiting += verdict.cuts
        return {"result": SCIP_RESULT.FEASIBLE if verdict.accepted else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *_context: Any) -> dict[str, int]:
        return {"result": self._enforce()}

    def consenfops(self, *_context: Any) -> dict[str, int]:
        return {"result": self._enforce()}

    def consprop(self, *_context: Any) -> dict[str, int]:
        relay, scip = self._search.relay, self.model
        pruner = relay.hooks.pruner
        at_node = scip.getStage() == SCIP_STAGE.SOLVING and not scip.inProbing()
        if pruner is None or not at_node or not relay.call(pruner.due):
            return {"result": SCIP_RESULT.DIDNOTRUN}
        pruned = relay.call(pruner.prune, *self._local_bounds(pruner.watched))
        return {"result": SCIP_RESULT.CUTOFF if pruned else SCIP_RESULT.DIDNOTFIND}

    def _enforce(self) -> int:
        search = self._search
        x = search.values(None)
        if not search.model.holds(x):
            return SCIP_RESULT.INFEASIBLE
        verdict = search.relay.check(x)
        search.poll()
        if verdict.accepted:
            return SCIP_RESULT.FEASIBLE
        if verdict.cuts:
            self._add([*verdict.cuts, *self._waiting])
            return SCIP_RESULT.CONSADDED
        if verdict.excluded is not None:
            return self._exclude(verdict.excluded, x)
        return SCIP_RESULT.INFEASIBLE

    def _add(self, cuts: Sequence[Cut]) -> None:
        for cut in {id(cut): cut for cut in cuts}.values():
            self._search.add_row(cut.columns, cut.weights, -np.inf, cut.most)
        self._waiting = []

    def _exclude(self, columns: Ints, x: Floats) -> int:
        """Branch until the columns are all fixed at the candidate's values, and drop that node."""
        lower, upper = self._local_bounds(columns)
        free = columns[upper - lower > 0.5]
        if not len(free):
            return SCIP_RESULT.CUTOFF
        # Fixing the columns in use tends to fix the others by propagation.
        column = max(free.tolist(), key=lambda c: (self._search.model.priority[c], x[c] > 0.5))
        variable = self.model.getTransformedVar(self._search.variables[column])
        self.model.branchVarVal(variable, round(x[column]))
        return SCIP_RESULT.BRANCHED

    def _local_bounds(self, columns: Ints) -> tuple[Floats, Floats]:
        variables = [
            self.model.getTransformedVar(self._search.variables[c]) for c in columns.tolist()
        ]
        return (
            np.array([variable.getLbLocal() for variable in variables]),
            np.array([variable.getUbLocal() for variable in variables]),
        )
