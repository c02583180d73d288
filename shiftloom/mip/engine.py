"""The contract that every MIP engine meets."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, TypeVar

import numpy as np

from ..model.errors import UnsupportedError
from ..pricing.layout import Floats, Ints
from .model import Cut, Model

_Value = TypeVar("_Value")


class Verdict(NamedTuple):
    """What becomes of an integer candidate. The default accepts it.

    `cuts` hold for every wanted solution, and one at least is broken by the candidate.
    `excluded` names bounded integer columns that no wanted solution sets as the candidate does.
    `undecided` ends the search, with nothing cut off and nothing accepted.
    """

    cuts: Sequence[Cut] = ()
    excluded: Ints | None = None
    undecided: bool = False

    @property
    def accepted(self) -> bool:
        return not self.cuts and self.excluded is None and not self.undecided


@dataclass(frozen=True)
class Settings:
    """Only solutions below `cutoff` are wanted. `start` is a solution to begin from."""

    seconds: float = np.inf
    gap: float = 0.0
    threads: int = 1
    seed: int = 0
    nodes: int | None = None
    cutoff: float = np.inf
    start: Floats | None = None


class Pruner(Protocol):
    """Says whether a node holds no wanted solution, from its bounds on the watched columns."""

    watched: Ints

    def due(self) -> bool: ...
    def prune(self, lower: Floats, upper: Floats, /) -> bool: ...


@dataclass(frozen=True)
class Hooks:
    """Calls out of a running search. An exception in one ends it, and is raised from `solve`."""

    check: Callable[[Floats], Verdict] | None = None  # the lazy constraint
    suggest: Callable[[], Floats | None] | None = None  # a solution to hand in; needs `check`
    pruner: Pruner | None = None  # needs `check`; engines that cannot drop a node ignore it
    on_solution: Callable[[Floats], None] | None = None
    on_bound: Callable[[float], None] | None = None
    stopped: Callable[[], bool] | None = None


class Outcome(NamedTuple):
    """No wanted solution lies below `bound`, which is at most the cutoff.

    `finished` means that the gap is closed; with no solution, that none lies below the cutoff.
    """

    status: Literal["finished", "stopped"]
    x: Floats | None
    bound: float
    nodes: int


class Engine(ABC):
    name: ClassVar[str]
    has_lazy_constraints: ClassVar[bool] = True

    def solve(self, model: Model, settings: Settings, hooks: Hooks | None = None) -> Outcome:
        hooks = hooks or Hooks()
        if hooks.check is not None and not self.has_lazy_constraints:
            raise UnsupportedError(f"{self.name} has no lazy constraints; use scip or gurobi")
        if not model.columns:
            return _without_columns(model, settings)
        relay = Relay(model, settings, hooks)
        if settings.seconds <= 0 or relay.stopped():
            outcome = Outcome("stopped", None, -np.inf, 0)
        else:
            outcome = self._solve(model, settings, relay)
        if relay.error is not None:
            raise relay.error
        status = "stopped" if relay.ceiling < settings.cutoff else outcome.status
        x = outcome.x
        if x is not None and model.objective(x) > settings.cutoff:
            x = None
        return Outcome(status, x, min(outcome.bound, relay.ceiling), outcome.nodes)

    @abstractmethod
    def _solve(self, model: Model, settings: Settings, relay: "Relay") -> Outcome: ...


class Relay:
    """Stands between an engine and the hooks, so that all engines treat them alike.

    Exceptions do not pass through native callbacks, so the first is kept and the search stopped.
    """

    def __init__(self, model: Model, settings: Settings, hooks: Hooks) -> None:
        self.model, self.hooks = model, hooks
        self.error: BaseException | None = None
        # An undecided candidate may be a solution, so no bound may pass it.
        self.ceiling = settings.cutoff
        self._halted, self._bound = False, -np.inf

    def call(self, hook: Callable[..., _Value] | None, *args: Any) -> _Value | None:
        if hook is None or self.error is not None:
            return None
        try:
            return hook(*args)
        except BaseException as error:
            self.error = error
            return None

    def stopped(self) -> bool:
        return self._halted or bool(self.call(self.hooks.stopped)) or self.error is not None

    def check(self, x: Floats) -> Verdict:
        verdict = None if self._halted else self.call(self.hooks.check, self.rounded(x))
        if verdict is None or verdict.undecided:
            self._halted, self.ceiling = True, min(self.ceiling, self.model.objective(x))
            return Verdict(undecided=True)
        return verdict

    def found(self, x: Floats) -> None:
        self.call(self.hooks.on_solution, self.rounded(x))

    def bounded(self, bound: float) -> None:
        if (bound := min(bound, self.ceiling)) > max(self._bound, -1e19):
            self._bound = bound
            self.call(self.hooks.on_bound, bound)

    def rounded(self, x: Floats) -> Floats:
        return np.where(self.model.integer, np.rint(x), x) + 0.0


def _without_columns(model: Model, settings: Settings) -> Outcome:
    x = np.zeros(0)
    if model.holds(x) and model.offset <= settings.cutoff:
        return Outcome("finished", x, model.offset, 0)
    return Outcome("finished", None, settings.cutoff, 0)
