"""The search on a linked problem: a tree for each independent part, with heuristics beside it."""

import threading
from concurrent.futures import ThreadPoolExecutor
from time import monotonic

import numpy as np

from ..pricing.layout import Ints
from ..search.run import Run
from .formulation import Formulation
from .groups import Groups
from .incumbent import Incumbent
from .lanes import Lanes
from .local_search import LocalSearch
from .pricing import LanePricer
from .tree import Tree

_MOST_THREADS = 4  # more would mostly wait for the interpreter's lock
_SHARE_FOR_CHECKS = 0.03


def solve_linked(run: Run) -> None:
    run.engine, run.phase = "highs", "building"
    run.raise_bound(run.compiled.offset)
    # Counts of alike people can all be whole and yet not split into shifts. That is rare, and
    # then the search starts again with everyone apart.
    for merged in (True, False):
        if not run.stopped():
            lanes = Lanes(run.compiled, merged)
            if not _Search(run, lanes).work() or lanes.most.max(initial=0) <= 1:
                break


class _Part:
    def __init__(self, search: "_Search", units: Ints) -> None:
        formulation, options = search.formulation, search.run.options
        self.best = Incumbent(formulation, units)
        self.tree = Tree(
            formulation, self.best, search.local, options.branching, options.gap, search.remaining
        )
        self.groups = Groups(formulation, self.best, search.remaining)
        self.built = self.in_tree = False

    @property
    def gap(self) -> float:
        return self.best.legal_cost - self.tree.bound


class _Search:
    def __init__(self, run: Run, lanes: Lanes) -> None:
        self.run, self._lanes = run, lanes
        self._pricer = LanePricer(lanes, run.stopped)
        per_period = run.options.precedence == "periods"
        self.formulation = Formulation(lanes, self._pricer.layout, per_period)
        self.local = LocalSearch(self.formulation, self.remaining)
        self._parts = [_Part(self, units) for units in self.formulation.independent_units()]
        self._lock, self._reporting = threading.Lock(), threading.Lock()
        self._over, self._adopted = False, np.inf
        self._check_seconds, self._checked_at = 0.0, -np.inf

    def remaining(self) -> float:
        """Time is kept back for checking the last schedule."""
        if self._over or self.run.proved():
            return 0.0
        return max(self.run.remaining() - self._check_seconds, 0.0)

    def work(self) -> bool:
        """Returns whether every tree was searched to its end."""
        run = self.run
        if self.formulation.impossible:
            run.raise_bound(np.inf)
            return True
        run.stats["parts"], run.stats["units"] = len(self._parts), len(self._lanes.most)
        self._report()
        helpers = min(run.options.threads, _MOST_THREADS) - 1 if run.options.uses("dives") else 0
        with ThreadPoolExecutor(max(helpers, 1), threading.current_thread().name) as pool:
            others = [pool.submit(self._loop, n + 1, self._pricer.twin()) for n in range(helpers)]
            self._loop(0, self._pricer)
        for other in others:
            other.result()
        self._report(final=True)
        run.stats["nodes"] += sum(part.tree.nodes for part in self._parts)
        run.stats["groups"] += sum(part.groups.tried for part in self._parts)
        return all(part.tree.finished for part in self._parts)

    def _loop(self, number: int, pricer: LanePricer) -> None:
        run, rng = self.run, np.random.default_rng([self.run.options.seed, number])
        try:
            while self.remaining() and (job := self._next_job()) is not None:
                part, work = job
                run.phase = work
                with run.timed(work.replace(" ", "_")):
                    self._do(part, work, pricer, rng)
                self._report()
        finally:
            self._over = True

    def _do(self, part: _Part, work: str, pricer: LanePricer, rng: np.random.Generator) -> None:
        if work == "local search":
            best = part.best
            columns = self.local.improved(best.units, best.columns, pricer, rng)
            best.propose(columns, "local search")
        elif work == "tree":
            part.tree.step(pricer, rng)
            part.in_tree = False
        else:
            part.groups.step(part.tree.guide, pricer, rng)

    def _next_job(self) -> tuple[_Part, str] | None:
        """First schedules, then root bounds, then the part whose gap is largest for its effort."""
        uses = self.run.options.uses
        with self._lock:
            if not (parts := [part for part in self._parts if not part.tree.finished]):
                return None
            for part in parts:
                if not part.built and uses("local-search"):
                    part.built = True
                    return part, "local search"
            at_root = [part for part in parts if not part.in_tree and not part.tree.nodes]
            part = max(
                at_root[:1] or parts,
                key=lambda part: part.gap / (1 + part.tree.effort + part.groups.effort),
            )
            trees_turn = not part.tree.nodes or 2 * part.tree.effort <= part.groups.effort
            if not part.in_tree and (trees_turn or not uses("dives")):
                part.in_tree = True
                return part, "tree"
            return part, "groups"

    def _report(self, final: bool = False) -> None:
        """Exchange schedules with the run. Checking one is slow, so not every one is offered."""
        run, parts = self.run, self._parts
        if not self._reporting.acquire(blocking=final):
            return
        try:
            self._adopt()
            bound = self.formulation.offset + sum(part.tree.bound for part in parts)
            cost = self.formulation.offset + sum(part.best.legal_cost for part in parts)
            run.raise_bound(bound)
            due = (monotonic() - self._checked_at) * _SHARE_FOR_CHECKS >= self._check_seconds
            if cost < run.cost - 1e-9 and (final or due or cost <= run.good_enough()):
                begun = monotonic()
                rows = self._lanes.to_rows(c for part in parts for c in part.best.columns)
                source = max(parts, key=lambda part: part.gap).best.source if parts else "tree"
                if not run.offer(rows, source) and run.cost > cost + 1e-4 + 1e-7 * cost:
                    raise AssertionError(
                        f"{source} made a schedule that the check does not bear out"
                    )
                self._checked_at = monotonic()
                self._check_seconds = self._checked_at - begun
                run.raise_bound(bound)
        finally:
            self._reporting.release()

    def _adopt(self) -> None:
        """Take over a schedule that came from outside."""
        rows, cost = self.run.rows, self.run.cost
        own = self.formulation.offset + sum(part.best.legal_cost for part in self._parts)
        if rows is None or cost >= min(own - 1e-6, self._adopted):
            return
        self._adopted = cost
        if (columns := self._lanes.to_columns(rows)) is not None:
            for part in self._parts:
                units = set(part.best.units.tolist())
                mine = [c for c in columns if self._lanes.unit_of[c.lane] in units]
                part.best.propose(mine, "start")
