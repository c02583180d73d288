"""Runs the local search in episodes, and reports what it finds."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from ..mip.cover_rows import cheapest_people
from ..pricing.restricted import Solution
from ..rules.compiled import Row
from ..rules.layout import Floats
from ..rules.pricer import Pricer
from ..search.run import Run
from .exchange import exchange
from .local_search import LocalSearch, Style

_STEPS_PER_SHIFT = 400
_SLICE = 10_000  # in rough microseconds
_REPAIR_STEPS_PER_SHIFT = 20


class Hints:
    """What the LP tells the searchers. It is shared between threads."""

    def __init__(self) -> None:
        self.root: Solution | None = None
        self.whole: deque[Solution] = deque(maxlen=8)  # those whose cover has no fraction
        self.starts: deque[list[Row]] = deque(maxlen=2)
        self.visited: deque[list[Row]] = deque(maxlen=16)  # for the LP in return

    def add(self, solution: Solution) -> None:
        self.root = self.root or solution
        if np.abs(solution.people - np.rint(solution.people)).max() < 1e-6:
            self.whole.append(solution)


class Searcher:
    """Episodes differ in their aim: the cheapest cover of each cell, the cover of an LP solution,
    or the best schedule's cover with some of its faults mended. Aiming past faults that cannot be
    mended keeps weight from piling up on them."""

    def __init__(self, run: Run, pricer: Pricer, hints: Hints, seed: int) -> None:
        self._run, self._pricer, self._hints = run, pricer, hints
        self._random = np.random.default_rng([run.options.seed, seed])
        self._search = LocalSearch(pricer, int(self._random.integers(1 << 62)))
        self._episodes, self._steps_left, self._offered = 0, 0, math.inf
        self._step_cost = self._search.step_cost
        self._steps_left = self._episode_steps()
        self._source = "local search"
        self.effort = 0.0  # in rough microseconds, but the same on every machine

    @property
    def is_opening(self) -> bool:
        return not self._episodes and self._steps_left > 0

    def work(self) -> None:
        """Search for about a hundredth of a second."""
        run, search = self._run, self._search
        if self._steps_left <= 0:
            self._begin_episode()
        steps = max(int(_SLICE / self._step_cost), 10)
        search.advance(steps, run.good_enough())
        self._steps_left -= steps
        self.effort += steps * self._step_cost
        if not self._episodes:
            self._hints.visited.append(search.current())
        if search.best_cost < min(self._offered, run.cost) - 1e-7:
            self._offered = search.best_cost
            self._steps_left = max(self._steps_left, self._episode_steps() // 2)
            if (rows := self._accepted(search.best())) is not None:
                run.offer(rows, self._source)
        if search.best_cost <= run.good_enough() and not run.proved():
            self._steps_left = 0

    def repair(self, rows: Sequence[Row]) -> list[Row] | None:
        """Complete some legal shifts to a schedule."""
        search = self._search
        search.restart(rows, Style())
        search.advance(_REPAIR_STEPS_PER_SHIFT * (len(rows) + 10), self._run.good_enough())
        self._steps_left, self._offered = self._episode_steps() // 4, math.inf
        return self._accepted(search.best()) if search.best_cost < math.inf else None

    def _episode_steps(self) -> int:
        """Mostly short, with a twice as long one half as often."""
        turn = self._episodes // 4 + 1
        return _STEPS_PER_SHIFT * max(self._search.shifts_needed, 10) * min(turn & -turn, 16)

    def _begin_episode(self) -> None:
        run, random, hints = self._run, self._random, self._hints
        self._episodes += 1
        rows = (
            run.rows if run.rows is not None and random.random() < 0.5 else self._search.current()
        )
        aim, draw = None, random.random()
        promising = [s for s in list(hints.whole) if s.value < run.target()]
        how = "ideal"
        if promising and draw < 0.5:
            aim = promising[random.integers(len(promising))].people
            how = "whole"
        elif hints.root is not None and draw < 0.6:
            aim = hints.root.people
            how = "root"
            aim = np.rint(aim) if random.random() < 0.5 else aim
        elif run.rows is not None and random.random() < 0.6:
            rows = run.rows
            how = "mend"
            aim = self._partly_mended(rows)
        if hints.starts:
            rows = hints.starts.pop()
        style = Style(
            growth=float(np.exp(random.uniform(np.log(0.1), np.log(1.5)))),
            decay=float(np.exp(random.uniform(np.log(0.0005), np.log(0.02)))),
            gain_floor=float(random.choice([0.001, 0.03, 0.1])),
            loyal=bool(random.random() < 0.5),
        )
        self._source = f"local search {how} {style.growth:.2f} {style.decay:.4f} {style.gain_floor} {style.loyal}"
        self._search.restart(rows, style, aim)
        self._steps_left, self._offered = self._episode_steps(), math.inf

    def _partly_mended(self, rows: Sequence[Row]) -> Floats:
        """The cover of the rows, with the ideal in its place over a stretch of time round a fault."""
        compiled, random = self._run.compiled, self._random
        people, ideal = compiled.people(rows), cheapest_people(compiled)
        _, faults = np.nonzero(people != ideal)
        if not len(faults):
            return ideal.astype(float)
        distance = np.abs(np.arange(compiled.periods) - random.choice(faults))
        near = distance <= random.integers(self._search.reach // 2 + 1)
        return np.where(near, ideal, people).astype(float)

    def _accepted(self, rows: list[Row]) -> list[Row] | None:
        """The kernel does not know `accept` functions, so shifts that they refuse are replaced."""
        run = self._run
        kept = [
            row
            for row in rows
            if run.compiled.kinds[row.kind].description.accepts(row.start, row.word)
        ]
        if len(kept) == len(rows):
            return rows
        self.effort += 10 * _SLICE
        return exchange(run.compiled, kept, self._pricer.best_shift, run.stopped)
