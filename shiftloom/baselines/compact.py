"""One shift as a 0/1 variable for each period and symbol, with plain rules as linear rows."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse

from ..mip.model import ModelBuilder
from ..model.schedule import Shift
from ..model.shift_check import shift_cost
from ..pricing.layout import Floats, Ints
from ..rules.compiled import Column, Compiled
from ..rules.plain import PauseRule
from .employees import OneShift, add_counter_rows
from .formulation import require_room


def compact_shift(compiled: Compiled, kind: int) -> OneShift:
    return _Compact(compiled, kind).one_shift()


class _Compact:
    """Variables come in lines of one for each period, and so do most rows."""

    def __init__(self, compiled: Compiled, kind: int) -> None:
        self._compiled, self._kind, self._width = compiled, kind, compiled.width
        self._rules = rules = compiled.kinds[kind].description.plain
        self._builder = builder = ModelBuilder()
        self._rows = builder.add_rows
        self._previous = self._lags(1, 1)
        self._used = builder.add_columns(1, rules.cost, upper=1)

        alphabet, cell_cost = compiled.alphabet, compiled.kinds[kind].cell_cost
        require_room(cell_cost.size, cell_cost.size * rules.longest // 4)
        usable = np.zeros(cell_cost.shape, dtype=bool)
        usable[[*rules.stretches, *(pause.symbol for pause in rules.pauses)], :-1] = True
        usable[alphabet.start], usable[alphabet.end] = rules.starts, rules.ends
        usable &= np.isfinite(cell_cost)
        costs = np.where(usable, cell_cost, 0.0)
        self._on = np.array([self._line(*pair) for pair in zip(costs, usable, strict=True)])
        self._start, self._end = self._on[alphabet.start], self._on[alphabet.end]
        self._work = self._line()

    def one_shift(self) -> OneShift:
        rules = self._rules
        self._add_frame()
        # Every stretch that does not begin a block of work is a change of activity.
        blocks = self._beginnings(self._work, rules.between_pauses, -rules.change_cost)
        stretches = [
            self._beginnings(self._on[activity], limits, rules.change_cost)
            for activity, limits in rules.stretches.items()
        ]
        most_changes = np.inf if rules.direct_changes else 0
        self._rows([*((1.0, line) for line in stretches), (-1.0, blocks)], 0, most_changes)
        if rules.change_cost_at_pause:
            self._add_changes_at_pauses(blocks)
        if rules.most_activities:
            self._add_activity_cap(rules.most_activities)
        self._add_order({pause.symbol: self._add_pause(pause) for pause in rules.pauses})
        cells = sparse.eye_array(self._on.size, self._builder.columns, k=1, format="csr")
        add_counter_rows(self._builder, rules.counters, cells, self._width)
        return OneShift(self._builder.build(), cells, self._shift)

    def _line(self, cost: Any = 0.0, allowed: Any = True) -> Ints:
        return self._builder.add_columns(self._width, cost, upper=allowed * 1.0)

    def _lags(self, least: int, most: int) -> sparse.csr_array:
        """Sums, for each period, those from `least` to `most` periods before it."""
        lags = -np.arange(least, min(most, self._width - 1) + 1)
        shape = (self._width, self._width)
        if not len(lags):
            return sparse.csr_array(shape)
        return sparse.diags_array([1.0] * len(lags), offsets=lags, shape=shape, format="csr")

    def _add_frame(self) -> None:
        """One unbroken shift or none, with work at both ends."""
        alphabet, everywhere = self._compiled.alphabet, np.ones(self._width)
        activities = self._on[: alphabet.activities]
        self._rows([*((1.0, line) for line in activities), (-1.0, self._work)], 0, 0)
        for mark in (self._start, self._end):
            self._rows([(everywhere, mark), (-1.0, self._used)], 0, 0)
        present = [self._work, *self._on[alphabet.activities : alphabet.start]]
        rise = sparse.eye_array(self._width) - self._previous
        self._rows([*((rise, line) for line in present), (-1, self._start), (1, self._end)], 0, 0)
        self._rows([(1.0, self._start), (-1.0, self._work)], upper=0)
        self._rows([(1.0, self._end), (-self._previous, self._work)], upper=0)
        # The counter on the length says the same, but is far weaker in the LP.
        recent = self._lags(0, self._rules.longest - 1)
        self._rows([*((1.0, line) for line in present), (-recent, self._start)], upper=0)

    def _beginnings(
        self, line: Ints, length: tuple[int, int], cost: float = 0.0, allowed: Any = True
    ) -> Ints:
        """A line that is 1 just where a run of ones begins. Each run gets a length in range."""
        begins = self._line(cost, allowed)
        self._rows([(1.0, begins), (-1.0, line), (self._previous, line)], lower=0)
        self._rows([(1.0, begins), (self._previous, line)], upper=1)
        self._rows([(self._lags(0, max(length[0], 1) - 1), begins), (-1.0, line)], upper=0)
        if length[1] < self._rules.longest:
            self._rows([(self._lags(0, length[1] - 1), begins), (-1.0, line)], lower=0)
        return begins

    def _add_pause(self, pause: PauseRule) -> Ints:
        begins = self._beginnings(self._on[pause.symbol], pause.length, allowed=pause.window)
        self._rows([(1.0, begins), (-self._previous, self._work)], upper=0)
        taken = (np.ones(self._width), begins)
        least, most = (float(min(count, self._width)) for count in pause.count)
        self._rows([taken, (-least, self._used)], lower=0)
        self._rows([taken, (-most, self._used)], upper=0)
        earliest, latest = pause.after_start
        if earliest or latest < self._rules.longest:
            starts = self._lags(earliest, min(latest, self._rules.longest))
            self._rows([(1.0, begins), (-starts, self._start)], upper=0)
        return begins

    def _add_order(self, beginnings: dict[int, Ints]) -> None:
        """Each pause takes a place of its name in the order, and earlier places come earlier."""
        order = self._compiled.kinds[self._kind].description.rules.pause_order
        if order is None:
            return
        places = [(self._compiled.alphabet.names.index(name), self._line()) for name in order]
        for symbol, begins in beginnings.items():
            own = [(1.0, line) for named, line in places if named == symbol]
            self._rows([*own, (-1.0, begins)], 0, 0)
        for _, line in places:
            self._rows([(np.ones(self._width), line)], upper=1)
        recent = self._lags(0, self._rules.longest)
        for (_, earlier), (_, later) in combinations(places, 2):
            self._rows([(1.0, earlier), (recent, later)], upper=1)

    def _add_activity_cap(self, most: int) -> None:
        worked = self._builder.add_columns(len(self._rules.stretches), upper=1)
        everywhere = sparse.csr_array(np.ones((self._width, 1)))
        for place, activity in enumerate(self._rules.stretches):
            self._rows([(1.0, self._on[activity]), (-everywhere, worked[[place]])], upper=0)
        self._rows([(np.ones(len(worked)), worked), (-float(most), self._used)], upper=0)

    def _add_changes_at_pauses(self, blocks: Ints) -> None:
        changes = self._line(self._rules.change_cost_at_pause)
        for activity in self._rules.stretches:
            on, latest = self._on[activity], self._line()  # the activity that was last worked
            self._rows([(1.0, latest), (-1.0, on)], lower=0)
            self._rows([(1.0, latest), (-self._previous, latest), (1.0, self._work)], lower=0)
            self._rows([(self._previous, latest), (1, blocks), (-1, on), (-1, changes)], upper=1)

    def _shift(self, x: Floats) -> Column:
        compiled, kind = self._compiled, self._compiled.kinds[self._kind]
        used = x[self._on] > 0.5
        periods, symbols = np.nonzero(used[: compiled.alphabet.start].T)
        start, word = int(periods[0]), tuple(symbols.tolist())
        shift = Shift(compiled.alphabet.segments(start, word))
        cost = shift_cost(compiled.problem, kind.description.rules, shift)
        return Column(self._kind, start, word, cost + float(kind.cell_cost[used].sum()))
