"""Running CP-SAT so that it can be stopped from outside."""

import threading
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model


def solve_until(
    stopped: Callable[[], bool],
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    callback: Any = None,
) -> Any:
    """Solve, giving up soon after `stopped()` turns true. Returns CP-SAT's status."""
    solver.parameters.catch_sigint_signal = False
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            if stopped():
                solver.stop_search()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        return solver.solve(model, callback)
    finally:
        done.set()
        watcher.join()
