"""The search for schedules: episodes of local search and of diving, shared out by their success."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..colgen.region import Region
from ..colgen.relaxation import Relaxation
from ..mip.cover_rows import cheapest_people, trivial_bound
from ..pricing.layout import Floats
from ..pricing.pricer import Pricer
from ..rules.compiled import Row
from ..search.run import Run
from .dive import dive
from .exchange import exchange
from .hints import Hint, Hints
from .local_search import LocalSearch, Style

_SLICE = 4_000  # efforts are in rough microseconds, but the same on every machine
_STEPS_PER_SHIFT = 300
_OPENING_STEPS_PER_SHIFT = 80
_GROUP_SIZES = (4, 13)
_CROWD = 6  # people in an average cell that wants any


@dataclass
class _Tactic:
    episode: Callable[[], Iterator[None]]
    is_ready: Callable[[], bool]
    share: float = 1.0
    effort: float = 0.0
    credit: float = 1.0
    episodes: int = 0

    def served(self) -> float:
        """The least served goes next. Of those not yet tried, that is the one of largest share."""
        return (self.effort + 1) / (self.share * self.credit)


class Searcher:
    """The local search aims at a cover: the cheapest for each cell, that of an LP solution, or the
    best schedule's with some of its faults mended. An aim that allows for the faults which cannot
    be mended keeps weight from piling up on them."""

    def __init__(self, run: Run, pricer: Pricer, hints: Hints, seed: int) -> None:
        self._run, self._pricer, self._hints = run, pricer, hints
        self._random = np.random.default_rng([run.options.seed, seed])
        self._walker = LocalSearch(pricer, int(self._random.integers(1 << 62)))
        self._ideal, self._trivial = cheapest_people(run.compiled), trivial_bound(run.compiled)
        self._shifts = max(self._walker.shifts_needed, 10)
        # In a crowd, rounding an LP loses little, and a walk has many shifts to move.
        crowded = self._ideal.sum() > _CROWD * np.count_nonzero(self._ideal)
        self._tactics: dict[str, _Tactic] = {}
        if run.options.uses("local-search"):
            self._tactics |= {
                "local search": _Tactic(self._towards_ideal, lambda: True),
                "local search on the LP": _Tactic(self._towards_lp, lambda: hints.root is not None),
                "local search on a fault": _Tactic(
                    self._round_a_fault, lambda: run.rows is not None
                ),
            }
        if run.options.uses("dives"):
            share = 5.0 if crowded else 1.0
            self._tactics |= {
                "dive": _Tactic(self._whole_dive, lambda: True, share),
                "dive on a group": _Tactic(self._group_dives, lambda: run.rows is not None, share),
            }
        self._name = ""
        self._episode: Iterator[None] = iter(())
        if crowded and run.options.uses("local-search") and run.options.uses("dives"):
            # A dive can take long, so a short walk first makes sure of some schedule.
            self._name, self._episode = "local search", self._walk((), None, Style(), 0.03)
        self._plateau: Sequence[Row] = ()
        self.effort = 0.0
        # The first episode has mostly made its quick gains after this much.
        self.opening = _OPENING_STEPS_PER_SHIFT * self._shifts * self._walker.step_effort

    def work(self) -> None:
        """Search for a few thousandths of a second."""
        before = self.effort
        if next(self._episode, True):
            ready = {name: tactic for name, tactic in self._tactics.items() if tactic.is_ready()}
            self._name = min(ready, key=lambda name: ready[name].served())
            self._episode = ready[self._name].episode()
            ready[self._name].episodes += 1
            self.effort += 300
        self._tactics[self._name].effort += self.effort - before

    def _towards_ideal(self) -> Iterator[None]:
        first = self._tactics[self._name].episodes == 1
        return self._walk(self._some_start(), None, Style() if first else self._some_style())

    def _towards_lp(self) -> Iterator[None]:
        hint = self._hints.draw(self._random, self._run.target())
        assert hint is not None
        aim = np.rint(hint.cover) if self._random.random() < 0.5 else hint.cover
        return self._walk(self._some_start(), aim, self._some_style())

    def _round_a_fault(self) -> Iterator[None]:
        rows = self._run.rows or ()
        people = self._run.compiled.people(rows)
        distance = np.abs(np.arange(people.shape[1]) - self._some_fault(people))
        near = distance <= self._random.integers(self._walker.reach // 2 + 1)
        return self._walk(
            rows, np.where(near, self._ideal, people).astype(float), self._some_style()
        )

    def _whole_dive(self) -> Iterator[None]:
        hint = self._hints.draw(self._random, self._run.target())
        rows = yield from self._dive(hint, (), None, math.inf)
        self._report(rows or [])
        if self._run.options.uses("local-search"):
            yield from self._walk(rows or [], hint and hint.cover, self._some_style(), 0.2)
            rows = self._walker.best() if self._walker.best_cost < math.inf else rows
        # A few dives on groups take a fresh schedule to its own optimum, which may be the best.
        for _ in range(min(self._tactics[self._name].episodes, 12) - 1):
            rows = yield from self._redo_a_group(rows or [])

    def _group_dives(self) -> Iterator[None]:
        run = self._run
        if run.compiled.cost(self._plateau) > run.cost + 1e-9:
            self._plateau = run.rows or ()
        self._plateau = yield from self._redo_a_group(self._plateau)

    def _redo_a_group(self, rows: Sequence[Row]) -> Generator[None, None, Sequence[Row]]:
        """The rows with some near a fault chosen afresh, if that costs no more."""
        compiled, random, reach = self._run.compiled, self._random, self._walker.reach
        focus, cost = self._some_fault(compiled.people(rows)), compiled.cost(rows)
        away = [
            max(row.start - focus, focus - row.end, 0) + random.random() * reach for row in rows
        ]
        order = [rows[place] for place in np.argsort(away)]
        size = random.integers(*_GROUP_SIZES)
        starts = None if compiled.problem.cyclic else (focus - 3 * reach // 2, focus + reach)
        fresh = yield from self._dive(self._hints.root, order[size:], starts, cost + 1e-6)
        if fresh is None or compiled.cost(fresh) > cost + 1e-9:
            return rows
        self._report(fresh)
        return fresh

    def _dive(
        self,
        hint: Hint | None,
        kept: Sequence[Row],
        starts: tuple[int, int] | None,
        give_up_above: float,
    ) -> Generator[None, None, Sequence[Row] | None]:
        relaxation = self._relaxation
        region = Region.whole(self._run.compiled) if hint is None else hint.region
        relaxation.forget_shifts()
        relaxation.enter(region, math.inf, hint and hint.multipliers, kept, starts)
        steps = dive(relaxation, self._random, kept, give_up_above)
        while True:
            before = relaxation.effort
            try:
                next(steps)
            except StopIteration as end:
                self.effort += 500
                return end.value
            self.effort += relaxation.effort - before
            yield

    def _walk(
        self, rows: Sequence[Row], aim: Floats | None, style: Style, share: float = 1.0
    ) -> Iterator[None]:
        """Episodes are mostly short, with one twice as long half as often. Success extends one."""
        run, walker = self._run, self._walker
        turn = self._tactics[self._name].episodes // 2 + 1
        length = share * _STEPS_PER_SHIFT * self._shifts * min(turn & -turn, 16)
        steps, left, offered = max(int(_SLICE / walker.step_effort), 10), length, math.inf
        walker.restart(rows, style, aim)
        due = self.effort
        while left > 0 and offered > run.good_enough():
            walker.advance(steps, run.good_enough())
            left -= steps
            self.effort += steps * walker.step_effort + self._pricer.counted_effort()
            # Checking a large schedule costs many slices, so not every gain is reported.
            urgent = left <= 0 or walker.best_cost <= run.good_enough()
            if walker.best_cost < min(offered, run.cost) - 1e-7 and (urgent or self.effort >= due):
                offered, before = walker.best_cost, self.effort
                if self._report(walker.best()):
                    left = max(left, length / 2)
                due = self.effort + 5 * (self.effort - before)
            yield

    def _report(self, rows: Sequence[Row]) -> bool:
        run, before = self._run, self._run.cost
        self.effort += 100 + 60 * len(rows)
        if run.compiled.cost(rows) >= before or (legal := self._accepted(rows)) is None:
            return False
        if not run.offer(legal, self._name):
            return False
        # A tactic earns by the share of the gap that it closes, and old earnings fade.
        closed = (before - run.cost) / max(before - run.bound, 1e-9) if before < math.inf else 0.0
        for tactic in self._tactics.values():
            tactic.credit = 1 + (tactic.credit - 1) * (1 - min(closed, 1.0))
        self._tactics[self._name].credit += 6 * min(closed, 0.5)
        return True

    def _accepted(self, rows: Sequence[Row]) -> list[Row] | None:
        """The kernels do not know `accept` functions, so shifts that they refuse are replaced."""
        run = self._run
        kept = [row for row in rows if run.compiled.accepts(row)]
        if len(kept) == len(rows):
            return kept
        self.effort += 25 * _SLICE
        return exchange(run.compiled, kept, self._pricer.best_shift, run.stopped)

    def _some_start(self) -> Sequence[Row]:
        best = self._run.rows
        return best if best is not None and self._random.random() < 0.5 else self._walker.current()

    def _some_fault(self, people: np.ndarray) -> int:
        """A period in which the cover strays from the LP's, or now and then any busy one."""
        aim = self._ideal if self._hints.root is None else self._hints.root.cover
        weights = np.abs(people - aim).sum(axis=0)
        weights = (
            weights + (0.3 * weights.sum() + 1) * people.sum(axis=0) / (people.sum() + 1) + 1e-9
        )
        return int(self._random.choice(len(weights), p=weights / weights.sum()))

    def _some_style(self) -> Style:
        random, run = self._random, self._run
        # Where dear shortages cannot all be avoided, it is they that must be weighed.
        excess = (
            (run.cost - self._trivial) / (self._ideal.sum() + 1) if run.rows is not None else 0.0
        )
        return Style(
            zoom=max(10 * excess / self._walker.scale, 1.0) ** float(random.choice([0, 1, 1])),
            growth=math.exp(random.uniform(math.log(0.1), math.log(1.5))),
            decay=math.exp(random.uniform(math.log(0.0005), math.log(0.02))),
            gain_floor=float(random.choice([0.001, 0.03, 0.1])),
            gain_cap=float(random.choice([0.3, 0.7])),
            loyal=bool(random.random() < 0.5),
        )

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self._pricer)
