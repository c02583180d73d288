"""Prunes nodes of the engine's tree at which no legal shifts fit the bounds."""

import numpy as np

from ..cpcheck.checker import Checker
from ..mip.master import Master
from ..pricing.layout import Floats, Ints
from ..search.run import Run

_EFFORT = 0.01
_LONGEST_REST = 4096


class NodeCheck:
    """Runs once the numbers of shifts are fixed. It rests longer after each check in vain."""

    def __init__(self, run: Run, master: Master, checker: Checker) -> None:
        self._run, self._master, self._checker = run, master, checker
        self._flows = [flow for flow in master.flows if flow.relaxed]
        self.watched = np.concatenate([master.counts, *(flow.usage for flow in self._flows)])
        self._rest = self._resting = 0

    def due(self) -> bool:
        self._resting -= 1
        return self._resting < 0

    def prune(self, watched_lower: Floats, watched_upper: Floats) -> bool:
        master = self._master
        lower, upper = np.zeros((2, master.model.columns))
        lower[self.watched], upper[self.watched] = watched_lower, watched_upper
        counts: Ints = np.rint(lower[master.counts]).astype(np.int64)
        if (counts != np.rint(upper[master.counts])).any():
            return False
        for flow in self._flows:
            kind, limits = flow.kinds[0], (master.usage(flow, lower), master.usage(flow, upper))
            if self._checker.refutes(kind, int(counts[kind]), *limits, _EFFORT):
                self._run.stats["pruned_nodes"] += 1
                self._rest //= 2
                return True
        self._rest = self._resting = min(2 * self._rest + 1, _LONGEST_REST)
        return False
