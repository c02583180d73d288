"""The time spent compiling kernels, which happens once after installation.

It does not count against a time limit. If it did, runs with a short limit would all end before
the kernels were saved, and none would ever find a schedule.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

from numba.core import event


class _CompileClock(event.Listener):
    def __init__(self) -> None:
        self._depth, self._lock = 0, threading.Lock()
        self._state: tuple[float, float | None] = (0.0, None)  # seconds so far, and since when

    @property
    def running(self) -> bool:
        return self._depth > 0

    def seconds(self) -> float:
        total, since = self._state
        return total if since is None else total + monotonic() - since

    @contextmanager
    def counting(self) -> Iterator[None]:
        """For compilation that numba does not announce here, as in another process."""
        self._move(1)
        try:
            yield
        finally:
            self._move(-1)

    def on_start(self, happening: Any) -> None:
        if _is_ours(happening):
            self._move(1)

    def on_end(self, happening: Any) -> None:
        if _is_ours(happening):
            self._move(-1)

    def _move(self, step: int) -> None:
        with self._lock:
            self._depth += step
            self._state = self.seconds(), monotonic() if self._depth else None


def _is_ours(happening: Any) -> bool:
    return str(happening.data["dispatcher"].py_func.__module__).startswith("shiftloom.")


COMPILING = _CompileClock()
event.register("numba:compile", COMPILING)
