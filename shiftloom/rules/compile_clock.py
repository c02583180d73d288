"""The time spent compiling kernels, which happens once after installation.

It does not count against a time limit. If it did, runs with a short limit would all end before
the kernels were saved, and none would ever find a schedule.
"""

from time import monotonic
from typing import Any

from numba.core import event


class _CompileClock(event.Listener):
    """numba compiles under one lock, so there is at most one outermost compilation at a time."""

    def __init__(self) -> None:
        self._depth = 0
        self._state: tuple[float, float | None] = (0.0, None)  # seconds so far, and since when

    @property
    def running(self) -> bool:
        return self._depth > 0

    def seconds(self) -> float:
        total, since = self._state
        return total if since is None else total + monotonic() - since

    def on_start(self, happening: Any) -> None:
        if _is_ours(happening):
            self._state, self._depth = (self.seconds(), monotonic()), self._depth + 1

    def on_end(self, happening: Any) -> None:
        if _is_ours(happening):
            self._depth -= 1
            self._state = self.seconds(), monotonic() if self._depth else None


def _is_ours(happening: Any) -> bool:
    return str(happening.data["dispatcher"].py_func.__module__).startswith("shiftloom.")


COMPILING = _CompileClock()
event.register("numba:compile", COMPILING)
