"""Task windows, narrowed along the precedences before any search."""

from dataclasses import dataclass

from ..model.problem import Problem, timeline_of
from ..model.task import in_order, task_length, task_window


@dataclass(frozen=True)
class TaskWindows:
    """By task name. A task whose last start lies before its first cannot be done."""

    length: dict[str, int]
    first_start: dict[str, int]
    last_start: dict[str, int]

    def possible(self, name: str) -> bool:
        return self.first_start[name] <= self.last_start[name]

    def always_in_time(self, before: str, after: str) -> bool:
        """Whether the windows alone keep the order, once both tasks are done."""
        return self.last_start[before] + self.length[before] <= self.first_start[after]


def task_windows(problem: Problem) -> TaskWindows:
    timeline, tasks = timeline_of(problem), in_order(problem.tasks)
    windows = TaskWindows({task.name: task_length(task, timeline) for task in tasks}, {}, {})
    length, first, last = windows.length, windows.first_start, windows.last_start
    for task in tasks:
        opens, closes = task_window(task, timeline)
        first[task.name] = max([opens, *(first[name] + length[name] for name in task.after)])
        last[task.name] = (
            closes - length[task.name] if all(map(windows.possible, task.after)) else -1
        )
    # A task that may be missed says nothing of how late its predecessors may be.
    needed = {task.name for task in tasks if task.miss_cost is None}
    for task in reversed(tasks):
        for name in task.after if task.name in needed else ():
            needed.add(name)
            last[name] = min(last[name], last[task.name] - length[name])
    return windows
