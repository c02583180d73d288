"""Tidying as the last step of a run, for a small share of its effort."""

from collections.abc import Callable
from dataclasses import replace

from ..model.problem import Problem, timeline_of
from ..search.options import Options
from ..search.run import Run
from .board import Board
from .starts import swap_shifts
from .trades import trade_activities

# Efforts are in rough microseconds, but the same on every machine.
_LEAST_EFFORT, _SHARE_OF_EFFORT, _MOST_EFFORT = 4_000, 1 / 20, 2_000_000
_SHARE_OF_TIME, _MOST_SECONDS = 1 / 40, 1.5


def is_wanted(problem: Problem, options: Options) -> bool:
    """The other methods are left as they were published."""
    has_starts = len(problem.employees) > 1 and timeline_of(problem).days > 1
    has_choice = has_starts or len(problem.activities) + len(problem.tasks) > 1
    return options.method == "hybrid" and options.uses("tidy") and has_choice


def leaving_time(options: Options) -> Options:
    """For a search that must end a little before the time limit."""
    limit = options.time_limit
    return replace(
        options, time_limit=max(limit - min(limit * _SHARE_OF_TIME, _MOST_SECONDS), 1e-9)
    )


def tidy_run(run: Run, time_limit: float, interrupted: Callable[[], bool]) -> None:
    def stopped() -> bool:
        return run.halted or interrupted() or run.elapsed() >= time_limit

    if len(run.shifts) < 2 or stopped():
        return
    with run.timed("tidy"):
        with run.lock:
            board = Board(
                run.compiled.problem, run.compiled.cover, run.shifts, run.cost, run.verdicts
            )
        tidy(board, min(max(run.effort * _SHARE_OF_EFFORT, _LEAST_EFFORT), _MOST_EFFORT), stopped)
    if board.best is not None:
        run.restate(board.best, "tidy")


def tidy(board: Board, effort: float, stopped: Callable[[], bool] = lambda: False) -> None:
    """The two kinds of move share the effort evenly, until neither finds any more."""
    while True:
        spent = {trade_activities(board): 0.0, swap_shifts(board): 0.0}
        has_moved, was_wary = False, board.is_wary
        while spent and board.effort + board.check_effort < effort and not stopped():
            steps, before = min(spent, key=spent.__getitem__), board.effort
            is_made = next(steps, None)
            spent[steps] += board.effort - before
            has_moved |= bool(is_made)
            if is_made is None:
                del spent[steps]
            if board.is_wary != was_wary:  # moves were undone, so the passes are out of date
                has_moved, spent = True, {}
        if not has_moved and board.settle():
            return
