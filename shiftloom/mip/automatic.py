"""The engine `auto`: Gurobi for as long as it has a full licence, and otherwise SCIP."""

from dataclasses import replace
from time import monotonic

from ..search.run import Run
from .engine import Engine, Outcome, Relay, Settings
from .engines import engine_named
from .licence import NO_ANSWER, EngineError, answer_to, server_is_silent
from .model import Model

# The wait for a licence must leave SCIP most of the time.
_MOST_SECONDS = 5.0
_SHARE_OF_TIME_LEFT = 0.25


class Automatic(Engine):
    """`run.engine` holds the choice, so a run that has gone to SCIP stays there."""

    name = "auto"

    def __init__(self, run: Run) -> None:
        self._run = run
        if run.engine not in ("gurobi", "scip"):
            try:
                run.engine = "gurobi" if self._has_full_gurobi() else "scip"
            except EngineError as error:
                self._fall_back(error)

    def _solve(self, model: Model, settings: Settings, relay: Relay) -> Outcome:
        started = monotonic()
        if self._run.engine == "gurobi":
            try:
                return engine_named("gurobi", self._patience)._solve(model, settings, relay)
            except EngineError as error:
                self._fall_back(error)
        left = settings.seconds - (monotonic() - started)
        return engine_named("scip")._solve(model, replace(settings, seconds=left), relay)

    def _has_full_gurobi(self) -> bool:
        try:
            from .gurobi import has_full_licence
        except ImportError:
            return False
        if server_is_silent():
            raise EngineError(NO_ANSWER)
        if (is_full := answer_to(has_full_licence, self._patience(), self._run.stopped)) is None:
            raise EngineError(NO_ANSWER)
        return is_full

    def _patience(self) -> float:
        return min(_MOST_SECONDS, _SHARE_OF_TIME_LEFT * self._run.remaining())

    def _fall_back(self, error: EngineError) -> None:
        self._run.engine = "scip"
        self._run.notes.append(f"SCIP took Gurobi's place, since {error.cause}.")
