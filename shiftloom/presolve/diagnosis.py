"""What is sure to go wrong, found before any search."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..model.check import check_against
from ..model.kept import Kept, shift_text
from ..model.problem import Problem, open_periods
from ..model.shift_type import ShiftType
from ..pricing.unrolled import inside, outside
from ..rules.compile import compile_problem
from ..rules.compiled import Compiled
from ..rules.description import Description
from ..rules.graph import leaf
from ..rules.task_windows import TaskWindows, task_windows
from .phrases import times_text
from .wages import wage_notes

_MOST_VALUES = 20_000_000  # nodes times periods, for one graph
_MOST_STEPS = 100_000_000  # arcs times periods, for all graphs


def diagnose(problem: Problem) -> list[str]:
    """Types with no legal shift; demand, tasks and pins that none can meet; and odd wages.

    Each finding is certain. Some may be missed, since only the quick part of the rules is used.
    """
    return diagnose_compiled(compile_problem(problem))


def diagnose_compiled(compiled: Compiled, stopped: Callable[[], bool] = lambda: False) -> list[str]:
    tables: dict[Description, dict[int, NDArray[np.float64]]] = defaultdict(dict)
    for kind in compiled.kinds:
        if kind.most or not kind.people:
            tables[kind.description][id(kind.cell_cost)] = kind.cell_cost
    notes, steps = [*wage_notes(compiled.problem), *_pin_notes(compiled)], 0
    reached = np.zeros((compiled.alphabet.activities, compiled.width), dtype=bool)
    for description, own in tables.items():
        if stopped():
            return notes
        notes += (_slow_note(description.rules, what) for what in description.left_out)
        graph, usable = description.priced.graph, np.zeros((compiled.alphabet.size, 1), dtype=bool)
        for cells in own.values():
            usable = usable | np.isfinite(cells)
        steps += graph.size * graph.width
        if len(graph.arcs) * graph.width > _MOST_VALUES or steps > _MOST_STEPS:
            reached |= usable[: len(reached)]
            continue
        below = inside(graph, np.where(usable, 0.0, np.inf))
        if not np.isfinite(below[:, graph.roots[0]]).any():
            notes.append(no_shift_note(description.rules))
            continue
        through = below + outside(graph, below)
        reached |= np.isfinite(through[:, leaf(0) : leaf(len(reached))]).T
    covered = reached[:, : compiled.periods].copy()
    covered[:, : compiled.width - compiled.periods] |= reached[:, compiled.periods :]
    return [*notes, *_demand_notes(compiled, covered), *_task_notes(compiled, covered)]


def no_shift_note(rules: ShiftType) -> str:
    return f"No {rules.name} shift is legal."


def _slow_note(rules: ShiftType, what: str) -> str:
    return f"In {rules.name} shifts, {what} is in no graph, which slows the search."


def _demand_notes(compiled: Compiled, covered: NDArray[np.bool_]) -> Iterator[str]:
    cover, problem = compiled.cover, compiled.problem
    for row, activity in enumerate(problem.activities):
        unmet = ((cover.demand[row] > 0) | (cover.least[row] > 0)) & ~covered[row]
        closed = cover.most[row] == 0
        if (unmet & closed).any():
            yield f"{activity.name} has demand while closed, {times_text(problem, unmet & closed)}."
        if (unmet & ~closed).any():
            times = times_text(problem, unmet & ~closed)
            yield f"No legal shift can cover the demand for {activity.name} {times}."


def _task_notes(compiled: Compiled, covered: NDArray[np.bool_]) -> Iterator[str]:
    problem = compiled.problem
    windows = task_windows(problem)
    for task, row in zip(problem.tasks, covered[len(problem.activities) :], strict=True):
        if not windows.possible(task.name):
            yield f"The task {task.name} does not fit in its window, given the order of the tasks."
        elif not _fits_opening_hours(problem, windows, task.name):
            yield f"The task {task.name} does not fit in the opening hours within its window."
        elif not row.any():
            yield f"No legal shift can hold the task {task.name}."


def _fits_opening_hours(problem: Problem, windows: TaskWindows, name: str) -> bool:
    closed_so_far = np.cumsum(np.append(False, ~open_periods(problem)))
    starts = np.arange(windows.first_start[name], windows.last_start[name] + 1)
    return bool((closed_so_far[starts + windows.length[name]] == closed_so_far[starts]).any())


def _pin_notes(compiled: Compiled) -> Iterator[str]:
    pinned = list(Kept.of(compiled.problem).pinned)
    if not pinned:
        return
    for fault in check_against(compiled.problem, compiled.cover, pinned).violations:
        if fault.shift is not None:
            what = shift_text(compiled.problem, pinned[fault.shift])
            yield f"A shift that must be kept is not legal: {what}: {fault.message}."
