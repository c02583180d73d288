"""The branch-and-price tree of one independent part of a problem."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from ..pricing.layout import Floats, Ints
from .branching import fractional_sum
from .dive import dive
from .formulation import Formulation
from .generation import Generation
from .incumbent import Incumbent
from .lanes import Column
from .local_search import LocalSearch
from .master import Master
from .pricing import LanePricer
from .sums import Rule
from .warm_up import warm_up

_ROUNDS_PER_STEP = 5
_MOST_BRANCH_ROWS = 300
_NODES_PER_DIVE = 40
_LEAST_DIVE_EFFORT = 2_000_000
_ROWS_WORTH_WARMING_UP = 400


class _Node(NamedTuple):
    bound: float
    serial: int
    branches: tuple[Rule, ...]


class Guide(NamedTuple):
    """What the root teaches a search on a few units: good shifts, and duals by sum."""

    columns: dict[int, list[Column]]
    duals: Floats


class Tree:
    """Best bound first. Each `step` is short, so that other work can go on between steps."""

    def __init__(
        self,
        formulation: Formulation,
        best: Incumbent,
        local: LocalSearch,
        rule: str,
        gap: float,
        remaining: Callable[[], float],
    ) -> None:
        self._formulation, self._best, self._rule, self._gap = formulation, best, rule, gap
        self._remaining, self._serials = remaining, count(1)
        self._open: list[_Node] = []
        self._node: _Node | None = _Node(0.0, 0, ())
        self._undecided = np.inf  # the least bound of nodes that could not be split or closed
        self._generation: Generation | None = None
        self._rows: dict[bytes, int] = {}
        self._local, self._dive_due, self._root_effort = local, False, 0
        self.guide: Guide | None = None
        self.bound, self.nodes, self.effort = 0.0, 0, 0

    @property
    def finished(self) -> bool:
        return self._node is None

    def step(self, pricer: LanePricer, rng: np.random.Generator) -> None:
        assert self._node is not None
        generation = self._generation or self._rebuilt(pricer, self._best.columns)
        generation.pricer, master = pricer, generation.master
        before = master.effort
        if not self.effort and len(master.rows) > _ROWS_WORTH_WARMING_UP:
            warm_up(generation, self._cutoff(), lambda: not self._remaining())
            self._node = self._node._replace(bound=max(generation.bound, 0.0))
        elif self._dive_due:
            self._dive_due = False
            cutoff = self._cutoff() if self.nodes > 1 else np.inf
            self._root_effort = self._root_effort or self.effort
            schedule = dive(
                generation, cutoff, 0.15, rng, 2 * self._root_effort + _LEAST_DIVE_EFFORT
            )
            if schedule is not None:
                self._best.propose(schedule, "dive")
                polished = self._local.improved(self._best.units, schedule, pricer, rng)
                self._best.propose(polished, "dive")
            self._next(pricer)
        else:
            self._work_on(self._node, generation, pricer)
        self.effort += master.effort - before + 1
        bounds = [node.bound for node in (self._node, *self._open[:1]) if node is not None]
        self.bound = min(self._undecided, self._best.legal_cost, *bounds)

    def _cutoff(self) -> float:
        """The bound at which a node can hold no better schedule."""
        cost = self._best.legal_cost
        if cost == np.inf:
            return self._formulation.ceiling
        return cost - max(0.999 * self._formulation.grain - 2e-9 * cost - 2e-6, 5e-7 + 1e-11 * cost)

    def _work_on(self, node: _Node, generation: Generation, pricer: LanePricer) -> None:
        master = generation.master
        # Branching before the last digits are settled is quicker, and loses little.
        loose = master.fractions().any() and master.excess <= 1e-6
        tolerance = max(self._gap / 50, 2e-5) * abs(node.bound) if loose else 0.0
        generation.converged = False
        content = node.bound if tolerance else -np.inf
        if not generation.run(self._cutoff(), _ROUNDS_PER_STEP, tolerance, True, content):
            if self._remaining():
                self._give_up(node, pricer)
            return
        bound = max(node.bound, self._formulation.rounded_up(generation.bound))
        self._node = node = node._replace(bound=bound)
        generation.converged |= master.objective <= content
        whole = not master.fractions().any()
        if generation.converged and whole:
            self._best.propose(master.schedule(), "tree")
        if bound >= self._cutoff():
            self._next(pricer)
        elif generation.converged and not whole and master.excess <= 1e-6:
            self._branch(node, generation, pricer)
        elif generation.converged and not tolerance:
            self._give_up(node, pricer)

    def _give_up(self, node: _Node, pricer: LanePricer) -> None:
        self._undecided = min(self._undecided, node.bound)
        self._next(pricer)

    def _branch(self, node: _Node, generation: Generation, pricer: LanePricer) -> None:
        master = generation.master
        if self.guide is None:
            self.guide = _guide(generation)
        if (found := fractional_sum(master, self._rule)) is None:
            self._undecided = min(self._undecided, node.bound)
        else:
            cells, weights, total = found
            for least, most in ((-np.inf, np.floor(total)), (np.ceil(total), np.inf)):
                branches = (*node.branches, Rule(cells, weights, least, most))
                heapq.heappush(self._open, _Node(node.bound, -next(self._serials), branches))
        self._dive_due = found is None or self.nodes % _NODES_PER_DIVE == 0
        if not self._dive_due:
            self._next(pricer)

    def _next(self, pricer: LanePricer) -> None:
        self.nodes += 1
        if not self._open or self._open[0].bound >= self._cutoff():
            self._node, self._open, self._generation = None, [], None
            return
        self._node = node = heapq.heappop(self._open)
        assert self._generation is not None
        generation = self._generation
        if len(self._rows) > _MOST_BRANCH_ROWS + 2 * len(node.branches):
            generation = self._rebuilt(pricer, generation.master.columns)
        self._impose(node.branches, generation)

    def _rebuilt(self, pricer: LanePricer, columns: list[Column]) -> Generation:
        master = Master(self._formulation, self._best.units, self._remaining)
        master.add_columns(columns)
        self._generation, self._rows = Generation(master, pricer), {}
        return self._generation

    def _impose(self, branches: tuple[Rule, ...], generation: Generation) -> None:
        """Rows of other nodes stay in the master, with their limits lifted."""
        master = generation.master
        keys = [rule.key for rule in branches]
        new = {k: r for k, r in zip(keys, branches, strict=True) if k not in self._rows}
        if new:
            rows = master.add_rules([rule._replace(least=0, most=0) for rule in new.values()])
            self._rows.update(zip(new, rows.tolist(), strict=True))
        limits = dict.fromkeys(self._rows.values(), (-np.inf, np.inf))
        forbidden: list[Ints] = [np.zeros(0, dtype=np.int64)]
        for key, rule in zip(keys, branches, strict=True):
            least, most = limits[self._rows[key]]
            limits[self._rows[key]] = max(least, rule.least), min(most, rule.most)
            if rule.most == 0 and np.min(rule.weights) > 0:
                forbidden.append(rule.cells)
        master.set_limits(np.array(list(limits)), *np.array(list(limits.values())).T)
        generation.forbidden = np.concatenate(forbidden)
        generation.restart()


def _guide(generation: Generation) -> Guide:
    master = generation.master
    columns: dict[int, list[Column]] = {}
    unit_of = master.formulation.lanes.unit_of
    reduced = master.reduced_costs()
    for number in np.lexsort((-master.x, reduced.round(6)))[: 2 * len(master.duals)].tolist():
        column = master.columns[number]
        columns.setdefault(int(unit_of[column.lane]), []).append(column)
    duals = np.zeros(len(master.formulation.sums.sides))
    duals[master.rows] = generation.centre[: len(master.rows)]
    return Guide(columns, duals)
