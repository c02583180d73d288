"""Tasks as sums over cells: each is done at most once, and after its predecessors."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..pricing.layout import Floats, Ints
from ..rules.task_windows import task_windows
from .lanes import Lanes
from .sums import LEAST, UNDER, Rule, Sums

_TOLERANCE = 1e-6


class TaskRules:
    """A task's length is fixed, so any function of its start is a weighted sum of its cells.

    With `per_period`, a precedence is a rule for each period, made only when it is broken: the
    task has started only if its predecessor has ended. Otherwise it is one big-M rule.
    """

    def __init__(self, lanes: Lanes, per_period: bool) -> None:
        compiled, self._lanes, self._per_period = lanes.compiled, lanes, per_period
        self._tasks, self._windows = compiled.problem.tasks, task_windows(compiled.problem)
        self.first_symbol, self._periods = len(compiled.problem.activities), compiled.periods
        self._start = np.arange(compiled.width) % compiled.periods
        self.count = len(self._tasks)
        self.length = np.array([self._windows.length[t.name] for t in self._tasks], dtype=np.int64)
        task = lanes.symbol - self.first_symbol
        self.all_cells = np.flatnonzero((task >= 0) & (task < self.count))
        self._task = task[self.all_cells]
        self.cells = [self.all_cells[self._task == number] for number in range(self.count)]
        numbers = {task.name: number for number, task in enumerate(self._tasks)}
        self.pairs = [(numbers[a], n) for n, t in enumerate(self._tasks) for a in set(t.after)]
        self.pairs.sort()
        self._before, self._after = np.array(self.pairs, dtype=np.int64).reshape(-1, 2).T

    def on_start(self, task: int, values: NDArray[np.generic]) -> tuple[Ints, Floats]:
        """Cells and weights that add up to `values[start]` when the task is done, and else to 0."""
        length, steps = self.length[task], -np.diff(values.astype(float)[self._start], append=0.0)
        padded = np.concatenate([steps, np.zeros(-len(steps) % length)]).reshape(-1, length)
        weights = padded[::-1].cumsum(axis=0)[::-1].ravel()[self._lanes.time[self.cells[task]]]
        return self.cells[task][weights != 0], weights[weights != 0]

    def started_by(self, task: int, period: int) -> tuple[Ints, Floats]:
        return self.on_start(task, np.arange(self._periods) <= period)

    def once_each(self) -> Sums:
        rules = [Rule(*self.started_by(n, self._periods), 1, 1) for n in range(self.count)]
        sums = Sums.of(rules, len(self._lanes.cost))
        for sides, task in zip(sums.sides, self._tasks, strict=True):
            if task.miss_cost is not None:
                sides[LEAST], sides[UNDER] = -np.inf, task.miss_cost
        return sums

    def fixed_rules(self) -> Iterator[Rule]:
        """What the master holds from the start, beside `once_each`."""
        starts, windows = np.arange(self._periods), self._windows
        for task in range(self.count if self._lanes.compiled.problem.cyclic else 0):
            yield Rule(*self.on_start(task, starts + self.length[task] > self._periods), -np.inf, 0)
        for before, after in self.pairs:
            yield self._in_time(before, after, self._periods + self.length[before])
            first, second = self._tasks[before].name, self._tasks[after].name
            if not self._per_period and not windows.always_in_time(first, second):
                big = windows.last_start[first] + windows.length[first]
                ends = self.on_start(before, starts + self.length[before])
                yield _difference(ends, self.on_start(after, starts - big), big)

    def _in_time(self, before: int, after: int, period: int) -> Rule:
        ended = self.started_by(before, period - self.length[before])
        return _difference(self.started_by(after, period), ended, 0)

    def starts(self, usage: Floats) -> Floats:
        """By task and period, how much of it starts then."""
        width, used = len(self._start), np.flatnonzero(usage[self.all_cells])
        cells = self.all_cells[used]
        places = self._task[used] * width + self._lanes.time[cells]
        table = np.bincount(places, usage[cells], minlength=self.count * width).astype(float)
        table = table.reshape(self.count, width)
        for length in np.unique(self.length).tolist():
            own = self.length == length
            padded = np.pad(table[own], ((0, 0), (0, -width % length)))
            combed = padded.reshape(len(padded), -1, length).cumsum(axis=1)
            table[own] = np.diff(combed.reshape(len(padded), -1)[:, :width], axis=1, prepend=0)
        table[:, : width - self._periods] += table[:, self._periods :]
        return table[:, : self._periods]

    def broken(self, usage: Floats) -> Iterator[Rule]:
        if not self.pairs or not self._per_period:
            return
        started = self.starts(usage).cumsum(axis=1)
        earlier = np.arange(self._periods) - self.length[self._before, None]
        ended = np.where(earlier >= 0, started[self._before[:, None], earlier.clip(0)], 0)
        lead = started[self._after] - ended
        for pair in np.flatnonzero(lead.max(axis=1) > _TOLERANCE).tolist():
            # The last of the worst periods rules out the most later starts.
            worst = np.flatnonzero(lead[pair] >= lead[pair].max() - 1e-9)
            for period in {worst[0], worst[-1]}:
                yield self._in_time(*self.pairs[pair], period)

    def _spans(self, usage: Floats) -> tuple[Ints, Ints]:
        """Each task's start and end in a whole schedule; both lie past the horizon if missed."""
        used = np.flatnonzero(usage[self.all_cells])
        start = np.full(self.count, 2 * self._periods)
        np.minimum.at(start, self._task[used], self._lanes.time[self.all_cells[used]])
        start = np.where(start < 2 * self._periods, start % self._periods, start)
        return start, start + self.length

    def faults(self, usage: Floats) -> float:
        if not self.count:
            return 0.0
        start, end = self._spans(usage)
        done = start < self._periods
        late = done[self._after] & (end[self._before] > start[self._after])
        return float(late.sum() + (done & (end > self._periods)).sum())

    def blocked(self, usage: Floats, cells: slice) -> NDArray[np.bool_] | bool:
        """The cells that would put a task out of order with those in use."""
        if not self.pairs:
            return False
        start, end = self._spans(usage)
        size = self._lanes.compiled.alphabet.size
        opens, closes = np.zeros(size, dtype=np.int64), np.full(size, self._periods)
        np.maximum.at(opens, self._after + self.first_symbol, end[self._before])
        np.minimum.at(closes, self._before + self.first_symbol, start[self._after])
        symbol, time = self._lanes.symbol[cells], self._lanes.time[cells] % self._periods
        return (time < opens[symbol]) | (time >= closes[symbol])


def _difference(plus: tuple[Ints, Floats], minus: tuple[Ints, Floats], most: float) -> Rule:
    cells, weights = np.concatenate([plus[0], minus[0]]), np.concatenate([plus[1], -minus[1]])
    return Rule(cells, weights, -np.inf, most)
