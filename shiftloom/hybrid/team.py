"""Shares the threads between the search for schedules and the proof."""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Self

from ..formulation.draft import Draft
from ..formulation.grouping import Grouping
from ..formulation.rows import Formulation
from ..heuristics.hints import Hints
from ..heuristics.incumbent import Incumbent
from ..heuristics.searcher import Searcher
from ..heuristics.workshop import Shared, Workshop
from ..mip.cover_rows import trivial_bound
from ..model.errors import TooLargeError
from ..presolve.cost_range import cost_step, dearest_schedule
from ..pricing.pricer import Pricer
from ..rules.compiled import Column
from ..search.run import WORKER_NAME, Run
from .first_run import compile_side_by_side
from .proving import Prover, Steps


class Team:
    """The calling thread proves, and every other searches.

    A single thread takes turns. Turns are measured in work done, never in time, so that a seed
    gives one result.

    The proof works on `formulation`. Groups whose shifts it could not hand out are `failed`.
    """

    def __init__(self, run: Run, without: Sequence[str] = ()) -> None:
        compiled = run.compiled
        run.options = options = replace(run.options, disable=(*run.options.disable, *without))
        run.phase = "compiling the rules"
        run.raise_bound(trivial_bound(compiled))
        self._run, pricer = run, Pricer(compiled, run.stopped)
        run.cost_step, run.dearest = cost_step(compiled), dearest_schedule(compiled)
        big_m, coarsest = options.precedence == "big-m", Grouping(compiled)
        people = groups = Formulation(Grouping.of_singles(compiled), pricer.layout, big_m)
        if options.uses("groups") and not coarsest.is_exact:
            groups = Formulation(coarsest, pricer.layout, big_m)
        self.formulation, self.failed = groups, set[int]()
        self._shared = Shared(run, Hints(), Incumbent(run, Draft(people)), pricer, people, groups)
        searches = options.uses("local-search") or options.uses("dives")
        self._own = Searcher(self._shared, 0) if searches else None
        if options.threads > 1 and options.uses("local-search"):
            compile_side_by_side(self._shared)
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
        self._shared.incumbent.publish()

    def prover(self) -> Prover:
        """One on finer groups, if some have failed."""
        if self.failed:
            self._run.stats["refinements"] += 1
            finer, people = self.formulation.grouping.refined(self.failed), self._shared.people
            self.formulation = (
                people if finer.is_exact else Formulation(finer, people.layout, people.big_m)
            )
            self.failed = set()
        return Prover(
            self._shared, self.formulation, self.deliver, bool(self._own and self._own.is_large)
        )

    def deliver(self, aggregate: Sequence[Column], objective: float, source: str = "tree") -> bool:
        """Hand out an integer solution of the formulation. Returns whether that worked."""
        shop = self._workshop
        outcome = shop.hand_out(self.formulation.grouping, aggregate, objective)
        self._follow(shop.settle(outcome, objective))
        if not shop.draft.breaches:
            self._run.offer(shop.draft.columns(), source if outcome.verdict == "yes" else "repair")
        self.failed.update(outcome.failed)
        return outcome.verdict == "yes"

    def open(self) -> None:
        """A first schedule, whose cost narrows the LP. Often it needs no LP at all."""
        self._run.phase = "local search"
        self._search_here(self._own.opening if self._own else 0)

    def alongside(self, proof: Steps) -> None:
        """Follow a proof to its end, doing what the other threads leave of the matching search."""
        owed = 0.0
        while not (self._run.stopped() or self.failed) and (step := next(proof, None)) is not None:
            spent, wanted = step
            self._run.effort += spent
            owed += max(wanted - spent * len(self._others), 0.0) / (1 + len(self._others))
            owed -= self._search_here(owed)

    def branch_and_check(self, nodes: int | None = None, seconds: float = math.inf) -> None:
        if not self._run.stopped() and not self.failed:
            from .branch_and_check import branch_and_check

            calls = self._repair, self.deliver, self._at_node
            branch_and_check(
                self._run, self._shared.pricer, self.formulation, *calls, nodes, seconds
            )

    def finish(self) -> None:
        """Settle what is left with the master. If it is too large to build, go on searching."""
        with suppress(TooLargeError):
            # An engine may rate its best schedule a little too low. It is then asked to beat it.
            for _ in range(2):
                self.branch_and_check()
            return
        self._run.notes.append("The master is too large to build, so the bound rose no further.")
        self._search_here(math.inf)

    def _at_node(self) -> None:
        if not self._others:
            self._search_here(1)

    def _repair(self, aggregate: Sequence[Column]) -> list[Column] | None:
        """After each repair that does not beat the best schedule, twice as many are skipped."""
        run, shop, self._skips = self._run, self._workshop, self._skips - 1
        if self._skips >= 0:
            return None
        self._follow(shop.complete(self.formulation.grouping, aggregate))
        in_vain = run.columns is not None and (shop.draft.breaches or shop.draft.cost >= run.cost)
        self._skips = self._rest = 2 * self._rest + 1 if in_vain else 0
        return None if shop.draft.breaches else shop.draft.columns()

    def _follow(self, steps: Iterator[None]) -> None:
        for _ in steps:
            if self._run.stopped():
                self._workshop.draft.revert()
                return

    @cached_property
    def _workshop(self) -> Workshop:
        """For the proof's own candidates."""
        return Workshop(self._shared, self._run.options.threads)

    def _search_here(self, effort: float) -> float:
        """Returns the effort spent, which may be somewhat more."""
        if (own := self._own) is None:
            return effort
        before = own.effort
        with self._run.timed("search"):
            while own.effort < before + effort and not self._run.stopped():
                own.work()
        self._run.effort += own.effort - before
        return own.effort - before

    def _search(self, seed: int) -> None:
        try:
            searcher = Searcher(self._shared, seed)
            while not self._done and not self._run.stopped():
                searcher.work()
        except BaseException as error:
            self._errors.append(error)
            self._run.stop()
