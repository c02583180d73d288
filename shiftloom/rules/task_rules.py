"""Tasks as constraints: each is done at most once, and after its predecessors."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..model.problem import Problem, clock_of
from .sums import Constraint, Sum, Term
from .task_windows import task_windows


class TaskRules:
    """Tasks are numbered from 0, and their symbols follow those of the activities.

    A task of length L that starts by period t holds exactly one of the periods t, t - L, t - 2L,
    and so on. So "has started by t" is a sum over its cells.
    """

    def __init__(self, problem: Problem) -> None:
        self._tasks, self._clock = problem.tasks, clock_of(problem)
        self.first_symbol, self.count = len(problem.activities), len(problem.tasks)
        windows, names = task_windows(problem), [task.name for task in problem.tasks]
        self.length, self.first_start, self.last_start = (
            [table[name] for name in names]
            for table in (windows.length, windows.first_start, windows.last_start)
        )
        self.pairs = sorted(
            {(names.index(name), n) for n, task in enumerate(self._tasks) for name in task.after}
        )

    def started_by(self, task: int, period: int) -> tuple[Term, ...]:
        first, length = self.first_start[task], self.length[task]
        if (last := min(period, self.last_start[task])) < first:
            return ()
        comb = Term(self.first_symbol + task, first + (last - first) % length, last + 1, 1, length)
        return tuple(_moved(comb, lap) for lap in self._laps())

    def constraints(self, big_m: bool) -> Iterator[Constraint]:
        """Without `big_m`, the order also needs the rows of `order_row`."""
        periods = self._clock.periods
        for number, task in enumerate(self._tasks):
            done = Sum(None, self.started_by(number, periods))
            yield Constraint(done, int(task.miss_cost is None), 1, 1, task.miss_cost or 0.0)
        yield from self._unbroken() if self._clock.cyclic else ()
        for before, after in self.pairs:
            yield self.order_row(before, after, periods + self.length[before])
            if big_m and self.overlap(before, after):
                yield self._big_m(before, after)

    def order_row(self, before: int, after: int, period: int) -> Constraint:
        """A task has started by this period only if its predecessor has ended."""
        ended = self.started_by(before, period - self.length[before])
        return Constraint(Sum(None, self.started_by(after, period) + _negated(ended)), most=0)

    def overlap(self, before: int, after: int) -> range:
        """The periods in which `after` can start although `before` may not have ended."""
        latest_end = self.last_start[before] + self.length[before]
        return range(self.first_start[after], min(latest_end, self.last_start[after] + 1))

    def _big_m(self, before: int, after: int) -> Constraint:
        """end(before) - start(after) <= M * (1 - done(after)), where M is the latest end."""
        latest = self.last_start[before] + self.length[before]
        starts = np.arange(self._clock.periods)
        ends = self._on_start(before, starts + self.length[before])
        return Constraint(Sum(None, ends + self._on_start(after, latest - starts)), most=latest)

    def _on_start(self, task: int, values: NDArray[np.int64]) -> tuple[Term, ...]:
        """Terms that add up to `values[start]` when the task is done, and else to 0."""
        first, last = self.first_start[task], self.last_start[task]
        weights = np.zeros(max(last + 1, 0), dtype=np.int64)
        for period, drop in enumerate(-np.diff(values[first : last + 1], append=0), first):
            weights[period :: -self.length[task]] += drop
        return tuple(
            Term(self.first_symbol + task, t + lap, t + lap + 1, int(weights[t]))
            for t in range(first, last + 1)
            for lap in self._laps()
            if weights[t]
        )

    def _unbroken(self) -> Iterator[Constraint]:
        """No task wraps round the cycle: all the cells that lie before the horizon's end belong
        to whole tasks, which a comb counts."""
        periods = self._clock.periods
        for task, length in enumerate(self.length):
            if length > 1:
                symbol = self.first_symbol + task
                first_lap = Term(symbol, (periods - 1) % length, periods, length, length)
                all_cells = Term(symbol, 0, periods, -1)
                yield Constraint(Sum(None, (first_lap, all_cells)), 0, 0)

    def _laps(self) -> tuple[int, ...]:
        return (0, self._clock.periods) if self._clock.cyclic else (0,)


def _moved(term: Term, periods: int) -> Term:
    return term._replace(first=term.first + periods, last=term.last + periods)


def _negated(terms: tuple[Term, ...]) -> tuple[Term, ...]:
    return tuple(term.negated() for term in terms)
