"""One thread's draft and the tools that work on it: walks, dives, hand-outs and repairs."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..colgen.nodes import cut
from ..colgen.region import WHOLE
from ..colgen.relaxation import Relaxation
from ..formulation.draft import Draft
from ..formulation.grouping import Grouping
from ..formulation.rows import Formulation
from ..model.result import gap_tolerance
from ..pricing.pricer import Pricer
from ..rules.compiled import Column
from ..search.events import CandidateEvent
from ..search.run import Run
from .dive import BRISK, Pace, dive
from .hand_out import HandOut, Outcome
from .hints import Hint, Hints
from .incumbent import Incumbent
from .local_search import Aim, LocalSearch, Style
from .neighbourhood import Neighbourhood, broken_tours, loosen_people, subproblems_of
from .recombination import Recombination
from .size import Size

_SLICE = 4_000  # of effort between yields
_MENDING_STEPS_PER_SHIFT, _COMPLETING_STEPS_PER_SHIFT = 100, 20
_MENDING = Style(cap=3.0, growth=0.3, gain_floor=0.3, decay=0.002, firmness=2.0)
_MENDING_STEPS_PER_TOUR = 12
_MENDING_TOURS = Style(by_tours=True, zoom=5.0, growth=0.03, gain_floor=0.5, noise=0.1)
_CUT_TOLERANCE = 0.1  # by which a dive's LP may break a row that is not yet listed
_NODES_MIXED = 6  # with the root, in a recombination
_VERDICTS = {"yes": "accepted", "no": "rejected", "unknown": "undecided"}


class Shared(NamedTuple):
    """What all threads of a search have in common."""

    run: Run
    hints: Hints
    incumbent: Incumbent
    pricer: Pricer
    people: Formulation  # with each person apart
    groups: Formulation  # with as few groups as can be
    size: Size


class Workshop:
    """Each tool is a generator that yields every few thousandths of a second."""

    def __init__(self, shared: Shared, seed: int) -> None:
        self._shared, self._run, self._pricer = shared, shared.run, shared.pricer.twin()
        self.random = np.random.default_rng([shared.run.options.seed, seed])
        self.draft, layout = Draft(shared.people), shared.pricer.layout
        self.walker = LocalSearch(self._pricer, self.draft, int(self.random.integers(1 << 62)))
        self._hand_out = HandOut(self._run, self.draft, self.random)
        self.shifts = shared.size.shifts
        self.step_effort = (
            2 + min(len(shared.people.families), 2) * layout.sweep_efforts.mean() / 125
        )
        self.scale, self.tolerance, self.steps_left = self.walker.scale, 0.0, 0.0
        self._version: int | None = None  # of the incumbent, if the draft holds one
        self._on_groups: Relaxation | None = None
        self._effort = 0.0

    @property
    def effort(self) -> float:
        return self._effort + self.walker.effort + self._hand_out.effort

    def load(self, columns: Sequence[Column], only_if_they_fit: bool = False) -> None:
        self.draft.load(columns, only_if_they_fit)
        self._version, self._effort = None, self._effort + 5 * len(columns)

    def follow_incumbent(self) -> None:
        self._effort += (
            10 * len(self.draft)
            if self._version is None
            else 200 + self.draft.formulation.size / 50
        )
        self._version = self._shared.incumbent.bring(self.draft, self._version)

    def walk(
        self,
        style: Style,
        aim: Aim | None,
        steps: float,
        starts: NDArray[np.bool_] | None = None,
        reverting: bool = True,
    ) -> Generator[None, None, None]:
        self.walker.begin(style, aim, starts)
        yield from self._walking(steps, self._run.good_enough)
        if reverting:
            self.draft.revert()

    def mend(self) -> Iterator[None]:
        """Until no rule is broken, or for long enough: walk on broken tours, and then on shifts.
        Tours that are still broken are chosen afresh by dives."""
        draft, self._version, root = self.draft, None, self._shared.hints.root
        cover, steps = self._run.compiled.cover, _MENDING_STEPS_PER_SHIFT * self.shifts
        aim, draft.fixed = Aim(cover.least, cover.most), 0
        if broken := broken_tours(draft, self.random):
            guided = Aim(*root.band, root.for_people.own) if root else None
            self.walker.begin(_MENDING_TOURS, guided)
            yield from self._walking(_MENDING_STEPS_PER_TOUR * len(broken), lambda: math.inf)
            draft.revert()
        for share in (0.1, 1.0) if broken else (1.0,):
            for group in broken_tours(draft, self.random) if share == 1.0 else ():
                yield from self.dive_again(loosen_people(draft, [group]), BRISK)
            draft.fixed = 0
            self.walker.begin(_MENDING, aim)
            yield from self._walking(share * steps, lambda: math.inf)
            draft.revert()

    def _walking(self, steps: float, goal: Callable[[], float]) -> Iterator[None]:
        self.steps_left, stride = steps, 10
        while self.steps_left > 0 and (self.draft.kept[0] or self.draft.kept[1] > goal()):
            before = self.walker.effort
            self.walker.advance(int(min(stride, self.steps_left + 1)), goal())
            self.steps_left -= stride
            stride = int(stride * _SLICE / (self.walker.effort - before)) + 1
            yield

    def dive_afresh(self, hint: Hint | None, pace: Pace) -> Iterator[None]:
        """Dive on the master over groups, and leave the roster that comes of it in the draft."""
        relaxation = self._relaxation_on(self._shared.groups if hint is None else hint.formulation)
        self.load(())
        relaxation.draft.load(())
        relaxation.restart(hint.shares if hint and self.shifts > 60 else None)
        relaxation.enter(
            hint.region if hint else WHOLE, multipliers=hint.multipliers if hint else None
        )
        relaxation.tolerance = self.tolerance
        steps = dive(
            relaxation,
            self.random,
            pace,
            cut=lambda lp: cut(self._run, lp, _CUT_TOLERANCE),
        )
        yield from self._metered(relaxation, steps)
        aggregate = relaxation.draft
        objective = aggregate.cost
        yield from self.settle(
            self.hand_out(aggregate.formulation.grouping, aggregate.columns(), objective), objective
        )

    def dive_again(self, neighbourhood: Neighbourhood, pace: Pace) -> Iterator[None]:
        """Choose the loose shifts afresh, and keep them if that is no worse."""
        draft, relaxation, root = self.draft, self._on_people, self._shared.hints.root
        breaches, cost = draft.kept
        draft.drop_loose()
        relaxation.restart()
        relaxation.enter(
            multipliers=root.for_people if root else None,
            subproblems=subproblems_of(draft, neighbourhood),
        )
        relaxation.tolerance = self.tolerance
        steps = dive(
            relaxation,
            self.random,
            pace,
            math.inf if breaches else cost + 1e-6,
        )
        finished = yield from self._metered(relaxation, steps)
        if finished and (draft.breaches, draft.cost) <= (breaches, cost + 1e-9):
            draft.keep()
        draft.revert()

    def recombine(self) -> None:
        """Leave a better schedule in the draft, if the pieces of the LP's shifts make one."""
        hints, recombination = self._shared.hints, self._recombination
        nodes, root = list(hints.of_nodes), hints.root and hints.root.shares
        drawn = [nodes[place] for place in self.random.permutation(len(nodes))[:_NODES_MIXED]]
        self.follow_incumbent()
        before, solutions = recombination.effort, [root, *drawn] if root else drawn
        found = recombination.better(self.draft.columns(), self.draft.cost, solutions)
        self._effort += recombination.effort - before
        if found is not None:
            self.load(found)

    def hand_out(
        self, grouping: Grouping, aggregate: Sequence[Column], objective: float
    ) -> Outcome:
        """Hand an integer solution of the master out to people, into the draft. The verdict is
        `yes` if that breaks no rule and adds no cost. For a repair, misfits are left out."""
        outcome = self._hand_out.attempt(grouping, aggregate)
        self.load(outcome.columns, only_if_they_fit=self._run.options.uses("repair"))
        is_legal = len(self.draft) == len(outcome.columns) and not self.draft.breaches
        if is_legal and self.draft.cost <= objective + gap_tolerance(objective):
            return Outcome("yes", outcome.columns, [])
        summed = [number for number, members in enumerate(grouping.members) if len(members) > 1]
        return outcome if outcome.failed else Outcome("no", outcome.columns, summed)

    def complete(self, grouping: Grouping, aggregate: Sequence[Column]) -> Iterator[None]:
        """Make a schedule from some of the master's shifts."""
        self.load(self._hand_out.attempt(grouping, aggregate).columns, only_if_they_fit=True)
        yield from self.walk(Style(), None, _COMPLETING_STEPS_PER_SHIFT * self.shifts)
        yield from self.mend()

    def settle(self, outcome: Outcome, objective: float) -> Iterator[None]:
        """Repair what `hand_out` left, if need be. For a roster, tell the user of the candidate."""
        run, draft = self._run, self.draft
        if draft.breaches and run.options.uses("repair"):
            yield from self.mend()
        if run.compiled.groups:
            run.stats.update(candidates=1, rejected=int(outcome.verdict == "no"))
            is_mended = outcome.verdict != "yes" and not draft.breaches
            repair = (
                (run.compiled.to_shifts(draft.columns()), draft.cost) if is_mended else (None, None)
            )
            run.announce(CandidateEvent, objective, _VERDICTS[outcome.verdict], 0, *repair)

    def _metered(
        self, relaxation: Relaxation, steps: Generator[None, None, bool]
    ) -> Generator[None, None, bool]:
        while True:
            before = relaxation.effort
            try:
                next(steps)
            except StopIteration as end:
                self._effort += 500
                return bool(end.value)
            self._effort += relaxation.effort - before
            yield

    def _relaxation_on(self, formulation: Formulation) -> Relaxation:
        if formulation is self._shared.people:
            return self._on_people
        if self._on_groups is None or self._on_groups.formulation is not formulation:
            self._on_groups = Relaxation(self._pricer, Draft(formulation), heuristic=True)
        return self._on_groups

    @cached_property
    def _on_people(self) -> Relaxation:
        return Relaxation(self._pricer, self.draft, heuristic=True)

    @cached_property
    def _recombination(self) -> Recombination:
        return Recombination(self._run, self._pricer, self.random)
