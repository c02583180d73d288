"""The best schedule, as the searchers share it: each posts its changes, and follows the others'."""

import math
import threading
from collections import deque
from collections.abc import Sequence
from itertools import count

from ..formulation.draft import Draft
from ..rules.compiled import Column
from ..search.run import Run

_REMEMBERED_CHANGES = 200
_TIE = 1e-9


class Incumbent:
    """Two threads that work on different days both keep their gains. The run hears of them only
    through `publish`, since its check of a large schedule costs as much as many changes."""

    def __init__(self, run: Run, draft: Draft) -> None:
        self._run, self._draft, self._lock = run, draft, threading.RLock()
        self._changes: deque[tuple[Sequence[Column], Sequence[Column]]] = deque(
            maxlen=_REMEMBERED_CHANGES
        )
        self.cost, self._version, self._source = math.inf, 0, ""
        self.replacements, self.visits = 0, count()

    def replace(self, columns: Sequence[Column], cost: float, source: str) -> bool:
        """Take a whole legal schedule, if it is cheaper."""
        with self._lock:
            if cost >= self.cost - _TIE:
                return False
            self._draft.load(columns)
            self._changes.clear()
            self.replacements += 1
            self.cost, self._version, self._source = cost, self._version + 1, source
            return True

    def post(self, removed: Sequence[Column], added: Sequence[Column], source: str) -> None:
        """Make a change, if it still applies, breaks no rule and costs nothing."""
        with self._lock:
            draft = self._draft
            applies = draft.take(removed) and draft.put(added)
            if applies and not draft.breaches and draft.cost <= self.cost + _TIE:
                draft.keep()
                self._changes.append((removed, added))
                self._source = source if draft.cost < self.cost - _TIE else self._source
                self.cost, self._version = min(draft.cost, self.cost), self._version + 1
            draft.revert()

    def bring(self, draft: Draft, version: int | None) -> int:
        """Bring a draft up to date from the version that it holds, if any. Returns the new one."""
        with self._lock:
            self.follow_run()
            if version is None or self._version - version > len(self._changes):
                draft.load(self._draft.columns())
                return self._version
            for removed, added in list(self._changes)[
                len(self._changes) - (self._version - version) :
            ]:
                draft.take(removed)
                draft.put(added)
            return self._version

    def follow_run(self) -> None:
        """Take up a schedule that came from elsewhere."""
        with self._run.lock:
            columns, cost = self._run.columns, self._run.cost
        if columns is not None and cost < self.cost - 1e-7 - 1e-12 * cost:
            self.replace(columns, cost, "")

    def publish(self) -> int:
        """Returns the number of shifts that were checked."""
        with self._lock:
            if self.cost >= self._run.cost - 1e-7:
                return 0
            columns, source = self._draft.columns(), self._source
        self._run.offer(columns, source)
        return len(columns)
