"""Gurobi. It cannot be told how to branch, so a candidate is excluded through new binaries."""

from collections.abc import Callable
from functools import cache
from time import monotonic
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from ..pricing.layout import Floats, Ints
from .engine import Engine, Outcome, Relay, Settings
from .licence import NO_ANSWER, EngineError, answer_to
from .model import Cut, Model

_TRIAL_SIZE = 2_000
_NO_SOLUTION = (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF)


@cache
def has_full_licence() -> bool:
    """The licence inside the gurobipy wheel is told from a full one by its size limit.

    A refusal is raised, and so is not remembered.
    """
    try:
        with _environment() as env, gurobipy.Model(env=env) as model:
            model.addVars(_TRIAL_SIZE + 1)
            model.optimize()
    except gurobipy.GurobiError as error:
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise EngineError(_cause_of(error)) from None
        return False
    return True


class Gurobi(Engine):
    """Each solve takes a licence, and waits for it at most `patience()` seconds."""

    name = "gurobi"

    def __init__(self, patience: Callable[[], float] = lambda: np.inf) -> None:
        self._patience = patience

    def _solve(self, model: Model, settings: Settings, relay: Relay) -> Outcome:
        try:
            env = answer_to(_environment, self._patience(), relay.stopped, _release)
            if env is None and relay.stopped():
                return Outcome("stopped", None, -np.inf, 0)
            if env is None:
                raise EngineError(NO_ANSWER)
            with env, gurobipy.Model(env=env) as gurobi:
                return _Search(gurobi, model, relay).run(settings)
        except gurobipy.GurobiError as error:
            cause = _cause_of(error)
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                cause = (
                    f"this Gurobi licence stops at {_TRIAL_SIZE:,} variables or rows, and the "
                    f"model has {model.columns:,} variables and {model.rows:,} rows before cuts"
                )
            raise EngineError(cause) from None


def _environment() -> Any:
    return gurobipy.Env(params={"OutputFlag": 0})


def _release(env: Any) -> None:
    env.dispose()


def _cause_of(error: Any) -> str:
    """Gurobi's message may be empty, or run over several lines."""
    message = " ".join(error.message.split()).rstrip(".")
    return f"Gurobi failed with error {error.errno}: {message}".removesuffix(": ")


