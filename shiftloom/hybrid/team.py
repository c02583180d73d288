"""Shares the threads between the search for schedules and the proof."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Self

from ..heuristics.exchange import exchange
from ..heuristics.hints import Hints
from ..heuristics.searcher import Searcher
from ..mip.cover_rows import trivial_bound
from ..model.errors import TooLargeError
from ..presolve.cost_range import cost_step, dearest_schedule
from ..pricing.pricer import Pricer
from ..rules.compiled import Row
from ..search.run import WORKER_NAME, Run
from .first_run import compile_side_by_side
from .proving import Steps


class Team:
    """The calling thread proves, and every other searches.

    A single thread takes turns. Turns are measured in work done, never in time, so that a seed
    gives one result.
    """

    def __init__(self, run: Run, without: Sequence[str] = ()) -> None:
        compiled = run.compiled
        run.options = options = replace(run.options, disable=(*run.options.disable, *without))
        run.phase = "compiling the rules"
        run.raise_bound(trivial_bound(compiled))
        self._run, self.pricer, self.hints = run, Pricer(compiled, run.stopped), Hints()
        run.cost_step, run.dearest = cost_step(compiled), dearest_schedule(compiled)
        searches = options.uses("local-search") or options.uses("dives")
        if options.threads > 1 and options.uses("local-search"):
            compile_side_by_side(self.pricer)
        self._own = Searcher(run, self.pricer.twin(), self.hints, 0) if searches else None
        self._done, self._errors = False, list[BaseException]()
        self._skips = self._rest = 0
        self._others = [
            threading.Thread(target=self._search, args=(seed,), name=WORKER_NAME, daemon=True)
            for seed in range(1, options.threads if searches else 1)
        ]

    def __enter__(self) -> Self:
        for thread in self._others:
            thread.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._done = True
        for thread in self._others:
            thread.join()
        if self._errors and kind is None:
            raise self._errors[0]

    def open(self) -> None:
        """A first schedule, whose cost narrows the LP. Often it needs no LP at all."""
        self._run.phase = "local search"
        self._search_here(self._own.opening if self._own else 0)

    def alongside(self, proof: Steps) -> None:
        """Follow a proof to its end, doing what the other threads leave of the matching search."""
        owed = 0.0
        while not self._run.stopped() and (step := next(proof, None)) is not None:
            spent, wanted = step
            owed += max(wanted - spent * len(self._others), 0.0) / (1 + len(self._others))
            owed -= self._search_here(owed)

    def branch_and_check(self, nodes: int | None = None, seconds: float = math.inf) -> None:
        if not self._run.stopped():
            from .branch_and_check import branch_and_check

            branch_and_check(self._run, self.pricer, self._repair, self._at_node, nodes, seconds)

    def finish(self) -> None:
        """Settle what is left with the master. If it is too large to build, go on searching."""
        with suppress(TooLargeError):
            self.branch_and_check()
            return
        self._run.notes.append("The master is too large to build, so the bound rose no further.")
        self._search_here(math.inf)

    def _at_node(self) -> None:
        if not self._others:
            self._search_here(1)

    def _repair(self, rows: Sequence[Row]) -> list[Row] | None:
        """After each repair that does not beat the best schedule, twice as many are skipped."""
        run, self._skips = self._run, self._skips - 1
        if self._skips >= 0:
            return None
        repaired = exchange(run.compiled, rows, self.pricer.best_shift, run.stopped)
        in_vain = run.rows is not None and (not repaired or run.compiled.cost(repaired) >= run.cost)
        self._skips = self._rest = 2 * self._rest + 1 if in_vain else 0
        return repaired

    def _search_here(self, effort: float) -> float:
        """Returns the effort spent, which may be somewhat more."""
        if (own := self._own) is None:
            return effort
        before = own.effort
        with self._run.timed("search"):
            while own.effort < before + effort and not self._run.stopped():
                own.work()
        return own.effort - before

    def _search(self, seed: int) -> None:
        try:
            searcher = Searcher(self._run, self.pricer.twin(), self.hints, seed)
            while not self._done and not self._run.stopped():
                searcher.work()
        except BaseException as error:
            self._errors.append(error)
            self._run.stop()
