"""The steps of a proof by column generation."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..colgen.nodes import BranchAndPrice, cut
from ..colgen.relaxation import Multipliers, Relaxation
from ..formulation.draft import Draft
from ..formulation.rows import Formulation
from ..heuristics.dive import dive
from ..heuristics.workshop import Shared
from ..model.result import gap_tolerance
from ..pricing.pricer import with_surcharge
from ..rules.compiled import Column
from ..search.crew import Steps
from .pooling import pooled_bound

_STRIDE = 10
_CHEAP_NODE = 8_000  # in rough microseconds
_MOST_ROOT_ROUNDS = 3_000
_STEADY = 0.002  # the most that a steady LP's value changes in a stride, as a share of it
_RISE, _LONG_IDLE = 0.02, 100_000  # a share of the gap, and an effort in which to close it
_OF_GAP, _OF_BOUND = 0.02, 1e-5  # what a small problem's root may leave unproved: the lesser
_IDLE_SMALL = 0.3  # how much an idle tree counts where the schedule is small
_FOR_PYTHON_RULES = 4_000_000  # the least effort in which their LP must pass the bound
# The search for each step of the proof.
_BEFORE_THE_LP = 0.1  # a large schedule gains more from a dive than from any search without the LP
_WHEN_VAST = 50.0  # a vast one has no time for any LP but the pooled one
_MOST_SEARCH = 30.0  # in the tree
_LEAST_SMALL, _MOST_SMALL = 0.5, 3.0  # in the tree, where the schedule is small


class Prover:
    """`deliver` takes an integer solution of the formulation, with its cost. If it is
    `thorough`, the LP tries to carry the Python rules that no graph holds."""

    def __init__(
        self,
        shared: Shared,
        formulation: Formulation,
        deliver: Callable[[list[Column], float], object],
        thorough: bool,
    ) -> None:
        self._thorough = thorough
        self._is_large, self._last_rise = shared.size.is_large, (-math.inf, 0.0)
        self._run, self._hints, self._deliver = shared.run, shared.hints, deliver
        self._relaxation = Relaxation(shared.pricer, Draft(formulation))
        self._is_vast, self._is_past_pooling = shared.size.is_vast, False
        self._last_gain = math.inf, 0.0
        self._growth: Iterator[None] | None = None
        self.exhausted, self._root_effort, self._nodes_before = (
            False,
            0.0,
            shared.run.stats["nodes"],
        )
        self._random = np.random.default_rng(shared.run.options.seed)

    def root(self) -> Steps:
        self._run.phase = "column generation"
        return self._metered(self._solve_root(), math.inf)

    def branch(self, effort: float = math.inf) -> Steps:
        """Grow the tree, from where it last stopped."""
        self._run.phase = "branch and price"
        self._growth = self._growth or self._grow()
        return self._metered(self._growth, effort)

    def _search_ratio(self) -> float:
        """How much searching a step of the proof should be matched with. A tree with dear nodes
        will not get far, so better schedules are then the likelier way to close the gap."""
        if self._growth is None:
            run, relaxation = self._run, self._relaxation
            if self._is_vast and self._is_past_pooling:
                return _WHEN_VAST
            if self._is_large and self._hints.root is None and run.cost < math.inf:
                return _BEFORE_THE_LP
            # Once the LP is nearly solved, the gap lies in the schedule.
            unproved = abs(relaxation.estimate - run.bound) + 1e-9
            is_rough = self._hints.root is None or run.cost == math.inf
            return (
                1.0 if is_rough else min(max(0.2 * (run.target() - run.bound) / unproved, 1.0), 6.0)
            )
        nodes = self._run.stats["nodes"] - self._nodes_before
        per_node = (self._relaxation.effort - self._root_effort) / max(nodes, 1)
        ratio = min(max(per_node / _CHEAP_NODE, 0.5), 6.0)
        # So is a tree that has long raised the bound by too little.
        if (run := self._run).bound - self._last_rise[0] > _RISE * (run.target() - run.bound):
            self._last_rise = run.bound, self._relaxation.effort
        idle = (self._relaxation.effort - self._last_rise[1]) / (_LONG_IDLE * run.share_of_whole)
        if self._is_large:
            return min(ratio * (1 + idle), _MOST_SEARCH)
        # A small schedule that has long stood is likely the best.
        if run.cost < self._last_gain[0]:
            self._last_gain = run.cost, run.effort
        fresh = self._last_gain[1] / max(run.effort, 1)
        return max(min(ratio * (1 + idle * _IDLE_SMALL), _MOST_SMALL) * fresh, _LEAST_SMALL)

    def _solve_root(self) -> Iterator[None]:
        run, relaxation, coarser = self._run, self._relaxation, self._hints.root
        yield from pooled_bound(run, relaxation)
        multipliers, self._is_past_pooling = None, True
        if coarser is not None:
            own = np.zeros(relaxation.formulation.size)
            own[relaxation.formulation.row_of_person_row] = coarser.for_people.own
            multipliers = Multipliers(own, {})
        relaxation.enter(ceiling=run.cost, multipliers=multipliers)
        yield from self._converge()
        if self._thorough and not relaxation.pricer.is_exact and relaxation.bound <= run.dearest:
            yield from self._carry_python_rules()
        self._hints.note_root(relaxation)
        self._root_effort = relaxation.effort

    def _carry_python_rules(self) -> Iterator[None]:
        """Their LP is the stronger, but has a bound only where its searches come to an end."""
        run, relaxation = self._run, self._relaxation
        loose, bound = relaxation.pricer, relaxation.bound
        shares, multipliers = relaxation.in_use(paths=True), relaxation.multipliers()
        self._hints.note_root(relaxation)
        relaxation.pricer, end = loose.exact, 4 * relaxation.effort + _FOR_PYTHON_RULES
        relaxation.restart()
        relaxation.enter(ceiling=run.cost, multipliers=multipliers)
        for _ in self._converge():
            yield
            if relaxation.effort > end and relaxation.bound < bound - 1e-4 * abs(bound):
                relaxation.pricer = loose
                relaxation.restart(shares)
                relaxation.enter(ceiling=run.cost, multipliers=multipliers)
                yield from self._converge()
                return

    def _converge(self) -> Iterator[None]:
        run, relaxation, earlier = self._run, self._relaxation, math.inf
        for _ in range(_MOST_ROOT_ROUNDS // _STRIDE):
            relaxation.lower_ceiling(run.cost)
            relaxation.advance(_STRIDE, run.target())
            run.raise_bound(relaxation.bound)
            imbalance, estimate = relaxation.imbalance, relaxation.estimate
            # Prices that are still on their way would lead the search astray.
            is_close = abs(estimate - earlier) < _STEADY * abs(estimate)
            is_close &= estimate - max(relaxation.bound, run.bound) < 20 * _STEADY * abs(estimate)
            earlier = estimate
            if is_close or (imbalance < 0.2 and not run.compiled.linked):
                self._hints.note_root(relaxation)
            added = (
                cut(run, relaxation, max(0.03, imbalance / 2)) if imbalance < 2 or is_close else 0
            )
            yield
            close = max(0.05 * run.options.gap * abs(run.bound), gap_tolerance(0.0) / 10)
            if not self._is_large and run.cost < math.inf:
                gap = run.target() - run.bound
                close = max(close, min(_OF_GAP * gap, _OF_BOUND * abs(run.bound)))
            if (
                not added
                and imbalance < 0.01
                and estimate - max(relaxation.bound, run.bound) < close
            ):
                break
            if relaxation.bound > run.dearest:
                break

    def _grow(self) -> Iterator[None]:
        nodes = BranchAndPrice(self._run, self._relaxation, self._hints.note_node, self._dive)
        yield from nodes.tree.grow()
        self.exhausted = True

    def _dive(self) -> Iterator[None]:
        run, draft = self._run, self._relaxation.draft
        finished = yield from dive(self._relaxation, self._random, give_up_above=run.cost)
        columns, cost, is_whole = draft.columns(), draft.cost, finished and not draft.breaches
        draft.load(())
        if is_whole and cost < run.cost and not self._relaxation.pricer.is_exact:
            charged = [with_surcharge(run.compiled, column) for column in columns]
            cost += sum(new.cost - old.cost for new, old in zip(charged, columns, strict=True))
            columns = charged
        if is_whole and cost < run.cost:
            self._deliver(columns, cost)

    def _metered(self, steps: Iterator[None], effort: float) -> Steps:
        relaxation = self._relaxation
        end = relaxation.effort + effort
        while (before := relaxation.effort) < end:
            with self._run.timed("pricing"):
                if next(steps, True):
                    return
            spent = relaxation.effort - before
            yield spent, spent * self._search_ratio()