class _Search:
    def __init__(self, gurobi: Any, model: Model, relay: Relay) -> None:
        self._gurobi, self._model, self._relay = gurobi, model, relay
        kinds = np.where(model.integer, GRB.INTEGER, GRB.CONTINUOUS)
        x = gurobi.addMVar(model.columns, model.lower, model.upper, model.cost, kinds)
        self._variables = x.tolist()
        equal = model.row_lower == model.row_upper
        for rows, sense, side in (
            (equal, "=", model.row_lower),
            (~equal & np.isfinite(model.row_lower), ">", model.row_lower),
            (~equal & np.isfinite(model.row_upper), "<", model.row_upper),
        ):
            if rows.any():
                gurobi.addMConstr(model.matrix[rows], x, sense, side[rows])
        gurobi.ObjCon = model.offset
        x.BranchPriority = model.priority
        self._cuts: dict[int, Cut] = {}
        self._exclusions: list[tuple[Ints, Floats]] = []  # waiting for a restart
        self._thresholds: dict[tuple[object, int], Any] = {}
        self._accepted: Floats | None = None

    def run(self, settings: Settings) -> Outcome:
        gurobi, relay, deadline = self._gurobi, self._relay, monotonic() + settings.seconds
        params = gurobi.Params
        params.MIPGap, params.Threads, params.Seed = settings.gap, settings.threads, settings.seed
        params.Cutoff = settings.cutoff
        if relay.hooks.check is not None:
            params.LazyConstraints, params.DualReductions = 1, 0
        bound, nodes, start = -np.inf, 0, settings.start
        while True:
            params.TimeLimit = max(deadline - monotonic(), 0.0)
            params.NodeLimit = np.inf if settings.nodes is None else max(settings.nodes - nodes, 0)
            if start is not None:
                gurobi.setAttr("Start", self._variables, start.tolist())
            gurobi.optimize(self._callback)
            # A candidate let through for a restart only weakens this bound.
            bound = max(bound, self._bound())
            nodes += int(gurobi.NodeCount) if gurobi.IsMIP else 0
            if not self._exclusions or relay.stopped() or monotonic() >= deadline:
                break
            self._prepare_restart()
            start = self._accepted
        x = self._accepted
        if relay.hooks.check is None and gurobi.SolCount:
            x = relay.rounded(np.array(gurobi.getAttr("X", self._variables)))
        finished = not self._exclusions and gurobi.Status in (GRB.OPTIMAL, *_NO_SOLUTION)
        return Outcome("finished" if finished else "stopped", x, bound, nodes)

    def _bound(self) -> float:
        gurobi = self._gurobi
        if gurobi.Status in _NO_SOLUTION:
            return np.inf
        if not gurobi.IsMIP:
            return float(gurobi.ObjVal) if gurobi.Status == GRB.OPTIMAL else -np.inf
        bound = float(getattr(gurobi, "ObjBound", -np.inf))
        return bound if abs(bound) < GRB.INFINITY else -np.inf

    def _callback(self, gurobi: Any, where: int) -> None:
        relay = self._relay
        if where == GRB.Callback.MIPSOL:
            self._judge(np.array(gurobi.cbGetSolution(self._variables)))
        elif where == GRB.Callback.MIP:
            if (bound := gurobi.cbGet(GRB.Callback.MIP_OBJBND)) < GRB.INFINITY:
                relay.bounded(bound)
        elif where == GRB.Callback.MIPNODE and (x := relay.call(relay.hooks.suggest)) is not None:
            gurobi.cbSetSolution(self._variables, x.tolist())
        if self._exclusions or relay.stopped():
            gurobi.terminate()

    def _judge(self, x: Floats) -> None:
        relay = self._relay
        if relay.hooks.check is not None:
            verdict = relay.check(x)
            for cut in verdict.cuts:
                self._cuts[id(cut)] = cut
                self._gurobi.cbLazy(self._sum(cut.columns, cut.weights) <= cut.most)
            if verdict.excluded is not None and not verdict.cuts:
                self._exclusions.append((verdict.excluded, np.rint(x[verdict.excluded])))
            if not verdict.accepted:
                return
        objective = self._model.objective
        if self._accepted is None or objective(x) < objective(self._accepted):
            self._accepted = relay.rounded(x)
            relay.found(x)

    def _sum(self, columns: Ints, weights: Floats) -> Any:
        return gurobipy.LinExpr(weights.tolist(), [self._variables[c] for c in columns.tolist()])

    def _prepare_restart(self) -> None:
        self._gurobi.reset()
        for cut in self._cuts.values():
            self._gurobi.addLConstr(self._sum(cut.columns, cut.weights) <= cut.most)
        for columns, values in self._exclusions:
            self._exclude(columns, values)
        self._cuts, self._exclusions = {}, []

    def _exclude(self, columns: Ints, values: Floats) -> None:
        """A point differs from `values` just when some column is lower or their sum is higher."""
        lower = self._model.lower[columns]
        falls = [
            self._threshold(column, int(value))
            for column, value, least in zip(columns.tolist(), values, lower, strict=True)
            if value > least
        ]
        slack = values.sum() + 1 - lower.sum()
        total = self._sum(columns, np.ones(len(columns)))
        self._gurobi.addLConstr(total + slack * gurobipy.quicksum(falls) >= values.sum() + 1)

    def _threshold(self, column: int, value: int) -> Any:
        """A binary that can be 1 only where the column is below the value."""
        if (column, value) not in self._thresholds:
            binary = self._thresholds[column, value] = self._gurobi.addVar(vtype=GRB.BINARY)
            most = float(self._model.upper[column])
            self._gurobi.addLConstr(self._variables[column] + (most - value + 1) * binary <= most)
        return self._thresholds[column, value]
