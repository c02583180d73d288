"""A problem with few legal shifts goes to HiGHS as set covering, once the search has had a go.

Its presolve and cuts close at once gaps that branching on sums hardly moves.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from ..mip.covering import covering_model
from ..mip.engine import Hooks
from ..mip.engines import engine_named
from ..mip.running import settings_for
from ..model.errors import TooLargeError
from ..presolve.counting import count_derivations
from ..pricing.layout import Floats
from ..rules.compiled import Compiled
from ..rules.description import Description
from ..rules.graph import ShiftGraph
from ..search.run import Run

HEAD_START = 100_000  # of the search, in rough microseconds
_EFFORT_PER_NONZERO = 40.0
_MOST_SHIFTS = 10_000
_MOST_DERIVATIONS = 300_000  # a shift may have several, and counters may rule it out


class Listing:
    def __init__(self, run: Run, stopped: Callable[[], bool]) -> None:
        self._run, self._stopped = run, stopped

    @cached_property
    def effort(self) -> float:
        """About what HiGHS needs before it branches; infinite where the shifts are too many."""
        compiled = self._run.compiled
        if compiled.groups or compiled.tasks.count or not self._run.options.uses("listing"):
            return math.inf
        try:
            # The priced graphs are at hand, so they go first.
            _derivations(compiled, lambda own: own.priced.graph, 10 * _MOST_DERIVATIONS)
            shifts = _derivations(compiled, lambda own: own.tight.graph, _MOST_DERIVATIONS)
        except TooLargeError:
            return math.inf
        longest = max(kind.description.lengths[1] for kind in compiled.kinds)
        return _EFFORT_PER_NONZERO * min(shifts, _MOST_SHIFTS) * longest

    def solve(self, nodes: int | None = None) -> None:
        if not self._stopped() and self.effort < math.inf:
            try:
                with self._run.timed("listing"):
                    self._solve(nodes)
            except TooLargeError:
                self.effort = math.inf

    def _solve(self, nodes: int | None) -> None:
        run = self._run
        ceiling = run.cost
        model, shifts = covering_model(run.compiled, self._poll, _require_few_shifts, ceiling)

        def offer(x: Floats) -> None:
            run.offer(shifts(x), "listing")

        def raise_bound(bound: float) -> None:
            run.raise_bound(min(bound, ceiling))

        hooks = Hooks(on_solution=offer, on_bound=raise_bound, stopped=self._stopped)
        settings = replace(settings_for(run), nodes=nodes, threads=1)
        outcome = engine_named("highs").solve(model, settings, hooks)
        if outcome.x is not None:
            offer(outcome.x)
        raise_bound(outcome.bound)

    def _poll(self) -> None:
        if self._stopped():
            raise TooLargeError("the search has ended")


def _derivations(compiled: Compiled, graph: Callable[[Description], ShiftGraph], most: int) -> int:
    total = 0
    for kind in compiled.kinds:
        if (total := total + count_derivations(graph(kind.description), kind.cell_cost)) > most:
            raise TooLargeError("there are too many shifts to list")
    return total


def _require_few_shifts(columns: int, _nonzeros: int) -> None:
    if columns > _MOST_SHIFTS:
        raise TooLargeError("there are too many shifts to list")
