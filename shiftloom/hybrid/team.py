"""The searchers and the prover of one problem, and what they share."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

from ..formulation.draft import Draft
from ..formulation.grouping import Grouping
from ..formulation.rows import Formulation
from ..heuristics.hints import Hints
from ..heuristics.incumbent import Incumbent
from ..heuristics.searcher import Searcher
from ..heuristics.size import Size
from ..heuristics.workshop import Shared, Workshop
from ..mip.cover_rows import trivial_bound
from ..model.errors import TooLargeError
from ..presolve.cost_range import cost_step, dearest_schedule
from ..pricing.pricer import Pricer
from ..rules.compiled import Column
from ..search.crew import Crew, Steps
from ..search.run import Run
from .first_run import compile_side_by_side
from .listing import HEAD_START, Listing
from .proving import Prover


class Team:
    """The proof works on `formulation`. Groups whose shifts it could not hand out are `failed`."""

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
        incumbent, size = Incumbent(run, Draft(people)), Size.of(people)
        hints = Hints(options.uses("recombination") and not (size.is_large or compiled.linked))
        self._shared = Shared(run, hints, incumbent, pricer, people, groups, size)
        searches = options.uses("local-search") or options.uses("dives")
        self._own = Searcher(self._shared, 0) if searches else None
        self._skips = self._rest = 0
        self.listing = Listing(run, lambda: self.crew.is_over())
        hire = partial(Searcher, self._shared)
        self.crew: Crew = Crew(run, self._own, hire, (HEAD_START, self.listing.solve))
        if options.threads > 1:
            self.compile_kernels()

    def __enter__(self) -> Self:
        self.crew.__enter__()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.crew.__exit__(kind)
        self.publish()

    def compile_kernels(self) -> None:
        """Where there is a second core, on the first run."""
        if self._run.options.uses("local-search"):
            compile_side_by_side(self._shared)

    def publish(self) -> None:
        """Have the run hear of the searchers' best schedule."""
        self._shared.incumbent.publish()

    def prover(self, thorough: bool = True) -> Prover:
        """One on finer groups, if some have failed."""
        if self.failed:
            self._run.stats["refinements"] += 1
            finer, people = self.formulation.grouping.refined(self.failed), self._shared.people
            self.formulation = (
                people if finer.is_exact else Formulation(finer, people.layout, people.big_m)
            )
            self.failed = set()
        return Prover(self._shared, self.formulation, self.deliver, thorough)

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
        if (own := self._own) is None:
            return
        if not own.is_large or self._run.compiled.linked:
            self.crew.search_here(own.opening)
        # A large schedule needs the LP, which can begin while another thread makes the first.
        elif not self.crew.others:
            while own.is_on_first_episode and not self._run.stopped():
                self.crew.search_here(1)

    def alongside(self, proof: Steps) -> None:
        self.crew.alongside(proof, lambda: self.failed)

    def matching(self, proof: Steps) -> Iterator[None]:
        return self.crew.matching(proof, lambda: self.failed)

    def branch_and_check(self, nodes: int | None = None, seconds: float = math.inf) -> None:
        if not self._run.stopped() and not self.failed:
            from .branch_and_check import branch_and_check

            calls = self._repair, self.deliver, self._at_node
            branch_and_check(
                self._run, self._shared.pricer, self.formulation, *calls, nodes, seconds
            )

    def finish(self) -> Iterator[None]:
        """Settle what is left with the master. If it is too large to build, go on searching."""
        with suppress(TooLargeError):
            # An engine may rate its best schedule a little too low. It is then asked to beat it.
            for _ in range(2):
                self.branch_and_check()
            return
        self._run.notes.append("The master is too large to build, so the bound rose no further.")
        while self._own is not None and not self._run.stopped():
            self.crew.search_here(1)
            yield

    def _at_node(self) -> None:
        if not self.crew.others:
            self.crew.search_here(1)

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
